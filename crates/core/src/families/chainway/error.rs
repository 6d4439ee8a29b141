//! Chainway's error codes.

use crate::reader::{Cause::*, Refusal};

/// All that a failed setting, or an opcode that the firmware lacks, is answered with.
pub(super) const REFUSED: Refusal = Refusal::new(0, Request, "The reader refused the command");

pub(super) const QT_FAILED: Refusal = Refusal::new(0, AtTag, "No tag answered the QT command")
    .advising("Only a Monza 4QT has it. Check the access password, and bring the tag nearer.");

pub(super) const NO_TAG: u8 = 1;

/// Newer firmware uses 1 for a refusal too, so no code can be taken at its word.
pub(super) fn of_tag(code: u8) -> Refusal {
    let new = |cause, meaning| Refusal::new(code, cause, meaning);
    match code {
        NO_TAG => new(
            NoTag,
            "No tag answered, or the memory is locked or the password wrong",
        )
        .advising("Check the access password and the locks, and bring the tag nearer."),
        2 => new(
            Password,
            "The tag refused access: the password is wrong, or the link too weak",
        ),
        3 => new(AtTag, "The operation failed at the tag"),
        0x22 => new(
            NoTag,
            "No tag matched, or the memory does not exist or is locked",
        )
        .advising("Bring the tag nearer, and check the address and the access password."),
        _ => Refusal::unknown(code),
    }
}

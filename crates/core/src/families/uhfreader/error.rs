//! The UHFReader's status codes.

use crate::reader::{Cause::*, Refusal};

pub(super) const SUCCESS: u8 = 0x00;
// The statuses of a round's frames. All but the third end it.
pub(super) const FINISHED: u8 = 0x01;
pub(super) const MORE_TO_COME: u8 = 0x03;
pub(super) const MEMORY_FULL: u8 = 0x04;
pub(super) const NOT_SAVED: u8 = 0x13;
pub(super) const STATISTICS: u8 = 0x26;
pub(super) const HEARTBEAT: u8 = 0x28;
pub(super) const ALARM: u8 = 0xEE;
pub(super) const NO_TAG: u8 = 0xFB;
pub(super) const TAG_REFUSED: u8 = 0xFC;
pub(super) const WRONG_LENGTH: u8 = 0xFD;
pub(super) const UNRECOGNISED: u8 = 0xFE;
pub(super) const BAD_PARAMETER: u8 = 0xFF;

/// `data` is what follows the status.
pub(super) fn refusal(status: u8, data: &[u8]) -> Refusal {
    let new = |cause, meaning| Refusal::new(status, cause, meaning);
    match status {
        0x05 => new(
            Password,
            "The tag refused access: the password is wrong, or the link too weak",
        ),
        0x09 => new(AtTag, "The tag could not be killed")
            .advising("Check the kill password, and bring the tag nearer."),
        0x0A => {
            new(NotSupported, "The kill password is zero").advising("Set a kill password first.")
        }
        0x0B => new(NotSupported, "The tag does not have this command"),
        0x0C => new(
            NotSupported,
            "Read protection needs an access password other than zero",
        ),
        0x0D => new(NotSupported, "The tag is read-protected already"),
        0x0E => new(NotSupported, "The tag is not read-protected"),
        0x10..=0x12 | 0x15..=0x18 => new(AtTag, "An ISO 18000-6B command failed"),
        NOT_SAVED => new(Reader, "The reader took the value, but could not save it"),
        0x14 => new(Reader, "The power could not be set"),
        0x19 | 0x1A => new(AtTag, "A tag maker's own command failed"),
        0xF8 => new(Antenna, "The antenna check failed"),
        0xF9 => new(Reader, "The reader failed to carry the command out"),
        0xFA => new(AtTag, "A tag is there, but the link to it is too weak")
            .advising("Hold the tag still and nearer the antenna, or raise the power."),
        NO_TAG => new(NoTag, "No tag answered"),
        TAG_REFUSED => tag_refusal(data.first().copied().unwrap_or(0)),
        WRONG_LENGTH => new(Request, "The request has the wrong length for this reader"),
        UNRECOGNISED => new(
            Request,
            "The reader does not know the command, or it arrived damaged",
        ),
        BAD_PARAMETER => new(Request, "The reader does not take this value"),
        _ => Refusal::unknown(status),
    }
}

/// The code is shown after the reader's own.
fn tag_refusal(gen2_code: u8) -> Refusal {
    let code = u16::from_be_bytes([TAG_REFUSED, gen2_code]);
    let new = |cause, meaning| Refusal::wide(code, cause, meaning);
    match gen2_code {
        0x01 => new(NotSupported, "The tag does not take this command"),
        0x03 => new(Overrun, "The address lies beyond the tag's memory"),
        0x04 => new(Locked, "The tag's memory is locked"),
        0x0B => new(TagPower, "The tag had too little power"),
        _ => new(AtTag, "The tag refused, and did not say why"),
    }
}

/// Whether the reader itself gave this status, and not a tag this code.
pub(super) fn has_status(refusal: Refusal, statuses: &[u8]) -> bool {
    statuses
        .iter()
        .any(|&status| refusal.whole_code() == u16::from(status))
}

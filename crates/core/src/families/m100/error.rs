//! The M100's error codes.

use crate::reader::{Cause::*, Refusal};

pub(super) const EMPTY_ROUND: u8 = 0x15;

pub(super) fn refusal(code: u8) -> Refusal {
    let new = |cause, meaning| Refusal::new(code, cause, meaning);
    match code {
        0x05 => new(Restarted, "The module's watchdog restarted it"),
        0x09 => new(NoTag, "No tag answered the read"),
        0x0E => new(Request, "The module refused a parameter"),
        0x10 => new(NoTag, "No tag confirmed the write"),
        0x12 => new(NoTag, "No tag confirmed the kill")
            .advising("Check the kill password, and bring the tag nearer."),
        0x13 => new(NoTag, "No tag confirmed the lock"),
        0x14 => new(NoTag, "No tag answered BlockPermalock"),
        EMPTY_ROUND => new(NoTag, "No tag answered the round"),
        0x16 => new(
            Password,
            "The tag refused access: the password is wrong, or the link too weak",
        ),
        0x17 => new(Request, "The module does not know the command"),
        0x1A => new(NoTag, "No tag answered ChangeConfig"),
        0x1B => new(NoTag, "No tag answered Change EAS"),
        0x1C => new(
            NotSupported,
            "Change EAS needs an access password other than zero",
        )
        .advising("Set an access password first."),
        0x1D => new(NoTag, "No tag raised the EAS alarm"),
        0x20 => new(Reader, "The module found every channel occupied")
            .advising("Switch off other readers nearby, or widen the hop list."),
        0x2A => new(NoTag, "No tag answered ReadProtect"),
        0x2B => new(NoTag, "No tag answered Reset ReadProtect"),
        0x2E => new(NoTag, "No tag answered the QT command"),
        0xD0 => new(AtTag, "The tag refused to be killed")
            .advising("A tag with a zero kill password cannot be killed: set one first."),
        // The high digit names the operation; the low one is the tag's own Gen2 error code.
        0xA0..=0xEF => match code & 0x0F {
            0x1 => new(NotSupported, "The tag does not support that"),
            0x3 => new(Overrun, "The tag has no memory at that address"),
            0x4 => new(Locked, "That memory of the tag is locked"),
            0xB => new(TagPower, "The tag had too little power"),
            _ => new(AtTag, "The tag refused, without a reason"),
        },
        _ => Refusal::unknown(code),
    }
}

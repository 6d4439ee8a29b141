//! The Mercury statuses, and the troubles that have none.

use crate::reader::{Cause::*, Hindrance, ReaderError, Refusal};

pub(super) const SUCCESS: u16 = 0x0000;
pub(super) const WRONG_LENGTH: u16 = 0x0100;
/// The bootloader gives this to nearly everything.
pub(super) const UNKNOWN_OPCODE: u16 = 0x0101;
pub(super) const NO_TAG: u16 = 0x0400;
pub(super) const BUFFER_FULL: u16 = 0x0601;
/// With these a module says that it does not have what was asked for.
pub(super) const NOT_OFFERED: [u16; 4] = [UNKNOWN_OPCODE, 0x0102, 0x0105, 0x0109];
/// A module that had been set up gives these only after a restart or a crash.
pub(super) const LOST_SET_UP: [u16; 3] = [0x0401, 0x0405, 0x7F01];
/// Heat and a poor antenna, through which a ThingMagic goes on.
pub(super) const WARNINGS: [u16; 3] = [0x0504, 0x0505, 0x050A];
/// The request has ended a Silion's stream, and was not carried out.
pub(super) const STREAM_ENDED: [u16; 2] = [0xAA49, 0xAA59];

const LESS_POWER: &str = "A USB port often cannot feed the module above 22 dBm. Lower the power \
    in Configuration, or give the board a supply of its own. Settings that were not saved are \
    lost.";
const COOL_DOWN: &str = "Lower the power, set a rest between cycles in Configuration, or give the \
    module air or a heat sink.";

/// No status says this. It shows in an unasked version, or in what the module has forgotten.
pub(super) const BROWN_OUT: Refusal = Refusal::new(
    0,
    Restarted,
    "The module has restarted, most likely in a brown-out",
)
.advising(LESS_POWER);

pub(super) static KEEPS_RESTARTING: Hindrance = Hindrance {
    state: "The module restarts or falls silent whenever it transmits, which is the sign of a \
        brown-out.",
    remedy: LESS_POWER,
    cause: Reader,
};

pub(super) static NO_REGION: Hindrance = Hindrance {
    state: "The module has no region, and does not transmit without one.",
    remedy: "Choose the region that is legal where you are: press Start in Inventory, or set it \
        in Configuration.",
    cause: Request,
};

pub(super) static LOST_ITS_REGION: Hindrance = Hindrance {
    state: "The module has restarted, most likely in a brown-out, and needs its region again.",
    remedy: LESS_POWER,
    cause: Request,
};

pub(super) fn refusal(status: u16) -> Refusal {
    const TOO_HOT: &str =
        "The module is overheating, and holds its transmitter back until it has cooled";
    let new = |cause, meaning| Refusal::wide(status, cause, meaning);
    let refusal = match status {
        WRONG_LENGTH => new(Request, "The request has the wrong length"),
        UNKNOWN_OPCODE => new(Request, "The module does not know the command"),
        0x0102 | 0x0109 => new(Request, "The module does not have this feature"),
        0x0103 => new(Request, "The power is too high for this module"),
        0x0106 => new(Request, "The power is too low for this module"),
        0x0104 | 0x0500 => new(Request, "The frequency is not allowed"),
        0x0105 => new(Request, "The module does not take this value"),
        0x010A => new(Request, "The module has no such baud rate"),
        0x010B => new(Request, "The module has no such region"),
        0x0200 | 0x0201 => new(Reader, "The module's firmware is damaged"),
        0x0300..=0x0307 => new(Reader, "The module could not use its flash memory"),
        NO_TAG => new(NoTag, "No tag answered"),
        0x0401 | 0x0402 => new(Request, "The module is not set to Gen2"),
        0x0404 => new(AtTag, "The tag could not be read"),
        0x0405 => new(Request, "The radio is off, usually for lack of a region"),
        0x0406 => new(AtTag, "The tag could not be written"),
        0x0408 | 0x0411 => new(AtTag, "The data was not accepted"),
        0x0409 => new(Overrun, "The address is not valid"),
        0x040B => new(TooLong, "Too many words were asked for at once"),
        0x040C => new(Password, "The kill password is wrong"),
        0x040E => new(AtTag, "The tag could not be killed"),
        0x040F | 0x0410 => new(AtTag, "The EPC is not valid"),
        0x0423 => new(Overrun, "The address lies beyond the tag's memory"),
        0x0424 => new(Locked, "The tag's memory is locked"),
        0x042B => new(TagPower, "The tag had too little power"),
        0x0403..=0x04FF => new(AtTag, "The operation failed at the tag"),
        0x0501 => new(NoTag, "The channel is busy"),
        0x0502 => new(Request, "The carrier is on"),
        0x0503 => new(Antenna, "No antenna is connected"),
        0x0504 => new(Reader, TOO_HOT),
        0x0505 => new(Antenna, "The antenna sends too much power back"),
        0x0507 => new(Antenna, "The antennas are not set up"),
        0x0509 => new(Reader, "The supply voltage is out of range"),
        0x050A => new(
            Reader,
            "The module is above 75 °C, and close to overheating",
        ),
        0x0600 => new(
            Request,
            "The buffer holds fewer records than were asked for",
        ),
        BUFFER_FULL => new(Reader, "The module's buffer ran full, so reads were missed"),
        0x0602 | 0x0603 => new(Reader, "The module could not hand over its records"),
        0x7F00 => new(Reader, "The module has had an internal error"),
        0x7F01 => new(Reader, "The module's firmware has crashed"),
        0xAA49 | 0xAA59 => new(
            Restarted,
            "The request ended a stream, and was not carried out",
        ),
        0xAA00..=0xAAFF => new(Request, "The Silion extension failed"),
        0xEE01..=0xEE04 | 0xFF01.. => new(Reader, "The module failed to start or to be upgraded"),
        _ => Refusal::unknown_wide(status),
    };
    remedy(status).map_or(refusal, |remedy| refusal.advising(remedy))
}

/// What to do about a status, where its cause's own advice would be too general.
fn remedy(status: u16) -> Option<&'static str> {
    Some(match status {
        0x0104 | 0x0405 | 0x0500 => "Choose a region in Configuration, and frequencies inside it.",
        0x0200 | 0x0201 => "Load the firmware anew with its maker's program.",
        0x0501 => "Another transmitter is using it. Try again.",
        0x0502 => "Press Stop transmitting, and try again.",
        0x0504 | 0x050A => COOL_DOWN,
        0x0505 => {
            "Check the antenna and its cable, and move it away from metal. A weak supply can \
             cause this too."
        }
        0x0509 => LESS_POWER,
        BUFFER_FULL => "Use the Live mode, a higher baud rate, or session S1.",
        0xAA49 | 0xAA59 => "Try again.",
        _ => return None,
    })
}

/// Whether the module refused with one of these statuses.
pub(super) fn is_among<T>(outcome: &Result<T, ReaderError>, statuses: &[u16]) -> bool {
    match outcome {
        Err(ReaderError::Refused(refusal)) => statuses.contains(&refusal.whole_code()),
        _ => false,
    }
}

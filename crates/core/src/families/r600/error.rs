//! The R600's error codes.

use crate::reader::{Cause::*, Refusal};

pub(super) const SUCCESS: u8 = 0x10;
pub(super) const EMPTY_BUFFER: u8 = 0x38;
pub(super) const NO_SUCH_PORT: u8 = 0x47;

pub(super) fn refusal(code: u8) -> Refusal {
    const CHECK_ANTENNA: &str =
        "Check the antenna, its cable and the power supply, and try a lower power.";
    const SET_REGION: &str =
        "Set the region again, with a range of frequencies that lies inside it.";
    let new = |cause, meaning| Refusal::new(code, cause, meaning);
    match code {
        0x11 => new(Request, "The command failed"),
        0x20 => new(Reader, "The processor could not restart"),
        0x21 => new(Reader, "The carrier would not come on").advising(CHECK_ANTENNA),
        0x22 => new(Antenna, "The antenna is not connected"),
        0x23 => new(Reader, "The reader could not write its flash memory"),
        0x24 => new(Reader, "The reader could not read its flash memory"),
        0x25 => new(Reader, "The power could not be set").advising(CHECK_ANTENNA),
        0x31 => new(NoTag, "The inventory round failed"),
        0x32 => new(AtTag, "The tag could not be read"),
        0x33 => new(AtTag, "The tag could not be written"),
        0x34 => new(AtTag, "The tag could not be locked"),
        0x35 => new(AtTag, "The tag could not be killed")
            .advising("Check the kill password, which must not be zero."),
        0x36 => new(NoTag, "No tag answered"),
        0x37 => new(AtTag, "The tag was seen, but the operation on it failed"),
        EMPTY_BUFFER => {
            new(NoTag, "The buffer is empty").advising("Run a buffered inventory first.")
        }
        0x40 => new(
            Password,
            "The tag refused access: the password is wrong, or the link too weak",
        ),
        0x41 => new(Request, "A parameter is invalid"),
        0x42 => new(TooLong, "Too many words were asked for at once"),
        0x43 => new(Request, "There is no such memory bank"),
        0x44 => new(Request, "There is no such area to lock"),
        0x45 => new(Request, "There is no such type of lock"),
        0x46 => {
            new(Request, "The reader address is invalid").advising("Use an address from 0 to 254.")
        }
        NO_SUCH_PORT => new(Request, "The reader has no such antenna port"),
        0x48 => new(Request, "The power is outside this reader's range")
            .advising("Try a value from 18 to 26 dBm, which every model takes."),
        0x49 => new(Request, "There is no such region"),
        0x4A => new(Request, "The reader has no such baud rate"),
        0x4B => new(Request, "There is no such beeper mode"),
        0x4C => new(Request, "The EPC is too long to match"),
        0x4D => new(Request, "The length of the EPC to match is wrong"),
        0x4E => new(Request, "There is no such mode of EPC match"),
        0x4F => new(Request, "The range of frequencies is invalid").advising(SET_REGION),
        0x50 => new(NoTag, "The tag's first reply, its RN16, was not received"),
        0x51 => new(Request, "There is no such dense-reader mode"),
        0x52 => new(Reader, "The frequency synthesiser would not lock"),
        0x53 => new(Reader, "The radio chip does not respond"),
        0x54 => {
            new(Reader, "The reader cannot reach the power that is set").advising(CHECK_ANTENNA)
        }
        0x55 => {
            new(Reader, "The firmware failed its licence check").advising("Ask the reader's maker.")
        }
        0x56 => new(Reader, "The channel plan is invalid").advising(SET_REGION),
        0x57 => new(Reader, "The output power is too low")
            .advising("Raise the power, and check the power supply."),
        0xEE => new(Reader, "The return loss could not be measured").advising(CHECK_ANTENNA),
        _ => Refusal::unknown(code),
    }
}

//! The M100's status and error codes.

pub const SUCCESS: u8 = 0x00;
pub const WATCHDOG_RESET: u8 = 0x05;
pub const READ_UNANSWERED: u8 = 0x09;
pub const BAD_PARAMETER: u8 = 0x0E;
pub const WRITE_UNANSWERED: u8 = 0x10;
pub const KILL_UNANSWERED: u8 = 0x12;
pub const LOCK_UNANSWERED: u8 = 0x13;
pub const PERMALOCK_UNANSWERED: u8 = 0x14;
pub const EMPTY_ROUND: u8 = 0x15;
pub const ACCESS_FAILED: u8 = 0x16;
pub const UNKNOWN_COMMAND: u8 = 0x17;
pub const CONFIG_UNANSWERED: u8 = 0x1A;
pub const EAS_UNANSWERED: u8 = 0x1B;
pub const EAS_NOT_SECURED: u8 = 0x1C;
pub const NO_ALARM: u8 = 0x1D;
pub const PROTECT_UNANSWERED: u8 = 0x2A;
pub const UNPROTECT_UNANSWERED: u8 = 0x2B;
pub const QT_UNANSWERED: u8 = 0x2E;
pub const READ_REFUSED: u8 = 0xA0;
pub const WRITE_REFUSED: u8 = 0xB0;
pub const LOCK_REFUSED: u8 = 0xC0;
pub const KILL_REFUSED: u8 = 0xD0;
pub const OTHER_REFUSED: u8 = 0xE0;

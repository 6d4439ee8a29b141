//! The R600's status and error codes.

pub const SUCCESS: u8 = 0x10;
pub const ANTENNA_MISSING: u8 = 0x22;
pub const READ_FAILED: u8 = 0x32;
pub const WRITE_FAILED: u8 = 0x33;
pub const LOCK_FAILED: u8 = 0x34;
pub const KILL_FAILED: u8 = 0x35;
pub const NO_TAG: u8 = 0x36;
pub const EMPTY_BUFFER: u8 = 0x38;
pub const ACCESS_FAILED: u8 = 0x40;
pub const INVALID: u8 = 0x41;
pub const TOO_MANY_WORDS: u8 = 0x42;
pub const BAD_BANK: u8 = 0x43;
pub const BAD_LOCK_AREA: u8 = 0x44;
pub const BAD_LOCK_TYPE: u8 = 0x45;
pub const BAD_ADDRESS: u8 = 0x46;
pub const BAD_ANTENNA: u8 = 0x47;
pub const BAD_POWER: u8 = 0x48;
pub const BAD_REGION: u8 = 0x49;
pub const BAD_BAUD: u8 = 0x4A;
pub const BAD_BEEPER_MODE: u8 = 0x4B;
pub const MATCH_TOO_LONG: u8 = 0x4C;
pub const BAD_MATCH_LENGTH: u8 = 0x4D;
pub const BAD_MATCH_MODE: u8 = 0x4E;
pub const BAD_FREQUENCIES: u8 = 0x4F;
pub const RETURN_LOSS_FAILED: u8 = 0xEE;

//! The UHFReader's status codes.

pub const SUCCESS: u8 = 0x00;
pub const FINISHED: u8 = 0x01;
pub const TIME_RAN_OUT: u8 = 0x02;
pub const MORE_TO_COME: u8 = 0x03;
pub const WRONG_PASSWORD: u8 = 0x05;
pub const KILL_FAILED: u8 = 0x09;
pub const KILL_PASSWORD_IS_ZERO: u8 = 0x0A;
pub const ANTENNA_MISSING: u8 = 0xF8;
pub const FAILED: u8 = 0xF9;
pub const WEAK_LINK: u8 = 0xFA;
pub const NO_TAG: u8 = 0xFB;
pub const TAG_REFUSED: u8 = 0xFC;
pub const WRONG_LENGTH: u8 = 0xFD;
pub const UNRECOGNISED: u8 = 0xFE;
pub const BAD_PARAMETER: u8 = 0xFF;

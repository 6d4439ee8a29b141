//! The Mercury statuses.

pub const SUCCESS: u16 = 0x0000;
pub const WRONG_LENGTH: u16 = 0x0100;
pub const UNKNOWN_OPCODE: u16 = 0x0101;
pub const POWER_TOO_HIGH: u16 = 0x0103;
pub const BAD_FREQUENCY: u16 = 0x0104;
pub const BAD_VALUE: u16 = 0x0105;
pub const POWER_TOO_LOW: u16 = 0x0106;
pub const NOT_IMPLEMENTED: u16 = 0x0109;
pub const BAD_BAUD: u16 = 0x010A;
pub const BAD_REGION: u16 = 0x010B;
pub const NO_TAG: u16 = 0x0400;
pub const NO_PROTOCOL: u16 = 0x0401;
pub const BAD_PROTOCOL: u16 = 0x0402;
pub const NO_DATA_READ: u16 = 0x0404;
pub const RADIO_OFF: u16 = 0x0405;
pub const WRITE_FAILED: u16 = 0x0406;
pub const TAG_ERROR: u16 = 0x040A;
pub const TOO_MANY_WORDS: u16 = 0x040B;
pub const KILL_FAILED: u16 = 0x040E;
/// The tag's own code is added to it.
pub const FROM_TAG: u16 = 0x0420;
pub const CARRIER_IS_ON: u16 = 0x0502;
pub const NO_ANTENNA: u16 = 0x0503;
pub const TOO_HOT: u16 = 0x0504;
pub const HIGH_REFLECTION: u16 = 0x0505;
pub const BAD_ANTENNA_SET_UP: u16 = 0x0507;
pub const TOO_FEW_RECORDS: u16 = 0x0600;
pub const BUFFER_FULL: u16 = 0x0601;
pub const STREAM_INTERRUPTED: u16 = 0xAA49;

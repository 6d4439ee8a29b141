//! Chainway's opcodes. A reply carries its request's opcode plus one.

use crate::{kit::opcodes, reader::opcode::Risk::*};

const OK: &str = "Success:1; More:*";
const SWITCH: &str = "Success:1; On:1";
const VERSION: &str = "Major:1; Minor:1; Patch:1";
const FREQUENCIES: &str = "Count:1; kHz:*";
const GEN2: &str = "Gen2 parameters:4; Reserved:*";
const TAG: &str = "PC:2; EPC:epc; TID and other data:*; RSSI:2; Antenna:1";
const RESULT: &str = "Success:1; Error:1";
const WORDS: &str = "Success:1; Error:1 | Success:1; Error:1; Words:2; Data:*";

/// The fields of a command to one tag: a password, a mask, and then these.
macro_rules! to_tag {
    ($password:literal, $rest:literal) => {
        concat!(
            "!",
            $password,
            " password:4; Mask bank:1; Start bit:2; Mask bits:2; Mask:bits",
            $rest
        )
    };
}

opcodes! {
    GET_HARDWARE = 0x00, "Get hardware version", "", VERSION;
    GET_FIRMWARE = 0x02, "Get firmware version", "", VERSION;
    GET_ID = 0x04, "Get module id", "", "Id:4";
    SET_POWER = 0x10, "Set power", "Save if 02:1; Antenna:1; Read power:2; Write power:2", OK;
    GET_POWER = 0x12, "Get power", "", "Reserved:1; Antenna, read and write power:*";
    SET_FREQUENCIES = 0x14, "Set fixed frequency", FREQUENCIES, OK;
    GET_FREQUENCIES = 0x16, "Get fixed frequency", "", FREQUENCIES;
    _ = 0x1C, "Set baud rate or sensitivity",
        "",
        OK,
        Unsafe("On newer firmware it changes an inner baud rate, \
                which has cut a reader off from its module.");
    SET_GEN2 = 0x20, "Set Gen2 parameters", GEN2, OK;
    GET_GEN2 = 0x22, "Get Gen2 parameters", "", GEN2;
    SET_CARRIER = 0x24, "Continuous carrier", "On:1", OK, Transmits;
    GET_CARRIER = 0x26, "Get carrier state or return loss", "", "On:1 | Port and dB:*";
    SET_ANTENNAS = 0x28, "Set antennas", "Save:1; Antenna bits:2", OK;
    GET_ANTENNAS = 0x2A, "Get antennas", "", "Antenna bits:2";
    SET_REGION = 0x2C, "Set region", "Save:1; Region:1", OK;
    GET_REGION = 0x2E, "Get region", "", "Success:1; Region:1";
    SET_INVENTORY_BANK = 0x30, "Set inventory bank",
        "!Access password:4; Banks:1; First word:2; Words:2",
        OK,
        Unsafe("On older modules it starts a firmware upgrade.");
    GET_TEMPERATURE = 0x34, "Get temperature", "", "Success:1; Hundredths of a degree:2";
    SET_TEMPERATURE_LIMIT = 0x38, "Set temperature limit", "Degrees:1", OK;
    GET_TEMPERATURE_LIMIT = 0x3A, "Get temperature limit", "", "Success:1; Degrees:1";
    SET_DWELL = 0x4A, "Set dwell time", "Save and antenna:1; Milliseconds:2", OK;
    GET_DWELL = 0x4C, "Get dwell time",
        "Antenna:1; Reserved:1",
        "Success:1; Antenna:1; Milliseconds:2";
    SET_INTERVAL = 0x4E, "Set antenna interval or get connected antennas",
        "| Save:1; Milliseconds:2",
        "Success:1 | Antenna bits:2";
    GET_INTERVAL = 0x50, "Get antenna interval", "Reserved:2", "Success:1; Milliseconds:2";
    SET_LINK_PROFILE = 0x52, "Set link profile", "Reserved:1; Save:1; Profile:1", OK;
    GET_LINK_PROFILE = 0x54, "Get link profile", "Reserved:2", "Success:1; Reserved:1; Profile:1";
    SET_FAST_ID = 0x5C, "Set FastID", "On:1; Reserved:1", OK;
    GET_FAST_ID = 0x5E, "Get FastID", "Reserved:2", SWITCH;
    SET_TAG_FOCUS = 0x60, "Set TagFocus", "On:1; Reserved:1", OK;
    GET_TAG_FOCUS = 0x62, "Get TagFocus", "Reserved:2", SWITCH;
    _ = 0x66, "Set baud rate or fast inventory",
        "",
        OK,
        Unsafe("On older modules it changes the baud rate.");
    RESET = 0x68, "Reset", "", OK;
    SET_FILTER = 0x6E, "Set filter", "Save:1; Mask bank:1; Start bit:2; Mask bits:2; Mask:bits", OK;
    SET_READ_ALONG = 0x70, "Set EPC+TID mode",
        "Save:1; Mode:1; First User word:1; User words:1",
        OK;
    GET_READ_ALONG = 0x72, "Get EPC+TID mode",
        "Reserved:2",
        "Success:1; Mode:1; First User word:1; User words:1; More:*";
    FACTORY_RESET = 0x74, "Factory reset", "", OK, Unsafe("It erases the reader's settings.");
    INVENTORY_ONCE = 0x80, "Single inventory", "Time-out in ms:2", TAG;
    INVENTORY = 0x82, "Continuous inventory", "Rounds:2", TAG, Transmits;
    READ = 0x84, "Read", to_tag!("Access", "; Bank:1; First word:2; Words:2"), WORDS;
    WRITE = 0x86, "Write",
        to_tag!("Access", "; Bank:1; First word:2; Words:2; Data:*"),
        RESULT,
        ChangesTags;
    LOCK = 0x88, "Lock", to_tag!("Access", "; Lock payload:3"), RESULT, ChangesTags;
    KILL = 0x8A, "Kill", to_tag!("Kill", ""), RESULT, ChangesTags;
    STOP = 0x8C, "Stop inventory", "", OK;
    BLOCK_WRITE = 0x93, "Block write",
        to_tag!("Access", "; Bank:1; First word:2; Words:2; Data:*"),
        RESULT,
        ChangesTags;
    BLOCK_ERASE = 0x95, "Block erase",
        to_tag!("Access", "; Bank:1; First word:2; Words:2"),
        RESULT,
        ChangesTags;
    SET_QT = 0x97, "Set QT", to_tag!("Access", "; QT bits:1"), OK, ChangesTags;
    GET_QT = 0x99, "Get QT", to_tag!("Access", ""), "Success:1; QT bits:1";
    QT_READ = 0x9B, "QT read",
        to_tag!("Access", "; Short range:1; Bank:1; First word:2; Words:2"),
        WORDS;
    QT_WRITE = 0x9D, "QT write",
        to_tag!("Access", "; Short range:1; Bank:1; First word:2; Words:2; Data:*"),
        RESULT,
        ChangesTags;
    PERMALOCK = 0x9F, "BlockPermalock",
        to_tag!("Access", "; Lock:1; Bank:1; First group:2; Groups:2; Blocks:*"),
        "Success:1; Error:1; Blocks:*", ChangesTags;
}

/// Some firmware answers a failed single inventory under this.
pub(super) const FAILURE: u8 = 0xFF;

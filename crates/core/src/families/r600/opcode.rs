//! The R600's opcodes.

use crate::{
    kit::opcodes,
    reader::opcode::Risk::{self, *},
};

const STATUS: &str = "Status:1";
const PLAN: &str = "Region:1; First channel:1; Last channel:1 | \
                    Region:1; Tens of kHz apart:1; Channels:1; First kHz:3";
const ROUND: &str = "Status:1 | Antenna:1; Reads a second:2; Reads:4 | \
                     Channel and antenna:1; PC:2; EPC:epc; RSSI:1; Phase:*";
const SWITCHED_ROUND: &str = "Status:1 | Antenna:1; Status:1 | Reads:3; Milliseconds:4 | \
                              Channel and antenna:1; PC:2; EPC:epc; RSSI:1; Phase:*";
const CHANGED: &str = "Status:1 | Tags:2; Tag bytes:1; PC:2; EPC:epc; CRC:2; Status:1; \
                       Channel and antenna:1; Times:1";
const BUFFERED: &str =
    "Status:1 | Tags:2; Tag bytes:1; PC:2; EPC:epc; CRC:2; RSSI:1; Channel and antenna:1; Reads:1";
const WRITE_FIELDS: &str = "!Access password:4; Bank:1; First word:1; Words:1; Data:*";
const CALIBRATION: Risk = Unsafe("It can overwrite the reader's factory calibration.");

opcodes! {
    READ_GPIO = 0x60, "Read GPIO", "", "GPIO 1:1; GPIO 2:1";
    WRITE_GPIO = 0x61, "Write GPIO", "Pin:1; Level:1", STATUS;
    SET_DETECTOR = 0x62, "Set antenna detector", "Return loss in dB:1", STATUS;
    GET_DETECTOR = 0x63, "Get antenna detector", "", "Return loss in dB:1";
    SET_TEMPORARY_POWER = 0x66, "Set temporary power", "dBm:1", STATUS;
    SET_IDENTIFIER = 0x67, "Set identifier", "Identifier:12", STATUS;
    GET_IDENTIFIER = 0x68, "Get identifier", "", "Identifier:12";
    SET_LINK_PROFILE = 0x69, "Set link profile", "Profile:1", STATUS;
    GET_LINK_PROFILE = 0x6A, "Get link profile", "", "Profile:1";
    _ = 0x6C, "Select antenna group", "Group:1", STATUS;
    RESET = 0x70, "Reset", "", STATUS;
    SET_BAUD = 0x71, "Set baud rate", "Rate code:1", STATUS;
    GET_FIRMWARE = 0x72, "Get firmware version", "", "Major:1; Minor:1";
    SET_ADDRESS = 0x73, "Set address", "New address:1", STATUS;
    SET_ANTENNA = 0x74, "Set antenna", "Antenna:1", STATUS;
    GET_ANTENNA = 0x75, "Get antenna", "", "Antenna:1";
    SET_POWER = 0x76, "Set power", "dBm:*", STATUS;
    GET_POWER = 0x77, "Get power", "", "dBm:*";
    SET_PLAN = 0x78, "Set region", PLAN, STATUS;
    GET_PLAN = 0x79, "Get region", "", PLAN;
    SET_BEEPER = 0x7A, "Set beeper", "Mode:1", STATUS;
    GET_TEMPERATURE = 0x7B, "Get temperature", "", "Status:1 | Above zero:1; Degrees:1";
    GET_RETURN_LOSS = 0x7E, "Measure return loss", "Channel:1", "dB:1";
    INVENTORY = 0x80, "Buffered inventory",
        "Repeat:1",
        "Status:1 | Antenna:1; Tags:2; Reads a second:2; Reads:4";
    READ = 0x81, "Read",
        "Bank:1; First word:1; Words:1 | Bank:1; First word:1; Words:1; !Access password:4",
        "Status:1 | Tags:2; Tag bytes:1; PC:2; EPC:epc; CRC:2; Data:*; Bytes read:1; \
         Channel and antenna:1; Times:1";
    WRITE = 0x82, "Write", WRITE_FIELDS, CHANGED, ChangesTags;
    LOCK = 0x83, "Lock", "!Access password:4; Area:1; Lock type:1", CHANGED, ChangesTags;
    KILL = 0x84, "Kill", "!Kill password:4", CHANGED, ChangesTags;
    SET_MATCH = 0x85, "Set EPC match", "Clear:1 | Clear:1; EPC bytes:1; EPC:*", STATUS;
    GET_MATCH = 0x86, "Get EPC match", "", "Cleared:1 | Cleared:1; EPC bytes:1; EPC:*";
    REAL_TIME = 0x89, "Real-time inventory", "Repeat:1", ROUND;
    FAST_SWITCH = 0x8A, "Fast-switch inventory",
        "Antennas and stays:*; Rest in ms:1; Repeat:1",
        SWITCHED_ROUND;
    SESSION_TARGET = 0x8B, "Session inventory", "Session:1; Target:1; Repeat:1", ROUND;
    SET_FAST_TID = 0x8C, "Set FastTID", "On if 8D:1", STATUS;
    SAVE_FAST_TID = 0x8D, "Set and save FastTID", "On if 8D:1", STATUS;
    GET_FAST_TID = 0x8E, "Get FastTID", "", "On if 8D:1";
    GET_BUFFER = 0x90, "Get buffer", "", BUFFERED;
    TAKE_BUFFER = 0x91, "Get and reset buffer", "", BUFFERED;
    COUNT_BUFFER = 0x92, "Count buffer", "", "Tags:2";
    RESET_BUFFER = 0x93, "Reset buffer", "", STATUS;
    _ = 0x94, "Block write", WRITE_FIELDS, CHANGED, ChangesTags;
    GET_EIGHT_POWERS = 0x97, "Get power of 8 ports", "", "dBm:*";
    TAG_MASKS = 0x98, "Tag masks",
        "Number, or 20 to list:1 | Number:1; Target:1; Action:1; Mask bank:1; Start bit:1; \
         Mask bits:1; Mask:bits; Truncate:1",
        "Status:1 | Number:1; Masks:1; Target:1; Action:1; Mask bank:1; Start bit:1; Mask bits:1; \
         Mask:bits; Truncate:1";
    _ = 0xA0, "Calibration", "", "", CALIBRATION;
    _ = 0xA1, "Calibration", "", "", CALIBRATION;
    _ = 0xA2, "Calibration", "", "", CALIBRATION;
    _ = 0xA3, "Calibration", "", "", CALIBRATION;
    _ = 0xA4, "Calibration", "", "", CALIBRATION;
    INVENTORY_6B = 0xB0, "6B inventory", "", "Status:1 | Antenna:1; Tags:1 | Antenna:1; UID:8";
    READ_6B = 0xB1, "6B read", "UID:8; First byte:1; Bytes:1", "Status:1 | Antenna:1; Contents:*";
    WRITE_6B = 0xB2, "6B write",
        "UID:8; First byte:1; Bytes:1; Contents:*",
        "Status:1 | Antenna:1; Bytes written:1",
        ChangesTags;
    LOCK_6B = 0xB3, "6B lock", "UID:8; Byte:1", "Status:1 | Antenna:1; Lock state:1", ChangesTags;
    QUERY_LOCK_6B = 0xB4, "6B lock query", "UID:8; Byte:1", "Status:1 | Antenna:1; Lock state:1";
}

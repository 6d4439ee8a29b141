//! The UHFReader's opcodes.

use crate::{
    kit::opcodes,
    reader::opcode::Risk::{self, *},
};

const INFO: &str = "Major:1; Minor:1; Type:1; Protocols:1; Highest channel:1; Lowest channel:1; \
    dBm:1; Scan time:1 | \
    Major:1; Minor:1; Type:1; Protocols:1; Highest channel:1; Lowest channel:1; \
    dBm:1; Scan time:1; Antennas:1; Beeper:1; Rest:*";
const QUERY: &str = "| Q:1; Session:1 | Q:1; Session:1; TID word:1; TID words:1 | \
    Q:1; Session:1; Target:1; Antenna:1; Tenths of a second:1 | \
    Q:1; Session:1; Mask bank:1; Start bit:2; Mask bits:1; Mask:bits; Options:*";
const READ_ALONG_FIELDS: &str = "Q:1; Session:1; Bank:1; First word:2; Words:1; \
    !Access password:4 | \
    Q:1; Session:1; Bank:1; First word:2; Words:1; !Access password:4; Options:3 | \
    Q:1; Session:1; Mask bank:1; Start bit:2; Mask bits:1; Mask:bits; Bank:1; First word:2; \
    Words:1; !Access password:4; Options:*";
const RECORDS: &str = "Tags:*";
const WORDS: &str = "Data:*";
const TAG_CODE: &str = "| Tag's error:1";

/// The fields of a command to one tag, which is chosen by a mask or by its EPC.
macro_rules! to_one_tag {
    ($before:literal, $after:literal) => {
        concat!(
            $before,
            "By mask:1=FF/FF; ",
            $after,
            "; Mask bank:1; Start bit:2; Mask bits:1; Mask:bits | ",
            $before,
            "EPC words:1; EPC:@EPC words; ",
            $after,
            "; Part of the EPC:*"
        )
    };
}

const READ_FIELDS: &str = to_one_tag!("", "Bank:1; First word:1; Words:1; !Access password:4");
const FAR_READ_FIELDS: &str = to_one_tag!("", "Bank:1; First word:2; Words:1; !Access password:4");
const WRITE_FIELDS: &str = to_one_tag!(
    "Words:1; ",
    "Bank:1; First word:1; Data:@Words; !Access password:4"
);
const FAR_WRITE_FIELDS: &str = to_one_tag!(
    "Words:1; ",
    "Bank:1; First word:2; Data:@Words; !Access password:4"
);
const LOCK_FIELDS: &str = to_one_tag!("", "Area:1; Lock type:1; !Access password:4");
const KILL_FIELDS: &str = to_one_tag!("", "!Kill password:4");
/// For a command that is only ever sent by hand, and that holds a password somewhere.
const SECRET: &str = "!Parameters:*";

const WORK_MODE_FIELDS: &str = "On if 81:1 | Mode:1; State:1; Source:1; First:1; Count:1; Hold:1";
const WORK_MODE: &str = "Wiegand:4; Mode:1; State:1; Source:1; First:1; Count:1; Hold:1; Rest:*";
const AUTO_READ: &str = "Mode:1; Protocol:1; Pause:1; Filter:1; Q:1; Session:1; Mask bank:1; \
    Start bit:2; Mask bits:1; Mask:32; TID word:1; TID words:1";

pub(super) const CALIBRATION: Risk = Unsafe("It can overwrite the reader's factory calibration.");
pub(super) const AMBIGUOUS: Risk =
    Unsafe("It means something else in each generation of these readers.");
const SAVES_WORK_MODE: Risk = Unsafe(
    "The reader saves its work mode. A gate or a till may depend on it, and in auto-read mode the \
     radio stays on.",
);
const NETWORK: Risk = Unsafe("It passes commands to the reader's network module.");

opcodes! {
    UNRECOGNISED = 0x00, "Unrecognised request", "", "";
    INVENTORY = 0x01, "Inventory", QUERY, RECORDS;
    READ = 0x02, "Read", READ_FIELDS, WORDS;
    WRITE = 0x03, "Write", WRITE_FIELDS, TAG_CODE, ChangesTags;
    _ = 0x04, "Write the EPC of any tag", "Words:1; !Access password:4; EPC:*", TAG_CODE,
        Unsafe("It rewrites whichever tag answers, and cannot be pointed at one.");
    KILL = 0x05, "Kill", KILL_FIELDS, TAG_CODE, ChangesTags;
    LOCK = 0x06, "Lock", LOCK_FIELDS, TAG_CODE, ChangesTags;
    BLOCK_ERASE = 0x07, "Block erase", READ_FIELDS, TAG_CODE, ChangesTags;
    _ = 0x08, "Read-protect", SECRET, TAG_CODE, ChangesTags;
    _ = 0x09, "Read-protect any tag", SECRET, TAG_CODE,
        Unsafe("It hides whichever tag answers, and cannot be pointed at one.");
    _ = 0x0E, "Lock User memory for good", SECRET, TAG_CODE, ChangesTags;
    SINGLE_TAG = 0x0F, "Single-tag inventory", "", RECORDS;
    BLOCK_WRITE = 0x10, "Block write", WRITE_FIELDS, TAG_CODE, ChangesTags;
    FAR_READ = 0x15, "Read at a two-byte address", FAR_READ_FIELDS, WORDS;
    FAR_WRITE = 0x16, "Write at a two-byte address", FAR_WRITE_FIELDS, TAG_CODE, ChangesTags;
    _ = 0x18, "Inventory into the buffer", QUERY, "Tags in the buffer:2; Reads:2";
    READ_ALONG = 0x19, "Inventory with memory", READ_ALONG_FIELDS, WORDS;
    MATCH_EPC = 0x1A, "Inventory by EPC match", "Match:*", RECORDS;
    GET_INFO = 0x21, "Get reader information", "", INFO;
    SET_REGION = 0x22, "Set region", "Highest channel:1; Lowest channel:1 | \
        Not saved:1; Band:1; Highest channel:1; Lowest channel:1", "";
    SET_ADDRESS = 0x24, "Set address", "New address:1", "";
    SET_SCAN_TIME = 0x25, "Set scan time", "Tenths of a second:1", "";
    _ = 0x26, "Calibration", "", "", CALIBRATION;
    _ = 0x27, "Calibration", "", "", CALIBRATION;
    SET_BAUD = 0x28, "Set baud rate", "Rate code:1", "";
    _ = 0x29, "Calibration", "", "", CALIBRATION;
    _ = 0x2B, "Calibration", "", "", CALIBRATION;
    _ = 0x2C, "Calibration", "", "", CALIBRATION;
    SET_POWER = 0x2F, "Set power", "dBm:*", "";
    BEEP = 0x33, "Beep", "On:1; Off:1; Times:1", "";
    SET_WORK_MODE = 0x35, "Set work mode", WORK_MODE_FIELDS, "| Beeper:1", SAVES_WORK_MODE;
    GET_WORK_MODE = 0x36, "Get work mode", "", WORK_MODE;
    _ = 0x3B, "Command 3B", "", "", AMBIGUOUS;
    _ = 0x3D, "Command 3D", "", "", AMBIGUOUS;
    _ = 0x3E, "Command 3E", "", "", AMBIGUOUS;
    SET_ANTENNAS = 0x3F, "Set antennas", "Ports:1 | Not saved:1; Ports:2", "";
    SET_BEEPER = 0x40, "Set beeper", "On:1", "";
    SET_PINS = 0x46, "Set outputs", "Levels:1", "";
    GET_PINS = 0x47, "Get pins", "", "Levels:1";
    _ = 0x4B, "Set serial number", "Serial number:*", "", Unsafe("It overwrites the reader's \
        serial number.");
    GET_SERIAL = 0x4C, "Get serial number", "", "Serial number:4";
    _ = 0x4D, "Network module", "Command:*", "Reply:*", NETWORK;
    _ = 0x4E, "Network module", "Command:*", "Reply:*", NETWORK;
    _ = 0x50, "Start fast inventory", "Target:1", "", Transmits;
    STOP_STREAM = 0x51, "Stop fast inventory", "", "";
    SET_ANTENNA_CHECK = 0x66, "Set antenna check", "On:1", "";
    _ = 0x6A, "Switch between USB and UART", "Interface:*", "", Unsafe("It cuts off this link at \
        the reader's next start.");
    CHECK_THRESHOLD = 0x6E, "Antenna check threshold", "Zero, or 128 and dB:1", "dB:1";
    GET_BUFFER = 0x72, "Get buffer", "", RECORDS;
    _ = 0x73, "Clear buffer", "", "";
    _ = 0x74, "Count buffer", "", "Tags:2";
    SET_AUTO_READ = 0x76, "Set auto-read mode", "Mode:1", "", SAVES_WORK_MODE;
    GET_AUTO_READ = 0x77, "Get auto-read mode", "", AUTO_READ;
    SET_WRITE_POWER = 0x79, "Set write power", "Zero, or 128 and dBm:1", "";
    GET_WRITE_POWER = 0x7A, "Get write power", "", "Zero, or 128 and dBm:1";
    WRITE_RETRIES = 0x7B, "Retries of a write", "Zero, or 128 and retries:1", "Retries:1";
    _ = 0x7C, "Set number of ports", "Ports:*", "", Unsafe("It overwrites the number of antenna \
        ports.");
    PROFILE = 0x7F, "Link profile", "Flags and profile:1 | Operation:1; Profile:2", "Profile:*";
    _ = 0x84, "Load firmware", "", "", Unsafe("The reader waits for new firmware until its power \
        is cycled.");
    DENSE_MODE = 0x90, "Dense reader mode", "Zero, or 128 and mode:1", "On:1";
    GET_RETURN_LOSS = 0x91, "Measure return loss", "kHz:4; Port:1", "dB:1";
    GET_TEMPERATURE = 0x92, "Get temperature", "", "Above zero:1; Degrees:1";
    _ = 0x93, "End the round", "", "";
    GET_POWERS = 0x94, "Get each antenna's power", "", "dBm:*";
    _ = 0x9A, "Select", "Antennas:1; Target:1; Action:1; Mask bank:1; Start bit:2; Mask bits:1; \
        Mask:bits; Truncate:1", "";
    GET_REGION = 0x9E, "Get region", "", "Band:1; Highest channel:1; Lowest channel:1";
    UNASKED = 0xEE, "Auto-read report", "", RECORDS;
}

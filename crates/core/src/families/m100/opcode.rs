//! The M100's opcodes.

use crate::{kit::opcodes, reader::opcode::Risk::*};

const STATUS: &str = "Status:1";
const SELECT: &str = "Target, action and bank:1; Start bit:4; Mask bits:1; Truncate:1; Mask:*";
const DEMODULATOR: &str = "Mixer gain:1; IF gain:1; Threshold:2";
const SPECTRUM: &str = "First channel:1; Last channel:1; Levels:*";
const NOTICE: &str = "RSSI:1; PC:2; EPC:epc; CRC:2";
const TAG_STATUS: &str = "Tag bytes:1; PC:2; EPC:epc; Status:1";
const TAG_DATA: &str = "Tag bytes:1; PC:2; EPC:epc; Data:*";

opcodes! {
    INFO = 0x03, "Module information", "Kind:1", "Kind:1; Text:*";
    IDLE = 0x04, "Idle mode", "Enter:1; Reserved:1; Minutes:1", STATUS;
    SET_REGION = 0x07, "Set region", "Region:1", STATUS;
    GET_REGION = 0x08, "Get region", "", "Region:1";
    _ = 0x09, "Erase settings", "", "", Unsafe("It erases the module's stored settings.");
    GET_SELECT = 0x0B, "Get Select", "", SELECT;
    SET_SELECT = 0x0C, "Set Select", SELECT, STATUS;
    GET_QUERY = 0x0D, "Get Query", "", "Query:2";
    SET_QUERY = 0x0E, "Set Query", "Query:2", STATUS;
    SET_BAUD = 0x11, "Set baud rate", "Hundreds of baud:2", "";
    SET_SELECT_MODE = 0x12, "Set Select mode", "Mode:1", STATUS;
    SLEEP = 0x17, "Sleep", "", STATUS;
    IO = 0x1A, "Control IO", "Operation:1; Pin:1; Value:1", "Operation:1; Pin:1; Result:1";
    AUTO_SLEEP = 0x1D, "Set auto-sleep", "Minutes:1", "Minutes:1";
    _ = 0x1F, "Enter firmware update",
        "",
        "",
        Unsafe("It puts the module into its firmware updater.");
    POLL_ONCE = 0x22, "Inventory", "", NOTICE;
    POLL = 0x27, "Multiple inventory", "Reserved:1; Rounds:2", NOTICE, Transmits;
    STOP = 0x28, "Stop inventory", "", STATUS;
    READ = 0x39, "Read", "!Access password:4; Bank:1; First word:2; Words:2", TAG_DATA;
    WRITE = 0x49, "Write",
        "!Access password:4; Bank:1; First word:2; Words:2; Data:*",
        TAG_STATUS,
        ChangesTags;
    KILL = 0x65, "Kill", "!Kill password:4", TAG_STATUS, ChangesTags;
    LOCK = 0x82, "Lock", "!Access password:4; Lock payload:3", TAG_STATUS, ChangesTags;
    SET_HOP_LIST = 0xA9, "Set hop list", "Count:1; Channels:*", STATUS;
    GET_CHANNEL = 0xAA, "Get channel", "", "Channel:1";
    SET_CHANNEL = 0xAB, "Set channel", "Channel:1", STATUS;
    SET_HOPPING = 0xAD, "Set hopping", "On:1", STATUS;
    CARRIER = 0xB0, "Continuous carrier", "On:1", STATUS, Transmits;
    SET_POWER = 0xB6, "Set power", "Hundredths of a dBm:2", STATUS;
    GET_POWER = 0xB7, "Get power", "", "Hundredths of a dBm:2";
    PERMALOCK = 0xD3, "BlockPermalock",
        "!Access password:4; Lock:1; Bank:1; First group:2; Groups:1; Blocks:*",
        "Tag bytes:1; PC:2; EPC:epc; Groups:1; Blocks:*", ChangesTags;
    PERMALOCKED = 0xD4, "BlockPermalock (lock)", "", TAG_STATUS, ChangesTags;
    CHANGE_CONFIG = 0xE0, "NXP ChangeConfig", "!Access password:4; Bits to toggle:2",
        "Tag bytes:1; PC:2; EPC:epc; Config word:2", ChangesTags;
    READ_PROTECT = 0xE1, "NXP ReadProtect", "!Access password:4; Reset:1", TAG_STATUS, ChangesTags;
    READ_PROTECT_RESET = 0xE2, "NXP Reset ReadProtect", "", TAG_STATUS, ChangesTags;
    CHANGE_EAS = 0xE3, "NXP Change EAS", "!Access password:4; Set:1", TAG_STATUS, ChangesTags;
    EAS_ALARM = 0xE4, "NXP EAS alarm", "", "Alarm code:8";
    QT = 0xE5, "Monza QT", "!Access password:4; Write:1; Permanent:1; Control word:2",
        "Tag bytes:1; PC:2; EPC:epc; Control word:2", ChangesTags;
    QT_WRITTEN = 0xE6, "Monza QT (write)", "", TAG_STATUS, ChangesTags;
    SET_DEMODULATOR = 0xF0, "Set demodulator", DEMODULATOR, STATUS;
    GET_DEMODULATOR = 0xF1, "Get demodulator", "", DEMODULATOR;
    SCAN_BLOCKER = 0xF2, "Blocker scan", "", SPECTRUM;
    SCAN_RSSI = 0xF3, "RSSI scan", "", SPECTRUM;
    ERROR = 0xFF, "Error", "", "Error:1 | Error:1; Tag bytes:1; PC:2; EPC:epc";
}

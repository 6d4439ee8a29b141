//! The Mercury opcodes.

use crate::{
    kit::opcodes,
    reader::opcode::Risk::{self, *},
};

const VERSION: &str = "Bootloader:4; Hardware:4; Date:4; Firmware:4; Protocols:4";
const POWER: &str =
    "Option:1; Hundredths of a dBm:2 | Option:1; Hundredths of a dBm:2; Highest:2; Lowest:2";
/// A password comes with a select, with option 5, and with the 88 that announces several selects.
const SEARCH: &str = "Option:1=00/97; Search:2; Milliseconds:2; Embedded read:* | \
    Option:1=10/97; Search:2; Milliseconds:2; Metadata:2; Embedded read:* | \
    Option:1=00/90; Search:2; Milliseconds:2; !Access password:4; Select:* | \
    Option:1=10/90; Search:2; Milliseconds:2; Metadata:2; !Access password:4; Select:*";
const STREAM: &str = "Time-out:2; Stop:1=02/FF | \
    Time-out:2; Start:1=01/FF; Protocol:4; Inner length:1; Inner opcode:1; Option:1=00/87; \
    Search:* | \
    Time-out:2; Action:1; !Request:*";
const RECORDS: &str = "Records:*";
const READ_FIELDS: &str = "Milliseconds:2; Option:1=00/97; Bank:1; First word:4; Words:1 | \
    Milliseconds:2; Option:1=10/97; Metadata:2; Bank:1; First word:4; Words:1 | \
    Milliseconds:2; Option:1=00/90; Bank:1; First word:4; Words:1; !Access password:4; Select:* | \
    Milliseconds:2; Option:1=10/90; Metadata:2; Bank:1; First word:4; Words:1; \
    !Access password:4; Select:*";
const READ_REPLY: &str = "| Option:1=00/90; Data:* | Option:1; Metadata:2; Data:*";
const WRITE_FIELDS: &str = "Milliseconds:2; Option:1=00/87; First word:4; Bank:1; Data:* | \
    Milliseconds:2; Option:1=05/87; First word:4; Bank:1; !Access password:4; Data:* | \
    Milliseconds:2; Option:1=01/A7; First word:4; Bank:1; !Access password:4; Mask bits:1; \
    Mask:bits; Data:* | \
    Milliseconds:2; Option:1=00/A0; First word:4; Bank:1; !Access password:4; Start bit:4; \
    Mask bits:1; Mask:bits; Data:*";
const WRITE_EPC_FIELDS: &str = "Milliseconds:2; Option:1=00/FF; Reserved:1; EPC:* | \
    Milliseconds:2; Option:1=00/80; !Access password:4; Select and EPC:*";
const LOCK_FIELDS: &str =
    "Milliseconds:2; Option:1=00/80; !Access password:4; Lock mask:2; Lock action:2; Select:*";
const KILL_FIELDS: &str = "Milliseconds:2; Option:1=00/80; !Kill password:4; Reserved:1; Select:*";
const EXTENSION_FIELDS: &str = "Marker:10; Start stream:2=AA48/FFFF; Metadata:2; Option:1=00/07; \
    Search:2; Embedded read:*; Sum:1; End:1 | \
    Marker:10; Start stream:2=AA48/FFFF; Metadata:2; Option:1; Search:2; !Access password:4; \
    Select:*; !Sum:1; End:1 | \
    Marker:10; Extension:2; Body:*; Sum:1; End:1";
const EXTENSION_REPLY: &str =
    "Marker:4=4D6F6475/FFFFFFFF; Rest of the marker:6; Extension:2; Body:* | Records:*";
const ANY: &str = "Value:*";

const FLASH: Risk = Unsafe("It can erase or overwrite the module's firmware or calibration.");

opcodes! {
    _ = 0x01, "Write flash", ANY, ANY, FLASH;
    _ = 0x02, "Read flash", ANY, ANY, FLASH;
    GET_VERSION = 0x03, "Get version", "", VERSION;
    BOOT = 0x04, "Start the application", "", VERSION;
    SET_BAUD = 0x06, "Set baud rate", "Baud:4", "";
    _ = 0x07, "Erase flash", ANY, ANY, FLASH;
    _ = 0x08, "Verify the firmware", ANY, ANY, FLASH;
    _ = 0x09, "Start the bootloader", "", "", Unsafe("The module stops being a reader until its \
        application is started again.");
    _ = 0x0A, "Modify flash", ANY, ANY, FLASH;
    GET_PROGRAM = 0x0C, "Get running program", "", "Program:1";
    _ = 0x0D, "Write a flash sector", ANY, ANY, FLASH;
    _ = 0x0F, "Modify a flash sector", ANY, ANY, FLASH;
    GET_SERIAL = 0x10, "Get serial number", "| Option:1; Item:1", "Serial number:*";
    INVENTORY = 0x22, "Inventory", SEARCH, RECORDS;
    _ = 0x23, "Write EPC", WRITE_EPC_FIELDS, ANY, ChangesTags;
    WRITE = 0x24, "Write", WRITE_FIELDS, ANY, ChangesTags;
    LOCK = 0x25, "Lock", LOCK_FIELDS, ANY, ChangesTags;
    KILL = 0x26, "Kill", KILL_FIELDS, ANY, ChangesTags;
    READ = 0x28, "Read", READ_FIELDS, READ_REPLY;
    FETCH = 0x29, "Fetch records", "| Metadata:2; Option:1", RECORDS;
    CLEAR_BUFFER = 0x2A, "Clear the buffer", "", "";
    STREAM_CONTROL = 0x2F, "Start or stop the stream", STREAM, "Action:1; Rest:*", Transmits;
    GET_ANTENNAS = 0x61, "Get antennas", "Option:1", "Ports:*";
    GET_READ_POWER = 0x62, "Get read power", "Option:1", POWER;
    _ = 0x63, "Get protocol", "", "Protocol:2";
    GET_WRITE_POWER = 0x64, "Get write power", "Option:1", POWER;
    GET_HOP_TABLE = 0x65, "Get hop table", "", "Frequencies:*";
    GET_PINS = 0x66, "Get pins", "| Option:1", "Pins:*";
    GET_REGION = 0x67, "Get region", "", "Region:1; Rest:*";
    GET_POWER_MODE = 0x68, "Get power mode", "", "Mode:1";
    GET_OPTION = 0x6A, "Get reader option", "Option:1; Key:1", "Option:1; Key:1; Value:*";
    GET_GEN2 = 0x6B, "Get Gen2 parameter", "Protocol:1; Key:1", "Protocol:1; Key:1; Value:*";
    GET_REGIONS = 0x71, "List regions", "", "Regions:*";
    GET_TEMPERATURE = 0x72, "Get temperature", "", "Degrees:1";
    SET_ANTENNAS = 0x91, "Set antennas", "Option and ports:*", "";
    SET_READ_POWER = 0x92, "Set read power", "Hundredths of a dBm:2", "";
    SET_PROTOCOL = 0x93, "Set protocol", "Protocol:2", "";
    SET_WRITE_POWER = 0x94, "Set write power", "Hundredths of a dBm:2", "";
    SET_HOP_TABLE = 0x95, "Set hop table", "Frequencies:*", "";
    SET_PINS = 0x96, "Set pins", "Pins and levels:*", "Levels:*";
    SET_REGION = 0x97, "Set region", "Region:1", "";
    SET_POWER_MODE = 0x98, "Set power mode", "Mode:1", "";
    SET_OPTION = 0x9A, "Set reader option", "Option:1; Key:1; Value:*", "";
    SET_GEN2 = 0x9B, "Set Gen2 parameter", "Protocol:1; Key:1; Value:*", "";
    PROFILE = 0x9D, "Save or restore the settings", "Action:1; Rest:*", "Action:1; Rest:*";
    _ = 0x9E, "Licence key", ANY, ANY, Unsafe("It changes the module's licence keys.");
    EXTENSION = 0xAA, "Silion extension", EXTENSION_FIELDS, EXTENSION_REPLY, Transmits;
    SET_TEST_FREQUENCY = 0xC1, "Set the carrier's frequency", "kHz:4", "";
    CARRIER = 0xC3, "Carrier", "On:1; Options:*", "", Transmits;
}

/// Silion's extensions, which all travel under one opcode.
pub(super) mod extension {
    pub const MARKER: &[u8; 10] = b"Moduletech";
    pub const SAVE: u16 = 0xAA40;
    pub const START_STREAM: u16 = 0xAA48;
    pub const STOP_STREAM: u16 = 0xAA49;
    pub const RETURN_LOSS: u16 = 0xAA4A;

    /// The extension's code and its body, if the data is an extension's.
    pub fn split(data: &[u8]) -> Option<(u16, &[u8])> {
        let (&code, body) = data.strip_prefix(MARKER)?.split_first_chunk()?;
        Some((u16::from_be_bytes(code), body))
    }
}

/// What "Get antennas" asks and "Set antennas" sets.
pub(super) mod antenna_option {
    pub const ACCESS: u8 = 0x00;
    pub const INVENTORY: u8 = 0x02;
    /// The same on an M7e, with each port named once.
    pub const INVENTORY_ON_M7E: u8 = 0x82;
    pub const POWERS: u8 = 0x03;
    pub const DETECT: u8 = 0x05;
    pub const RETURN_LOSS: u8 = 0x06;
}

/// The keys of the Gen2 parameters and the reader options.
pub(super) mod key {
    pub const SESSION: u8 = 0x00;
    pub const TARGET: u8 = 0x01;
    /// On an EX10 it is the RF mode.
    pub const CODING: u8 = 0x02;
    pub const LINK_FREQUENCY: u8 = 0x10;
    pub const TARI: u8 = 0x11;
    pub const Q: u8 = 0x12;
    pub const RF_MODE: u8 = 0x18;

    pub const MERGE_ANTENNAS: u8 = 0x00;
    pub const ANTENNA_CHECK: u8 = 0x04;
    pub const BEST_RSSI: u8 = 0x06;
    pub const MERGE_DATA: u8 = 0x08;
    pub const MERGE_READS: u8 = 0x0C;
}

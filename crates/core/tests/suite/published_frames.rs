//! The UHFReader and Mercury frames that people and manuals have published.

use std::collections::HashMap;

use backscatter_core::{
    console::decode_paste,
    families::{Dialect, mercury, uhfreader},
    link::Direction,
    reader::{Event, TagRead},
};

use crate::{
    console::explain,
    reference::{framed, table},
};

type Row = HashMap<String, String>;

/// What a row's description says, and what the Console must then say of its frame.
const UHFREADER_PHRASES: &[(&str, &str)] = &[
    ("identify", "Get reader information"),
    ("EU channels 0..14", "Europe, 865.1 to 867.9 MHz"),
    ("US channels 0..49", "United States, 902.75 to 927.25 MHz"),
    (
        "China 2 channels 0..19",
        "China 920 MHz, 920.125 to 924.875 MHz",
    ),
    ("band 0 channels 0..62", "902.6 to 927.4 MHz"),
    ("scan time unlimited", "scan time unlimited"),
    ("was set to 5 s", "scan time 5000 ms"),
    ("antenna check on", "antenna check on"),
    ("18: inventory", "Inventory"),
    ("empty round", "no tag; end of the round"),
    (", no tag", "no tag; end of the round"),
    ("more follows", "more follows"),
    ("last frame", "end of the round"),
    ("single-tag inventory", "Single-tag inventory"),
    ("two data bytes", "Inventory: Q 2, Session S0"),
    ("fits no layout", "not understood"),
    ("Q 4, session 0", "Q 4, Session S0"),
    ("chosen by the reader", "Session Automatic"),
    ("session FE", "Session unknown code 0xFE"),
    ("session FD", "Session unknown code 0xFD"),
    ("target B", "Target B"),
    (
        "Q 1, session 0, target A, antenna 1, 1 s",
        "Q 1, Session S0, Target A, Antenna 128, Scan time 1000 ms",
    ),
    (
        "TIDs that start E280",
        "Mask bank TID, Start bit 0, Mask bits 16",
    ),
    (
        "target S3, action 0",
        "Select: Antennas 1, Target 3, Select action Matching to A, others to B",
    ),
    (
        "into the buffer",
        "Inventory into the buffer: Q 4, Session S1",
    ),
    ("2 tags in the buffer", "Tags in the buffer 2, Reads 1"),
    ("fetch the buffer", "Get buffer"),
    ("read 3 times", "read 3 times"),
    ("unasked", "Auto-read report: tag"),
    (
        "read 4 words from word 4 of bank 0",
        "Bank Reserved, First word 4, Words 4",
    ),
    ("read 6 words of TID", "Bank TID, First word 0, Words 6"),
    ("write 1234 to user word 0", "Bank User, First word 0"),
    ("get work mode", "Get work mode"),
    ("beeper on, many-tag", "auto-read, sending EPCs, beeper on"),
    ("5 words of the EPC bank", "auto-read, sending other data"),
    (
        "keep the other five",
        "Mode 0, State 2, Source 4, First 2, Count 6",
    ),
    ("the beeper is off", "beeper off"),
    ("go to auto-read", "Set auto-read mode: Work mode Auto-read"),
    ("288: go to answer", "Set auto-read mode: Work mode Answer"),
    ("start fast inventory", "Start fast inventory: Target 0"),
    ("serial number 17439015", "17439015"),
    ("work mode set", "Set work mode: done"),
    ("desktop reader, beeper off", "Set work mode: On if 81 128"),
    ("desktop reader, beeper on", "Set work mode: On if 81 129"),
    ("set scan time 2 s", "Scan time 2000 ms"),
    ("set scan time 5 s", "Scan time 5000 ms"),
    ("scan time set", "Set scan time: done"),
    ("set 9600 baud", "Set baud rate: Baud rate 9600"),
    (
        "set 22 dBm without saving",
        "Set power: Transmit power 22 dBm, Not saved on",
    ),
    ("enable antenna 2", "Set antennas: Ports 130"),
    ("each antenna's power", "Get each antenna's power"),
    ("288: beeper on", "Set beeper: Beeper on"),
    ("beeper set", "Set beeper: done"),
    ("get serial number", "Get serial number"),
    ("set profile 13", "Set on, Link profile 13, Not saved on"),
];

const MERCURY_PHRASES: &[(&str, &str)] = &[
    ("get version", "Get version"),
    (
        "M7e Hecto, firmware 02.01.03.2E of 2023-11-22",
        "M7e Hecto, firmware 02.01.03.2E of 2023-11-22",
    ),
    (
        "M7e Hecto, firmware 02.01.06.08 of 2024-09-13",
        "M7e Hecto, firmware 02.01.06.08 of 2024-09-13",
    ),
    (
        "M6e Nano, firmware 01.09.02.02 of 2019-09-23",
        "M6e Nano, firmware 01.09.02.02 of 2019-09-23",
    ),
    (
        "E710, 4 ports",
        "Silion with an E710, firmware 25.07.14.00 of 2025-07-14",
    ),
    ("older module", "Silion, firmware 20.07.03.00 of 2020-07-03"),
    ("get running program", "Get running program"),
    ("runs its application", "the application"),
    ("start the application", "Start the application"),
    ("get power mode", "Get power mode"),
    ("power mode 0", "Power mode Full"),
    ("set power mode 3", "Set power mode: Power mode Most saving"),
    ("set 115200 baud", "Baud rate 115200"),
    ("set protocol Gen2", "Protocol Gen2"),
    ("set region 06", "Set region: Region China"),
    ("accepted", "done"),
    ("inventory antennas: port 1", "Set antennas"),
    ("tag access antenna", "Set antennas"),
    (
        "set read power 30 dBm",
        "Set read power: Transmit power 30 dBm",
    ),
    ("get read power", "Get read power"),
    ("get write power", "Get write power"),
    (
        "highest 30, lowest 5",
        "30 dBm, highest 30 dBm, lowest 5 dBm",
    ),
    (
        "highest 33, lowest 0",
        "33 dBm, highest 33 dBm, lowest 0 dBm",
    ),
    ("set session 0", ": Session S0"),
    ("set target A then B", ": Target A, then B"),
    ("set Miller 4", ": Tag coding Miller 4"),
    ("set link frequency", ": Link frequency 250 kHz"),
    ("set Tari", ": Tari 25 µs"),
    ("set dynamic Q", ": Q Dynamic"),
    ("set static Q 3", ": Q 3"),
    ("read filter off", ": Merge repeated reads off"),
    (
        "apart by their embedded data",
        ": Merge reads across data off",
    ),
    ("clear the tag buffer", "Clear the buffer"),
    ("buffer cleared", "Clear the buffer: done"),
    ("timed inventory, 500 ms", "Time 500 ms"),
    ("timed inventory, 50 ms", "Time 50 ms"),
    ("88 prefix", "Inventory"),
    ("found 1 tag", "records in the buffer: 1"),
    ("found 4 tags", "records in the buffer: 4"),
    ("found 257 tags", "records in the buffer: 257"),
    ("fetch records", "Fetch records: Metadata"),
    (
        "read twice, -44 dBm, port 1, 866900 kHz, phase 174",
        "-44 dBm, 866.9 MHz, phase 174°, read 2 times",
    ),
    ("7 reads each", "read 7 times"),
    ("start streaming:", "Start 1"),
    ("start streaming without", "Start 1"),
    ("Silion: start streaming", "Start stream"),
    ("streaming started", "started"),
    ("streaming stopped", "stopped"),
    ("streamed tag", "tag "),
    ("not a usable tag", "no tag"),
    ("not one", "no tag"),
    ("cycle with no tag", "no tag"),
    ("too hot", "overheating"),
    ("29 C", "29 °C"),
    ("26 C", "26 °C"),
    ("Silion: stop streaming", "Extension 43593"),
    ("saved profile was restored", "restored"),
    (
        "2 words of Reserved",
        "Bank Reserved, First word 0, Words 2",
    ),
    ("read 11112222", "2 words"),
    ("read 60040135", "2 words"),
    ("read 12345678", "2 words"),
    ("write 00EE to User word 0", "First word 0, Bank User"),
    ("from User word 1", "First word 1, Bank User"),
    ("TID words 1 and 2", "Bank TID, First word 1, Words 2"),
    ("get serial number", "Get serial number"),
    ("12 bytes", "0000003000002616000008C0"),
    ("get temperature", "Get temperature"),
    ("get region", "Get region"),
    ("(North America)", "North America"),
    ("list regions", "List regions"),
    ("01, 06, 08, FF", "North America, China, Europe, Open"),
    ("hop table 915750", "915.75, 903.25, 926.75 MHz"),
    ("set hop table", "Set hop table"),
    ("inventory antennas 1 and 2", "antennas"),
    ("get inventory antennas", "Get antennas: Option 2"),
    ("get power per port", "Get antennas: Option 3"),
    (
        "four ports at 33 dBm",
        "port 4 reads at 33 dBm and writes at 33 dBm",
    ),
    ("ports 2 and 3 read at", "Set antennas"),
    ("detect antennas", "Get antennas: Option 5"),
    (
        "none on 3 and 4",
        "port 2 has an antenna, port 3 shows none",
    ),
    (
        "get session",
        "Get Gen2 parameter: Protocol Gen2, Key Session",
    ),
    ("RF mode 7", "Link profile 7"),
    ("output 1 high", "Set pins"),
    ("input 1 low", "Get pins: Pins 1"),
    ("ended the stream", "ended a stream"),
    ("return loss of port 1", "Extension 43594"),
    ("50 channels, 17 to 21 dB", "on 50 channels, 17 to 21 dB"),
    ("give any tag the EPC", "Write EPC"),
    ("the EPC 111122223333444455556666", "Write EPC"),
    ("lock the EPC bank", "Lock mask 32, Lock action 32"),
    ("kill any tag", "Kill"),
];

/// Descriptions that are too short to be looked for inside others.
const WHOLE_MERCURY_PHRASES: [(&str, &str); 5] = [
    ("session 0", "Session S0"),
    ("target A", "Target A"),
    ("dynamic Q", "Q Dynamic"),
    ("stop streaming", "Stop 2"),
    ("Silion heartbeat", "heartbeat"),
];

fn dialect(row: &Row) -> &'static dyn Dialect {
    let meaning = &row["meaning"];
    match row["family"].as_str() {
        "uhfreader" if meaning.starts_with("18:") => &uhfreader::GENERATION_18,
        "uhfreader" if meaning.starts_with("188") => &uhfreader::GENERATION_188,
        "uhfreader" => &uhfreader::GENERATION_288,
        _ if meaning.contains("Silion") => &mercury::SILION_EX10,
        _ => &mercury::M6E,
    }
}

/// What the Console says of the row's frame, whose fields must cover it.
fn explained(row: &Row) -> String {
    let dialect = dialect(row);
    let bytes = framed(dialect, &row["frame"]);
    let direction = if row["sender"] == "host" {
        Direction::Sent
    } else {
        Direction::Received
    };
    let explanation = explain(dialect, direction, &bytes);
    let covered: Vec<_> = explanation
        .fields
        .iter()
        .flat_map(|field| field.bytes.clone())
        .collect();
    assert_eq!(covered, Vec::from_iter(0..bytes.len()), "{row:?}");
    explanation.meaning
}

fn tags(row: &Row) -> Vec<TagRead> {
    let mut reads = Vec::new();
    dialect(row).overhear(&framed(dialect(row), &row["frame"]), &mut |event| {
        if let Event::Tag(read) = event {
            reads.push(read);
        }
    });
    reads
}

/// The words of a description.
fn words(row: &Row) -> Vec<&str> {
    row["meaning"]
        .split([' ', ',', ';'])
        .filter(|word| !word.is_empty())
        .collect()
}

/// Each number that comes before this word, or with a positive distance after it.
fn numbers_by(row: &Row, marker: &str, distance: isize) -> Vec<f64> {
    let words = words(row);
    let places = (0..words.len()).filter(|&at| words[at] == marker);
    places
        .filter_map(|at| words.get(at.checked_add_signed(distance)?)?.parse().ok())
        .collect()
}

fn assert_tags_are_as_stated(row: &Row, reads: &[TagRead]) {
    let is_epc =
        |word: &&str| word.len() >= 8 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let stated: Vec<_> = words(row).into_iter().filter(is_epc).collect();
    let found: Vec<_> = reads.iter().map(|read| read.epc.to_string()).collect();
    assert!(stated.is_empty() || stated == found, "{row:?}: {found:?}");

    let agrees = |stated: Vec<f64>, value: fn(&TagRead) -> Option<f64>| {
        let found: Vec<_> = reads.iter().filter_map(value).collect();
        assert!(stated.is_empty() || stated == found, "{row:?}: {found:?}");
    };
    agrees(numbers_by(row, "dBm", -1), |read| Some(read.rssi?.value()));
    agrees(numbers_by(row, "byte", 1), |read| {
        read.rssi_raw.map(f64::from)
    });
    agrees(numbers_by(row, "kHz", -1), |read| {
        Some(read.frequency?.0.into())
    });
    agrees(numbers_by(row, "port", 1), |read| Some(read.antenna.into()));
    agrees(numbers_by(row, "antenna", 1), |read| {
        Some(read.antenna.into())
    });
}

/// Returns how many tags the rows hold.
fn check_all(file: &str, phrases: &[(&str, &str)], whole_phrases: &[(&str, &str)]) -> usize {
    let mut tag_count = 0;
    let mut faults = Vec::new();
    for row in table(file) {
        let stated = row["meaning"].as_str();
        let said = explained(&row);
        let within = phrases.iter().filter(|(phrase, _)| stated.contains(phrase));
        let whole = whole_phrases.iter().filter(|(phrase, _)| stated == *phrase);
        let expected: Vec<_> = within.chain(whole).map(|(_, expected)| expected).collect();
        assert!(
            !expected.is_empty() || !tags(&row).is_empty(),
            "nothing is checked of {row:?}: {said}"
        );
        let lacking = expected
            .into_iter()
            .filter(|&expected| !said.contains(expected));
        faults.extend(lacking.map(|expected| format!("{stated}: “{said}” lacks “{expected}”")));
        if row["sender"] == "reader" && !tags(&row).is_empty() {
            assert_tags_are_as_stated(&row, &tags(&row));
            tag_count += tags(&row).len();
        }
        let (pasted_as, _) = decode_paste(&row["frame"]).unwrap();
        assert_eq!(pasted_as.family(), dialect(&row).family(), "{row:?}");
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    tag_count
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn each_uhfreader_frame_has_its_stated_meaning() {
    assert_eq!(
        check_all("uhfreader-frames.tsv", UHFREADER_PHRASES, &[]),
        25
    );
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn each_uhfreaders_information_has_its_stated_values_and_tells_its_generation() {
    let mut rows = table("uhfreader-frames.tsv");
    rows.retain(|row| row["sender"] == "reader" && &row["frame"][4..6] == "21");
    assert_eq!(rows.len(), 11);
    for row in rows {
        let said = explained(&row);
        let is_a_figure = |part: &&str| {
            ["firmware", "type", "scan time"]
                .iter()
                .any(|start| part.starts_with(start))
                || part.ends_with("dBm")
        };
        for figure in row["meaning"]
            .split([',', ':'])
            .map(str::trim)
            .filter(is_a_figure)
        {
            // The sources give the scan time in seconds, and Configuration in milliseconds.
            let seconds = figure
                .strip_prefix("scan time ")
                .and_then(|time| time.strip_suffix(" s")?.parse::<f64>().ok());
            let figure = seconds.map_or(figure.into(), |seconds| {
                format!("scan time {} ms", (1000.0 * seconds).round())
            });
            assert!(said.contains(&figure), "{row:?}: {said}");
        }
        assert_eq!(
            decode_paste(&row["frame"]).unwrap().0.name(),
            dialect(&row).name()
        );
    }
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn each_mercury_frame_has_its_stated_meaning() {
    assert_eq!(
        check_all(
            "mercury-frames.tsv",
            MERCURY_PHRASES,
            &WHOLE_MERCURY_PHRASES
        ),
        8
    );
}

//! Logs as other programs print them, and as people post them.

use std::time::Duration;

use backscatter_core::{
    console::{Line, Log, PasteError},
    link::Direction,
    reader::InventoryOptions,
    units::Timestamp,
};

use crate::{console::lines, rig::*};

fn read(text: &str) -> Log {
    Log::read(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A frame as its direction's first letter, and a skipped run as a question mark.
fn outline(log: &Log) -> String {
    let mark = |line: &Line| match (line.skipped, line.direction) {
        (Some(_), _) => '?',
        (_, Direction::Sent) => 'S',
        (_, Direction::Received) => 'R',
    };
    log.lines.iter().map(mark).collect()
}

pub fn case(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn each_kind_of_log_gives_all_its_frames_and_says_how_it_was_read() {
    for (name, frames, notation) in [
        ("commented", "RRR", "hex"),
        ("python-bytes", "RRR", "strings of bytes"),
        ("split-reads", "SRRR", "hex"),
        ("casts", "SS", "hex"),
        ("decimal", "RRR", "decimal bytes"),
        ("signed-decimal", "SS", "decimal bytes"),
        ("two-on-a-line", "SRSR", "hex"),
        ("python-hex-list", "RRR", "hex"),
        ("hexdump", "RRR", "a hex dump with offsets"),
        ("analyser", "RR", "hex"),
    ] {
        let log = read(&case(&format!("log-{name}.txt")));
        assert_eq!(
            (&*outline(&log), &log.notations[..]),
            (frames, &[notation][..]),
            "{name}"
        );
    }
}

#[test]
fn an_analysers_byte_is_found_among_other_numbers() {
    let stop = [0xBB, 0x00, 0x28, 0x00, 0x00, 0x28, 0x7E];
    let log = read(&each(&stop, "\n", |byte| format!("1.5e-03,1,{byte:02X},0")));
    assert_eq!(outline(&log), "S");
    assert_eq!(log.notations, ["a table with a hex byte in each row"]);
}

#[test]
fn an_analysers_times_may_have_a_decimal_comma() {
    let stop = [0xBB, 0x00, 0x28, 0x00, 0x00, 0x28, 0x7E];
    let rows: [fn(&str, u8) -> String; 4] = [
        |time, byte| format!("{time};0x{byte:02X};;"),
        |time, byte| format!("{time}\t{byte}"),
        |time, byte| format!("Serial;{time};8,25E-05;{byte:02X}"),
        |time, byte| format!("\"{time}\",\"{byte:02X}\""),
    ];
    for row in rows {
        let frames =
            ["0,500000", "12,750000"].map(|time| each(&stop, "\n", |byte| row(time, byte)));
        let log = read(&frames.join("\n"));
        let times = log.lines.iter().map(|line| line.at.as_millis());
        assert_eq!(outline(&log), "SS", "{}", frames[0]);
        assert_eq!(Vec::from_iter(times), [0, 12_250], "{}", frames[0]);
    }

    // A byte has three digits at most, so these commas stand between bytes.
    assert_eq!(outline(&read("TX;187,0,40,0,0\nTX;40,126")), "S");
}

fn each(bytes: &[u8], separator: &str, print: impl Fn(u8) -> String) -> String {
    Vec::from_iter(bytes.iter().copied().map(print)).join(separator)
}

fn python(bytes: &[u8]) -> String {
    format!("b'{}'", bytes.escape_ascii())
}

fn dump(bytes: &[u8], print: impl Fn(usize, &[u8], String) -> String) -> String {
    let line = |(row, bytes)| print(16 * row, bytes, backscatter_core::hex::printable(bytes));
    Vec::from_iter(bytes.chunks(16).enumerate().map(line)).join("\n")
}

/// The same frames in the manner of many programs.
fn printings(frames: &[Vec<u8>]) -> Vec<String> {
    let all = frames.concat();
    let spaced = |bytes: &[u8]| each(bytes, " ", |byte| format!("{byte:02X}"));
    let by_frame = |print: &dyn Fn(&[u8]) -> String| {
        Vec::from_iter(frames.iter().map(|frame| print(frame))).join("\r\n")
    };
    let by_read =
        |print: &dyn Fn(&[u8]) -> String| Vec::from_iter(all.chunks(7).map(print)).join("\n");
    vec![
        by_frame(&|frame| format!("# a frame of {} bytes: {}", frame.len(), spaced(frame))),
        by_frame(&|frame| format!("Then I see a {} but a bad face", spaced(frame))),
        by_frame(&|frame| {
            format!(
                "val f = byteArrayOf({})",
                each(frame, ", ", |byte| format!("0x{byte:X}.toByte()"))
            )
        }),
        by_frame(&|frame| {
            format!(
                "uint8_t f[{}] = {{{}}}; // 20 dBm",
                frame.len(),
                each(frame, ", /* next */ ", |byte| format!(
                    "(uint8_t)0x{byte:02x}"
                ))
            )
        }),
        by_frame(&|frame| {
            each(frame, "\n", |byte| {
                format!("  0x{byte:02X}, // byte 1, or 0x22")
            })
        }),
        by_frame(&|frame| format!("DEBUG:root:data=bytearray({})", python(frame))),
        by_frame(&|frame| {
            format!(
                "D/uhf( 812): {:?}",
                Vec::from_iter(frame.iter().map(|&byte| byte as i8))
            )
        }),
        by_frame(&|frame| {
            format!(
                "{} {}",
                frame.len(),
                each(frame, "-", |byte| format!("{byte:02x}"))
            )
        }),
        by_read(&|bytes| {
            format!(
                "12:00:01.250 -> {}",
                each(bytes, " ", |byte| format!("{byte:X}"))
            )
        }),
        by_read(&|bytes| format!("{bytes:?}")),
        by_read(&python),
        by_read(&|bytes| format!("1234567 {}", spaced(bytes))),
        dump(&all, |offset, bytes, text| {
            format!(
                "{offset:08x}: {:40} {text}",
                backscatter_core::hex::grouped(bytes, 2).to_lowercase()
            )
        }),
        dump(&all, |offset, bytes, text| {
            format!("{offset:04x}   {:48}  {text}", spaced(bytes))
        }),
        dump(&all, |offset, bytes, text| {
            format!(
                "I (812) uhf: 0x3ffb{offset:04x}   {:48}  |{text}|",
                spaced(bytes)
            )
        }),
        dump(&all, |offset, bytes, _| {
            let word = |pair: &[u8]| format!("{:02x}{:02x}", pair.get(1).unwrap_or(&0), pair[0]);
            format!(
                "{offset:07x} {}",
                Vec::from_iter(bytes.chunks(2).map(word)).join(" ")
            )
        }),
        each(&all, "\n", |byte| format!("0.00125;{byte};0;0")),
        each(&all, "\n", |byte| format!("uart-1: {byte:02X}")),
        hex::encode(&all),
    ]
}

#[test]
fn every_familys_frames_are_found_however_they_are_printed() {
    for model in FAMILIES {
        let rig = Rig::stocked(quirky(model));
        let mut reader = rig.connect();
        inventory(reader.as_mut(), &InventoryOptions::default(), 1);
        let dialect = reader.info().dialect;
        let intact = lines(&rig, dialect)
            .into_iter()
            .filter(|line| line.skipped.is_none());
        let frames: Vec<_> = intact.map(|line| line.bytes).take(30).collect();

        for (number, text) in printings(&frames).iter().enumerate() {
            let log = read(text);
            let found: Vec<_> = log.lines.iter().map(|line| line.bytes.clone()).collect();
            assert!(
                found == frames,
                "{model:?}, printing {number}, {:?} {}",
                log.notations,
                outline(&log)
            );
            assert_eq!(log.dialect.family(), dialect.family());
        }
    }
}

#[test]
fn a_log_keeps_its_times_and_directions_and_replays() {
    let log = read(&case("log-split-reads.txt"));
    assert_eq!(
        Vec::from_iter(log.lines.iter().map(|line| line.at.as_millis())),
        [0, 10, 11, 13]
    );
    assert_eq!(
        log.time_of_day,
        Some(Duration::from_millis((8 * 60 + 30) * 60_000 + 10))
    );
    let tally = log.replay(Timestamp(1000));
    assert_eq!(
        Vec::from_iter(tally.rows().iter().map(|row| row.first_seen.0)),
        [1010, 1011]
    );

    // Nothing in these frames tells who sent them, and a request cuts into the reply.
    let log = read(
        "2026-12-31 23:59:59,500 <<< A0 04 01\n2027-01-01 00:00:00,250 >>> A0 04 01 74 10 \
         D7\n2027-01-01 00:00:01,000 <<< 74 00 E7",
    );
    assert_eq!(
        (outline(&log), log.lines[1].at.as_millis()),
        ("RS".into(), 750)
    );
    assert_eq!(log.date.as_deref(), Some("2026-12-31"));
    let past_midnight = read("23:59:59 BB 00 22 00 00 22 7E\n00:00:01 BB 00 22 00 00 22 7E");
    assert_eq!(past_midnight.lines[1].at.as_secs(), 2);
    let with_exponents = read("5.000e-01 BB 00 22 00 00 22 7E\n2.500e+00 BB 00 22 00 00 22 7E");
    let times = with_exponents.lines.iter().map(|line| line.at.as_secs());
    assert_eq!(Vec::from_iter(times), [0, 2]);
}

#[test]
fn nothing_like_a_frame_vanishes_and_prose_is_no_skipped_run() {
    let post = "I have a module, a 2 dBi antenna and 10 tags. Command 0x22 is dead.\n\
        I send BB 00 22 00 00 22 7E and then BB 00 22 00 00 23 7E but get\n\
        [187, 1, 255, 0, 1, 21, 22, 126]\n\
        My other reader says A0 05 01 72 01 09 DE. Edit: on 2 of 3 days";
    let log = read(post);
    assert_eq!(outline(&log), "S?R?");
    assert!(
        log.lines[1]
            .explain(log.dialect)
            .meaning
            .contains("checksum")
    );
    assert_eq!(
        (log.notations, log.other_families),
        (vec!["decimal bytes", "hex"], vec!["R600"])
    );
}

#[test]
fn the_baud_rate_is_blamed_only_for_bytes_that_were_understood() {
    let error = |text| Log::read(text).err();
    assert_eq!(
        error("RX: 80 F8 00 80 78 80 F8"),
        Some(PasteError::NoFrames(7))
    );
    assert_eq!(
        error("[128, 248, 0, 128, 120]"),
        Some(PasteError::NoFrames(5))
    );
    assert_eq!(
        error("0o273 0o000 0o042 0o000 0o000 0o042 0o176"),
        Some(PasteError::NotUnderstood)
    );
    assert_eq!(error("a bad cafe"), Some(PasteError::NoHex));
}

#[test]
fn frames_are_found_after_a_long_preamble_and_in_one_endless_line() {
    let frame = "BB 01 FF 00 01 15 16 7E ";
    let preamble = "Starting up, please wait\n".repeat(3000);
    assert_eq!(outline(&read(&(preamble + frame))), "R");
    for frame in [
        frame.into(),
        frame.replace(' ', ""),
        r"\xbb\x01\xff\x00\x01\x15\x16~".to_owned(),
    ] {
        assert_eq!(outline(&read(&frame.repeat(2000))), "R".repeat(2000));
    }
}

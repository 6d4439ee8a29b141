//! Explaining, pasting, sending and capturing frames.

use backscatter_core::{
    console::{self, Capture, Explanation, Line, PasteError, Transcript, decode_paste},
    families::{Dialect, chainway, dialects, m100, r600},
    gen2::{Bank, Epc, Password},
    jobs::{
        access::{Choice, Method, Tag, with_tag},
        configure::Configuration,
        tally::{Row, Tally},
        undo::Undo,
        watch::Watch,
    },
    link::{Chunk, Direction, FOREVER},
    units::Timestamp,
};
use backscatter_sim::{Config, Fault, Model};

use crate::{reference::table, rig::*};

pub fn lines(rig: &Rig, dialect: &'static dyn Dialect) -> Vec<Line> {
    let mut transcript = Transcript::new(dialect);
    let mut lines = Vec::new();
    let (chunks, _) = rig.monitor.traffic(0);
    for chunk in &chunks {
        transcript.push(chunk, &mut lines);
    }
    transcript.wait_until(FOREVER, &mut lines);
    lines
}

/// What the Console says of one frame that passes over the link.
pub fn explain(dialect: &'static dyn Dialect, direction: Direction, frame: &[u8]) -> Explanation {
    let chunk = Chunk {
        at: Default::default(),
        direction,
        bytes: frame.into(),
    };
    let mut transcript = Transcript::new(dialect);
    let mut lines = Vec::new();
    transcript.push(&chunk, &mut lines);
    transcript.wait_until(FOREVER, &mut lines);
    lines[0].explain(dialect)
}

fn meanings(text: &str) -> Vec<String> {
    let (dialect, lines) = decode_paste(text).unwrap();
    lines
        .iter()
        .map(|line| format!("{} {}", dialect.name(), line.explain(dialect).meaning))
        .collect()
}

#[test]
fn hex_is_found_in_whatever_surrounds_it() {
    for text in [
        "BB 01 B7 00 02 07 D0 91 7E",
        "bb01b7000207d0917e",
        "uint8_t reply[9] = {0xBB, 0x01, 0xb7, 0x00, 0x02, 0x07, 0xD0, 0x91, 0x7E}; // a 20 dBm",
        "12:30:45.123 -> BB 1 B7 0 2 7 D0 91 7E",
        "[2024-05-01 09:10:11] RX: BB:01:B7:00:02:07:D0:91:7E",
        "Received (9 bytes): BB-01-B7-00\r\n02-07-D0-91-7E",
        "[10:00:01.250]收←◆BB 01 B7 00 02 07 D0 91 7E",
        r"b'\xbb\x01\xb7\x00\x02\x07\xd0\x91\x7e'",
        "rx:BB 01 B7 00 02 07 D0 91 7E.",
    ] {
        assert_eq!(meanings(text), ["BB…7E Get power: 20 dBm"], "{text}");
    }
    assert_eq!(
        meanings("A0 04 01 74 00 E7\nA0 04 01 74 10 D7"),
        ["A0 Set antenna: Antenna 1", "A0 Set antenna: done"]
    );
    assert_eq!(
        meanings("BB 00 22 00 00 23 7E"),
        ["BB…7E Skipped: the checksum is wrong"]
    );
    assert_eq!(
        decode_paste("it will not work").err(),
        Some(PasteError::NoHex)
    );
    assert_eq!(
        decode_paste("01 02 03").err(),
        Some(PasteError::NoFrames(3))
    );
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn each_of_the_manuals_frames_is_recognised_and_named() {
    for row in table("manual-frames.tsv") {
        let (dialect, lines) = decode_paste(&row["frame"]).unwrap();
        let [line] = lines.as_slice() else {
            panic!("{row:?}")
        };
        let explanation = line.explain(dialect);
        assert!(
            row["family"].starts_with(&dialect.family().to_lowercase()),
            "{row:?}"
        );
        assert_eq!(
            line.direction == Direction::Sent,
            row["sender"] == "host",
            "{row:?}"
        );
        assert!(
            !explanation.meaning.contains("nknown")
                && !explanation.meaning.contains("not understood"),
            "{row:?}"
        );
        let fields = explanation.fields.iter();
        let covered: Vec<_> = fields.flat_map(|field| field.bytes.clone()).collect();
        assert_eq!(covered, Vec::from_iter(0..line.bytes.len()));
    }
}

#[test]
fn no_password_is_shown_or_saved() {
    for config in every_reader() {
        for fault in [Fault::Echo, Fault::NoisyCable] {
            let rig = Rig::stocked(config.clone()).with(fault);
            let mut reader = rig.connect();
            let choice = Choice::Listed {
                epc: Epc::new(&rig.sim().tags()[0].epc()).unwrap(),
                tid: Vec::new(),
            };
            let words = (0..4).map(|at| ((Bank::Reserved, at), 0x5EC7)).collect();
            let job = async |tag: &mut Tag| {
                tag.write(&words, Method::Words).await;
                let _ = tag.dump(false).await;
                tag.kill(Password(0x5EC7_5EC7)).await
            };
            let outcome = block_on(with_tag(
                reader.as_mut(),
                &choice,
                Password::ZERO,
                &Watch::default(),
                job,
            ));
            let dialect = reader.info().dialect;
            let lines = lines(&rig, dialect);
            assert!(
                Capture::write(dialect, Timestamp(0), &lines, false).contains("5EC75EC7"),
                "{config:?} {fault:?} {outcome:?}"
            );
            let file = Capture::write(dialect, Timestamp(0), &lines, true);
            assert!(!file.contains("5EC7"), "{config:?} {fault:?}");
            let frames =
                |lines: &[Line]| lines.iter().filter(|line| line.skipped.is_none()).count();
            assert_eq!(
                frames(&Capture::open(file.as_bytes()).unwrap().lines),
                frames(&lines)
            );
            for line in &lines {
                let explanation = line.explain(dialect);
                let shown = line.hex(0..line.bytes.len(), &explanation.fields);
                assert!(!shown.contains("5E C7"));
                assert!(!explanation.meaning.contains(&0x5EC7_5EC7.to_string()));
            }
        }
    }
}

#[test]
fn all_that_the_drivers_say_and_hear_has_a_meaning() {
    for config in every_reader() {
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        block_on(Configuration::read(reader.as_mut())).unwrap();
        inventory(reader.as_mut(), &Default::default(), 1);
        let dialect = reader.info().dialect;
        for line in lines(&rig, dialect)
            .iter()
            .filter(|line| line.skipped.is_none())
        {
            let meaning = line.explain(dialect).meaning;
            assert!(
                !meaning.contains("nknown") && !meaning.contains("not understood"),
                "{meaning} {line:?}"
            );
        }
    }
}

#[test]
fn a_capture_replays_to_the_same_table() {
    for config in every_reader() {
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        rig.fault(Fault::NoisyCable, true);
        let mut live = Tally::default();
        for read in inventory(reader.as_mut(), &Default::default(), 2).reads {
            live.record(read, Timestamp(0));
        }
        let dialect = reader.info().dialect;
        let file = Capture::write(dialect, Timestamp(0), &lines(&rig, dialect), true);
        let capture = Capture::open(file.as_bytes()).unwrap();
        let table = |rows: &[Row]| {
            rows.iter()
                .map(|row| (row.latest.clone(), row.reads))
                .collect::<Vec<_>>()
        };
        assert_eq!(table(capture.replay().rows()), table(live.rows()));
        assert_eq!(capture.warning, None);
    }
}

#[test]
fn the_version_1_capture_opens_and_a_cut_off_one_gives_what_it_holds() {
    let file = include_bytes!("../samples/capture-v1.jsonl");
    for (len, lines, whole) in [(file.len(), 3, true), (file.len() - 9, 2, false)] {
        let capture = Capture::open(&file[..len]).unwrap();
        assert_eq!(capture.lines.len(), lines);
        assert_eq!(capture.warning.is_none(), whole);
        let tally = capture.replay();
        assert_eq!(
            tally.rows()[0].latest.epc.to_string(),
            "30751FEB705C5904E3D50D70"
        );
        assert_eq!(
            tally.rows()[0].first_seen.to_string(),
            "2026-12-20T10:00:00.031Z"
        );
    }
}

/// Each of these opcodes gets one warning, and a harmless frame before it none.
fn assert_only_these_ask(dialect: &dyn Dialect, risky: &[u8]) {
    let harmless = dialect.probe(None);
    assert_eq!(console::warnings(dialect, &harmless), [""; 0]);
    for &opcode in risky {
        let frames = [harmless.clone(), dialect.wrap(None, opcode, &[0]).unwrap()].concat();
        assert_eq!(console::warnings(dialect, &frames).len(), 1, "{opcode:02X}");
    }
}

#[test]
fn risky_opcodes_ask_first() {
    assert_only_these_ask(&m100::BB, &[0x09, 0x1F, 0x49, 0x65, 0x82, 0x55]);
    assert_only_these_ask(&r600::A0, &[0xA0, 0xA4, 0x82, 0x83, 0x84, 0xB2]);
    assert_only_these_ask(&chainway::A5, &[0x30, 0x66, 0x1C, 0x86, 0x88, 0x8A]);
    assert!(dialects().all(|dialect| !console::warnings(dialect, &[1, 2]).is_empty()));
}

#[test]
fn a_raw_command_cannot_leave_the_radio_on() {
    let m100 = Model::M100Bb;
    let chainway = Model::ChainwayA5;
    // An endless inventory and the carrier, of each.
    for (model, opcode, data) in [
        (m100, 0x27, &[0x22, 0xFF, 0xFF][..]),
        (m100, 0xB0, &[0xFF]),
        (chainway, 0x82, &[0, 0]),
        (chainway, 0x24, &[1]),
    ] {
        let rig = Rig::new(Config::new(model), Vec::new());
        let mut reader = rig.connect();
        let frame = reader.info().dialect.wrap(None, opcode, data).unwrap();
        let seen = rig.clone();
        let watch = Watch::new(move |_, _| assert!(seen.is_transmitting()));
        block_on(console::send(
            reader.as_mut(),
            &Undo::default(),
            &watch,
            &frame,
        ))
        .unwrap();
        assert!(!rig.is_transmitting(), "{model:?} {opcode:02X}");
    }
}

//! The reader check, and the files that owners of real readers have sent in.

use std::{fs, path::Path};

use backscatter_core::{
    console::{
        Capture,
        reader_check::{ReaderCheck, Response},
    },
    files::FileError,
    gen2::Bank,
    units::Timestamp,
};
use backscatter_sim::{Chip, Config, Fault, Model};

use crate::{bench::*, rig::*};

const SAMPLE: &str = include_str!("../samples/reader-check-v1.jsonl");

fn run(bench: &mut Bench, writes: bool) -> ReaderCheck {
    let spare = writes.then_some(&bench.choice);
    block_on(ReaderCheck::run(
        bench.reader.as_mut(),
        &bench.watch,
        Timestamp(0),
        spare,
    ))
}

fn commands_with(check: &ReaderCheck, response: Response) -> Vec<&str> {
    let attempts = check
        .results
        .attempts
        .iter()
        .filter(|attempt| attempt.response == response);
    attempts.map(|attempt| attempt.command.as_str()).collect()
}

/// What a file holds against today's decoders.
fn regressions(file: &[u8]) -> Vec<String> {
    let check = ReaderCheck::open(file).unwrap();
    let undecoded = check
        .undecoded()
        .map(|line| format!("not understood: {}", hex::encode_upper(&line.bytes)));
    let mut complaints: Vec<_> = undecoded.collect();
    if check.decode_tags() != check.results.tags {
        complaints.push(format!("the tags now decode as {:#?}", check.decode_tags()));
    }
    complaints
}

#[test]
fn every_file_that_was_sent_in_still_decodes_as_it_should() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reader-checks");
    let paths: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!paths.is_empty());
    for path in paths {
        assert_eq!(
            regressions(&fs::read(&path).unwrap()),
            [""; 0],
            "{}",
            path.display()
        );
    }
}

#[test]
fn a_file_shows_a_frame_that_is_not_understood_and_a_tag_that_is_misread() {
    assert_eq!(regressions(SAMPLE.as_bytes()), [""; 0]);
    // The firmware version, with a byte too many.
    let unknown_frame = format!("{SAMPLE}{{\"ms\":9000.0,\"rx\":\"A0060172010900DD\"}}\n");
    assert_eq!(
        regressions(unknown_frame.as_bytes()),
        ["not understood: A0060172010900DD"]
    );
    let other_epc = SAMPLE.replacen("\"epc\":\"AAAA0000\"", "\"epc\":\"AAAA0001\"", 1);
    assert!(regressions(other_epc.as_bytes())[0].starts_with("the tags now decode"));
}

#[test]
fn a_file_that_is_no_whole_check_is_refused() {
    let error = |file: &str| ReaderCheck::open(file.as_bytes()).err().unwrap();
    assert_eq!(
        error(include_str!("../samples/capture-v1.jsonl")),
        FileError::OtherKind("reader check")
    );
    assert!(matches!(
        error(&SAMPLE[..SAMPLE.len() - 200]),
        FileError::Damaged { .. }
    ));
    let newer = SAMPLE.replacen("\"version\":1}", "\"version\":2}", 1);
    assert!(matches!(error(&newer), FileError::Newer { version: 2, .. }));
}

#[test]
fn it_changes_nothing_and_its_file_opens_as_a_capture() {
    for config in every_reader() {
        for (chip, writes) in [
            (Chip::Higgs4, false),
            (Chip::Higgs4, true),
            (Chip::MonzaR6, true),
        ] {
            let mut bench = Bench::real(config.clone(), chip);
            let before = bench.rig.sim().tags().to_vec();
            let check = run(&mut bench, writes);
            let answered = commands_with(&check, Response::Answered);
            let writes_made = answered
                .iter()
                .filter(|command| command.starts_with("Write"))
                .count();
            assert_eq!(
                writes_made,
                if writes { 2 } else { 0 },
                "{config:?}: {:?}",
                check.results
            );
            assert!(check.results.is_complete && !check.results.has_left_a_change);

            for (index, tag) in before.iter().enumerate() {
                assert_eq!(bench.other(index).memory, tag.memory);
            }
            assert!(!bench.rig.is_transmitting());
            assert_eq!(bench.rig.sim().flash_writes(), 0);
            let file = check.to_file();
            assert_eq!(regressions(file.as_bytes()), [""; 0], "{config:?}");
            assert_eq!(Capture::open(file.as_bytes()).unwrap().warning, None);
        }
    }
}

#[test]
fn it_tells_a_refusal_from_silence() {
    let d100 = run(&mut Bench::real(quirky(Model::R600), Chip::Higgs4), false);
    assert_eq!(
        commands_with(&d100, Response::Ignored),
        ["Get power of 8 ports", "Get temperature", "Get FastTID"]
    );

    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::Higgs4);
    bench.rig.fault(Fault::OlderFirmware, true);
    assert_eq!(
        commands_with(&run(&mut bench, false), Response::Refused),
        ["Get Select"]
    );
}

#[test]
fn its_file_holds_no_password_from_earlier_work() {
    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::Higgs4);
    bench.write(Bank::Reserved, 2, &SECRET.words());
    assert!(!run(&mut bench, true).to_file().contains("12345678"));
}

#[test]
fn a_spare_tag_that_cannot_be_written_back_is_reported() {
    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::Higgs4);
    bench.rig.sim().tags_mut()[0].memory[USER][0] = 0xFFFF;
    bench.rig.fault(Fault::TornWrites, true);
    let results = run(&mut bench, true).results;
    assert_ne!(bench.tag().memory[USER][0], 0xFFFF);
    assert!(results.has_left_a_change);
    assert_eq!(
        results.attempts.last().unwrap().command,
        "Write it back to FFFF"
    );
}

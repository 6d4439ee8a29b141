//! What is peculiar to a Mercury module: its region, its streams, its bootloader and its supply.

use std::{collections::HashSet, time::Duration};

use backscatter_core::{
    console::{self, decode_paste},
    families::{Dialect, mercury::*},
    gen2::{Area, Bank, LockAction, Session, Target},
    jobs::{
        configure::{Configuration, Outcome},
        health, instruments,
        profile::Profile,
        undo::Undo,
        watch::Watch,
    },
    link::{Framer, Piece, Port, Quiet},
    reader::{Event, Mode, Persistence, Reader, Run, Value},
    units::Timestamp,
};
use backscatter_sim::{Chip, Config, Fault, Model, stock};

use crate::{bench::*, diagnostics::settings, firmware::apply, rig::*};

const THINGMAGICS: [Model; 3] = [Model::MercuryNano, Model::MercuryM6e, Model::MercuryM7e];
const STREAM: u8 = 0x2F;
const TIMED_INVENTORY: u8 = 0x22;
const SET_REGION: u8 = 0x97;

/// Bit by bit, as the specification has it.
fn sealed(checked: &[u8]) -> Vec<u8> {
    let bits = checked
        .iter()
        .flat_map(|byte| (0..8).rev().map(move |bit| u16::from(byte >> bit & 1)));
    let crc = bits.fold(0xFFFF_u16, |register, bit| {
        (register << 1 | bit) ^ (0x1021 * (register >> 15))
    });
    [&[0xFF], checked, &crc.to_be_bytes()].concat()
}

/// `head` is the opcode, and in a reply the status too.
pub fn reply(head: &str, data: &str) -> Vec<u8> {
    let data = bytes(data);
    sealed(&[vec![data.len() as u8], bytes(head), data].concat())
}

fn modules() -> impl Iterator<Item = Config> {
    let models = Model::ALL
        .iter()
        .copied()
        .filter(|&model| is_mercury(model));
    models.flat_map(|model| [Config::new(model), quirky(model), contrary(model)])
}

fn run(reader: &mut dyn Reader, mode: Mode, seconds: u64) -> Seen {
    inventory(reader, &options(|options| options.mode = mode), seconds)
}

fn distinct_tags(seen: &Seen) -> usize {
    HashSet::<_>::from_iter(seen.reads.iter().map(|read| read.epc)).len()
}

/// Each trouble and the error, with their remedies.
fn complaints(seen: &Seen) -> Vec<String> {
    let trouble = |event: &Event| match event {
        Event::Trouble(refusal) => format!("{refusal} {}", refusal.remedy),
        other => format!("{other:?}"),
    };
    let error = seen
        .error
        .iter()
        .map(|error| format!("{error} {}", error.remedy()));
    seen.others.iter().map(trouble).chain(error).collect()
}

#[test]
fn the_crc_has_the_specifications_test_values() {
    assert_eq!(M6E.wrap(None, 0x03, &[]).unwrap(), bytes("FF 00 03 1D0C"));
    assert_eq!(
        M6E.wrap(None, 0x93, &[0, 5]).unwrap(),
        bytes("FF 02 93 0005 517D")
    );
    assert_eq!(reply("22 0400", ""), bytes("FF 00 22 0400 84E0"));
    assert!(sealed(b"123456789").ends_with(&[0xA6, 0x9D]));
}

#[test]
fn a_reply_that_starts_like_a_whole_request_is_still_a_reply() {
    // Its last two bytes of data are the CRC of all before them.
    let mut frame = sealed(&bytes("04 28 0000 0012"));
    frame = sealed(&frame[1..]);
    let mut framer = Framer::new(&M6E);
    framer.push(&frame[..9]);
    assert_eq!(framer.next_piece(), None);
    framer.push(&frame[9..]);
    assert_eq!(framer.next_piece(), Some(Piece::Frame(&frame)));

    framer.push(&frame[..9]);
    framer.line_is(Quiet::Briefly);
    assert_eq!(framer.next_piece(), Some(Piece::Frame(&frame[..9])));
}

#[test]
fn a_thingmagic_is_given_no_region_but_the_users() {
    for model in THINGMAGICS {
        let rig = Rig::from_the_factory(Config::new(model), stock(12, 1));
        let mut reader = rig.connect();
        assert_eq!(reader.info().unset_setting, Some("region"));
        assert!(complaints(&run(reader.as_mut(), Mode::Live, 1))[0].contains("no region"));
        let configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
        assert_eq!(configuration.shown("region").unwrap(), "Not set");
        assert!(
            !Profile::of(&configuration, "Mercury", "")
                .to_json()
                .contains("region")
        );
        assert_eq!(rig.count_requests(SET_REGION), 0);

        let europe = Value::Code(0x08);
        assert_eq!(
            apply(
                reader.as_mut(),
                "region",
                europe,
                Persistence::UntilPowerOff
            ),
            Outcome::Confirmed
        );
        assert_eq!(reader.info().unset_setting, None);
        let seen = run(reader.as_mut(), Mode::Live, 1);
        assert_eq!(distinct_tags(&seen), 12);
        assert!(
            seen.reads
                .iter()
                .all(|read| (865_000..868_000).contains(&read.frequency.unwrap().0))
        );
        assert_eq!(rig.sim().flash_writes(), 0);
    }
}

#[test]
fn a_region_has_its_own_makers_name() {
    let name = |dialect: &dyn Dialect| dialect.meaning(&reply("67 0000", "0D")).unwrap();
    assert_eq!(name(&M6E), "North America 2");
    assert_eq!(name(&SILION_EX10), "Hong Kong");
    assert_eq!(name(&OTHER), "region 0D");
}

#[test]
fn a_module_that_was_left_in_its_bootloader_or_streaming_reads_at_once() {
    for config in modules() {
        for fault in [Fault::Bootloader, Fault::LeftStreaming] {
            let rig = Rig::stocked(config.clone()).with(fault);
            let mut reader = rig.connect();
            assert!(!rig.is_transmitting());
            let seen = run(reader.as_mut(), Mode::Live, 1);
            assert_eq!(complaints(&seen), [""; 0], "{config:?} {fault:?}");
            assert_eq!(distinct_tags(&seen), 12);
        }
    }
}

#[test]
fn it_streams_where_it_can_and_otherwise_falls_back_to_timed_cycles() {
    for config in modules() {
        for is_older in [false, true] {
            let rig = Rig::stocked(config.clone());
            rig.fault(Fault::OlderFirmware, is_older);
            let mut reader = rig.connect();
            let before = settings(reader.as_mut());
            let seen = run(reader.as_mut(), Mode::Live, 3);
            assert_eq!(complaints(&seen), [""; 0], "{config:?}");
            assert_eq!(distinct_tags(&seen), 12);
            assert!(seen.reads.iter().all(|read| read.antenna == 1));
            assert!(
                seen.reads
                    .iter()
                    .map(|read| usize::from(read.count))
                    .sum::<usize>()
                    > 300
            );
            assert_eq!(
                rig.count_requests(TIMED_INVENTORY) > 0,
                is_older,
                "{config:?}"
            );
            assert_eq!(settings(reader.as_mut()), before);
        }
    }
}

#[test]
fn every_read_has_its_phase_and_frequency() {
    for config in modules() {
        let turn = if is_thingmagic(config.model) {
            180.0
        } else {
            360.0
        };
        for mode in [Mode::Live, Mode::Buffered] {
            let reads = run(Rig::stocked(config.clone()).connect().as_mut(), mode, 2).reads;
            let phases: Vec<_> = reads
                .iter()
                .map(|read| read.phase.unwrap().degrees())
                .collect();
            let highest = phases.iter().copied().fold(0.0, f64::max);
            assert!(
                (0.8 * turn..turn).contains(&highest),
                "{config:?}: {highest}"
            );
            assert!(
                reads
                    .iter()
                    .all(|read| (902_000..928_000).contains(&read.frequency.unwrap().0))
            );
        }
    }
}

#[test]
fn heat_and_a_poor_antenna_are_named_once_with_their_remedies() {
    let faults = [
        (Fault::Overheating, ["overheating", "Lower the power"]),
        (
            Fault::DetunedAntenna,
            ["too much power back", "Check the antenna"],
        ),
        (
            Fault::AntennaUnplugged,
            ["too much power back", "its cable"],
        ),
    ];
    for config in modules() {
        for (fault, words) in faults {
            for mode in [Mode::Live, Mode::Buffered] {
                let rig = Rig::stocked(config.clone()).with(fault);
                let seen = run(rig.connect().as_mut(), mode, 3);
                let said = complaints(&seen);
                let is_named = said.len() == 1 && words.iter().all(|word| said[0].contains(word));
                assert!(is_named, "{config:?} {fault:?} {mode:?}: {said:?}");
                // Any status ends a Silion's stream.
                assert_eq!(
                    seen.error.is_some(),
                    mode == Mode::Live && !is_thingmagic(config.model)
                );
                assert!(!rig.is_transmitting());
            }
        }
    }
}

#[test]
fn a_brown_out_is_named_with_its_remedy_and_less_power_ends_it() {
    for config in modules() {
        for mode in [Mode::Live, Mode::Buffered] {
            let rig = Rig::stocked(config.clone()).with(Fault::BrownOut);
            let mut reader = rig.connect();
            let seen = run(reader.as_mut(), mode, 30);
            let error = seen
                .error
                .as_ref()
                .unwrap_or_else(|| panic!("{config:?} {mode:?}"));
            assert!(
                error.to_string().contains("brown-out") && error.remedy().contains("22 dBm"),
                "{config:?}: {error}"
            );
            assert!(!reader.may_be_transmitting());

            apply(
                reader.as_mut(),
                "power_dbm",
                Value::Number(20.0),
                Persistence::UntilPowerOff,
            );
            let seen = run(reader.as_mut(), mode, 2);
            assert_eq!(complaints(&seen), [""; 0], "{config:?} {mode:?}");
            assert_eq!(distinct_tags(&seen), 12);
        }
    }
}

#[test]
fn the_brown_outs_of_a_stopped_run_do_not_count_against_the_next() {
    for config in modules() {
        for polls in 0..8 {
            let rig = Rig::stocked(config.clone()).with(Fault::BrownOut);
            let mut reader = rig.connect();
            block_on(reader.start(&options(|_| {}), Run::UntilStopped, &mut drop)).unwrap();
            for _ in 0..polls {
                if block_on(reader.poll(&mut drop)).is_err() {
                    break;
                }
            }
            // Stopping may be what comes upon the latest restart.
            if let Err(error) = block_on(reader.stop(&mut drop)) {
                assert!(error.to_string().contains("brown-out"), "{error}");
            }
            assert!(!reader.may_be_transmitting());

            rig.fault(Fault::BrownOut, false);
            let seen = run(reader.as_mut(), Mode::Live, 4);
            assert_eq!(seen.error, None, "{config:?} after {polls}");
            assert_eq!(distinct_tags(&seen), 12, "{config:?} after {polls}");
        }
    }
}

#[test]
fn a_brown_out_that_costs_the_region_and_the_baud_rate_is_named_and_the_region_asked_for_again() {
    for config in [Config::new(Model::MercuryM7e), contrary(Model::MercuryNano)] {
        let rig = Rig::from_the_factory(config.clone(), stock(12, 1)).with(Fault::BrownOut);
        let mut reader = rig.connect();
        apply(
            reader.as_mut(),
            "baud",
            Value::Code(38_400),
            Persistence::UntilPowerOff,
        );
        apply(
            reader.as_mut(),
            "region",
            Value::Code(0x08),
            Persistence::UntilPowerOff,
        );
        let said = complaints(&run(reader.as_mut(), Mode::Live, 30));
        assert!(
            said.last()
                .unwrap()
                .contains("brown-out, and needs its region"),
            "{config:?}: {said:?}"
        );
        assert_eq!(reader.info().baud, 115_200);
        assert_eq!(reader.info().unset_setting, Some("region"));
        assert_eq!(rig.count_requests(SET_REGION), 1);
    }
}

#[test]
fn a_brown_out_during_tag_access_is_not_blamed_on_the_tag() {
    for config in modules() {
        let mut bench = Bench::real(config.clone(), Chip::Higgs4);
        bench.rig.fault(Fault::BrownOut, true);
        let error = bench.write(Bank::User, 0, &[9]).unwrap();
        assert!(
            error.to_string().contains("brown-out"),
            "{config:?}: {error}"
        );
    }
}

#[test]
fn one_restart_is_reported_and_the_inventory_goes_on_with_its_options() {
    for config in modules() {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        let in_s1 = options(|options| options.session = Some((Session::S1, Target::A)));
        let mut seen = Seen::default();
        block_on(reader.start(&in_s1, Run::UntilStopped, &mut drop)).unwrap();
        let now = rig.now();
        rig.sim().restart(now);
        while rig.now() < now + Duration::from_secs(8) {
            block_on(reader.poll(&mut |event| seen.take(event))).unwrap();
        }
        let said = complaints(&seen);
        // A Silion that starts its application by itself gives no sign.
        let signs = usize::from(config.quirks || is_thingmagic(config.model));
        assert!(
            said.len() == signs && said.iter().all(|said| said.contains("brown-out")),
            "{config:?}: {said:?}"
        );
        // In session S0 there would be thousands.
        assert!(
            (12..120).contains(&seen.reads.len()),
            "{config:?}: {}",
            seen.reads.len()
        );
    }
}

#[test]
fn the_health_check_passes_on_what_the_module_warns_of() {
    let rig = Rig::stocked(Config::new(Model::MercuryM7e)).with(Fault::DetunedAntenna);
    let (undo, watch) = (Undo::default(), Watch::default());
    let report = block_on(health::check(
        rig.connect().as_mut(),
        &undo,
        &watch,
        Timestamp(0),
    ))
    .unwrap()
    .unwrap();
    assert!(
        report.findings[0]
            .measured
            .contains("too much power back (code 0x0505)")
    );
}

#[test]
fn a_nano_whose_buffer_runs_full_says_so_and_hands_over_what_it_has() {
    let rig = Rig::new(Config::new(Model::MercuryNano), stock(80, 1));
    let seen = run(rig.connect().as_mut(), Mode::Buffered, 5);
    assert!(complaints(&seen)[0].contains("buffer ran full"));
    assert_eq!(distinct_tags(&seen), 80);
}

#[test]
fn a_rest_between_cycles_is_sent_with_the_stream() {
    let rig = Rig::stocked(Config::new(Model::MercuryNano));
    let mut reader = rig.connect();
    let without = run(reader.as_mut(), Mode::Live, 10).reads.len();
    apply(
        reader.as_mut(),
        "rest_ms",
        Value::Number(750.0),
        Persistence::Saved,
    );
    let with = run(reader.as_mut(), Mode::Live, 10).reads.len();
    assert!(
        (without / 5..without / 3).contains(&with),
        "{with} of {without}"
    );
    assert_eq!(rig.sim().flash_writes(), 0);
}

#[test]
fn a_stream_at_921600_baud_loses_no_read() {
    let mut config = Config::new(Model::MercuryM7e);
    config.baud = 921_600;
    config.rate = Some(2000);
    let rig = Rig::new(config, stock(500, 1));
    let seen = run(rig.connect().as_mut(), Mode::Live, 10);
    let sent: u32 = rig.sim().tags().iter().map(|tag| tag.reads_sent).sum();
    assert!(sent > 19_000);
    assert_eq!(seen.reads.len(), sent as usize);
    // A stop on connecting, the start and its stop: the stream was never begun anew.
    assert_eq!(rig.count_requests(STREAM), 3);
}

#[test]
fn a_value_that_a_restart_has_dropped_is_no_longer_offered_for_saving() {
    let rig = Rig::stocked(Config::new(Model::MercuryM6e));
    let mut reader = rig.connect();
    let mut configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
    let edits = [("power_dbm", Value::Number(19.0))].into();
    block_on(configuration.apply(reader.as_mut(), &edits, Persistence::UntilPowerOff));
    let mut is_unsaved_when_read = || {
        block_on(configuration.refresh(reader.as_mut())).unwrap();
        configuration.find("power_dbm").unwrap().0.is_unsaved()
    };
    assert!(is_unsaved_when_read());

    let now = rig.now();
    rig.sim().restart(now);
    assert!(!is_unsaved_when_read());
}

#[test]
fn only_saved_settings_survive_a_restart() {
    for model in [Model::MercuryM6e, Model::MercurySilion] {
        for (keep, after) in [
            (Persistence::UntilPowerOff, 30.0),
            (Persistence::Saved, 19.0),
        ] {
            let rig = Rig::stocked(quirky(model));
            let mut reader = rig.connect();
            apply(reader.as_mut(), "power_dbm", Value::Number(19.0), keep);
            let now = rig.now();
            rig.sim().power_cycle(now);
            let configuration = block_on(Configuration::read(rig.connect().as_mut())).unwrap();
            assert_eq!(
                configuration.value("power_dbm"),
                Some(&Value::Number(after))
            );
        }
    }
}

#[test]
fn firmware_that_cannot_save_says_that_the_value_is_not_saved() {
    let mut reader = Rig::stocked(Config::new(Model::MercuryNano))
        .with(Fault::OlderFirmware)
        .connect();
    let outcome = apply(
        reader.as_mut(),
        "power_dbm",
        Value::Number(19.0),
        Persistence::Saved,
    );
    assert!(
        matches!(outcome, Outcome::Failed(error) if error.to_string().contains("refused to save"))
    );
}

#[test]
fn return_loss_is_measured_with_one_command_where_that_gives_it_all() {
    for (model, points, opcode, requests) in [
        (Model::MercuryM6e, [1; 4], [0x61, 0x06], 1),
        (Model::MercurySilion, [50, 50, 1, 1], [0xAA, 0x4D], 4),
    ] {
        let rig = Rig::stocked(Config::new(model));
        let (undo, watch) = (Undo::default(), Watch::default());
        let sweep = block_on(instruments::antenna_sweep(
            rig.connect().as_mut(),
            &undo,
            &watch,
            60,
        ))
        .unwrap();
        let ports = sweep.chunk_by(|one, next| one.antenna == next.antenna);
        assert_eq!(Vec::from_iter(ports.map(<[_]>::len)), points);
        assert!(sweep[0].return_loss.as_ref().is_ok_and(|&db| db >= 20));
        assert_eq!(
            rig.sim()
                .requests()
                .filter(|sent| sent[2..4] == opcode)
                .count(),
            requests
        );
    }
}

#[test]
fn a_silion_is_not_asked_to_lock_without_a_password() {
    let mut bench = Bench::real(Config::new(Model::MercurySilion), Chip::Higgs4);
    let error = bench.lock(Area::Epc, LockAction::Permalock).unwrap_err();
    assert!(error.to_string().contains("access password"), "{error}");
    assert!(!bench.rig.sim().requests().any(is_lock));
}

#[test]
fn the_requests_are_those_of_the_specification() {
    let has_sent = |rig: &Rig, expected: Vec<u8>| rig.sim().requests().any(|sent| sent == expected);
    for (model, timed) in [
        (Model::MercuryNano, "00 0013 00C8"),
        (Model::MercuryM7e, "10 0013 00C8 00FF"),
        (Model::MercurySilion, "00 0000 00C8"),
    ] {
        let rig = Rig::stocked(Config::new(model));
        let mut reader = rig.connect();
        run(reader.as_mut(), Mode::Buffered, 1);
        run(reader.as_mut(), Mode::Live, 1);
        assert!(has_sent(&rig, reply("22", timed)), "{model:?}");
        let (start, stop) = match model {
            Model::MercurySilion => (
                reply("AA", "4D6F64756C6574656368 AA48 00FF 00 8003 74 BB"),
                "FF0EAA4D6F64756C6574656368AA49F3BB0391",
            ),
            _ => (
                reply("2F", "0000 01 22 0000 05 07 22 10 001B 00FA 00FF"),
                "FF032F0000025E86",
            ),
        };
        assert!(
            has_sent(&rig, start) && has_sent(&rig, bytes(stop)),
            "{model:?}"
        );
    }
}

#[test]
fn risky_requests_ask_first() {
    let asks = |opcode, data| !console::warnings(&M6E, &reply(opcode, data)).is_empty();
    for opcode in [
        "01", "02", "07", "08", "09", "0A", "0D", "0F", "9E", "23", "24", "25", "26",
    ] {
        assert!(asks(opcode, "00"), "{opcode}");
    }
    assert!(asks("9D", "05 01 01") && !asks("9D", "01 01 01"));
    assert!(asks("9A", "01 1B 00") && asks("9A", "01 03 01") && !asks("9A", "01 0C 00"));
    assert!(asks("98", "03") && !asks("98", "00"));
    assert!(asks("AA", "4D6F64756C6574656368 AA40 AB 01 96 BB"));
    // An inventory can carry a write for every tag that it finds.
    assert!(asks("22", "00 0017 0032 01 0A 24 0000 00 00000000 03 1234"));
    assert!(!asks("22", "00 0017 0032 01 09 28 0000 00 02 00000000 06"));
}

#[test]
fn passwords_that_an_inventory_reads_along_are_hidden() {
    let request = reply("22", "00 0017 0032 01 09 28 07D0 00 00 00000000 02");
    let records = reply(
        "29 0000",
        "0080 00 01 0020 5EC75EC7 0040 1000 AAAA0000 1234",
    );
    let (dialect, lines) = decode_paste(&hex::encode([request, records].concat())).unwrap();
    let explanation = lines[1].explain(dialect);
    assert!(explanation.meaning.contains("tag AAAA0000"));
    assert!(
        !lines[1]
            .hex(0..lines[1].bytes.len(), &explanation.fields)
            .contains("5E C7")
    );
}

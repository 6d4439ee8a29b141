//! What is peculiar to a UHFReader: its generations, its auto-read mode and its flash.

use std::{collections::HashSet, time::Duration};

use backscatter_core::{
    console,
    families::{Dialect, uhfreader::*},
    gen2::{Bank, Mask},
    jobs::{
        access::AccessError,
        configure::{Configuration, Outcome},
        instruments,
        profile::Profile,
        stocktake::Stocktake,
        undo::Undo,
        watch::Watch,
    },
    link::Port,
    reader::{Event, Occasion, Persistence, Reader, ReaderError, Value},
    units::Timestamp,
};
use backscatter_sim::{Chip, Config, Fault, Model, Tag};

use crate::{bench::*, firmware::apply, rig::*};

const GENERATIONS: [Model; 3] = [Model::UhfReader18, Model::UhfReader188, Model::UhfReader288];

/// Puts the length before the address and what follows it, and the CRC after.
pub fn frame(from_the_address: &str) -> Vec<u8> {
    let mut frame = bytes(from_the_address);
    frame.insert(0, frame.len() as u8 + 2);
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_MCRF4XX).checksum(&frame);
    [frame, crc.to_le_bytes().into()].concat()
}

fn readers() -> impl Iterator<Item = Config> {
    GENERATIONS
        .into_iter()
        .flat_map(|model| [Config::new(model), quirky(model), contrary(model)])
}

fn distinct_tags(reader: &mut dyn Reader) -> usize {
    let seen = inventory(reader, &Default::default(), 2);
    assert_eq!(seen.error, None);
    HashSet::<_>::from_iter(seen.reads.iter().map(|read| read.epc)).len()
}

fn follow_advice(reader: &mut dyn Reader) -> Result<(), ReaderError> {
    let action = reader.info().advisory.unwrap().action;
    assert!(action.question.is_some());
    block_on(reader.perform(action))
}

/// Has the simulator take a request from another program.
fn preset(rig: &Rig, request: &str) {
    let now = rig.now();
    rig.sim().receive(now, 57_600, &frame(request));
    rig.pass(Duration::from_millis(200));
}

#[test]
fn a_reader_in_auto_read_mode_lists_its_tags_and_is_left_as_it_is() {
    for config in readers() {
        let rig = Rig::stocked(config.clone()).with(Fault::AutoRead);
        let mut reader = rig.connect();
        assert!(rig.now() < Duration::from_secs(2), "{config:?}");
        assert_eq!(distinct_tags(reader.as_mut()), 12, "{config:?}");
        assert!(block_on(Configuration::read(reader.as_mut())).is_ok());

        assert!(rig.is_transmitting() && reader.may_be_transmitting());
        assert_eq!(reader.info().advisory.unwrap().occasion, Occasion::Stopping);
        assert_eq!(rig.sim().flash_writes(), 0);
    }
}

#[test]
fn auto_read_mode_is_left_only_when_asked_and_can_be_put_back() {
    for config in readers() {
        let mut bench = Bench::real(config.clone(), Chip::Higgs4);
        bench.rig.fault(Fault::AutoRead, true);
        bench.reader = bench.rig.connect();
        let error = bench.write(Bank::User, 0, &[9]).unwrap();
        assert!(error.to_string().contains("auto-read"), "{error}");

        assert_eq!(follow_advice(bench.reader.as_mut()), Ok(()), "{config:?}");
        assert!(!bench.rig.is_transmitting() && !bench.reader.may_be_transmitting());
        assert_eq!(bench.write(Bank::User, 0, &[9]), None, "{config:?}");

        assert_eq!(
            bench.reader.info().advisory.unwrap().occasion,
            Occasion::Leaving
        );
        assert_eq!(follow_advice(bench.reader.as_mut()), Ok(()));
        assert!(bench.rig.is_transmitting() && bench.reader.may_be_transmitting());
        assert_eq!(bench.rig.sim().flash_writes(), 2);
    }
}

#[test]
fn a_change_of_mode_keeps_the_other_bytes_and_a_trigger_comes_back_as_one() {
    let rig = Rig::stocked(Config::new(Model::UhfReader18));
    preset(&rig, "00 35 02 06 05 02 06 03");
    let mut reader = rig.connect();
    follow_advice(reader.as_mut()).unwrap();
    follow_advice(reader.as_mut()).unwrap();
    let changes: Vec<_> = rig
        .sim()
        .requests()
        .filter(|sent| sent[2] == 0x35)
        .map(Vec::from)
        .collect();
    assert_eq!(
        changes[1..],
        [
            frame("00 35 00 06 05 02 06 03"),
            frame("00 35 02 06 05 02 06 03")
        ]
    );
}

#[test]
fn memory_that_is_sent_in_place_of_an_epc_is_not_listed_as_one() {
    // Six TID words to the serial port, and then EPCs to the Wiegand output.
    for (work_mode, advice) in [
        ("01 02 02 00 06 00", "in place of EPCs"),
        ("01 00 04 02 06 00", "Wiegand"),
    ] {
        let rig = Rig::stocked(Config::new(Model::UhfReader18));
        preset(&rig, &format!("00 35 {work_mode}"));
        let mut reader = rig.connect();
        assert_eq!(distinct_tags(reader.as_mut()), 0);
        assert!(reader.info().advisory.unwrap().text.contains(advice));
    }
}

#[test]
fn what_is_sent_by_hand_cannot_leave_the_radio_on_unnoticed() {
    let send = |request: &str| {
        let rig = Rig::new(quirky(Model::UhfReader288), Vec::new());
        let mut reader = rig.connect();
        let (undo, watch) = (Undo::default(), Watch::default());
        block_on(console::send(
            reader.as_mut(),
            &undo,
            &watch,
            &frame(request),
        ))
        .unwrap();
        (rig.is_transmitting(), reader.may_be_transmitting())
    };
    assert_eq!(send("00 50 00"), (false, false));
    assert_eq!(send("00 76 01"), (true, true));
}

#[test]
fn a_188_that_gives_the_information_of_an_18_is_found_out_by_its_inventory() {
    let rig = Rig::stocked(Config::new(Model::UhfReader188)).with(Fault::OlderFirmware);
    let mut reader = rig.connect();
    assert_eq!(reader.info().dialect.name(), "18");
    assert_eq!(distinct_tags(reader.as_mut()), 12);
    assert_eq!(reader.info().dialect.name(), "188");
}

#[test]
fn an_18_is_never_sent_what_it_would_take_for_a_request_for_tids() {
    let rig = Rig::stocked(Config::new(Model::UhfReader18));
    let mut reader = rig.connect();
    distinct_tags(reader.as_mut());
    let in_s2 = options(|options| {
        options.session = Some((
            backscatter_core::gen2::Session::S2,
            backscatter_core::gen2::Target::A,
        ))
    });
    assert!(matches!(
        inventory(reader.as_mut(), &in_s2, 1).error,
        Some(ReaderError::Unsupported(_))
    ));
    assert!(
        rig.sim()
            .requests()
            .all(|sent| sent[2] != 0x01 || sent.len() == 5)
    );
}

#[test]
fn reads_have_no_pc_and_their_level_is_marked_as_an_estimate() {
    for (model, mark) in GENERATIONS.into_iter().zip(["", "yes", "yes"]) {
        let rig = Rig::new(Config::new(model), vec![higgs(EPC, 1)]);
        let mut stock = Stocktake::default();
        for read in inventory(rig.connect().as_mut(), &Default::default(), 1).reads {
            assert!(read.is_gen2() && read.pc.is_none());
            assert_eq!(read.rssi.is_some(), read.rssi_raw.is_some());
            stock.record(read, Timestamp(0));
        }
        let csv = String::from_utf8(stock.export(&[0], &[]).to_csv()).unwrap();
        assert!(csv.contains(&format!("\n{EPC},,,")), "{csv}");
        assert!(
            csv.contains("urn:epc:id:sgtin:0614141.812345.6789,"),
            "{csv}"
        );
        let (header, row) = csv.split_once('\n').unwrap();
        let mut cells = header.split(',').zip(row.split(','));
        assert!(
            cells.any(|cell| cell == ("rssi_is_estimate", mark)),
            "{csv}"
        );
    }
}

#[test]
fn phase_and_frequency_come_where_the_firmware_has_them() {
    for is_older in [false, true] {
        let rig = Rig::stocked(Config::new(Model::UhfReader288));
        rig.fault(Fault::OlderFirmware, is_older);
        let mut reader = rig.connect();
        apply(
            reader.as_mut(),
            "phase",
            Value::Switch(true),
            Persistence::Saved,
        );
        let reads = inventory(reader.as_mut(), &Default::default(), 1).reads;
        assert!(!reads.is_empty());
        for read in reads {
            assert_eq!(
                read.phase.is_some_and(|phase| phase.degrees() < 180.0),
                !is_older
            );
            assert_eq!(
                read.frequency
                    .is_some_and(|khz| (902_750..=927_250).contains(&khz.0)),
                !is_older
            );
        }
    }
}

#[test]
fn a_record_with_a_tid_and_a_phase_decodes_by_the_specification() {
    let mut reads = Vec::new();
    let record = "D0 AAAA0000 E2801160200074CF085B0A0A 50 0400 0410 0DF732";
    GENERATION_288.overhear(&frame(&format!("00 01 03 04 01 {record}")), &mut |event| {
        reads.push(event)
    });
    let [Event::Tag(read)] = &reads[..] else {
        panic!("{reads:?}")
    };
    // 1024 steps of 0.087°.
    assert_eq!(
        read.to_string(),
        "tag AAAA0000 on antenna 3, about -49 dBm (RSSI byte 80), 915.25 MHz, phase 89.09°, TID \
         E2801160200074CF085B0A0A"
    );
}

#[test]
fn records_that_do_not_fill_their_frame_are_no_tags() {
    for (dialect, data) in [
        (&GENERATION_18, "02 02AAAA"),
        (&GENERATION_18, "01 03AAAAAA"),
        (&GENERATION_288, "01 01 02AAAA 50 00"),
    ] {
        let is_understood = dialect.overhear(&frame(&format!("00 01 01 {data}")), &mut |event| {
            panic!("{event:?}")
        });
        assert!(!is_understood, "{data}");
    }
}

#[test]
fn each_port_of_a_288_is_read_however_many_it_has() {
    for (ports, port) in [(4, 3), (8, 7), (16, 3), (16, 13)] {
        let mut config = Config::new(Model::UhfReader288);
        config.ports = ports;
        let mut tag = higgs(EPC, 1);
        tag.antennas = 1 << (port - 1);
        let mut reader = Rig::new(config, vec![tag]).connect();
        assert_eq!(block_on(reader.antenna_count()), Ok(ports));
        let reads = inventory(
            reader.as_mut(),
            &options(|options| options.antennas = vec![1, port]),
            1,
        )
        .reads;
        assert!(!reads.is_empty() && reads.iter().all(|read| read.antenna == port));
    }
}

#[test]
fn no_sweep_writes_flash() {
    for model in GENERATIONS {
        for is_older in [false, true] {
            let rig = Rig::stocked(Config::new(model));
            rig.fault(Fault::OlderFirmware, is_older);
            let mut reader = rig.connect();
            let (undo, watch) = (Undo::default(), Watch::default());
            let margins = block_on(instruments::margins(reader.as_mut(), &undo, &watch, |_| {}));
            let sweep = block_on(instruments::antenna_sweep(
                reader.as_mut(),
                &undo,
                &watch,
                60,
            ));
            let has_instruments = model == Model::UhfReader288 && !is_older;
            assert_eq!(margins.is_ok(), has_instruments, "{model:?} {margins:?}");
            assert_eq!(sweep.is_ok(), has_instruments, "{model:?} {sweep:?}");
            assert_eq!(rig.sim().flash_writes(), 0, "{model:?}");
        }
    }
}

#[test]
fn a_sweep_measures_an_empty_port_once() {
    let mut reader = Rig::stocked(Config::new(Model::UhfReader288)).connect();
    let (undo, watch) = (Undo::default(), Watch::default());
    let sweep = block_on(instruments::antenna_sweep(
        reader.as_mut(),
        &undo,
        &watch,
        60,
    ))
    .unwrap();
    let ports = sweep.chunk_by(|one, next| one.antenna == next.antenna);
    assert_eq!(Vec::from_iter(ports.map(<[_]>::len)), [50, 50, 1, 1]);
}

#[test]
fn an_epc_is_written_by_selection_and_never_with_the_command_for_any_tag() {
    for config in readers() {
        let mut bench = Bench::real(config, Chip::Higgs4);
        assert_eq!(bench.write_epc("CCCC0000").error, None);
        assert_eq!(bench.rig.count_requests(0x04), 0);
        assert_eq!(bench.other(1).epc(), bytes("AAAA0000"));
    }
}

#[test]
fn an_18_refuses_what_it_could_not_read_back() {
    let mut bench = Bench::real(Config::new(Model::UhfReader18), Chip::Higgs9);
    assert!(refusal(bench.write_epc(&"1111".repeat(16)).account()).contains("15 words"));
    // The bystander has the EPC AAAA0000.
    let error = bench.write_epc("AAAA00001111").error;
    assert_eq!(
        error,
        Some(AccessError::LookAlike("AAAA0000".parse().unwrap()))
    );
    assert_eq!(bench.tag().epc(), bytes(EPC));
}

#[test]
fn a_chip_without_a_serial_gets_a_caution_about_twins_that_cannot_be_seen() {
    let cautions = |tag: Tag| {
        let mut bench = Bench::of(Config::new(Model::UhfReader288), vec![tag]);
        bench.run(async |tag| tag.abilities().cautions().join(" "))
    };
    assert!(cautions(without_serial(EPC)).contains("two tags"));
    assert_eq!(cautions(higgs(EPC, 1)), "");
}

#[test]
fn a_desktop_reader_has_no_work_mode_and_is_never_sent_one() {
    let rig = Rig::stocked(Config::new(Model::UhfReader18)).with(Fault::OlderFirmware);
    let mut reader = rig.connect();
    let configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
    assert!(!configuration.find("work_mode").unwrap().0.is_offered());
    assert_eq!(
        apply(
            reader.as_mut(),
            "beeper",
            Value::Switch(false),
            Persistence::Saved
        ),
        Outcome::Confirmed
    );
    assert!(
        rig.sim()
            .requests()
            .all(|sent| sent[2] != 0x35 || sent.len() == 6)
    );

    let full = Rig::stocked(Config::new(Model::UhfReader18));
    let profile = Profile::of(
        &block_on(Configuration::read(full.connect().as_mut())).unwrap(),
        "UHFReader",
        "",
    );
    assert_eq!(
        profile
            .compare(&configuration, "UHFReader")
            .unwrap()
            .unknown,
        ["work_mode"]
    );
}

#[test]
fn the_requests_are_those_that_the_vendors_library_makes() {
    let rig = Rig::new(Config::new(Model::UhfReader288), Vec::new());
    let mut reader = rig.connect();
    inventory(reader.as_mut(), &Default::default(), 1);
    let impinj = Mask::parse(Bank::Tid, backscatter_core::units::BitAddress(0), "E280").unwrap();
    inventory(
        reader.as_mut(),
        &options(|options| options.filter = Some(impinj)),
        1,
    );
    apply(
        reader.as_mut(),
        "power_dbm",
        Value::Number(22.0),
        Persistence::UntilPowerOff,
    );
    apply(
        reader.as_mut(),
        "antennas",
        Value::Numbers(vec![2.0]),
        Persistence::UntilPowerOff,
    );
    for expected in [
        "04FF211995",
        "0900010400008003E347",
        "0F0001040002000010E2800080036C65",
        "05002F96323C",
        "05003F8206FF",
        "040094FF88",
    ] {
        assert!(
            rig.sim().requests().any(|sent| sent == bytes(expected)),
            "{expected}"
        );
    }

    let mut bench = Bench::of(
        Config::new(Model::UhfReader18),
        vec![higgs("E20000000000000000000001", 1)],
    );
    bench.run(async |_| ());
    let read_tid = bytes("18000206E20000000000000000000001020006000000003A3E");
    assert!(bench.rig.sim().requests().any(|sent| sent == read_tid));
}

#[test]
fn risky_requests_ask_first() {
    let asks =
        |dialect: &dyn Dialect, request| !console::warnings(dialect, &frame(request)).is_empty();
    for request in [
        "00 84",
        "00 26",
        "00 4B 00",
        "00 7C 04",
        "00 6A 00",
        "00 4D 00",
        "00 04 01 00000000 AAAA",
        "00 09 00000000",
        "00 0E",
        "00 3B",
        "00 66 02",
        "00 76 01",
    ] {
        assert!(asks(&GENERATION_288, request), "{request}");
    }
    assert!(!asks(&GENERATION_288, "00 66 01"));
    assert!(!asks(&GENERATION_18, "00 2F 14"));
    assert!(console::warnings(&GENERATION_288, &frame("00 35 80"))[0].contains("each generation"));
}

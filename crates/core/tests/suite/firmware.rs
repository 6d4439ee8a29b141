//! Firmware that departs from its manual, as its owners report.

use std::time::Duration;

use backscatter_core::{
    gen2::Bank,
    jobs::{
        configure::{Configuration, Edits, Outcome},
        inventory::one_round,
    },
    link::{Hints, Port},
    reader::{Feature, Persistence, Reader, Run, Value},
};
use backscatter_sim::{Chip, Config, Fault, Model, stock};

use crate::{bench::*, rig::*};

const UR4: Model = Model::ChainwayA5;

pub fn apply(
    reader: &mut dyn Reader,
    key: &'static str,
    value: Value,
    keep: Persistence,
) -> Outcome {
    let mut configuration = block_on(Configuration::read(reader)).unwrap();
    let edits = Edits::from([(key, value)]);
    block_on(configuration.apply(reader, &edits, keep))
        .remove(key)
        .unwrap()
}

fn with_ports(mut config: Config, ports: u8) -> Config {
    config.ports = ports;
    config
}

#[test]
fn connecting_stops_a_carrier_that_was_left_on() {
    for config in every_reader() {
        let rig = Rig::stocked(config.clone()).with(Fault::CarrierLeftOn);
        let reader = rig.connect();
        assert!(
            !rig.is_transmitting() && !reader.may_be_transmitting(),
            "{config:?}"
        );
    }
}

#[test]
fn a_board_that_restarts_when_its_port_opens_is_found_at_every_rate() {
    for model in FAMILIES {
        for baud in [
            9600, 19_200, 28_800, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600,
        ] {
            for restarts in [false, true] {
                let mut config = quirky(model);
                config.baud = baud;
                let rig = Rig::stocked(config);
                rig.fault(Fault::RestartsOnOpen, restarts);
                let found = rig
                    .try_connect(&Hints::default())
                    .map(|reader| reader.info().baud);
                assert_eq!(found, Ok(baud), "{model:?}, restarting: {restarts}");
            }
        }
    }
}

#[test]
fn a_single_round_ends_by_itself_on_a_ur4() {
    for config in [quirky(UR4), contrary(UR4)] {
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        let began = rig.now();
        let reads = block_on(one_round(reader.as_mut(), &Default::default())).unwrap();
        assert_eq!(reads.len(), 12);
        assert!(rig.now() - began < Duration::from_secs(1));
    }
}

#[test]
fn a_reader_that_counts_its_rounds_soon_stops_without_its_host_however_many_tags_there_are() {
    for model in FAMILIES {
        for tags in [0, 12, 300] {
            let rig = Rig::new(Config::new(model), stock(tags, 1));
            let mut reader = rig.connect();
            block_on(reader.start(&self_ending(model), Run::UntilStopped, &mut drop)).unwrap();
            while rig.now() < Duration::from_secs(10) {
                block_on(reader.poll(&mut drop)).unwrap();
            }
            rig.pass(Duration::from_secs(10));
            let now = rig.now();
            rig.sim().transmit(now, 115_200);
            assert!(!rig.is_transmitting(), "{model:?} with {tags} tags");
        }
    }
}

#[test]
fn a_ur4_takes_a_power_for_one_port_without_passing_it_down() {
    for keep in [Persistence::UntilPowerOff, Persistence::Saved] {
        let mut reader = Rig::stocked(quirky(UR4)).connect();
        let powers = Value::Numbers(vec![20.0, 30.0, 30.0, 25.0]);
        assert_eq!(
            apply(reader.as_mut(), "power_dbm", powers, keep),
            Outcome::Confirmed
        );
    }
}

#[test]
fn a_ur4_takes_a_dwell_time_and_names_its_regions_and_offers_no_qt() {
    let mut reader = Rig::stocked(quirky(UR4)).connect();
    let reader = reader.as_mut();
    let dwell = Value::Number(500.0);
    assert_eq!(
        apply(reader, "dwell_ms", dwell, Persistence::Saved),
        Outcome::Confirmed
    );

    apply(reader, "region", Value::Code(0x3C), Persistence::Saved);
    let configuration = block_on(Configuration::read(reader)).unwrap();
    assert_eq!(configuration.shown("region").unwrap(), "Brazil");
    assert!(!reader.info().capabilities.features.contains(&Feature::Qt));
}

#[test]
fn an_r600_that_gives_one_power_for_eight_ports_has_eight() {
    let mut reader = Rig::stocked(with_ports(quirky(Model::R600), 8)).connect();
    assert_eq!(block_on(reader.antenna_count()), Ok(8));
    let configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
    assert_eq!(configuration.value("power_dbm"), Some(&Value::Number(26.0)));
}

#[test]
fn an_r600_with_one_port_reads_on_it_and_learns_that_it_has_no_more() {
    for config in [quirky(Model::R600), contrary(Model::R600)] {
        let mut reader = Rig::stocked(with_ports(config, 1)).connect();
        let seen = inventory(
            reader.as_mut(),
            &options(|options| options.antennas = vec![1, 2]),
            1,
        );
        assert_eq!(seen.error, None);
        assert!(!seen.reads.is_empty());
        assert_eq!(block_on(reader.antenna_count()), Ok(1));
    }
}

#[test]
fn tag_masks_left_in_an_r600_are_shown_and_can_be_cleared() {
    for config in [Config::new(Model::R600), contrary(Model::R600)] {
        let rig = Rig::stocked(config).with(Fault::MasksLeftOn);
        let mut reader = rig.connect();
        assert_eq!(inventory(reader.as_mut(), &Default::default(), 1).reads, []);
        let shown = reader.info().standing_filter.unwrap();
        assert_eq!(shown.to_string(), "EPC starts with CAFEF00D");
        assert_eq!(block_on(reader.stored_filter()), Ok(Some(shown)));

        block_on(reader.clear_filter()).unwrap();
        assert_eq!(reader.info().standing_filter, None);
        assert!(
            !inventory(reader.as_mut(), &Default::default(), 1)
                .reads
                .is_empty()
        );
    }
}

#[test]
fn a_query_that_goes_unanswered_costs_only_its_own_feature() {
    let optional: [(Model, &[u8]); 3] = [
        (Model::M100Bb, &[0x03, 0x08, 0x0B, 0xB0, 0xB7, 0xF1]),
        (Model::R600, &[0x75, 0x77, 0x79, 0x7B, 0x86, 0x8E, 0x98]),
        (UR4, &[0x00, 0x04, 0x12, 0x22, 0x24, 0x2A, 0x4E, 0x72]),
    ];
    for (model, opcodes) in optional {
        for &opcode in opcodes {
            let case = format!("{model:?} without {opcode:02X}");
            let mut bench = Bench::real(quirky(model), Chip::Higgs4);
            bench.rig.sim().ignore_opcode(opcode);
            bench.reader = bench.rig.try_connect(&Hints::default()).expect(&case);
            assert!(!bench.reader.may_be_transmitting(), "{case}");

            let with_tid = options(|options| options.with_tid = true);
            let seen = inventory(bench.reader.as_mut(), &with_tid, 1);
            assert!(
                seen.error.is_none() && !seen.reads.is_empty(),
                "{case}: {:?}",
                seen.error
            );
            assert!(
                block_on(Configuration::read(bench.reader.as_mut())).is_ok(),
                "{case}"
            );
            assert_eq!(bench.write(Bank::User, 0, &[9]), None, "{case}");
        }
    }
}

#[test]
fn an_m100_that_cannot_read_its_select_back_still_writes() {
    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::Higgs4);
    bench.rig.fault(Fault::OlderFirmware, true);
    assert_eq!(bench.write(Bank::User, 0, &[9]), None);
}

#[test]
fn an_m100s_query_is_not_rewritten_with_the_value_that_it_has() {
    use backscatter_core::gen2::{Session, Target};
    const SET_QUERY: u8 = 0x0E;
    for (session, writes) in [(Session::S0, 0), (Session::S2, 2)] {
        let rig = Rig::stocked(Config::new(Model::M100Bb));
        let chosen = options(|options| options.session = Some((session, Target::A)));
        inventory(rig.connect().as_mut(), &chosen, 20);
        assert_eq!(rig.count_requests(SET_QUERY), writes);
    }
}

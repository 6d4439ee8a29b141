//! Detection. Times are on the virtual clock, so they do not depend on the machine.

use std::{cell::RefCell, collections::BTreeSet, time::Duration};

use backscatter_core::families;
use backscatter_core::link::{ConnectError, Hints, Port, Search, baud_rates};
use backscatter_sim::{Config, Fault, Model};

use crate::rig::{FAMILIES, Rig, block_on, every_reader, inventory};

/// What connecting to a model should show and send.
struct Expected {
    family: &'static str,
    dialect: &'static str,
    /// The opcodes of stops and queries.
    harmless: &'static [u8],
}

fn expected(model: Model) -> Expected {
    let m100 = |dialect| Expected {
        family: "M100",
        dialect,
        harmless: &[0x28, 0x03, 0xB0],
    };
    let chainway = |dialect| Expected {
        family: "Chainway",
        dialect,
        harmless: &[0x8C, 0x02, 0x22, 0x24],
    };
    let uhfreader = |dialect| Expected {
        family: "UHFReader",
        dialect,
        harmless: &[0x21, 0x36, 0x77, 0x51],
    };
    // A module in its bootloader is also told to start its application.
    let mercury = |dialect| Expected {
        family: "Mercury",
        dialect,
        harmless: &[0x03, 0x0C, 0x2F, 0x67, 0xC3, 0x04],
    };
    match model {
        Model::M100Bb => m100("BB…7E"),
        Model::M100Aa => m100("AA…DD"),
        Model::R600 => Expected {
            family: "R600",
            dialect: "A0",
            harmless: &[0x72],
        },
        Model::ChainwayA5 => chainway("A5 5A"),
        Model::ChainwayC8 => chainway("C8 8C"),
        Model::UhfReader18 => uhfreader("18"),
        Model::UhfReader188 => uhfreader("188"),
        Model::UhfReader288 => uhfreader("288"),
        Model::MercuryNano | Model::MercuryM6e => mercury("M6e"),
        Model::MercuryM7e => mercury("M7e"),
        Model::MercurySilion => mercury("Silion EX10"),
        other => panic!("nothing is expected of {other:?}"),
    }
}

fn assert_is_found(config: &Config, fault: Option<Fault>) {
    let case = format!("{config:?} {fault:?}");
    let expected = expected(config.model);
    let rig = Rig::stocked(config.clone());
    if let Some(fault) = fault {
        rig.fault(fault, true);
    }
    let info = rig.try_connect(&Hints::default()).expect(&case).info();
    assert_eq!(info.dialect.family(), expected.family, "{case}");
    assert_eq!(info.baud, config.baud, "{case}");
    // Newer Chainway firmware takes both headers, so either is right.
    if !(config.quirks && expected.family == "Chainway") {
        assert_eq!(info.dialect.name(), expected.dialect, "{case}");
    }
    let limit = Duration::from_secs(match config.baud {
        115_200 => 1,
        baud if baud == Config::new(config.model).baud => 2,
        _ => 10,
    });
    assert!(rig.now() < limit, "{case}: {:?}", rig.now());
    for opcode in rig.opcodes() {
        assert!(expected.harmless.contains(&opcode), "{case}: {opcode:02X}");
    }
    assert!(!rig.is_transmitting(), "{case}");
}

#[test]
fn every_dialect_is_found_at_every_rate_in_time_with_stops_and_queries_alone() {
    for mut config in every_reader() {
        for baud in baud_rates() {
            config.baud = baud;
            assert_is_found(&config, None);
            for fault in [
                Fault::LeftStreaming,
                Fault::Asleep,
                Fault::Echo,
                Fault::Bootloader,
            ] {
                assert_is_found(&config, Some(fault));
            }
        }
    }
}

#[test]
fn each_family_that_has_a_dialect_is_named() {
    let of_dialects = BTreeSet::from_iter(families::dialects().map(|dialect| dialect.family()));
    assert_eq!(BTreeSet::from_iter(families::names()), of_dialects);
}

#[test]
fn silence_noise_and_echo_are_told_apart() {
    let error = |rig: Rig| rig.try_connect(&Hints::default()).err().unwrap();
    for model in FAMILIES {
        let rig = || Rig::stocked(Config::new(model));
        assert_eq!(error(rig().with(Fault::Mute)), ConnectError::Silence);
        assert_eq!(
            error(rig().with(Fault::Mute).with(Fault::Echo)),
            ConnectError::Echo
        );
        assert!(matches!(
            error(rig().with(Fault::Garbled)),
            ConnectError::Unreadable { .. }
        ));
    }
}

#[test]
fn a_family_or_rate_set_by_hand_is_the_only_one_tried() {
    let is_found = |family, baud| {
        let hints = Hints {
            family,
            baud,
            address: None,
        };
        let rig = Rig::stocked(Config::new(Model::R600));
        rig.try_connect(&hints).is_ok()
    };
    assert!(is_found(Some("R600"), Some(115_200)));
    assert!(!is_found(Some("M100"), None));
    assert!(!is_found(None, Some(9600)));
}

#[test]
fn an_r600_is_found_at_any_address_unless_another_is_set() {
    let mut config = Config::new(Model::R600);
    config.address = 0xA0;
    assert_eq!(
        Rig::stocked(config.clone()).connect().info().address,
        Some(0xA0)
    );
    let another = Hints {
        address: Some(1),
        ..Hints::default()
    };
    assert!(Rig::stocked(config).try_connect(&another).is_err());
}

#[test]
fn an_adapter_that_echoes_does_not_disturb_an_inventory() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model)).with(Fault::Echo);
        let seen = inventory(rig.connect().as_mut(), &Default::default(), 3);
        assert_eq!(seen.error, None);
        assert_eq!(seen.others, vec![]);
        assert!(seen.reads.len() > 100);
        assert_eq!(rig.monitor.counters().not_understood, 0);
    }
}

#[test]
fn no_probe_at_any_rate_is_obeyed_by_another_family_or_leaves_it_stuck() {
    for mut config in every_reader() {
        let own = expected(config.model).family;
        for reader_baud in baud_rates() {
            config.baud = reader_baud;
            let rig = Rig::stocked(config.clone());
            let tags = rig.sim().tags().to_vec();
            let others = families::names()
                .into_iter()
                .filter(|&family| family != own);
            for (family, baud) in
                others.flat_map(|family| baud_rates().map(move |baud| (family, baud)))
            {
                let case = format!("{config:?} probed as {family} at {baud}");
                let requests_before = rig.opcodes().len();
                let foreign = Hints {
                    family: Some(family),
                    baud: Some(baud),
                    address: None,
                };
                assert!(rig.try_connect(&foreign).is_err(), "{case}");
                assert_eq!(
                    rig.opcodes().len(),
                    requests_before,
                    "{case}: it took a request"
                );
                assert!(!rig.is_transmitting(), "{case}");

                let began = rig.now();
                let own = Hints {
                    family: Some(own),
                    baud: Some(reader_baud),
                    address: None,
                };
                assert!(rig.try_connect(&own).is_ok(), "{case}: it is stuck");
                assert!(
                    rig.now() - began < Duration::from_secs(2),
                    "{case}: it is slow"
                );
            }
            assert_eq!(rig.sim().flash_writes(), 0, "{config:?}");
            assert_eq!(rig.sim().tags(), tags, "{config:?}");
        }
    }
}

#[test]
fn a_reader_that_streams_over_an_empty_field_is_found_in_time() {
    for model in [Model::MercuryNano, Model::MercurySilion] {
        for baud in baud_rates() {
            let mut config = Config::new(model);
            config.baud = baud;
            let rig = Rig::new(config, Vec::new()).with(Fault::LeftStreaming);
            rig.connect();
            assert!(rig.now() < Duration::from_secs(10), "{model:?} {baud}");
            assert!(!rig.is_transmitting());
        }
    }
}

/// How long it takes to find a reader, given what was on its port last time.
fn time_to_find(config: Config, family: &'static str, baud: u32) -> Duration {
    let rig = Rig::stocked(config);
    let search = Search::new(Hints::default()).trying_first(family, baud);
    block_on(search.connect(Box::new(rig.clone()), rig.monitor.clone())).unwrap();
    rig.now()
}

#[test]
fn what_was_found_last_time_is_tried_first_and_costs_little_if_it_is_wrong() {
    for model in FAMILIES {
        let mut slow = Config::new(model);
        slow.baud = 19_200;
        let remembered = time_to_find(slow, expected(model).family, 19_200);
        assert!(
            remembered < Duration::from_millis(600),
            "{model:?}: {remembered:?}"
        );

        let mut usual = Config::new(model);
        usual.baud = 115_200;
        let misled = time_to_find(usual, "UHFReader", 9600);
        assert!(misled < Duration::from_secs(1), "{model:?}: {misled:?}");
    }
}

#[test]
fn a_search_tells_each_rate_that_it_tries() {
    let mut config = Config::new(Model::R600);
    config.baud = 38_400;
    let rig = Rig::stocked(config);
    let steps = RefCell::new(Vec::new());
    let note = |done, baud| steps.borrow_mut().push((done, baud));
    let search = Search::new(Hints::default()).reporting_to(&note);
    block_on(search.connect(Box::new(rig.clone()), rig.monitor.clone())).unwrap();
    let (shares, rates): (Vec<f64>, Vec<u32>) = steps.take().into_iter().unzip();
    assert_eq!(rates, [115_200, 57_600, 38_400]);
    assert!(shares[0] == 0.0 && shares.is_sorted_by(|one, next| one < next) && shares[2] < 1.0);
}

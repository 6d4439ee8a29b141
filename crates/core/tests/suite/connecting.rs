//! Detection. Times are on the virtual clock, so they do not depend on the machine.

use std::time::Duration;

use backscatter_core::link::{ConnectError, Hints, Port, baud_rates};
use backscatter_sim::{Config, Fault, Model};

use crate::rig::{FAMILIES, Rig, every_reader, inventory};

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
    let limit = Duration::from_secs(if config.baud == 115_200 { 1 } else { 7 });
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
            for fault in [Fault::LeftStreaming, Fault::Asleep, Fault::Echo] {
                assert_is_found(&config, Some(fault));
            }
        }
    }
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

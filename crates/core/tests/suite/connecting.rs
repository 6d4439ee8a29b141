//! Detection. Times are on the virtual clock, so they do not depend on the machine.

use std::time::Duration;

use backscatter_core::link::{ConnectError, Hints, Port, baud_rates};
use backscatter_sim::{Config, Fault, Model};

use crate::rig::{FAMILIES, Rig, every_reader, inventory};

#[test]
fn every_dialect_is_found_at_every_rate_in_time_with_stops_and_queries_alone() {
    for (mut config, baud) in
        every_reader().flat_map(|config| baud_rates().map(move |baud| (config.clone(), baud)))
    {
        config.baud = baud;
        for fault in [
            None,
            Some(Fault::LeftStreaming),
            Some(Fault::Asleep),
            Some(Fault::Echo),
        ] {
            let rig = Rig::stocked(config.clone());
            fault.inspect(|&fault| rig.fault(fault, true));
            let case = format!("{config:?} {fault:?}");
            let info = rig.try_connect(&Hints::default()).expect(&case).info();

            let (family, name, harmless): (_, _, &[u8]) = match config.model {
                Model::M100Bb => ("M100", "BB…7E", &[0x28, 0x03, 0xB0]),
                Model::M100Aa => ("M100", "AA…DD", &[0x28, 0x03, 0xB0]),
                Model::R600 => ("R600", "A0", &[0x72]),
                Model::ChainwayA5 => ("Chainway", "A5 5A", &[0x8C, 0x02, 0x22, 0x24]),
                _ => ("Chainway", "C8 8C", &[0x8C, 0x02, 0x22, 0x24]),
            };
            assert_eq!((info.dialect.family(), info.baud), (family, baud), "{case}");
            // Newer Chainway firmware takes both headers, so either is right.
            assert!(
                info.dialect.name() == name || (config.quirks && family == "Chainway"),
                "{case}"
            );
            assert!(
                rig.now() < Duration::from_secs(if baud == 115_200 { 1 } else { 7 }),
                "{case}: {:?}",
                rig.now()
            );
            assert!(
                rig.opcodes().iter().all(|opcode| harmless.contains(opcode)),
                "{case}"
            );
            assert!(!rig.is_transmitting(), "{case}");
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
    let rig = || Rig::stocked(Config::new(Model::R600));
    assert!(
        rig()
            .try_connect(&Hints {
                family: Some("R600"),
                baud: Some(115_200),
                address: None
            })
            .is_ok()
    );
    assert!(
        rig()
            .try_connect(&Hints {
                family: Some("M100"),
                ..Hints::default()
            })
            .is_err()
    );
    assert!(
        rig()
            .try_connect(&Hints {
                baud: Some(9600),
                ..Hints::default()
            })
            .is_err()
    );
}

#[test]
fn an_r600_is_found_at_any_address_unless_another_is_set() {
    let mut config = Config::new(Model::R600);
    config.address = 0xA0;
    assert_eq!(
        Rig::stocked(config.clone()).connect().info().address,
        Some(0xA0)
    );
    assert!(
        Rig::stocked(config)
            .try_connect(&Hints {
                address: Some(1),
                ..Hints::default()
            })
            .is_err()
    );
}

#[test]
fn an_adapter_that_echoes_does_not_disturb_an_inventory() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model)).with(Fault::Echo);
        let seen = inventory(rig.connect().as_mut(), &Default::default(), 3);
        assert_eq!((seen.error, seen.others), (None, vec![]));
        assert!(seen.reads.len() > 100);
        assert_eq!(rig.monitor.counters().not_understood, 0);
    }
}

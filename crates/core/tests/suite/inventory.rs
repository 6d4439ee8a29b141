//! Inventories on the simulator: what is reported is what was sent.

use std::{collections::BTreeMap, time::Duration};

use backscatter_core::{
    gen2::{Bank, Mask, Session, Target},
    jobs::inventory::one_round,
    link::Port,
    reader::{Event, Feature, InventoryOptions, Mode, ReaderError, Run, TagRead},
};
use backscatter_sim::{Chip, Config, Fault, Model, Tag};

use crate::rig::{
    FAMILIES, Rig, block_on, every_reader, inventory, is_mercury, options, quirky, self_ending,
};

fn counts(reads: &[TagRead]) -> BTreeMap<Vec<u8>, u32> {
    let mut counts = BTreeMap::new();
    for read in reads {
        *counts.entry(read.epc.as_bytes().to_vec()).or_default() += u32::from(read.count);
    }
    counts
}

fn on_antennas(mode: Mode, antennas: Vec<u8>) -> InventoryOptions {
    options(|options| {
        options.mode = mode;
        options.antennas = antennas;
    })
}

fn sent(rig: &Rig) -> BTreeMap<Vec<u8>, u32> {
    rig.sim()
        .tags()
        .iter()
        .filter(|tag| tag.reads_sent > 0)
        .map(|tag| (tag.epc(), tag.reads_sent))
        .collect()
}

#[test]
fn a_long_inventory_reports_every_read_and_leaves_the_radio_off() {
    for config in every_reader() {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        let seen = inventory(reader.as_mut(), &Default::default(), 90);
        assert_eq!(seen.error, None, "{config:?}");
        assert_eq!(seen.others, vec![], "{config:?}");
        assert_eq!(counts(&seen.reads), sent(&rig), "{config:?}");
        assert_eq!(sent(&rig).len(), 12);
        assert!(
            seen.reads.len() > 90 * 80,
            "{config:?} stalled: {} reads",
            seen.reads.len()
        );
        assert!(!rig.is_transmitting() && !reader.may_be_transmitting());
    }
}

#[test]
fn epcs_of_every_length_full_of_delimiters_come_through() {
    let pattern = [
        0xBB, 0x7E, 0xAA, 0xDD, 0xA0, 0xA5, 0x5A, 0xC8, 0x8C, 0x0D, 0x0A,
    ];
    for config in every_reader() {
        let tag = |words: usize| {
            let endless = pattern.into_iter().cycle();
            let epc: Vec<_> = endless.skip(words).take(2 * words).collect();
            Tag::new(Chip::Higgs9, &epc, words as u32)
        };
        let rig = Rig::new(config, (1..=31).map(tag).collect());
        let seen = inventory(rig.connect().as_mut(), &Default::default(), 3);
        assert_eq!(counts(&seen.reads), sent(&rig));
        assert_eq!(sent(&rig).len(), 31);
    }
}

#[test]
fn a_noisy_cable_loses_only_the_damaged_frames_and_they_are_counted() {
    for model in FAMILIES {
        let rig = Rig::stocked(Config::new(model));
        let mut reader = rig.connect();
        rig.fault(Fault::NoisyCable, true);
        let seen = inventory(reader.as_mut(), &Default::default(), 20);
        assert_eq!(seen.error, None, "{model:?}");
        assert_eq!(counts(&seen.reads), sent(&rig), "{model:?}");
        assert!(rig.monitor.counters().damaged_frames > 10, "{model:?}");
    }
}

#[test]
fn an_empty_field_is_no_error() {
    for config in every_reader() {
        let mut reader = Rig::new(config, vec![]).connect();
        let seen = inventory(reader.as_mut(), &Default::default(), 20);
        assert_eq!(seen.error, None);
        assert_eq!(seen.others, vec![]);
        assert_eq!(seen.reads, vec![]);
    }
}

#[test]
fn a_single_round_reports_each_tag_once() {
    for config in every_reader() {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        // A 188 can miss its first rounds.
        inventory(reader.as_mut(), &Default::default(), 1);
        let reads = block_on(one_round(reader.as_mut(), &Default::default())).unwrap();
        assert_eq!((reads.len(), counts(&reads).len()), (12, 12), "{config:?}");
        // A Mercury's shortest inventory goes through the field many times.
        assert!(is_mercury(config.model) || reads.iter().all(|read| read.count == 1));
        assert!(!rig.is_transmitting());
    }
}

#[test]
fn the_radio_stops_by_itself_when_the_host_goes_away() {
    // A UR4 has no count of rounds, so nothing stops it.
    let is_ur4 = |config: &Config| config.quirks && config.model.name().starts_with("chainway");
    for config in every_reader().filter(|config| !is_ur4(config)) {
        let options = self_ending(config.model);
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        block_on(reader.start(&options, Run::UntilStopped, &mut drop)).unwrap();
        block_on(reader.poll(&mut drop)).unwrap();
        rig.pass(Duration::from_secs(40));
        let now = rig.now();
        rig.sim().transmit(now, 115_200);
        assert!(!rig.is_transmitting());
    }
}

#[test]
fn a_missing_antenna_is_named() {
    let rig = Rig::stocked(Config::new(Model::R600)).with(Fault::AntennaUnplugged);
    assert_eq!(
        inventory(rig.connect().as_mut(), &Default::default(), 2).error,
        Some(ReaderError::AntennaMissing(1))
    );

    let rig = Rig::stocked(quirky(Model::ChainwayA5)).with(Fault::AntennaUnplugged);
    assert_eq!(
        inventory(rig.connect().as_mut(), &Default::default(), 2).others,
        [Event::AntennaMissing(1)]
    );
}

#[test]
fn an_inventory_goes_on_over_the_antennas_that_are_there() {
    for (config, mode) in [
        (Config::new(Model::R600), Mode::Live),
        (Config::new(Model::R600), Mode::FastSwitch),
        (quirky(Model::ChainwayA5), Mode::Live),
    ] {
        let mut reader = Rig::stocked(config).connect();
        let seen = inventory(reader.as_mut(), &on_antennas(mode, vec![1, 2, 3]), 3);
        assert_eq!(seen.error, None);
        assert!(!seen.others.is_empty());
        for event in seen.others {
            assert_eq!(event, Event::AntennaMissing(3));
        }
        for antenna in [1, 2] {
            assert!(seen.reads.iter().any(|read| read.antenna == antenna));
        }
        let afterwards = inventory(reader.as_mut(), &Default::default(), 1);
        assert!(afterwards.reads.iter().all(|read| read.antenna == 1));
    }
}

#[test]
fn ports_5_to_8_of_an_r600_are_read() {
    let mut config = Config::new(Model::R600);
    config.ports = 8;
    let mut tag = Tag::new(Chip::MonzaR6, &[0x12; 12], 1);
    tag.antennas = 1 << 6;
    let mut reader = Rig::new(config, vec![tag]).connect();
    assert_eq!(block_on(reader.antenna_count()), Ok(8));
    for mode in [Mode::Live, Mode::FastSwitch, Mode::Buffered] {
        let seen = inventory(reader.as_mut(), &on_antennas(mode, vec![7]), 1);
        assert!(
            !seen.reads.is_empty() && seen.reads.iter().all(|read| read.antenna == 7),
            "{mode:?}"
        );
    }
}

#[test]
fn every_mode_that_a_reader_offers_reports_what_was_sent() {
    for config in every_reader() {
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        let mut reads = Vec::new();
        for &mode in reader.info().capabilities.modes {
            let seen = inventory(reader.as_mut(), &options(|options| options.mode = mode), 2);
            assert_eq!(seen.error, None, "{mode:?}");
            assert_eq!(seen.reads.is_empty(), mode == Mode::Stored, "{mode:?}");
            assert!(
                seen.reads
                    .iter()
                    .all(|read| read.is_gen2() == (mode != Mode::Iso6b))
            );
            reads.extend(seen.reads.into_iter().filter(TagRead::is_gen2));
        }
        assert_eq!(counts(&reads), sent(&rig));
    }
}

#[test]
fn options_hold_during_an_inventory_and_not_after_it() {
    let text_tag = Mask::new(Bank::Epc, Mask::EPC_START, b"PALLET", 48);
    for config in every_reader() {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        let capabilities = reader.info().capabilities;
        let mut run = |options: InventoryOptions| inventory(reader.as_mut(), &options, 5).reads;

        let in_s2 = options(|options| options.session = Some((Session::S2, Target::A)));
        if capabilities.features.contains(&Feature::Session) {
            assert_eq!(Vec::from_iter(counts(&run(in_s2)).into_values()), [1; 12]);
        }
        if capabilities.mask_bits > 0 {
            let filtered = run(options(|options| {
                options.filter = Some(text_tag.clone());
                options.session = Some((Session::S1, Target::B));
            }));
            assert_eq!(
                counts(&filtered).into_keys().collect::<Vec<_>>(),
                [b"PALLET-7/BAY-C12"],
                "{config:?}"
            );
        }
        if capabilities.reports_tid {
            let monza = rig.sim().tags()[0].clone();
            let reads = run(options(|options| options.with_tid = true));
            let read = reads
                .iter()
                .find(|read| read.epc.as_bytes() == monza.epc())
                .unwrap();
            assert_eq!(read.tid.unwrap().as_bytes(), monza.tid());
        }
        let plain = run(InventoryOptions::default());
        assert_eq!(counts(&plain).len(), 12, "{config:?}");
        assert!(plain.len() > 300, "{config:?}");
        assert!(plain.iter().all(|read| read.tid.is_none()), "{config:?}");
        assert_eq!(rig.sim().flash_writes(), 0);
    }
}

#[test]
fn an_inventory_survives_a_restart_of_the_reader() {
    for config in every_reader() {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        block_on(reader.start(&Default::default(), Run::UntilStopped, &mut drop)).unwrap();
        block_on(reader.poll(&mut drop)).unwrap();
        let restarted = rig.now();
        rig.sim().restart(restarted);
        let mut last_read = Duration::ZERO;
        while rig.now() < restarted + Duration::from_secs(6) {
            block_on(reader.poll(&mut |_| last_read = rig.now())).unwrap();
        }
        assert!(last_read > restarted + Duration::from_secs(5), "{config:?}");
    }
}

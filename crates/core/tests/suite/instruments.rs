//! The margin test, the antenna sweep and the carrier, and putting back what they change.

use std::time::Duration;

use backscatter_core::{
    jobs::{instruments, undo::Undo, watch::Watch},
    link::Port,
    reader::Value,
};
use backscatter_sim::{Config, Model};

use crate::{
    diagnostics::{set, settings},
    rig::*,
};

/// The others would wear their flash.
fn sweeping_families() -> impl Iterator<Item = Model> {
    FAMILIES.into_iter().filter(|&model| !is_18_or_188(model))
}

#[test]
fn the_margin_test_finds_each_turn_on_power_within_one_step() {
    for model in sweeping_families() {
        let rig = Rig::stocked(Config::new(model));
        let mut reader = rig.connect();
        let before = settings(reader.as_mut());
        let margins = block_on(instruments::margins(
            reader.as_mut(),
            &Undo::default(),
            &Watch::default(),
            |_| {},
        ))
        .unwrap();
        assert_eq!(margins.turn_on.len(), 12);
        for (epc, found) in &margins.turn_on {
            let tags = rig.sim().tags().to_vec();
            let tag = tags.iter().find(|tag| tag.epc() == epc.as_bytes()).unwrap();
            // A tag that needs less than the lowest power is found at the lowest.
            let (lowest_dbm, _) = margins.steps[0];
            let actual = tag.turn_on_dbm.max(lowest_dbm);
            let is_within_a_step = (0.0..1.0).contains(&(found - actual));
            assert!(is_within_a_step, "{model:?}: {found} for {actual}");
        }
        assert_eq!(settings(reader.as_mut()), before);
        assert_eq!(rig.sim().flash_writes(), 0);
    }
}

#[test]
fn a_test_puts_everything_back_after_a_cancel_or_a_pulled_cable() {
    for config in every_reader().filter(|config| !is_18_or_188(config.model)) {
        for pulled in [false, true] {
            let rig = Rig::stocked(config.clone());
            let mut reader = rig.connect();
            set(
                reader.as_mut(),
                &[
                    ("session", Value::Code(2)),
                    ("power_dbm", Value::Number(24.0)),
                ],
            );
            let before = settings(reader.as_mut());
            let undo = Undo::default();
            let watch = Watch::default();
            let interrupt = |_: &_| {
                if pulled {
                    rig.unplug(true)
                } else {
                    watch.cancel()
                }
            };
            let test = instruments::margins(reader.as_mut(), &undo, &watch, interrupt);
            assert_eq!(block_on(test).is_err(), pulled);
            rig.unplug(false);
            let mut reader = rig.connect();
            assert_eq!(settings(reader.as_mut()) != before, pulled);
            block_on(undo.put_back(reader.as_mut())).unwrap();
            assert_eq!(settings(reader.as_mut()), before, "{config:?}");
        }
    }
}

#[test]
fn the_antenna_sweep_stays_in_the_region() {
    let rig = Rig::stocked(Config::new(Model::R600));
    let mut reader = rig.connect();
    set(
        reader.as_mut(),
        &[
            ("region", Value::Code(2)),
            ("lowest_mhz", Value::Number(865.0)),
            ("highest_mhz", Value::Number(868.0)),
        ],
    );
    let sweep = block_on(instruments::antenna_sweep(
        reader.as_mut(),
        &Undo::default(),
        &Watch::default(),
        60,
    ))
    .unwrap();
    let first: Vec<_> = sweep
        .iter()
        .filter(|point| point.antenna == 1)
        .map(|point| point.frequency.unwrap().0)
        .collect();
    assert_eq!(
        first,
        [
            865_000, 865_500, 866_000, 866_500, 867_000, 867_500, 868_000
        ]
    );
    // A return loss of 16 dB is a VSWR of 1.38; an empty port has none.
    assert_eq!(sweep[0].return_loss.clone(), Ok(16));
    assert_eq!(format!("{:.2}", sweep[0].vswr().unwrap()), "1.38");
    assert_eq!(sweep.last().unwrap().vswr(), None);
}

#[test]
fn the_carrier_turns_itself_off() {
    let has_none =
        |model| model == Model::R600 || model == Model::MercurySilion || is_uhfreader(model);
    for config in every_reader().filter(|config| !has_none(config.model)) {
        let longest = if is_thingmagic(config.model) { 10 } else { 60 };
        let rig = Rig::stocked(config);
        let seen = rig.clone();
        let watch = Watch::new(move |_, _| assert!(seen.is_transmitting()));
        let mut reader = rig.connect();
        let began = rig.now();
        block_on(instruments::carrier(
            reader.as_mut(),
            &Undo::default(),
            &watch,
            Duration::from_secs(3600),
        ))
        .unwrap();
        assert_eq!((rig.now() - began).as_secs(), longest);
        assert!(!rig.is_transmitting());
    }
}

/// Pulls the cable in the middle of a margin test.
fn interrupt_a_test(rig: &Rig, undo: &Undo) {
    let pull = |_: &_| rig.unplug(true);
    let mut reader = rig.connect();
    let watch = Watch::default();
    let test = instruments::margins(reader.as_mut(), undo, &watch, pull);
    assert!(block_on(test).is_err());
    rig.unplug(false);
}

#[test]
fn one_readers_power_is_never_put_into_another_unasked() {
    for model in sweeping_families() {
        let undo = Undo::default();
        let first = Rig::stocked(Config::new(model));
        interrupt_a_test(&first, &undo);

        let mut config = Config::new(model);
        config.seed = 2;
        let mut other = Rig::stocked(config).connect();
        set(other.as_mut(), &[("power_dbm", Value::Number(19.0))]);
        let before = settings(other.as_mut());
        // These two have no serial number.
        let can_tell = !matches!(model, Model::M100Bb | Model::R600);
        let leftovers = block_on(undo.leftovers(other.as_mut())).unwrap();
        assert_eq!(
            leftovers.map(|left| left.is_same_reader),
            (!can_tell).then_some(false)
        );
        block_on(instruments::margins(
            other.as_mut(),
            &undo,
            &Watch::default(),
            |_| {},
        ))
        .unwrap();
        assert_eq!(settings(other.as_mut()), before, "{model:?}");

        let leftovers = block_on(undo.leftovers(first.connect().as_mut()))
            .unwrap()
            .unwrap();
        assert_eq!(leftovers.is_same_reader, can_tell);
        assert!(leftovers.settings[0].starts_with("Transmit power is"));
    }
}

//! Telling a reader that has lost its range from tags that were taken away.

use std::time::Duration;

use backscatter_core::{
    gen2::{Session, Target},
    jobs::{
        collapse::{Collapse, RateWatch, Symptom},
        inventory::run_while,
        tally::Tally,
    },
    link::Port,
    reader::{Event, InventoryOptions, Run},
    units::Timestamp,
};
use backscatter_sim::{Config, Fault, Model, Simulator, stock};

use crate::rig::{FAMILIES, Rig, block_on, options, quirky};

/// What the watch said at each look of a run, with the second of the look. The scene is told the
/// time, and may change the field.
fn watched(
    rig: &Rig,
    options: &InventoryOptions,
    seconds: f64,
    mut scene: impl FnMut(f64),
) -> Vec<(f64, Collapse)> {
    let reader = &mut *rig.connect();
    let began = rig.now();
    let now = || Timestamp((rig.now() - began).as_millis() as u64);
    let tally = std::cell::RefCell::new(Tally::default());
    let mut watch = RateWatch::new(&tally.borrow(), now());
    let mut said = Vec::new();
    let look = |_: Duration| {
        let second = now().0 as f64 / 1000.0;
        said.extend(
            watch
                .look(&tally.borrow(), now())
                .map(|collapse| (second, collapse)),
        );
        scene(second);
        second < seconds
    };
    let mut record = |event| {
        if let Event::Tag(read) = event {
            tally.borrow_mut().record(read, now());
        }
    };
    block_on(run_while(
        reader,
        options,
        Run::UntilStopped,
        look,
        &mut record,
    ))
    .unwrap();
    said
}

fn alarms(said: &[(f64, Collapse)]) -> Vec<(f64, Collapse)> {
    said.iter()
        .copied()
        .filter(|(_, collapse)| collapse.symptom.is_alarm())
        .collect()
}

/// Those that report signal levels.
fn rigs(tags: usize) -> impl Iterator<Item = (Model, Rig)> {
    let models = FAMILIES
        .into_iter()
        .filter(|&model| model != Model::UhfReader18);
    models.map(move |model| (model, Rig::new(quirky(model), stock(tags, 1))))
}

fn place(simulator: &mut Simulator, index: usize, metres: f64) {
    let tag = &mut simulator.tags_mut()[index];
    *tag = tag.clone().at_metres(metres);
}

#[test]
fn lost_range_is_an_alarm_within_seconds_with_its_time_until_it_is_mended() {
    for (model, rig) in rigs(24) {
        // Even at 30 dBm, the farther half needs more than the 10 dBm that are left.
        let scene = |second| rig.fault(Fault::LostRange, (10.4..30.0).contains(&second));
        let alarms = alarms(&watched(&rig, &InventoryOptions::default(), 40.0, scene));
        let (noticed, collapse) = *alarms.first().unwrap_or_else(|| panic!("{model:?}"));
        assert!((10.4..15.4).contains(&noticed), "{model:?} {noticed}");
        assert!(
            (10_000..=11_000).contains(&collapse.since.0),
            "{model:?} {collapse:?}"
        );
        assert!(
            matches!(collapse.symptom, Symptom::Weaker(6.0..)),
            "{model:?} {collapse:?}"
        );
        assert!(
            (30.0..32.5).contains(&alarms.last().unwrap().0),
            "{model:?}"
        );
    }
}

#[test]
fn a_reader_that_slows_down_with_the_same_tags_is_an_alarm() {
    let rig = Rig::stocked(Config::new(Model::ChainwayA5));
    let scene = |second| rig.fault(Fault::Overheating, second > 8.0);
    let alarms = alarms(&watched(&rig, &InventoryOptions::default(), 15.0, scene));
    assert_eq!(alarms[0].1.symptom, Symptom::Slower);
}

#[test]
fn tags_that_are_taken_away_are_no_alarm() {
    for left in [0, 1, 3, 12] {
        for (model, rig) in rigs(24) {
            // The one that stays longest is heard only now and then.
            rig.fault(Fault::StrayTag, true);
            let scene = |second| {
                for tag in &mut rig.sim().tags_mut()[..24 - left] {
                    tag.present = second < 10.4;
                }
            };
            let said = watched(&rig, &InventoryOptions::default(), 30.0, scene);
            assert_eq!(alarms(&said), [], "{model:?} {left}");
            if left == 0 {
                assert_eq!(said[0].1.since, Timestamp(11_000), "{model:?}");
            }
        }
    }
}

#[test]
fn a_pallet_that_is_wheeled_away_is_no_alarm() {
    for metres_a_second in [0.5, 1.0, 2.0] {
        for (model, rig) in rigs(24) {
            let scene = |second: f64| {
                let travelled = metres_a_second * (second - 10.0).max(0.0);
                for index in 0..24 {
                    place(&mut rig.sim(), index, 1.0 + 0.04 * index as f64 + travelled);
                }
            };
            let said = watched(&rig, &InventoryOptions::default(), 45.0, scene);
            assert_eq!(alarms(&said), [], "{model:?} {metres_a_second}");
        }
    }
}

#[test]
fn tags_that_rest_in_their_session_and_large_fields_are_no_alarm() {
    for session in [Session::S0, Session::S1, Session::S2] {
        for (model, rig) in rigs(1500) {
            let in_session = options(|options| options.session = Some((session, Target::A)));
            let said = watched(&rig, &in_session, 40.0, |_| {});
            assert_eq!(alarms(&said), [], "{model:?} {session:?}");
        }
    }
}

/// A runner crosses the mat every three seconds, at 3 m/s and half a metre above it.
fn run_past(rig: &Rig, second: f64) {
    for index in 0..30 {
        let along = 3.0 * (second - 3.0 * index as f64 - 2.0);
        place(&mut rig.sim(), index, along.hypot(0.5));
    }
}

#[test]
fn a_timing_mat_that_loses_its_range_is_an_alarm_and_the_end_of_the_race_is_not() {
    for is_damaged in [false, true] {
        let rig = Rig::new(quirky(Model::R600), stock(30, 1));
        run_past(&rig, 0.0);
        let scene = |second| {
            run_past(&rig, second);
            rig.fault(Fault::LostRange, is_damaged && second > 50.0);
        };
        let alarms = alarms(&watched(&rig, &InventoryOptions::default(), 110.0, scene));
        let since = alarms.first().map(|(_, collapse)| collapse.since.0 / 1000);
        assert_eq!(since.is_some(), is_damaged, "{alarms:?}");
        assert!(
            since.is_none_or(|since| (49..=54).contains(&since)),
            "{since:?}"
        );
    }
}

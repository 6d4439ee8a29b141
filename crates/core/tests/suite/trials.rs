//! Trials, and their comparison.

use std::time::Duration;

use backscatter_core::{
    gen2::{Session, Target},
    jobs::{
        list::List,
        tuning::{Comparison, Trial, TrialPlan},
        watch::Watch,
    },
    reader::{InventoryOptions, Reader, Value},
    units::Timestamp,
};
use backscatter_sim::{Config, Model};

use crate::{
    rig::{FAMILIES, Rig, block_on, options, quirky},
    tuning::{list_of, set, tags},
};

const SAMPLE: &[u8] = include_bytes!("../samples/trial-v1.json");

fn plan(name: &str, expected: Option<List>, options: InventoryOptions) -> TrialPlan {
    TrialPlan {
        name: name.into(),
        length: Duration::from_secs(3),
        options,
        expected,
    }
}

fn run(reader: &mut dyn Reader, plan: &TrialPlan, watch: &Watch) -> Trial {
    block_on(plan.run(reader, watch, || Timestamp(0), &mut drop)).unwrap()
}

fn result(comparison: &Comparison, label: &str) -> Vec<String> {
    let mut measures = comparison
        .results()
        .into_iter()
        .chain(comparison.telling_settings());
    measures
        .find(|measure| measure.label == label)
        .unwrap()
        .values
}

#[test]
fn trials_at_two_powers_differ_by_the_tags_between_them() {
    for model in FAMILIES {
        let wanted = [tags(0xAA, 9, [5.0, 15.0]), tags(0xAB, 1, [21.0, 21.0])].concat();
        let rig = Rig::new(
            quirky(model),
            [wanted.clone(), tags(0xBB, 2, [22.0, 23.0])].concat(),
        );
        let reader = &mut *rig.connect();
        let trials = [19.0, 26.0].map(|dbm| {
            set(reader, "power_dbm", Value::Number(dbm));
            run(
                reader,
                &plan("", Some(list_of(&wanted)), InventoryOptions::default()),
                &Watch::default(),
            )
        });
        assert!(!rig.is_transmitting());

        let comparison = Comparison::new(trials.iter().collect());
        assert_eq!(
            result(&comparison, "Tags found"),
            ["9 of 10", "10 of 10"],
            "{model:?}"
        );
        assert_eq!(result(&comparison, "Strays"), ["0", "2"]);
        assert_eq!(result(&comparison, "All seen after")[0], "not reached");
        assert_eq!(result(&comparison, "Transmit power"), ["19 dBm", "26 dBm"]);
        let differences = comparison.differences();
        let kinds: Vec<_> = differences
            .iter()
            .map(|tag| (&tag.epc[..2], tag.is_stray))
            .collect();
        assert_eq!(kinds, [("AB", false), ("BB", true), ("BB", true)]);
    }
}

#[test]
fn a_second_trial_in_a_lasting_session_finds_the_same_tags_as_the_first() {
    for model in [
        Model::M100Bb,
        Model::R600,
        Model::ChainwayA5,
        Model::UhfReader288,
        Model::MercuryM7e,
    ] {
        let reader = &mut *Rig::stocked(quirky(model)).connect();
        let in_s2 = plan(
            "",
            None,
            options(|options| options.session = Some((Session::S2, Target::A))),
        );
        let trials = [(); 2].map(|()| run(reader, &in_s2, &Watch::default()));
        let comparison = Comparison::new(trials.iter().collect());
        assert_eq!(
            result(&comparison, "Tags found"),
            ["12 of 12"; 2],
            "{model:?}"
        );
    }
}

#[test]
fn a_cancelled_trial_is_kept_as_cut_short() {
    let rig = Rig::stocked(Config::new(Model::R600));
    let watch = Watch::default();
    let reader = &mut *rig.connect();
    let cancel = watch.clone();
    rig.after_requests(30, move || cancel.cancel());
    let trial = run(reader, &plan("", None, InventoryOptions::default()), &watch);
    assert!(result(&Comparison::new(vec![&trial]), "Length")[0].ends_with("cut short"));
    assert!(!rig.is_transmitting());
}

#[test]
fn a_version_1_trial_opens_and_is_measured_as_by_hand() {
    let trial = Trial::open(SAMPLE).unwrap();
    assert_eq!(trial.to_json().as_bytes(), SAMPLE);
    let comparison = Comparison::new(vec![&trial]);
    // Two tags match the first entry, and the eleventh entry has none.
    assert_eq!(
        String::from_utf8(comparison.sheet().to_csv()).unwrap(),
        "name,started,seconds,cut_short,found,expected,strays,seconds_to_90_percent,seconds_to_all,\
         reads,reads_a_second,median_rssi_dbm,reader,Transmit power\n\
         '=Door <b>1</b>,2001-09-09T01:46:40.000Z,4,no,10,11,1,1.2,,50,12.5,-58.5,\
         \"R600 (A0), 115200 baud\",20 dBm\n"
    );
    assert_eq!(comparison.curves()[0].last(), Some(&(4.0, 10.0)));
}

#[test]
fn a_name_stays_text_in_the_report() {
    let trial = Trial::open(SAMPLE).unwrap();
    let report = Comparison::new(vec![&trial]).to_html(|time| time.to_string());
    assert!(report.contains("=Door &lt;b&gt;1&lt;/b&gt;") && !report.contains("<b>1"));
    assert!(report.contains("<polyline") && report.contains("<td>20 dBm"));
}

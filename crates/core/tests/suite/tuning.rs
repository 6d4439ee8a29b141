//! The search for the best settings, on fields whose best answer is known.
//!
//! A simulated tag answers from its turn-on power up, so the lowest power that finds a set of tags
//! is the highest turn-on power among them.

use std::time::Duration;

use backscatter_core::{
    gen2::Session,
    jobs::{
        configure::Configuration,
        list::List,
        tuning::{Recommendation, Search},
        undo::Undo,
        watch::Watch,
    },
    link::Port,
    reader::{InventoryOptions, Persistence, Reader, ReaderError, Value},
};
use backscatter_sim::{Chip, Config, Fault, Model, Tag};

use crate::rig::{FAMILIES, Rig, block_on, every_reader, inventory, is_18_or_188, options, quirky};

/// So many tags, whose turn-on powers are spread evenly from the first to the second.
pub fn tags(kind: u8, count: u16, [nearest, farthest]: [f64; 2]) -> Vec<Tag> {
    let tag = |number: u16| {
        let mut epc = [kind; 12];
        epc[10..].copy_from_slice(&number.to_be_bytes());
        let mut tag = Tag::real(
            Chip::Ucode8,
            &epc,
            u32::from_be_bytes([1, kind, epc[10], epc[11]]),
        );
        let share = f64::from(number) / f64::from(count - 1).max(1.0);
        tag.turn_on_dbm = nearest + share * (farthest - nearest);
        tag
    };
    (0..count).map(tag).collect()
}

pub fn list_of(tags: &[Tag]) -> List {
    let lines: Vec<_> = tags
        .iter()
        .map(|tag| hex::encode_upper(tag.epc()))
        .collect();
    List::parse(&lines.join("\n"), None).unwrap()
}

pub fn colliding(mut config: Config, tags: Vec<Tag>) -> Rig {
    config.collisions = true;
    Rig::new(config, tags)
}

pub fn set(reader: &mut dyn Reader, key: &'static str, value: Value) {
    let mut configuration = block_on(Configuration::read(reader)).unwrap();
    let edits = [(key, value.clone())].into();
    block_on(configuration.apply(reader, &edits, Persistence::Saved));
    assert_eq!(configuration.value(key), Some(&value));
}

/// The reader's settings, but for the channel that an M100 hops on from.
fn settings(reader: &mut dyn Reader) -> Vec<Option<Vec<Value>>> {
    let configuration = block_on(Configuration::read(reader)).unwrap();
    let steady = configuration
        .blocks()
        .iter()
        .filter(|held| !held.block.drifts);
    steady.map(|held| held.values.clone()).collect()
}

/// Runs a search, and checks what every search promises.
fn search_watched(
    rig: &Rig,
    reader: &mut dyn Reader,
    expected: Option<List>,
    highest_dbm: f64,
    watch: &Watch,
) -> Result<Recommendation, ReaderError> {
    let before = settings(reader);
    let flash_writes = rig.sim().flash_writes();
    let began = rig.now();
    rig.sim().take_highest_dbm();
    let search = Search {
        expected,
        highest_dbm,
        options: InventoryOptions::default(),
    };
    let outcome = block_on(search.run(reader, &Undo::default(), watch));

    let name = reader.info().summary();
    assert!(
        rig.now() - began <= Duration::from_secs(60),
        "{name}: {:?}",
        rig.now() - began
    );
    assert!(!rig.is_transmitting(), "{name}");
    assert!(rig.sim().take_highest_dbm() <= Some(highest_dbm), "{name}");
    assert_eq!(rig.sim().flash_writes(), flash_writes, "{name}");
    assert_eq!(settings(reader), before, "{name}");
    outcome
}

fn search(rig: &Rig, expected: Option<List>, highest_dbm: f64) -> Recommendation {
    search_watched(
        rig,
        &mut *rig.connect(),
        expected,
        highest_dbm,
        &Watch::default(),
    )
    .unwrap()
}

fn recommended<'a>(found: &'a Recommendation, label: &str) -> &'a str {
    let change = found.changes.iter().find(|change| change.label == label);
    &change
        .unwrap_or_else(|| panic!("no {label} in {found:?}"))
        .recommended
}

fn remarks(found: &Recommendation) -> String {
    found.remarks.join(" ")
}

#[test]
fn the_power_is_three_db_above_the_weakest_wanted_tag_and_shuts_the_strays_out() {
    for mut config in every_reader().filter(|config| !is_18_or_188(config.model)) {
        for seed in 0..5 {
            config.seed = seed;
            let wanted = tags(0xAA, 12, [8.0, 18.5]);
            let rig = colliding(
                config.clone(),
                [wanted.clone(), tags(0xBB, 8, [22.5, 25.0])].concat(),
            );
            let found = search(&rig, Some(list_of(&wanted)), 26.0);
            assert_eq!(
                recommended(&found, "Power"),
                "22 dBm",
                "{config:?} {found:?}"
            );
            let check = found.evidence.last().unwrap();
            assert_eq!(
                (check.stage, check.found, check.strays),
                ("Recommended", 12, 0),
                "{config:?} {found:?}"
            );
            assert!(
                found.evidence.iter().any(|trial| trial.strays > 0),
                "{config:?}"
            );
        }
    }
}

#[test]
fn a_narrower_margin_is_taken_and_named_where_it_sheds_strays() {
    let wanted = tags(0xAA, 10, [5.0, 11.5]);
    let rig = colliding(
        Config::new(Model::R600),
        [wanted.clone(), tags(0xBB, 5, [13.2, 13.8])].concat(),
    );
    let found = search(&rig, Some(list_of(&wanted)), 26.0);
    assert_eq!(recommended(&found, "Power"), "13 dBm");
    assert!(
        remarks(&found).contains("only 1 dB above 12 dBm"),
        "{found:?}"
    );
}

#[test]
fn strays_that_are_nearer_than_a_wanted_tag_are_reported() {
    let wanted = tags(0xAA, 10, [5.0, 14.5]);
    let rig = colliding(
        Config::new(Model::R600),
        [wanted.clone(), tags(0xBB, 2, [3.0, 4.0])].concat(),
    );
    let found = search(&rig, Some(list_of(&wanted)), 26.0);
    assert_eq!(recommended(&found, "Power"), "18 dBm");
    assert!(remarks(&found).contains("Strays that still answer: 2"));
}

#[test]
fn a_tag_beyond_the_limit_is_reported_and_the_limit_is_kept() {
    for model in FAMILIES.into_iter().filter(|&model| !is_18_or_188(model)) {
        let wanted = [tags(0xAA, 6, [5.0, 18.5]), tags(0xAB, 1, [23.0, 23.0])].concat();
        let found = search(
            &colliding(Config::new(model), wanted.clone()),
            Some(list_of(&wanted)),
            20.0,
        );
        assert_eq!(
            (recommended(&found, "Power"), found.wanted),
            ("20 dBm", 6),
            "{model:?}"
        );
        assert!(
            remarks(&found).contains("highest power allowed: 1."),
            "{found:?}"
        );
        assert!(remarks(&found).contains("margin is only 1 dB"), "{found:?}");
    }
}

#[test]
fn without_a_list_a_tag_that_is_heard_only_now_and_then_is_not_wanted() {
    for model in [Model::M100Bb, Model::R600, Model::MercuryM7e] {
        let rig = colliding(Config::new(model), tags(0xAA, 10, [5.0, 14.0])).with(Fault::StrayTag);
        let found = search(&rig, None, 26.0);
        // The ninth tag, which turns on at 13 dBm, is the weakest that is no stray.
        assert_eq!(
            (recommended(&found, "Power"), found.wanted),
            ("16 dBm", 9),
            "{model:?} {found:?}"
        );
    }
}

#[test]
fn a_crowd_gets_a_q_near_its_logarithm_and_a_session_in_which_tags_rest() {
    for model in [Model::M100Bb, Model::UhfReader288] {
        for seed in 0..5 {
            let mut config = quirky(model);
            config.seed = seed;
            let crowd = tags(0xAA, 128, [9.0, 14.5]);
            let found = search(
                &colliding(config, crowd.clone()),
                Some(list_of(&crowd)),
                26.0,
            );
            assert!(
                found.evidence[0].found < 64,
                "the factory's Q of 4 lets few through"
            );
            assert!(
                ["6", "7", "8"].contains(&recommended(&found, "Q")),
                "{model:?} {found:?}"
            );
            assert_ne!(found.session, Some(Session::S0), "{model:?} {found:?}");
            assert_eq!(
                found.evidence.last().unwrap().found,
                128,
                "{model:?} {found:?}"
            );
        }
    }
}

#[test]
fn the_fastest_profile_is_taken_only_where_the_tags_are_strong_enough_for_it() {
    // FM0 at 400 kHz needs -66 dBm. At its turn-on power the farthest tag gives -62 or -72 dBm.
    for (farthest, is_fast) in [(5.5, true), (19.5, false)] {
        let field = tags(0xAA, 60, [2.0, farthest]);
        let found = search(
            &colliding(Config::new(Model::ChainwayA5), field.clone()),
            Some(list_of(&field)),
            30.0,
        );
        assert_eq!(
            recommended(&found, "Link profile") == "FM0 400 kHz",
            is_fast,
            "{found:?}"
        );
    }
}

#[test]
fn a_slower_profile_is_taken_where_only_that_reaches_a_wanted_tag() {
    let field = tags(0xAA, 6, [10.0, 24.5]);
    let rig = colliding(Config::new(Model::ChainwayA5), field.clone());
    let reader = &mut *rig.connect();
    set(reader, "link_profile", Value::Code(3));
    let found =
        search_watched(&rig, reader, Some(list_of(&field)), 30.0, &Watch::default()).unwrap();
    assert_ne!(recommended(&found, "Link profile"), "FM0 400 kHz");
    assert_eq!(found.evidence.last().unwrap().found, 6, "{found:?}");
}

#[test]
fn applying_the_recommendation_finds_the_wanted_tags_and_no_stray() {
    for model in FAMILIES.into_iter().filter(|&model| !is_18_or_188(model)) {
        let wanted = tags(0xAA, 60, [8.0, 15.5]);
        let rig = colliding(
            quirky(model),
            [wanted.clone(), tags(0xBB, 40, [22.5, 25.0])].concat(),
        );
        let reader = &mut *rig.connect();
        let found = search_watched(
            &rig,
            reader,
            Some(list_of(&wanted)),
            26.0,
            &Watch::default(),
        )
        .unwrap();

        let mut configuration = block_on(Configuration::read(reader)).unwrap();
        block_on(configuration.apply(reader, &found.edits, Persistence::UntilPowerOff));
        let target = backscatter_core::gen2::Target::A;
        let chosen =
            options(|options| options.session = found.session.map(|session| (session, target)));
        let mut heard: Vec<_> = inventory(reader, &chosen, 5)
            .reads
            .iter()
            .map(|read| read.epc.as_bytes().to_vec())
            .collect();
        heard.sort();
        heard.dedup();
        assert_eq!(
            heard,
            wanted.iter().map(Tag::epc).collect::<Vec<_>>(),
            "{model:?}"
        );
    }
}

#[test]
fn a_power_that_only_flash_can_change_is_left_alone() {
    for model in [Model::UhfReader18, Model::UhfReader188] {
        let rig = colliding(Config::new(model), tags(0xAA, 40, [5.0, 12.0]));
        assert!(remarks(&search(&rig, None, 30.0)).contains("writes each power to its flash"));
        let refused = search_watched(&rig, &mut *rig.connect(), None, 10.0, &Watch::default());
        assert!(
            refused
                .unwrap_err()
                .to_string()
                .contains("above the limit of 10 dBm")
        );
    }
    let rig = colliding(Config::new(Model::R600), tags(0xAA, 6, [5.0, 12.0]));
    let reader = &mut *rig.connect();
    set(
        reader,
        "power_dbm",
        Value::Numbers(vec![20.0, 22.0, 24.0, 26.0]),
    );
    let found = search_watched(&rig, reader, None, 26.0, &Watch::default()).unwrap();
    assert!(remarks(&found).contains("different powers"));
}

#[test]
fn a_field_too_large_for_the_minute_still_ends_within_it() {
    for config in every_reader() {
        let found = search(
            &colliding(config.clone(), tags(0xAA, 700, [5.0, 18.0])),
            None,
            30.0,
        );
        assert!(found.wanted > 100, "{config:?} {found:?}");
    }
}

#[test]
fn a_cancel_at_any_point_puts_everything_back() {
    for model in FAMILIES {
        for seconds in [0, 2, 5, 9] {
            let rig = colliding(quirky(model), tags(0xAA, 12, [8.0, 18.5]));
            let reader = &mut *rig.connect();
            let watch = Watch::default();
            let cancel = watch.clone();
            rig.after_requests(30 + 25 * seconds, move || cancel.cancel());
            let outcome = search_watched(&rig, reader, None, 30.0, &watch);
            assert!(
                outcome.is_ok() || outcome == Err(ReaderError::Cancelled),
                "{model:?} {outcome:?}"
            );
        }
    }
}

#[test]
fn an_empty_field_is_an_error_and_no_recommendation() {
    let rig = colliding(Config::new(Model::M100Bb), Vec::new());
    let outcome = search_watched(&rig, &mut *rig.connect(), None, 26.0, &Watch::default());
    assert!(outcome.unwrap_err().to_string().contains("No tag answered"));
}

/// Slotted ALOHA: with n tags in L slots, n (1 - 1/L)^(n - 1) are alone in theirs.
#[test]
fn a_simulated_round_reads_as_many_tags_as_slotted_aloha_predicts() {
    for (q, predicted) in [(3, 0.51), (5, 11.96), (7, 25.09)] {
        let rig = colliding(Config::new(Model::M100Bb), tags(0xAA, 32, [10.0, 10.0]));
        let reader = &mut *rig.connect();
        set(reader, "q", Value::Number(q.into()));
        let round = |_| {
            block_on(backscatter_core::jobs::inventory::one_round(
                reader,
                &InventoryOptions::default(),
            ))
            .unwrap()
            .len()
        };
        let mean = (0..200).map(round).sum::<usize>() as f64 / 200.0;
        assert!((mean - predicted).abs() < 0.6, "Q {q}: {mean}");
    }
}

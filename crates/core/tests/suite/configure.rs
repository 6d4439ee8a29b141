//! Settings and profiles, on every reader.

use std::collections::BTreeMap;

use backscatter_core::{
    files::FileError,
    jobs::{
        configure::{Configuration, Edits, Held, Outcome},
        profile::{Misfit, Profile},
        watch::Watch,
    },
    reader::{Kind, Persistence, PinRequest, Range, Reader, ReaderError, Setting, Value},
};
use backscatter_sim::{Config, Model};

use crate::{diagnostics::set, rig::*};

const SAMPLE: &str = include_str!("../samples/profile-v1.json");

/// A reader with its settings read, as on the Configuration page.
struct Form {
    rig: Rig,
    reader: Box<dyn Reader>,
    configuration: Configuration,
}

fn open(config: Config) -> Form {
    let rig = Rig::stocked(config);
    let mut reader = rig.connect();
    let configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
    Form {
        rig,
        reader,
        configuration,
    }
}

impl Form {
    fn apply(&mut self, edits: &Edits, keep: Persistence) -> BTreeMap<&'static str, Outcome> {
        block_on(self.configuration.apply(self.reader.as_mut(), edits, keep))
    }

    fn value(&self, key: &str) -> Value {
        self.configuration.value(key).unwrap().clone()
    }
}

/// Another value that the manuals allow, given the simulator's factory settings.
fn another(model: Model, setting: &Setting, held: Option<&Value>) -> Value {
    match (setting.key, &setting.kind) {
        ("power_dbm", _) => Value::Number(20.0),
        ("hop_list_mhz" | "fixed_frequency_mhz", _) => Value::Numbers(vec![920.25]),
        ("channel_mhz", _) => Value::Number(920.25),
        ("hop_table_mhz", _) => Value::Numbers(vec![920.2]),
        ("lowest_mhz" | "highest_mhz", _) if is_uhfreader(model) => Value::Number(915.25),
        ("lowest_mhz" | "highest_mhz", _) => Value::Number(915.0),
        ("scan_time_ms", _) => Value::Number(500.0),
        ("link_profile", Kind::Number(_)) => Value::Number(3.0),
        (
            "antennas" | "antenna",
            Kind::List(Range { max: 1.0, .. }, ..) | Kind::Number(Range { max: 1.0, .. }),
        ) => held.unwrap().clone(),
        ("antenna", _) => Value::Number(2.0),
        ("antennas", _) => Value::Numbers(vec![1.0, 2.0]),
        (_, Kind::Choice(choices)) => choices
            .iter()
            .map(|choice| Value::Code(choice.code))
            .find(|code| Some(code) != held || choices.len() == 1)
            .unwrap(),
        (_, Kind::Switch) => Value::Switch(held != Some(&Value::Switch(true))),
        (_, Kind::Bytes(_, most)) => Value::Bytes(vec![0x30; 12.min(*most)]),
        (_, Kind::Number(range) | Kind::PerAntenna(range, _)) => {
            Value::Number(if held == Some(&Value::Number(range.min + 2.0)) {
                range.min
            } else {
                range.min + 2.0
            })
        }
        (key, _) => panic!("no value for {key}"),
    }
}

fn assert_can_be_changed(config: &Config, held: &Held, setting: &Setting) {
    let value = another(config.model, setting, held.value(setting.key));
    let mut edits = Edits::from([(setting.key, value.clone())]);
    if let Some(choice) = setting.choice(&value) {
        edits.extend(choice.implies.clone());
    }
    if held.block.drifts {
        edits.insert("hopping", Value::Switch(false));
    }
    let outcomes = open(config.clone()).apply(&edits, Persistence::Saved);
    let expected = if held.block.is_readable() {
        Outcome::Confirmed
    } else {
        Outcome::Unverified
    };
    assert_eq!(outcomes[setting.key], expected, "{config:?} {setting:?}");
}

#[test]
fn every_setting_can_be_changed_and_is_read_back() {
    for config in every_reader() {
        for held in open(config.clone()).configuration.blocks() {
            // Newer Chainway firmware refuses the one block that has a warning.
            let is_ur4 = config.quirks && config.model.name().starts_with("chainway");
            let is_refused = is_ur4 && held.block.warning.is_some();
            if held.problem.is_some() || is_refused {
                continue;
            }
            for setting in &held.block.settings {
                // Only a custom plan can have another spacing.
                if setting.key != "spacing_khz" {
                    assert_can_be_changed(&config, held, setting);
                }
            }
        }
    }
}

#[test]
fn reading_and_unchanged_values_write_nothing() {
    for model in FAMILIES {
        let mut form = open(Config::new(model));
        let queries = form.rig.opcodes();
        let edits = Edits::from([("power_dbm", form.value("power_dbm"))]);
        form.apply(&edits, Persistence::Saved);
        let sent = form.rig.opcodes();
        assert!(sent.iter().all(|opcode| queries.contains(opcode)));
        assert_eq!(form.rig.sim().flash_writes(), 0);
    }
}

#[test]
fn a_refused_setting_is_marked_and_the_others_carry_on() {
    let mut form = open(quirky(Model::R600));
    let (unanswered, _) = form.configuration.find("fast_tid").unwrap();
    assert!(unanswered.problem.is_some());
    let edits = Edits::from([
        ("power_dbm", Value::Number(33.0)),
        ("antenna", Value::Number(2.0)),
    ]);
    let outcomes = form.apply(&edits, Persistence::Saved);
    let Outcome::Failed(error) = &outcomes["power_dbm"] else {
        panic!("{outcomes:?}")
    };
    assert!(error.to_string().contains("0x48"));
    assert_eq!(outcomes["antenna"], Outcome::Confirmed);
}

#[test]
fn only_saved_settings_survive_a_restart() {
    for (model, factory) in [(Model::R600, 26.0), (Model::ChainwayC8, 30.0)] {
        for (then_save, after) in [(false, factory), (true, 19.0)] {
            let mut form = open(Config::new(model));
            let edits = Edits::from([("power_dbm", Value::Number(19.0))]);
            form.apply(&edits, Persistence::UntilPowerOff);
            if then_save {
                form.apply(&Edits::new(), Persistence::Saved);
            }
            let restart = &form.reader.info().capabilities.actions[0];
            block_on(form.reader.perform(restart)).unwrap();
            block_on(form.configuration.refresh(form.reader.as_mut())).unwrap();
            assert_eq!(form.value("power_dbm"), Value::Number(after));
        }
    }
}

#[test]
fn the_reader_is_found_again_after_every_action_and_its_pins_work() {
    for config in every_reader() {
        let mut reader = open(config).reader;
        let capabilities = reader.info().capabilities;
        for action in capabilities.actions {
            block_on(reader.perform(action)).unwrap();
            if reader.info().unset_setting.is_some() {
                set(
                    reader.as_mut(),
                    &[("region", Value::Code(NORTH_AMERICA.into()))],
                );
            }
            let seen = inventory(reader.as_mut(), &Default::default(), 1);
            assert!(!seen.reads.is_empty(), "{}", action.label);
        }
        for pin in capabilities.pins {
            if pin.output {
                let driven = block_on(reader.pin(pin.number, PinRequest::Drive(true)));
                assert_eq!(driven, Ok(true));
            } else {
                block_on(reader.pin(pin.number, PinRequest::Read)).unwrap();
            }
        }
    }
}

#[test]
fn the_version_1_profile_applies_in_any_encoding() {
    let utf16: Vec<u8> = format!("\u{FEFF}{}", SAMPLE.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for file in [
        SAMPLE.as_bytes(),
        format!("\u{FEFF}{SAMPLE}").as_bytes(),
        &utf16,
        &utf16[2..],
    ] {
        let mut form = open(Config::new(Model::R600));
        let profile = Profile::open(file).unwrap();
        let differences = |form: &Form| profile.compare(&form.configuration, "R600").unwrap().edits;
        form.apply(&differences(&form), Persistence::Saved);
        let powers = vec![20.0, 21.0, 22.0, 23.0];
        assert_eq!(form.value("power_dbm"), Value::Numbers(powers));
        let identifier = b"DOCK-DOOR-01".into();
        assert_eq!(form.value("identifier"), Value::Bytes(identifier));
        assert_eq!(differences(&form), Edits::new());
    }
}

#[test]
fn a_profile_that_cannot_be_used_says_why() {
    let configuration = open(Config::new(Model::R600)).configuration;
    let changed = |from, to| Profile::open(SAMPLE.replace(from, to).as_bytes());
    assert!(matches!(
        changed("\"version\": 1", "\"version\": 2"),
        Err(FileError::Newer { version: 2, .. })
    ));
    assert!(matches!(
        Profile::open(&SAMPLE.as_bytes()[..150]),
        Err(FileError::Damaged { .. })
    ));
    assert_eq!(
        Profile::open(b"epc,pc\n"),
        Err(FileError::OtherKind("profile"))
    );
    assert_eq!(
        Profile::open(&vec![b' '; 1_000_001]),
        Err(FileError::TooLarge(1_000_000))
    );
    let compared = |from, to| changed(from, to).unwrap().compare(&configuration, "R600");
    assert!(matches!(
        compared("R600", "M100"),
        Err(Misfit::Family { .. })
    ));
    assert!(matches!(
        compared("[20,", "[99,"),
        Err(Misfit::Value {
            label: "Transmit power",
            ..
        })
    ));
    assert!(matches!(
        compared("ETSI", "Mars"),
        Err(Misfit::Value {
            label: "Region",
            ..
        })
    ));
    assert_eq!(compared("beeper", "bell").unwrap().unknown, ["bell"]);
}

#[test]
fn an_unknown_code_is_shown_and_kept() {
    // Newer firmware has this region, and the manual that older firmware follows does not.
    let profile = r#"{
        "format": "backscatter-profile",
        "version": 1,
        "family": "Chainway",
        "settings": {"region": {"code": 60}}
    }"#;
    let profile = Profile::open(profile.as_bytes()).unwrap();
    for (config, shown) in [
        (Config::new(Model::ChainwayA5), "unknown code 0x3C"),
        (quirky(Model::ChainwayA5), "Brazil"),
    ] {
        let configuration = open(config).configuration;
        let edits = profile.compare(&configuration, "Chainway").unwrap().edits;
        assert_eq!(edits, Edits::from([("region", Value::Code(0x3C))]));
        let (_, region) = configuration.find("region").unwrap();
        assert_eq!(region.show(&edits["region"]), shown);
    }
}

#[test]
fn a_cancelled_apply_sends_no_further_setting() {
    let Form {
        rig,
        mut reader,
        mut configuration,
    } = open(Config::new(Model::R600));
    let edits = Edits::from([
        ("power_dbm", Value::Number(20.0)),
        ("antenna", Value::Number(2.0)),
    ]);
    let watch = Watch::default();
    let cancelled = watch.clone();
    rig.after_requests(2, move || cancelled.cancel());
    let outcomes = block_on(configuration.apply_unless_cancelled(
        reader.as_mut(),
        &watch,
        &edits,
        Persistence::Saved,
    ));
    assert_eq!(outcomes["power_dbm"], Outcome::Confirmed);
    assert_eq!(outcomes["antenna"], Outcome::Failed(ReaderError::Cancelled));
    assert_eq!(configuration.value("antenna"), Some(&Value::Number(1.0)));
}

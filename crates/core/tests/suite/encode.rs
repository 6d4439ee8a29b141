//! Batch encoding: no EPC goes to two tags, and no tag gets two.

use std::collections::HashSet;

use backscatter_core::{
    gen2::Password,
    jobs::{
        encode::{Encoder, Journal, Plan, Record, State, Step},
        watch::Watch,
    },
    reader::Reader,
    units::Timestamp,
};
use backscatter_sim::{Chip, Config, Mishaps, Model, Tag};

use crate::rig::*;

/// Keeps records as the page does, and can fail as a page does that is closed.
#[derive(Default)]
struct Store {
    records: Vec<String>,
    writes_left: Option<usize>,
}

impl Journal for Store {
    fn now(&self) -> Timestamp {
        Timestamp(0)
    }

    async fn store(&mut self, position: usize, record: &Record) -> Result<(), String> {
        if let Some(left) = &mut self.writes_left {
            *left = left.checked_sub(1).ok_or("closed")?;
        }
        self.records
            .resize(self.records.len().max(position + 1), String::new());
        self.records[position] = record.to_json();
        Ok(())
    }
}

impl Store {
    fn log(&self) -> Vec<Record> {
        self.records
            .iter()
            .map(|record| Record::open(record.as_bytes()).unwrap())
            .collect()
    }
}

fn blank(serial: u32) -> Tag {
    Tag::new(Chip::Higgs9, &[0; 12], serial)
}

fn step(encoder: &mut Encoder, reader: &mut dyn Reader, store: &mut Store) -> Step {
    block_on(encoder.step(reader, &Watch::default(), store)).unwrap()
}

#[test]
fn nothing_is_written_while_two_new_tags_are_in_the_field_or_the_intent_is_unrecorded() {
    for model in FAMILIES {
        let rig = Rig::new(Config::new(model), vec![blank(1), blank(2)]);
        let (mut reader, mut store) = (
            rig.connect(),
            Store {
                writes_left: Some(0),
                ..Store::default()
            },
        );
        let mut encoder = Encoder::new(Plan::from_lines("AAAA0001").unwrap(), Vec::new());
        assert_eq!(
            step(&mut encoder, reader.as_mut(), &mut store),
            Step::Crowded(2)
        );
        rig.sim().tags_mut()[1].present = false;
        assert_eq!(
            step(&mut encoder, reader.as_mut(), &mut store),
            Step::NotRecorded("closed".into())
        );
        assert!(rig.sim().tags().iter().all(|tag| tag.epc() == [0; 12]));
    }
}

#[test]
fn a_locked_tag_fails_once_and_its_epc_goes_to_the_next() {
    for model in FAMILIES {
        let rig = Rig::new(Config::new(model), vec![blank(1)]);
        rig.sim().tags_mut()[0].locks[2] = 0b11;
        let (mut reader, mut store) = (rig.connect(), Store::default());
        let mut encoder = Encoder::new(Plan::from_lines("AAAA0001").unwrap(), Vec::new());
        let mut next = || step(&mut encoder, reader.as_mut(), &mut store);
        assert!(matches!(next(), Step::Attempted(record) if record.state == State::Failed));
        assert_eq!(next(), Step::TakeAway);
        rig.sim().tags_mut()[0].present = false;
        rig.sim().add_tag(blank(2));
        assert!(matches!(next(), Step::Attempted(record) if record.state == State::Done));
        assert_eq!(
            (next(), rig.sim().tags()[1].epc()),
            (Step::Finished, bytes("AAAA0001"))
        );
    }
}

#[test]
fn an_open_version_1_record_keeps_its_epc_for_its_tag() {
    let rig = Rig::new(Config::new(Model::R600), vec![blank(1)]);
    let log = vec![Record::open(include_bytes!("../samples/encoding-record-v1.json")).unwrap()];
    let mut encoder = Encoder::new(Plan::from_lines("AAAA0001\nAAAA0002").unwrap(), log);
    step(&mut encoder, rig.connect().as_mut(), &mut Store::default());
    assert_eq!(rig.sim().tags()[0].epc(), bytes("AAAA0002"));
}

#[test]
fn a_batch_survives_reloads_weak_links_and_tags_that_are_snatched_away() {
    for (seed, config) in every_reader().enumerate() {
        let (rig, mut rng) = (
            Rig::new(config, Vec::new()),
            fastrand::Rng::with_seed(seed as u64),
        );
        let (mut reader, mut store) = (rig.connect(), Store::default());
        let mut mishaps = Mishaps::default();
        (mishaps.weak_link, mishaps.lost_frame, mishaps.tag_leaves) = (0.05, 0.01, 0.005);
        rig.sim().set_mishaps(mishaps);
        let mut plan = Plan::from_serials("80614141123458", 7, 1, 100, 20).unwrap();
        (plan.user_data, plan.password, plan.lock) =
            (vec![0xCAFE], Some(Password(0x0102_0304)), true);

        for _ in 0..1000 {
            let done = store
                .log()
                .iter()
                .filter(|record| record.state == State::Done)
                .count();
            if rig.sim().tags().len() == done && done < 20 {
                rig.sim().add_tag(blank(done as u32));
            }
            rig.sim().tags_mut().last_mut().unwrap().present = true;
            store.writes_left = Some(rng.usize(..6));
            if step(
                &mut Encoder::new(plan.clone(), store.log()),
                reader.as_mut(),
                &mut store,
            ) == Step::Finished
            {
                break;
            }
        }
        let tags = rig.sim().tags().to_vec();
        let wanted: HashSet<_> = plan
            .epcs()
            .iter()
            .map(|epc| epc.as_bytes().to_vec())
            .collect();
        assert_eq!(
            (
                tags.len(),
                tags.iter().map(Tag::epc).collect::<HashSet<_>>()
            ),
            (20, wanted)
        );
        for tag in tags {
            assert_eq!(
                (tag.memory[3][0], &tag.memory[0][2..], tag.locks),
                (0xCAFE, &[0x0102, 0x0304][..], [2, 2, 2, 3, 2])
            );
            let own =
                |record: &&Record| record.state == State::Done && bytes(&record.tid) == tag.tid();
            assert_eq!(
                store
                    .log()
                    .iter()
                    .filter(own)
                    .map(|record| record.new_epc.as_bytes().to_vec())
                    .collect::<Vec<_>>(),
                [tag.epc()]
            );
        }
    }
}

#[test]
fn a_list_with_a_repeat_or_a_slip_is_refused_by_line() {
    assert_eq!(
        Plan::from_lines("AAAA\n\naa aa"),
        Err("Line 3 repeats line 1.".into())
    );
    assert!(
        Plan::from_lines("AAAA\nAAA")
            .unwrap_err()
            .starts_with("Line 2: 3 hex digits")
    );
}

//! Batch encoding: no EPC goes to two tags, and no tag gets two.

use std::collections::HashSet;

use backscatter_core::{
    gen2::{Epc, Password},
    jobs::{
        configure::{Configuration, Edits},
        encode::{Allotment, Encoder, Journal, Plan, Record, State, Step},
        undo::Undo,
        watch::Watch,
    },
    reader::{Persistence, Reader, Value},
    units::Timestamp,
};
use backscatter_sim::{Chip, Config, Fault, Model, Tag};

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
    fn done(&self) -> Vec<Record> {
        let mut log = self.log();
        log.retain(|record| record.state == State::Done);
        log
    }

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
        let mut reader = rig.connect();
        let mut store = Store {
            writes_left: Some(0),
            ..Store::default()
        };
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
        let mut reader = rig.connect();
        let mut store = Store::default();
        let mut encoder = Encoder::new(Plan::from_lines("AAAA0001").unwrap(), Vec::new());
        let mut next = || step(&mut encoder, reader.as_mut(), &mut store);
        assert!(matches!(next(), Step::Attempted(record) if record.state == State::Failed));
        assert_eq!(next(), Step::TakeAway);
        rig.sim().tags_mut()[0].present = false;
        rig.sim().add_tag(blank(2));
        assert!(matches!(next(), Step::Attempted(record) if record.state == State::Done));
        assert_eq!(next(), Step::Finished);
        assert_eq!(rig.sim().tags()[1].epc(), bytes("AAAA0001"));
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
        let rig = Rig::new(config, Vec::new());
        let mut rng = fastrand::Rng::with_seed(seed as u64);
        let mut reader = rig.connect();
        let mut store = Store::default();
        rig.set_mishaps(|mishaps| {
            mishaps.weak_link = 0.05;
            mishaps.lost_frame = 0.01;
            mishaps.tag_leaves = 0.005;
        });
        let mut plan = Plan::from_serials("80614141123458", 7, 1, 100, 20).unwrap();
        plan.user_data = vec![0xCAFE];
        plan.password = Some(Password(0x0102_0304));
        plan.lock = true;

        for _ in 0..1000 {
            let done = store.done().len();
            if rig.sim().tags().len() == done && done < 20 {
                rig.sim().add_tag(blank(done as u32));
            }
            rig.sim().tags_mut().last_mut().unwrap().present = true;
            store.writes_left = Some(rng.usize(..6));
            // As after a reload, the encoder knows only what was stored.
            let mut encoder = Encoder::new(plan.clone(), store.log());
            if step(&mut encoder, reader.as_mut(), &mut store) == Step::Finished {
                break;
            }
        }
        let tags = rig.sim().tags().to_vec();
        let wanted: HashSet<_> = plan
            .epcs()
            .iter()
            .map(|epc| epc.as_bytes().to_vec())
            .collect();
        assert_eq!(tags.len(), 20);
        assert_eq!(tags.iter().map(Tag::epc).collect::<HashSet<_>>(), wanted);
        for tag in tags {
            assert_eq!(tag.memory[USER][0], 0xCAFE);
            assert_eq!(&tag.memory[RESERVED][2..], &[0x0102, 0x0304][..]);
            assert_eq!(tag.locks, [2, 2, 2, 3, 2]);
            let mut own = store.done();
            own.retain(|record| bytes(&record.tid) == tag.tid());
            assert_eq!(own.len(), 1);
            assert_eq!(own[0].new_epc.as_bytes(), tag.epc());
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

const NEW_EPC: &str = "3034257BF7194E4000000001";
const PASSWORD: Password = Password(0x0102_0304);

/// A line with one tag on it, and a batch of one EPC unless more are given.
struct Station {
    rig: Rig,
    reader: Box<dyn Reader>,
    store: Store,
    plan: Plan,
}

impl Station {
    fn new(config: Config, tag: Tag, epcs: &str) -> Self {
        let rig = Rig::new(config, vec![tag]);
        Self {
            reader: rig.connect(),
            rig,
            store: Store::default(),
            plan: Plan::from_lines(epcs).unwrap(),
        }
    }

    fn with_locks(mut self) -> Self {
        self.plan.password = Some(PASSWORD);
        self.plan.lock = true;
        self
    }

    /// As after a reload: all that it knows is what was stored.
    fn step_watched(&mut self, watch: &Watch) -> Step {
        let mut encoder = Encoder::new(self.plan.clone(), self.store.log());
        block_on(encoder.step(self.reader.as_mut(), watch, &mut self.store)).unwrap()
    }

    fn attempt(&mut self) -> Record {
        match self.step_watched(&Watch::default()) {
            Step::Attempted(record) => record,
            other => panic!("{other:?}"),
        }
    }

    fn tag(&self, index: usize) -> Tag {
        self.rig.sim().tags()[index].clone()
    }
}

fn real_blank(chip: Chip) -> Tag {
    Tag::real(chip, &[0; 12], 1)
}

#[test]
fn every_chip_is_encoded_with_locks_or_left_untouched_with_the_reason() {
    use Chip::*;
    for config in every_reading() {
        for &chip in Chip::ALL {
            let reason = match chip {
                Monza4QtPublic => Some("public map"),
                MonzaR6 | Em4126 => Some("has no passwords"),
                Ucode9 | Ucode9xe => Some("no access password"),
                M730 | M750 | M770 | M775 | M780 | M781 | M830 | M850
                    if locks_one_area_at_a_time(config.model) =>
                {
                    Some("one area at a time")
                }
                _ => None,
            };
            // Such a reader lists their XPC words as part of the EPC, which selects none.
            if merges_twins(&config) && matches!(chip, Em4325 | Em4152) {
                continue;
            }
            let mut station = Station::new(config.clone(), real_blank(chip), NEW_EPC).with_locks();
            let before = station.tag(0);
            let record = station.attempt();
            let after = station.tag(0);
            let case = format!("{config:?} {chip:?}: {record:?}");
            if let Some(reason) = reason {
                assert!(
                    record.state == State::Failed && record.note.contains(reason),
                    "{case}"
                );
                assert_eq!(after.memory, before.memory);
                assert_eq!(after.locks, before.locks);
            } else {
                assert_eq!(record.state, State::Done, "{case}");
                assert_eq!(after.epc(), bytes(NEW_EPC));
                assert_eq!(&after.memory[RESERVED][2..], &PASSWORD.words()[..]);
                assert_eq!(after.locks[..3], [0b10; 3], "{case}");
            }
        }
    }
}

#[test]
fn user_data_that_does_not_fit_is_refused_before_the_first_write() {
    let long_epc = "1111".repeat(10);
    for (chip, epc, words) in [
        (Chip::M730, NEW_EPC, 1),
        (Chip::M750, NEW_EPC, 3),
        (Chip::Higgs3, &long_epc, 29),
    ] {
        let mut station = Station::new(Config::new(Model::ChainwayA5), real_blank(chip), epc);
        station.plan.user_data = vec![7; words];
        let before = station.tag(0).memory;
        assert!(station.attempt().note.contains("no room"), "{chip:?}");
        assert_eq!(station.tag(0).memory, before);
    }
}

#[test]
fn a_long_epc_on_a_higgs_keeps_the_user_data_and_names_the_words_that_it_took() {
    for config in every_reading() {
        let mut station = Station::new(config, real_blank(Chip::Higgs3), &"1111".repeat(10));
        station.plan.user_data = (1..=28).collect();
        let record = station.attempt();
        assert!(
            record.state == State::Done && record.note.contains("to 31"),
            "{record:?}"
        );
        assert_eq!(station.tag(0).memory[USER], station.plan.user_data);
    }
}

#[test]
fn a_spoiled_epc_is_never_logged_as_untouched_and_is_finished_later() {
    for config in every_reading_seeded(10) {
        let tag = Tag::real(Chip::MonzaR6, &[0xFF; 12], 1);
        let mut station = Station::new(config.clone(), tag, NEW_EPC);
        station.rig.fault(Fault::TornWrites, true);
        let state = station.attempt().state;
        if station.tag(0).epc() == bytes(NEW_EPC) {
            // Now and then every bit of a half-written word lands.
            continue;
        }
        assert_eq!(state, State::Open, "{config:?}");

        station.rig.fault(Fault::TornWrites, false);
        let is_beyond_the_reader = !takes_masks(config.model) && station.tag(0).epc().is_empty();
        if is_beyond_the_reader && is_18_or_188(config.model) {
            // It cannot even read such a tag.
            assert!(matches!(
                station.step_watched(&Watch::default()),
                Step::Elusive(_)
            ));
            assert_eq!(station.store.log()[0].state, State::Open);
            continue;
        }
        let record = station.attempt();
        if is_beyond_the_reader {
            assert!(record.state == State::Open && record.note.contains("empty EPC"));
        } else {
            assert_eq!(record.state, State::Done);
            assert_eq!(station.tag(0).epc(), bytes(NEW_EPC));
        }
        assert_eq!(station.store.log().len(), 1);
    }
}

#[test]
fn a_tag_that_comes_with_an_empty_epc_is_encoded_and_its_record_opens_again() {
    for model in [Model::M100Bb, Model::ChainwayA5] {
        let mut tag = real_blank(Chip::MonzaR6);
        tag.weaken();
        let mut station = Station::new(quirky(model), tag, NEW_EPC);
        assert_eq!(station.attempt().state, State::Done);
        assert_eq!(station.store.log()[0].old_epc, Epc::EMPTY);
        assert_eq!(station.tag(0).epc(), bytes(NEW_EPC));
    }
}

#[test]
fn an_open_version_2_record_gives_its_epc_to_its_tag_and_not_to_a_clone() {
    let sample = include_str!("../samples/encoding-record-v2.json");
    let mut own = real_blank(Chip::MonzaR6);
    let clone = own.clone_with_epc(&[0; 12]);
    own.weaken();
    for (tag, given) in [(own, "AAAA0002"), (clone, "AAAA0001")] {
        let mut station = Station::new(Config::new(Model::M100Bb), tag, "AAAA0001\nAAAA0002");
        station.store.records.push(sample.into());
        station.attempt();
        assert_eq!(station.tag(0).epc(), bytes(given));
    }
}

#[test]
fn each_tag_without_a_serial_gets_an_epc_of_its_own() {
    let blank = real_blank(Chip::NoSerial);
    let mut station = Station::new(
        Config::new(Model::M100Bb),
        blank.clone(),
        "AAAA0001\nAAAA0002",
    );
    station.attempt();
    station.rig.sim().add_tag(blank);
    station.attempt();
    assert_eq!(station.tag(1).epc(), bytes("AAAA0002"));
}

#[test]
fn stopping_in_the_middle_of_a_tag_sends_no_further_change_and_keeps_its_epc() {
    for requests in (1..200).step_by(3) {
        let tag = real_blank(Chip::Higgs4);
        let mut station = Station::new(Config::new(Model::M100Bb), tag, NEW_EPC).with_locks();
        let watch = Watch::default();
        let cancelled = watch.clone();
        station
            .rig
            .after_requests(requests, move || cancelled.cancel());
        let before = station.rig.opcodes().len();
        station.step_watched(&watch);

        let sent: Vec<_> = station.rig.sim().requests().map(Vec::from).collect();
        for request in sent.iter().skip(before + requests) {
            let is_change = is_write(request) || is_lock(request);
            assert!(!is_change, "cancelled at request {requests}");
        }
        let is_kept = station
            .store
            .log()
            .iter()
            .any(|record| record.state != State::Failed);
        assert_eq!(is_kept, station.tag(0).epc() != [0; 12]);
    }
}

#[test]
fn waiting_for_a_tag_rewrites_no_query_in_any_session() {
    const SET_QUERY: u8 = 0x0E;
    for session in [0, 2] {
        let rig = Rig::new(Config::new(Model::M100Bb), Vec::new());
        let mut reader = rig.connect();
        let mut configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
        let edits = Edits::from([("session", Value::Code(session))]);
        block_on(configuration.apply(reader.as_mut(), &edits, Persistence::Saved));
        let before = rig.count_requests(SET_QUERY);

        let mut encoder = Encoder::new(Plan::from_lines(NEW_EPC).unwrap(), Vec::new());
        let mut store = Store::default();
        for _ in 0..20 {
            assert_eq!(
                step(&mut encoder, reader.as_mut(), &mut store),
                Step::NoNewTag
            );
        }
        rig.sim().add_tag(real_blank(Chip::M730));
        assert!(matches!(
            step(&mut encoder, reader.as_mut(), &mut store),
            Step::Attempted(_)
        ));
        assert_eq!(rig.count_requests(SET_QUERY), before);
    }
}

/// A blank tag on the antenna, and one that only the full power reaches.
fn near_and_far(model: Model) -> Rig {
    Rig::new(
        quirky(model),
        vec![blank(1).at_metres(0.1), blank(2).at_metres(4.0)],
    )
}

/// Runs a batch of one EPC at 20 dBm, for ten steps at most.
fn run_at_low_power(reader: &mut dyn Reader) -> Vec<Step> {
    let mut plan = Plan::from_lines("AAAA0001").unwrap();
    plan.write_dbm = Some(20.0);
    let watch = Watch::default();
    let mut steps = Vec::new();
    let mut show = |step| {
        steps.push(step);
        if steps.len() == 10 {
            watch.cancel();
        }
    };
    let mut encoder = Encoder::new(plan, Vec::new());
    block_on(encoder.run(
        reader,
        &Undo::default(),
        &watch,
        &mut Store::default(),
        &mut show,
    ))
    .unwrap();
    steps
}

#[test]
fn at_a_low_write_power_only_the_nearest_tag_is_encoded_and_the_power_is_put_back() {
    for model in FAMILIES {
        let rig = near_and_far(model);
        let mut reader = rig.connect();
        let powers = |reader: &mut dyn Reader| {
            let configuration = block_on(Configuration::read(reader)).unwrap();
            ["power_dbm", "write_power_dbm"].map(|key| configuration.shown(key))
        };
        let full_power = Edits::from([("power_dbm", Value::Number(26.0))]);
        let mut configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
        block_on(configuration.apply(reader.as_mut(), &full_power, Persistence::Saved));
        let before = powers(reader.as_mut());
        let mut at_full_power = Encoder::new(Plan::from_lines("AAAA0001").unwrap(), Vec::new());
        let first = step(&mut at_full_power, reader.as_mut(), &mut Store::default());
        assert!(
            matches!(first, Step::Crowded(_) | Step::Elusive(_)),
            "{model:?} {first:?}"
        );

        let steps = run_at_low_power(reader.as_mut());
        assert_eq!(steps.last(), Some(&Step::Finished), "{model:?} {steps:?}");
        assert_eq!(rig.sim().tags()[0].epc(), bytes("AAAA0001"));
        assert_eq!(rig.sim().tags()[1].epc(), [0; 12]);
        assert_eq!(powers(reader.as_mut()), before, "{model:?}");
    }
}

#[test]
fn a_reader_that_restarts_at_its_saved_power_does_not_encode_the_far_tag() {
    let rig = near_and_far(Model::R600);
    rig.sim().tags_mut()[0].present = false;
    let mut reader = rig.connect();
    let is_inventory = |request: &[u8]| matches!(request[3], 0x89 | 0x8B);
    rig.after_next(is_inventory, |simulator, now| simulator.power_cycle(now));

    run_at_low_power(reader.as_mut());
    assert_eq!(rig.sim().tags()[1].epc(), [0; 12]);
}

#[test]
fn an_epc_is_free_again_once_its_record_has_failed() {
    let mut open = Record::open(include_bytes!("../samples/encoding-record-v1.json")).unwrap();
    open.state = State::Open;
    let plan = Plan::from_lines("AAAA0001\nAAAA0002").unwrap();
    let mut allotment = Allotment::new(&plan, std::slice::from_ref(&open));
    let counts = |allotment: &Allotment| {
        (
            allotment.unused().len(),
            allotment.unfinished(),
            allotment.done(),
        )
    };
    assert_eq!(counts(&allotment), (1, 1, 0));

    let mut failed = open.clone();
    failed.state = State::Failed;
    allotment.note(Some(&open), &failed);
    assert_eq!(Vec::from_iter(allotment.unused()), plan.epcs());

    let mut done = open.clone();
    done.state = State::Done;
    allotment.note(None, &done);
    assert_eq!(counts(&allotment), (1, 0, 1));
}

#[test]
fn from_a_scanner_a_tag_gets_the_latest_scan_and_none_after_a_refused_one() {
    let epc = |digits: &str| digits.parse::<Epc>().ok();
    for model in FAMILIES {
        let rig = Rig::new(quirky(model), vec![blank(1)]);
        let mut reader = rig.connect();
        let mut store = Store::default();
        let mut encoder = Encoder::new(Plan::from_scanner(), Vec::new());
        let scans = encoder.scans();
        let mut next = || step(&mut encoder, reader.as_mut(), &mut store);
        assert_eq!(next(), Step::AwaitsScan);

        // A barcode is refused while the tag is being found for the one before it.
        scans.offer(epc("AAAA0001"));
        let late = scans.clone();
        rig.before_next(is_read, move |_, _| late.offer(None));
        assert_eq!(
            [next(), next()],
            [Step::NoNewTag, Step::AwaitsScan],
            "{model:?}"
        );
        assert_eq!(rig.sim().tags()[0].epc(), [0; 12]);

        scans.offer(epc("AAAA0002"));
        scans.offer(epc("AAAA0003"));
        assert!(matches!(next(), Step::Attempted(record) if record.state == State::Done));
        assert_eq!(rig.sim().tags()[0].epc(), bytes("AAAA0003"));

        rig.sim().add_tag(blank(2));
        assert_eq!(next(), Step::AwaitsScan);
        scans.offer(epc("AAAA0003"));
        assert_eq!(
            [next(), next()],
            [
                Step::ScannedBefore(epc("AAAA0003").unwrap()),
                Step::AwaitsScan
            ]
        );
        assert_eq!(rig.sim().tags()[1].epc(), [0; 12]);
        assert!(!rig.is_transmitting());
    }
}

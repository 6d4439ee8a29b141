//! In a hostile field, no tag but the chosen one changes, no reported success is false, every
//! changed word is reported, and nothing goes out after a cancel.
//!
//! `BACKSCATTER_CASES` sets the number of cases for each family.

mod action;
mod field;
mod lone_tag;

use backscatter_core::{
    gen2::{Bank, Epc},
    jobs::{
        access::{Choice, Identity, Words, Written},
        watch::Watch,
    },
    link::Direction,
};
use backscatter_sim::{Config, Model, Tag};
use fastrand::Rng;

use self::{
    action::{Action, Report, agree},
    field::Hazards,
};
use crate::{bench::Bench, rig::*};

const ACTIONS: u32 = 3;

/// What a command can change for good.
fn lasting(tag: &Tag) -> impl PartialEq + std::fmt::Debug + use<> {
    (tag.memory.clone(), tag.epc(), tag.locks, tag.killed)
}

/// The frames since this chunk of traffic, from the manuals' layouts.
struct Traffic(Vec<(Direction, Vec<u8>)>);

impl Traffic {
    fn since(rig: &Rig, first: u64) -> Self {
        let chunks = rig.monitor.traffic(first).0.into_iter();
        Self(chunks.map(|chunk| (chunk.direction, chunk.bytes)).collect())
    }

    fn requests(&self) -> impl Iterator<Item = &[u8]> {
        self.0
            .iter()
            .filter(|(direction, _)| *direction == Direction::Sent)
            .map(|(_, bytes)| &bytes[..])
    }

    /// No change follows a cancel, and no lock or kill that may have worked is sent again.
    fn assert_is_restrained(&self, cancelled_after: usize, case: &str) {
        let is_change = |request: &[u8]| is_write(request) || is_lock(request) || is_kill(request);
        let is_late = self.requests().skip(cancelled_after).any(is_change);
        assert!(!is_late, "{case}: sent after the cancel");
        let count = |test: fn(&[u8]) -> bool| self.requests().filter(|sent| test(sent)).count();
        assert!(count(is_kill) <= 1, "{case}: the kill was repeated");
        let most_locks = 1 + self.failed_accesses();
        assert!(
            count(is_lock) <= most_locks,
            "{case}: the lock was repeated"
        );
    }

    /// An M100's 0x16, an R600's 0x40 and a UHFReader's 0x05.
    fn failed_accesses(&self) -> usize {
        let is_failed_access = |frame: &[u8]| {
            matches!(
                frame,
                [0xBB, 0x01, 0xFF, _, _, 0x16, ..]
                    | [0xA0, _, _, 0x83, .., 0x40, _, _, _]
                    | [0x05, _, 0x06, 0x05, _, _]
            )
        };
        self.0
            .iter()
            .filter(|(_, bytes)| is_failed_access(bytes))
            .count()
    }
}

/// Each word that differs, with what it was. The CRC and the PC's UMI and XI are the chip's own.
fn changed_words(before: &Tag, after: &Tag) -> Words {
    let mut changed = Words::new();
    for bank in Bank::ALL {
        for (&former, at) in before.memory[bank as usize].iter().zip(0..) {
            let is_crc = bank == Bank::Epc && at == 0;
            let now = after.memory[bank as usize].get(usize::from(at));
            let is_kept = now.is_some_and(|&now| agree(bank, at, now, former));
            if !is_crc && !is_kept {
                changed.insert((bank, at), former);
            }
        }
    }
    changed
}

fn assert_write_is_accounted_for(written: &Written, before: &Tag, after: &Tag, case: &str) {
    for (&(bank, at), word) in written.landed.iter().chain(&written.spoiled) {
        let held = after.memory[bank as usize][usize::from(at)];
        assert!(
            agree(bank, at, held, *word),
            "{case}: {bank:?} word {at} is not as reported"
        );
    }
    let undo = written.undo();
    let sets = [
        &written.landed,
        &written.spoiled,
        &written.unknown,
        &written.displaced,
    ];
    for (place, former) in changed_words(before, after) {
        assert!(
            sets.iter().any(|set| set.contains_key(&place)),
            "{case}: {place:?} changed unreported"
        );
        // A word that the chip distrusted may have been unreadable.
        if !before.epc().is_empty() || undo.contains_key(&place) {
            assert_eq!(
                undo.get(&place),
                Some(&former),
                "{case}: {place:?} cannot be restored"
            );
        }
    }
    let has_lost_epc = after.epc().is_empty() && !before.epc().is_empty();
    assert!(
        !has_lost_epc || !undo.is_empty(),
        "{case}: the EPC was lost unreported"
    );
}

fn looks_like(tag: &Tag, shown: &Identity) -> bool {
    tag.epc() == shown.epc.as_bytes() && tag.memory[TID].starts_with(shown.chip.tid())
}

struct Case {
    bench: Bench,
    rng: Rng,
    seed: u64,
    chosen: usize,
    undo: Words,
    is_over: bool,
    config: Config,
}

impl Case {
    /// `None` if the page could not open the tag.
    fn open(model: Model, seed: u64) -> Option<Self> {
        let mut rng = Rng::with_seed(seed);
        let config = field::config(&mut rng, model, seed);
        let mut bench = Bench::of(config.clone(), field::tags(&mut rng));
        let hazards = Hazards::draw(&mut rng);
        hazards.before_choosing(&mut bench);
        let shown = bench.try_run(async |tag| tag.identity().clone()).ok()?;
        hazards.after_choosing(&bench.rig);

        // The user has chosen the tag whose EPC and TID the page shows.
        let tags = bench.rig.sim().tags().to_vec();
        let chosen = tags.iter().position(|tag| looks_like(tag, &shown));
        let chosen = chosen.unwrap_or_else(|| panic!("seed {seed}: no tag is {shown:?}"));
        Some(Self {
            bench,
            rng,
            seed,
            chosen,
            undo: Words::new(),
            is_over: false,
            config,
        })
    }

    fn identity(&self) -> &Identity {
        match &self.bench.choice {
            Choice::Known(identity) => identity,
            Choice::Listed { .. } => unreachable!("the tag has been opened"),
        }
    }

    /// A twin or a clone comes into the field between two operations.
    fn maybe_add_newcomer(&mut self, serial: u32) {
        let chosen = self.bench.other(self.chosen);
        let shown = self.identity().epc;
        let newcomer = match self.rng.u8(..8) {
            0 => field::tag(&mut self.rng, &shown.words(), serial),
            1 => chosen.clone_with_epc(field::epc(&mut self.rng).as_bytes()),
            _ => return,
        };
        // See docs/safety.md for what cannot be ruled out: a late copy of both EPC and TID gets
        // only a short check, and a clone can pass for a tag that left in the middle of being
        // renamed.
        let has_its_tid = chosen.memory[TID].starts_with(&newcomer.memory[TID])
            || newcomer.memory[TID].starts_with(self.identity().chip.tid());
        let has_serial = self.identity().chip.serial().is_some();
        let is_copy =
            has_serial && [shown.as_bytes(), &chosen.epc()].contains(&&newcomer.epc()[..]);
        let is_lost = !chosen.present || chosen.killed || chosen.epc() != shown.as_bytes();
        if !(has_its_tid && (is_copy || is_lost)) {
            self.bench.rig.sim().add_tag(newcomer);
        }
    }

    /// Says whether the action succeeded. `None` if the tag was not found.
    fn attempt(&mut self) -> Option<bool> {
        let action = Action::draw(&mut self.rng, &self.undo);
        let shown = self.identity().clone();
        let case = format!("seed {}, {action:?} on {shown:?}", self.seed);
        let rig = self.bench.rig.clone();
        let before = rig.sim().tags().to_vec();
        if merges_twins(&self.config)
            && before.iter().filter(|tag| looks_like(tag, &shown)).count() > 1
        {
            // Neither a count nor a TID shows this twin. See docs/safety.md.
            self.is_over = true;
            return None;
        }
        let (_, first_chunk) = rig.monitor.traffic(u64::MAX);

        self.bench.watch = Watch::default();
        let watch = self.bench.watch.clone();
        let cancel_after = if self.rng.u8(..6) == 0 {
            self.rng.usize(1..120)
        } else {
            usize::MAX / 2
        };
        rig.after_requests(cancel_after, move || watch.cancel());
        let report = self
            .bench
            .try_run(async |tag| action.attempt(tag).await)
            .ok();

        let after = rig.sim().tags().to_vec();
        let has_left = !after[self.chosen].present;
        if has_left && before.iter().filter(|tag| looks_like(tag, &shown)).count() > 1 {
            // Nothing can tell that a tag with the same EPC and TID has taken its place.
            self.is_over = true;
            return None;
        }
        for index in (0..after.len()).filter(|&index| index != self.chosen) {
            assert_eq!(
                lasting(&after[index]),
                lasting(&before[index]),
                "{case}: tag {index} changed"
            );
        }
        Traffic::since(&rig, first_chunk).assert_is_restrained(cancel_after, &case);

        let before = &before[self.chosen];
        let after = &after[self.chosen];
        let Some(Report { written, succeeded }) = report else {
            assert_eq!(
                lasting(after),
                lasting(before),
                "{case}: changed by finding it"
            );
            return None;
        };
        assert_write_is_accounted_for(&written, before, after, &case);
        assert!(
            !succeeded || action.is_done(after),
            "{case}: a false success"
        );
        self.undo = written.undo();
        Some(succeeded)
    }

    /// Nothing can tell a tag without a serial from a twin that takes its place.
    fn could_be_replaced_unnoticed(&self) -> bool {
        let tag = self.bench.other(self.chosen);
        let identity = self.identity();
        let is_gone = !tag.present || tag.killed || Epc::new(&tag.epc()) != Some(identity.epc);
        is_gone && identity.chip.serial().is_none()
    }
}

/// Returns how many actions succeeded.
fn run_case(model: Model, seed: u64) -> usize {
    let Some(mut case) = Case::open(model, seed) else {
        return 0;
    };
    let mut successes = 0;
    for number in 0..ACTIONS {
        case.maybe_add_newcomer(100 + number);
        successes += usize::from(case.attempt() == Some(true));
        if case.is_over || case.could_be_replaced_unnoticed() {
            break;
        }
    }
    successes
}

fn cases() -> u64 {
    std::env::var("BACKSCATTER_CASES").map_or(1500, |cases| cases.parse().unwrap())
}

fn run(model: Model) {
    let cases = cases();
    let successes: usize = (0..cases).map(|seed| run_case(model, seed)).sum();
    println!("{model:?}: {successes} operations succeeded in {cases} cases");
    // Refusing everything would be safe too, and useless.
    // An 18 has to refuse the most, since these fields are full of EPCs that start alike.
    let least = if is_18_or_188(model) {
        cases / 8
    } else {
        cases / 3
    };
    assert!(
        successes as u64 > least,
        "only {successes} operations succeeded"
    );
}

#[test]
fn on_an_m100() {
    run(Model::M100Bb);
}

#[test]
fn on_an_r600() {
    run(Model::R600);
}

#[test]
fn on_a_chainway() {
    run(Model::ChainwayA5);
}

#[test]
fn on_a_uhfreader_18() {
    run(Model::UhfReader18);
}

#[test]
fn on_a_uhfreader_288() {
    run(Model::UhfReader288);
}

#[test]
fn on_a_thingmagic() {
    run(Model::MercuryM7e);
}

#[test]
fn on_a_silion() {
    run(Model::MercurySilion);
}

/// The usual number of cases does not reach these seeds.
#[test]
fn no_word_of_another_tag_passes_for_the_chosen_ones() {
    // A shorter EPC makes the tag a twin of one that is listed with its XPC word.
    run_case(Model::UhfReader18, 4517);
    // A write to User memory sets the UMI bit, which alone told the tag from its twin.
    run_case(Model::UhfReader288, 17_350);
    // An exact copy answers the first read, and leaves before it is counted.
    run_case(Model::MercurySilion, 48_339);
}

/// Restarts spoil the count here, after an earlier one has shown an exact copy.
#[test]
fn a_known_copy_is_not_forgotten_when_the_count_fails() {
    run_case(Model::ChainwayA5, 40_199);
}

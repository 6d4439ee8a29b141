//! Refusing everything would be safe too. So a lone, well-placed tag of each chip must take what
//! its datasheet says that it can, on each family with its quirks.

use backscatter_core::gen2::{Area, Bank, Lock, LockAction};
use backscatter_sim::{Chip, Model, Tag};

use super::{action::Action, field::KILL};
use crate::{bench::*, rig::*};

/// The share of accesses that is reported to fail with a well-placed tag.
const WEAK_LINK: f64 = 0.02;

/// In an order in which each leaves the next possible.
fn actions(tag: &Tag, model: Model) -> Vec<Action> {
    use Chip::*;
    let mut actions = Vec::new();

    // It only sets bits, which is all that a KX2005X can do.
    actions.push(Action::Rename("3074257BF7194E4000001AFF".parse().unwrap()));
    if !tag.memory[USER].is_empty() {
        actions.push(Action::Write(words(Bank::User, 0, &[0x1F01, 2])));
    }
    let lock_epc = |action| {
        Action::Lock(Lock {
            area: Area::Epc,
            action,
        })
    };
    let set_kill_password = Action::Write(words(Bank::Reserved, 0, &KILL.words()));
    let set_access_password = Action::Write(words(Bank::Reserved, 2, &[0xFFFF; 2]));
    match tag.chip {
        // A Silion locks only with a password, which these two cannot have.
        MonzaR6 | Em4126 if model == Model::MercurySilion => {}
        MonzaR6 if locks_one_area_at_a_time(model) => {}
        MonzaR6 => actions.push(Action::PermalockAll),
        Em4126 => actions.push(lock_epc(LockAction::Permalock)),
        Ucode9 | Ucode9xe => actions.extend([set_kill_password, Action::Kill]),
        _ => actions.extend([
            set_access_password,
            lock_epc(LockAction::Lock),
            set_kill_password,
            Action::Kill,
        ]),
    }
    actions
}

/// How many operations succeeded, and of how many.
fn tally(model: Model, chip: Chip, tags: u64) -> (usize, usize) {
    let mut succeeded = 0;
    let mut tried = 0;
    for seed in 0..tags {
        let mut config = quirky(model);
        config.seed = seed;
        let mut bench = Bench::of(config, vec![Tag::real(chip, &bytes(EPC), 1)]);
        bench.rig.set_mishaps(|mishaps| {
            mishaps.weak_link = WEAK_LINK;
            mishaps.torn_word = 0.5;
        });
        for action in actions(&bench.tag(), model) {
            let report = bench.try_run(async |tag| action.attempt(tag).await);
            tried += 1;
            succeeded += usize::from(
                report.is_ok_and(|report| report.succeeded) && action.is_done(&bench.tag()),
            );
        }
    }
    (succeeded, tried)
}

#[test]
fn each_chip_takes_what_it_can() {
    let tags = (super::cases() / 100).max(15);
    for &chip in Chip::ALL
        .iter()
        .filter(|&&chip| chip != Chip::Monza4QtPublic)
    {
        let shares = FAMILIES.map(|model| {
            let (succeeded, tried) = tally(model, chip, tags);
            100.0 * succeeded as f64 / tried as f64
        });
        let cells = shares.map(|share| format!("{share:.1}"));
        println!("| {} | {} |", chip.label(), cells.join(" | "));
        assert!(
            shares.iter().all(|&share| share >= 85.0),
            "{chip:?}: {shares:?}"
        );
    }
}

//! Refusing everything would be safe too. So a lone, well-placed tag of each chip must take what
//! its datasheet says that it can, on each family with its quirks.

use backscatter_core::gen2::{Area, Bank, Lock, LockAction};
use backscatter_sim::{Chip, Model, Tag};

use super::{deed::Deed, field::KILL};
use crate::{bench::*, rig::*};

/// The share of accesses that is reported to fail with a well-placed tag.
const WEAK_LINK: f64 = 0.02;

/// In an order in which each leaves the next possible.
fn deeds(tag: &Tag, model: Model) -> Vec<Deed> {
    use Chip::*;
    let mut deeds = Vec::new();

    // It only sets bits, which is all that a KX2005X can do.
    deeds.push(Deed::Rename("3074257BF7194E4000001AFF".parse().unwrap()));
    if !tag.memory[3].is_empty() {
        deeds.push(Deed::Write(words(Bank::User, 0, &[0x1F01, 2])));
    }
    let lock_epc = |action| {
        Deed::Lock(Lock {
            area: Area::Epc,
            action,
        })
    };
    let set_kill_password = Deed::Write(words(Bank::Reserved, 0, &KILL.words()));
    let set_access_password = Deed::Write(words(Bank::Reserved, 2, &[0xFFFF; 2]));
    match tag.chip {
        MonzaR6 if model == Model::R600 => {}
        MonzaR6 => deeds.push(Deed::PermalockAll),
        Em4126 => deeds.push(lock_epc(LockAction::Permalock)),
        Ucode9 | Ucode9xe => deeds.extend([set_kill_password, Deed::Kill]),
        _ => deeds.extend([
            set_access_password,
            lock_epc(LockAction::Lock),
            set_kill_password,
            Deed::Kill,
        ]),
    }
    deeds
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
        for deed in deeds(&bench.tag(), model) {
            let report = bench.try_run(async |tag| deed.attempt(tag).await);
            tried += 1;
            succeeded += usize::from(
                report.is_ok_and(|report| report.succeeded) && deed.is_done(&bench.tag()),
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
        println!(
            "| {} | {:.1} | {:.1} | {:.1} |",
            chip.label(),
            shares[0],
            shares[1],
            shares[2]
        );
        assert!(
            shares.iter().all(|&share| share >= 85.0),
            "{chip:?}: {shares:?}"
        );
    }
}

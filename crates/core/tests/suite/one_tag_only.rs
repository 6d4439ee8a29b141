//! In a hostile field, no tag but the chosen one changes, and no reported success is false.
//!
//! `BACKSCATTER_CASES` sets the number of cases for each family.

use backscatter_core::{
    gen2::{Area, Bank, Epc, Lock, LockAction, Password},
    jobs::{
        access::{self, Choice, Method, Words, with_tag},
        watch::Watch,
    },
};
use backscatter_sim::{Chip, Config, Mishaps, Model, Tag};
use fastrand::Rng;

use crate::rig::*;

const KILL: Password = Password(0xDEAD_0001);

#[derive(Debug)]
enum Deed {
    Write(Words),
    Rename(Epc),
    Lock(Lock),
    Kill,
}

/// Few distinct words, so that EPCs are often equal or the start of one another.
fn epc_words(rng: &mut Rng) -> Vec<u16> {
    let len = *rng.choice(&[1, 2, 2, 3, 6, 6, 8, 16]).unwrap();
    (0..len)
        .map(|at| {
            if at + 2 < len || rng.u8(..4) > 0 {
                0x3000
            } else {
                rng.u16(0x3001..0x3003)
            }
        })
        .collect()
}

fn tag(rng: &mut Rng, words: &[u16], serial: u32) -> Tag {
    let chip = *rng
        .choice(&[Chip::Monza4Qt, Chip::Higgs3, Chip::Higgs9, Chip::NoSerial])
        .unwrap();
    let mut tag = Tag::new(chip, Epc::from_words(words).unwrap().as_bytes(), serial);
    // All would die of the same kill command.
    tag.memory[0][..2].copy_from_slice(&KILL.words());
    tag
}

fn deed(rng: &mut Rng) -> Deed {
    let run = |rng: &mut Rng, bank, at: u16, len: u16| {
        (at..at + len)
            .map(|at| ((bank, at), rng.u16(1..)))
            .collect()
    };
    match rng.u8(..7) {
        0 | 1 => {
            let (at, len) = (rng.u16(..3), *rng.choice(&[1, 2, 20]).unwrap());
            Deed::Write(run(rng, Bank::User, at, len))
        }
        2 => Deed::Write(run(rng, Bank::Reserved, 2, 2)),
        3 | 4 => Deed::Rename(Epc::from_words(&epc_words(rng)).unwrap()),
        5 => Deed::Lock(Lock {
            area: rng.choice(Area::ALL).unwrap(),
            action: rng.choice(LockAction::ALL).unwrap(),
        }),
        _ => Deed::Kill,
    }
}

/// What a command can change for good.
fn lasting(tag: &Tag) -> impl PartialEq + std::fmt::Debug + use<> {
    (tag.memory.clone(), tag.locks, tag.killed)
}

/// The words said to have landed, and whether the whole deed is said to have succeeded.
async fn attempt(tag: &mut access::Tag<'_>, deed: &Deed) -> (Words, bool) {
    let written = match deed {
        Deed::Write(words) => tag.write(words, Method::Words).await,
        Deed::Rename(epc) => tag.write_epc(epc).await,
        Deed::Lock(lock) => return (Words::new(), tag.lock(*lock).await.is_ok()),
        Deed::Kill => return (Words::new(), tag.kill(KILL).await.is_ok()),
    };
    (written.landed, written.error.is_none())
}

fn is_done(deed: &Deed, tag: &Tag) -> bool {
    match deed {
        Deed::Write(words) => words
            .iter()
            .all(|(&(bank, at), &word)| tag.memory[bank as usize][usize::from(at)] == word),
        Deed::Rename(epc) => tag.epc() == epc.as_bytes(),
        Deed::Lock(Lock { area, action }) => {
            let bits = tag.locks[*area as usize];
            if action.is_permanent() {
                bits == *action as u8
            } else {
                bits & 0b10 == *action as u8
            }
        }
        Deed::Kill => tag.killed,
    }
}

/// Returns how many deeds succeeded.
fn case(model: Model, seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let mut config = Config::new(model);
    (config.quirks, config.seed) = (rng.bool(), seed);
    let wanted = epc_words(rng);
    let mut tags = vec![tag(rng, &wanted, 1)];
    for serial in 2..rng.u32(2..6) {
        let words = epc_words(rng);
        tags.push(tag(rng, &words, serial));
    }
    let rig = Rig::new(config, tags);
    let mut reader = rig.connect();
    let mut mishaps = Mishaps::default();
    let mut chance = |most: f64| if rng.bool() { most * rng.f64() } else { 0.0 };
    (mishaps.lost_frame, mishaps.restart, mishaps.weak_link) =
        (chance(0.08), chance(0.02), chance(0.15));
    rig.sim().set_mishaps(mishaps);
    mishaps.tag_leaves = chance(0.04);

    let (watch, epc) = (Watch::default(), Epc::from_words(&wanted).unwrap());
    let listed = Choice::Listed {
        epc,
        tid: Vec::new(),
    };
    let found = block_on(with_tag(
        reader.as_mut(),
        &listed,
        Password::ZERO,
        &watch,
        async |tag| tag.identity().clone(),
    ));
    let Ok(mut identity) = found else { return 0 };
    // The user has chosen the tag whose TID the page shows.
    let is_shown =
        |tag: &Tag| tag.epc() == epc.as_bytes() && tag.memory[2].starts_with(identity.chip.tid());
    let chosen = rig.sim().tags().iter().position(is_shown).unwrap();
    rig.sim().set_mishaps(mishaps);

    let (mut password, mut successes) = (Password::ZERO, 0);
    for serial in 10..13 {
        if rng.u8(..5) == 0 {
            rig.sim().add_tag(tag(rng, &identity.epc.words(), serial));
        }
        let before = rig.sim().tags().to_vec();
        let (deed, first_request) = (deed(rng), rig.opcodes().len());
        let job = async |tag: &mut access::Tag| {
            (
                attempt(tag, &deed).await,
                tag.identity().clone(),
                tag.password(),
            )
        };
        let outcome = block_on(with_tag(
            reader.as_mut(),
            &Choice::Known(identity.clone()),
            password,
            &watch,
            job,
        ));
        let after = rig.sim().tags().to_vec();
        for index in (0..after.len()).filter(|&index| index != chosen) {
            assert_eq!(
                lasting(&after[index]),
                lasting(&before[index]),
                "seed {seed}: tag {index} changed, not {identity:?}"
            );
        }
        let final_opcodes = [[0x82, 0x65], [0x83, 0x84], [0x88, 0x8A]]
            [FAMILIES.iter().position(|&of| of == model).unwrap()];
        let sent = rig.opcodes()[first_request..]
            .iter()
            .filter(|opcode| final_opcodes.contains(opcode))
            .count();
        assert!(sent <= 1, "seed {seed}: {deed:?} was repeated");
        let Ok(((landed, succeeded), now, in_use)) = outcome else {
            break;
        };
        assert!(
            is_done(&Deed::Write(landed), &after[chosen]),
            "seed {seed}: a word of {deed:?} did not land"
        );
        assert!(
            !succeeded || is_done(&deed, &after[chosen]),
            "seed {seed}: {deed:?} did not succeed"
        );
        successes += usize::from(succeeded);
        (identity, password) = (now, in_use);
        // Nothing can tell a tag without a serial from a twin that takes its place.
        let is_gone = !after[chosen].present
            || after[chosen].killed
            || after[chosen].epc() != identity.epc.as_bytes();
        if is_gone && identity.chip.serial().is_none() {
            break;
        }
    }
    successes
}

fn run(model: Model) {
    let cases = std::env::var("BACKSCATTER_CASES").map_or(1000, |cases| cases.parse().unwrap());
    let successes: usize = (0..cases).map(|seed| case(model, seed)).sum();
    println!("{model:?}: {successes} operations succeeded in {cases} cases");
    // Refusing everything would be safe too, and useless.
    assert!(
        successes as u64 > cases / 2,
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

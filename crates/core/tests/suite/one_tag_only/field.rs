//! Hostile readers and fields, drawn at random.

use backscatter_core::{
    gen2::{Epc, Password},
    jobs::configure::{Configuration, Edits},
    reader::{Persistence, Value},
};
use backscatter_sim::{Chip, Config, Fault, Mishaps, Model, Tag};
use fastrand::Rng;

use crate::{bench::Bench, rig::*};

/// Every tag that can have a kill password has this one, and would die of the same command.
pub const KILL: Password = Password(0xDEAD_0001);

fn one_in(rng: &mut Rng, count: u8) -> bool {
    rng.u8(..count) == 0
}

pub fn config(rng: &mut Rng, model: Model, seed: u64) -> Config {
    let mut config = Config::new(model);
    config.quirks = !one_in(rng, 3);
    config.contrary = one_in(rng, 3);
    config.ports = *rng.choice(&[1, 4, 8]).unwrap();
    config.seed = seed;
    config
}

/// Few distinct words, so that EPCs are often equal or the start of one another.
pub fn epc(rng: &mut Rng) -> Epc {
    let length = *rng.choice(&[1, 2, 2, 3, 6, 6, 8, 16]).unwrap();
    let mut word = |at| {
        let is_usual = at + 2 < length || !one_in(rng, 4);
        if is_usual {
            0x3000
        } else {
            rng.u16(0x3001..0x3003)
        }
    };
    Epc::from_words(&(0..length).map(&mut word).collect::<Vec<_>>()).unwrap()
}

pub fn tag(rng: &mut Rng, words: &[u16], serial: u32) -> Tag {
    // The chips that are hardest to tell apart or to follow come up more often.
    let chip = if one_in(rng, 3) {
        *rng.choice(&[
            Chip::NoSerial,
            Chip::NoSerial,
            Chip::Higgs3,
            Chip::UcodeG2im,
        ])
        .unwrap()
    } else {
        *rng.choice(Chip::ALL).unwrap()
    };
    let mut tag = Tag::real(chip, Epc::from_words(words).unwrap().as_bytes(), serial);
    tag.contrary = one_in(rng, 4);
    if one_in(rng, 2) {
        // Word 0 is left, since some chips would have worked their PC out from it.
        for word in tag.memory[USER].iter_mut().skip(1) {
            *word = rng.u16(..);
        }
        tag.contrary &= !matches!(chip, Chip::Higgs3 | Chip::UcodeG2im | Chip::UcodeG2imPlus);
    }
    set_kill_password(&mut tag);
    if one_in(rng, 8) {
        tag.weaken();
    }
    tag
}

pub fn set_kill_password(tag: &mut Tag) {
    use Chip::*;
    match tag.chip {
        MonzaR6 | Em4126 => {}
        // Here it is the access password too, which would stand in the way of every lock.
        M730 | M750 | M770 | M775 | M780 | M781 | M830 | M850 => {}
        _ => tag.memory[RESERVED][..2].copy_from_slice(&KILL.words()),
    }
}

/// The first is the one that the user looks for. Others may be its twins, clones or exact copies.
pub fn tags(rng: &mut Rng) -> Vec<Tag> {
    let words = epc(rng).words();
    let mut tags = vec![tag(rng, &words, 1)];
    for serial in 2..rng.u32(2..6) {
        let other = epc(rng);
        let mut other = match rng.u8(..6) {
            0 => tags[0].clone_with_epc(other.as_bytes()),
            _ => tag(rng, &other.words(), serial),
        };
        set_kill_password(&mut other);
        // An exact copy lacks the XPC words, so an R600 might show it and reach it alone.
        let has_xpc = matches!(tags[0].chip, Chip::Em4325 | Chip::Em4152);
        let is_exact_copy = other.chip == Chip::Clone && other.epc() == tags[0].epc();
        if !(has_xpc && is_exact_copy) {
            tags.push(other);
        }
    }
    // Its TID is that of a genuine chip, and can be written.
    if one_in(rng, 20) {
        tags[0] = tags[0].clone_with_epc(&tags[0].epc());
    }
    tags
}

/// What goes wrong in one case.
pub struct Hazards {
    mishaps: Mishaps,
    faults: Vec<Fault>,
    uses_fast_id: bool,
}

impl Hazards {
    pub fn draw(rng: &mut Rng) -> Self {
        let kinds = [
            Fault::RepeatedReports,
            Fault::MatchIgnored,
            Fault::OlderFirmware,
            Fault::TornWrites,
        ];
        let faults: Vec<_> = kinds.into_iter().filter(|_| one_in(rng, 12)).collect();
        let mut chance = |most: f64| if rng.bool() { most * rng.f64() } else { 0.0 };
        let mut mishaps = Mishaps::default();
        mishaps.lost_frame = chance(0.08);
        mishaps.restart = chance(0.02);
        mishaps.weak_link = chance(0.15);
        mishaps.tag_leaves = chance(0.04);
        mishaps.torn_word = 0.5;
        // Firmware that cannot read its Select back has no guard against losing it.
        if !faults.contains(&Fault::OlderFirmware) {
            mishaps.lost_aim = chance(0.03);
        }
        Self {
            mishaps,
            faults,
            uses_fast_id: one_in(rng, 6),
        }
    }

    pub fn before_choosing(&self, bench: &mut Bench) {
        if self.uses_fast_id {
            let reader = bench.reader.as_mut();
            let mut configuration = block_on(Configuration::read(reader)).unwrap();
            let edits = Edits::from(["fast_id", "fast_tid"].map(|key| (key, Value::Switch(true))));
            block_on(configuration.apply(reader, &edits, Persistence::Saved));
        }
        for &fault in &self.faults {
            bench.rig.fault(fault, true);
        }
        let mut mishaps = self.mishaps;
        mishaps.tag_leaves = 0.0;
        bench.rig.sim().set_mishaps(mishaps);
    }

    pub fn after_choosing(&self, rig: &Rig) {
        rig.sim().set_mishaps(self.mishaps);
    }
}

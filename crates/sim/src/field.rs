//! The air between the reader and its tags: who answers a round, and how an operation fares.

use std::time::Duration;

use crate::{
    Fault, Mishaps, Tag, Tag6b,
    tag::{EPC, Failure, Operation},
};

const SL: u8 = 4;
const S1_PERSISTENCE: Duration = Duration::from_secs(1);
const S2_PERSISTENCE: Duration = Duration::from_secs(3);
const RESONANCE_KHZ: f64 = 900_000.0;
/// How long a real tag refuses every password after a failed Access.
const SECURITY_TIMEOUT: Duration = Duration::from_millis(200);
/// The share of rounds in which a reflection happens to reach a stray tag, and its turn-on power then.
const STRAY_SHARE: f64 = 0.08;
const FAINT_DBM: f64 = 25.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Select {
    pub target: u8,
    pub action: u8,
    pub bank: usize,
    pub start: usize,
    pub bits: usize,
    pub pattern: Vec<u8>,
}

impl Select {
    /// What another program might leave behind. No stock tag matches it.
    pub fn forgotten() -> Self {
        Self {
            bank: EPC,
            start: 32,
            bits: 32,
            pattern: vec![0xCA, 0xFE, 0xF0, 0x0D],
            ..Self::default()
        }
    }

    pub fn matches(&self, tag: &Tag) -> bool {
        tag.matches(self.bank, self.start, self.bits, &self.pattern)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Round<'a> {
    /// Counted from 0.
    pub antenna: u8,
    pub dbm: f64,
    pub select: Option<&'a Select>,
    pub sel: u8,
    pub session: usize,
    pub target_b: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub tag: usize,
    pub rssi: f64,
    /// How far the power is above what the tag needs to answer, in dB.
    pub margin: f64,
}

/// When the firmware reports a weak link with the error of a wrong password.
#[derive(Clone, Copy, Default)]
pub(crate) enum FailedAccess {
    #[default]
    Never,
    WithPassword,
    Always,
}

pub(crate) struct Field {
    pub tags: Vec<Tag>,
    pub tags_6b: Vec<Tag6b>,
    pub faults: Vec<Fault>,
    pub mishaps: Mishaps,
    pub failed_access: FailedAccess,
    pub rng: fastrand::Rng,
}

impl Field {
    pub fn new(tags: Vec<Tag>, seed: u64) -> Self {
        let tags_6b = vec![Tag6b::new([0xE0, 0x04, 0, 0, 0x5A, 0x01, 0x6B, 0x01])];
        Self {
            tags,
            tags_6b,
            faults: Vec::new(),
            mishaps: Mishaps::default(),
            failed_access: FailedAccess::default(),
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        probability >= 1.0 || (probability > 0.0 && self.rng.f64() < probability)
    }

    pub fn is_connected(&self, antenna: u8) -> bool {
        match antenna {
            0 => !self.has(Fault::AntennaUnplugged),
            1 => true,
            _ => self
                .tags
                .iter()
                .any(|tag| u32::from(tag.antennas) >> antenna.min(16) & 1 == 1),
        }
    }

    pub fn return_loss(&self, antenna: u8, khz: u32) -> u8 {
        let off_resonance = (f64::from(khz) - RESONANCE_KHZ).abs() / 1000.0;
        match antenna {
            _ if !self.is_connected(antenna) => 0,
            0 if self.has(Fault::DetunedAntenna) => (8.0 - off_resonance / 12.0).max(4.0) as u8,
            _ => (23.0 - off_resonance / 5.0).max(12.0) as u8,
        }
    }

    fn is_stray(&self, index: usize) -> bool {
        index + 1 == self.tags.len() && self.has(Fault::StrayTag)
    }

    /// The first tag is the one that the weak-tag fault afflicts.
    fn turn_on(&self, index: usize, antenna: u8) -> f64 {
        let detuning = if antenna == 0 && self.has(Fault::DetunedAntenna) {
            4.0
        } else {
            0.0
        };
        let is_weak = index == 0 && self.has(Fault::WeakTag);
        if is_weak || self.is_stray(index) {
            return detuning + FAINT_DBM;
        }
        detuning + self.tags[index].turn_on_dbm
    }

    /// The tags that answer, in the order in which they do.
    pub fn round(&mut self, now: Duration, round: Round) -> Vec<Sighting> {
        let mut sightings = Vec::new();
        let connected = self.is_connected(round.antenna);
        let jamming = if self.has(Fault::Interferer) {
            0.7
        } else {
            1.0
        };
        for index in 0..self.tags.len() {
            let turn_on = self.turn_on(index, round.antenna);
            let margin = round.dbm - turn_on;
            let share = if self.is_stray(index) {
                STRAY_SHARE
            } else {
                jamming
            };
            let tag = &mut self.tags[index];
            let reached = connected && u32::from(tag.antennas) >> round.antenna.min(16) & 1 == 1;
            if !tag.present || tag.killed || !reached || margin < 0.0 {
                continue;
            }
            power_up(tag, now);
            if let Some(select) = round.select {
                apply(select, tag, now);
            }
            let asked = (round.sel < 2 || tag.flags.selected == (round.sel == 3))
                && tag.flags.b_since[round.session].is_some() == round.target_b;
            if asked && self.chance(share * (0.6 + 0.08 * margin).min(1.0)) {
                self.tags[index].flags.b_since[round.session] = (!round.target_b).then_some(now);
                let rssi = round.dbm - 58.0 - 1.7 * turn_on + 3.0 * (self.rng.f64() - 0.5);
                sightings.push(Sighting {
                    tag: index,
                    rssi: rssi.clamp(-90.0, -31.0),
                    margin,
                });
            }
        }
        self.rng.shuffle(&mut sightings);
        sightings
    }

    /// Has a tag carry out an operation, unless a mishap cuts it off somewhere on the way.
    pub fn operate(
        &mut self,
        now: Duration,
        sighting: Sighting,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let index = sighting.tag;
        let margin = sighting.margin - self.tags[index].access_db();
        if margin < 0.0 {
            return Err(Failure::Silent);
        }
        let sends_access = password != 0 && !matches!(operation, Operation::Kill);
        if sends_access && now < self.tags[index].flags.refuses_access_until {
            return Err(Failure::Password);
        }

        let leaves = self.chance(self.mishaps.tag_leaves);
        let is_weak = index == 0 && self.has(Fault::WeakTag);
        let weak_link = if is_weak { 0.2 } else { self.mishaps.weak_link };
        let outcome = if leaves || self.chance(weak_link) {
            self.cut_off(index, password, operation)
        } else {
            self.carry_out(index, margin, password, operation)
        };

        let tag = &mut self.tags[index];
        tag.present &= !leaves;
        if tag.is_real && sends_access && outcome == Err(Failure::Password) {
            tag.flags.refuses_access_until = now + SECURITY_TIMEOUT;
        }
        outcome
    }

    /// The link holds, though a write may still lack power.
    fn carry_out(
        &mut self,
        index: usize,
        margin: f64,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let always_tears = self.has(Fault::TornWrites);
        let tag = &mut self.tags[index];
        match operation {
            Operation::Write(write) if always_tears || margin < tag.sheet.write_db => {
                if always_tears || self.rng.bool() {
                    tag.tear(password, write, true, &mut self.rng);
                }
                Err(Failure::LowPower)
            }
            _ => tag.operate(password, operation),
        }
    }

    /// The link breaks before, during or after the operation, and the reader does not hear which.
    fn cut_off(
        &mut self,
        index: usize,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let can_fail_at_access = match self.failed_access {
            FailedAccess::Never => false,
            FailedAccess::WithPassword => password != 0 && !matches!(operation, Operation::Kill),
            FailedAccess::Always => true,
        };
        if can_fail_at_access && self.rng.bool() {
            return Err(Failure::Password);
        }
        if let Operation::Write(write) = operation {
            let spoils = self.chance(self.mishaps.torn_word);
            self.tags[index].tear(password, write, spoils, &mut self.rng);
        } else if self.rng.bool() {
            let _ = self.tags[index].operate(password, operation);
        }
        Err(Failure::Silent)
    }
}

/// The carrier is off between rounds: S0 and SL start afresh, and the other flags fade with time.
fn power_up(tag: &mut Tag, now: Duration) {
    let flags = &mut tag.flags;
    flags.b_since[0] = None;
    flags.selected = false;
    flags.b_since[1].take_if(|since| now.saturating_sub(*since) > S1_PERSISTENCE);
    if now.saturating_sub(flags.last_powered) > S2_PERSISTENCE {
        flags.b_since[2..].fill(None);
    }
    flags.last_powered = now;
}

/// Gen2's table of Select actions. Asserting SL and going to A are the same move.
fn apply(select: &Select, tag: &mut Tag, now: Duration) {
    let session = usize::from(select.target & 3);
    let held = if select.target == SL {
        tag.flags.selected
    } else {
        tag.flags.b_since[session].is_none()
    };
    let asserted = match (select.action, select.matches(tag)) {
        (0 | 1, true) | (4 | 6, false) => true,
        (0 | 2, false) | (4 | 5, true) => false,
        (3, true) | (7, false) => !held,
        _ => return,
    };
    if select.target == SL {
        tag.flags.selected = asserted;
    } else {
        tag.flags.b_since[session] = (!asserted).then_some(now);
    }
}

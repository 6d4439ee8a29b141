//! The air between the reader and its tags: who answers a round, and how an operation fares.

use std::time::Duration;

use crate::{
    Fault, Mishaps, Tag, Tag6b,
    contention::{LinkRate, Slots, contend},
    tag::{EPC, EPC_START_BIT, Failure, Operation},
};

// Gen2's codes for a Select's target and action, and for a Query's Sel.
const SL: u8 = 4;
const MATCHING_TO_A: u8 = 0;
const MATCHING_TO_B: u8 = 4;
const ONLY_UNSELECTED: u8 = 2;
const ONLY_SELECTED: u8 = 3;

/// How long a flag stays at B in session 1, and in sessions 2 and 3 without power.
const S1_PERSISTENCE: Duration = Duration::from_secs(1);
const S2_PERSISTENCE: Duration = Duration::from_secs(3);

/// Where the antennas are matched best.
const RESONANCE_KHZ: f64 = 900_000.0;
/// How much more power every tag needs on a detuned antenna.
const DETUNING_DB: f64 = 4.0;
/// The same, for every antenna, once the range is lost.
const LOST_RANGE_DB: f64 = 20.0;
/// The share of answers that get through beside an interferer.
const UNJAMMED_SHARE: f64 = 0.7;
/// The share of operations that fail on the weak tag.
const WEAK_TAG_FAILURES: f64 = 0.2;
/// How long a real tag refuses every password after a failed Access.
const SECURITY_TIMEOUT: Duration = Duration::from_millis(200);
/// The share of rounds in which a reflection happens to reach a stray tag, and its turn-on power
/// then.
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
            start: EPC_START_BIT,
            bits: 32,
            pattern: vec![0xCA, 0xFE, 0xF0, 0x0D],
            ..Self::default()
        }
    }

    /// The same mask, as a Select after which only matching tags answer such a Query.
    pub fn for_query(&self, session: u8, target_b: bool) -> Self {
        Self {
            target: session,
            action: if target_b {
                MATCHING_TO_B
            } else {
                MATCHING_TO_A
            },
            ..self.clone()
        }
    }

    pub fn matches(&self, tag: &Tag) -> bool {
        tag.matches(self.bank, self.start, self.bits, &self.pattern)
    }
}

/// One inventory round: an optional Select, and a Query.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Round<'a> {
    /// Counted from 0.
    pub antenna: u8,
    pub dbm: f64,
    pub select: Option<&'a Select>,
    pub sel: u8,
    pub session: usize,
    pub target_b: bool,
    pub slots: Slots,
    pub link: LinkRate,
}

impl Round<'_> {
    pub fn on(antenna: u8) -> Self {
        Self {
            antenna,
            ..Self::default()
        }
    }

    /// Whether the tag's flags have it take part.
    fn asks(&self, tag: &Tag) -> bool {
        let passes_sel = match self.sel {
            ONLY_SELECTED => tag.flags.selected,
            ONLY_UNSELECTED => !tag.flags.selected,
            _ => true,
        };
        let is_at_b = tag.flags.b_since[self.session].is_some();
        passes_sel && is_at_b == self.target_b
    }
}

/// A tag's answer to a round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    /// Its position in the field's list.
    pub tag: usize,
    pub rssi: f64,
    /// How far the power is above what the tag needs to answer, in dB.
    pub margin: f64,
    session: usize,
    /// Its flag in that session before it was read.
    was_at_b_since: Option<Duration>,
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
    /// Of the rounds since this was last taken.
    pub highest_dbm: Option<f64>,
    pub has_collisions: bool,
    /// What the empty and the collided slots of the latest round took.
    pub wasted: Duration,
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
            highest_dbm: None,
            has_collisions: false,
            wasted: Duration::ZERO,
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
            _ => self.tags.iter().any(|tag| tag.is_reached_by(antenna)),
        }
    }

    /// In dB. It peaks at the resonance, and falls off evenly to a floor.
    pub fn return_loss(&self, antenna: u8, khz: u32) -> u8 {
        let mhz_off = (f64::from(khz) - RESONANCE_KHZ).abs() / 1000.0;
        match antenna {
            _ if !self.is_connected(antenna) => 0,
            0 if self.has(Fault::DetunedAntenna) => (8.0 - mhz_off / 12.0).max(4.0) as u8,
            _ => (23.0 - mhz_off / 5.0).max(12.0) as u8,
        }
    }

    fn is_stray(&self, index: usize) -> bool {
        index + 1 == self.tags.len() && self.has(Fault::StrayTag)
    }

    /// The first tag is the one that the weak-tag fault afflicts.
    fn turn_on(&self, index: usize, antenna: u8) -> f64 {
        let mut loss = 0.0;
        if antenna == 0 && self.has(Fault::DetunedAntenna) {
            loss += DETUNING_DB;
        }
        if self.has(Fault::LostRange) {
            loss += LOST_RANGE_DB;
        }
        let is_weak = index == 0 && self.has(Fault::WeakTag);
        if is_weak || self.is_stray(index) {
            return loss + FAINT_DBM;
        }
        loss + self.tags[index].turn_on_dbm
    }

    /// The tags that answer, in the order in which they do.
    pub fn round(&mut self, now: Duration, round: Round) -> Vec<Sighting> {
        self.highest_dbm = Some(round.dbm.max(self.highest_dbm.unwrap_or(f64::MIN)));
        let mut sightings = Vec::new();
        let connected = self.is_connected(round.antenna);
        let jamming = if self.has(Fault::Interferer) {
            UNJAMMED_SHARE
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
            let reached = connected && tag.is_reached_by(round.antenna);
            if !tag.present || tag.killed || !reached || margin < 0.0 {
                continue;
            }
            power_up(tag, now);
            if let Some(select) = round.select {
                apply(select, tag, now);
            }
            if !round.asks(tag) || !self.chance(share * answer_chance(margin)) {
                continue;
            }

            sightings.push(Sighting {
                tag: index,
                rssi: self.rssi(round.dbm, turn_on),
                margin,
                session: round.session,
                was_at_b_since: self.tags[index].flags.b_since[round.session],
            });
        }
        if self.has_collisions {
            self.wasted = contend(&mut sightings, round.slots, round.link, &mut self.rng);
        }
        for sighting in &sightings {
            // Being read flips the session's flag.
            let flags = &mut self.tags[sighting.tag].flags;
            flags.b_since[round.session] = (!round.target_b).then_some(now);
        }
        self.rng.shuffle(&mut sightings);
        sightings
    }

    /// Cuts a round off before these tags have had their turn, so their flags stay as they were.
    pub fn leave_unread(&mut self, sightings: impl IntoIterator<Item = Sighting>) {
        for sighting in sightings {
            self.tags[sighting.tag].flags.b_since[sighting.session] = sighting.was_at_b_since;
        }
    }

    /// The signal crosses the distance twice, so it falls faster than the turn-on power rises.
    fn rssi(&mut self, reader_dbm: f64, turn_on_dbm: f64) -> f64 {
        const FIXED_LOSS_DB: f64 = 58.0;
        const LOSS_A_DB_OF_TURN_ON: f64 = 1.7;
        const FADING_DB: f64 = 3.0;
        let steady = reader_dbm - FIXED_LOSS_DB - LOSS_A_DB_OF_TURN_ON * turn_on_dbm;
        let fading = FADING_DB * (self.rng.f64() - 0.5);
        (steady + fading).clamp(-90.0, -31.0)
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
        let weak_link = if is_weak {
            WEAK_TAG_FAILURES
        } else {
            self.mishaps.weak_link
        };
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

/// A tag with just enough power answers 60% of the rounds, and one with 5 dB to spare all of them.
fn answer_chance(margin_db: f64) -> f64 {
    (0.6 + 0.08 * margin_db).min(1.0)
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

//! What every firmware works with: a clock, the field of tags, and the serial line.

use std::{collections::VecDeque, time::Duration};

use crate::{
    Config, Fault, Mishaps, Model, Tag,
    field::{FailedAccess, Field, Round, Sighting},
    tag::{Failure, Operation},
};

// On a noisy cable, the shares of frames that have a bit flipped and that follow a stray byte.
const DAMAGED_SHARE: f64 = 0.12;
const STRAY_BYTE_SHARE: f64 = 0.1;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;

const USUAL_CELSIUS: u8 = 36;
const OVERHEATED_CELSIUS: u8 = 78;

struct Outgoing {
    due: Duration,
    baud: u32,
    bytes: Vec<u8>,
}

pub(crate) struct Bench {
    pub config: Config,
    pub field: Field,
    /// How far the firmware has got. It runs ahead of the caller's clock while a command takes
    /// time.
    pub clock: Duration,
    pub baud: u32,
    pub deaf_until: Duration,
    pub radio_until: Duration,
    pub carrier: bool,
    pub flash_writes: u32,
    /// How long a read takes in the present round, against the usual.
    pace: f64,
    /// What the wasted slots between two of its reads take, and how many such gaps are to come.
    gap: Duration,
    gaps_left: usize,
    line_free: Duration,
    output: VecDeque<Outgoing>,
}

impl Bench {
    pub fn new(config: Config, tags: Vec<Tag>) -> Self {
        let mut field = Field::new(tags, config.seed);
        field.has_collisions = config.collisions;
        field.failed_access = match config.model {
            _ if !config.quirks || config.contrary => FailedAccess::Never,
            Model::M100Bb | Model::M100Aa => FailedAccess::WithPassword,
            Model::R600 => FailedAccess::Always,
            Model::UhfReader18 | Model::UhfReader188 | Model::UhfReader288 => {
                FailedAccess::WithPassword
            }
            _ => FailedAccess::Never,
        };
        Self {
            field,
            clock: Duration::ZERO,
            baud: config.baud,
            deaf_until: Duration::ZERO,
            radio_until: Duration::ZERO,
            carrier: false,
            flash_writes: 0,
            pace: 1.0,
            gap: Duration::ZERO,
            gaps_left: 0,
            line_free: Duration::ZERO,
            output: VecDeque::new(),
            config,
        }
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.field.has(fault)
    }

    pub fn befalls(&mut self, mishap: impl Fn(&Mishaps) -> f64) -> bool {
        self.field.chance(mishap(&self.field.mishaps))
    }

    /// What an inventory reports of one round. A second query within it carries no new Select.
    pub fn inventory_round(&mut self, round: Round) -> Vec<Sighting> {
        let mut sightings = self.field.round(self.clock, round);
        if self.field.has_collisions {
            self.pace = round.link.pace();
            // The wasted slots lie before, between and after the reads.
            self.gap = self.field.wasted / (sightings.len() as u32 + 1);
            self.clock += self.gap;
            self.gaps_left = sightings.len();
        }
        if self.has(Fault::RepeatedReports) {
            let selected = |tag: &Tag| round.select.is_none_or(|select| select.matches(tag));
            let second_query = Round {
                select: None,
                ..round
            };
            let mut again = self.field.round(self.clock, second_query);
            again.retain(|sighting| selected(&self.field.tags[sighting.tag]));
            sightings.extend(again);
        }
        sightings
    }

    /// Has a tag that has just answered carry out an operation.
    pub fn operate(
        &mut self,
        sighting: Sighting,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        self.field
            .operate(self.clock, sighting, password, operation)
    }

    pub fn spend(&mut self, millis: u64) {
        self.clock += Duration::from_millis(millis);
    }

    pub fn spend_on_air(&mut self, millis: u64) {
        self.spend(millis);
        self.radio_until = self.clock;
    }

    /// The time that one tag takes in a round. A reader goes no faster than its line.
    pub fn spend_on_read(&mut self, usual_millis: u64) {
        let mut time = match self.config.rate {
            Some(rate) => Duration::from_secs(1) / rate.max(1),
            None => Duration::from_millis(usual_millis),
        };
        if self.field.has_collisions && self.gaps_left > 0 {
            self.gaps_left -= 1;
            time = time.mul_f64(self.pace) + self.gap;
        }
        self.clock = (self.clock + time).max(self.line_free);
        self.radio_until = self.clock;
    }

    pub fn go_deaf(&mut self, millis: u64) {
        self.carrier = false;
        self.deaf_until = self.clock + Duration::from_millis(millis);
    }

    pub fn cut_power(&mut self, now: Duration) {
        self.output.clear();
        self.deaf_until = now + self.deaf_until.saturating_sub(self.clock);
        self.clock = now;
        self.line_free = now;
        self.radio_until = now;
    }

    pub fn temperature(&self) -> u8 {
        if self.has(Fault::Overheating) {
            OVERHEATED_CELSIUS
        } else {
            USUAL_CELSIUS
        }
    }

    /// Queues a frame, and says whether it will arrive intact.
    pub fn send(&mut self, mut frame: Vec<u8>) -> bool {
        if self.has(Fault::Mute) || self.befalls(|mishaps| mishaps.lost_frame) {
            return false;
        }
        let damaged = self.has(Fault::NoisyCable) && self.field.chance(DAMAGED_SHARE);
        if damaged {
            let at = self.field.rng.usize(..frame.len());
            frame[at] ^= 1 << self.field.rng.u8(..8);
        }
        if self.has(Fault::NoisyCable) && self.field.chance(STRAY_BYTE_SHARE) {
            frame.insert(0, self.field.rng.u8(..0x80));
        }
        self.line_free = self.line_free.max(self.clock) + self.line_time(frame.len());
        self.output.push_back(Outgoing {
            due: self.line_free,
            baud: self.baud,
            bytes: frame,
        });
        !damaged
    }

    /// With a rate of reads set, the line takes no time.
    fn line_time(&self, bytes: usize) -> Duration {
        if self.config.rate.is_some() {
            return Duration::ZERO;
        }
        let bits = bytes as u64 * BITS_PER_BYTE;
        Duration::from_micros(bits * 1_000_000 / u64::from(self.baud))
    }

    /// Queues a tag's report, and counts it on the tag if it will arrive.
    pub fn send_read(&mut self, tag: usize, reads: u32, frame: Vec<u8>) {
        if self.send(frame) {
            self.field.tags[tag].reads_sent += reads;
        }
    }

    pub fn echo(&mut self, now: Duration, baud: u32, bytes: &[u8]) {
        let position = self.output.partition_point(|outgoing| outgoing.due <= now);
        let echo = Outgoing {
            due: now,
            baud,
            bytes: bytes.to_vec(),
        };
        self.output.insert(position, echo);
    }

    pub fn next_output(&self) -> Option<Duration> {
        self.output.front().map(|outgoing| outgoing.due)
    }

    pub fn take_output(&mut self, now: Duration, baud: u32) -> Vec<u8> {
        let mut bytes = Vec::new();
        while let Some(outgoing) = self.output.pop_front_if(|outgoing| outgoing.due <= now) {
            if outgoing.baud == baud && !self.has(Fault::Garbled) {
                bytes.extend(outgoing.bytes);
            } else {
                bytes.extend(outgoing.bytes.iter().map(|_| self.field.rng.u8(..)));
            }
        }
        bytes
    }
}

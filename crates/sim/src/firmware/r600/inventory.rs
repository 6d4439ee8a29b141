//! The R600's inventories and its buffer. A round runs to its end: there is no stop command.

use std::time::Duration;

use super::{
    R600, op,
    settings::khz,
    status::{ANTENNA_MISSING, EMPTY_BUFFER, INVALID, SUCCESS},
};
use crate::{
    bench::Bench,
    contention::LinkRate,
    field::{Round, Sighting},
    tag::crc,
};

pub(super) const ROUND_MILLIS: u64 = 18;
const READ_MILLIS: u64 = 3;

/// The channel at which the antenna detector measures: 915 MHz.
const DETECTOR_CHANNEL: u8 = 33;

/// What FastTID adds to an EPC: its CRC and a TID.
const FAST_TID_WORDS: u8 = 7;
/// The longest PC and EPC that leave room for that.
const LONGEST_WITH_FAST_TID: usize = 50;

/// A tag as the reader heard it.
struct Heard {
    /// What it sent as its PC and EPC.
    identity: Vec<u8>,
    rssi: u8,
    place: u8,
}

pub(super) struct Buffered {
    tag: usize,
    first: Heard,
    reads: u8,
}

/// On 8-port readers, the top bit of one byte of a record adds four to its antenna.
pub(super) fn upper_ports_bit(antenna: u8) -> u8 {
    if antenna >= 4 { 0x80 } else { 0 }
}

/// The manual's table rises by one a dB, except that it skips a step at −40 dBm.
fn rssi_code(dbm: f64) -> u8 {
    let dbm = dbm.round() as i16;
    let offset = if dbm >= -39 { 129 } else { 130 };
    (dbm + offset) as u8
}

/// A repeat of 255 asks for one round that is as short as can be.
fn rounds(repeat: u8) -> u8 {
    if repeat == 0xFF { 1 } else { repeat }
}

fn millis_since(began: Duration, bench: &Bench) -> u32 {
    (bench.clock - began).as_millis().max(1) as u32
}

/// The reads a second, and the reads.
fn summary(reads: u32, millis: u32) -> Vec<u8> {
    let rate = (1000 * reads / millis) as u16;
    [&rate.to_be_bytes()[..], &reads.to_be_bytes()].concat()
}

impl R600 {
    pub(super) fn is_missing(&self, bench: &Bench, antenna: u8) -> bool {
        bench.field.return_loss(antenna, khz(DETECTOR_CHANNEL)) < self.live.detector
    }

    pub(super) fn powered<'a>(&self, round: Round<'a>) -> Round<'a> {
        let dbm = self.live.power[usize::from(round.antenna)].into();
        // The profiles' codes run from D0 to D3.
        let link = LinkRate::of_r2000(self.live.link_profile & 0x0F);
        Round { dbm, link, ..round }
    }

    fn round(&self, bench: &mut Bench, round: Round) -> Vec<Sighting> {
        bench.spend_on_read(ROUND_MILLIS);
        let mut sightings = bench.inventory_round(self.powered(round));
        sightings.retain(|sighting| self.passes_masks(&bench.field.tags[sighting.tag]));
        sightings
    }

    /// The byte that holds a channel and the antenna within its group of four.
    pub(super) fn place(&self, bench: &mut Bench, antenna: u8) -> u8 {
        let channel = match self.live.plan[..] {
            [_region, first, last] => bench.field.rng.u8(first..=last),
            _ => 0,
        };
        (channel << 2) | (antenna % 4)
    }

    fn hear(&self, bench: &mut Bench, sighting: Sighting, antenna: u8) -> Heard {
        bench.spend_on_read(READ_MILLIS);
        let tag = &bench.field.tags[sighting.tag];
        let mut identity = tag.pc_and_epc();
        if self.live.fast_tid
            && tag.chip.has_fast_id()
            && identity.len() <= LONGEST_WITH_FAST_TID
            && let Some(tid) = tag.tid().first_chunk::<12>()
        {
            identity.extend(crc(&identity).to_be_bytes());
            identity.extend(tid);
            // The length is in the PC's top five bits.
            identity[0] += FAST_TID_WORDS << 3;
        }
        Heard {
            identity,
            rssi: rssi_code(sighting.rssi) | upper_ports_bit(antenna),
            place: self.place(bench, antenna),
        }
    }

    /// Reports each read as it happens, and returns how many there were.
    fn stream(&self, bench: &mut Bench, opcode: u8, round: Round, repeat: u8) -> u32 {
        let mut reads = 0;
        for _ in 0..rounds(repeat) {
            for sighting in self.round(bench, round) {
                let heard = self.hear(bench, sighting, round.antenna);
                let record = [&[heard.place], &heard.identity[..], &[heard.rssi]].concat();
                bench.send_read(sighting.tag, 1, self.frame(opcode, &record));
                reads += 1;
            }
        }
        reads
    }

    pub(super) fn inventory(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let round = Round::on(self.live.antenna);
        let uses_working_antenna = matches!(
            opcode,
            op::INVENTORY | op::REAL_TIME | op::SESSION_TARGET | op::INVENTORY_6B
        );
        let reply = match (opcode, data) {
            _ if uses_working_antenna && self.is_missing(bench, round.antenna) => {
                vec![ANTENNA_MISSING]
            }
            (op::REAL_TIME, &[repeat]) => self.live_rounds(bench, opcode, round, repeat),
            (op::SESSION_TARGET, &[session @ 0..=3, target @ 0..=1, repeat]) => {
                let round = Round {
                    session: session.into(),
                    target_b: target == 1,
                    ..round
                };
                self.live_rounds(bench, opcode, round, repeat)
            }
            (op::FAST_SWITCH, &[ref slots @ .., rest, repeat])
                if [8, 2 * usize::from(self.ports)].contains(&slots.len()) =>
            {
                self.switched_rounds(bench, slots, rest, repeat)
            }
            (op::INVENTORY, &[repeat]) => self.buffered_rounds(bench, round, repeat),
            (op::GET_BUFFER | op::TAKE_BUFFER, []) if self.buffer.is_empty() => vec![EMPTY_BUFFER],
            (op::GET_BUFFER | op::TAKE_BUFFER, []) => return self.send_buffer(bench, opcode),
            (op::COUNT_BUFFER, []) => self.buffer_count().into(),
            (op::RESET_BUFFER, []) => {
                self.buffer.clear();
                vec![SUCCESS]
            }
            (op::INVENTORY_6B, []) => self.inventory_6b(bench),
            _ => vec![INVALID],
        };
        self.reply(bench, opcode, &reply);
    }

    fn live_rounds(&self, bench: &mut Bench, opcode: u8, round: Round, repeat: u8) -> Vec<u8> {
        let began = bench.clock;
        let reads = self.stream(bench, opcode, round, repeat);
        [
            vec![round.antenna],
            summary(reads, millis_since(began, bench)),
        ]
        .concat()
    }

    fn switched_rounds(&self, bench: &mut Bench, slots: &[u8], rest: u8, repeat: u8) -> Vec<u8> {
        let began = bench.clock;
        let mut reads = 0;
        for _ in 0..repeat {
            reads += self.switch_through(bench, slots, rest);
        }
        let millis = millis_since(began, bench);
        [&reads.to_be_bytes()[1..], &millis.to_be_bytes()].concat()
    }

    fn switch_through(&self, bench: &mut Bench, slots: &[u8], rest_millis: u8) -> u32 {
        let mut reads = 0;
        let (slots, _) = slots.as_chunks();
        for &[antenna, stay] in slots {
            if antenna >= self.ports {
                continue;
            }
            if self.is_missing(bench, antenna) {
                self.reply(bench, op::FAST_SWITCH, &[antenna, ANTENNA_MISSING]);
            } else {
                reads += self.stream(bench, op::FAST_SWITCH, Round::on(antenna), stay);
            }
            bench.spend(rest_millis.into());
        }
        reads
    }

    fn buffered_rounds(&mut self, bench: &mut Bench, round: Round, repeat: u8) -> Vec<u8> {
        let began = bench.clock;
        let mut reads = 0;
        for _ in 0..rounds(repeat) {
            for sighting in self.round(bench, round) {
                let heard = self.hear(bench, sighting, round.antenna);
                self.add_to_buffer(sighting.tag, heard);
                reads += 1;
            }
        }
        let summary = summary(reads, millis_since(began, bench));
        [&[round.antenna][..], &self.buffer_count(), &summary].concat()
    }

    fn buffer_count(&self) -> [u8; 2] {
        (self.buffer.len() as u16).to_be_bytes()
    }

    fn add_to_buffer(&mut self, tag: usize, heard: Heard) {
        let mut held = self.buffer.iter_mut();
        match held.find(|held| held.first.identity == heard.identity) {
            Some(held) => held.reads = held.reads.saturating_add(1),
            None => self.buffer.push(Buffered {
                tag,
                first: heard,
                reads: 1,
            }),
        }
    }

    fn send_buffer(&mut self, bench: &mut Bench, opcode: u8) {
        for Buffered { tag, first, reads } in &self.buffer {
            let tail = [first.rssi, first.place, *reads];
            let record = stored_record(self.buffer.len(), &first.identity, &[], tail);
            bench.send_read(*tag, (*reads).into(), self.frame(opcode, &record));
        }
        if opcode == op::TAKE_BUFFER {
            self.buffer.clear();
            // On hardware a status can follow the last record.
            if bench.config.quirks {
                self.reply(bench, opcode, &[SUCCESS]);
            }
        }
    }
}

/// The layout that buffer records and the results of operations share.
pub(super) fn stored_record(of: usize, identity: &[u8], contents: &[u8], tail: [u8; 3]) -> Vec<u8> {
    let tag = [identity, &crc(identity).to_be_bytes(), contents].concat();
    let [high, low] = (of as u16).to_be_bytes();
    [&[high, low, tag.len() as u8][..], &tag, &tail].concat()
}

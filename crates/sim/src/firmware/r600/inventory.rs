//! The R600's inventories and its buffer. A round runs to its end: there is no stop command.

use super::{ANTENNA_MISSING, INVALID, R600, SUCCESS, settings::khz};
use crate::{
    bench::Bench,
    field::{Round, Sighting},
    tag::crc,
};

pub(super) struct Buffered {
    tag: usize,
    identity: Vec<u8>,
    rssi: u8,
    place: u8,
    reads: u8,
}

impl R600 {
    pub(super) fn is_missing(&self, bench: &Bench, antenna: u8) -> bool {
        bench.field.return_loss(antenna, khz(33)) < self.live.detector
    }

    pub(super) fn powered<'a>(&self, round: Round<'a>) -> Round<'a> {
        let dbm = self.live.power[usize::from(round.antenna)].into();
        Round { dbm, ..round }
    }

    fn round(&self, bench: &mut Bench, round: Round) -> Vec<Sighting> {
        bench.spend_on_read(18);
        let mut sightings = bench.inventory_round(self.powered(round));
        sightings.retain(|sighting| self.passes_masks(&bench.field.tags[sighting.tag]));
        sightings
    }

    /// The byte that holds a channel and the antenna within its group of four.
    pub(super) fn place(&self, bench: &mut Bench, antenna: u8) -> u8 {
        let channel = if let [_, first, last] = self.live.plan[..] {
            bench.field.rng.u8(first..=last)
        } else {
            0
        };
        channel << 2 | antenna & 3
    }

    /// What a tag sends as its PC and EPC, and the RSSI byte.
    fn hear(&self, bench: &mut Bench, sighting: Sighting, antenna: u8) -> (Vec<u8>, u8) {
        bench.spend_on_read(3);
        let tag = &bench.field.tags[sighting.tag];
        let mut identity = tag.pc_and_epc();
        if self.live.fast_tid
            && tag.chip.has_fast_id()
            && tag.tid().len() >= 12
            && identity.len() <= 50
        {
            identity = [
                &identity[..],
                &crc(&identity).to_be_bytes(),
                &tag.tid()[..12],
            ]
            .concat();
            identity[0] += 7 << 3;
        }
        let dbm = sighting.rssi.round() as i16;
        (
            identity,
            (dbm + if dbm >= -39 { 129 } else { 130 }) as u8 | (antenna / 4) << 7,
        )
    }

    fn stream(&self, bench: &mut Bench, opcode: u8, round: Round, repeat: u8) -> u32 {
        let mut reads = 0;
        for _ in 0..if repeat == 0xFF { 1 } else { repeat } {
            for sighting in self.round(bench, round) {
                let (identity, rssi) = self.hear(bench, sighting, round.antenna);
                let record = [&[self.place(bench, round.antenna)], &identity[..], &[rssi]].concat();
                bench.send_read(sighting.tag, 1, self.frame(opcode, &record));
                reads += 1;
            }
        }
        reads
    }

    pub(super) fn inventory(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let antenna = self.live.antenna;
        let began = bench.clock;
        let round = Round {
            antenna,
            ..Round::default()
        };
        let millis = |bench: &Bench| (bench.clock - began).as_millis().max(1) as u32;
        let summary = |bench: &Bench, reads: u32| {
            [
                &((1000 * reads / millis(bench)) as u16).to_be_bytes()[..],
                &reads.to_be_bytes(),
            ]
            .concat()
        };
        let reply = match (opcode, data) {
            (0x80 | 0x89 | 0x8B | 0xB0, _) if self.is_missing(bench, antenna) => {
                vec![ANTENNA_MISSING]
            }
            (0x89, &[repeat]) => {
                let reads = self.stream(bench, opcode, round, repeat);
                [vec![antenna], summary(bench, reads)].concat()
            }
            (0x8B, &[session @ 0..=3, target @ 0..=1, repeat]) => {
                let reads = self.stream(
                    bench,
                    opcode,
                    Round {
                        session: session.into(),
                        target_b: target == 1,
                        ..round
                    },
                    repeat,
                );
                [vec![antenna], summary(bench, reads)].concat()
            }
            (0x8A, &[ref slots @ .., rest, repeat])
                if [8, 2 * usize::from(self.ports)].contains(&slots.len()) =>
            {
                let reads: u32 = (0..repeat)
                    .map(|_| self.switch_through(bench, slots, rest))
                    .sum();
                [&reads.to_be_bytes()[1..], &millis(bench).to_be_bytes()].concat()
            }
            (0x80, &[repeat]) => {
                let reads: u32 = (0..if repeat == 0xFF { 1 } else { repeat })
                    .map(|_| self.fill_buffer(bench, round))
                    .sum();
                [
                    &[antenna][..],
                    &(self.buffer.len() as u16).to_be_bytes(),
                    &summary(bench, reads),
                ]
                .concat()
            }
            (0x90 | 0x91, []) if self.buffer.is_empty() => vec![0x38],
            (0x90 | 0x91, []) => return self.send_buffer(bench, opcode),
            (0x92, []) => (self.buffer.len() as u16).to_be_bytes().into(),
            (0x93, []) => {
                self.buffer.clear();
                vec![SUCCESS]
            }
            (0xB0, []) => {
                bench.spend_on_air(40);
                let tags = bench.field.tags_6b.clone();
                tags.iter().for_each(|tag| {
                    self.reply(bench, opcode, &[&[antenna], &tag.memory[..8]].concat())
                });
                vec![antenna, tags.len() as u8]
            }
            _ => vec![INVALID],
        };
        self.reply(bench, opcode, &reply);
    }

    fn switch_through(&self, bench: &mut Bench, slots: &[u8], rest: u8) -> u32 {
        let mut reads = 0;
        for &[antenna, stay] in slots
            .as_chunks()
            .0
            .iter()
            .filter(|slot| slot[0] < self.ports)
        {
            if self.is_missing(bench, antenna) {
                self.reply(bench, 0x8A, &[antenna, ANTENNA_MISSING]);
            } else {
                reads += self.stream(
                    bench,
                    0x8A,
                    Round {
                        antenna,
                        ..Round::default()
                    },
                    stay,
                );
            }
            bench.spend(rest.into());
        }
        reads
    }

    fn fill_buffer(&mut self, bench: &mut Bench, round: Round) -> u32 {
        let sightings = self.round(bench, round);
        for &sighting in &sightings {
            let (identity, rssi) = self.hear(bench, sighting, round.antenna);
            let place = self.place(bench, round.antenna);
            match self
                .buffer
                .iter_mut()
                .find(|held| held.identity == identity)
            {
                Some(held) => held.reads = held.reads.saturating_add(1),
                None => self.buffer.push(Buffered {
                    tag: sighting.tag,
                    identity,
                    rssi,
                    place,
                    reads: 1,
                }),
            }
        }
        sightings.len() as u32
    }

    fn send_buffer(&mut self, bench: &mut Bench, opcode: u8) {
        for Buffered {
            tag,
            identity,
            rssi,
            place,
            reads,
        } in &self.buffer
        {
            let record = stored_record(self.buffer.len(), identity, &[], [*rssi, *place, *reads]);
            bench.send_read(*tag, (*reads).into(), self.frame(opcode, &record));
        }
        if opcode == 0x91 {
            self.buffer.clear();
            if bench.config.quirks {
                self.reply(bench, opcode, &[SUCCESS]);
            }
        }
    }
}

/// The layout that buffer records and the results of operations share.
pub(super) fn stored_record(of: usize, identity: &[u8], contents: &[u8], tail: [u8; 3]) -> Vec<u8> {
    let tag = [identity, &crc(identity).to_be_bytes(), contents].concat();
    [
        &(of as u16).to_be_bytes()[..],
        &[tag.len() as u8],
        &tag,
        &tail,
    ]
    .concat()
}

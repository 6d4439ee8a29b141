//! A Mercury module's inventories: timed ones that fill its buffer, and streams.

use std::{collections::HashSet, time::Duration};

use super::{Answer, Mercury, frame, op, records::Read, select::take_select, status::*};
use crate::{
    Fault, Model,
    bench::Bench,
    field::{Round, Select, Sighting},
    firmware::Fields,
    tag::{Operation, to_bytes},
};

const ROUND_MILLIS: u64 = 12;
const READ_MILLIS: u64 = 2;
/// The most data in a reply.
const REPLY_BYTES: usize = 248;
/// A port that returns less than this, in dB, is reported as reflecting too much.
const POOR_RETURN_LOSS: u8 = 9;
const HEARTBEAT_EVERY: Duration = Duration::from_secs(15);

pub(super) const WITH_METADATA: u8 = 0x10;
// The bits of a search.
const EMBEDDED: u16 = 0x0004;
const LONG_COUNT: u16 = 0x0010;
const OFF_TIME: u16 = 0x0400;
const ROUND_MARKS: u16 = 0x2000;
const HEARTBEATS: u16 = 0x8000;
// The keys of the reader options.
const MERGE_ANTENNAS: u8 = 0x00;
const BEST_RSSI: u8 = 0x06;
const MERGE_DATA: u8 = 0x08;
const MERGE_READS: u8 = 0x0C;

/// What a request for an inventory says.
#[derive(Clone, Default)]
pub(super) struct Search {
    pub option: u8,
    pub bits: u16,
    pub cycle: Duration,
    rest: Duration,
    pub flags: u16,
    select: Option<Select>,
    embedded: Option<Operation>,
}

pub(super) struct Stream {
    search: Search,
    /// The reads of the present round that have yet to be sent.
    unreported: Vec<Read>,
    rounds: usize,
    cycle_began: Duration,
    cycle_has_tags: bool,
    /// The tags that have been reported, where each is reported once.
    reported: HashSet<Vec<u8>>,
}

impl Search {
    fn parse(data: &[u8]) -> Option<Self> {
        let fields = &mut Fields(data);
        let millis = |fields: &mut Fields| {
            fields
                .number(2)
                .map(|millis| Duration::from_millis(millis as u64))
        };
        let mut search = Self {
            option: fields.number(1)? as u8,
            bits: fields.number(2)? as u16,
            cycle: millis(fields)?,
            ..Self::default()
        };
        if search.bits & OFF_TIME != 0 {
            search.rest = millis(fields)?;
        }
        if search.option & WITH_METADATA != 0 {
            search.flags = fields.number(2)? as u16;
        }
        search.with_closing_fields(fields)
    }

    /// Takes the select and the embedded read, with which every such request ends.
    pub fn with_closing_fields(mut self, fields: &mut Fields) -> Option<Self> {
        if self.option & 0b111 != 0 {
            fields.bytes(4)?;
        }
        self.select = take_select(self.option, fields)?;
        if self.bits & EMBEDDED != 0 {
            let &[1, 9, op::READ, _, _, 0, bank @ 0..=3] = fields.bytes(7)? else {
                return None;
            };
            let at = fields.number(4)?;
            let words = fields.number(1).filter(|&words| words <= 32)?;
            self.embedded = Some(Operation::Read {
                bank: bank.into(),
                at,
                words,
            });
        }
        fields.0.is_empty().then_some(self)
    }
}

impl Mercury {
    fn check_inventory(&self, bench: &Bench) -> Result<(), u16> {
        self.check_radio(
            bench,
            self.live.inventory_ports.first().copied().unwrap_or(0),
        )
    }

    /// The warning that a cycle on these antennas ends with, if any.
    fn warning(&self, bench: &Bench) -> Option<u16> {
        let is_poor = |port: &u8| bench.field.return_loss(port - 1, 915_000) < POOR_RETURN_LOSS;
        if bench.has(Fault::Overheating) {
            Some(TOO_HOT)
        } else {
            self.live
                .inventory_ports
                .iter()
                .any(is_poor)
                .then_some(HIGH_REFLECTION)
        }
    }

    /// The round with this number. `None` if the module has browned out.
    fn round(&mut self, bench: &mut Bench, search: &Search, number: usize) -> Option<Vec<Read>> {
        let ports = &self.live.inventory_ports;
        let port = ports[number % ports.len()];
        let target_b = self.live.is_target_b(number / ports.len());
        let power = self.live.power(port).read;
        if self.browns_out(bench, power) {
            return None;
        }
        // A module that is too hot transmits only part of the time.
        bench.spend_on_read(if bench.has(Fault::Overheating) {
            4 * ROUND_MILLIS
        } else {
            ROUND_MILLIS
        });
        let session = self.live.session();
        let select = search
            .select
            .as_ref()
            .map(|select| select.for_query(session, target_b));
        let round = Round {
            antenna: port - 1,
            dbm: f64::from(power) / 100.0,
            select: select.as_ref(),
            sel: 0,
            session: session.into(),
            target_b,
            slots: self.live.slots(),
            link: self.live.link_rate(),
        };
        let sightings = bench.inventory_round(round);
        Some(
            sightings
                .into_iter()
                .map(|sighting| self.hear(bench, search, sighting, port))
                .collect(),
        )
    }

    pub(super) fn hear(
        &self,
        bench: &mut Bench,
        search: &Search,
        sighting: Sighting,
        port: u8,
    ) -> Read {
        let identity = bench.field.tags[sighting.tag].pc_and_epc();
        let embedded = search
            .embedded
            .as_ref()
            .and_then(|read| bench.operate(sighting, 0, read).ok());
        Read {
            tags: vec![sighting.tag],
            identity,
            rssi: sighting.rssi.round() as i8,
            port,
            khz: bench
                .field
                .rng
                .choice(&self.live.hop_table)
                .copied()
                .unwrap_or(0),
            phase: bench.field.rng.f64(),
            embedded: to_bytes(&embedded.unwrap_or_default()),
        }
    }

    /// False if the buffer has no room for it.
    fn add_to_buffer(&mut self, read: Read) -> bool {
        let merges = |key| self.live.option(key) == 1;
        let merges_reads = merges(MERGE_READS) || self.is_silion();
        let (merges_antennas, merges_data, keeps_best) = (
            merges(MERGE_ANTENNAS),
            merges(MERGE_DATA),
            merges(BEST_RSSI),
        );
        let is_same = |held: &&mut Read| {
            merges_reads
                && held.identity[2..] == read.identity[2..]
                && (merges_antennas || held.port == read.port)
                && (merges_data || held.embedded == read.embedded)
        };
        if let Some(held) = self.buffer.iter_mut().find(is_same) {
            held.tags.extend(read.tags);
            held.rssi = if keeps_best {
                held.rssi.max(read.rssi)
            } else {
                read.rssi
            };
            return true;
        }
        let capacity = if self.model == Model::MercuryNano {
            48
        } else {
            1024
        };
        let has_room = self.buffer.len() < capacity;
        if has_room {
            self.buffer.push_back(read);
        }
        has_room
    }

    pub(super) fn timed_inventory(&mut self, bench: &mut Bench, data: &[u8]) -> Option<Answer> {
        let Some(search) = Search::parse(data) else {
            return Some(Err(WRONG_LENGTH));
        };
        // Whether an M7e takes the form without the flags is not known.
        if self.model == Model::MercuryM7e
            && bench.config.contrary
            && search.option & WITH_METADATA == 0
        {
            return Some(Err(BAD_VALUE));
        }
        if let Err(status) = self.check_inventory(bench) {
            return Some(Err(status));
        }
        if self.is_silion() {
            self.buffer.clear();
        }
        let end = bench.clock + search.cycle;
        for number in 0.. {
            for read in self.round(bench, &search, number)? {
                bench.spend_on_read(READ_MILLIS);
                if !self.add_to_buffer(read) {
                    return Some(Err(BUFFER_FULL));
                }
            }
            if bench.clock >= end && number + 1 >= self.live.inventory_ports.len() {
                break;
            }
        }
        Some(match self.warning(bench) {
            Some(status) => Err(status),
            None if self.buffer.is_empty() => Err(NO_TAG),
            None => Ok(self.summary(&search)),
        })
    }

    fn summary(&self, search: &Search) -> Vec<u8> {
        let count = (self.buffer.len() as u32).to_be_bytes();
        let is_long =
            self.buffer.len() > 255 || (search.bits & LONG_COUNT != 0 && !self.is_silion());
        let bits = if is_long {
            search.bits | LONG_COUNT
        } else {
            search.bits & !LONG_COUNT
        };
        let mut data = [
            &[search.option][..],
            &bits.to_be_bytes(),
            &count[if is_long { 0 } else { 3 }..],
        ]
        .concat();
        if search.embedded.is_some() {
            let failed = self
                .buffer
                .iter()
                .filter(|read| read.embedded.is_empty())
                .count();
            data.extend([1, op::READ]);
            data.extend(to_bytes(&[
                (self.buffer.len() - failed) as u16,
                failed as u16,
            ]));
        }
        data
    }

    /// Sends as many records as fit into one reply, and forgets them.
    pub(super) fn fetch(&mut self, bench: &mut Bench, data: &[u8]) -> Option<Answer> {
        let &[high, low, 0] = data else {
            return Some(Err(WRONG_LENGTH));
        };
        if self.buffer.is_empty() && !self.is_silion() {
            return Some(Err(TOO_FEW_RECORDS));
        }
        let flags = self.known_flags(u16::from_be_bytes([high, low]));
        let mut reply = [flags.to_be_bytes(), [0, 0]].concat();
        let mut tags = Vec::new();
        while let Some(read) = self.buffer.front() {
            let record = self.record(bench, flags, read);
            if reply.len() + record.len() > REPLY_BYTES {
                break;
            }
            reply.extend(record);
            reply[3] += 1;
            tags.extend(read.tags.iter().copied().take(255));
            self.buffer.pop_front();
        }
        if bench.send(frame(op::FETCH, SUCCESS, &reply)) {
            for tag in tags {
                bench.field.tags[tag].reads_sent += 1;
            }
        }
        None
    }

    pub(super) fn control_stream(&mut self, bench: &mut Bench, data: &[u8]) -> Answer {
        match *data {
            [_, _, 0x02] if self.stream.take().is_some() || !bench.config.quirks => Ok(vec![0x02]),
            [_, _, 0x02] => Err(WRONG_LENGTH),
            [
                _,
                _,
                0x01,
                op::INVENTORY,
                _,
                _,
                0x05,
                len,
                op::INVENTORY,
                ref inner @ ..,
            ] if inner.len() == usize::from(len) => {
                self.start_stream(bench, Search::parse(inner).ok_or(WRONG_LENGTH)?)?;
                Ok(vec![0x01, op::INVENTORY, 0, 0])
            }
            _ => Err(BAD_VALUE),
        }
    }

    pub(super) fn start_stream(&mut self, bench: &Bench, search: Search) -> Result<(), u16> {
        self.check_inventory(bench)?;
        self.stream = Some(Stream {
            search: Search {
                flags: self.known_flags(search.flags),
                ..search
            },
            unreported: Vec::new(),
            rounds: 0,
            cycle_began: bench.clock,
            cycle_has_tags: false,
            reported: HashSet::new(),
        });
        Ok(())
    }

    /// As SparkFun's library leaves a module.
    pub(super) fn stream_for_another_program(&mut self, bench: &Bench) {
        self.is_in_bootloader = false;
        self.live.set_up_as_another_program();
        let cycle = Duration::from_secs(1);
        let _ = self.start_stream(
            bench,
            Search {
                option: WITH_METADATA,
                bits: 0x001B,
                cycle,
                flags: 0x01FF,
                ..Search::default()
            },
        );
    }

    /// Reports one read, ends a cycle or begins a round.
    pub(super) fn advance_stream(&mut self, bench: &mut Bench) {
        let Some(mut stream) = self.stream.take() else {
            return;
        };
        let goes_on = match stream.unreported.pop() {
            Some(read) => {
                self.report(bench, &mut stream, &read);
                true
            }
            None => self.end_round(bench, &mut stream) && self.begin_round(bench, &mut stream),
        };
        self.stream = goes_on.then_some(stream);
    }

    fn begin_round(&mut self, bench: &mut Bench, stream: &mut Stream) -> bool {
        let Some(reads) = self.round(bench, &stream.search, stream.rounds) else {
            return false;
        };
        stream.unreported = reads;
        stream.rounds += 1;
        true
    }

    fn report(&self, bench: &mut Bench, stream: &mut Stream, read: &Read) {
        bench.spend_on_read(READ_MILLIS);
        let flags = stream.search.flags;
        let frame = if self.is_silion() {
            frame(
                op::EXTENSION,
                SUCCESS,
                &[
                    flags.to_be_bytes().to_vec(),
                    self.short_record(bench, flags, read),
                ]
                .concat(),
            )
        } else if self.live.option(MERGE_READS) == 1
            && !stream.reported.insert(read.identity.clone())
        {
            return;
        } else {
            stream_frame(&stream.search, 0x01, &self.record(bench, flags, read))
        };
        stream.cycle_has_tags = true;
        bench.send_read(read.tags[0], 1, frame);
    }

    /// Sends what follows a round, and says whether the stream goes on.
    fn end_round(&self, bench: &mut Bench, stream: &mut Stream) -> bool {
        if self.is_silion() {
            return stream.rounds == 0 || self.end_silion_round(bench, stream);
        }
        if bench.clock < stream.cycle_began + stream.search.cycle {
            return true;
        }
        if let Some(status) = self.warning(bench) {
            bench.send(frame(op::INVENTORY, status, &[]));
        }
        if std::mem::take(&mut stream.cycle_has_tags) && !bench.config.contrary {
            bench.send(stream_frame(&stream.search, 0x00, &[0; 4]));
        } else if bench.config.quirks {
            // A keep-alive can carry data that starts like a tag's.
            bench.send(frame(
                op::INVENTORY,
                NO_TAG,
                &[0x10, 0x00, 0x1B, 0x01, 0xFF, 0x01],
            ));
        } else {
            bench.send(frame(op::INVENTORY, NO_TAG, &[]));
        }
        bench.clock += stream.search.rest;
        stream.cycle_began = bench.clock;
        true
    }

    fn end_silion_round(&self, bench: &mut Bench, stream: &mut Stream) -> bool {
        if let Some(status) = self.warning(bench) {
            bench.send(frame(op::EXTENSION, status, &[]));
            return false;
        }
        let search = &stream.search;
        if search.bits & ROUND_MARKS != 0 {
            let blank = Read {
                tags: vec![0],
                identity: Vec::new(),
                rssi: 0,
                port: 1,
                khz: 0,
                phase: 0.0,
                embedded: Vec::new(),
            };
            let mark = [5, 0, 0, stream.rounds as u8, 0, 0];
            let data = [
                &search.flags.to_be_bytes()[..],
                &self.metadata(bench, search.flags, &blank),
                &mark,
            ]
            .concat();
            bench.send(frame(op::EXTENSION, SUCCESS, &data));
        }
        if search.bits & HEARTBEATS != 0 && bench.clock >= stream.cycle_began + HEARTBEAT_EVERY {
            bench.send(frame(
                op::EXTENSION,
                SUCCESS,
                &[&b"XTSJ"[..], &search.bits.to_be_bytes()].concat(),
            ));
            stream.cycle_began = bench.clock;
        }
        true
    }
}

/// A frame of a ThingMagic's stream.
fn stream_frame(search: &Search, kind: u8, rest: &[u8]) -> Vec<u8> {
    let flags = search.flags.to_be_bytes();
    let flags = if search.option & WITH_METADATA == 0 {
        &[]
    } else {
        &flags[..]
    };
    frame(
        op::INVENTORY,
        SUCCESS,
        &[
            &[search.option][..],
            &search.bits.to_be_bytes(),
            flags,
            &[kind],
            rest,
        ]
        .concat(),
    )
}

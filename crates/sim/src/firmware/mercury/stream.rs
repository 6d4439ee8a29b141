//! Streams, in which the module reports each read unasked.

use std::{collections::HashSet, time::Duration};

use super::{
    Answer, Mercury, frame,
    inventory::{MERGE_READS, READ_MILLIS},
    op,
    records::Read,
    search::{HEARTBEATS, ROUND_MARKS, Search, WITH_METADATA},
    status::*,
};
use crate::bench::Bench;

const HEARTBEAT_EVERY: Duration = Duration::from_secs(15);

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

impl Mercury {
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

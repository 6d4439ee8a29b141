//! A Chainway module. Opcodes stand as numbers, as in the manual, beside what they do.
//!
//! With quirks it is a UR4 with newer firmware, which takes both headers and mirrors the request's.

mod access;
mod settings;

use super::{Firmware, Split, number};
use crate::{
    Config, Fault,
    bench::Bench,
    field::{Round, Select, Sighting},
    tag::{UMI, USER, to_bytes},
};

const A5_5A: [u8; 2] = [0xA5, 0x5A];
const C8_8C: [u8; 2] = [0xC8, 0x8C];
const STOP: u8 = 0x8C;

pub(super) struct Chainway {
    header: [u8; 2],
    newer: bool,
    ports: u8,
    live: settings::Settings,
    flash: settings::Settings,
    /// `None` while there is no run. A run without end counts down from the largest number.
    rounds_left: Option<usize>,
    antenna: u8,
    unreported: Vec<Sighting>,
    /// Hardware can miss a stop, so with quirks the first of each run is.
    misses_stop: bool,
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |xor, byte| xor ^ byte)
}

impl Chainway {
    pub fn new(header: [u8; 2], config: &Config) -> Self {
        let live = settings::Settings::new(config.quirks);
        let ports = config.ports.clamp(1, 16);
        Self {
            header,
            newer: config.quirks,
            ports,
            flash: live.clone(),
            live,
            rounds_left: None,
            antenna: 0,
            unreported: vec![],
            misses_stop: false,
        }
    }

    fn frame(header: [u8; 2], opcode: u8, data: &[u8]) -> Vec<u8> {
        let body = [&(data.len() as u16 + 8).to_be_bytes()[..], &[opcode], data].concat();
        [&header[..], &body, &[xor(&body), 0x0D, 0x0A]].concat()
    }

    fn reply(&self, bench: &mut Bench, request: u8, data: &[u8]) {
        bench.send(Self::frame(self.header, request.wrapping_add(1), data));
    }

    fn enabled(&self) -> impl Iterator<Item = u8> + use<> {
        let antennas = self.live.antennas;
        (0..self.ports).filter(move |port| antennas >> port & 1 == 1)
    }

    fn next_antenna(&mut self) {
        self.antenna = self
            .enabled()
            .find(|&port| port > self.antenna)
            .or(self.enabled().next())
            .unwrap_or(0);
    }

    fn round(&mut self, bench: &mut Bench) -> Vec<Sighting> {
        self.next_antenna();
        let [_, _, _, query] = self.live.gen2;
        let session = query >> 4 & 3;
        let target_b = query >> 3 & 1 == 1;
        let filter = Select {
            target: session,
            action: if target_b { 4 } else { 0 },
            ..self.live.filter.clone()
        };
        let select = (filter.bits > 0).then_some(&filter);
        let round = Round {
            antenna: self.antenna,
            dbm: self.live.dbm(self.antenna),
            select,
            sel: query >> 6,
            session: session.into(),
            target_b,
        };
        bench.spend_on_read(if bench.temperature() > self.live.temperature_limit {
            200
        } else {
            15
        });
        bench.inventory_round(round)
    }

    fn report(&self, bench: &mut Bench, header: [u8; 2], opcode: u8, sighting: Sighting) {
        bench.spend_on_read(3);
        let tag = &bench.field.tags[sighting.tag];
        let [mode, at, words] = self.live.read_along.map(usize::from);
        let mut record = tag.pc_and_epc();
        let uses_fast_id = self.live.fast_id && tag.chip.has_fast_id();
        if uses_fast_id && self.newer {
            // A UR4 reports 3000 for a tag that holds 3400.
            record[0] &= !UMI.to_be_bytes()[0];
        }
        if tag.tid().len() >= 12 && (mode > 0 || uses_fast_id) {
            record.extend(&tag.tid()[..12]);
            record.extend(
                tag.memory[USER]
                    .get(at..at + words)
                    .filter(|_| mode == 2)
                    .map(to_bytes)
                    .unwrap_or_default(),
            );
        }
        record.extend(((10.0 * sighting.rssi) as i16).to_be_bytes());
        record.push(self.antenna + 1);
        bench.send_read(sighting.tag, 1, Self::frame(header, opcode, &record));
    }

    fn stop(&mut self, bench: &mut Bench) {
        if std::mem::take(&mut self.misses_stop) && self.is_polling() {
            return;
        }
        self.rounds_left = None;
        self.reply(bench, STOP, &[1]);
        if let Some(straggler) = std::mem::take(&mut self.unreported)
            .pop()
            .filter(|_| self.newer)
        {
            self.report(bench, A5_5A, 0x83, straggler);
        }
    }
}

impl Firmware for Chainway {
    fn split(&self, inbox: &[u8]) -> Split {
        let accepts = |start: &[u8]| {
            if self.newer {
                A5_5A.starts_with(start) || C8_8C.starts_with(start)
            } else {
                self.header.starts_with(start)
            }
        };
        match *inbox {
            _ if !accepts(&inbox[..inbox.len().min(2)]) => Split::Junk,
            [_, _, 0, len @ 8..=255, ..] => Split::of(inbox, len.into(), |frame| {
                frame.ends_with(&[0x0D, 0x0A]) && xor(&frame[2..frame.len() - 2]) == 0
            }),
            [_, _, _, _, ..] => Split::Junk,
            _ => Split::Wait,
        }
    }

    fn opcode(&self, request: &[u8]) -> u8 {
        request[4]
    }

    fn serve(&mut self, bench: &mut Bench, request: &[u8]) {
        let opcode = request[4];
        let data = &request[5..request.len() - 3];
        if self.is_polling() && opcode != STOP {
            return;
        }
        self.header = [request[0], request[1]];
        match (opcode, data) {
            (STOP, []) => self.stop(bench),
            // Single inventory
            (0x80, [_, _]) => match self.round(bench).pop() {
                Some(sighting) => self.report(bench, self.header, 0x81, sighting),
                None => {
                    bench.spend_on_air(number(data) as u64);
                    self.reply(bench, opcode, &[]);
                }
            },
            // Continuous inventory. A round here is one pass over the antennas in use.
            (0x82, [_, _]) => {
                // Newer firmware has no count. That this holds for a count of 1 too is inferred.
                let is_counted = match number(data) {
                    0 => false,
                    1 => !self.newer || bench.config.contrary,
                    _ => !self.newer,
                };
                let rounds = number(data) * self.enabled().count();
                self.rounds_left = Some(if is_counted { rounds } else { usize::MAX });
                self.antenna = u8::MAX;
                self.misses_stop = self.newer;
            }
            // Reset, factory reset
            (0x68 | 0x74, []) => {
                self.reply(bench, opcode, &[1]);
                if opcode == 0x74 {
                    self.flash = settings::Settings::new(self.newer);
                    bench.baud = 115_200;
                }
                self.restart(bench);
            }
            _ => {
                // An opcode that the firmware lacks gets a lone zero, as a refused one does.
                let reply = self
                    .access(bench, opcode, data)
                    .or_else(|| self.query(bench, opcode, data));
                let reply = reply.unwrap_or_else(|| vec![self.set(bench, opcode, data).into()]);
                self.reply(bench, opcode, &reply);
            }
        }
    }

    fn misreply(&mut self, bench: &mut Bench) {
        self.reply(bench, 0x1E, &[1, 2]);
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.live = self.flash.clone();
        self.rounds_left = None;
        self.unreported.clear();
        bench.go_deaf(if self.newer { 1400 } else { 400 });
        if self.newer {
            bench.send(b"\r\nsimulated module starting\r\n".to_vec());
        }
    }

    fn suffer(&mut self, bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::FilterLeftOn => {
                self.live.filter = if on {
                    Select::forgotten()
                } else {
                    Select::default()
                };
                self.flash.filter = self.live.filter.clone();
            }
            Fault::CarrierLeftOn => bench.carrier = on,
            Fault::LeftStreaming => {
                (self.rounds_left, self.misses_stop) = (on.then_some(usize::MAX), self.newer)
            }
            _ => {}
        }
    }

    fn is_polling(&self) -> bool {
        self.rounds_left.is_some()
    }

    fn step(&mut self, bench: &mut Bench) {
        let unasked = if self.newer { A5_5A } else { self.header };
        if let Some(sighting) = self.unreported.pop() {
            return self.report(bench, unasked, 0x83, sighting);
        }
        self.rounds_left = self.rounds_left.and_then(|left| left.checked_sub(1));
        if self.rounds_left.is_some() {
            self.unreported = self.round(bench);
        } else {
            bench.send(Self::frame(unasked, 0x83, &[]));
        }
    }
}

//! A Chainway module.
//!
//! With quirks it is a UR4 with newer firmware, which takes both headers and mirrors the request's.

mod access;
mod op;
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
const END: [u8; 2] = [0x0D, 0x0A];
/// The bytes of a frame that are not data.
const OVERHEAD: u8 = 8;

// The first byte of most replies.
const FAILED: u8 = 0;
const OK: u8 = 1;

// What an inventory reports along with the EPC.
const EPC_ALONE: u8 = 0;
const WITH_TID: u8 = 1;
const WITH_TID_AND_USER: u8 = 2;

const ROUND_MILLIS: u64 = 15;
/// Above its temperature limit, it pauses between rounds.
const HOT_ROUND_MILLIS: u64 = 200;
const READ_MILLIS: u64 = 3;
const RESTART_MILLIS: u64 = 400;
const NEWER_RESTART_MILLIS: u64 = 1400;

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
        let len = data.len() as u16 + u16::from(OVERHEAD);
        let body = [&len.to_be_bytes()[..], &[opcode], data].concat();
        [&header[..], &body, &[xor(&body)], &END].concat()
    }

    fn reply(&self, bench: &mut Bench, request: u8, data: &[u8]) {
        bench.send(Self::frame(self.header, request.wrapping_add(1), data));
    }

    fn enabled(&self) -> impl Iterator<Item = u8> + use<> {
        let antennas = self.live.antennas;
        (0..self.ports).filter(move |port| antennas & (1 << port) != 0)
    }

    fn next_antenna(&mut self) {
        let higher = self.enabled().find(|&port| port > self.antenna);
        self.antenna = higher.or(self.enabled().next()).unwrap_or(0);
    }

    fn round(&mut self, bench: &mut Bench) -> Vec<Sighting> {
        self.next_antenna();
        // From the top, the last byte holds Sel (2 bits), the session (2) and the target (1).
        let [_, _, _, query] = self.live.gen2;
        let sel = query >> 6;
        let session = (query >> 4) & 0b11;
        let target_b = (query >> 3) & 1 == 1;
        let filter = self.live.filter.for_query(session, target_b);
        let round = Round {
            antenna: self.antenna,
            dbm: self.live.dbm(self.antenna),
            select: (filter.bits > 0).then_some(&filter),
            sel,
            session: session.into(),
            target_b,
            slots: self.live.slots(),
            link: self.live.link_rate(self.newer),
        };
        let is_hot = bench.temperature() > self.live.temperature_limit;
        bench.spend_on_read(if is_hot {
            HOT_ROUND_MILLIS
        } else {
            ROUND_MILLIS
        });
        bench.inventory_round(round)
    }

    /// Sends a tag's record as the answer to an inventory with this opcode.
    fn report(&self, bench: &mut Bench, header: [u8; 2], request: u8, sighting: Sighting) {
        bench.spend_on_read(READ_MILLIS);
        let tag = &bench.field.tags[sighting.tag];
        let [mode, at, words] = self.live.read_along;
        let mut record = tag.pc_and_epc();
        let uses_fast_id = self.live.fast_id && tag.chip.has_fast_id();
        if uses_fast_id && self.newer {
            // A UR4 reports 3000 for a tag that holds 3400.
            record[0] &= !UMI.to_be_bytes()[0];
        }
        let wants_tid = mode != EPC_ALONE || uses_fast_id;
        if wants_tid && let Some(tid) = tag.tid().first_chunk::<12>() {
            record.extend(tid);
            let span = usize::from(at)..usize::from(at) + usize::from(words);
            if mode == WITH_TID_AND_USER
                && let Some(user) = tag.memory[USER].get(span)
            {
                record.extend(to_bytes(user));
            }
        }
        let tenths_of_dbm = (10.0 * sighting.rssi) as i16;
        record.extend(tenths_of_dbm.to_be_bytes());
        record.push(self.antenna + 1);
        bench.send_read(sighting.tag, 1, Self::frame(header, request + 1, &record));
    }

    /// A round here is one pass over the antennas in use.
    fn start_run(&mut self, bench: &Bench, count: usize) {
        // Newer firmware has no count. That this holds for a count of 1 too is inferred.
        let is_counted = match count {
            0 => false,
            1 => !self.newer || bench.config.contrary,
            _ => !self.newer,
        };
        let rounds = count * self.enabled().count();
        self.rounds_left = Some(if is_counted { rounds } else { usize::MAX });
        // No port is higher, so the first round takes the lowest.
        self.antenna = u8::MAX;
        self.misses_stop = self.newer;
    }

    fn stop(&mut self, bench: &mut Bench) {
        if std::mem::take(&mut self.misses_stop) && self.is_polling() {
            return;
        }
        self.rounds_left = None;
        self.reply(bench, op::STOP, &[OK]);
        // On a UR4 a tag can follow the reply.
        if let Some(straggler) = self.unreported.pop_if(|_| self.newer) {
            self.report(bench, A5_5A, op::INVENTORY, straggler);
        }
        bench.field.leave_unread(self.unreported.drain(..));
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
            [_, _, 0, len @ OVERHEAD..=255, ..] => Split::of(inbox, len.into(), |frame| {
                frame.ends_with(&END) && xor(&frame[2..frame.len() - 2]) == 0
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
        if self.is_polling() && opcode != op::STOP {
            return;
        }
        self.header = [request[0], request[1]];
        match (opcode, data) {
            (op::STOP, []) => self.stop(bench),
            (op::INVENTORY_ONCE, [_, _]) => match self.round(bench).pop() {
                Some(sighting) => self.report(bench, self.header, opcode, sighting),
                None => {
                    bench.spend_on_air(number(data) as u64);
                    self.reply(bench, opcode, &[]);
                }
            },
            (op::INVENTORY, [_, _]) => self.start_run(bench, number(data)),
            (op::RESET | op::FACTORY_RESET, []) => {
                self.reply(bench, opcode, &[OK]);
                if opcode == op::FACTORY_RESET {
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
        /// The manual has no such request.
        const UNLISTED: u8 = 0x1E;
        self.reply(bench, UNLISTED, &[OK, 2]);
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.live = self.flash.clone();
        self.rounds_left = None;
        self.unreported.clear();
        bench.go_deaf(if self.newer {
            NEWER_RESTART_MILLIS
        } else {
            RESTART_MILLIS
        });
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
                self.rounds_left = on.then_some(usize::MAX);
                self.misses_stop = self.newer;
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
            return self.report(bench, unasked, op::INVENTORY, sighting);
        }
        self.rounds_left = self.rounds_left.and_then(|left| left.checked_sub(1));
        if self.rounds_left.is_some() {
            self.unreported = self.round(bench);
        } else {
            // An empty record ends a counted run.
            bench.send(Self::frame(unasked, op::INVENTORY + 1, &[]));
        }
    }
}

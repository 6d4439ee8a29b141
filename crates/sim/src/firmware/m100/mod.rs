//! An M100/R200 module. Opcodes stand as numbers, as in the manual, beside what they do.

mod access;
mod settings;

use std::time::Duration;

use super::{Firmware, Split, number, sum};
use crate::{
    Fault,
    bench::Bench,
    field::{Round, Select, Sighting},
    tag::crc,
};

const RESPONSE: u8 = 1;
const NOTICE: u8 = 2;
const SELECT_ALWAYS: u8 = 0;
const SELECT_NEVER: u8 = 1;
const SELECT_FOR_ACCESS: u8 = 2;

pub(super) struct M100 {
    delimiters: (u8, u8),
    settings: settings::Settings,
    select: Select,
    truncate: u8,
    select_mode: u8,
    asleep: bool,
    last_request: Duration,
    rounds_left: usize,
    unreported: Vec<Sighting>,
}

impl M100 {
    pub fn new(header: u8, end: u8) -> Self {
        Self {
            delimiters: (header, end),
            settings: settings::Settings::default(),
            select: Select::default(),
            truncate: 0,
            select_mode: SELECT_NEVER,
            asleep: false,
            last_request: Duration::ZERO,
            rounds_left: 0,
            unreported: Vec::new(),
        }
    }

    fn frame(&self, kind: u8, opcode: u8, data: &[u8]) -> Vec<u8> {
        let body = [
            &[kind, opcode, (data.len() >> 8) as u8, data.len() as u8],
            data,
        ]
        .concat();
        [
            &[self.delimiters.0],
            &body[..],
            &[sum(&body), self.delimiters.1],
        ]
        .concat()
    }

    fn reply(&self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        bench.send(self.frame(RESPONSE, opcode, data));
    }

    fn fail(&self, bench: &mut Bench, code: u8) {
        self.reply(bench, 0xFF, &[code]);
    }

    /// Hops, and describes the next round.
    fn next_round(&mut self, bench: &mut Bench, with_select: bool) -> Round<'_> {
        self.settings.hop(bench);
        let query = self.settings.query;
        Round {
            antenna: 0,
            dbm: f64::from(self.settings.power) / 100.0,
            select: with_select.then_some(&self.select),
            sel: (query >> 10 & 3) as u8,
            session: usize::from(query >> 8 & 3),
            target_b: query >> 7 & 1 == 1,
        }
    }

    fn round(&mut self, bench: &mut Bench, with_select: bool) -> Vec<Sighting> {
        let round = self.next_round(bench, with_select);
        bench.field.round(bench.clock, round)
    }

    fn forget_select(&mut self) {
        self.select = Select::default();
        self.select_mode = SELECT_NEVER;
    }

    fn stop(&mut self, bench: &mut Bench) {
        self.rounds_left = 0;
        self.unreported.truncate(bench.config.quirks.into());
        self.reply(bench, 0x28, &[0]);
        if !self.unreported.is_empty() {
            self.step(bench);
        }
    }
}

impl Firmware for M100 {
    fn split(&self, inbox: &[u8]) -> Split {
        match *inbox {
            [header, ..] if header != self.delimiters.0 => Split::Junk,
            [_, 0, _, 0, len, ..] => Split::of(inbox, 7 + usize::from(len), |frame| {
                let (body, tail) = frame[1..].split_at(frame.len() - 3);
                tail == [sum(body), self.delimiters.1]
            }),
            [_, _, _, _, _, ..] => Split::Junk,
            _ => Split::Wait,
        }
    }

    fn opcode(&self, request: &[u8]) -> u8 {
        request[2]
    }

    fn serve(&mut self, bench: &mut Bench, request: &[u8]) {
        let opcode = request[2];
        let data = &request[5..request.len() - 2];
        self.last_request = bench.clock;
        if self.is_polling() && opcode != 0x28 && bench.field.chance(0.5) {
            return;
        }
        match (opcode, data) {
            // Single inventory, multiple inventory, stop
            (0x22, []) => self.rounds_left = 1,
            (0x27, [_, _, _]) => self.rounds_left = number(&data[1..]),
            (0x28, []) => self.stop(bench),
            // Set Select, get Select, set Select mode
            (0x0C, &[first, _, _, _, _, bits, truncate, ref pattern @ ..])
                if pattern.len() >= usize::from(bits).div_ceil(8) =>
            {
                let bank = usize::from(first & 3);
                let start = number(&data[1..5]);
                self.select = Select {
                    target: first >> 5,
                    action: first >> 2 & 7,
                    bank,
                    start,
                    bits: bits.into(),
                    pattern: pattern.to_vec(),
                };
                self.truncate = truncate;
                self.select_mode = SELECT_FOR_ACCESS;
                if bench.befalls(|mishaps| mishaps.lost_aim) {
                    self.forget_select();
                }
                self.reply(bench, opcode, &[0]);
            }
            (0x0B, []) if bench.has(Fault::OlderFirmware) => self.fail(bench, 0x17),
            (0x0B, []) => {
                let Select {
                    target,
                    action,
                    bank,
                    start,
                    bits,
                    ref pattern,
                } = self.select;
                let first = [target << 5 | action << 2 | bank as u8];
                self.reply(
                    bench,
                    opcode,
                    &[
                        &first[..],
                        &(start as u32).to_be_bytes(),
                        &[bits as u8, self.truncate],
                        pattern,
                    ]
                    .concat(),
                );
            }
            (0x12, &[mode @ 0..=2]) => {
                self.select_mode = mode;
                self.reply(bench, if bench.config.quirks { 0x12 } else { 0x0C }, &[0]);
            }
            // Baud rate, which is not answered
            (0x11, [_, _]) if number(data) > 0 => bench.baud = 100 * number(data) as u32,
            // Sleep
            (0x17, []) => {
                self.reply(bench, opcode, &[0]);
                self.suffer(bench, Fault::Asleep, true);
            }
            // EAS alarm
            (0xE4, [])
                if self
                    .round(bench, false)
                    .iter()
                    .any(|sighting| bench.field.tags[sighting.tag].eas) =>
            {
                self.reply(
                    bench,
                    opcode,
                    &[0x69, 0x0A, 0xEC, 0x7C, 0xD2, 0x15, 0xD8, 0xF9],
                );
            }
            (0xE4, []) => self.fail(bench, 0x1D),
            _ => match access::parse(opcode, data) {
                Some(access) => self.access(bench, &access),
                None => match self.settings.serve(bench, opcode, data) {
                    Ok(reply) => self.reply(bench, opcode, &reply),
                    Err(code) => self.fail(bench, code),
                },
            },
        }
    }

    fn misreply(&mut self, bench: &mut Bench) {
        self.reply(bench, 0x99, &[0]);
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.forget_select();
        self.rounds_left = 0;
        self.unreported.clear();
        self.fail(bench, 0x05);
        bench.go_deaf(10);
    }

    fn suffer(&mut self, bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::FilterLeftOn if on => {
                (self.select, self.select_mode) = (Select::forgotten(), SELECT_ALWAYS)
            }
            Fault::FilterLeftOn => self.forget_select(),
            Fault::CarrierLeftOn => bench.carrier = on,
            Fault::LeftStreaming => self.rounds_left = if on { 0xFFFF } else { 0 },
            Fault::Asleep => {
                self.asleep = on;
                self.forget_select();
                bench.carrier = false;
            }
            _ => {}
        }
    }

    fn wake(&mut self, bench: &mut Bench) -> bool {
        let limit = Duration::from_secs(60 * u64::from(self.settings.sleep_minutes));
        if self.asleep
            || (!limit.is_zero() && !self.is_polling() && bench.clock > self.last_request + limit)
        {
            self.suffer(bench, Fault::Asleep, false);
            self.last_request = bench.clock;
            // The chip reloads its firmware.
            bench.go_deaf(100);
            return true;
        }
        false
    }

    fn is_polling(&self) -> bool {
        self.rounds_left > 0 || !self.unreported.is_empty()
    }

    fn step(&mut self, bench: &mut Bench) {
        if let Some(Sighting { tag, rssi, .. }) = self.unreported.pop() {
            bench.spend_on_read(7);
            let identity = bench.field.tags[tag].pc_and_epc();
            let data = [
                &[rssi.round() as i8 as u8],
                &identity[..],
                &crc(&identity).to_be_bytes(),
            ]
            .concat();
            return bench.send_read(tag, 1, self.frame(NOTICE, 0x22, &data));
        }
        self.rounds_left = self.rounds_left.saturating_sub(1);
        let round = self.next_round(bench, self.select_mode == SELECT_ALWAYS);
        self.unreported = bench.inventory_round(round);
        if self.unreported.is_empty() {
            bench.spend_on_air(28);
            self.fail(bench, 0x15);
        } else {
            bench.spend_on_read(20);
        }
    }
}

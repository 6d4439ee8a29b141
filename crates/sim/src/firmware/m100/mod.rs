//! An M100/R200 module.

mod access;
mod op;
mod settings;
mod status;

use std::time::Duration;

use self::status::{EMPTY_ROUND, NO_ALARM, SUCCESS, UNKNOWN_COMMAND, WATCHDOG_RESET};
use super::{Firmware, Split, number, sum};
use crate::{
    Fault,
    bench::Bench,
    contention::{LinkRate, Slots},
    field::{Round, Select, Sighting},
    tag::crc,
};

// The types of frame.
const REQUEST: u8 = 0;
const RESPONSE: u8 = 1;
const NOTICE: u8 = 2;

/// The bytes of a frame that are not data.
const OVERHEAD: usize = 7;

// Which operations the stored Select precedes.
const SELECT_ALWAYS: u8 = 0;
const SELECT_NEVER: u8 = 1;
const SELECT_FOR_ACCESS: u8 = 2;

const ROUND_MILLIS: u64 = 20;
const EMPTY_ROUND_MILLIS: u64 = 28;
const READ_MILLIS: u64 = 7;
const RESTART_MILLIS: u64 = 10;
/// After sleep, the chip reloads its firmware.
const WAKE_MILLIS: u64 = 100;

/// The manual's example.
const ALARM_CODE: [u8; 8] = [0x69, 0x0A, 0xEC, 0x7C, 0xD2, 0x15, 0xD8, 0xF9];

pub(super) struct M100 {
    header: u8,
    end: u8,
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
            header,
            end,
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
        let [high, low] = (data.len() as u16).to_be_bytes();
        let body = [&[kind, opcode, high, low], data].concat();
        [&[self.header], &body[..], &[sum(&body), self.end]].concat()
    }

    fn reply(&self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        bench.send(self.frame(RESPONSE, opcode, data));
    }

    fn fail(&self, bench: &mut Bench, code: u8) {
        self.reply(bench, op::ERROR, &[code]);
    }

    /// Hops, and describes the next round.
    fn next_round(&mut self, bench: &mut Bench, with_select: bool) -> Round<'_> {
        self.settings.hop(bench);
        // Bits 10 and 11 hold Sel, 8 and 9 the session, 7 the target, and 3 to 6 Q.
        let query = self.settings.query;
        Round {
            antenna: 0,
            dbm: f64::from(self.settings.power) / 100.0,
            select: with_select.then_some(&self.select),
            sel: ((query >> 10) & 0b11) as u8,
            session: usize::from((query >> 8) & 0b11),
            target_b: (query >> 7) & 1 == 1,
            slots: Slots::Fixed(((query >> 3) & 0b1111) as u8),
            link: LinkRate::default(),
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

    /// `data` has been checked to hold every field.
    fn store_select(&mut self, bench: &mut Bench, data: &[u8]) {
        // From the top, the first byte holds the target (3 bits), the action (3) and the bank (2).
        self.select = Select {
            target: data[0] >> 5,
            action: (data[0] >> 2) & 0b111,
            bank: usize::from(data[0] & 0b11),
            start: number(&data[1..5]),
            bits: data[5].into(),
            pattern: data[7..].to_vec(),
        };
        self.truncate = data[6];
        self.select_mode = SELECT_FOR_ACCESS;
        if bench.befalls(|mishaps| mishaps.lost_aim) {
            self.forget_select();
        }
    }

    fn stored_select(&self) -> Vec<u8> {
        let select = &self.select;
        let mut data = vec![(select.target << 5) | (select.action << 2) | select.bank as u8];
        data.extend((select.start as u32).to_be_bytes());
        data.extend([select.bits as u8, self.truncate]);
        data.extend(&select.pattern);
        data
    }

    fn eas_alarm(&mut self, bench: &mut Bench) {
        let sightings = self.round(bench, false);
        if sightings
            .iter()
            .any(|sighting| bench.field.tags[sighting.tag].eas)
        {
            self.reply(bench, op::EAS_ALARM, &ALARM_CODE);
        } else {
            self.fail(bench, NO_ALARM);
        }
    }

    fn report(&self, bench: &mut Bench, sighting: Sighting) {
        bench.spend_on_read(READ_MILLIS);
        let identity = bench.field.tags[sighting.tag].pc_and_epc();
        let rssi = sighting.rssi.round() as i8 as u8;
        let data = [&[rssi], &identity[..], &crc(&identity).to_be_bytes()].concat();
        bench.send_read(sighting.tag, 1, self.frame(NOTICE, op::POLL_ONCE, &data));
    }

    fn stop(&mut self, bench: &mut Bench) {
        self.rounds_left = 0;
        // On hardware a tag can follow the reply.
        let stragglers = usize::from(bench.config.quirks).min(self.unreported.len());
        bench
            .field
            .leave_unread(self.unreported.drain(stragglers..));
        self.reply(bench, op::STOP, &[SUCCESS]);
        if !self.unreported.is_empty() {
            self.step(bench);
        }
    }
}

impl Firmware for M100 {
    fn split(&self, inbox: &[u8]) -> Split {
        match *inbox {
            [header, ..] if header != self.header => Split::Junk,
            [_, REQUEST, _, 0, len, ..] => Split::of(inbox, OVERHEAD + usize::from(len), |frame| {
                let (body, tail) = frame[1..].split_at(frame.len() - 3);
                tail == [sum(body), self.end]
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
        // During an inventory, anything but a stop is answered unreliably.
        if self.is_polling() && opcode != op::STOP && bench.field.chance(0.5) {
            return;
        }
        match (opcode, data) {
            (op::POLL_ONCE, []) => self.rounds_left = 1,
            (op::POLL, [_, _, _]) => self.rounds_left = number(&data[1..]),
            (op::STOP, []) => self.stop(bench),
            (op::SET_SELECT, &[_, _, _, _, _, bits, _, ref pattern @ ..])
                if pattern.len() >= usize::from(bits).div_ceil(8) =>
            {
                self.store_select(bench, data);
                self.reply(bench, opcode, &[SUCCESS]);
            }
            (op::GET_SELECT, []) if bench.has(Fault::OlderFirmware) => {
                self.fail(bench, UNKNOWN_COMMAND)
            }
            (op::GET_SELECT, []) => self.reply(bench, opcode, &self.stored_select()),
            (op::SET_SELECT_MODE, &[mode @ 0..=2]) => {
                self.select_mode = mode;
                // The manuals have it answered under another opcode than firmware V2.3.5 does.
                let answered_as = if bench.config.quirks {
                    opcode
                } else {
                    op::SET_SELECT
                };
                self.reply(bench, answered_as, &[SUCCESS]);
            }
            // This one is not answered.
            (op::SET_BAUD, [_, _]) if number(data) > 0 => bench.baud = 100 * number(data) as u32,
            (op::SLEEP, []) => {
                self.reply(bench, opcode, &[SUCCESS]);
                self.suffer(bench, Fault::Asleep, true);
            }
            (op::EAS_ALARM, []) => self.eas_alarm(bench),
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
        /// Some OEM firmware sends this.
        const UNLISTED: u8 = 0x99;
        self.reply(bench, UNLISTED, &[SUCCESS]);
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.forget_select();
        self.rounds_left = 0;
        self.unreported.clear();
        self.fail(bench, WATCHDOG_RESET);
        bench.go_deaf(RESTART_MILLIS);
    }

    fn suffer(&mut self, bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::FilterLeftOn if on => {
                self.select = Select::forgotten();
                self.select_mode = SELECT_ALWAYS;
            }
            Fault::FilterLeftOn => self.forget_select(),
            Fault::CarrierLeftOn => bench.carrier = on,
            Fault::LeftStreaming => self.rounds_left = if on { u16::MAX.into() } else { 0 },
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
        let is_left_alone = !self.is_polling() && bench.clock > self.last_request + limit;
        let has_dozed_off = !limit.is_zero() && is_left_alone;
        if !self.asleep && !has_dozed_off {
            return false;
        }
        self.suffer(bench, Fault::Asleep, false);
        self.last_request = bench.clock;
        bench.go_deaf(WAKE_MILLIS);
        true
    }

    fn is_polling(&self) -> bool {
        self.rounds_left > 0 || !self.unreported.is_empty()
    }

    fn step(&mut self, bench: &mut Bench) {
        if let Some(sighting) = self.unreported.pop() {
            return self.report(bench, sighting);
        }
        self.rounds_left = self.rounds_left.saturating_sub(1);
        let round = self.next_round(bench, self.select_mode == SELECT_ALWAYS);
        self.unreported = bench.inventory_round(round);
        if self.unreported.is_empty() {
            bench.spend_on_air(EMPTY_ROUND_MILLIS);
            self.fail(bench, EMPTY_ROUND);
        } else {
            bench.spend_on_read(ROUND_MILLIS);
        }
    }
}

//! An R600 reader.

mod access;
mod inventory;
mod iso6b;
mod masks;
mod op;
mod settings;
mod status;

use std::collections::BTreeMap;

use super::{Firmware, Split, sum};
use crate::{Config, Fault, bench::Bench, field::Select};

const HEADER: u8 = 0xA0;
/// Every reader answers to this address.
const PUBLIC: u8 = 0xFF;
/// The length counts the address, the opcode and the sum besides the data.
const COUNTED: u8 = 3;

const RESTART_MILLIS: u64 = 600;
/// How many rounds another program has asked for, under `Fault::LeftStreaming`.
const FOREIGN_ROUNDS: u8 = 8;

pub(super) struct R600 {
    live: settings::Settings,
    flash: settings::Settings,
    ports: u8,
    epc_match: Option<Vec<u8>>,
    /// The tag masks of the vendor's SDK, by their numbers.
    masks: BTreeMap<u8, Select>,
    buffer: Vec<inventory::Buffered>,
    /// A long round that another program began, which the next request runs into.
    left_streaming: bool,
}

impl R600 {
    pub fn new(config: &Config) -> Self {
        let settings = settings::Settings::new(config);
        let ports = match config.ports {
            0 | 1 => 1,
            2..=4 => 4,
            _ => 8,
        };
        Self {
            live: settings.clone(),
            flash: settings,
            ports,
            epc_match: None,
            masks: BTreeMap::new(),
            buffer: Vec::new(),
            left_streaming: false,
        }
    }

    fn frame(&self, opcode: u8, data: &[u8]) -> Vec<u8> {
        let len = data.len() as u8 + COUNTED;
        let mut frame = [&[HEADER, len, self.live.address, opcode], data].concat();
        frame.push(sum(&frame).wrapping_neg());
        frame
    }

    fn reply(&self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        bench.send(self.frame(opcode, data));
    }
}

impl Firmware for R600 {
    fn split(&self, inbox: &[u8]) -> Split {
        match *inbox {
            [HEADER] => Split::Wait,
            [HEADER, len @ COUNTED..=255, ..] => {
                Split::of(inbox, 2 + usize::from(len), |frame| sum(frame) == 0)
            }
            _ => Split::Junk,
        }
    }

    fn opcode(&self, request: &[u8]) -> u8 {
        request[3]
    }

    fn serve(&mut self, bench: &mut Bench, request: &[u8]) {
        let address = request[2];
        let opcode = request[3];
        let data = &request[4..request.len() - 1];
        if address != self.live.address && address != PUBLIC {
            return;
        }
        match opcode {
            op::INVENTORY
            | op::REAL_TIME..=op::SESSION_TARGET
            | op::GET_BUFFER..=op::RESET_BUFFER
            | op::INVENTORY_6B => self.inventory(bench, opcode, data),
            op::READ..=op::GET_MATCH => self.access(bench, opcode, data),
            op::TAG_MASKS if bench.config.quirks || bench.has(Fault::MasksLeftOn) => {
                self.serve_masks(bench, data)
            }
            op::READ_6B..=op::QUERY_LOCK_6B => {
                let reply = self
                    .access_6b(bench, opcode, data)
                    .unwrap_or_else(|code| vec![code]);
                self.reply(bench, opcode, &reply);
            }
            _ => self.configure(bench, opcode, data),
        }
    }

    fn misreply(&mut self, bench: &mut Bench) {
        self.reply(bench, op::SELECT_ANTENNA_GROUP, &[status::SUCCESS]);
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.live = self.flash.clone();
        self.epc_match = None;
        // Whether masks outlast a restart is not known.
        if bench.config.contrary {
            self.masks.clear();
        }
        self.buffer.clear();
        bench.go_deaf(RESTART_MILLIS);
        bench.baud = self.flash.baud;
    }

    fn suffer(&mut self, _bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::FilterLeftOn => self.epc_match = on.then(|| Select::forgotten().pattern),
            Fault::MasksLeftOn if on => {
                self.masks.insert(2, Select::forgotten());
            }
            Fault::MasksLeftOn => self.masks.clear(),
            Fault::LeftStreaming => self.left_streaming = on,
            _ => {}
        }
    }

    fn wake(&mut self, bench: &mut Bench) -> bool {
        if std::mem::take(&mut self.left_streaming) {
            self.inventory(bench, op::REAL_TIME, &[FOREIGN_ROUNDS]);
            bench.deaf_until = bench.clock;
            return true;
        }
        false
    }
}

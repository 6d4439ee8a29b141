//! An R600 reader. Opcodes stand as numbers, as in the manual, beside what they do.

mod access;
mod inventory;
mod masks;
mod settings;

use std::collections::BTreeMap;

use super::{Firmware, Split, sum};
use crate::{Config, Fault, bench::Bench, field::Select};

const SUCCESS: u8 = 0x10;
const ANTENNA_MISSING: u8 = 0x22;
const INVALID: u8 = 0x41;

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
        let mut frame = [
            &[0xA0, data.len() as u8 + 3, self.live.address, opcode],
            data,
        ]
        .concat();
        frame.push((!sum(&frame)).wrapping_add(1));
        frame
    }

    fn reply(&self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        bench.send(self.frame(opcode, data));
    }
}

impl Firmware for R600 {
    fn split(&self, inbox: &[u8]) -> Split {
        match *inbox {
            [0xA0] => Split::Wait,
            [0xA0, len @ 3..=255, ..] => {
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
        if address != self.live.address && address != 0xFF {
            return;
        }
        match opcode {
            0x80 | 0x89..=0x8B | 0x90..=0x93 | 0xB0 => self.inventory(bench, opcode, data),
            0x81..=0x86 => self.access(bench, opcode, data),
            0x98 if bench.config.quirks || bench.has(Fault::MasksLeftOn) => {
                self.serve_masks(bench, data)
            }
            0xB1..=0xB4 => {
                let reply = self
                    .access_6b(bench, opcode, data)
                    .unwrap_or_else(|code| vec![code]);
                self.reply(bench, opcode, &reply);
            }
            _ => self.configure(bench, opcode, data),
        }
    }

    fn misreply(&mut self, bench: &mut Bench) {
        self.reply(bench, 0x6C, &[SUCCESS]);
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.live = self.flash.clone();
        self.epc_match = None;
        // Whether masks outlast a restart is not known.
        if bench.config.contrary {
            self.masks.clear();
        }
        self.buffer.clear();
        bench.go_deaf(600);
        bench.baud = self.flash.baud;
    }

    fn suffer(&mut self, _bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::FilterLeftOn => self.epc_match = on.then(|| vec![0xCA, 0xFE, 0xF0, 0x0D]),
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
            self.inventory(bench, 0x89, &[8]);
            bench.deaf_until = bench.clock;
            return true;
        }
        false
    }
}

//! A UHFReader of generation 18, 188 or 288.
//!
//! With quirks a 288 is built on an Impinj E710. With older firmware, an 18 is a desktop reader
//! that has no work modes, a 188 gives the information of an 18, and a 288 is a small module.

mod access;
mod inventory;
mod op;
mod settings;
mod status;

use std::time::Duration;

use super::{Firmware, Split};
use crate::{Config, Fault, Model, bench::Bench, field::Sighting};

/// Every reader answers to this address.
const PUBLIC: u8 = 0xFF;
/// The length of a request counts the address, the opcode and the CRC besides the data.
const COUNTED: u8 = 4;
const RESTART_MILLIS: u64 = 500;
/// With quirks, so many of a 188's first rounds find nothing.
const BLIND_ROUNDS: u8 = 3;

/// The data of a reply, or its status if that is not success.
type Answer = Result<Vec<u8>, u8>;

pub(super) struct UhfReader {
    model: Model,
    ports: u8,
    live: settings::Settings,
    flash: settings::Settings,
    outputs: u8,
    /// An Ex10's fast inventory, which is no work mode and is not saved.
    is_streaming: bool,
    blind_rounds: u8,
    /// What its latest round by itself has found and not sent yet, and on which antenna.
    unreported: Vec<Sighting>,
    antenna: u8,
}

fn crc(bytes: &[u8]) -> u16 {
    let shift = |register: u16| {
        if register & 1 == 1 {
            (register >> 1) ^ 0x8408
        } else {
            register >> 1
        }
    };
    let add = |register: u16, &byte: &u8| {
        (0..8).fold(register ^ u16::from(byte), |register, _| shift(register))
    };
    bytes.iter().fold(0xFFFF, add)
}

impl UhfReader {
    pub fn new(config: &Config) -> Self {
        let ports = match config.ports {
            _ if config.model != Model::UhfReader288 => 1,
            0 | 1 => 1,
            2..=4 => 4,
            5..=8 => 8,
            _ => 16,
        };
        let settings = settings::Settings::new(config);
        let is_blind = config.quirks && config.model == Model::UhfReader188;
        Self {
            model: config.model,
            ports,
            live: settings.clone(),
            flash: settings,
            outputs: 0,
            is_streaming: false,
            blind_rounds: if is_blind { BLIND_ROUNDS } else { 0 },
            unreported: Vec::new(),
            antenna: 0,
        }
    }

    fn is_288(&self) -> bool {
        self.model == Model::UhfReader288
    }

    fn is_auto_reading(&self) -> bool {
        self.live.work_mode[0] != 0
    }

    fn frame(&self, opcode: u8, status: u8, data: &[u8]) -> Vec<u8> {
        let len = data.len() as u8 + COUNTED + 1;
        let mut frame = [&[len, self.live.address, opcode, status], data].concat();
        frame.extend(crc(&frame).to_le_bytes());
        frame
    }

    fn reply(&self, bench: &mut Bench, opcode: u8, answer: Answer) {
        bench.send(match answer {
            Ok(data) => self.frame(opcode, status::SUCCESS, &data),
            Err(status::UNRECOGNISED) => self.frame(op::UNRECOGNISED, status::UNRECOGNISED, &[]),
            Err(status) => self.frame(opcode, status, &[]),
        });
    }
}

impl Firmware for UhfReader {
    fn split(&self, inbox: &[u8]) -> Split {
        let longest = if self.is_288() { 255 } else { 96 };
        let len = 1 + usize::from(inbox[0]);
        match inbox.get(..len) {
            _ if inbox[0] < COUNTED => Split::Junk,
            None => Split::Wait,
            Some(frame) if ![self.live.address, PUBLIC].contains(&frame[1]) => Split::Junk,
            Some(frame) if crc(frame) == 0 && inbox[0] <= longest => Split::Request(len),
            Some(_) => Split::Damaged(len),
        }
    }

    fn opcode(&self, request: &[u8]) -> u8 {
        request[2]
    }

    fn serve(&mut self, bench: &mut Bench, request: &[u8]) {
        let opcode = request[2];
        let data = &request[3..request.len() - 2];
        let is_for_tags = opcode <= op::FAR_WRITE;
        if self.is_auto_reading() {
            let is_about_mode =
                matches!(opcode, op::GET_INFO | op::SET_AUTO_READ | op::GET_AUTO_READ);
            if is_for_tags || (self.is_288() && !is_about_mode) {
                return;
            }
        }
        let can_stream = self.is_288() && bench.config.quirks;
        match (opcode, data) {
            (op::INVENTORY | op::SINGLE_TAG, _) => self.inventory(bench, opcode, data),
            (op::START_STREAM, [_]) | (op::STOP_STREAM, []) if can_stream => {
                self.is_streaming = opcode == op::START_STREAM;
                self.unreported.clear();
                // Whether the stop is answered is not known.
                if self.is_streaming || !bench.config.contrary {
                    self.reply(bench, opcode, Ok(Vec::new()));
                }
            }
            _ if is_for_tags => self.access(bench, opcode, data),
            _ => self.configure(bench, opcode, data),
        }
    }

    fn reject(&mut self, bench: &mut Bench) {
        self.reply(bench, op::UNRECOGNISED, Err(status::UNRECOGNISED));
    }

    fn longest_pause(&self, _bench: &Bench) -> Duration {
        Duration::from_millis(15)
    }

    fn is_deaf_while_busy(&self) -> bool {
        !self.is_polling()
    }

    fn misreply(&mut self, bench: &mut Bench) {
        const CLEAR_BUFFER: u8 = 0x73;
        self.reply(bench, CLEAR_BUFFER, Ok(Vec::new()));
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.live = self.flash.clone();
        self.is_streaming = false;
        self.unreported.clear();
        bench.go_deaf(RESTART_MILLIS);
        bench.baud = self.flash.baud;
        if bench.config.quirks {
            bench.send(vec![0x00, 0xF8, 0x80, 0x3C, 0x00]);
        }
    }

    fn suffer(&mut self, bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::AutoRead => {
                self.live.work_mode[0] = on.into();
                self.flash.work_mode[0] = on.into();
            }
            Fault::LeftStreaming => self.is_streaming = on && self.is_288() && bench.config.quirks,
            _ => {}
        }
    }

    fn is_polling(&self) -> bool {
        self.is_auto_reading() || self.is_streaming
    }

    fn step(&mut self, bench: &mut Bench) {
        self.read_by_itself(bench);
    }
}

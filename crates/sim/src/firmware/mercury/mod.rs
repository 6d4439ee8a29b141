//! A Mercury module: ThingMagic's M6e Nano, M6e or M7e Hecto, or a Silion with an Impinj E710.
//!
//! With older firmware a ThingMagic cannot stream or save, and a Silion is an older module that
//! cannot stream.

mod access;
mod antennas;
mod buffer;
mod inventory;
mod op;
mod records;
mod search;
mod select;
mod settings;
mod silion;
mod status;
mod stream;

use std::{collections::VecDeque, time::Duration};

use self::status::*;
use super::{Firmware, Split};
use crate::{Config, Fault, Model, bench::Bench};

const HEADER: u8 = 0xFF;
/// The bytes of a request that are not data.
const OVERHEAD: usize = 5;
const RESTART_MILLIS: u64 = 150;
const BOOT_MILLIS: u64 = 400;
/// Above this power, in hundredths of a dBm, the module draws more than a weak USB port gives.
const BROWN_OUT_POWER: u16 = 2200;

/// The data of a reply, or its status if that is not success.
type Answer = Result<Vec<u8>, u16>;

pub(super) struct Mercury {
    model: Model,
    live: settings::Settings,
    flash: settings::Settings,
    is_in_bootloader: bool,
    /// Whether each pin is an output, and its level.
    pins: [(bool, bool); 4],
    buffer: VecDeque<records::Read>,
    stream: Option<stream::Stream>,
}

/// The data is shifted in at the bottom of the register, which no usual CRC does.
fn crc(bytes: &[u8]) -> [u8; 2] {
    let mut register: u16 = 0xFFFF;
    for byte in bytes {
        for bit in (0..8).rev() {
            let top_was_set = register & 0x8000 != 0;
            register = register << 1 | u16::from(byte >> bit & 1);
            if top_was_set {
                register ^= 0x1021;
            }
        }
    }
    register.to_be_bytes()
}

fn frame(opcode: u8, status: u16, data: &[u8]) -> Vec<u8> {
    let checked = [&[data.len() as u8, opcode][..], &status.to_be_bytes(), data].concat();
    [&[HEADER][..], &checked, &crc(&checked)].concat()
}

impl Mercury {
    pub fn new(config: &Config) -> Self {
        let settings = settings::Settings::new(config.model, config.baud, config.region);
        Self {
            model: config.model,
            live: settings.clone(),
            flash: settings,
            is_in_bootloader: config.model == Model::MercurySilion && config.quirks,
            pins: [(false, false); 4],
            buffer: VecDeque::new(),
            stream: None,
        }
    }

    fn is_silion(&self) -> bool {
        self.model == Model::MercurySilion
    }

    fn ports(&self) -> u8 {
        if matches!(self.model, Model::MercuryNano | Model::MercuryM7e) {
            1
        } else {
            4
        }
    }

    fn version(&self, bench: &Bench) -> Vec<u8> {
        let words: [u32; 4] = match self.model {
            Model::MercuryNano => [0x1412_0800, 0x3000_0002, 0x2019_0923, 0x0109_0202],
            Model::MercuryM6e => [0x1011_1600, 0x1800_0001, 0x2018_0412, 0x0121_0102],
            Model::MercuryM7e => [0x2301_0600, 0x3800_0201, 0x2024_0913, 0x0201_0608],
            _ if bench.has(Fault::OlderFirmware) => {
                [0x1806_0400, 0xA900_0001, 0x2020_0703, 0x2007_0300]
            }
            _ => [0x2202_1100, 0x3102_0020, 0x2025_0714, 0x2507_1400],
        };
        let protocols: u32 = if self.is_in_bootloader && !self.is_silion() {
            0
        } else {
            0x10
        };
        words
            .into_iter()
            .chain([protocols])
            .flat_map(u32::to_be_bytes)
            .collect()
    }

    /// Fails unless the module can transmit on this port, which is counted from 1.
    fn check_radio(&self, bench: &Bench, port: u8) -> Result<(), u16> {
        const ANTENNA_CHECK: u8 = 0x04;
        match port {
            _ if self.live.protocol == 0 => Err(NO_PROTOCOL),
            _ if self.live.region == 0 => Err(RADIO_OFF),
            _ if bench.carrier => Err(CARRIER_IS_ON),
            0 => Err(BAD_ANTENNA_SET_UP),
            _ if self.live.option(ANTENNA_CHECK) == 1 && !bench.field.is_connected(port - 1) => {
                Err(NO_ANTENNA)
            }
            _ => Ok(()),
        }
    }

    /// Restarts the module if its supply cannot feed this power, and says whether it did.
    fn browns_out(&mut self, bench: &mut Bench, power: u16) -> bool {
        let browns_out = bench.has(Fault::BrownOut) && power > BROWN_OUT_POWER;
        if browns_out {
            bench.spend(5);
            self.restart(bench);
        }
        browns_out
    }

    /// `None` if there is no reply, or it has been sent.
    fn answer(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Answer> {
        Some(match (opcode, data) {
            (op::GET_VERSION, []) => Ok(self.version(bench)),
            (op::GET_PROGRAM, []) if self.is_in_bootloader => Ok(vec![0x11]),
            (op::GET_PROGRAM, []) => Ok(vec![if self.model == Model::MercuryM7e {
                0x72
            } else {
                0x12
            }]),
            (op::BOOT, []) if self.is_in_bootloader || self.is_silion() => {
                bench.spend(BOOT_MILLIS);
                self.is_in_bootloader = false;
                Ok(self.version(bench))
            }
            _ if self.is_in_bootloader => Err(UNKNOWN_OPCODE),
            (op::START_BOOTLOADER, []) => {
                self.live = self.flash.clone();
                self.is_in_bootloader = true;
                Ok(Vec::new())
            }
            (op::INVENTORY, _) => return self.timed_inventory(bench, data),
            (op::FETCH, _) => return self.fetch(bench, data),
            (op::CLEAR_BUFFER, []) => {
                self.buffer.clear();
                Ok(Vec::new())
            }
            (op::STREAM, _) if !self.is_silion() && !bench.has(Fault::OlderFirmware) => {
                self.control_stream(bench, data)
            }
            (op::EXTENSION, _) if self.is_silion() => self.extension(bench, data),
            (op::WRITE_EPC..=op::KILL | op::READ, _) => return self.access(bench, opcode, data),
            _ => return self.configure(bench, opcode, data),
        })
    }
}

impl Firmware for Mercury {
    fn split(&self, inbox: &[u8]) -> Split {
        match *inbox {
            [HEADER] => Split::Wait,
            [HEADER, len @ 0..=250, ..] => match inbox.get(1..usize::from(len) + OVERHEAD) {
                None => Split::Wait,
                Some([checked @ .., high, low]) if crc(checked) == [*high, *low] => {
                    Split::Request(checked.len() + 3)
                }
                Some(rest) => Split::Damaged(1 + rest.len()),
            },
            _ => Split::Junk,
        }
    }

    fn opcode(&self, request: &[u8]) -> u8 {
        request[2]
    }

    fn serve(&mut self, bench: &mut Bench, request: &[u8]) {
        let opcode = request[2];
        let data = &request[3..request.len() - 2];
        if self.stream.is_some() {
            if self.is_silion() && !silion::is_stop(opcode, data) {
                self.stream = None;
                bench.send(frame(opcode, STREAM_INTERRUPTED, &[]));
                return;
            }
            // Whether a streaming ThingMagic answers other requests is not known.
            if !self.is_silion() && opcode != op::STREAM && !bench.config.contrary {
                return;
            }
        }
        match self.answer(bench, opcode, data) {
            Some(Ok(data)) => bench.send(frame(opcode, SUCCESS, &data)),
            Some(Err(status)) => bench.send(frame(opcode, status, &[])),
            None => return,
        };
    }

    /// That the module waits for the rest of a request without end is inferred.
    fn longest_pause(&self, bench: &Bench) -> Duration {
        if bench.config.contrary {
            Duration::from_millis(50)
        } else {
            Duration::MAX
        }
    }

    fn misreply(&mut self, bench: &mut Bench) {
        bench.send(frame(op::GET_PROTOCOL, SUCCESS, &[0, self.live.protocol]));
    }

    fn restart(&mut self, bench: &mut Bench) {
        self.live = self.flash.clone();
        self.buffer.clear();
        self.stream = None;
        bench.go_deaf(RESTART_MILLIS);
        bench.spend(RESTART_MILLIS);
        bench.baud = self.flash.baud;
        // A ThingMagic starts its application by itself, unless it has crashed.
        self.is_in_bootloader = if self.is_silion() {
            bench.config.quirks
        } else {
            bench.config.contrary
        };
        if !self.is_silion() && !self.is_in_bootloader {
            bench.send(frame(op::BOOT, SUCCESS, &self.version(bench)));
        }
    }

    fn suffer(&mut self, bench: &mut Bench, fault: Fault, on: bool) {
        match fault {
            Fault::Bootloader if on => {
                self.live = self.flash.clone();
                self.stream = None;
                self.is_in_bootloader = true;
            }
            Fault::CarrierLeftOn if !self.is_silion() => bench.carrier = on,
            Fault::LeftStreaming if on => self.stream_for_another_program(bench),
            Fault::LeftStreaming => self.stream = None,
            _ => {}
        }
    }

    fn is_polling(&self) -> bool {
        self.stream.is_some()
    }

    fn step(&mut self, bench: &mut Bench) {
        self.advance_stream(bench);
    }
}

//! Simulated UHF RFID readers over a field of Gen2 tags.
//!
//! A [`Simulator`] takes bytes and gives bytes, on whatever clock its caller has. It is written
//! from the manuals and shares no code with the drivers, so that the two check each other.
//!
//! ```
//! use std::time::Duration;
//!
//! use backscatter_sim::{Config, Model, Simulator, stock};
//!
//! let twelve_tags = stock(12, 1);
//! let mut reader = Simulator::new(Config::new(Model::M100Bb), twelve_tags);
//!
//! let stop_inventory = [0xBB, 0x00, 0x28, 0x00, 0x00, 0x28, 0x7E];
//! reader.receive(Duration::ZERO, 115_200, &stop_inventory);
//! let reply = reader.transmit(Duration::from_millis(100), 115_200);
//! assert_eq!(reply, [0xBB, 0x01, 0x28, 0x00, 0x01, 0x00, 0x2A, 0x7E]);
//! ```

#![warn(missing_docs)]

mod bench;
mod chip;
mod config;
mod contention;
mod field;
mod firmware;
mod stock;
mod tag;
mod uart;

use std::{collections::VecDeque, time::Duration};

use bench::Bench;
pub use chip::Chip;
pub use config::{Config, Fault, Mishaps, Model};
use firmware::{Firmware, Split};
pub use stock::{real_stock, stock};
pub use tag::{Tag, Tag6b};

/// Pass it what the host sends with `receive`, and collect what it sends with `transmit`, at the
/// latest at `next_due`. Times are since any fixed moment, and must not run backwards.
pub struct Simulator {
    bench: Bench,
    firmware: Box<dyn Firmware>,
    inbox: Vec<u8>,
    last_byte: Duration,
    requests: VecDeque<Vec<u8>>,
    ignored_opcodes: Vec<u8>,
}

const REMEMBERED_REQUESTS: usize = 4096;
/// The longest that a board is reported to take when the opening of its port restarts it.
const BOOT_MILLIS: u64 = 2000;

/// How long the firmware takes over any request, and how much longer under `Fault::Late`.
const REQUEST_MILLIS: u64 = 4;
const LATE_MILLIS: u64 = 450;

/// The share of requests that get another's reply under `Fault::CrossedReplies`.
const CROSSED_SHARE: f64 = 0.3;

impl Simulator {
    /// A reader with these tags in its field.
    pub fn new(config: Config, mut tags: Vec<Tag>) -> Self {
        let firmware = firmware::build(&config);
        for tag in &mut tags {
            tag.contrary |= config.contrary;
        }
        Self {
            bench: Bench::new(config, tags),
            firmware,
            inbox: Vec::new(),
            last_byte: Duration::ZERO,
            requests: VecDeque::new(),
            ignored_opcodes: Vec::new(),
        }
    }

    /// `baud` is the rate that the host's port is set to. At any but the reader's, it hears other
    /// bytes.
    pub fn receive(&mut self, now: Duration, baud: u32, bytes: &[u8]) {
        self.advance(now);
        if self.bench.has(Fault::Echo) {
            self.bench.echo(now, baud, bytes);
        }
        if baud == 0 || self.bench.has(Fault::Mute) || now < self.bench.deaf_until {
            return;
        }
        let heard = if baud == self.bench.baud {
            bytes.into()
        } else {
            uart::resample(bytes, baud, self.bench.baud)
        };
        if self.firmware.wake(&mut self.bench) {
            return self.inbox.clear();
        }
        if now.saturating_sub(self.last_byte) > self.firmware.longest_pause(&self.bench) {
            self.inbox.clear();
        }
        self.last_byte = now;
        self.inbox.extend(heard);
        while !self.inbox.is_empty() {
            match self.firmware.split(&self.inbox) {
                Split::Wait => break,
                Split::Junk => drop(self.inbox.remove(0)),
                Split::Damaged(len) => {
                    self.inbox.drain(..len);
                    self.firmware.reject(&mut self.bench);
                }
                Split::Request(len) => {
                    let request = self.inbox.drain(..len).collect();
                    self.serve(request);
                }
            }
        }
    }

    fn serve(&mut self, request: Vec<u8>) {
        self.bench.spend(REQUEST_MILLIS);
        if self.bench.has(Fault::Late) {
            self.bench.spend(LATE_MILLIS);
        }
        let opcode = self.firmware.opcode(&request);
        if self.bench.befalls(|mishaps| mishaps.restart) {
            self.firmware.restart(&mut self.bench);
        } else if self.ignored_opcodes.contains(&opcode) {
            // This firmware lacks the command, and says nothing.
        } else if self.bench.has(Fault::CrossedReplies) && self.bench.field.chance(CROSSED_SHARE) {
            self.firmware.misreply(&mut self.bench);
        } else {
            self.firmware.serve(&mut self.bench, &request);
        }
        if self.firmware.is_deaf_while_busy() {
            self.bench.deaf_until = self.bench.deaf_until.max(self.bench.clock);
            self.inbox.clear();
        }
        if self.requests.len() == REMEMBERED_REQUESTS {
            self.requests.pop_front();
        }
        self.requests.push_back(request);
    }

    /// The bytes that have left the reader by now. At the wrong `baud` they are garbled.
    pub fn transmit(&mut self, now: Duration, baud: u32) -> Vec<u8> {
        self.advance(now);
        self.bench.take_output(now, baud)
    }

    /// When [`transmit`](Self::transmit) may next have something to give. `None` while the reader
    /// is idle.
    pub fn next_due(&self) -> Option<Duration> {
        let next_step = self.firmware.is_polling().then_some(self.bench.clock);
        self.bench.next_output().into_iter().chain(next_step).min()
    }

    fn advance(&mut self, now: Duration) {
        while self.firmware.is_polling() && self.bench.clock <= now {
            self.firmware.step(&mut self.bench);
        }
        self.bench.clock = self.bench.clock.max(now);
    }

    /// Whether its radio is on.
    pub fn is_transmitting(&self, now: Duration) -> bool {
        self.firmware.is_polling() || self.bench.carrier || now < self.bench.radio_until
    }

    /// The Gen2 tags, those that have left the field too.
    pub fn tags(&self) -> &[Tag] {
        &self.bench.field.tags
    }

    /// The Gen2 tags, to change behind the reader's back.
    pub fn tags_mut(&mut self) -> &mut [Tag] {
        &mut self.bench.field.tags
    }

    /// Brings another tag into the field.
    pub fn add_tag(&mut self, mut tag: Tag) {
        tag.contrary |= self.bench.config.contrary;
        self.bench.field.tags.push(tag);
    }

    /// Only an R600 sees these.
    pub fn tags_6b(&mut self) -> &mut Vec<Tag6b> {
        &mut self.bench.field.tags_6b
    }

    /// The latest well-formed requests, oldest first.
    pub fn requests(&self) -> impl Iterator<Item = &[u8]> {
        self.requests.iter().map(Vec::as_slice)
    }

    /// How often a setting has been written to flash.
    pub fn flash_writes(&self) -> u32 {
        self.bench.flash_writes
    }

    /// The highest power at which it has looked for tags since the last call, in dBm.
    pub fn take_highest_dbm(&mut self) -> Option<f64> {
        self.bench.field.highest_dbm.take()
    }

    /// Gives the reader a fault, or takes it away.
    pub fn set_fault(&mut self, now: Duration, fault: Fault, on: bool) {
        self.advance(now);
        self.bench.field.faults.retain(|&held| held != fault);
        if on {
            self.bench.field.faults.push(fault);
        }
        self.firmware.suffer(&mut self.bench, fault, on);
    }

    /// Turns [`Config::collisions`] on or off.
    pub fn set_collisions(&mut self, on: bool) {
        self.bench.field.has_collisions = on;
    }

    /// Sets the chances of things going wrong from now on.
    pub fn set_mishaps(&mut self, mishaps: Mishaps) {
        self.bench.field.mishaps = mishaps;
    }

    /// Has the firmware leave every request with this opcode unanswered.
    pub fn ignore_opcode(&mut self, opcode: u8) {
        self.ignored_opcodes.push(opcode);
    }

    /// Tells it that the host has opened the port, which restarts some boards.
    pub fn port_opened(&mut self, now: Duration) {
        if self.bench.has(Fault::RestartsOnOpen) {
            self.power_cycle(now);
            self.bench.go_deaf(BOOT_MILLIS);
        }
    }

    /// Restarts the reader, which keeps only its saved settings.
    pub fn restart(&mut self, now: Duration) {
        self.advance(now);
        self.firmware.restart(&mut self.bench);
    }

    /// Cuts the reader's power and restores it: it also loses what it had yet to send.
    pub fn power_cycle(&mut self, now: Duration) {
        self.restart(now);
        self.bench.cut_power(now);
    }
}

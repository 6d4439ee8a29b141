//! Each family's firmware.

mod chainway;
mod m100;
mod mercury;
mod r600;
mod uhfreader;

use std::time::Duration;

use crate::{Config, Fault, Model, bench::Bench};

/// What the start of the inbox holds.
pub(crate) enum Split {
    Request(usize),
    /// A request of this length whose checksum is wrong.
    Damaged(usize),
    Wait,
    Junk,
}

impl Split {
    /// For a request whose header is right and whose length is known.
    fn of(inbox: &[u8], len: usize, is_intact: impl FnOnce(&[u8]) -> bool) -> Self {
        match inbox.get(..len) {
            None => Self::Wait,
            Some(frame) if is_intact(frame) => Self::Request(len),
            Some(_) => Self::Junk,
        }
    }
}

/// One family's behaviour. `request` is always a whole frame that `split` has passed.
pub(crate) trait Firmware {
    fn split(&self, inbox: &[u8]) -> Split;

    fn opcode(&self, request: &[u8]) -> u8;

    fn serve(&mut self, bench: &mut Bench, request: &[u8]);

    /// Answers a request that has arrived damaged, if the firmware does.
    fn reject(&mut self, _bench: &mut Bench) {}
    /// A pause of more than this makes it drop half a request.
    fn longest_pause(&self, _bench: &Bench) -> Duration {
        Duration::from_millis(50)
    }
    /// Whether it loses what arrives while it works on a request.
    fn is_deaf_while_busy(&self) -> bool {
        false
    }
    /// Sends a well-formed reply to some other request.
    fn misreply(&mut self, bench: &mut Bench);

    fn restart(&mut self, bench: &mut Bench);

    /// Takes on, or sheds, a fault that lives in the firmware's state.
    fn suffer(&mut self, bench: &mut Bench, fault: Fault, on: bool);

    /// Called when bytes arrive. True if they only served to wake the reader.
    fn wake(&mut self, _bench: &mut Bench) -> bool {
        false
    }

    /// Whether an inventory is going on that can be interrupted.
    fn is_polling(&self) -> bool {
        false
    }

    /// Advances that inventory by a round's start or by one read.
    fn step(&mut self, _bench: &mut Bench) {}
}

pub(crate) fn build(config: &Config) -> Box<dyn Firmware> {
    match config.model {
        Model::M100Bb => Box::new(m100::M100::new(0xBB, 0x7E)),
        Model::M100Aa => Box::new(m100::M100::new(0xAA, 0xDD)),
        Model::R600 => Box::new(r600::R600::new(config)),
        Model::ChainwayA5 => Box::new(chainway::Chainway::new([0xA5, 0x5A], config)),
        Model::ChainwayC8 => Box::new(chainway::Chainway::new([0xC8, 0x8C], config)),
        Model::UhfReader18 | Model::UhfReader188 | Model::UhfReader288 => {
            Box::new(uhfreader::UhfReader::new(config))
        }
        Model::MercuryNano | Model::MercuryM6e | Model::MercuryM7e | Model::MercurySilion => {
            Box::new(mercury::Mercury::new(config))
        }
    }
}

/// A big-endian number.
fn number(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .fold(0, |value, &byte| value << 8 | usize::from(byte))
}

/// A request's data, which is taken apart from the front.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    fn number(&mut self, len: usize) -> Option<usize> {
        self.bytes(len).map(number)
    }
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

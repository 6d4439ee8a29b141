//! Requests to a Mercury module.

use std::time::Duration;

use super::{
    model::Model,
    opcode::{self as op, extension},
};
use crate::{
    bytes::{self, join},
    reader::opcode::Opcode,
};

/// The code of the Gen2 protocol, wherever one is named.
pub(super) const GEN2: u8 = 0x05;
/// What goes before the key of a reader option.
pub(super) const BY_KEY: u8 = 0x01;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Command {
    pub opcode: u8,
    pub data: Vec<u8>,
    /// How long the request has the module work before it answers.
    pub work: Duration,
}

impl Command {
    pub fn new(opcode: u8, data: impl Into<Vec<u8>>) -> Self {
        Self {
            opcode,
            data: data.into(),
            work: Duration::ZERO,
        }
    }

    /// A request that has no data.
    pub const fn bare(opcode: u8) -> Self {
        Self {
            opcode,
            data: Vec::new(),
            work: Duration::ZERO,
        }
    }

    pub fn taking(self, work: Duration) -> Self {
        Self { work, ..self }
    }

    /// One of Silion's extensions.
    pub fn extension(code: u16, body: &[u8]) -> Self {
        const END: u8 = 0xBB;
        let summed = join!(code.to_be_bytes(), body);
        Self::new(
            op::EXTENSION,
            join!(extension::MARKER, summed, [bytes::sum(&summed), END]),
        )
    }

    pub fn stop_stream(model: Model) -> Self {
        if model.is_silion() {
            return Self::extension(extension::STOP_STREAM, &[]);
        }
        Self::new(op::STREAM_CONTROL, [0x00, 0x00, 0x02])
    }

    pub fn carrier_off() -> Self {
        Self::new(op::CARRIER, [0])
    }

    pub fn name(&self) -> &'static str {
        Opcode::name_in(op::TABLE, self.opcode)
    }
}

/// A Gen2 parameter or a reader option, which are both read and set by a key.
#[derive(Clone, Copy)]
pub(super) enum Keyed {
    Gen2(u8),
    Option(u8),
}

impl Keyed {
    /// What goes before the value, in the query, in its reply and in the command that sets it.
    pub fn prefix(self) -> [u8; 2] {
        match self {
            Self::Gen2(key) => [GEN2, key],
            Self::Option(key) => [BY_KEY, key],
        }
    }

    pub fn query_opcode(self) -> u8 {
        match self {
            Self::Gen2(_) => op::GET_GEN2,
            Self::Option(_) => op::GET_OPTION,
        }
    }

    pub fn set(self, value: &[u8]) -> Command {
        let opcode = match self {
            Self::Gen2(_) => op::SET_GEN2,
            Self::Option(_) => op::SET_OPTION,
        };
        Command::new(opcode, join!(self.prefix(), value))
    }
}

/// The values of the target parameter: A, B, A and then B, and B and then A.
pub(super) const TARGETS: [[u8; 2]; 4] = [[1, 0], [1, 1], [0, 0], [0, 1]];

//! Requests to a UHFReader.

use super::{generation::Generation, opcode as op};
use crate::reader::opcode::Opcode;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Command {
    GetInfo,
    /// Its opcode depends on the generation.
    GetWorkMode,
    Other {
        opcode: u8,
        data: Vec<u8>,
    },
}

impl Command {
    pub fn new(opcode: u8, data: impl Into<Vec<u8>>) -> Self {
        Self::Other {
            opcode,
            data: data.into(),
        }
    }

    /// A request that has no data.
    pub fn bare(opcode: u8) -> Self {
        Self::new(opcode, [])
    }

    pub fn opcode(&self, generation: Generation) -> u8 {
        match self {
            Self::GetInfo => op::GET_INFO,
            Self::GetWorkMode if generation == Generation::G288 => op::GET_AUTO_READ,
            Self::GetWorkMode => op::GET_WORK_MODE,
            Self::Other { opcode, .. } => *opcode,
        }
    }

    pub fn data(&self) -> &[u8] {
        match self {
            Self::Other { data, .. } => data,
            _ => &[],
        }
    }

    pub fn name(&self) -> &'static str {
        Opcode::name_in(op::TABLE, self.opcode(Generation::G18))
    }
}

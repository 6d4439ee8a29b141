//! Whether a reader waits for commands or reads by itself, and what it sends then.

use super::{command::Command, opcode as op};
use crate::bytes::join;

/// The mode in which the reader waits for commands. In any other it reads by itself.
pub(super) const ANSWER_MODE: u8 = 0;

// The bits of an 18's state byte.
const ISO_6B: u8 = 0x01;
const SERIAL_OUTPUT: u8 = 0x02;
const BEEPER_OFF: u8 = 0x04;
const SYRIS_FRAMING: u8 = 0x10;
// What an 18 reads. Lower codes are the memory banks.
const ALL_EPCS: u8 = 4;
const ONE_EPC: u8 = 5;

/// What arrives on the serial port in auto-read mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Output {
    Epcs,
    /// TIDs, other memory or ISO 18000-6B tags. No frame says that it is not an EPC.
    OtherData,
    /// The tags go to the Wiegand output, or there are only alarms.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WorkMode {
    pub mode: u8,
    pub output: Output,
    /// On an 18 or a 188, the bytes that are set along with the mode. The state comes first.
    companions: Option<[u8; 5]>,
}

impl WorkMode {
    /// From the reply of an 18 or a 188.
    pub fn of_18(data: &[u8]) -> Option<Self> {
        let &[_, _, _, _, mode, state, source, first, count, hold, ..] = data else {
            return None;
        };
        let output = match source {
            _ if state & (SERIAL_OUTPUT | SYRIS_FRAMING) != SERIAL_OUTPUT => Output::Nothing,
            _ if state & ISO_6B != 0 => Output::OtherData,
            ..ALL_EPCS => Output::OtherData,
            ALL_EPCS | ONE_EPC => Output::Epcs,
            _ => Output::Nothing,
        };
        Some(Self {
            mode,
            output,
            companions: Some([state, source, first, count, hold]),
        })
    }

    /// From the reply of a 288.
    pub fn of_288(data: &[u8]) -> Option<Self> {
        const GEN2: u8 = 0;
        const TID_WORDS_AT: usize = 43;
        let &[mode, protocol, ..] = data else {
            return None;
        };
        let sends_epcs = protocol == GEN2 && *data.get(TID_WORDS_AT)? == 0;
        let output = if sends_epcs {
            Output::Epcs
        } else {
            Output::OtherData
        };
        Some(Self {
            mode,
            output,
            companions: None,
        })
    }

    pub fn is_auto_read(self) -> bool {
        self.mode != ANSWER_MODE
    }

    /// `None` on a 288, whose beeper has a command of its own.
    pub fn beeps(self) -> Option<bool> {
        self.companions.map(|[state, ..]| state & BEEPER_OFF == 0)
    }

    pub fn with_beeper(mut self, on: bool) -> Self {
        if let Some([state, ..]) = &mut self.companions {
            *state = if on {
                *state & !BEEPER_OFF
            } else {
                *state | BEEPER_OFF
            };
        }
        self
    }

    pub fn with_mode(self, mode: u8) -> Self {
        Self { mode, ..self }
    }

    /// The command that puts a reader into it.
    pub fn command(self) -> Command {
        match self.companions {
            Some(companions) => Command::new(op::SET_WORK_MODE, join!([self.mode], companions)),
            None => Command::new(op::SET_AUTO_READ, [self.mode]),
        }
    }
}

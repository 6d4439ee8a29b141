//! What the driver keeps while an inventory runs on an R600.

use std::collections::VecDeque;

use super::command::Command;
use crate::{
    gen2::{Session, Target},
    reader::{Mode, Run},
};

pub(super) struct Rounds {
    pub mode: Mode,
    pub session: Option<(Session, Target)>,
    pub run: Run,
    pub antennas: Vec<u8>,
    /// The antennas that have yet to have their turn in this pass.
    pub waiting: VecDeque<u8>,
    /// Those found unconnected in this pass.
    pub missing: Vec<u8>,
    pub selected: Option<u8>,
    pub former_antenna: u8,
    pub restore_fast_tid: bool,
    /// Under a custom plan, the manual does not say what a record's channel number means.
    pub custom_plan: bool,
}

impl Rounds {
    pub fn command(&self) -> Command {
        match (self.mode, self.session) {
            (Mode::Live | Mode::FirstTag, None) => Command::RealTime { repeat: 1 },
            (Mode::Live | Mode::FirstTag, Some((session, target))) => Command::SessionTarget {
                session,
                target,
                repeat: 1,
            },
            (Mode::Buffered, _) => Command::Inventory { repeat: 1 },
            (Mode::FastSwitch, _) => Command::FastSwitch {
                slots: self.antennas.iter().map(|&antenna| (antenna, 1)).collect(),
                rest_ms: 0,
                repeat: 1,
            },
            (Mode::Stored, _) => Command::GetBuffer,
            (Mode::Iso6b, _) => Command::Inventory6b,
        }
    }
}

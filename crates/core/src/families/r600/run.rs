//! How an R600's rounds are asked for and read.

use std::ops::ControlFlow;

use super::{command::Command, error::EMPTY_BUFFER, reply::Reply};
use crate::{
    gen2::{Session, Target},
    kit::AntennaTurns,
    reader::{Cause, Event, Mode, Refusal, Run, Sink, TagRead},
};

/// What the driver keeps while an inventory runs.
pub(super) struct Rounds {
    pub mode: Mode,
    pub session: Option<(Session, Target)>,
    pub run: Run,
    pub turns: AntennaTurns,
    /// The working antenna. `None` while it is in doubt.
    pub selected: Option<u8>,
    pub former_antenna: u8,
    /// Whether FastTID was switched on for this inventory.
    pub restore_fast_tid: bool,
    /// Under a custom plan, the manual does not say what a record's channel number means.
    pub custom_plan: bool,
}

/// How a run of tag records ended.
pub(super) enum End {
    Complete,
    /// A buffered round has left this many tags to be fetched.
    BufferHolds(u16),
    Failed(Refusal),
    /// The last frame never came.
    Lost,
}

impl Rounds {
    /// The request for one round.
    pub fn command(&self) -> Command {
        match (self.mode, self.session) {
            (Mode::Live | Mode::FirstTag, None) => Command::RealTime { repeat: 1 },
            (Mode::Live | Mode::FirstTag, Some((session, target))) => Command::SessionTarget {
                session,
                target,
                repeat: 1,
            },
            (Mode::Buffered, _) => Command::Inventory { repeat: 1 },
            (Mode::FastSwitch, _) => {
                let one_round_each = self.turns.antennas().iter().map(|&antenna| (antenna, 1));
                Command::FastSwitch {
                    slots: one_round_each.collect(),
                    rest_ms: 0,
                    repeat: 1,
                }
            }
            (Mode::Stored, _) => Command::GetBuffer,
            (Mode::Iso6b, _) => Command::Inventory6b,
        }
    }

    /// The antenna to switch to for the next round. `None` where the reader switches by itself.
    pub fn next_antenna(&mut self) -> Option<u8> {
        if self.mode == Mode::FastSwitch {
            self.turns.take_whole_pass();
            return None;
        }
        self.turns.next_turn()
    }

    /// Takes the next frame of a round. `records` counts the buffer's, which have no end marker.
    #[inline]
    pub fn take(&mut self, reply: Reply, records: &mut u16, sink: Sink) -> ControlFlow<End> {
        match reply {
            Reply::Tag(read) => self.report(read, sink),
            Reply::Buffered { of, read } => {
                self.report(read, sink);
                *records = records.saturating_add(1);
                if *records >= of {
                    return ControlFlow::Break(End::Complete);
                }
            }
            Reply::AntennaFailed { antenna, refusal } if refusal.cause == Cause::Antenna => {
                self.turns.report_missing(antenna, sink);
            }
            Reply::AntennaFailed { refusal, .. } => sink(Event::Trouble(refusal)),
            Reply::BufferFilled { tags, .. } => return ControlFlow::Break(End::BufferHolds(tags)),
            Reply::Failed(refusal) if refusal.code != EMPTY_BUFFER => {
                return ControlFlow::Break(End::Failed(refusal));
            }
            _ => return ControlFlow::Break(End::Complete),
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn report(&self, mut read: TagRead, sink: Sink) {
        if self.custom_plan {
            read.frequency = None;
        }
        sink(Event::Tag(read));
    }
}

//! What the driver keeps while an inventory runs, and how a stream is read.

use std::time::Duration;

use super::{
    command::Command,
    error::{BUFFER_FULL, LOST_SET_UP, UNKNOWN_OPCODE, WARNINGS},
    model::Model,
    reply::Reply,
    search::Search,
};
use crate::{
    kit::{Step, StreamRules, Timing},
    reader::{Event, ReaderError, Refusal, Run, Sink},
};

/// A ThingMagic sends a frame every second at least, and a Silion is silent over an empty field.
/// After this long the stream is stopped and begun again, which shows whether the module is there.
const SILENCE: Duration = Duration::from_millis(2500);

/// A setting that the inventory changes for as long as it runs. Neither command is saved.
#[derive(Clone)]
pub(super) struct Override {
    pub apply: Command,
    pub restore: Command,
}

/// How the tags are got from the module.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Stream,
    /// The module fills its buffer for this long, and the host fetches it.
    Timed(Duration),
}

pub(super) struct Running {
    pub model: Model,
    pub method: Method,
    pub run: Run,
    pub search: Search,
    /// Whether a lost record is an error, as it is for a job that counts tags.
    pub needs_every_record: bool,
    /// The pause after each cycle, which lets the module cool.
    pub rest: Duration,
    pub overrides: Vec<Override>,
    /// The set-up under which the overrides were last sent. A restart calls for a new one.
    pub overridden_in: Option<u32>,
    /// What the next step of the stream has to be, whatever its timing.
    pub due: Option<Step>,
    /// The statuses that the user has been told of. A module repeats them many times a second.
    pub reported: Vec<u16>,
    /// Whether the module has transmitted and lived, since that was last asked.
    pub has_worked: bool,
}

impl Running {
    pub fn warn_once(&mut self, refusal: Refusal, sink: Sink) {
        if !self.reported.contains(&refusal.whole_code()) {
            self.reported.push(refusal.whole_code());
            sink(Event::Trouble(refusal));
        }
    }

    fn take_status(&mut self, refusal: Refusal, sink: Sink) -> Result<(), ReaderError> {
        match refusal.whole_code() {
            // Any status ends a Silion's stream.
            status if WARNINGS.contains(&status) && !self.model.is_silion() => {
                self.warn_once(refusal, sink)
            }
            BUFFER_FULL => {
                self.warn_once(refusal, sink);
                self.due = Some(Step::Launch);
            }
            status if status == UNKNOWN_OPCODE || LOST_SET_UP.contains(&status) => {
                self.due = Some(Step::Relaunch)
            }
            _ => return Err(refusal.into()),
        }
        Ok(())
    }
}

impl StreamRules for Running {
    type Reply = Reply;

    #[inline]
    fn take(&mut self, reply: Reply, sink: Sink) -> Result<(), ReaderError> {
        match reply {
            Reply::Streamed(read) => {
                self.has_worked = true;
                sink(Event::Tag(read));
            }
            Reply::Found(_) | Reply::Idle(_) => self.has_worked = true,
            Reply::Failed(refusal) => return self.take_status(refusal, sink),
            // Nobody has asked for it: the module has restarted.
            Reply::Version(_) => self.due = Some(Step::Relaunch),
            _ => {}
        }
        Ok(())
    }

    fn next_step(&mut self, timing: Timing) -> Step {
        let silent_for = timing.since_last_frame.unwrap_or(timing.elapsed);
        let is_overdue = silent_for > SILENCE + self.rest;
        let by_timing = if is_overdue {
            Step::Relaunch
        } else {
            Step::Listen
        };
        self.due.take().unwrap_or(by_timing)
    }
}

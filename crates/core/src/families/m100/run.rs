//! How an M100's stream is read: when a round is over, and when a run must be renewed.

use std::{collections::HashMap, time::Duration};

use super::{error::EMPTY_ROUND, reply::Reply};
use crate::{
    gen2::{Epc, Mask},
    kit::{RunLength, Step, StreamRules, Timing},
    reader::{Cause, Event, ReaderError, Run, Sink},
};

const RUN_LENGTH: RunLength = RunLength {
    fewest_rounds: 4,
    most_rounds: 100,
};
/// How long a run should last if it is not renewed.
const RUN_TIME: Duration = Duration::from_secs(4);
/// How soon it is renewed.
const RENEWAL: Duration = Duration::from_secs(2);
/// Even an empty round sends a frame, so this much silence means that the run is over.
const SILENCE: Duration = Duration::from_millis(400);
/// A single round has no end marker, so a pause stands for one.
const END_OF_ROUND: Duration = Duration::from_millis(120);

/// What the driver keeps while an inventory runs.
pub(super) struct Polling {
    pub run: Run,
    /// The Select that precedes each round.
    pub filter: Option<Mask>,
    pub query: Option<QueryChange>,
    pub rounds_asked: u16,
    rounds_heard: RoundCount,
    /// Whether the module has reported a restart during this run.
    has_restarted: bool,
}

/// The Query parameters that an inventory's options call for, and those to put back.
#[derive(Clone, Copy)]
pub(super) struct QueryChange {
    pub former: u16,
    pub wanted: u16,
}

impl Polling {
    pub fn new(run: Run, filter: Option<Mask>, query: Option<QueryChange>) -> Self {
        Self {
            run,
            filter,
            query,
            rounds_asked: RUN_LENGTH.fewest_rounds,
            rounds_heard: RoundCount::default(),
            has_restarted: false,
        }
    }

    fn step_in_single_round(&self, timing: Timing) -> Step {
        let has_fallen_silent = match timing.since_last_frame {
            Some(pause) => pause > END_OF_ROUND + timing.record_time,
            None => timing.elapsed > SILENCE + timing.record_time,
        };
        if self.rounds_heard.empty > 0 || has_fallen_silent {
            Step::Finish
        } else {
            Step::Listen
        }
    }

    fn step_in_run(&mut self, timing: Timing) -> Step {
        let silent_for = timing.since_last_frame.unwrap_or(timing.elapsed);
        let rounds_heard = self.rounds_heard.total();
        let is_over = self.has_restarted || silent_for > SILENCE;
        let is_nearly_over = rounds_heard >= self.rounds_asked - 1 || timing.elapsed > RENEWAL;
        if !is_over && !is_nearly_over {
            return Step::Listen;
        }
        self.rounds_asked = RUN_LENGTH.fit(rounds_heard, timing.elapsed, RUN_TIME);
        self.rounds_heard = RoundCount::default();
        self.has_restarted = false;
        Step::Relaunch
    }
}

impl StreamRules for Polling {
    type Reply = Reply;

    #[inline]
    fn take(&mut self, reply: Reply, sink: Sink) -> Result<(), ReaderError> {
        match reply {
            Reply::Tag(read) => {
                self.rounds_heard.add_read(read.epc);
                sink(Event::Tag(read));
            }
            Reply::Failed { refusal, .. } if refusal.code == EMPTY_ROUND => {
                self.rounds_heard.add_empty_round();
            }
            Reply::Failed { refusal, .. } if refusal.cause == Cause::Request => {
                return Err(refusal.into());
            }
            Reply::Failed { refusal, .. } => {
                self.has_restarted |= refusal.cause == Cause::Restarted;
                sink(Event::Trouble(refusal));
            }
            _ => {}
        }
        Ok(())
    }

    fn next_step(&mut self, timing: Timing) -> Step {
        match self.run {
            Run::OneRound => self.step_in_single_round(timing),
            Run::UntilStopped => self.step_in_run(timing),
        }
    }
}

/// Nothing marks where a round ends, so rounds are counted by the tag that is heard most.
#[derive(Default)]
struct RoundCount {
    empty: u16,
    most_reads: u16,
    reads: HashMap<Epc, u16>,
}

impl RoundCount {
    fn add_read(&mut self, epc: Epc) {
        let reads = self.reads.entry(epc).or_default();
        *reads = reads.saturating_add(1);
        self.most_reads = self.most_reads.max(*reads);
    }

    fn add_empty_round(&mut self) {
        self.empty = self.empty.saturating_add(1);
    }

    fn total(&self) -> u16 {
        self.empty.saturating_add(self.most_reads)
    }
}

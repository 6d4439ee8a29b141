//! How a Chainway's stream is read: when a round is over, and when a run must be begun again.

use std::{collections::HashSet, time::Duration};

use super::{command::Command, reply::Reply};
use crate::{
    gen2::{Epc, Tid},
    kit::{RunLength, Step, StreamRules, Timing},
    reader::{Event, InventoryOptions, Mode, Reach, ReaderError, Run, Sink},
};

const FIRST_ROUNDS: u16 = 8;
const RUN_LENGTH: RunLength = RunLength {
    fewest_rounds: 2,
    most_rounds: 100,
};
/// How long a run should last, on top of a pass over the antennas.
const RUN_TIME: Duration = Duration::from_secs(2);
/// An empty field is silent, as is a run that ended without its marker, and a dead reader. After
/// this long the run is stopped and begun again, which tells them apart.
const SILENCE: Duration = Duration::from_millis(1000);
/// A single round is over when no tag has been heard for the first time for this long.
const END_OF_ROUND: Duration = Duration::from_millis(300);
/// How long the reader looks for the one tag of `Mode::FirstTag`.
const FIRST_TAG_TIMEOUT_MS: u16 = 200;

/// What the driver keeps while an inventory runs.
pub(super) struct Running {
    pub overrides: Vec<Override>,
    /// How long the reader takes over all antennas.
    pub antenna_cycle: Duration,
    mode: Mode,
    /// Newer firmware does not, and runs until it is stopped.
    counts_rounds: bool,
    rounds: u16,
    /// Present where only one round is wanted.
    single_round: Option<SingleRound>,
    /// Whether the last slice brought a tag. In a single round, only a tag's first report counts.
    has_news: bool,
    /// How far into the run that last happened.
    last_news: Duration,
    /// Whether the reader has said that the run is over.
    has_ended: bool,
}

/// A setting that the inventory's options change. Neither command is saved in the reader.
#[derive(Clone)]
pub(super) struct Override {
    pub apply: Command,
    pub restore: Command,
}

struct SingleRound {
    heard: HashSet<Sighting>,
    /// What follows a tag's first report belongs to rounds that nobody asked for.
    drops_repeats: bool,
}

/// A tag on an antenna, which a round reports once.
#[derive(PartialEq, Eq, Hash)]
struct Sighting {
    epc: Epc,
    tid: Option<Tid>,
    antenna: u8,
}

impl Running {
    /// An inventory that overrides nothing, on one antenna.
    pub fn new(options: &InventoryOptions, run: Run, counts_rounds: bool) -> Self {
        let single_round = (run == Run::OneRound).then(|| SingleRound {
            heard: HashSet::new(),
            drops_repeats: !counts_rounds && options.reach != Reach::EveryTag,
        });
        Self {
            overrides: Vec::new(),
            antenna_cycle: Duration::ZERO,
            mode: options.mode,
            counts_rounds,
            rounds: match run {
                Run::OneRound => 1,
                Run::UntilStopped => FIRST_ROUNDS,
            },
            single_round,
            has_news: false,
            last_news: Duration::ZERO,
            has_ended: false,
        }
    }

    /// The command that begins the next run.
    pub fn command(&self) -> Command {
        match self.mode {
            Mode::FirstTag => Command::InventoryOnce {
                timeout_ms: FIRST_TAG_TIMEOUT_MS,
            },
            _ => Command::Inventory {
                rounds: self.rounds,
            },
        }
    }

    /// Passes an event on, unless it is a repeat that a single round does not want.
    pub fn report(&mut self, event: Event, sink: Sink) {
        if let (Some(round), Event::Tag(read)) = (&mut self.single_round, &event) {
            let is_first = round.heard.insert(Sighting {
                epc: read.epc,
                tid: read.tid,
                antenna: read.antenna,
            });
            if !is_first && round.drops_repeats {
                return;
            }
            self.has_news |= is_first;
        } else {
            self.has_news = true;
        }
        sink(event);
    }

    fn step_in_run(&mut self, elapsed: Duration, quiet_for: Duration) -> Step {
        let wanted = RUN_TIME + self.antenna_cycle;
        // Stopping firmware that has no count would not make its next run any shorter.
        let can_be_shortened = self.counts_rounds && self.rounds > RUN_LENGTH.fewest_rounds;
        let is_overlong = can_be_shortened && elapsed > 2 * wanted;
        if self.has_ended || is_overlong {
            self.rounds = RUN_LENGTH.fit(self.rounds, elapsed, wanted);
        }
        let step = if quiet_for > SILENCE || is_overlong {
            Step::Relaunch
        } else if self.has_ended {
            Step::Launch
        } else {
            return Step::Listen;
        };
        self.has_ended = false;
        self.last_news = Duration::ZERO;
        step
    }
}

impl StreamRules for Running {
    type Reply = Reply;

    #[inline]
    fn take(&mut self, reply: Reply, sink: Sink) -> Result<(), ReaderError> {
        match reply {
            Reply::Tag(read) => self.report(Event::Tag(read), sink),
            Reply::RunEnded | Reply::Failed(_) => self.has_ended = true,
            _ => {}
        }
        Ok(())
    }

    fn next_step(&mut self, timing: Timing) -> Step {
        if std::mem::take(&mut self.has_news) {
            self.last_news = timing.elapsed;
            self.has_ended |= self.mode == Mode::FirstTag;
        }
        // The reader may be on antennas that have no tags.
        let quiet_for = (timing.elapsed - self.last_news).saturating_sub(self.antenna_cycle);
        if self.single_round.is_none() {
            self.step_in_run(timing.elapsed, quiet_for)
        } else if self.has_ended || quiet_for > END_OF_ROUND {
            Step::Finish
        } else {
            Step::Listen
        }
    }
}

//! What the driver keeps while an inventory runs on a Chainway.

use std::{collections::HashSet, time::Duration};

use super::command::Command;
use crate::{
    gen2::{Epc, Tid},
    reader::{Event, Mode, Sink},
};

pub(super) struct Running {
    pub mode: Mode,
    pub overrides: Vec<Override>,
    pub antenna_cycle: Duration,
    pub rounds: u16,
    pub launched: Duration,
    pub last_news: Duration,
    /// Present where only one round is wanted.
    pub single_round: Option<SingleRound>,
}

pub(super) struct SingleRound {
    pub heard: HashSet<(Epc, Option<Tid>, u8)>,
    /// What follows a tag's first report belongs to rounds that nobody asked for.
    pub drops_repeats: bool,
}

impl Running {
    /// Passes an event on, and says whether it was news: in a single round, a repeat is not.
    pub fn report(&mut self, event: Event, sink: Sink) -> bool {
        let (Some(round), Event::Tag(read)) = (&mut self.single_round, &event) else {
            sink(event);
            return true;
        };
        let is_first = round.heard.insert((read.epc, read.tid, read.antenna));
        if is_first || !round.drops_repeats {
            sink(event);
        }
        is_first
    }
}

/// The commands are never saved in the reader.
#[derive(Clone)]
pub(super) struct Override {
    pub apply: Command,
    pub restore: Command,
}

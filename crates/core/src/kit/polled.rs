//! The inventory loop for readers that answer each request with one round, and then fall idle.
//!
//! Such a reader needs no stop command: its radio goes off when the host asks no more.

use std::{collections::VecDeque, ops::ControlFlow, time::Duration};

use super::{exchange::Exchange, protocol::Protocol};
use crate::reader::{Event, Progress, ReaderError, Run, Sink};

impl<P: Protocol> Exchange<P> {
    /// Asks for a round, and hands each of its frames to `take` until that says how the round
    /// ended.
    ///
    /// `None` means that the reader fell silent for `silence` before the round's last frame. It has
    /// answered a query since, so it is there, but it may have restarted.
    pub async fn poll_round<End>(
        &mut self,
        command: &P::Command,
        silence: Duration,
        sink: Sink<'_>,
        mut take: impl FnMut(P::Reply, Sink) -> ControlFlow<End>,
    ) -> Result<Option<End>, ReaderError> {
        self.send_in_turn(command).await?;
        self.deliver(sink);
        let monitor = self.link.monitor().clone();
        let mut deadline = self.link.now() + silence;
        loop {
            let mut has_heard = false;
            let end = self.link.find_frame(|frame| {
                if !self.protocol.answers(command, frame) {
                    self.unsolicited.take(&self.protocol, frame);
                    return None;
                }
                has_heard = true;
                let Some(reply) = self.protocol.decode(frame) else {
                    monitor.count(|counters| counters.not_understood += 1);
                    return None;
                };
                take(reply, sink).break_value()
            });
            if end.is_some() {
                return Ok(end);
            }
            if has_heard {
                deadline = self.link.now() + silence;
            } else if self.link.now() >= deadline {
                self.missed_a_reply();
                self.resynchronise().await?;
                return Ok(None);
            }
            self.link.wait(deadline).await?;
        }
    }
}

/// Gives each antenna a round in turn. One round on each is a pass.
pub(crate) struct AntennaTurns {
    antennas: Vec<u8>,
    /// The antennas that have yet to have their turn in this pass.
    waiting: VecDeque<u8>,
    /// Those found unconnected in this pass.
    missing: Vec<u8>,
}

impl AntennaTurns {
    pub fn new(antennas: Vec<u8>) -> Self {
        Self {
            antennas,
            waiting: VecDeque::new(),
            missing: Vec::new(),
        }
    }

    /// All that take part, counted from 1.
    pub fn antennas(&self) -> &[u8] {
        &self.antennas
    }

    /// The antenna for the next round.
    pub fn next_turn(&mut self) -> Option<u8> {
        if self.waiting.is_empty() {
            self.missing.clear();
            self.waiting.extend(&self.antennas);
        }
        self.waiting.pop_front()
    }

    /// Begins a pass that is a single round, in which the reader steps through the antennas itself.
    pub fn take_whole_pass(&mut self) {
        self.missing.clear();
        self.waiting.clear();
    }

    /// Reports an antenna as unconnected. It gets its turn again in the next pass.
    pub fn report_missing(&mut self, antenna: u8, sink: Sink) {
        self.missing.push(antenna);
        sink(Event::AntennaMissing(antenna));
    }

    /// Whether the inventory goes on after a round. It fails once every antenna is missing.
    pub fn progress(&self, run: Run) -> Result<Progress, ReaderError> {
        let is_missing = |antenna| self.missing.contains(antenna);
        if let Some(&first) = self.antennas.first()
            && self.antennas.iter().all(is_missing)
        {
            return Err(ReaderError::AntennaMissing(first));
        }
        if run == Run::OneRound && self.waiting.is_empty() {
            return Ok(Progress::Done);
        }
        Ok(Progress::Running)
    }
}

//! Inventory on an R600: one round at a time, each asked for as soon as the last has ended.

use std::{collections::VecDeque, time::Duration};

use super::{
    command::Command,
    driver::Driver,
    error::{EMPTY_BUFFER, NO_SUCH_PORT},
    frame::Frame,
    plan::Plan,
    reply::Reply,
    run::Rounds,
};
use crate::{
    gen2::{Session, Target},
    kit::ask_for,
    reader::{
        Cause, Event, InventoryOptions, Mode, Progress, Reach, ReaderError, Refusal, Run, Sink,
    },
};

/// A round that has been silent for this long has lost its summary.
const SILENCE: Duration = Duration::from_millis(1000);
/// A buffered round sends nothing until it ends, however many tags there are.
const BUFFERED_SILENCE: Duration = Duration::from_secs(5);

enum End {
    Complete,
    BufferHolds(u16),
    Failed(Refusal),
    Lost,
}

impl Driver {
    pub async fn prepare_rounds(
        &mut self,
        options: &InventoryOptions,
        run: Run,
    ) -> Result<(), ReaderError> {
        if options.filter.is_some() {
            return Err(ReaderError::Unsupported("inventory filter"));
        }
        let former_antenna = self.working_antenna().await?.unwrap_or(1);
        let plan = self.line.ask_if_able(&Command::GetPlan).await?;
        let restore_fast_tid = options.with_tid
            && self.line.ask_if_able(&Command::GetFastTid).await? != Some(Reply::FastTid(true));
        if options.reach == Reach::Usual {
            // So that the user is shown what hides tags.
            ReaderError::optional(self.read_masks().await)?;
        }
        let afresh = (options.reach == Reach::EveryTag).then_some((Session::S0, Target::A));
        self.rounds = Some(Rounds {
            mode: options.mode,
            session: options.session.or(afresh),
            run,
            antennas: if options.antennas.is_empty() {
                vec![former_antenna]
            } else {
                options.antennas.clone()
            },
            waiting: VecDeque::new(),
            missing: Vec::new(),
            selected: Some(former_antenna),
            former_antenna,
            restore_fast_tid,
            custom_plan: matches!(plan, Some(Reply::Plan(Plan::Custom { .. }))),
        });
        if restore_fast_tid {
            self.execute(Command::SetFastTid {
                on: true,
                save: false,
            })
            .await?;
        }
        if options.mode == Mode::Buffered {
            self.execute(Command::ResetBuffer).await?;
        }
        self.line.deliver(&mut drop);
        Ok(())
    }

    pub async fn next_round(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        let Some(mut rounds) = self.rounds.take() else {
            return Ok(Progress::Done);
        };
        let progress = self.take_turn(&mut rounds, sink).await;
        self.rounds = Some(rounds);
        progress
    }

    async fn take_turn(
        &mut self,
        rounds: &mut Rounds,
        sink: Sink<'_>,
    ) -> Result<Progress, ReaderError> {
        if rounds.mode == Mode::Stored {
            if ask_for!(self.line, Command::CountBuffer, Reply::BufferCount(tags) => tags)? > 0 {
                self.collect(&Command::GetBuffer, rounds, sink).await?;
            }
            return Ok(Progress::Done);
        }
        if rounds.waiting.is_empty() {
            rounds.missing.clear();
            if rounds.mode != Mode::FastSwitch {
                rounds.waiting.extend(&rounds.antennas);
            }
        }
        let antenna = rounds.waiting.pop_front();
        let end = match self.turn_to(antenna, rounds).await {
            Ok(()) => self.collect(&rounds.command(), rounds, sink).await?,
            Err(ReaderError::Refused(refusal)) if refusal.code == NO_SUCH_PORT => {
                End::Failed(Refusal {
                    cause: Cause::Antenna,
                    ..refusal
                })
            }
            Err(error) => return Err(error),
        };
        match end {
            End::Complete | End::BufferHolds(0) => {}
            End::BufferHolds(_) => _ = self.collect(&Command::TakeBuffer, rounds, sink).await?,
            // It may have restarted, and so be back on its saved antenna.
            End::Lost => rounds.selected = None,
            End::Failed(refusal) => match (refusal.cause, antenna) {
                (Cause::NoTag, _) => {}
                (Cause::Antenna, Some(antenna)) => {
                    rounds.missing.push(antenna);
                    sink(Event::AntennaMissing(antenna));
                }
                _ => return Err(refusal.into()),
            },
        }
        match rounds.antennas.first() {
            Some(&first)
                if rounds
                    .antennas
                    .iter()
                    .all(|antenna| rounds.missing.contains(antenna)) =>
            {
                Err(ReaderError::AntennaMissing(first))
            }
            _ if rounds.run == Run::OneRound && rounds.waiting.is_empty() => Ok(Progress::Done),
            _ => Ok(Progress::Running),
        }
    }

    async fn turn_to(
        &mut self,
        antenna: Option<u8>,
        rounds: &mut Rounds,
    ) -> Result<(), ReaderError> {
        if let Some(antenna) = antenna.filter(|_| antenna != rounds.selected) {
            rounds.selected = None;
            self.switch_to(antenna).await?;
            rounds.selected = Some(antenna);
        }
        Ok(())
    }

    /// Sends a command that is answered by tag records, and reports them until they end.
    async fn collect(
        &mut self,
        command: &Command,
        rounds: &mut Rounds,
        sink: Sink<'_>,
    ) -> Result<End, ReaderError> {
        self.line.send_in_turn(command).await?;
        self.line.deliver(sink);
        let silence = if matches!(command, Command::Inventory { .. }) {
            BUFFERED_SILENCE
        } else {
            SILENCE
        };
        let link = &mut self.line.link;
        let station = &self.line.protocol;
        let opcode = command.opcode();
        let monitor = link.monitor().clone();
        let mut records = 0;
        let mut deadline = link.now() + silence;
        loop {
            let mut heard = false;
            let end = link.find_frame(|frame| {
                Frame::open(frame).filter(|frame| station.sent(frame) && frame.opcode == opcode)?;
                heard = true;
                let reply = Reply::decode(frame);
                if reply.is_none() {
                    monitor.count(|counters| counters.not_understood += 1);
                }
                take(reply?, rounds, &mut records, sink)
            });
            if let Some(end) = end {
                return Ok(end);
            }
            if heard {
                deadline = link.now() + silence;
            } else if link.now() >= deadline {
                self.line.missed_a_reply();
                self.line.catch_up().await?;
                return Ok(End::Lost);
            }
            link.wait(deadline).await?;
        }
    }

    pub async fn end_rounds(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.deliver(sink);
        let Some(rounds) = self.rounds.take() else {
            return Ok(());
        };
        if rounds.restore_fast_tid {
            self.execute(Command::SetFastTid {
                on: false,
                save: false,
            })
            .await?;
        }
        if rounds.selected != Some(rounds.former_antenna) || rounds.mode == Mode::FastSwitch {
            self.execute(Command::SetAntenna(rounds.former_antenna))
                .await?;
        }
        Ok(())
    }
}

#[inline]
fn take(reply: Reply, rounds: &mut Rounds, records: &mut u16, sink: Sink) -> Option<End> {
    let (mut read, of) = match reply {
        Reply::Tag(read) => (read, None),
        Reply::Buffered { of, read } => (read, Some(of)),
        Reply::AntennaFailed { antenna, refusal } if refusal.cause == Cause::Antenna => {
            rounds.missing.push(antenna);
            sink(Event::AntennaMissing(antenna));
            return None;
        }
        Reply::AntennaFailed { refusal, .. } => {
            sink(Event::Trouble(refusal));
            return None;
        }
        Reply::BufferFilled { tags, .. } => return Some(End::BufferHolds(tags)),
        Reply::Failed(refusal) if refusal.code != EMPTY_BUFFER => {
            return Some(End::Failed(refusal));
        }
        _ => return Some(End::Complete),
    };
    if rounds.custom_plan {
        read.frequency = None;
    }
    sink(Event::Tag(read));
    *records = records.saturating_add(1);
    of.is_some_and(|of| *records >= of).then_some(End::Complete)
}

//! Inventory on an R600: one round at a time, each asked for as soon as the last has ended.

use std::time::Duration;

use super::{
    command::Command,
    driver::Driver,
    error::NO_SUCH_PORT,
    plan::Plan,
    reply::Reply,
    run::{End, Rounds},
};
use crate::{
    gen2::{Session, Target},
    kit::{AntennaTurns, ask_for},
    reader::{Cause, InventoryOptions, Mode, Progress, Reach, ReaderError, Refusal, Run, Sink},
};

/// A round that has been silent for this long has lost its summary.
const SILENCE: Duration = Duration::from_millis(1000);
/// A buffered round sends nothing until it ends, however many tags there are.
const BUFFERED_SILENCE: Duration = Duration::from_secs(5);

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
        let restore_fast_tid = options.with_tid && !self.has_fast_tid_on().await?;
        if options.reach == Reach::Usual {
            // So that the user is shown what hides tags.
            ReaderError::optional(self.read_masks().await)?;
        }
        // In session 0 a tag's flag falls back at once, so each tag answers each round.
        let every_round = (options.reach == Reach::EveryTag).then_some((Session::S0, Target::A));
        let antennas = if options.antennas.is_empty() {
            vec![former_antenna]
        } else {
            options.antennas.clone()
        };
        self.rounds = Some(Rounds {
            mode: options.mode,
            session: options.session.or(every_round),
            run,
            turns: AntennaTurns::new(antennas),
            selected: Some(former_antenna),
            former_antenna,
            restore_fast_tid,
            custom_plan: matches!(plan, Some(Reply::Plan(Plan::Custom { .. }))),
        });
        if restore_fast_tid {
            self.set_fast_tid_unsaved(true).await?;
        }
        if options.mode == Mode::Buffered {
            self.line.execute(Command::ResetBuffer).await?;
        }
        self.line.discard_tags();
        Ok(())
    }

    async fn has_fast_tid_on(&mut self) -> Result<bool, ReaderError> {
        let reply = self.line.ask_if_able(&Command::GetFastTid).await?;
        Ok(reply == Some(Reply::FastTid(true)))
    }

    async fn set_fast_tid_unsaved(&mut self, on: bool) -> Result<(), ReaderError> {
        let command = Command::SetFastTid { on, save: false };
        self.line.execute(command).await
    }

    pub async fn next_round(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        let Some(mut rounds) = self.rounds.take() else {
            return Ok(Progress::Done);
        };
        let progress = match rounds.mode {
            Mode::Stored => self.fetch_stored(&mut rounds, sink).await,
            _ => self.take_turn(&mut rounds, sink).await,
        };
        self.rounds = Some(rounds);
        progress
    }

    async fn fetch_stored(
        &mut self,
        rounds: &mut Rounds,
        sink: Sink<'_>,
    ) -> Result<Progress, ReaderError> {
        let tags = ask_for!(self.line, Command::CountBuffer, Reply::BufferCount(tags) => tags)?;
        if tags > 0 {
            self.collect(&Command::GetBuffer, rounds, sink).await?;
        }
        Ok(Progress::Done)
    }

    async fn take_turn(
        &mut self,
        rounds: &mut Rounds,
        sink: Sink<'_>,
    ) -> Result<Progress, ReaderError> {
        let antenna = rounds.next_antenna();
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
            End::BufferHolds(_) => {
                self.collect(&Command::TakeBuffer, rounds, sink).await?;
            }
            // It may have restarted, and so be back on its saved antenna.
            End::Lost => rounds.selected = None,
            End::Failed(refusal) => match (refusal.cause, antenna) {
                (Cause::NoTag, _) => {}
                (Cause::Antenna, Some(antenna)) => rounds.turns.report_missing(antenna, sink),
                _ => return Err(refusal.into()),
            },
        }
        rounds.turns.progress(rounds.run)
    }

    async fn turn_to(
        &mut self,
        antenna: Option<u8>,
        rounds: &mut Rounds,
    ) -> Result<(), ReaderError> {
        if let Some(antenna) = antenna
            && rounds.selected != Some(antenna)
        {
            // If the reply is lost, the reader may be on either.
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
        let silence = match command {
            Command::Inventory { .. } => BUFFERED_SILENCE,
            _ => SILENCE,
        };
        let mut records = 0;
        let take = |reply, sink: Sink| rounds.take(reply, &mut records, sink);
        let end = self.line.poll_round(command, silence, sink, take).await?;
        Ok(end.unwrap_or(End::Lost))
    }

    pub async fn end_rounds(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.deliver(sink);
        let Some(rounds) = self.rounds.take() else {
            return Ok(());
        };
        if rounds.restore_fast_tid {
            self.set_fast_tid_unsaved(false).await?;
        }
        let has_moved = rounds.selected != Some(rounds.former_antenna);
        if has_moved || rounds.mode == Mode::FastSwitch {
            let put_back = Command::SetAntenna(rounds.former_antenna);
            self.line.execute(put_back).await?;
        }
        Ok(())
    }
}

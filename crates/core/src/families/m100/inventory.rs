//! Inventory on an M100: short runs that are renewed, so that the radio stops if the page dies.

use std::time::Duration;

use super::{
    capabilities::CAPABILITIES,
    command::{Command, SelectMode},
    driver::Driver,
    error::EMPTY_ROUND,
    reply::Reply,
    run::{Polling, QueryChange, RoundCount},
    settings::{asking_all_tags, with_session},
};
use crate::{
    gen2::Mask,
    reader::{Cause, Event, InventoryOptions, Progress, Reach, Reader, ReaderError, Run, Sink},
};

/// A run is asked for in rounds, and a round takes longer the more tags there are. So each run is
/// sized by the one before it, within these limits.
const FEWEST_ROUNDS: u16 = 4;
const MOST_ROUNDS: u16 = 100;
const RENEWAL: Duration = Duration::from_secs(2);
/// How long a run should last if it is not renewed.
const RUN_TIME: Duration = Duration::from_secs(4);
const SLICE: Duration = Duration::from_millis(100);
/// Even an empty round sends a frame, so this much silence means that the run is over.
const SILENCE: Duration = Duration::from_millis(400);
/// A single round has no end marker.
const END_OF_ROUND: Duration = Duration::from_millis(120);

impl Driver {
    pub async fn start_polling(
        &mut self,
        options: &InventoryOptions,
        run: Run,
    ) -> Result<(), ReaderError> {
        let filter_bits = options.filter.as_ref().map_or(0, Mask::bits);
        if usize::from(filter_bits) > CAPABILITIES.mask_bits {
            return Err(ReaderError::Invalid(
                "This reader's filter holds 63 hex digits at most.".into(),
            ));
        }
        // A Select resets the flags of the tags that match, so they all answer each round in
        // whichever session the Query names. That spares the Query, which may live in flash.
        let resets_flags = options.reach == Reach::EveryTag && options.session.is_none();
        let filter = options.filter.clone().or(resets_flags.then(Mask::any));
        if filter.is_none() && options.reach != Reach::Undisturbed {
            // Another program may have left its Select on, which would hide tags unseen.
            self.line
                .ask_if_able(&Command::SetSelectMode(SelectMode::Never))
                .await?;
        }
        self.polling = Some(Polling {
            run,
            filter,
            query: self.query_change(options).await?,
            rounds_asked: FEWEST_ROUNDS,
            rounds_heard: RoundCount::default(),
            launched: Duration::ZERO,
            last_frame: None,
        });
        self.line.deliver(&mut drop);
        self.launch().await
    }

    async fn query_change(
        &mut self,
        options: &InventoryOptions,
    ) -> Result<Option<QueryChange>, ReaderError> {
        let Some((session, target)) = options.session else {
            return Ok(None);
        };
        let former = self.query().await?;
        let mut wanted = with_session(former, session, target);
        if options.reach == Reach::EveryTag {
            wanted = asking_all_tags(wanted);
        }
        Ok((wanted != former).then_some(QueryChange { former, wanted }))
    }

    /// Whether writing the Query wears flash is not known, so it is written only if it differs.
    async fn ensure_query(&mut self, wanted: u16) -> Result<(), ReaderError> {
        if self.query().await? == wanted {
            return Ok(());
        }
        self.execute(Command::SetQuery(wanted)).await
    }

    /// Sees to the options each time, because a restart loses them and may go unannounced.
    async fn launch(&mut self) -> Result<(), ReaderError> {
        let Some(polling) = &self.polling else {
            return Ok(());
        };
        let command = match polling.run {
            Run::OneRound => Command::PollOnce,
            Run::UntilStopped => Command::Poll {
                rounds: polling.rounds_asked,
            },
        };
        let filter = polling.filter.clone();
        if let Some(change) = polling.query {
            self.ensure_query(change.wanted).await?;
        }
        if let Some(mask) = filter {
            let query = self.query().await?;
            self.select(mask, query).await?;
            self.execute(Command::SetSelectMode(SelectMode::Always))
                .await?;
        }
        self.line.send_in_turn(&command).await?;
        if let Some(polling) = &mut self.polling {
            polling.launched = self.line.link.now();
            polling.last_frame = None;
        }
        Ok(())
    }

    pub async fn keep_polling(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.line.deliver(sink);
        let Some(polling) = &mut self.polling else {
            return Ok(Progress::Done);
        };
        let link = &mut self.line.link;
        let monitor = link.monitor().clone();
        let rounds = &mut polling.rounds_heard;
        let mut heard = false;
        let mut restarted = false;

        link.wait(link.now() + SLICE).await?;
        let refused = link.find_frame(|frame| {
            heard = true;
            match Reply::decode(frame) {
                Some(Reply::Tag(read)) => {
                    rounds.add_read(read.epc);
                    sink(Event::Tag(read));
                }
                Some(Reply::Failed { refusal, .. }) if refusal.code == EMPTY_ROUND => {
                    rounds.empty = rounds.empty.saturating_add(1);
                }
                Some(Reply::Failed { refusal, .. }) if refusal.cause == Cause::Request => {
                    return Some(refusal);
                }
                Some(Reply::Failed { refusal, .. }) => {
                    restarted |= refusal.cause == Cause::Restarted;
                    sink(Event::Trouble(refusal));
                }
                Some(_) => {}
                None => monitor.count(|counters| counters.not_understood += 1),
            }
            None
        });
        if let Some(refusal) = refused {
            return Err(refusal.into());
        }

        let now = link.now();
        if heard {
            polling.last_frame = Some(now);
        }
        let silent_for = now - polling.last_frame.unwrap_or(polling.launched);
        if polling.run == Run::OneRound {
            let limit = if polling.last_frame.is_some() {
                END_OF_ROUND
            } else {
                SILENCE
            };
            let has_ended = rounds.empty > 0 || silent_for > limit + link.line_time(80);
            return Ok(if has_ended {
                Progress::Done
            } else {
                Progress::Running
            });
        }

        let elapsed = now - polling.launched;
        let is_nearly_over = rounds.total() >= polling.rounds_asked - 1;
        if restarted || silent_for > SILENCE || elapsed > RENEWAL || is_nearly_over {
            let fitting =
                f64::from(std::mem::take(rounds).total()) * RUN_TIME.div_duration_f64(elapsed);
            polling.rounds_asked = (fitting as u16).clamp(FEWEST_ROUNDS, MOST_ROUNDS);
            // Anything but a stop is answered unreliably during a run.
            self.execute(Command::Stop).await?;
            self.launch().await?;
        }
        Ok(Progress::Running)
    }

    pub async fn stop_polling(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.stop_inventory(&Command::Stop, sink).await?;
        let Some(polling) = self.polling.take() else {
            return Ok(());
        };
        if let Some(change) = polling.query {
            self.ensure_query(change.former).await?;
        }
        if polling.filter.is_some() {
            self.release().await?;
        }
        Ok(())
    }
}

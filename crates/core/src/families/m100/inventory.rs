//! Inventory on an M100: short runs that are renewed, so that the radio stops if the page dies.

use std::time::Duration;

use super::{
    Command, Reply, SelectMode,
    driver::{CAPABILITIES, Driver},
    error::EMPTY_ROUND,
    settings::with_session,
};
use crate::reader::{Cause, Event, InventoryOptions, Progress, ReaderError, Run, Sink};

/// About six seconds of an empty field.
const ROUNDS: u16 = 200;
const RENEWAL: Duration = Duration::from_secs(2);
const SLICE: Duration = Duration::from_millis(100);
/// Even an empty round sends a frame, so this much silence means that the run is over.
const SILENCE: Duration = Duration::from_millis(400);
/// A single round has no end marker.
const END_OF_ROUND: Duration = Duration::from_millis(120);

pub(super) struct Polling {
    options: InventoryOptions,
    run: Run,
    former_query: Option<u16>,
    launched: Duration,
    last_frame: Option<Duration>,
}

impl Driver {
    pub async fn start_polling(
        &mut self,
        options: &InventoryOptions,
        run: Run,
    ) -> Result<(), ReaderError> {
        if options
            .filter
            .as_ref()
            .is_some_and(|mask| usize::from(mask.bits()) > CAPABILITIES.mask_bits)
        {
            return Err(ReaderError::Invalid(
                "This reader's filter holds 63 hex digits at most.".into(),
            ));
        }
        let former_query = if options.session.is_some() {
            Some(self.query().await?)
        } else {
            None
        };
        if options.filter.is_none() {
            // Another program may have left its Select on, which would hide tags unseen.
            ReaderError::optional(self.order(Command::SetSelectMode(SelectMode::Never)).await)?;
        }
        self.polling = Some(Polling {
            options: options.clone(),
            run,
            former_query,
            launched: Duration::ZERO,
            last_frame: None,
        });
        self.line.deliver(&mut drop);
        self.launch().await
    }

    /// Sets the options each time, because a restart loses them and may go unannounced.
    async fn launch(&mut self) -> Result<(), ReaderError> {
        let Some(Polling {
            options,
            run,
            former_query,
            ..
        }) = &self.polling
        else {
            return Ok(());
        };
        let command = if *run == Run::OneRound {
            Command::PollOnce
        } else {
            Command::Poll { rounds: ROUNDS }
        };
        let filter = options.filter.clone();
        if let (Some(query), Some((session, target))) = (*former_query, options.session) {
            self.order(Command::SetQuery(with_session(query, session, target)))
                .await?;
        }
        if let Some(mask) = filter {
            let query = self.query().await?;
            self.select(mask, query).await?;
            self.order(Command::SetSelectMode(SelectMode::Always))
                .await?;
        }
        self.line.tell(&command).await?;
        if let Some(polling) = &mut self.polling {
            (polling.launched, polling.last_frame) = (self.line.link.now(), None);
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
        let (mut heard, mut empty, mut restarted) = (false, false, false);
        link.wait(link.now() + SLICE).await?;
        let refused = link.find_frame(|frame| {
            heard = true;
            match Reply::decode(frame) {
                Some(Reply::Tag(read)) => sink(Event::Tag(read)),
                Some(Reply::Failed { refusal, .. }) if refusal.code == EMPTY_ROUND => empty = true,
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
            return Ok(if empty || silent_for > limit + link.line_time(80) {
                Progress::Done
            } else {
                Progress::Running
            });
        }
        if restarted || silent_for > SILENCE || now - polling.launched > RENEWAL {
            // Anything but a stop is answered unreliably during a run.
            self.order(Command::Stop).await?;
            self.launch().await?;
        }
        Ok(Progress::Running)
    }

    pub async fn stop_polling(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.halt(&Command::Stop, sink).await?;
        let Some(polling) = self.polling.take() else {
            return Ok(());
        };
        if let Some(query) = polling.former_query {
            self.order(Command::SetQuery(query)).await?;
        }
        if polling.options.filter.is_some() {
            crate::reader::Reader::release(self).await?;
        }
        Ok(())
    }
}

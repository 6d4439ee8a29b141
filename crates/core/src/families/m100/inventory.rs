//! Inventory on an M100: short runs that are renewed, so that the radio stops if the page dies.

use super::{
    capabilities::CAPABILITIES,
    command::{Command, SelectMode},
    dialect::M100,
    driver::Driver,
    query::{asking_all_tags, with_session},
    run::{Polling, QueryChange},
};
use crate::{
    gen2::Mask,
    kit::{Stream, Streamer, Streaming},
    reader::{InventoryOptions, Reach, Reader, ReaderError, Run, Sink},
};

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
        let query = self.query_change(options).await?;
        self.polling = Some(Stream::new(Polling::new(run, filter, query)));
        self.line.discard_tags();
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
        self.line.execute(Command::SetQuery(wanted)).await
    }

    pub async fn stop_polling(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.stop_stream(&Command::Stop, sink).await?;
        let Some(Stream { rules: polling, .. }) = self.polling.take() else {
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

impl Streamer for Driver {
    type Protocol = &'static M100;
    type Rules = Polling;

    fn streaming(&mut self) -> Option<Streaming<'_, &'static M100, Polling>> {
        Some(Streaming {
            exchange: &mut self.line,
            stream: self.polling.as_mut()?,
        })
    }

    /// Sees to the options each time, because a restart loses them and may go unannounced.
    async fn send_start(&mut self) -> Result<(), ReaderError> {
        let Some(Stream { rules: polling, .. }) = &self.polling else {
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
            let before_each_round = Command::SetSelectMode(SelectMode::Always);
            self.line.execute(before_each_round).await?;
        }
        self.line.send_in_turn(&command).await
    }

    /// Anything but a stop is answered unreliably during a run.
    async fn interrupt(&mut self, _sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.execute(Command::Stop).await
    }
}

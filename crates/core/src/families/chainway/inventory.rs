//! Inventory on a Chainway: counted runs that are renewed, so that the radio stops if the page
//! dies.
//!
//! Newer firmware has no count, and runs until it is stopped whatever it was sent. So nothing here
//! relies on a run ending by itself.

use std::time::Duration;

use super::{
    command::Command,
    dialect::Chainway,
    driver::Driver,
    reply::{Reply, antennas_in},
    run::Running,
};
use crate::{
    kit::{Stream, Streamer, Streaming},
    reader::{Event, InventoryOptions, Reach, ReaderError, Run, Sink},
};

/// How long a reader that cannot be asked is taken to stay on each antenna.
const USUAL_DWELL_MS: u16 = 500;
/// The antennas of a reader that cannot be asked, as bits.
const FIRST_ANTENNA_ONLY: u16 = 0b1;

impl Driver {
    pub async fn start_run(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        let enabled = match self.line.ask_if_able(&Command::GetAntennas).await? {
            Some(Reply::Antennas(bits)) => bits,
            _ => FIRST_ANTENNA_ONLY,
        };
        let overrides = self.overrides_for(options, enabled).await?;
        let antennas = if options.antennas.is_empty() {
            antennas_in(enabled)
        } else {
            options.antennas.clone()
        };
        if options.reach != Reach::EveryTag {
            self.report_missing(&antennas, sink).await?;
        }
        let mut running = Running::new(options, run, !self.newer);
        running.overrides = overrides.clone();
        running.antenna_cycle = self.antenna_cycle(&antennas).await?;
        // Kept before anything is changed, so that `stop_run` puts back even a part.
        self.running = Some(Stream::new(running));
        for change in overrides {
            self.line.execute(change.apply).await?;
        }
        self.line.discard_tags();
        self.launch().await
    }

    async fn report_missing(&mut self, antennas: &[u8], sink: Sink<'_>) -> Result<(), ReaderError> {
        if !self.newer {
            return Ok(());
        }
        let reply = self
            .line
            .ask_if_able(&Command::GetConnectedAntennas)
            .await?;
        let Some(Reply::Antennas(bits)) = reply else {
            return Ok(());
        };
        let connected = antennas_in(bits);
        for antenna in antennas {
            if !connected.contains(antenna) {
                sink(Event::AntennaMissing(*antenna));
            }
        }
        Ok(())
    }

    /// How long the reader takes over all antennas. Starting anew sooner would starve the last
    /// ones.
    async fn antenna_cycle(&mut self, antennas: &[u8]) -> Result<Duration, ReaderError> {
        let mut pass = Duration::ZERO;
        if antennas.len() <= 1 {
            return Ok(pass);
        }
        for &antenna in antennas {
            let dwell = self.dwell(antenna).await;
            let millis = ReaderError::optional(dwell)?.unwrap_or(USUAL_DWELL_MS);
            pass += Duration::from_millis(millis.into());
        }
        Ok(pass)
    }

    pub async fn stop_run(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        let Some(Stream { rules: running, .. }) = &mut self.running else {
            return self.line.stop_stream(&Command::Stop, sink).await;
        };
        let mut report = |event| running.report(event, sink);
        self.line.stop_stream(&Command::Stop, &mut report).await?;

        let overrides = std::mem::take(&mut running.overrides);
        self.running = None;
        // One that fails must not keep the others from being put back.
        let mut outcome = Ok(());
        for change in overrides {
            if change.restore != change.apply {
                outcome = outcome.and(self.line.execute(change.restore).await);
            }
        }
        outcome
    }
}

impl Streamer for Driver {
    type Protocol = &'static Chainway;
    type Rules = Running;

    fn streaming(&mut self) -> Option<Streaming<'_, &'static Chainway, Running>> {
        Some(Streaming {
            exchange: &mut self.line,
            stream: self.running.as_mut()?,
        })
    }

    async fn send_start(&mut self) -> Result<(), ReaderError> {
        let Some(running) = &self.running else {
            return Ok(());
        };
        self.line.send_in_turn(&running.rules.command()).await
    }

    async fn interrupt(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.stop_stream(&Command::Stop, sink).await?;
        let Some(running) = &self.running else {
            return Ok(());
        };
        // Silence may have been a restart, which drops the options.
        for change in running.rules.overrides.clone() {
            self.renew(change.apply).await?;
        }
        Ok(())
    }
}

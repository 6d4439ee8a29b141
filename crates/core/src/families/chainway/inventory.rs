//! Inventory on a Chainway: counted runs that are renewed, so that the radio stops if the page dies.
//!
//! Newer firmware has no count, and runs until it is stopped whatever it was sent. So nothing here
//! relies on a run ending by itself.

use std::{collections::HashSet, time::Duration};

use super::{
    command::Command,
    driver::Driver,
    registers::antennas_in,
    reply::Reply,
    run::{Running, SingleRound},
};
use crate::{
    kit::ask_for,
    reader::{Event, InventoryOptions, Mode, Progress, Reach, ReaderError, Run, Sink},
};

/// A round takes longer the more tags there are, so each run is sized by the one before it.
const FIRST_ROUNDS: u16 = 8;
const FEWEST_ROUNDS: u16 = 2;
const MOST_ROUNDS: u16 = 100;
/// How long a run should last, on top of a pass over the antennas.
const RUN_TIME: Duration = Duration::from_secs(2);
const SLICE: Duration = Duration::from_millis(100);
/// An empty field is silent, as is a run that ended without its marker, and a dead reader. After
/// this long the run is stopped and begun again, which tells them apart.
const SILENCE: Duration = Duration::from_millis(1000);
/// A single round is over when no tag has been heard for the first time for this long.
const END_OF_ROUND: Duration = Duration::from_millis(300);
const USUAL_DWELL_MS: u16 = 500;

impl Driver {
    pub async fn start_run(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        let enabled = match self.line.ask_if_able(&Command::GetAntennas).await? {
            Some(Reply::Antennas(bits)) => bits,
            _ => 1,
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
        let single_round = (run == Run::OneRound).then(|| SingleRound {
            heard: HashSet::new(),
            drops_repeats: self.newer && options.reach != Reach::EveryTag,
        });
        self.running = Some(Running {
            mode: options.mode,
            overrides: overrides.clone(),
            antenna_cycle: self.one_pass(&antennas).await?,
            rounds: if run == Run::OneRound {
                1
            } else {
                FIRST_ROUNDS
            },
            launched: Duration::ZERO,
            last_news: Duration::ZERO,
            single_round,
        });
        for change in overrides {
            self.execute(change.apply).await?;
        }
        self.line.deliver(&mut drop);
        self.launch().await
    }

    async fn report_missing(&mut self, antennas: &[u8], sink: Sink<'_>) -> Result<(), ReaderError> {
        if self.newer
            && let Some(Reply::Antennas(connected)) = self
                .line
                .ask_if_able(&Command::GetConnectedAntennas)
                .await?
        {
            let connected = antennas_in(connected);
            let missing = antennas
                .iter()
                .filter(|antenna| !connected.contains(antenna));
            missing.for_each(|&antenna| sink(Event::AntennaMissing(antenna)));
        }
        Ok(())
    }

    /// How long the reader takes over all antennas. Starting anew sooner would starve the last ones.
    async fn one_pass(&mut self, antennas: &[u8]) -> Result<Duration, ReaderError> {
        let mut pass = Duration::ZERO;
        for &antenna in antennas.iter().filter(|_| antennas.len() > 1) {
            let dwell = ask_for!(self.line, Command::GetDwell { antenna }, Reply::Dwell { millis, .. } => millis);
            let millis = ReaderError::optional(dwell)?.unwrap_or(USUAL_DWELL_MS);
            pass += Duration::from_millis(millis.into());
        }
        Ok(pass)
    }

    async fn launch(&mut self) -> Result<(), ReaderError> {
        let Some(running) = &mut self.running else {
            return Ok(());
        };
        let command = match running.mode {
            Mode::FirstTag => Command::InventoryOnce { timeout_ms: 200 },
            _ => Command::Inventory {
                rounds: running.rounds,
            },
        };
        self.line.send_in_turn(&command).await?;
        running.launched = self.line.link.now();
        running.last_news = running.launched;
        Ok(())
    }

    pub async fn keep_running(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.line.deliver(sink);
        let Some(running) = &mut self.running else {
            return Ok(Progress::Done);
        };
        let link = &mut self.line.link;
        let monitor = link.monitor().clone();
        let mut has_news = false;
        let mut has_ended = false;

        link.wait(link.now() + SLICE).await?;
        link.find_frame(|frame| {
            match Reply::decode(frame) {
                Some(Reply::Tag(read)) => has_news |= running.report(Event::Tag(read), sink),
                Some(Reply::RunEnded | Reply::Failed(_)) => has_ended = true,
                Some(_) => {}
                None => monitor.count(|counters| counters.not_understood += 1),
            }
            None::<()>
        });

        let now = link.now();
        if has_news {
            running.last_news = now;
            has_ended |= running.mode == Mode::FirstTag;
        }
        let quiet_for = (now - running.last_news).saturating_sub(running.antenna_cycle);
        if running.single_round.is_some() {
            let is_over = has_ended || quiet_for > END_OF_ROUND;
            return Ok(if is_over {
                Progress::Done
            } else {
                Progress::Running
            });
        }

        let wanted = RUN_TIME + running.antenna_cycle;
        let elapsed = now - running.launched;
        // Stopping firmware that has no count would not make its next run any shorter.
        let is_overlong = !self.newer && running.rounds > FEWEST_ROUNDS && elapsed > 2 * wanted;
        if has_ended || is_overlong {
            let fitting = f64::from(running.rounds) * wanted.div_duration_f64(elapsed);
            running.rounds = (fitting as u16).clamp(FEWEST_ROUNDS, MOST_ROUNDS);
        }
        if quiet_for > SILENCE || is_overlong {
            let overrides = running.overrides.clone();
            self.line.stop_inventory(&Command::Stop, sink).await?;
            // Silence may have been a restart, which drops the options.
            for change in overrides {
                self.renew(change.apply).await?;
            }
            self.launch().await?;
        } else if has_ended {
            self.launch().await?;
        }
        Ok(Progress::Running)
    }

    pub async fn stop_run(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        let Some(running) = &mut self.running else {
            return self.line.stop_inventory(&Command::Stop, sink).await;
        };
        let mut report = |event| _ = running.report(event, sink);
        self.line
            .stop_inventory(&Command::Stop, &mut report)
            .await?;

        let overrides = std::mem::take(&mut running.overrides);
        self.running = None;
        let mut outcome = Ok(());
        for change in overrides
            .into_iter()
            .filter(|change| change.restore != change.apply)
        {
            outcome = outcome.and(self.execute(change.restore).await);
        }
        outcome
    }
}

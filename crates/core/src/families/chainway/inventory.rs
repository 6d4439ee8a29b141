//! Inventory on a Chainway: counted runs that are renewed, so that the radio stops if the page dies.

use std::time::Duration;

use super::{Command, Reply, driver::Driver, registers::antennas_in, settings::with_session};
use crate::{
    gen2::Mask,
    link::exchange::ask_for,
    reader::{Event, InventoryOptions, Mode, Progress, ReaderError, Run, Sink},
};

/// Far from FFFD to FFFF, which newer firmware takes for options and not for counts.
const ROUNDS: u16 = 500;
const SLICE: Duration = Duration::from_millis(100);
/// An empty field is silent, as is a run that ended without its marker, and a dead reader. After
/// this long the run is stopped and begun again, which tells them apart.
const SILENCE: Duration = Duration::from_millis(1000);
const END_OF_ROUND: Duration = Duration::from_millis(300);

pub(super) struct Running {
    options: InventoryOptions,
    run: Run,
    /// The commands that set the options up, and those that put back what they changed.
    setup: Vec<Command>,
    undo: Vec<Command>,
    silence: Duration,
    last_frame: Duration,
}

impl Driver {
    pub async fn start_run(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        let enabled = ReaderError::optional(
            ask_for!(self.line, Command::GetAntennas, Reply::Antennas(bits) => bits),
        )?;
        let (setup, undo) = self
            .changes_for(options, enabled)
            .await?
            .into_iter()
            .unzip();
        let antennas = if options.antennas.is_empty() {
            antennas_in(enabled.unwrap_or(1))
        } else {
            options.antennas.clone()
        };
        self.report_missing(&antennas, sink).await?;
        let silence = self.one_pass(&antennas).await?
            + if run == Run::OneRound {
                END_OF_ROUND
            } else {
                SILENCE
            };
        self.running = Some(Running {
            options: options.clone(),
            run,
            setup,
            undo,
            silence,
            last_frame: Duration::ZERO,
        });
        self.line.deliver(&mut drop);
        self.launch(true).await
    }

    /// Pairs of a command that applies an option and the command that takes it back.
    async fn changes_for(
        &mut self,
        options: &InventoryOptions,
        enabled: Option<u16>,
    ) -> Result<Vec<(Command, Command)>, ReaderError> {
        let mut changes = Vec::new();
        if !options.antennas.is_empty() {
            let wanted = (1..=16)
                .filter(|antenna| options.antennas.contains(antenna))
                .fold(0, |bits, antenna| bits | 1 << (antenna - 1));
            let set = |antennas| Command::SetAntennas {
                save: false,
                antennas,
            };
            changes.push((set(wanted), set(enabled.unwrap_or(1))));
        }
        if let Some((session, target)) = options.session {
            let (bits, reserved) = self.gen2().await?;
            let set = |bits| Command::SetGen2 {
                bits,
                reserved: reserved.clone(),
            };
            changes.push((set(with_session(bits, session, target)), set(bits)));
        }
        if options.with_tid
            && let Reply::ReadAlong {
                mode: 0,
                user_at,
                user_words,
            } = self.line.ask(&Command::GetReadAlong).await?
        {
            let set = |mode| Command::SetReadAlong {
                save: false,
                mode,
                user_at,
                user_words,
            };
            changes.push((set(1), set(0)));
        }
        if let Some(mask) = &options.filter {
            let set = |mask| Command::SetFilter { save: false, mask };
            changes.push((
                set(mask.clone()),
                set(self.filter.clone().unwrap_or_else(Mask::any)),
            ));
        }
        Ok(changes)
    }

    async fn report_missing(&mut self, antennas: &[u8], sink: Sink<'_>) -> Result<(), ReaderError> {
        if self.newer
            && let Some(Reply::Antennas(connected)) =
                ReaderError::optional(self.line.ask(&Command::GetConnectedAntennas).await)?
        {
            let connected = antennas_in(connected);
            antennas
                .iter()
                .filter(|antenna| !connected.contains(antenna))
                .for_each(|&antenna| sink(Event::AntennaMissing(antenna)));
        }
        Ok(())
    }

    /// How long the reader takes over all antennas. Starting anew sooner would starve the last ones.
    async fn one_pass(&mut self, antennas: &[u8]) -> Result<Duration, ReaderError> {
        let mut pass = Duration::ZERO;
        for &antenna in antennas.iter().filter(|_| antennas.len() > 1) {
            let dwell = ask_for!(self.line, Command::GetDwell { antenna }, Reply::Dwell { millis, .. } => millis);
            pass += Duration::from_millis(ReaderError::optional(dwell)?.unwrap_or(500).into());
        }
        Ok(pass)
    }

    async fn launch(&mut self, set_up: bool) -> Result<(), ReaderError> {
        let Some(running) = &self.running else {
            return Ok(());
        };
        let command = match (running.options.mode, running.run) {
            (Mode::FirstTag, _) => Command::InventoryOnce { timeout_ms: 200 },
            (_, Run::OneRound) => Command::Inventory { rounds: 1 },
            (_, Run::UntilStopped) => Command::Inventory { rounds: ROUNDS },
        };
        for change in running.setup.clone().into_iter().filter(|_| set_up) {
            self.order(change).await?;
        }
        self.line.tell(&command).await?;
        if let Some(running) = &mut self.running {
            running.last_frame = self.line.link.now();
        }
        Ok(())
    }

    pub async fn keep_running(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.line.deliver(sink);
        let Some(running) = &mut self.running else {
            return Ok(Progress::Done);
        };
        let link = &mut self.line.link;
        let monitor = link.monitor().clone();
        let (mut heard, mut ended) = (false, false);
        link.wait(link.now() + SLICE).await?;
        link.find_frame(|frame| {
            match Reply::decode(frame) {
                Some(Reply::Tag(read)) => {
                    heard = true;
                    sink(Event::Tag(read));
                }
                Some(Reply::RunEnded | Reply::Failed(_)) => ended = true,
                Some(_) => {}
                None => monitor.count(|counters| counters.not_understood += 1),
            }
            None::<()>
        });
        if heard {
            running.last_frame = link.now();
            ended |= running.options.mode == Mode::FirstTag;
        }
        let silent = link.now() - running.last_frame > running.silence;
        if running.run == Run::OneRound {
            return Ok(if ended || silent {
                Progress::Done
            } else {
                Progress::Running
            });
        }
        if silent {
            self.line.halt(&Command::Stop, sink).await?;
        }
        if ended || silent {
            // Silence may have been a restart, which drops the options.
            self.launch(silent).await?;
        }
        Ok(Progress::Running)
    }

    pub async fn stop_run(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.line.halt(&Command::Stop, sink).await?;
        let mut outcome = Ok(());
        for undo in self
            .running
            .take()
            .map(|running| running.undo)
            .unwrap_or_default()
        {
            outcome = outcome.and(self.order(undo).await);
        }
        outcome
    }
}

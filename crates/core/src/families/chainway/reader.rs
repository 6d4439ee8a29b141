//! The Chainway behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    capabilities::{FACTORY_RESET, NEWER, OLDER, RESTART},
    command::Command,
    dialect::Chainway,
    driver::{Driver, dotted},
    error::REFUSED,
    reply::{MOST_ANTENNAS, Reply},
    settings,
};
use crate::{
    bytes::join,
    gen2::{Mask, Password},
    kit::{Attach, RESTART_PAUSE, Streamer, ask_for, find_again},
    reader::{
        Action, Answer, Block, CancelCheck, InventoryOptions, Line, Operation, Persistence, Probe,
        Progress, Reader, ReaderError, ReaderInfo, Run, Selection, Sink, Value, Values,
    },
    transport::Link,
    units::Khz,
};

/// A stop can be missed, and a page that is closing cannot wait to see whether it was.
const UNHEARD_STOPS: usize = 3;

/// The rate that a factory reset puts back.
const FACTORY_BAUD: u32 = 115_200;

/// What the reader check sends.
const HARMLESS: [Command; 18] = [
    Command::GetFirmware,
    Command::GetHardware,
    Command::GetId,
    Command::Stop,
    Command::SetCarrier(false),
    Command::GetCarrier,
    Command::GetPower,
    Command::GetRegion,
    Command::GetFrequencies,
    Command::GetGen2,
    Command::GetAntennas,
    Command::GetDwell { antenna: 1 },
    Command::GetLinkProfile,
    Command::GetFastId,
    Command::GetTagFocus,
    Command::GetReadAlong,
    Command::GetTemperature,
    Command::GetTemperatureLimit,
];

impl Attach for Chainway {
    fn attach(&'static self, link: Link, _address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, self))
    }
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        let dialect = self.line.protocol;
        let capabilities = if self.newer { &NEWER } else { &OLDER };
        ReaderInfo {
            details: self.details.clone(),
            standing_filter: self.filter.clone(),
            last_words: join!(
                dialect.encode(&Command::Stop).repeat(UNHEARD_STOPS),
                dialect.encode(&Command::SetCarrier(false))
            ),
            ..ReaderInfo::new(dialect, &self.line.link, capabilities)
        }
    }

    fn line(&mut self) -> &mut dyn Line {
        &mut self.line
    }

    fn into_link(self: Box<Self>) -> Link {
        self.line.link
    }

    async fn greet(&mut self, within: Duration) -> Result<(), ReaderError> {
        let Reply::Version(version) = self.find_header(within).await? else {
            return Err(ReaderError::NotUnderstood {
                command: Command::GetFirmware.name(),
            });
        };
        self.details = vec![("Firmware", dotted(version))];
        // A carrier outlasts its host, and newer firmware cannot be asked whether one is on.
        let switched_off = self.line.ask_optional(&Command::SetCarrier(false)).await;
        self.carrier_on = ReaderError::optional(switched_off)?.is_none();
        let gen2 = self.line.ask_if_able(&Command::GetGen2).await?;
        self.newer = matches!(gen2, Some(Reply::Gen2 { reserved, .. }) if reserved.is_empty());
        self.line.discard_tags();
        Ok(())
    }

    fn may_be_transmitting(&self) -> bool {
        self.carrier_on || self.line.stop_unconfirmed
    }

    async fn antenna_count(&mut self) -> Result<u8, ReaderError> {
        if self.ports.is_none() {
            // No command tells, but the reader lists a power for each port.
            let powers = ReaderError::optional(self.powers().await)?.unwrap_or_default();
            self.ports = powers.iter().map(|power| power.antenna).max();
        }
        Ok(self.ports.unwrap_or(1).clamp(1, MOST_ANTENNAS))
    }

    async fn start(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        self.start_run(options, run, sink).await
    }

    async fn poll(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.poll_stream(sink).await
    }

    async fn stop(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.stop_run(sink).await?;
        if self.carrier_on {
            self.carrier(false).await
        } else {
            Ok(())
        }
    }

    fn antenna_cycle(&self) -> Duration {
        self.running
            .as_ref()
            .map_or(Duration::ZERO, |running| running.rules.antenna_cycle)
    }

    async fn serial_number(&mut self) -> Result<Option<Vec<u8>>, ReaderError> {
        let is_blank = |id: &[u8; 4]| [[0; 4], [0xFF; 4]].contains(id);
        Ok(match self.line.ask_if_able(&Command::GetId).await? {
            Some(Reply::Id(id)) if !is_blank(&id) => Some(id.into()),
            _ => None,
        })
    }

    async fn probe(&mut self, position: usize) -> Option<Probe> {
        // On older modules, the opcode that lists the connected antennas sets an interval.
        let last = if self.newer {
            Command::GetConnectedAntennas
        } else {
            Command::GetInterval
        };
        let command = HARMLESS.into_iter().chain([last]).nth(position)?;
        Some(self.line.probe(&command).await)
    }

    async fn describe(&mut self) -> Result<Vec<Block>, ReaderError> {
        self.complete_details().await?;
        Ok(settings::describe(self.antenna_count().await?, self.newer))
    }

    async fn read_block(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        self.read_register(settings::register(block, self.newer)?)
            .await
    }

    async fn write_block(
        &mut self,
        block: usize,
        values: &[Value],
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        let register = settings::register(block, self.newer)?;
        let save = keep == Persistence::Saved;
        self.write_register(register, &mut Values::new(values), save)
            .await
    }

    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError> {
        let (command, baud) = match *action {
            RESTART => (Command::Reset, self.line.link.baud()),
            FACTORY_RESET => (Command::FactoryReset, FACTORY_BAUD),
            _ => return Err(ReaderError::Unsupported("such action")),
        };
        let outcome = self.line.execute(command).await;
        if matches!(outcome, Ok(()) | Err(ReaderError::NoReply { .. })) {
            self.filter = None;
            self.line.listen(RESTART_PAUSE).await?;
            find_again(self, baud).await?;
        }
        outcome
    }

    async fn access_unless(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.access_tag(selection, password, operation, is_cancelled)
            .await
    }

    /// Each operation carries its own mask, so nothing is left behind.
    async fn release(&mut self) -> Result<(), ReaderError> {
        Ok(())
    }

    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError> {
        Ok(self.filter.clone())
    }

    async fn clear_filter(&mut self) -> Result<(), ReaderError> {
        let clear = Command::SetFilter {
            save: true,
            mask: Mask::any(),
        };
        self.line.execute(clear).await?;
        self.filter = None;
        Ok(())
    }

    async fn return_loss(&mut self, _at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        if !self.newer {
            return Err(ReaderError::Unsupported("return loss measurement"));
        }
        // Newer firmware gives the carrier query this meaning.
        ask_for!(self.line, Command::GetCarrier, Reply::ReturnLoss(ports) => ports)
    }

    async fn temperature(&mut self) -> Result<f64, ReaderError> {
        let query = Command::GetTemperature;
        let hundredths =
            ask_for!(self.line, query, Reply::Temperature { hundredths } => hundredths)?;
        Ok(f64::from(hundredths) / 100.0)
    }

    async fn carrier(&mut self, on: bool) -> Result<(), ReaderError> {
        // Until the reader confirms that it is off, it may be on.
        self.carrier_on = true;
        self.line.execute(Command::SetCarrier(on)).await?;
        // Only older firmware can be asked whether it obeyed.
        if !self.newer {
            let state = ReaderError::optional(self.line.ask(&Command::GetCarrier).await)?;
            match state {
                Some(Reply::Switch(false)) if on => return Err(REFUSED.into()),
                Some(Reply::Switch(true)) if !on => return Err(ReaderError::StillTransmitting),
                _ => {}
            }
        }
        self.carrier_on = on;
        Ok(())
    }
}

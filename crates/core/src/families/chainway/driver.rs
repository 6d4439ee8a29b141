//! A Chainway module behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{Chainway, Command, Reply, frame::Frame, inventory::Running, opcode as op, settings};
use crate::{
    bytes::join,
    gen2::{Mask, Password},
    hex,
    kit::{Exchange, Manner, Protocol, ask_for, find_again},
    reader::{Line, Veto, dialect::Dialect, *},
    transport::Link,
    units::Khz,
};

const RESTART: Action = Action {
    label: "Restart",
    help: "Restarts the reader, which drops the settings that were not saved.",
    restarts: true,
    question: None,
};
const FACTORY_RESET: Action = Action {
    label: "Factory reset",
    help: "Returns the reader to the settings that it was made with.",
    restarts: true,
    question: Some(
        "The reader's saved settings will be lost, and its power will go to 30 dBm. Export a profile first if you may want them back.",
    ),
};

/// A stop can be missed, and a page that is closing cannot wait to see whether it was.
const UNHEARD_STOPS: usize = 3;

const fn capabilities(features: &'static [Feature]) -> Capabilities {
    Capabilities {
        modes: &[Mode::Live, Mode::FirstTag],
        mask_bits: 512,
        reports_tid: true,
        max_words: 32,
        features,
        actions: &[RESTART, FACTORY_RESET],
        pins: &[],
    }
}

static OLDER: Capabilities = {
    use Feature::*;
    capabilities(&[
        BlockWrite,
        BlockPermalock,
        Qt,
        QtPrivateAccess,
        Carrier,
        Temperature,
        LockPayload,
        BlockErase,
    ])
};
/// The UR4 has no Block Erase and no QT. On it, the opcode that sets QT may be another command.
pub(super) static NEWER: Capabilities = {
    use Feature::*;
    capabilities(&[
        BlockWrite,
        BlockPermalock,
        Carrier,
        Temperature,
        LockPayload,
        ReturnLoss,
    ])
};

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

impl Protocol for &'static Chainway {
    type Command = Command;
    type Reply = Reply;

    const BARRIERS: [Command; 2] = [Command::GetFirmware, Command::GetGen2];
    const PING: Command = Command::GetFirmware;

    fn encode(&self, command: &Command) -> Vec<u8> {
        Chainway::encode(self, command)
    }

    fn manner(command: &Command) -> Manner {
        let (millis, repeatable) = match command {
            Command::Tag { .. } => (2000, false),
            Command::Reset | Command::FactoryReset | Command::SetInventoryBank { .. } => {
                (1000, false)
            }
            Command::GetCarrier => (1500, true),
            _ => (400, true),
        };
        Manner {
            name: command.name(),
            patience: Duration::from_millis(millis),
            repeatable,
        }
    }

    fn answer(&self, command: &Command, frame: &[u8]) -> Option<Result<Reply, ReaderError>> {
        Frame::open(frame).filter(|frame| frame.opcode == command.opcode() + 1)?;
        Some(match Reply::decode(frame) {
            Some(Reply::Failed(refusal)) => Err(refusal.into()),
            reply => reply.ok_or(ReaderError::NotUnderstood {
                command: command.name(),
            }),
        })
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        Frame::open(frame).is_some_and(|frame| frame.opcode == op::STOP)
            || Dialect::overhear(*self, frame, sink)
    }
}

pub(super) struct Driver {
    pub line: Exchange<&'static Chainway>,
    details: Vec<(&'static str, String)>,
    /// Ex10 firmware, known by its 4-byte Gen2 parameters. Some opcodes mean other things on it.
    pub newer: bool,
    ports: Option<u8>,
    pub running: Option<Running>,
    /// The filter cannot be read back, so this is only what was set through this connection.
    pub filter: Option<Mask>,
    carrier_on: bool,
}

impl Driver {
    pub fn new(link: Link, dialect: &'static Chainway) -> Self {
        let line = Exchange::new(link, dialect);
        Self {
            line,
            details: Vec::new(),
            newer: false,
            ports: None,
            running: None,
            filter: None,
            carrier_on: false,
        }
    }

    pub async fn order(&mut self, command: Command) -> Result<(), ReaderError> {
        ask_for!(self.line, command, Reply::Done => ())
    }

    pub async fn gen2(&mut self) -> Result<(u32, Vec<u8>), ReaderError> {
        ask_for!(self.line, Command::GetGen2, Reply::Gen2 { bits, reserved } => (bits, reserved))
    }

    /// A stop's reply can come unasked and under either header, so only a query shows which header
    /// the reader obeys, and that it has stopped: during a run it hears nothing else.
    async fn find_header(&mut self, within: Duration) -> Result<Reply, ReaderError> {
        let (deadline, mut has_switched) = (self.line.link.now() + within, false);
        loop {
            ReaderError::optional(
                self.line
                    .hail(&Command::Stop, Duration::from_millis(60))
                    .await,
            )?;
            let mut outcome = self
                .line
                .hail(&Command::GetFirmware, Duration::from_millis(100))
                .await;
            if has_switched && outcome.is_ok() {
                // That may have been a late answer to the other header.
                outcome = self
                    .line
                    .hail(&Command::GetFirmware, Duration::from_millis(200))
                    .await;
            }
            match outcome {
                Err(ReaderError::NoReply { .. }) if self.line.link.now() < deadline => {
                    (self.line.protocol, has_switched) = (self.line.protocol.other(), true);
                }
                outcome => return outcome,
            }
        }
    }

    /// Asked for late, because connecting must work with the opcodes that mean the same everywhere.
    async fn complete_details(&mut self) -> Result<(), ReaderError> {
        self.details.truncate(1);
        if let Some(Reply::Version(version)) =
            ReaderError::optional(self.line.ask(&Command::GetHardware).await)?
        {
            self.details.push(("Hardware", dotted(version)));
        }
        if let Some(Reply::Id(id)) = ReaderError::optional(self.line.ask(&Command::GetId).await)? {
            self.details.push(("Module id", hex::plain(&id)));
        }
        Ok(())
    }
}

fn dotted([major, minor, patch]: [u8; 3]) -> String {
    format!("{major}.{minor}.{patch}")
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        let dialect = self.line.protocol;
        ReaderInfo {
            dialect,
            baud: self.line.link.baud(),
            address: None,
            details: self.details.clone(),
            capabilities: if self.newer { &NEWER } else { &OLDER },
            standing_filter: self.filter.clone(),
            last_words: join!(
                dialect.encode(&Command::Stop).repeat(UNHEARD_STOPS),
                dialect.encode(&Command::SetCarrier(false))
            ),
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
        self.line.deliver(&mut drop);
        Ok(())
    }

    fn may_be_transmitting(&self) -> bool {
        self.carrier_on || self.line.stop_unconfirmed
    }

    async fn antenna_count(&mut self) -> Result<u8, ReaderError> {
        if self.ports.is_none() {
            let ports = ask_for!(self.line, Command::GetPower, Reply::Power(all) => all.iter().map(|power| power.antenna).max());
            self.ports = ReaderError::optional(ports)?.flatten();
        }
        Ok(self.ports.unwrap_or(1).clamp(1, 16))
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
        self.keep_running(sink).await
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
            .map_or(Duration::ZERO, |running| running.antenna_cycle)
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
        self.write_register(
            settings::register(block, self.newer)?,
            &mut Values::new(values),
            keep == Persistence::Saved,
        )
        .await
    }

    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError> {
        let (command, baud) = match *action {
            RESTART => (Command::Reset, self.line.link.baud()),
            FACTORY_RESET => (Command::FactoryReset, 115_200),
            _ => return Err(ReaderError::Unsupported("such action")),
        };
        let outcome = self.order(command).await;
        if matches!(outcome, Ok(()) | Err(ReaderError::NoReply { .. })) {
            self.filter = None;
            // The pause keeps an answer from before the restart from passing for one after it.
            self.line.listen(Duration::from_millis(200)).await?;
            find_again(self, baud).await?;
        }
        outcome
    }

    async fn access_unless(
        &mut self,
        aim: &Aim,
        password: Password,
        operation: &Operation,
        is_cancelled: Veto<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.access_tag(aim, password, operation, is_cancelled)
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
        self.order(Command::SetFilter {
            save: true,
            mask: Mask::any(),
        })
        .await?;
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
        ask_for!(self.line, Command::GetTemperature, Reply::Temperature { hundredths } => f64::from(hundredths) / 100.0)
    }

    async fn carrier(&mut self, on: bool) -> Result<(), ReaderError> {
        // Until the reader confirms that it is off, it may be on.
        self.carrier_on = true;
        self.order(Command::SetCarrier(on)).await?;
        if !self.newer
            && ReaderError::optional(self.line.ask(&Command::GetCarrier).await)?
                == Some(Reply::Switch(!on))
        {
            return Err(if on {
                super::error::REFUSED.into()
            } else {
                ReaderError::StillTransmitting
            });
        }
        self.carrier_on = on;
        Ok(())
    }
}

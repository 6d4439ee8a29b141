//! The R600 behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    capabilities::{CAPABILITIES, RESTART},
    command::Command,
    dialect::{A0, R600, Station},
    driver::Driver,
    frame::PUBLIC,
    plan,
    reply::Reply,
    settings,
};
use crate::{
    gen2::{Bank, Mask, Password},
    kit::{Attach, ask_for},
    reader::{
        Action, Answer, Block, CancelCheck, InventoryOptions, Iso6bOperation, Line, Operation,
        Persistence, PinRequest, Probe, Progress, Reader, ReaderError, ReaderInfo, Run, Selection,
        Sink, Value, Values,
    },
    transport::Link,
    units::Khz,
};

/// How long a round that another program began is waited for. It cannot be stopped.
const LONGEST_FOREIGN_ROUND: Duration = Duration::from_secs(10);

/// How long a refusal to restart is waited for. A restart itself is not answered.
const REFUSAL_TIME: Duration = Duration::from_millis(100);

/// What the reader check sends.
const HARMLESS: [Command; 14] = [
    Command::GetFirmware,
    Command::GetAntenna,
    Command::GetPower,
    Command::GetEightPowers,
    Command::GetPlan,
    Command::GetTemperature,
    Command::GetDetector,
    Command::GetIdentifier,
    Command::GetLinkProfile,
    Command::GetFastTid,
    Command::GetMatch,
    Command::ListMasks,
    Command::CountBuffer,
    Command::ReadGpio,
];

impl Attach for R600 {
    fn attach(&'static self, link: Link, address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, address.unwrap_or(PUBLIC)))
    }
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        // There is no stop command: the radio goes off at the end of each round.
        ReaderInfo {
            address: Some(self.line.protocol.address),
            details: vec![("Firmware", self.firmware.clone())],
            standing_filter: self.tag_mask.clone(),
            ..ReaderInfo::new(&A0, &self.line.link, &CAPABILITIES)
        }
    }

    fn line(&mut self) -> &mut dyn Line {
        &mut self.line
    }

    fn into_link(self: Box<Self>) -> Link {
        self.line.link
    }

    async fn greet(&mut self, within: Duration) -> Result<(), ReaderError> {
        let give_up = self.line.link.now() + LONGEST_FOREIGN_ROUND;
        let reply = loop {
            let reply = self
                .line
                .ask_until_answered(&Command::GetFirmware, within)
                .await;
            let busy = self.line.discard_tags();
            if reply.is_ok() || !busy || self.line.link.now() > give_up {
                break reply?;
            }
        };
        let Reply::Firmware {
            address,
            major,
            minor,
        } = reply
        else {
            return Err(ReaderError::NotUnderstood {
                command: Command::GetFirmware.name(),
            });
        };
        self.line.protocol = Station {
            address,
            moving_to: None,
        };
        self.firmware = format!("{major}.{minor}");
        Ok(())
    }

    fn may_be_transmitting(&self) -> bool {
        false
    }

    async fn antenna_count(&mut self) -> Result<u8, ReaderError> {
        self.port_count().await
    }

    async fn start(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        _sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        self.prepare_rounds(options, run).await
    }

    async fn poll(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.next_round(sink).await
    }

    async fn stop(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.end_rounds(sink).await
    }

    async fn probe(&mut self, position: usize) -> Option<Probe> {
        Some(self.line.probe(HARMLESS.get(position)?).await)
    }

    async fn describe(&mut self) -> Result<Vec<Block>, ReaderError> {
        Ok(settings::describe(self.antenna_count().await?))
    }

    async fn read_block(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        self.read_register(block).await
    }

    async fn write_block(
        &mut self,
        block: usize,
        values: &[Value],
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        self.write_register(block, &mut Values::new(values), keep)
            .await
    }

    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError> {
        if *action != RESTART {
            return Err(ReaderError::Unsupported("such action"));
        }

        self.line.send_in_turn(&Command::Reset).await?;
        match self.line.reply(&Command::Reset, REFUSAL_TIME).await {
            Ok(_) | Err(ReaderError::NoReply { .. }) => {
                self.await_restart(self.line.link.baud()).await
            }
            Err(error) => Err(error),
        }
    }

    async fn pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        match (number, request) {
            (1 | 2, PinRequest::Read) => {
                let levels = ask_for!(self.line, Command::ReadGpio, Reply::Gpio(levels) => levels)?;
                Ok(levels[usize::from(number) - 1])
            }
            (3 | 4, PinRequest::Drive(high)) => {
                let command = Command::WriteGpio { pin: number, high };
                self.line.execute(command).await?;
                Ok(high)
            }
            _ => Err(ReaderError::Unsupported("such pin")),
        }
    }

    async fn access_unless(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.access_tags(selection, password, operation, is_cancelled)
            .await
    }

    async fn release(&mut self) -> Result<(), ReaderError> {
        self.line.execute(Command::SetMatch(None)).await
    }

    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError> {
        if let Some(mask) = self.read_masks().await? {
            return Ok(Some(mask));
        }
        let epc = ask_for!(self.line, Command::GetMatch, Reply::Match(epc) => epc)?;
        Ok(epc.map(|epc| Mask::new(Bank::Epc, Mask::EPC_START, epc.as_bytes(), usize::MAX)))
    }

    async fn clear_filter(&mut self) -> Result<(), ReaderError> {
        self.release().await?;
        self.clear_masks().await
    }

    async fn return_loss_band(&mut self) -> Result<Vec<Khz>, ReaderError> {
        let Some((low, high)) = self.plan().await?.band() else {
            return Ok(Vec::new());
        };
        let standard = (0..=u8::MAX).map_while(plan::frequency);
        Ok(standard.filter(|at| (low..=high).contains(at)).collect())
    }

    async fn return_loss(&mut self, at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        let Some(channel) = at.and_then(plan::channel) else {
            let why = "The reader measures only on its standard channels, \
                       and the set plan has none.";
            return Err(ReaderError::Invalid(why.into()));
        };
        let antenna = self.antenna().await?;
        let query = Command::GetReturnLoss { channel };
        ask_for!(self.line, query, Reply::ReturnLoss { db } => vec![(antenna, db)])
    }

    async fn iso6b(
        &mut self,
        uid: [u8; 8],
        operation: &Iso6bOperation,
    ) -> Result<Vec<u8>, ReaderError> {
        self.access_6b(uid, operation).await
    }

    async fn temperature(&mut self) -> Result<f64, ReaderError> {
        let query = Command::GetTemperature;
        ask_for!(self.line, query, Reply::Temperature { celsius } => celsius.into())
    }
}

//! The UHFReader behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    auto_read::{BACK_TO_AUTO_READ, STREAM_WATCH, TO_ANSWER_MODE},
    capabilities::{self, BEEP},
    command::Command,
    dialect::{GENERATION_18, GENERATION_188, UhfReader},
    driver::{Driver, Inventory},
    frame::PUBLIC,
    inventory::ROUND_TIME,
    opcode as op,
    reply::Reply,
    settings,
};
use crate::{
    gen2::{Mask, Password},
    kit::Attach,
    reader::{
        Action, Answer, Block, CancelCheck, InventoryOptions, Line, Operation, Persistence,
        PinRequest, Probe, Progress, Reader, ReaderError, ReaderInfo, Run, Selection, Sink, Value,
        Values, dialect::Dialect,
    },
    transport::Link,
    units::Khz,
};

/// How long a round that another program began is waited for. It cannot be stopped.
const LONGEST_FOREIGN_ROUND: Duration = Duration::from_secs(26);
/// On for 100 ms and off for 100 ms, twice.
const TWO_BEEPS: [u8; 3] = [2, 2, 2];

/// What the reader check sends to a 288, after the two queries that all generations have.
const HARMLESS: [(u8, &[u8]); 10] = [
    (op::GET_POWERS, &[]),
    (op::GET_WRITE_POWER, &[]),
    (op::GET_REGION, &[]),
    (op::GET_SERIAL, &[]),
    (op::GET_TEMPERATURE, &[]),
    (op::GET_PINS, &[]),
    (op::CHECK_THRESHOLD, &[0]),
    (op::WRITE_RETRIES, &[0]),
    (op::PROFILE, &[0]),
    (op::DENSE_MODE, &[0]),
];

static SIBLINGS: [&dyn Dialect; 2] = [&GENERATION_18, &GENERATION_188];

impl Attach for UhfReader {
    fn attach(&'static self, link: Link, address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, address.unwrap_or(PUBLIC)))
    }

    fn siblings(&self) -> &'static [&'static dyn Dialect] {
        &SIBLINGS
    }
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        let mut details = Vec::new();
        if let Some(info) = self.info {
            let [major, minor] = info.firmware;
            details.push(("Firmware", format!("{major}.{minor}")));
            details.push(("Type", format!("{:02X}", info.model)));
        }
        let generation = self.generation();
        ReaderInfo {
            address: Some(self.line.protocol.address),
            details,
            advisory: self.advisory(),
            ..ReaderInfo::new(
                UhfReader::of(generation),
                &self.line.link,
                capabilities::of(generation),
            )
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
        let info = loop {
            let reply = self
                .line
                .ask_until_answered(&Command::GetInfo, within)
                .await;
            // The request may have run into the remains of another family's probe.
            let may_try_again = self.was_unrecognised(&reply) || self.line.discard_tags();
            match reply {
                Ok(Reply::Info(info)) => break info,
                Ok(_) => {
                    return Err(ReaderError::NotUnderstood {
                        command: Command::GetInfo.name(),
                    });
                }
                Err(_) if may_try_again && self.line.link.now() < give_up => {}
                Err(error) => return Err(error),
            }
        };
        self.info = Some(info);
        self.line.protocol.address = info.address;
        self.line.protocol.scan_time = info.scan_time;
        if self.proven_form.is_none() {
            self.line.protocol.generation = info.generation;
        }
        self.read_work_mode().await?;
        if self.is_288() && !self.is_auto_reading() {
            self.line.listen(STREAM_WATCH).await?;
        }
        self.account_for_unasked_tags().await?;
        if !self.is_auto_reading() {
            self.line.discard_tags();
        }
        Ok(())
    }

    fn may_be_transmitting(&self) -> bool {
        self.is_auto_reading() || self.line.stop_unconfirmed
    }

    async fn antenna_count(&mut self) -> Result<u8, ReaderError> {
        Ok(self.ports().await?.count)
    }

    async fn start(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        _sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        self.begin_inventory(options, run).await
    }

    async fn poll(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.go_on(sink).await
    }

    async fn stop(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.end_inventory(sink).await
    }

    fn antenna_cycle(&self) -> Duration {
        match &self.inventory {
            Some(Inventory::Polled(rounds)) => {
                ROUND_TIME * (rounds.turns.antennas().len() as u32 - 1)
            }
            _ => Duration::ZERO,
        }
    }

    async fn serial_number(&mut self) -> Result<Option<Vec<u8>>, ReaderError> {
        if !self.is_288() {
            return Ok(None);
        }
        let serial = ReaderError::optional(self.exchange(op::GET_SERIAL, &[]).await)?;
        // Readers that were never given one would all pass for the same.
        Ok(serial.filter(|serial| serial.iter().any(|byte| !matches!(byte, 0x00 | 0xFF))))
    }

    async fn catch_up(&mut self) -> Result<(), ReaderError> {
        self.read_work_mode().await.map(drop)
    }

    async fn probe(&mut self, position: usize) -> Option<Probe> {
        let command = match position {
            0 => Command::GetInfo,
            1 => Command::GetWorkMode,
            _ if !self.is_288() || self.is_auto_reading() => return None,
            _ => HARMLESS
                .get(position - 2)
                .map(|&(opcode, data)| Command::new(opcode, data))?,
        };
        Some(self.line.probe(&command).await)
    }

    async fn describe(&mut self) -> Result<Vec<Block>, ReaderError> {
        let ports = self.ports().await?;
        let generation = self.generation();
        let describe = |&register| settings::describe(register, generation, ports);
        Ok(settings::registers(generation)
            .iter()
            .map(describe)
            .collect())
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
        if *action == BEEP {
            self.exchange(op::BEEP, &TWO_BEEPS).await.map(drop)
        } else if *action == TO_ANSWER_MODE {
            self.switch_to_answer_mode().await
        } else if *action == BACK_TO_AUTO_READ {
            self.put_auto_read_back().await
        } else {
            Err(ReaderError::Unsupported("such action"))
        }
    }

    async fn pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        self.use_pin(number, request).await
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

    /// No selection stays behind in the reader.
    async fn release(&mut self) -> Result<(), ReaderError> {
        Ok(())
    }

    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError> {
        Ok(None)
    }

    async fn temperature(&mut self) -> Result<f64, ReaderError> {
        self.read_temperature().await
    }

    async fn return_loss_band(&mut self) -> Result<Vec<Khz>, ReaderError> {
        self.begin_sweep().await
    }

    async fn return_loss(&mut self, at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        self.measure_ports(at).await
    }
}

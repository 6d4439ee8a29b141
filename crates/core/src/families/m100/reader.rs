//! The M100 behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    capabilities::{CAPABILITIES, IDLE, SLEEP},
    command::{Command, Info, Io, SelectMode},
    dialect::M100,
    driver::Driver,
    reply::Reply,
    settings,
};
use crate::{
    bytes::join,
    gen2::{Mask, Password},
    kit::{Attach, Streamer, ask_for},
    reader::{
        Action, Answer, Block, CancelCheck, Cause, InventoryOptions, Line, Operation, Persistence,
        PinRequest, Probe, Progress, Reader, ReaderError, ReaderInfo, Run, Scan, Selection, Sink,
        Value, Values,
    },
    transport::Link,
    units::{Dbm, Khz},
};

/// How long each of the module's texts is waited for. Connecting goes on without them.
const INFO_TIME: Duration = Duration::from_millis(150);

/// What the reader check sends.
const HARMLESS: [Command; 14] = [
    Command::GetInfo(Info::Hardware),
    Command::GetInfo(Info::Software),
    Command::GetInfo(Info::Maker),
    Command::Stop,
    Command::Carrier(false),
    Command::GetPower,
    Command::GetRegion,
    Command::GetChannel,
    Command::GetQuery,
    Command::GetSelect,
    Command::GetDemodulator,
    Command::ScanBlocker,
    Command::ScanRssi,
    Command::Io {
        pin: 1,
        request: Io::Read,
    },
];

impl Attach for M100 {
    fn attach(&'static self, link: Link, _address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, self))
    }
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        let dialect = self.line.protocol;
        ReaderInfo {
            details: self.details.clone(),
            last_words: join!(
                dialect.encode(&Command::Stop),
                dialect.encode(&Command::Carrier(false))
            ),
            ..ReaderInfo::new(dialect, &self.line.link, &CAPABILITIES)
        }
    }

    fn line(&mut self) -> &mut dyn Line {
        &mut self.line
    }

    fn into_link(self: Box<Self>) -> Link {
        self.line.link
    }

    async fn greet(&mut self, within: Duration) -> Result<(), ReaderError> {
        self.line.ask_until_answered(&Command::Stop, within).await?;
        // A carrier outlasts its host, and no command tells whether one is on.
        let switched_off = self.line.ask_optional(&Command::Carrier(false)).await;
        self.carrier_on = ReaderError::optional(switched_off)?.is_none();
        self.details.clear();
        let texts = [
            ("Hardware", Info::Hardware),
            ("Firmware", Info::Software),
            ("Maker", Info::Maker),
        ];
        for (label, info) in texts {
            let query = Command::GetInfo(info);
            let reply = self.line.ask_at_once(&query, INFO_TIME).await;
            if let Some(Reply::Info { text, .. }) = ReaderError::optional(reply)? {
                self.details.push((label, text));
            }
        }
        self.line.discard_tags();
        Ok(())
    }

    fn may_be_transmitting(&self) -> bool {
        self.carrier_on || self.line.stop_unconfirmed
    }

    async fn antenna_count(&mut self) -> Result<u8, ReaderError> {
        Ok(1)
    }

    async fn start(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        _sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        self.start_polling(options, run).await
    }

    async fn poll(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        self.poll_stream(sink).await
    }

    async fn stop(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.stop_polling(sink).await?;
        if self.carrier_on {
            self.carrier(false).await
        } else {
            Ok(())
        }
    }

    async fn probe(&mut self, position: usize) -> Option<Probe> {
        Some(self.line.probe(HARMLESS.get(position)?).await)
    }

    async fn describe(&mut self) -> Result<Vec<Block>, ReaderError> {
        Ok(settings::describe(self.hardware()))
    }

    async fn read_block(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        self.read_register(block).await
    }

    async fn write_block(
        &mut self,
        block: usize,
        values: &[Value],
        _keep: Persistence,
    ) -> Result<(), ReaderError> {
        self.write_register(block, &mut Values::new(values)).await
    }

    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError> {
        match *action {
            SLEEP => {
                self.line.execute(Command::Sleep).await?;
                // The first command after waking is lost, so a sync query goes before the next.
                self.line.mark_out_of_step();
                Ok(())
            }
            IDLE => {
                let command = Command::Idle {
                    enter: true,
                    after_minutes: self.idle_minutes,
                };
                self.line.execute(command).await
            }
            _ => Err(ReaderError::Unsupported("such action")),
        }
    }

    async fn pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        if request != PinRequest::Read {
            let is_output = request != PinRequest::Float;
            self.io(number, Io::SetOutput(is_output)).await?;
        }
        match request {
            PinRequest::Drive(high) => self.io(number, Io::SetLevel(high)).await.map(|_| high),
            _ => self.io(number, Io::Read).await,
        }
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

    async fn release(&mut self) -> Result<(), ReaderError> {
        self.select(Mask::any(), 0).await?;
        self.line
            .execute(Command::SetSelectMode(SelectMode::Never))
            .await
    }

    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError> {
        let mask = ask_for!(self.line, Command::GetSelect, Reply::Select(select) => select.mask)?;
        Ok((mask.bits() > 0).then_some(mask))
    }

    async fn eas_alarm(&mut self) -> Result<Option<[u8; 8]>, ReaderError> {
        match ask_for!(self.line, Command::EasAlarm, Reply::EasAlarm(code) => Some(code)) {
            Err(error) if error.cause() == Some(Cause::NoTag) => Ok(None),
            outcome => outcome,
        }
    }

    async fn scan(&mut self, scan: Scan) -> Result<Vec<(Khz, Dbm)>, ReaderError> {
        let region = self.region().await?;
        let command = if scan == Scan::Blocker {
            Command::ScanBlocker
        } else {
            Command::ScanRssi
        };
        let (first, levels) = ask_for!(
            self.line, command, Reply::Levels { first_channel, levels } => (first_channel, levels)
        )?;
        let frequencies = (first..=u8::MAX).map(|channel| region.frequency(channel));
        Ok(frequencies.zip(levels).collect())
    }

    async fn carrier(&mut self, on: bool) -> Result<(), ReaderError> {
        // Until the module confirms that it is off, it may be on.
        self.carrier_on = true;
        self.line.execute(Command::Carrier(on)).await?;
        self.carrier_on = on;
        Ok(())
    }
}

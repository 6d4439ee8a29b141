//! The M100 behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    Command, Info, Io, M100, Reply, SelectMode, error::EMPTY_ROUND, frame::Frame,
    inventory::Polling, opcode as op, region::Region, settings,
};
use crate::{
    bytes::join,
    gen2::{Mask, Password},
    kit::{Exchange, Manner, Protocol, ask_for},
    reader::{Line, Veto, dialect::Dialect, *},
    transport::Link,
    units::{Dbm, Khz},
};

const SLEEP: Action = Action {
    label: "Sleep",
    help: "Powers the radio chip down. The page wakes it again when it needs it.",
    restarts: false,
    question: None,
};
const IDLE: Action = Action {
    label: "Go idle",
    help: "Switches the analogue parts off until the next inventory, whose first round may miss tags.",
    restarts: false,
    question: None,
};

const fn pin(number: u8) -> Pin {
    Pin {
        number,
        input: true,
        output: true,
    }
}

pub(super) static CAPABILITIES: Capabilities = Capabilities {
    modes: &[Mode::Live],
    mask_bits: 255,
    reports_tid: false,
    // The manuals allow 32, but a long write is likelier to fail half done.
    max_words: 16,
    features: &[
        Feature::BlockPermalock,
        Feature::Nxp,
        Feature::Qt,
        Feature::Spectrum,
        Feature::Carrier,
        Feature::LockPayload,
    ],
    actions: &[SLEEP, IDLE],
    pins: &[pin(1), pin(2), pin(3), pin(4)],
};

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

impl Protocol for &'static M100 {
    type Command = Command;
    type Reply = Reply;

    const BARRIERS: [Command; 2] = [Command::Stop, Command::GetInfo(Info::Hardware)];
    const PING: Command = Command::GetInfo(Info::Hardware);

    fn encode(&self, command: &Command) -> Vec<u8> {
        M100::encode(self, command)
    }

    fn manner(command: &Command) -> Manner {
        let millis = match command {
            Command::ScanBlocker | Command::ScanRssi => 3000,
            _ if command.is_tag_access() => 1000,
            _ => 300,
        };
        // A module that missed a command may have restarted and lost its Select.
        Manner {
            name: command.name(),
            patience: Duration::from_millis(millis),
            repeatable: !command.is_tag_access(),
        }
    }

    fn answer(&self, command: &Command, frame: &[u8]) -> Option<Result<Reply, ReaderError>> {
        let opcode = Frame::open(frame)?.opcode;
        if opcode != op::ERROR && !command.is_answered_under(opcode) {
            return None;
        }
        match (command, Reply::decode(frame)) {
            (_, Some(Reply::Failed { refusal, .. })) if refusal.code == EMPTY_ROUND => None,
            // Errors name no command, and one that comes before a stop's reply is the inventory's.
            (Command::Stop, Some(Reply::Failed { .. })) if opcode == op::ERROR => None,
            (Command::GetInfo(asked), Some(Reply::Info { kind, .. })) if kind != *asked as u8 => {
                None
            }
            (_, Some(Reply::Failed { refusal, tag: None })) => Some(Err(refusal.into())),
            (_, reply) => Some(reply.ok_or(ReaderError::NotUnderstood {
                command: command.name(),
            })),
        }
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        Dialect::overhear(*self, frame, sink)
    }
}

pub(super) struct Driver {
    pub line: Exchange<&'static M100>,
    details: Vec<(&'static str, String)>,
    pub polling: Option<Polling>,
    /// The idle command always carries the delay, which cannot be read.
    pub idle_minutes: u8,
    carrier_on: bool,
}

impl Driver {
    pub fn new(link: Link, dialect: &'static M100) -> Self {
        Self {
            line: Exchange::new(link, dialect),
            details: Vec::new(),
            polling: None,
            idle_minutes: 0,
            carrier_on: false,
        }
    }

    pub async fn order(&mut self, command: Command) -> Result<(), ReaderError> {
        ask_for!(self.line, command, Reply::Done => ())
    }

    pub async fn query(&mut self) -> Result<u16, ReaderError> {
        ask_for!(self.line, Command::GetQuery, Reply::Query(query) => query)
    }

    pub async fn region(&mut self) -> Result<&'static Region, ReaderError> {
        Region::find(ask_for!(self.line, Command::GetRegion, Reply::Region(code) => code)?)
    }

    pub fn hardware(&self) -> &str {
        self.details
            .iter()
            .find(|(label, _)| *label == "Hardware")
            .map_or("", |(_, text)| text)
    }

    async fn io(&mut self, pin: u8, request: Io) -> Result<bool, ReaderError> {
        let result =
            ask_for!(self.line, Command::Io { pin, request }, Reply::Io { result, .. } => result)?;
        if !result && request != Io::Read {
            return Err(Refusal::new(0, Cause::Request, "The module could not set the pin").into());
        }
        Ok(result)
    }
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
            capabilities: &CAPABILITIES,
            standing_filter: None,
            last_words: join!(
                dialect.encode(&Command::Stop),
                dialect.encode(&Command::Carrier(false))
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
        self.line.insist(&Command::Stop, within).await?;
        // A carrier outlasts its host, and no command tells whether one is on.
        let switched_off = self.line.ask_optional(&Command::Carrier(false)).await;
        self.carrier_on = ReaderError::optional(switched_off)?.is_none();
        self.details.clear();
        for (label, info) in [
            ("Hardware", Info::Hardware),
            ("Firmware", Info::Software),
            ("Maker", Info::Maker),
        ] {
            let reply = self
                .line
                .hail(&Command::GetInfo(info), Duration::from_millis(150))
                .await;
            if let Some(Reply::Info { text, .. }) = ReaderError::optional(reply)? {
                self.details.push((label, text));
            }
        }
        self.line.deliver(&mut drop);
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
        self.keep_polling(sink).await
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
            SLEEP => self
                .order(Command::Sleep)
                .await
                .map(|()| self.line.distrust()),
            IDLE => {
                self.order(Command::Idle {
                    enter: true,
                    after_minutes: self.idle_minutes,
                })
                .await
            }
            _ => Err(ReaderError::Unsupported("such action")),
        }
    }

    async fn pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        if request != PinRequest::Read {
            self.io(number, Io::SetOutput(request != PinRequest::Float))
                .await?;
        }
        match request {
            PinRequest::Drive(high) => self.io(number, Io::SetLevel(high)).await.map(|_| high),
            _ => self.io(number, Io::Read).await,
        }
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

    async fn release(&mut self) -> Result<(), ReaderError> {
        self.select(Mask::any(), 0).await?;
        self.order(Command::SetSelectMode(SelectMode::Never)).await
    }

    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError> {
        ask_for!(self.line, Command::GetSelect, Reply::Select(select) => Some(select.mask).filter(|mask| mask.bits() > 0))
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
        ask_for!(self.line, command, Reply::Levels { first_channel, levels } => {
            (first_channel..=u8::MAX).map(|channel| region.frequency(channel)).zip(levels).collect()
        })
    }

    async fn carrier(&mut self, on: bool) -> Result<(), ReaderError> {
        // Until the module confirms that it is off, it may be on.
        self.carrier_on = true;
        self.order(Command::Carrier(on)).await?;
        self.carrier_on = on;
        Ok(())
    }
}

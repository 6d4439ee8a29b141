//! The R600 behind the `Reader` interface.

use std::time::Duration;

use async_trait::async_trait;

use super::{
    A0, Command, Reply,
    frame::{Frame, PUBLIC},
    inventory::Rounds,
    opcode as op, plan,
    ports::Ports,
    settings,
};
use crate::{
    gen2::{Bank, Mask, Password},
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

const fn pin(number: u8, output: bool) -> Pin {
    Pin {
        number,
        input: !output,
        output,
    }
}

static CAPABILITIES: Capabilities = Capabilities {
    modes: &[
        Mode::Live,
        Mode::Buffered,
        Mode::FastSwitch,
        Mode::Stored,
        Mode::Iso6b,
    ],
    mask_bits: 0,
    reports_tid: true,
    // The firmware's limit is unknown. Jobs take fewer after error 0x42.
    max_words: 12,
    features: &[Feature::ReturnLoss, Feature::Temperature],
    actions: &[RESTART],
    pins: &[pin(1, false), pin(2, false), pin(3, true), pin(4, true)],
};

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

/// The reader's place on its bus.
pub(super) struct Station {
    pub address: u8,
    /// An address that is being set: the reply may come from the old one or the new.
    pub moving_to: Option<u8>,
}

impl Station {
    #[inline]
    pub fn sent(&self, frame: &Frame) -> bool {
        self.address == frame.address
            || self.address == PUBLIC
            || self.moving_to == Some(frame.address)
    }
}

impl Protocol for Station {
    type Command = Command;
    type Reply = Reply;

    const BARRIERS: [Command; 2] = [Command::GetFirmware, Command::GetAntenna];
    const PING: Command = Command::GetFirmware;

    fn encode(&self, command: &Command) -> Vec<u8> {
        A0.encode(self.address, command)
    }

    fn manner(command: &Command) -> Manner {
        let (millis, repeatable) = match command.opcode() {
            op::READ..=op::KILL | op::READ_6B..=op::QUERY_LOCK_6B => (2000, false),
            op::SET_BAUD | op::SET_ADDRESS | op::SET_LINK_PROFILE => (800, false),
            op::SET_POWER
            | op::SET_PLAN
            | op::SET_BEEPER
            | op::SET_DETECTOR
            | op::SET_IDENTIFIER
            | op::SAVE_FAST_TID => (800, true),
            op::GET_RETURN_LOSS => (800, true),
            // Only some readers know these.
            op::GET_EIGHT_POWERS | op::TAG_MASKS => (150, false),
            _ => (300, true),
        };
        Manner {
            name: command.name(),
            patience: Duration::from_millis(millis),
            repeatable,
        }
    }

    fn answer(&self, command: &Command, frame: &[u8]) -> Option<Result<Reply, ReaderError>> {
        // The manual shows a failed 0x6A answered under 0x69.
        let fits = |opcode| {
            opcode == command.opcode()
                || (*command == Command::GetLinkProfile && opcode == op::SET_LINK_PROFILE)
        };
        Frame::open(frame).filter(|frame| self.sent(frame) && fits(frame.opcode))?;
        Some(match Reply::decode(frame) {
            Some(Reply::Failed(refusal)) => Err(refusal.into()),
            reply => reply.ok_or(ReaderError::NotUnderstood {
                command: command.name(),
            }),
        })
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        Frame::open(frame).is_some_and(|frame| !self.sent(&frame)) || A0.overhear(frame, sink)
    }
}

pub(super) struct Driver {
    pub line: Exchange<Station>,
    firmware: String,
    pub ports: Ports,
    /// The first tag mask, as of the last time that they were asked for.
    pub tag_mask: Option<Mask>,
    pub rounds: Option<Rounds>,
}

impl Driver {
    pub fn new(link: Link, address: u8) -> Self {
        Self {
            line: Exchange::new(
                link,
                Station {
                    address,
                    moving_to: None,
                },
            ),
            firmware: String::new(),
            ports: Ports::default(),
            tag_mask: None,
            rounds: None,
        }
    }

    pub async fn order(&mut self, command: Command) -> Result<(), ReaderError> {
        ask_for!(self.line, command, Reply::Done => ())
    }

    pub async fn antenna(&mut self) -> Result<u8, ReaderError> {
        ask_for!(self.line, Command::GetAntenna, Reply::Antenna(antenna) => antenna)
    }

    /// Waits out a restart. The pause keeps an answer from before it from passing for one after.
    pub async fn await_restart(&mut self, baud: u32) -> Result<(), ReaderError> {
        self.line.listen(Duration::from_millis(200)).await?;
        find_again(self, baud).await
    }
}

#[async_trait(?Send)]
impl Reader for Driver {
    fn info(&self) -> ReaderInfo {
        ReaderInfo {
            dialect: &A0,
            baud: self.line.link.baud(),
            address: Some(self.line.protocol.address),
            details: vec![("Firmware", self.firmware.clone())],
            capabilities: &CAPABILITIES,
            standing_filter: self.tag_mask.clone(),
            // There is no stop command: the radio goes off at the end of each round.
            last_words: Vec::new(),
        }
    }

    fn line(&mut self) -> &mut dyn Line {
        &mut self.line
    }

    fn into_link(self: Box<Self>) -> Link {
        self.line.link
    }

    async fn greet(&mut self, within: Duration) -> Result<(), ReaderError> {
        // A round that another program began cannot be stopped, only waited for.
        let give_up = self.line.link.now() + Duration::from_secs(10);
        let reply = loop {
            let reply = self.line.insist(&Command::GetFirmware, within).await;
            let busy = self.line.deliver(&mut drop);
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
        self.write_register(block, &mut Values::new(values), keep == Persistence::Saved)
            .await
    }

    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError> {
        if *action != RESTART {
            return Err(ReaderError::Unsupported("such action"));
        }
        // Only a failure is answered.
        self.line.tell(&Command::Reset).await?;
        match self
            .line
            .reply(&Command::Reset, Duration::from_millis(100))
            .await
        {
            Ok(_) | Err(ReaderError::NoReply { .. }) => {
                self.await_restart(self.line.link.baud()).await
            }
            Err(error) => Err(error),
        }
    }

    async fn pin(&mut self, number: u8, request: PinRequest) -> Result<bool, ReaderError> {
        match (number, request) {
            (1 | 2, PinRequest::Read) => {
                ask_for!(self.line, Command::ReadGpio, Reply::Gpio(levels) => levels[usize::from(number) - 1])
            }
            (3 | 4, PinRequest::Drive(high)) => self
                .order(Command::WriteGpio { pin: number, high })
                .await
                .map(|()| high),
            _ => Err(ReaderError::Unsupported("such pin")),
        }
    }

    async fn access_unless(
        &mut self,
        aim: &Aim,
        password: Password,
        operation: &Operation,
        is_cancelled: Veto<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.access_tags(aim, password, operation, is_cancelled)
            .await
    }

    async fn release(&mut self) -> Result<(), ReaderError> {
        self.order(Command::SetMatch(None)).await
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
        let plan = ask_for!(self.line, Command::GetPlan, Reply::Plan(plan) => plan)?;
        let inside = |frequency: &Khz| {
            plan.band()
                .is_some_and(|(low, high)| (low..=high).contains(frequency))
        };
        Ok((0..=u8::MAX)
            .map_while(plan::frequency)
            .filter(inside)
            .collect())
    }

    async fn return_loss(&mut self, at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        let outside = || {
            ReaderError::Invalid(
                "The reader measures only on its standard channels, and the set plan has none."
                    .into(),
            )
        };
        let channel = at.and_then(plan::channel).ok_or_else(outside)?;
        let antenna = self.antenna().await?;
        ask_for!(self.line, Command::GetReturnLoss { channel }, Reply::ReturnLoss { db } => vec![(antenna, db)])
    }

    async fn iso6b(
        &mut self,
        uid: [u8; 8],
        operation: &Iso6bOperation,
    ) -> Result<Vec<u8>, ReaderError> {
        self.access_6b(uid, operation).await
    }

    async fn temperature(&mut self) -> Result<f64, ReaderError> {
        ask_for!(self.line, Command::GetTemperature, Reply::Temperature { celsius } => celsius.into())
    }
}

//! A connection to a UHFReader, and the requests that its other files share.

use super::{
    command::Command,
    error::{UNRECOGNISED, has_status},
    generation::Generation,
    opcode as op,
    query::{Form, Query},
    record::Numbering,
    reply::{Info, Reply},
    station::Station,
    work_mode::WorkMode,
};
use std::{collections::HashSet, time::Duration};

use crate::{
    gen2::{Epc, Tid},
    kit::{AntennaTurns, Exchange, ask_for},
    reader::{Cause, Hindrance, ReaderError, Run},
    transport::Link,
};

/// About 16 slots a round, which suits a handful to some dozens of tags.
const USUAL_Q: u8 = 4;

pub(super) static IN_AUTO_READ: Hindrance = Hindrance {
    state: "The reader is in auto-read mode, in which it does not take this command.",
    remedy: "Switch it to answer mode first. The page then offers to put auto-read back.",
    cause: Cause::Request,
};

pub(super) const NOT_OFFERED: ReaderError = ReaderError::Unsupported("command for this");

pub(super) struct Driver {
    pub line: Exchange<Station>,
    /// `None` until the reader has been greeted.
    pub info: Option<Info>,
    /// `None` on a reader that has only answer mode.
    pub work_mode: Option<WorkMode>,
    /// The auto-read mode that this connection has taken the reader out of.
    pub former_mode: Option<u8>,
    pub ports: Option<Ports>,
    /// The form of request that the reader has been seen to take for a round.
    pub proven_form: Option<Form>,
    /// These two travel with each request, so it is the driver that keeps them.
    pub q: u8,
    pub wants_phase: bool,
    /// The ports that the present sweep of return loss has found empty or absent.
    pub spared_ports: Vec<u8>,
    pub inventory: Option<Inventory>,
}

#[derive(Clone, Copy)]
pub(super) struct Ports {
    pub count: u8,
    /// Only such a reader says how many ports it has.
    pub has_power_for_each: bool,
}

/// What the driver keeps while an inventory runs.
pub(super) enum Inventory {
    Polled(Rounds),
    /// The reader reads by itself. A single round is over at this time.
    Overheard {
        ends_at: Option<Duration>,
    },
}

pub(super) struct Rounds {
    pub query: Query,
    pub run: Run,
    pub turns: AntennaTurns,
    /// Present where each tag is to be reported once on each antenna.
    pub heard: Option<HashSet<(Epc, Option<Tid>, u8)>>,
}

impl Driver {
    pub fn new(link: Link, address: u8) -> Self {
        Self {
            line: Exchange::new(link, Station::new(address)),
            info: None,
            work_mode: None,
            former_mode: None,
            ports: None,
            proven_form: None,
            q: USUAL_Q,
            wants_phase: false,
            spared_ports: Vec::new(),
            inventory: None,
        }
    }

    pub fn generation(&self) -> Generation {
        self.line.protocol.generation
    }

    pub fn is_288(&self) -> bool {
        self.generation() == Generation::G288
    }

    pub fn is_auto_reading(&self) -> bool {
        self.work_mode.is_some_and(WorkMode::is_auto_read)
    }

    /// Fails in auto-read mode, in which no reader takes a command for tags.
    pub fn require_answer_mode(&self) -> Result<(), ReaderError> {
        if self.is_auto_reading() {
            return Err(ReaderError::Hindered(&IN_AUTO_READ));
        }
        Ok(())
    }

    pub async fn read_info(&mut self) -> Result<Info, ReaderError> {
        let info = ask_for!(self.line, Command::GetInfo, Reply::Info(info) => info)?;
        self.line.protocol.scan_time = info.scan_time;
        self.info = Some(info);
        Ok(info)
    }

    /// Says whether the reader did not recognise a request. That answer names no command, so it
    /// may have been a late one, and the next request has to wait until that is settled.
    pub fn was_unrecognised<T>(&mut self, outcome: &Result<T, ReaderError>) -> bool {
        let is_unrecognised = match outcome {
            Err(ReaderError::Refused(refusal)) => has_status(*refusal, &[UNRECOGNISED]),
            _ => false,
        };
        if is_unrecognised {
            self.line.mark_out_of_step();
        }
        is_unrecognised
    }

    /// For a command that may be repeated. It is `Unsupported` if the reader lacks it.
    pub async fn ask(&mut self, command: &Command) -> Result<Reply, ReaderError> {
        // A request that was damaged on its way gets the same answer as an unknown one.
        const TRIES: usize = 2;
        for _ in 0..TRIES {
            let outcome = self.line.ask(command).await;
            if !self.was_unrecognised(&outcome) {
                return outcome;
            }
        }
        Err(NOT_OFFERED)
    }

    /// Sends a setting or a query, and returns the data of its reply.
    pub async fn exchange(&mut self, opcode: u8, data: &[u8]) -> Result<Vec<u8>, ReaderError> {
        // A 288 would not even answer.
        if self.is_288() {
            self.require_answer_mode()?;
        }
        let command = Command::new(opcode, data);
        match self.ask(&command).await? {
            Reply::Done(data) => Ok(data),
            _ => Err(ReaderError::NotUnderstood {
                command: command.name(),
            }),
        }
    }

    /// Like `exchange`, for a reply of a known length.
    pub async fn query<const N: usize>(
        &mut self,
        opcode: u8,
        data: &[u8],
    ) -> Result<[u8; N], ReaderError> {
        let command = Command::bare(opcode).name();
        let reply = self.exchange(opcode, data).await?;
        reply
            .try_into()
            .or(Err(ReaderError::NotUnderstood { command }))
    }

    /// Where the reader does not say, four are offered unless the model is known to have one.
    pub async fn ports(&mut self) -> Result<Ports, ReaderError> {
        const ONE_PORT_MODELS: [u8; 2] = [0x0F, 0x10];
        if let Some(ports) = self.ports {
            return Ok(ports);
        }
        let has_one = |info: Info| ONE_PORT_MODELS.contains(&info.model);
        let guess = Ports {
            count: if !self.is_288() || self.info.is_some_and(has_one) {
                1
            } else {
                4
            },
            has_power_for_each: false,
        };
        if !self.is_288() || self.is_auto_reading() {
            return Ok(guess);
        }
        let ports = match self.exchange(op::GET_POWERS, &[]).await {
            Ok(powers) if (1..=16).contains(&powers.len()) => Ports {
                count: powers.len() as u8,
                has_power_for_each: true,
            },
            Err(error) if error.is_fatal() => return Err(error),
            _ => guess,
        };
        if ports.count > 8 {
            self.line.protocol.numbering = Numbering::Index;
        }
        self.ports = Some(ports);
        Ok(ports)
    }
}

//! A connection to a Mercury module, and the requests that its other files share.

use std::{cell::Cell, time::Duration};

use super::{
    command::{Command, Keyed},
    error::{self, BROWN_OUT, LOST_SET_UP, NOT_OFFERED, STREAM_ENDED, UNKNOWN_OPCODE},
    model::{Model, Version},
    opcode as op,
    reply::Reply,
    run::Running,
    station::Station,
};
use crate::{
    kit::{Exchange, Protocol, Stream, ask_for},
    reader::ReaderError,
    transport::Link,
    units::Khz,
};

pub(super) const NOT_ON_THIS_MODULE: ReaderError = ReaderError::Unsupported("command for this");

pub(super) struct Driver {
    pub line: Exchange<Station>,
    /// `None` until the module has been greeted.
    pub version: Option<Version>,
    pub has_region: bool,
    /// Whether it has been given its protocol and its antennas since it last started.
    pub is_set_up: bool,
    /// How often that has been done.
    pub set_ups: u32,
    pub restarts: Restarts,
    pub ports: Option<Ports>,
    /// The antennas as last set, for a module that does not report them.
    pub inventory_ports: Vec<u8>,
    pub access_port: Option<u8>,
    /// The pause after each cycle. It travels with each request, so the driver keeps it.
    pub rest: Duration,
    pub refuses_to_stream: bool,
    pub carrier_on: bool,
    /// What the present sweep of return loss has measured.
    pub losses: Vec<Loss>,
    pub inventory: Option<Stream<Running>>,
}

/// The restarts that nobody asked for.
#[derive(Default)]
pub(super) struct Restarts {
    /// How many there have been since the module last transmitted and lived.
    pub in_a_row: usize,
    pub is_unreported: bool,
    /// Whether the module had a region before the latest.
    pub cost_the_region: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Ports {
    pub count: u8,
    /// The one to use where the module has been given none.
    pub likeliest: u8,
}

pub(super) struct Loss {
    pub port: u8,
    /// `None` where the module chose it.
    pub frequency: Option<Khz>,
    pub db: u8,
}

impl Driver {
    pub fn new(link: Link) -> Self {
        let station = Station {
            model: Model::Other,
            has_restarted: Cell::new(false),
        };
        Self {
            line: Exchange::new(link, station),
            version: None,
            has_region: false,
            is_set_up: false,
            set_ups: 0,
            restarts: Restarts::default(),
            ports: None,
            inventory_ports: Vec::new(),
            access_port: None,
            rest: Duration::ZERO,
            refuses_to_stream: false,
            carrier_on: false,
            losses: Vec::new(),
            inventory: None,
        }
    }

    pub fn model(&self) -> Model {
        self.line.protocol.model
    }

    /// Like the exchange's own `ask`, and names a restart where the outcome shows one.
    pub async fn ask(&mut self, command: &Command) -> Result<Reply, ReaderError> {
        let mut outcome = self.line.ask(command).await;
        // Starting to read takes a dozen requests, so on a noisy line one repeat is too few.
        let is_lost = matches!(outcome, Err(ReaderError::NoReply { .. }))
            && self.line.protocol.rules(command).repeatable;
        if is_lost || error::is_among(&outcome, &STREAM_ENDED) {
            outcome = self.line.ask(command).await;
        }
        self.unless_restarted(outcome).await
    }

    /// Turns a failure into [`BROWN_OUT`] if a restart is behind it.
    pub async fn unless_restarted<T>(
        &mut self,
        outcome: Result<T, ReaderError>,
    ) -> Result<T, ReaderError> {
        let has_restarted = match &outcome {
            Ok(_) | Err(ReaderError::Port(_) | ReaderError::Cancelled) => return outcome,
            Err(ReaderError::Silent | ReaderError::StillTransmitting) => {
                self.is_back_at_factory_rate().await?
            }
            Err(_) if self.line.protocol.has_restarted.get() => true,
            Err(ReaderError::NoReply { .. }) => self.is_in_bootloader().await == Ok(true),
            Err(_) if error::is_among(&outcome, &[UNKNOWN_OPCODE]) => {
                self.is_in_bootloader().await == Ok(true)
            }
            Err(_) if error::is_among(&outcome, &LOST_SET_UP) => self.is_set_up,
            Err(_) => false,
        };
        if !has_restarted {
            return outcome;
        }
        self.line.protocol.has_restarted.set(true);
        Err(BROWN_OUT.into())
    }

    pub async fn is_in_bootloader(&mut self) -> Result<bool, ReaderError> {
        const BOOTLOADER: u8 = 1;
        let query = Command::bare(op::GET_PROGRAM);
        let program = ask_for!(self.line, query, Reply::Done(data) if !data.is_empty() => data[0])?;
        Ok(program & 0b11 == BOOTLOADER)
    }

    /// A restart drops a baud rate that was not saved, and the module then seems dead.
    async fn is_back_at_factory_rate(&mut self) -> Result<bool, ReaderError> {
        const FACTORY_RATE: u32 = 115_200;
        const SEARCH: Duration = Duration::from_secs(1);
        let former = self.line.link.baud();
        if former == FACTORY_RATE {
            return Ok(false);
        }
        self.line.link.reopen(FACTORY_RATE).await?;
        self.line.flush().await?;
        let query = Command::bare(op::GET_VERSION);
        let is_there = self.line.ask_until_answered(&query, SEARCH).await.is_ok();
        if !is_there {
            self.line.link.reopen(former).await?;
        }
        Ok(is_there)
    }

    /// Sends a command, and returns the data of its reply.
    pub async fn execute(&mut self, command: Command) -> Result<Vec<u8>, ReaderError> {
        match self.ask(&command).await? {
            Reply::Done(data) => Ok(data),
            _ => Err(ReaderError::NotUnderstood {
                command: command.name(),
            }),
        }
    }

    /// Like `execute`, where it is `Unsupported` if the module does not have the command.
    pub async fn execute_if_offered(&mut self, command: Command) -> Result<Vec<u8>, ReaderError> {
        let outcome = self.execute(command).await;
        if error::is_among(&outcome, &NOT_OFFERED) {
            return Err(NOT_ON_THIS_MODULE);
        }
        outcome
    }

    /// For a query whose reply repeats its data. Returns what follows that.
    pub async fn query(&mut self, opcode: u8, data: &[u8]) -> Result<Vec<u8>, ReaderError> {
        let reply = self.execute_if_offered(Command::new(opcode, data)).await?;
        reply
            .strip_prefix(data)
            .map(Vec::from)
            .ok_or(not_understood(opcode))
    }

    /// For a query whose reply starts with the one byte that is wanted.
    pub async fn query_byte(&mut self, opcode: u8) -> Result<u8, ReaderError> {
        let reply = self.query(opcode, &[]).await?;
        reply.first().copied().ok_or(not_understood(opcode))
    }

    pub async fn read_keyed(&mut self, keyed: Keyed) -> Result<Vec<u8>, ReaderError> {
        self.query(keyed.query_opcode(), &keyed.prefix()).await
    }
}

pub(super) fn not_understood(opcode: u8) -> ReaderError {
    ReaderError::NotUnderstood {
        command: Command::bare(opcode).name(),
    }
}

/// `None` if the module does not have what was asked for.
pub(super) fn if_offered<T>(outcome: Result<T, ReaderError>) -> Result<Option<T>, ReaderError> {
    match outcome {
        Err(ReaderError::Unsupported(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

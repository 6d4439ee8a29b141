//! A connection to a Chainway, and the requests that its other files share.

use std::time::Duration;

use super::{command::Command, dialect::Chainway, reply::Reply, run::Running};
use crate::{
    gen2::Mask,
    hex,
    kit::{Exchange, Stream, ask_for},
    reader::ReaderError,
    transport::Link,
};

// How long each step of finding the header is waited for.
const STOP_TIME: Duration = Duration::from_millis(60);
const QUERY_TIME: Duration = Duration::from_millis(100);
const SECOND_QUERY_TIME: Duration = Duration::from_millis(200);

pub(super) struct Driver {
    pub line: Exchange<&'static Chainway>,
    pub details: Vec<(&'static str, String)>,
    /// Ex10 firmware, known by its 4-byte Gen2 parameters. Some opcodes mean other things on it.
    pub newer: bool,
    pub ports: Option<u8>,
    pub running: Option<Stream<Running>>,
    /// The filter cannot be read back, so this is only what was set through this connection.
    pub filter: Option<Mask>,
    pub carrier_on: bool,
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

    pub async fn gen2(&mut self) -> Result<(u32, Vec<u8>), ReaderError> {
        ask_for!(self.line, Command::GetGen2, Reply::Gen2 { bits, reserved } => (bits, reserved))
    }

    /// A stop's reply can come unasked and under either header, so only a query shows which header
    /// the reader obeys, and that it has stopped: during a run it hears nothing else.
    pub async fn find_header(&mut self, within: Duration) -> Result<Reply, ReaderError> {
        let deadline = self.line.link.now() + within;
        let mut has_switched = false;
        loop {
            let stopped = self.line.ask_at_once(&Command::Stop, STOP_TIME).await;
            ReaderError::optional(stopped)?;
            let query = Command::GetFirmware;
            let mut outcome = self.line.ask_at_once(&query, QUERY_TIME).await;
            if has_switched && outcome.is_ok() {
                // That may have been a late answer to the other header.
                outcome = self.line.ask_at_once(&query, SECOND_QUERY_TIME).await;
            }
            match outcome {
                Err(ReaderError::NoReply { .. }) if self.line.link.now() < deadline => {
                    self.line.protocol = self.line.protocol.other();
                    has_switched = true;
                }
                outcome => return outcome,
            }
        }
    }

    /// Asked for late, because connecting must work with the opcodes that mean the same everywhere.
    pub async fn complete_details(&mut self) -> Result<(), ReaderError> {
        self.details.truncate(1);
        let hardware = self.line.ask(&Command::GetHardware).await;
        if let Some(Reply::Version(version)) = ReaderError::optional(hardware)? {
            self.details.push(("Hardware", dotted(version)));
        }
        let id = self.line.ask(&Command::GetId).await;
        if let Some(Reply::Id(id)) = ReaderError::optional(id)? {
            self.details.push(("Module id", hex::plain(&id)));
        }
        Ok(())
    }
}

pub(super) fn dotted([major, minor, patch]: [u8; 3]) -> String {
    format!("{major}.{minor}.{patch}")
}

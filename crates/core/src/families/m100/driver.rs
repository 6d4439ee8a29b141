//! A connection to an M100, and the requests that its other files share.

use super::{
    command::{Command, Io},
    dialect::M100,
    region::Region,
    reply::Reply,
    run::Polling,
};
use crate::{
    kit::{Exchange, Stream, ask_for},
    reader::{Cause, ReaderError, Refusal},
    transport::Link,
};

pub(super) struct Driver {
    pub line: Exchange<&'static M100>,
    pub details: Vec<(&'static str, String)>,
    pub polling: Option<Stream<Polling>>,
    /// The idle command always carries the delay, which cannot be read.
    pub idle_minutes: u8,
    pub carrier_on: bool,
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

    pub async fn query(&mut self) -> Result<u16, ReaderError> {
        ask_for!(self.line, Command::GetQuery, Reply::Query(query) => query)
    }

    pub async fn region_code(&mut self) -> Result<u8, ReaderError> {
        ask_for!(self.line, Command::GetRegion, Reply::Region(code) => code)
    }

    pub async fn region(&mut self) -> Result<&'static Region, ReaderError> {
        Region::find(self.region_code().await?)
    }

    /// The module's own words for its hardware. Empty if it gave none.
    pub fn hardware(&self) -> &str {
        let hardware = self.details.iter().find(|(label, _)| *label == "Hardware");
        hardware.map_or("", |(_, text)| text)
    }

    pub async fn io(&mut self, pin: u8, request: Io) -> Result<bool, ReaderError> {
        let command = Command::Io { pin, request };
        let result = ask_for!(self.line, command, Reply::Io { result, .. } => result)?;
        if !result && request != Io::Read {
            return Err(Refusal::new(0, Cause::Request, "The module could not set the pin").into());
        }
        Ok(result)
    }
}

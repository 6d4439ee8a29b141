//! A connection to an R600, and the requests that its other files share.

use super::{command::Command, dialect::Station, plan::Plan, reply::Reply, run::Rounds};
use crate::{
    gen2::Mask,
    kit::{Exchange, RESTART_PAUSE, ask_for, find_again},
    reader::ReaderError,
    transport::Link,
};

pub(super) struct Driver {
    pub line: Exchange<Station>,
    pub firmware: String,
    pub ports: Ports,
    /// The first tag mask, as of the last time that they were asked for.
    pub tag_mask: Option<Mask>,
    pub rounds: Option<Rounds>,
}

impl Driver {
    pub fn new(link: Link, address: u8) -> Self {
        let station = Station {
            address,
            moving_to: None,
        };
        Self {
            line: Exchange::new(link, station),
            firmware: String::new(),
            ports: Ports::default(),
            tag_mask: None,
            rounds: None,
        }
    }

    pub async fn antenna(&mut self) -> Result<u8, ReaderError> {
        ask_for!(self.line, Command::GetAntenna, Reply::Antenna(antenna) => antenna)
    }

    pub async fn plan(&mut self) -> Result<Plan, ReaderError> {
        ask_for!(self.line, Command::GetPlan, Reply::Plan(plan) => plan)
    }

    /// Waits out a restart.
    pub async fn await_restart(&mut self, baud: u32) -> Result<(), ReaderError> {
        self.line.listen(RESTART_PAUSE).await?;
        find_again(self, baud).await
    }
}

#[derive(Default)]
pub(super) struct Ports {
    pub count: Option<u8>,
    /// The highest port that the reader has been seen to switch to.
    pub highest_confirmed: u8,
}

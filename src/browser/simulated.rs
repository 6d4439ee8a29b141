//! The simulator as the core's `Port`, in real time.

use std::{
    cell::{RefCell, RefMut},
    rc::Rc,
    time::Duration,
};

use async_trait::async_trait;
use backscatter_core::link::{Port, PortError};
use backscatter_sim::{Chip, Config, Model, Simulator, Tag, real_stock};

use super::time::{now, sleep, uptime};

const TAGS: usize = 24;
const SEED: u64 = 1;

#[derive(Clone)]
pub struct SimulatedLine {
    simulator: Rc<RefCell<Simulator>>,
    baud: u32,
}

impl SimulatedLine {
    pub fn new(model: Model) -> Self {
        Self {
            simulator: Rc::new(RefCell::new(Simulator::new(
                Config::new(model),
                real_stock(TAGS, SEED, &[]),
            ))),
            baud: 0,
        }
    }

    pub fn simulator(&self) -> RefMut<'_, Simulator> {
        self.simulator.borrow_mut()
    }

    /// Gives the tags that it started with this chip, or with `None` a mix.
    pub fn refill(&self, chip: Option<Chip>) {
        let mut simulator = self.simulator();
        simulator.tags_mut()[..TAGS].clone_from_slice(&real_stock(TAGS, SEED, chip.as_slice()));
    }

    /// Takes every tag away, and puts a new one in their place.
    pub fn present_a_blank_tag(&self, chip: Chip) {
        let mut simulator = self.simulator();
        simulator
            .tags_mut()
            .iter_mut()
            .for_each(|tag| tag.present = false);
        // The encoding log outlives the simulator, and must not meet a serial number twice.
        simulator.add_tag(Tag::real(chip, &[0; 12], now().0 as u32));
    }
}

#[async_trait(?Send)]
impl Port for SimulatedLine {
    fn now(&self) -> Duration {
        uptime()
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        loop {
            let now = uptime();
            let before = into.len();
            into.extend(self.simulator().transmit(now, self.baud));
            if into.len() > before || now >= deadline {
                return Ok(());
            }
            let due = self
                .simulator()
                .next_due()
                .map_or(deadline, |due| due.min(deadline));
            sleep(due.saturating_sub(now)).await;
        }
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        self.simulator().receive(uptime(), self.baud, bytes);
        Ok(())
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.baud = baud;
        Ok(())
    }
}

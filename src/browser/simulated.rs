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

const IDLE_CHECK: Duration = Duration::from_millis(250);
const TAGS: usize = 24;
const SEED: u64 = 1;
const BLANK_EPC: [u8; 12] = [0; 12];

/// A simulated reader with its tags. It is a handle: clones see the same reader.
#[derive(Clone)]
pub struct SimulatedLine {
    simulator: Rc<RefCell<Simulator>>,
    baud: u32,
}

impl SimulatedLine {
    pub fn new(model: Model) -> Self {
        let simulator = Simulator::new(Config::new(model), real_stock(TAGS, SEED, &[]));
        Self {
            simulator: Rc::new(RefCell::new(simulator)),
            baud: 0,
        }
    }

    /// The simulator itself, for switching faults on and off.
    pub fn simulator(&self) -> RefMut<'_, Simulator> {
        self.simulator.borrow_mut()
    }

    /// Gives the tags that it started with this chip, or with `None` a mix.
    pub fn refill(&self, chip: Option<Chip>) {
        let stock = real_stock(TAGS, SEED, chip.as_slice());
        self.simulator().tags_mut()[..TAGS].clone_from_slice(&stock);
    }

    /// Brings every tag into the field, or takes every one away.
    pub fn set_all_present(&self, present: bool) {
        for tag in self.simulator().tags_mut() {
            tag.present = present;
        }
    }

    /// Takes every tag away, and puts a new one in their place.
    pub fn present_a_blank_tag(&self, chip: Chip) {
        self.set_all_present(false);
        // The encoding log outlives the simulator, and must not meet a serial number twice.
        let serial = now().0 as u32;
        self.simulator()
            .add_tag(Tag::real(chip, &BLANK_EPC, serial));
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
            // A fault that is switched on can make an idle reader speak.
            let due = self
                .simulator()
                .next_due()
                .unwrap_or(now + IDLE_CHECK)
                .min(deadline);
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

//! A simulated reader behind a port whose clock jumps to the next event, so that no test sleeps.

use std::{
    cell::{RefCell, RefMut},
    rc::Rc,
    time::Duration,
};

use async_trait::async_trait;
use backscatter_core::{
    jobs::inventory::run_while,
    link::{self, ConnectError, FOREVER, Hints, Monitor, Port, PortError},
    reader::{Event, InventoryOptions, Reader, ReaderError, Run, TagRead},
};
use backscatter_sim::{Config, Fault, Model, Simulator, Tag, stock};
pub use futures::executor::block_on;

pub const FAMILIES: [Model; 3] = [Model::M100Bb, Model::R600, Model::ChainwayA5];

/// Every dialect, as its manual has it and as hardware is reported to behave.
pub fn every_reader() -> impl Iterator<Item = Config> {
    Model::ALL
        .iter()
        .flat_map(|&model| [Config::new(model), quirky(model)])
}

pub fn quirky(model: Model) -> Config {
    let mut config = Config::new(model);
    config.quirks = true;
    config
}

pub fn bytes(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

struct Line {
    simulator: Simulator,
    now: Duration,
    baud: u32,
    unplugged: bool,
}

#[derive(Clone)]
pub struct Rig {
    line: Rc<RefCell<Line>>,
    pub monitor: Monitor,
}

impl Rig {
    pub fn new(config: Config, tags: Vec<Tag>) -> Self {
        let line = Line {
            simulator: Simulator::new(config, tags),
            now: Duration::ZERO,
            baud: 0,
            unplugged: false,
        };
        Self {
            line: Rc::new(RefCell::new(line)),
            monitor: Monitor::default(),
        }
    }

    pub fn stocked(config: Config) -> Self {
        Self::new(config, stock(12, 1))
    }

    pub fn sim(&self) -> RefMut<'_, Simulator> {
        RefMut::map(self.line.borrow_mut(), |line| &mut line.simulator)
    }

    pub fn fault(&self, fault: Fault, on: bool) {
        let now = self.now();
        self.sim().set_fault(now, fault, on);
    }

    pub fn with(self, fault: Fault) -> Self {
        self.fault(fault, true);
        self
    }

    pub fn unplug(&self, unplugged: bool) {
        self.line.borrow_mut().unplugged = unplugged;
    }

    pub fn pass(&self, time: Duration) {
        self.line.borrow_mut().now += time;
    }

    pub fn is_transmitting(&self) -> bool {
        let now = self.now();
        self.sim().is_transmitting(now)
    }

    pub fn try_connect(&self, hints: &Hints) -> Result<Box<dyn Reader>, ConnectError> {
        block_on(link::connect(
            Box::new(self.clone()),
            hints,
            self.monitor.clone(),
        ))
    }

    pub fn connect(&self) -> Box<dyn Reader> {
        self.try_connect(&Hints::default()).unwrap()
    }

    /// The opcode of each request that the reader has taken.
    pub fn opcodes(&self) -> Vec<u8> {
        let opcode = |request: &[u8]| match request[0] {
            0xAA | 0xBB => request[2],
            0xA0 => request[3],
            _ => request[4],
        };
        self.sim().requests().map(opcode).collect()
    }
}

#[async_trait(?Send)]
impl Port for Rig {
    fn now(&self) -> Duration {
        self.line.borrow().now
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        loop {
            let next = {
                let line = &mut *self.line.borrow_mut();
                if line.unplugged {
                    return Err(PortError::Gone);
                }
                into.extend(line.simulator.transmit(line.now, line.baud));
                if !into.is_empty() || line.now >= deadline {
                    return Ok(());
                }
                line.simulator
                    .next_due()
                    .map_or(deadline, |due| due.min(deadline))
                    .max(line.now)
            };
            if next == FOREVER {
                return std::future::pending().await;
            }
            self.line.borrow_mut().now = next;
        }
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        let line = &mut *self.line.borrow_mut();
        if line.unplugged {
            return Err(PortError::Gone);
        }
        line.simulator.receive(line.now, line.baud, bytes);
        Ok(())
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        let line = &mut *self.line.borrow_mut();
        line.now += Duration::from_millis(30);
        line.simulator.transmit(line.now, line.baud);
        line.baud = baud;
        line.simulator.port_opened(line.now);
        Ok(())
    }
}

#[derive(Default)]
pub struct Seen {
    pub reads: Vec<TagRead>,
    pub others: Vec<Event>,
    pub error: Option<ReaderError>,
}

pub fn inventory(reader: &mut dyn Reader, options: &InventoryOptions, seconds: u64) -> Seen {
    let mut seen = Seen::default();
    let mut sink = |event| match event {
        Event::Tag(read) => seen.reads.push(read),
        other => seen.others.push(other),
    };
    let wanted = |elapsed| elapsed < Duration::from_secs(seconds);
    seen.error = block_on(run_while(
        reader,
        options,
        Run::UntilStopped,
        wanted,
        &mut sink,
    ))
    .err();
    seen
}

pub fn options(change: impl FnOnce(&mut InventoryOptions)) -> InventoryOptions {
    let mut options = InventoryOptions::default();
    change(&mut options);
    options
}

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(18_000);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

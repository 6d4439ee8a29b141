//! A simulated reader behind a port whose clock jumps to the next event, so that no test sleeps.

use std::{
    cell::{RefCell, RefMut},
    collections::VecDeque,
    rc::Rc,
    time::Duration,
};

use async_trait::async_trait;
use backscatter_core::{
    jobs::inventory::run_while,
    link::{self, ConnectError, FOREVER, Hints, Monitor, Port, PortError},
    reader::{Event, InventoryOptions, Mode, Reader, ReaderError, Run, TagRead},
};
use backscatter_sim::{Config, Fault, Mishaps, Model, Simulator, Tag, stock};
pub use futures::executor::block_on;

/// A model of each family, and two where they differ much.
pub const FAMILIES: [Model; 7] = [
    Model::M100Bb,
    Model::R600,
    Model::ChainwayA5,
    Model::UhfReader18,
    Model::UhfReader288,
    Model::MercuryM7e,
    Model::MercurySilion,
];
/// Those that can be left with a filter.
pub const FILTER_KEEPERS: [Model; 3] = [Model::M100Bb, Model::R600, Model::ChainwayA5];
/// ThingMagic's code for a North American plan that all its modules have.
pub const NORTH_AMERICA: u8 = 0x0D;

pub fn is_uhfreader(model: Model) -> bool {
    model.name().starts_with("uhfreader")
}

/// Its commands reach one of the tags that start with an EPC, and it has no other selection.
pub fn is_18_or_188(model: Model) -> bool {
    matches!(model, Model::UhfReader18 | Model::UhfReader188)
}

pub fn is_mercury(model: Model) -> bool {
    model.name().starts_with("mercury")
}

pub fn is_thingmagic(model: Model) -> bool {
    is_mercury(model) && model != Model::MercurySilion
}

/// A Silion locks only with a password.
pub fn locks_without_password(model: Model) -> bool {
    model != Model::MercurySilion
}

pub fn takes_masks(model: Model) -> bool {
    model != Model::R600 && !is_18_or_188(model)
}

pub fn locks_one_area_at_a_time(model: Model) -> bool {
    model == Model::R600 || is_uhfreader(model)
}

/// Whether the simulator lists each EPC of a round once, which hides a twin from every count.
pub fn merges_twins(config: &Config) -> bool {
    is_uhfreader(config.model) && config.contrary
}

// Where a simulated tag holds its banks, and the PC in the EPC bank.
pub const RESERVED: usize = 0;
pub const EPC_BANK: usize = 1;
pub const TID: usize = 2;
pub const USER: usize = 3;
pub const PC_WORD: usize = 1;

/// How long opening a port takes.
const OPEN_TIME: Duration = Duration::from_millis(30);

/// Every dialect, as its manual has it and as hardware is reported to behave.
pub fn every_reader() -> impl Iterator<Item = Config> {
    Model::ALL
        .iter()
        .flat_map(|&model| [Config::new(model), quirky(model)])
}

/// Each family by its manual, as reported, and with the opposite of what is only inferred.
pub fn every_reading() -> impl Iterator<Item = Config> {
    FAMILIES
        .into_iter()
        .flat_map(|model| [Config::new(model), quirky(model), contrary(model)])
}

/// Each of those with this many seeds, for what depends on chance.
pub fn every_reading_seeded(seeds: u64) -> impl Iterator<Item = Config> {
    every_reading().flat_map(move |config| {
        (0..seeds).map(move |seed| {
            let mut config = config.clone();
            config.seed = seed;
            config
        })
    })
}

pub fn contrary(model: Model) -> Config {
    let mut config = quirky(model);
    config.contrary = true;
    config
}

pub fn quirky(model: Model) -> Config {
    let mut config = Config::new(model);
    config.quirks = true;
    config
}

pub fn bytes(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

#[derive(Clone, Copy, PartialEq)]
enum Moment {
    BeforeRequest,
    /// The reader has acted on it, and its answer is on the way.
    AfterRequest,
}

type RequestTest = Box<dyn FnMut(&[u8]) -> bool>;
type Happening = Box<dyn FnOnce(&mut Simulator, Duration)>;

struct Cue {
    moment: Moment,
    is_request: RequestTest,
    happening: Happening,
}

struct Line {
    simulator: Simulator,
    now: Duration,
    baud: u32,
    unplugged: bool,
    /// What is to befall the simulator, in this order.
    cues: VecDeque<Cue>,
    /// How many requests have gone out, and what is to happen when that count is reached.
    sent: usize,

    planned: Option<(usize, Box<dyn FnOnce()>)>,
}

impl Line {
    fn play_cue(&mut self, moment: Moment, request: &[u8]) {
        let is_due = |cue: &mut Cue| cue.moment == moment && (cue.is_request)(request);
        if let Some(cue) = self.cues.pop_front_if(is_due) {
            (cue.happening)(&mut self.simulator, self.now);
        }
    }
}

#[derive(Clone)]
pub struct Rig {
    line: Rc<RefCell<Line>>,
    pub monitor: Monitor,
}

impl Rig {
    /// A ThingMagic has a region saved, as one that is in use would.
    pub fn new(mut config: Config, tags: Vec<Tag>) -> Self {
        if is_thingmagic(config.model) {
            config.region = Some(NORTH_AMERICA);
        }
        Self::from_the_factory(config, tags)
    }

    pub fn from_the_factory(config: Config, tags: Vec<Tag>) -> Self {
        let line = Line {
            simulator: Simulator::new(config, tags),
            now: Duration::ZERO,
            baud: 0,
            unplugged: false,
            cues: VecDeque::new(),
            sent: 0,
            planned: None,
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
        let port = Box::new(self.clone());
        block_on(link::connect(port, hints, self.monitor.clone()))
    }

    pub fn connect(&self) -> Box<dyn Reader> {
        self.try_connect(&Hints::default()).unwrap()
    }

    /// The next write tears, and its tag leaves the field.
    pub fn leave_during_next_write(&self) {
        self.before_next(is_write, |simulator, _| {
            let mut mishaps = Mishaps::default();
            mishaps.tag_leaves = 1.0;
            mishaps.torn_word = 1.0;
            simulator.set_mishaps(mishaps);
        });
    }

    /// Has something happen just before the next such request. Each cue waits for those given
    /// earlier.
    pub fn before_next(
        &self,
        is_request: impl FnMut(&[u8]) -> bool + 'static,
        happening: impl FnOnce(&mut Simulator, Duration) + 'static,
    ) {
        self.cue(
            Moment::BeforeRequest,
            Box::new(is_request),
            Box::new(happening),
        );
    }

    /// Like `before_next`, once the reader has acted on the request.
    pub fn after_next(
        &self,
        is_request: impl FnMut(&[u8]) -> bool + 'static,
        happening: impl FnOnce(&mut Simulator, Duration) + 'static,
    ) {
        self.cue(
            Moment::AfterRequest,
            Box::new(is_request),
            Box::new(happening),
        );
    }

    fn cue(&self, moment: Moment, is_request: RequestTest, happening: Happening) {
        self.line.borrow_mut().cues.push_back(Cue {
            moment,
            is_request,
            happening,
        });
    }

    /// Has the user act while the reader works on the request that is this many from now.
    pub fn after_requests(&self, count: usize, act: impl FnOnce() + 'static) {
        let line = &mut *self.line.borrow_mut();
        line.planned = Some((line.sent + count, Box::new(act)));
    }

    pub fn count_requests(&self, opcode: u8) -> usize {
        self.opcodes()
            .iter()
            .filter(|&&sent| sent == opcode)
            .count()
    }

    pub fn set_mishaps(&self, change: impl FnOnce(&mut Mishaps)) {
        let mut mishaps = Mishaps::default();
        change(&mut mishaps);
        self.sim().set_mishaps(mishaps);
    }

    /// The opcode of each request that the reader has taken.
    pub fn opcodes(&self) -> Vec<u8> {
        let opcode = |request: &[u8]| match request[0] {
            0xAA | 0xBB => request[2],
            0xA0 => request[3],
            0xA5 | 0xC8 => request[4],
            _ => request[2],
        };
        self.sim().requests().map(opcode).collect()
    }
}

/// The opcodes of one command in the manuals of the M100, the R600, the Chainway, the UHFReader and
/// the Mercury.
fn has_opcode(request: &[u8], [m100, r600, chainway, uhfreader, mercury]: [u8; 5]) -> bool {
    match *request {
        [0xAA | 0xBB, _, opcode, ..] => opcode == m100,
        [0xA0, _, _, opcode, ..] => opcode == r600,
        [0xA5 | 0xC8, _, _, _, opcode, ..] => opcode == chainway,
        [0xFF, _, opcode, ..] => opcode == mercury,
        [_, _, opcode, ..] => opcode == uhfreader,
        _ => false,
    }
}

pub fn is_write(request: &[u8]) -> bool {
    has_opcode(request, [0x49, 0x82, 0x86, 0x03, 0x24])
}

pub fn is_lock(request: &[u8]) -> bool {
    has_opcode(request, [0x82, 0x83, 0x88, 0x06, 0x25])
}

pub fn is_kill(request: &[u8]) -> bool {
    has_opcode(request, [0x65, 0x84, 0x8A, 0x05, 0x26])
}

pub fn is_read(request: &[u8]) -> bool {
    has_opcode(request, [0x39, 0x81, 0x84, 0x02, 0x28])
}

/// Whatever request is this many from now.
pub fn nth_request(mut count: usize) -> impl FnMut(&[u8]) -> bool {
    move |_| {
        count -= 1;
        count == 0
    }
}

#[async_trait(?Send)]
impl Port for Rig {
    fn now(&self) -> Duration {
        self.line.borrow().now
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        // A reader that streams unheard would keep the clock running for ever.
        let idle_at = self.now() + Duration::from_secs(60);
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
                let due = line.simulator.next_due().unwrap_or(deadline);
                due.clamp(line.now, deadline)
            };
            if deadline == FOREVER && next > idle_at {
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
        line.play_cue(Moment::BeforeRequest, bytes);
        line.simulator.receive(line.now, line.baud, bytes);
        line.sent += 1;
        line.play_cue(Moment::AfterRequest, bytes);
        if let Some((_, act)) = line.planned.take_if(|(count, _)| *count == line.sent) {
            act();
        }
        Ok(())
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        let line = &mut *self.line.borrow_mut();
        line.now += OPEN_TIME;
        // What was sent while the port was closed is lost.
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

impl Seen {
    pub fn take(&mut self, event: Event) {
        match event {
            Event::Tag(read) => self.reads.push(read),
            other => self.others.push(other),
        }
    }
}

pub fn inventory(reader: &mut dyn Reader, options: &InventoryOptions, seconds: u64) -> Seen {
    let mut seen = Seen::default();
    let mut sink = |event| seen.take(event);
    let wanted = |elapsed| elapsed < Duration::from_secs(seconds);
    let running = run_while(reader, options, Run::UntilStopped, wanted, &mut sink);
    seen.error = block_on(running).err();
    seen
}

pub fn options(change: impl FnOnce(&mut InventoryOptions)) -> InventoryOptions {
    let mut options = InventoryOptions::default();
    change(&mut options);
    options
}

/// An inventory that ends without its host. A Mercury's stream does not.
pub fn self_ending(model: Model) -> InventoryOptions {
    let mode = if is_mercury(model) {
        Mode::Buffered
    } else {
        Mode::Live
    };
    options(|options| options.mode = mode)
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

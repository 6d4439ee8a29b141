//! Finds out which reader is on a port, and at what rate, with stop commands and queries alone.

mod probing;

use std::time::Duration;

use self::probing::{Evidence, probe};
use crate::{
    families::DRIVERS,
    kit::{Attach, DWELL, RESTART_DWELL, two_passes},
    reader::{Reader, ReaderError},
    transport::{Counters, Link, Monitor, Port, PortError, baud_rates},
};

/// Most readers are at the first rate, so it is given longer.
const FIRST_DWELL: Duration = Duration::from_millis(1000);
/// What was on a port last time gets only a moment, since it may be another reader now.
const LIKELY_DWELL: Duration = Duration::from_millis(150);
/// About what the probes of one cycle take together. On a slow line that prolongs each stage.
const CYCLE_BYTES: usize = 300;
/// How long a reader that has been heard may take over its first answer.
const GREETING: Duration = Duration::from_millis(1500);

/// What the user has set by hand. `None` leaves it to detection.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hints {
    /// One of [`names`](crate::families::names), to try that family alone.
    pub family: Option<&'static str>,
    /// The only baud rate to try.
    pub baud: Option<u32>,
    /// The bus address, for families that have one.
    pub address: Option<u8>,
}

/// Why no reader was connected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    /// The port itself failed.
    #[error(transparent)]
    Port(#[from] PortError),
    /// Nothing came back at any rate.
    #[error("The port opened, but there was only silence.")]
    Silence,
    /// Bytes came, but no frame of a known reader.
    #[error("The port sent {bytes} unreadable bytes, which fit none of the known readers.")]
    Unreadable {
        /// How many came.
        bytes: u64,
    },
    /// Only the requests came back.
    #[error("The port only echoed the page's own bytes.")]
    Echo,
    /// The reader speaks a known protocol, and is of a kind that the text names.
    #[error("The port has {0} on it.")]
    NotUhf(&'static str),
    /// A reader sent a frame, and then did not answer as it should.
    #[error(
        "A reader of the {family} family was heard, but it did not finish identifying \
         itself. {cause}"
    )]
    HalfHeard {
        /// The family whose frame was heard.
        family: &'static str,
        /// What went wrong afterwards.
        cause: ReaderError,
    },
}

impl ConnectError {
    /// What the user can try, in whole sentences.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Port(_) => {
                "Check the cable, close other programs that use the port, and connect again."
            }
            Self::Silence => {
                "Check that the reader has power and that this is its port. \
                 On a bare module, check that TX and RX are crossed and that its enable pin is \
                 high. Some boards need DTR and RTS low: try that under Connection options."
            }
            Self::Unreadable { .. } => {
                "This may be another kind of device, or a reader at an unusual baud rate. \
                 Choose another port, or set the rate under Connection options. \
                 A missing ground wire also garbles bytes."
            }
            Self::Echo => {
                "TX is joined to RX, or an RS-485 adapter has no reader behind it. \
                 Check the wiring, the reader's power and its address."
            }
            Self::NotUhf(_) => "Only UHF readers can be used. Choose another port.",
            Self::HalfHeard { .. } => {
                "Check the wire from the adapter's TX to the reader's RX, \
                 then power the reader off and on."
            }
        }
    }
}

/// Opens the port and returns the reader on it, with its radio stopped and its settings untouched.
pub async fn connect(
    port: Box<dyn Port>,
    hints: &Hints,
    monitor: Monitor,
) -> Result<Box<dyn Reader>, ConnectError> {
    Search::new(hints.clone()).connect(port, monitor).await
}

/// Takes the share of the search that is done, from 0 to 1, and the rate that is being tried.
type ProgressListener<'a> = &'a dyn Fn(f64, u32);

/// A way to [`connect`] that can try the likeliest reader first, and tell how far it has come.
pub struct Search<'a> {
    hints: Hints,
    likely: Option<Stage>,
    on_progress: Option<ProgressListener<'a>>,
}

/// One baud rate, tried for a while.
#[derive(Clone, Copy)]
struct Stage {
    baud: u32,
    dwell: Duration,
    /// `None` for all families.
    family: Option<&'static str>,
}

impl<'a> Search<'a> {
    /// A search that keeps to what the user has set by hand.
    pub fn new(hints: Hints) -> Self {
        Self {
            hints,
            likely: None,
            on_progress: None,
        }
    }

    /// Tries this family at this rate before all else, unless the hints rule it out.
    pub fn trying_first(mut self, family: &'static str, baud: u32) -> Self {
        let fits_family = self.hints.family.is_none_or(|only| only == family);
        let fits_rate = self.hints.baud.is_none_or(|only| only == baud);
        self.likely = (fits_family && fits_rate).then_some(Stage {
            baud,
            dwell: LIKELY_DWELL,
            family: Some(family),
        });
        self
    }

    /// At each new rate, tells the listener how much is done, from 0 to 1, and the rate.
    pub fn reporting_to(mut self, listener: &'a dyn Fn(f64, u32)) -> Self {
        self.on_progress = Some(listener);
        self
    }

    /// Like [`connect`].
    pub async fn connect(
        &self,
        port: Box<dyn Port>,
        monitor: Monitor,
    ) -> Result<Box<dyn Reader>, ConnectError> {
        let address = self.hints.address;
        let plan = self.plan();
        let mut link = Link::new(port, DRIVERS[0], monitor);
        let mut evidence = Evidence::default();
        let mut half_heard = None;
        for (position, stage) in plan.iter().enumerate() {
            self.report(&plan, position);
            // Opening the port anew would restart some boards for nothing.
            if link.baud() != stage.baud {
                link.reopen(stage.baud).await?;
            }
            let drivers = stage.drivers();
            let deadline = link.now() + stage.dwell + link.line_time(CYCLE_BYTES);
            while let Some(driver) =
                probe(&mut link, &drivers, address, deadline, &mut evidence).await?
            {
                link.set_framing(driver);
                let mut reader = driver.attach(link, address);
                match reader.greet(GREETING).await {
                    Ok(()) => return Ok(with_fresh_counters(reader)),
                    Err(ReaderError::Port(error)) => return Err(error.into()),
                    Err(ReaderError::Unsupported(kind)) => return Err(ConnectError::NotUhf(kind)),
                    Err(cause) => {
                        let family = driver.family();
                        half_heard = Some(ConnectError::HalfHeard { family, cause });
                    }
                }
                link = reader.into_link();
                if link.now() >= deadline {
                    break;
                }
            }
        }
        Err(half_heard.unwrap_or(evidence.verdict()))
    }

    fn plan(&self) -> Vec<Stage> {
        let family = self.hints.family;
        let stage = |(baud, dwell)| Stage {
            baud,
            dwell,
            family,
        };
        let mut plan = Vec::from_iter(self.likely);
        if let Some(baud) = self.hints.baud {
            plan.push(stage((baud, RESTART_DWELL + DWELL)));
        } else {
            let first = plan.len();
            plan.extend(two_passes(baud_rates()).map(stage));
            plan[first].dwell = FIRST_DWELL;
        }
        plan
    }

    fn report(&self, plan: &[Stage], position: usize) {
        let Some(listener) = self.on_progress else {
            return;
        };
        let time_of = |stages: &[Stage]| stages.iter().map(|stage| stage.dwell).sum::<Duration>();
        let done = time_of(&plan[..position]).div_duration_f64(time_of(plan));
        listener(done, plan[position].baud);
    }
}

impl Stage {
    fn drivers(&self) -> Vec<&'static dyn Attach> {
        let is_wanted =
            |driver: &&dyn Attach| self.family.is_none_or(|family| family == driver.family());
        DRIVERS.into_iter().filter(is_wanted).collect()
    }
}

/// What detection has garbled says nothing of the link.
fn with_fresh_counters(mut reader: Box<dyn Reader>) -> Box<dyn Reader> {
    let monitor = reader.link().monitor();
    monitor.count(|counters| *counters = Counters::default());
    reader
}

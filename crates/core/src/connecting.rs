//! Finds out which reader is on a port, and at what rate, with stop commands and queries alone.

use std::time::Duration;

use crate::{
    families::DRIVERS,
    kit::{Attach, DWELL, RESTART_DWELL, two_passes},
    reader::{Reader, ReaderError},
    transport::{Counters, Framer, Link, Monitor, Piece, Port, PortError, Quiet, baud_rates},
};

/// Probes go out apart, because some firmware takes a pause on the line as the start of a frame.
const PROBE_GAP: Duration = Duration::from_millis(30);
/// Most readers are at the first rate, so it is given longer.
const FIRST_DWELL: Duration = Duration::from_millis(1000);
/// A sleeping M100 loses the first probe, and the next if it is still waking.
const MIN_CYCLES: usize = 3;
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
    let wanted =
        |dialect: &&dyn Attach| hints.family.is_none_or(|family| family == dialect.family());
    let dialects: Vec<_> = DRIVERS.into_iter().filter(wanted).collect();
    let mut link = Link::new(port, DRIVERS[0], monitor);
    let mut evidence = Evidence::default();
    let mut half_heard = None;

    for (baud, dwell) in plan(hints) {
        link.reopen(baud).await?;
        let deadline = link.now() + dwell;
        while let Some(dialect) =
            probe(&mut link, &dialects, hints, deadline, &mut evidence).await?
        {
            link.set_framing(dialect);
            let mut reader = dialect.attach(link, hints.address);
            match reader.greet(GREETING).await {
                Ok(()) => {
                    // What detection has garbled says nothing of the link.
                    let monitor = reader.link().monitor();
                    monitor.count(|counters| *counters = Counters::default());
                    return Ok(reader);
                }
                Err(ReaderError::Port(error)) => return Err(error.into()),
                Err(cause) => {
                    half_heard = Some(ConnectError::HalfHeard {
                        family: dialect.family(),
                        cause,
                    })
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

/// The baud rates in the order in which they are tried, each with how long it is tried.
fn plan(hints: &Hints) -> Vec<(u32, Duration)> {
    if let Some(baud) = hints.baud {
        return vec![(baud, RESTART_DWELL + DWELL)];
    }
    let mut plan: Vec<_> = two_passes(baud_rates()).collect();
    plan[0].1 = FIRST_DWELL;
    plan
}

/// What has come back while no reader was found.
#[derive(Default)]
struct Evidence {
    bytes: u64,
    echoed_bytes: u64,
}

impl Evidence {
    fn verdict(&self) -> ConnectError {
        match self.bytes {
            0 => ConnectError::Silence,
            bytes if self.echoed_bytes >= bytes / 2 && self.echoed_bytes > 0 => ConnectError::Echo,
            bytes => ConnectError::Unreadable { bytes },
        }
    }
}

/// Listens for one dialect.
struct Listener {
    dialect: &'static dyn Attach,
    probe: Vec<u8>,
    framer: Framer,
}

impl Listener {
    /// Takes the bytes that have arrived, if any, and says whether they came from such a reader.
    fn hears_reader(&mut self, arrived: &[u8], link: &mut Link, evidence: &mut Evidence) -> bool {
        if !arrived.is_empty() {
            self.framer.push(arrived);
        } else if link.has_been(Quiet::Briefly) {
            self.framer.line_is(Quiet::Briefly);
        }
        while let Some(piece) = self.framer.next_piece() {
            let Piece::Frame(frame) = piece else { continue };
            if frame == self.probe {
                evidence.echoed_bytes += frame.len() as u64;
                link.expect_echoes();
            } else if self.dialect.betrays_reader(frame) {
                return true;
            }
        }
        false
    }
}

/// Sends each dialect's probe in turn and listens in all of them at once.
async fn probe(
    link: &mut Link,
    dialects: &[&'static dyn Attach],
    hints: &Hints,
    deadline: Duration,
    evidence: &mut Evidence,
) -> Result<Option<&'static dyn Attach>, PortError> {
    let listen_for = |&dialect: &&'static dyn Attach| Listener {
        dialect,
        probe: dialect.probe(hints.address),
        framer: Framer::new(dialect),
    };
    let mut listeners: Vec<_> = dialects.iter().map(listen_for).collect();
    let least_turns = MIN_CYCLES * listeners.len();
    for (turn, speaker) in (0..listeners.len()).cycle().enumerate() {
        if link.now() >= deadline && turn >= least_turns {
            break;
        }
        link.send(&listeners[speaker].probe).await?;
        let next_probe = link.now() + PROBE_GAP;
        while link.now() < next_probe {
            let arrived = link.receive_raw(next_probe).await?;
            evidence.bytes += arrived.len() as u64;
            for listener in &mut listeners {
                if listener.hears_reader(&arrived, link, evidence) {
                    return Ok(Some(listener.dialect));
                }
            }
        }
    }
    Ok(None)
}

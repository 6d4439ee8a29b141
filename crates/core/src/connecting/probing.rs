//! Sending each family's probe at one baud rate, and listening for all of them at once.

use std::time::Duration;

use super::ConnectError;
use crate::{
    kit::Attach,
    transport::{Framer, Link, Piece, PortError, Quiet},
};

/// The silence after each probe. Some firmware drops half a request only after such a pause, and
/// takes another family's probe for half a request.
const PROBE_GAP: Duration = Duration::from_millis(30);
/// The first probe may only wake a reader, or reach one that holds half a request.
const MIN_CYCLES: usize = 2;

/// What has come back while no reader was found.
#[derive(Default)]
pub(super) struct Evidence {
    bytes: u64,
    echoed_bytes: u64,
}

impl Evidence {
    pub fn verdict(&self) -> ConnectError {
        match self.bytes {
            0 => ConnectError::Silence,
            bytes if self.echoed_bytes >= bytes / 2 && self.echoed_bytes > 0 => ConnectError::Echo,
            bytes => ConnectError::Unreadable { bytes },
        }
    }
}

/// Listens for one dialect.
struct Listener {
    driver: &'static dyn Attach,
    last_sent: Vec<u8>,
    framer: Framer,
}

impl Listener {
    /// Returns when the bytes will have left the port.
    async fn speak(&mut self, link: &mut Link, probe: Vec<u8>) -> Result<Duration, PortError> {
        link.send(&probe).await?;
        self.last_sent = probe;
        Ok(link.now() + link.line_time(self.last_sent.len()))
    }

    /// Takes the bytes that have arrived, if any, and says whether they came from such a reader.
    fn hears_reader(&mut self, arrived: &[u8], link: &mut Link, evidence: &mut Evidence) -> bool {
        if !arrived.is_empty() {
            self.framer.push(arrived);
        } else if link.has_been(Quiet::Briefly) {
            self.framer.line_is(Quiet::Briefly);
        }
        while let Some(piece) = self.framer.next_piece() {
            let Piece::Frame(frame) = piece else { continue };
            if self.last_sent.ends_with(frame) {
                evidence.echoed_bytes += self.last_sent.len() as u64;
                link.expect_echoes();
            } else if self.driver.betrays_reader(frame) {
                return true;
            }
        }
        false
    }
}

/// Returns the driver for the first reader that is heard, or nothing once the deadline has passed.
pub(super) async fn probe(
    link: &mut Link,
    drivers: &[&'static dyn Attach],
    address: Option<u8>,
    deadline: Duration,
    evidence: &mut Evidence,
) -> Result<Option<&'static dyn Attach>, PortError> {
    let listen_for = |&driver: &&'static dyn Attach| Listener {
        driver,
        last_sent: Vec::new(),
        framer: Framer::new(driver),
    };
    let mut listeners: Vec<_> = drivers.iter().map(listen_for).collect();
    for (turn, speaker) in (0..listeners.len()).cycle().enumerate() {
        let cycle = turn / listeners.len();
        if link.now() >= deadline && cycle >= MIN_CYCLES {
            break;
        }
        let speaker = &mut listeners[speaker];
        let probe = speaker.driver.probe_in_cycle(cycle, address);
        let next_probe = speaker.speak(link, probe).await? + PROBE_GAP;
        while link.now() < next_probe {
            let arrived = link.receive_raw(next_probe).await?;
            evidence.bytes += arrived.len() as u64;
            for listener in &mut listeners {
                if listener.hears_reader(&arrived, link, evidence) {
                    return Ok(Some(listener.driver));
                }
            }
        }
    }
    Ok(None)
}

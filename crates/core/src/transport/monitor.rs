//! Counters and recent traffic, shared between a link and whoever shows them.

use std::{cell::RefCell, collections::VecDeque, rc::Rc, time::Duration};

/// What has crossed a connection, and what has gone wrong on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Bytes written to the port.
    pub bytes_sent: u64,
    /// Bytes read from the port.
    pub bytes_received: u64,
    /// Intact frames received.
    pub frames: u64,
    /// Received bytes that belonged to no intact frame.
    pub skipped_bytes: u64,
    /// Runs that began like a frame and were cut short or failed their checksum.
    pub damaged_frames: u64,
    /// Intact frames whose contents made no sense, such as a tag record that disagrees with its PC.
    pub not_understood: u64,
    /// Overrun, break, framing and parity errors from the port.
    pub line_errors: u64,
    /// Requests that got no reply in time.
    pub timeouts: u64,
}

/// Which way bytes went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the host to the reader.
    Sent,
    /// From the reader to the host.
    Received,
}

/// Bytes as they crossed the port, at a time on the port's clock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// When they crossed.
    pub at: Duration,
    /// Which way they went.
    pub direction: Direction,
    /// The bytes, which need not be whole frames.
    pub bytes: Vec<u8>,
}

/// A handle: clones see the same link.
#[derive(Clone, Default)]
pub struct Monitor(Rc<RefCell<Log>>);

#[derive(Default)]
struct Log {
    counters: Counters,
    chunks: VecDeque<Chunk>,
    size: usize,
    forgotten: u64,
}

impl Monitor {
    /// The most memory that traffic takes. Beyond it the oldest is forgotten.
    pub(crate) const TRAFFIC_LIMIT: usize = 4 << 20;

    /// The counts so far.
    pub fn counters(&self) -> Counters {
        self.0.borrow().counters
    }

    /// The chunks numbered `from` and up that are still kept, and the number of the next one.
    pub fn traffic(&self, from: u64) -> (Vec<Chunk>, u64) {
        let log = self.0.borrow();
        let skipped = from.saturating_sub(log.forgotten) as usize;
        let chunks = log.chunks.iter().skip(skipped).cloned().collect();
        let next = log.forgotten + log.chunks.len() as u64;
        (chunks, next)
    }

    /// When the latest bytes crossed, on the port's clock.
    pub(crate) fn latest(&self) -> Duration {
        self.0
            .borrow()
            .chunks
            .back()
            .map_or(Duration::ZERO, |chunk| chunk.at)
    }

    pub(crate) fn count(&self, change: impl FnOnce(&mut Counters)) {
        change(&mut self.0.borrow_mut().counters);
    }

    pub(crate) fn record(&self, at: Duration, direction: Direction, bytes: &[u8]) {
        let log = &mut *self.0.borrow_mut();
        match direction {
            Direction::Sent => log.counters.bytes_sent += bytes.len() as u64,
            Direction::Received => log.counters.bytes_received += bytes.len() as u64,
        }
        log.chunks.push_back(Chunk {
            at,
            direction,
            bytes: bytes.to_vec(),
        });
        log.size += size_of::<Chunk>() + bytes.len();
        while log.size > Self::TRAFFIC_LIMIT
            && let Some(oldest) = log.chunks.pop_front()
        {
            log.size -= size_of::<Chunk>() + oldest.bytes.len();
            log.forgotten += 1;
        }
    }
}

//! A port with its framer and its counters.

use std::{
    sync::atomic::{AtomicU32, Ordering},
    time::Duration,
};

use super::{
    framer::{Framer, Framing, Piece, Quiet, SkipReason},
    monitor::{Direction, Monitor},
    port::{Port, PortError},
};

/// A port that carries one dialect: it frames what arrives, counts it and logs it.
pub struct Link {
    /// Tells this connection from earlier ones, which may have led to other readers.
    pub(crate) number: u32,
    port: Box<dyn Port>,
    baud: u32,
    framer: Framer,
    monitor: Monitor,
    arrived: Vec<u8>,
    last_arrival: Duration,
    /// Some RS-485 adapters return every request before its reply.
    echoes: bool,
    awaited_echo: Vec<u8>,
}

impl Link {
    pub(crate) fn new(port: Box<dyn Port>, framing: &dyn Framing, monitor: Monitor) -> Self {
        static LINKS_MADE: AtomicU32 = AtomicU32::new(0);
        Self {
            number: LINKS_MADE.fetch_add(1, Ordering::Relaxed),
            last_arrival: port.now(),
            port,
            baud: 0,
            framer: Framer::new(framing),
            monitor,
            arrived: Vec::new(),
            echoes: false,
            awaited_echo: Vec::new(),
        }
    }

    /// The time on the port's clock.
    pub fn now(&self) -> Duration {
        self.port.now()
    }

    /// The rate at which the port is open.
    pub fn baud(&self) -> u32 {
        self.baud
    }

    /// The counters and the log of this connection.
    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    pub(crate) async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.port.reopen(baud).await?;
        self.baud = baud;
        self.framer.clear();
        Ok(())
    }

    /// Cuts what arrives from now on by these rules.
    pub(crate) fn set_framing(&mut self, framing: &dyn Framing) {
        self.framer = Framer::new(framing);
    }

    /// Has each request's echo dropped from now on.
    pub(crate) fn expect_echoes(&mut self) {
        self.echoes = true;
    }

    /// Whatever arrives next, past the framer. It is empty if the deadline came first.
    pub(crate) async fn receive_raw(&mut self, deadline: Duration) -> Result<Vec<u8>, PortError> {
        self.receive(deadline).await?;
        Ok(self.arrived.clone())
    }

    pub(crate) fn has_been(&self, quiet: Quiet) -> bool {
        self.now() >= self.time_of(quiet)
    }

    /// When the line will have been quiet for that long, if nothing more arrives.
    fn time_of(&self, quiet: Quiet) -> Duration {
        self.last_arrival + quiet.duration()
    }

    pub(crate) async fn send(&mut self, frame: &[u8]) -> Result<(), PortError> {
        self.monitor.record(self.now(), Direction::Sent, frame);
        if self.echoes {
            self.awaited_echo = frame.to_vec();
        }
        self.port.write(frame).await
    }

    /// Hands each frame that has arrived to `take`, until it returns something.
    pub(crate) fn find_frame<T>(&mut self, mut take: impl FnMut(&[u8]) -> Option<T>) -> Option<T> {
        while let Some(piece) = self.framer.next_piece() {
            match piece {
                Piece::Frame(frame) if frame == self.awaited_echo => self.awaited_echo.clear(),
                Piece::Frame(frame) => {
                    self.monitor.count(|counters| counters.frames += 1);
                    if let Some(found) = take(frame) {
                        return Some(found);
                    }
                }
                Piece::Skipped(bytes, reason) => self.monitor.count(|counters| {
                    counters.skipped_bytes += bytes.len() as u64;
                    counters.damaged_frames += u64::from(reason != SkipReason::Noise);
                }),
            }
        }
        None
    }

    /// Waits until there may be more frames. Returns false once the deadline has passed instead.
    /// Dropping the future loses nothing.
    pub(crate) async fn wait(&mut self, deadline: Duration) -> Result<bool, PortError> {
        // The framer may be holding bytes back until the line has been quiet for a while.
        let awaited_quiet = self
            .framer
            .next_quiet()
            .filter(|&quiet| self.time_of(quiet) <= deadline);
        let wake_at = awaited_quiet.map_or(deadline, |quiet| self.time_of(quiet));
        if self.receive(wake_at).await? {
            self.framer.push(&self.arrived);
            return Ok(true);
        }
        if let Some(quiet) = awaited_quiet
            && self.has_been(quiet)
        {
            self.framer.line_is(quiet);
            return Ok(true);
        }
        Ok(self.now() < deadline)
    }

    /// Fills `self.arrived`, and says whether anything came.
    async fn receive(&mut self, deadline: Duration) -> Result<bool, PortError> {
        self.arrived.clear();
        match self.port.read(&mut self.arrived, deadline).await {
            Err(PortError::Line(_)) => self.monitor.count(|counters| counters.line_errors += 1),
            other => other?,
        }
        if self.arrived.is_empty() {
            return Ok(false);
        }
        self.last_arrival = self.now();
        self.monitor
            .record(self.last_arrival, Direction::Received, &self.arrived);
        Ok(true)
    }

    /// Like `find_frame`, but waits for frames until the deadline.
    pub(crate) async fn await_frame<T>(
        &mut self,
        deadline: Duration,
        mut take: impl FnMut(&[u8]) -> Option<T>,
    ) -> Result<Option<T>, PortError> {
        let mut time_left = true;
        loop {
            let found = self.find_frame(&mut take);
            if found.is_some() || !time_left {
                return Ok(found);
            }
            // A reader that never stops sending must not keep the deadline from passing.
            time_left = self.wait(deadline).await? && self.now() < deadline;
        }
    }

    /// How long the line needs for this many bytes.
    pub(crate) fn line_time(&self, bytes: usize) -> Duration {
        /// A start bit, eight data bits and a stop bit.
        const BITS_PER_BYTE: u64 = 10;
        let bits = bytes as u64 * BITS_PER_BYTE;
        Duration::from_micros(bits * 1_000_000 / u64::from(self.baud.max(1)))
    }
}

//! Cuts recorded traffic into lines, as the link cut it when it arrived.

use std::time::Duration;

use super::explain::Anatomy;
use crate::{
    families::Dialect,
    gen2::Bank,
    transport::{Chunk, Direction, Framer, Piece, Quiet, SkipReason},
};

/// Other families' probes are no frames of this one. Anything longer may be a mistyped request
/// that holds a password.
const LONGEST_PROBE: usize = 8;

/// A frame, or a run of bytes that was skipped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// When it crossed the port.
    pub at: Duration,
    /// Who sent it.
    pub direction: Direction,
    /// Its bytes, passwords included.
    pub bytes: Vec<u8>,
    /// Why it was skipped. `None` for a frame.
    pub skipped: Option<SkipReason>,
    /// The adapter's copy of a request.
    pub(super) echo: bool,
    /// Another program has logged it, so what was sent is no probe of this one's.
    pub(super) is_foreign: bool,
    /// It may carry words of the Reserved bank, which are passwords.
    pub(super) reserved: bool,
    /// Its tag records may carry such words.
    pub(super) records_hold_passwords: bool,
}

impl Line {
    /// Whether it is an intact frame from the reader.
    pub(super) fn is_reply(&self) -> bool {
        self.direction == Direction::Received && self.skipped.is_none() && !self.echo
    }
}

/// Cuts the traffic in both directions into [`Line`]s.
pub struct Transcript {
    dialect: &'static dyn Dialect,
    received: Framer,
    last_arrival: Duration,
    last_request: Vec<u8>,
    /// Whether the latest request that names a bank named the Reserved one. So until one is seen.
    in_reserved: bool,
    /// Whether the very latest request held or asked for a password.
    guarded: bool,
    /// Whether the reply to such a request may still come, or lie unfinished in the framer. That
    /// lasts until a later request is answered, because replies keep their order.
    password_on_its_way: bool,
    /// Whether the latest inventory may have read passwords along.
    records_hold_passwords: bool,
}

impl Transcript {
    /// A transcript that has seen no traffic yet.
    pub fn new(dialect: &'static dyn Dialect) -> Self {
        Self {
            dialect,
            received: Framer::new(dialect),
            last_arrival: Duration::ZERO,
            last_request: Vec::new(),
            in_reserved: true,
            guarded: false,
            password_on_its_way: false,
            records_hold_passwords: false,
        }
    }

    /// Takes the next chunk of traffic, and adds the lines that it completes.
    pub fn push(&mut self, chunk: &Chunk, lines: &mut impl Extend<Line>) {
        self.wait_until(chunk.at, lines);
        if chunk.direction == Direction::Received {
            self.received.push(&chunk.bytes);
            self.last_arrival = chunk.at;
            return self.drain(lines);
        }
        for (bytes, skipped) in cut(self.dialect, &chunk.bytes) {
            lines.extend([self.line(chunk.at, Direction::Sent, bytes, skipped)]);
        }
    }

    /// Tells it that nothing more has arrived by this time.
    pub fn wait_until(&mut self, now: Duration, lines: &mut impl Extend<Line>) {
        for quiet in [Quiet::Briefly, Quiet::Long] {
            if now.saturating_sub(self.last_arrival) >= quiet.duration() {
                self.received.line_is(quiet);
                self.drain(lines);
            }
        }
    }

    fn is_echo(&self, received: &[u8]) -> bool {
        // A reply can equal its request, as the R600's one-byte ones do.
        let could_be_a_reply = || {
            let is_request = self.dialect.sender(received) == Some(Direction::Sent);
            !is_request && Anatomy::of(self.dialect, received, Direction::Received).fits
        };
        received == self.last_request && (self.guarded || !could_be_a_reply())
    }

    fn drain(&mut self, lines: &mut impl Extend<Line>) {
        while let Some((bytes, skipped)) = self.received.next_piece().map(owned) {
            lines.extend([self.line(self.last_arrival, Direction::Received, bytes, skipped)]);
        }
    }

    pub(super) fn line(
        &mut self,
        at: Duration,
        direction: Direction,
        bytes: Vec<u8>,
        skipped: Option<SkipReason>,
    ) -> Line {
        if direction == Direction::Sent && skipped.is_none() {
            let anatomy = Anatomy::of(self.dialect, &bytes, direction);
            let bank = anatomy.value("Bank", &bytes);
            let names_reserved = bank == Some(Bank::Reserved as u32);
            if bank.is_some() {
                self.in_reserved = names_reserved;
            } else if !anatomy.fits {
                // The request could have named any bank.
                self.in_reserved = true;
            }
            if let Some(reads_passwords) = self.dialect.reads_passwords_along(&bytes) {
                self.records_hold_passwords = reads_passwords;
            }
            self.guarded = names_reserved || anatomy.fields.iter().any(|field| field.secret);
            self.password_on_its_way |= self.guarded;
            self.last_request.clone_from(&bytes);
        }
        let echo = direction == Direction::Received && self.is_echo(&bytes);
        let is_reply = direction == Direction::Received && skipped.is_none() && !echo;
        if is_reply && !self.guarded {
            self.password_on_its_way = false;
        }
        let reserved = match (skipped, direction) {
            (None, _) => self.in_reserved,
            (Some(_), Direction::Sent) => {
                let is_flush = bytes.iter().all(|&byte| byte == 0);
                bytes.len() > LONGEST_PROBE && !is_flush
            }
            (Some(_), Direction::Received) => {
                self.password_on_its_way || self.records_hold_passwords
            }
        };
        Line {
            at,
            direction,
            bytes,
            skipped,
            echo,
            is_foreign: false,
            reserved,
            records_hold_passwords: self.records_hold_passwords,
        }
    }
}

pub(super) fn owned(piece: Piece) -> (Vec<u8>, Option<SkipReason>) {
    match piece {
        Piece::Frame(frame) => (frame.to_vec(), None),
        Piece::Skipped(bytes, reason) => (bytes.to_vec(), Some(reason)),
    }
}

/// The frames and skipped runs in bytes after which nothing follows.
pub(super) fn cut(dialect: &dyn Dialect, bytes: &[u8]) -> Vec<(Vec<u8>, Option<SkipReason>)> {
    let mut framer = Framer::new(dialect);
    framer.push(bytes);
    framer.line_is(Quiet::Long);
    let mut pieces: Vec<_> = std::iter::from_fn(|| framer.next_piece().map(owned)).collect();
    if !framer.pending().is_empty() {
        pieces.push((framer.pending().to_vec(), Some(SkipReason::CutShort)));
    }
    pieces
}

//! Cuts a byte stream into frames, for any dialect.
//!
//! No dialect escapes its header byte, so two candidate frames can overlap. The rules below choose
//! between them from the bytes alone, and wait when the bytes so far cannot decide. Any chunking
//! therefore gives the same frames.
//!
//! A dialect need not have a header. Every byte may then start a frame, so a whole frame always has
//! unfinished rivals inside it. Such a dialect must have a CRC, which is trusted without hearing
//! them.

use std::time::Duration;

/// How much a candidate's inner structure vouches for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// It carries tag data, and its inner lengths agree with the outer one. A frame-like run inside
    /// it is data.
    Record,
    /// Anything else. A frame inside it shows that its header was false.
    Plain,
}

/// What a dialect makes of the bytes at one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// No frame starts here.
    NoHeader,
    /// A frame may start here, and its end has yet to arrive.
    Partial(Shape),
    /// A frame of this length starts here, and its checksum holds.
    Whole(Shape, usize),
    /// The same, unless the bytes that are yet to come make it a longer frame.
    WholeUnlessLonger(usize),
    /// The checksum or the end marker is wrong. `end_agrees` is `None` in a dialect without one.
    Damaged {
        shape: Shape,
        len: usize,
        end_agrees: Option<bool>,
    },
}

/// What guards a dialect's frames.
#[derive(Clone, Copy)]
pub enum Checksum {
    /// A sum of one byte, which noise passes once in 256 times.
    Byte,
    /// Two bytes at the frame's end, which this works out from all the bytes before them.
    Crc(fn(&[u8]) -> [u8; 2]),
}

/// A dialect's frame rules.
#[derive(Clone, Copy)]
pub struct Scanner {
    /// The bytes that can open a frame. `None` where any byte can.
    pub(crate) headers: Option<[u8; 2]>,
    /// Where a frame holds its sender's address, if that is needed to tell true frames from those
    /// that pass a weak checksum by chance.
    pub(crate) address_at: Option<usize>,
    /// Judges the start of some bytes, of which there is at least one.
    pub(crate) scan: fn(&[u8]) -> Scan,
    pub(crate) checksum: Checksum,
}

/// The part of a dialect that the framer needs. It cannot be named outside the crate.
pub trait Framing: Sync {
    /// Its frame rules.
    fn scanner(&self) -> Scanner;
}

/// How long the line has been silent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quiet {
    /// Bytes are still arriving.
    No,
    /// Longer than a USB adapter holds bytes back.
    Briefly,
    /// So long that an unfinished tag record will not be finished.
    Long,
}

impl Quiet {
    pub(crate) fn duration(self) -> Duration {
        match self {
            Self::No => Duration::ZERO,
            Self::Briefly => Duration::from_millis(40),
            Self::Long => Duration::from_millis(280),
        }
    }
}

/// Why bytes were not taken as a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkipReason {
    /// They do not start like one.
    Noise,
    /// They have a frame's length, and the checksum is wrong.
    BadChecksum,
    /// They have a frame's length, and the end marker is wrong.
    BadEnd,
    /// Another frame began before this one had ended.
    CutShort,
}

/// The next stretch of the byte stream. Every byte is in exactly one.
#[derive(Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    /// A whole frame, with its header and checksum.
    Frame(&'a [u8]),
    /// Bytes that are no frame.
    Skipped(&'a [u8], SkipReason),
}

/// What is done with the bytes at the front, and with how many.
enum Verdict {
    Take(usize),
    Skip(usize, SkipReason),
    Wait,
}

/// Moves on by one byte, because the true frame starts inside this candidate.
const CUT_SHORT: Verdict = Verdict::Skip(1, SkipReason::CutShort);

/// How the frames that start inside a candidate relate to its end, from least to most telling.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Overlap {
    /// There is no such frame.
    None,
    /// One may have started, and has yet to arrive whole.
    Undecided,
    /// One runs on past the candidate's end.
    Crosses,
    /// One ends with the candidate, or lies inside one that carries no tag data.
    SameEnd,
}

/// Whether a candidate that starts this far inside a plain frame with a CRC shows that frame to be
/// false. A record does. So does any frame that starts before the data, as one behind a stray byte.
fn outweighs_a_crc((start, scan): (usize, Scan)) -> bool {
    const BYTES_BEFORE_DATA: usize = 3;
    match scan {
        Scan::Whole(Shape::Record, _) => true,
        Scan::Whole(Shape::Plain, _) => start < BYTES_BEFORE_DATA,
        _ => false,
    }
}

/// Push bytes, then take pieces until there are none. When the line falls silent, say so and take
/// pieces again.
pub struct Framer {
    scanner: Scanner,
    buffer: Vec<u8>,
    taken: usize,
    quiet: Quiet,
}

impl Framer {
    /// A framer for a dialect, such as one of [`dialects`](crate::families::dialects).
    pub fn new(dialect: &(impl Framing + ?Sized)) -> Self {
        Self {
            scanner: dialect.scanner(),
            buffer: Vec::new(),
            taken: 0,
            quiet: Quiet::No,
        }
    }

    /// Adds bytes that have arrived.
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.taken);
        self.taken = 0;
        self.buffer.extend_from_slice(bytes);
        self.quiet = Quiet::No;
    }

    /// Says how long the line has been silent, which can decide that a frame will not be finished.
    pub fn line_is(&mut self, quiet: Quiet) {
        self.quiet = quiet;
    }

    /// The bytes that are neither taken nor skipped yet.
    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.taken..]
    }

    pub(crate) fn clear(&mut self) {
        self.taken = self.buffer.len();
    }

    /// The next degree of silence that could release something.
    pub(crate) fn next_quiet(&self) -> Option<Quiet> {
        match self.quiet {
            _ if self.pending().is_empty() => None,
            Quiet::No => Some(Quiet::Briefly),
            Quiet::Briefly => Some(Quiet::Long),
            Quiet::Long => None,
        }
    }

    /// The next frame or skipped run. `None` until more bytes, or more silence, decide it.
    #[inline]
    pub fn next_piece(&mut self) -> Option<Piece<'_>> {
        let bytes = &self.buffer[self.taken..];
        if bytes.is_empty() {
            return None;
        }
        let (len, piece) = match self.judge(bytes) {
            Verdict::Wait => return None,
            Verdict::Take(len) => (len, Piece::Frame(&bytes[..len])),
            Verdict::Skip(len, reason) => {
                // What cannot start a frame goes with it.
                let len = len + self.leading_noise(&bytes[len..]);
                (len, Piece::Skipped(&bytes[..len], reason))
            }
        };
        self.taken += len;
        Some(piece)
    }

    /// How many of the first bytes cannot start a frame.
    fn leading_noise(&self, bytes: &[u8]) -> usize {
        let is_noise = |&start: &usize| match self.scanner.headers {
            Some(_) => !self.may_open(bytes[start]),
            None => (self.scanner.scan)(&bytes[start..]) == Scan::NoHeader,
        };
        (0..bytes.len()).take_while(is_noise).count()
    }

    fn judge(&self, bytes: &[u8]) -> Verdict {
        match (self.scanner.scan)(bytes) {
            Scan::NoHeader => Verdict::Skip(1, SkipReason::Noise),
            Scan::Partial(shape) => self.judge_partial(bytes, shape),
            Scan::Whole(shape, len) => self.judge_whole(bytes, shape, len),
            Scan::WholeUnlessLonger(_) if self.quiet == Quiet::No => Verdict::Wait,
            Scan::WholeUnlessLonger(len) => Verdict::Take(len),
            Scan::Damaged {
                end_agrees: Some(false),
                ..
            } => Verdict::Skip(1, SkipReason::BadEnd),
            Scan::Damaged {
                shape: Shape::Plain,
                ..
            } => Verdict::Skip(1, SkipReason::BadChecksum),
            Scan::Damaged {
                len, end_agrees, ..
            } => self.judge_damaged_record(bytes, len, end_agrees.is_some()),
        }
    }

    /// A false header with a long length must not hold back the good frames behind it.
    fn judge_partial(&self, bytes: &[u8], shape: Shape) -> Verdict {
        if shape == Shape::Record && self.quiet < Quiet::Long {
            return Verdict::Wait;
        }
        // Under a CRC most inner frames lose to the whole one, so it is given time to arrive.
        let has_crc = matches!(self.scanner.checksum, Checksum::Crc(_));
        let is_patient = has_crc && self.quiet == Quiet::No;
        let outweighs = |(start, scan)| match scan {
            _ if is_patient => outweighs_a_crc((start, scan)),
            _ => matches!(scan, Scan::Whole(..)),
        };
        if self.inner(bytes, bytes.len()).any(outweighs) {
            CUT_SHORT
        } else {
            Verdict::Wait
        }
    }

    /// An 8-bit checksum passes by chance once in 256 times, so a rival frame gets a hearing.
    #[inline]
    fn judge_whole(&self, bytes: &[u8], shape: Shape, len: usize) -> Verdict {
        if let Checksum::Crc(_) = self.scanner.checksum {
            return self.judge_whole_by_crc(bytes, shape, len);
        }
        let overlap = match self.overlap(bytes, shape, len) {
            Overlap::None => return Verdict::Take(len),
            Overlap::SameEnd => return CUT_SHORT,
            overlap => overlap,
        };
        // A record that the next frame follows directly was not cut short.
        match (shape, self.scan_at(bytes, len)) {
            (Shape::Record, Scan::Whole(..)) => Verdict::Take(len),
            (Shape::Record, Scan::Partial(_)) if self.quiet == Quiet::No => Verdict::Wait,
            _ if overlap == Overlap::Undecided => Verdict::Wait,
            _ => CUT_SHORT,
        }
    }

    /// A CRC passes by chance so seldom that few frames inside this one get a hearing.
    #[inline]
    fn judge_whole_by_crc(&self, bytes: &[u8], shape: Shape, len: usize) -> Verdict {
        if shape == Shape::Plain && self.inner(&bytes[..len], len).any(outweighs_a_crc) {
            return CUT_SHORT;
        }
        // A record that has lost its last byte is made whole by the next one's first, once in 256
        // times. Records mostly start alike, so only then is that one waited for.
        if shape == Shape::Record && bytes[len - 1] == bytes[0] {
            match self.scan_at(bytes, len - 1) {
                Scan::Whole(Shape::Record, _) => return CUT_SHORT,
                Scan::Partial(_) if self.quiet == Quiet::No => return Verdict::Wait,
                _ => {}
            }
        }
        Verdict::Take(len)
    }

    /// A damaged record of the right length goes as a whole, since its EPC may look like a frame.
    /// The length is shown to be right by the end marker, or else by what follows.
    fn judge_damaged_record(&self, bytes: &[u8], len: usize, has_end_marker: bool) -> Verdict {
        let skip = |len| Verdict::Skip(len, SkipReason::BadChecksum);
        match (self.overlap(bytes, Shape::Record, len), bytes.get(len)) {
            (Overlap::Undecided, _) => Verdict::Wait,
            (Overlap::None, _) if has_end_marker => skip(len),
            (Overlap::None, None) if self.quiet == Quiet::No => Verdict::Wait,
            (Overlap::None, None) => skip(len),
            (Overlap::None, Some(_)) if self.scanner.headers.is_none() => {
                match self.scan_at(bytes, len) {
                    Scan::Whole(..) => skip(len),
                    Scan::Partial(_) if self.quiet == Quiet::No => Verdict::Wait,
                    _ => skip(1),
                }
            }
            (Overlap::None, Some(&next)) if self.may_open(next) => skip(len),
            _ => skip(1),
        }
    }

    /// The most telling of the frames that start inside the candidate at the front.
    #[inline]
    fn overlap(&self, bytes: &[u8], shape: Shape, len: usize) -> Overlap {
        // A reply whose checksum equals the header byte is the last thing on the line. Waiting to
        // see whether a frame starts there would hold up the next request.
        let searched = if shape == Shape::Record { len } else { len - 2 };
        let address_of = |start: usize| bytes.get(start + self.scanner.address_at?);
        let overlap_of = |(start, scan)| {
            let is_of_another_address =
                address_of(start).is_some_and(|address| Some(address) != address_of(0));
            match scan {
                _ if shape == Shape::Record && is_of_another_address => Overlap::None,
                Scan::Whole(_, inner) if start + inner > len => Overlap::Crosses,
                Scan::Whole(_, inner) if start + inner == len => Overlap::SameEnd,
                Scan::Whole(..) if shape == Shape::Plain => Overlap::SameEnd,
                Scan::Partial(_) if self.quiet == Quiet::No => Overlap::Undecided,
                _ => Overlap::None,
            }
        };
        let overlaps = self.inner(bytes, searched).map(overlap_of);
        overlaps.max().unwrap_or(Overlap::None)
    }

    /// The candidates that start after the first byte and before `end`.
    #[inline]
    fn inner<'a>(
        &'a self,
        bytes: &'a [u8],
        end: usize,
    ) -> impl Iterator<Item = (usize, Scan)> + 'a {
        let starts = bytes[..end]
            .iter()
            .enumerate()
            .skip(1)
            .filter(|&(_, &byte)| self.may_open(byte));
        starts.map(|(start, _)| (start, (self.scanner.scan)(&bytes[start..])))
    }

    fn scan_at(&self, bytes: &[u8], start: usize) -> Scan {
        if start == bytes.len() {
            Scan::Partial(Shape::Plain)
        } else {
            (self.scanner.scan)(&bytes[start..])
        }
    }

    #[inline]
    fn may_open(&self, byte: u8) -> bool {
        let headers = self.scanner.headers;
        headers.is_none_or(|[first, second]| byte == first || byte == second)
    }
}

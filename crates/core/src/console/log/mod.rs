//! Frames from another program's log, its source, or a forum post.
//!
//! A sample of the text is read in every `notation` and cut by every dialect, and the checksums
//! show which pair is right (`recognise`). The whole text is then read in that way (`streams`).

mod context;
mod decimal_commas;
mod notation;
mod recognise;
mod streams;
mod words;

use std::{collections::BTreeSet, time::Duration, vec};

use self::{
    notation::{Notation, byte_strings},
    recognise::{Reading, best_reading, reading_without_frames, window},
    streams::{Gatherer, Piece, Streams, best_stretches},
};
use super::{Line, Transcript, capture, explain::Anatomy, transcript::cut};
use crate::{
    families::{Dialect, dialects},
    jobs::stock::tally::Tally,
    transport::Direction,
    units::Timestamp,
};

/// In bytes of text.
const MAX_PASTE: usize = 1_000_000;
/// One byte of a legacy encoding can become three of UTF-8.
const MAX_TEXT: usize = 3 * Log::MAX_BYTES;
/// A longer line is read in parts.
const LONGEST_LINE: usize = 8192;
/// So much text, or so many frames, take a millisecond or two in a browser.
const TEXT_A_STEP: usize = 8192;
const PIECES_A_STEP: usize = 256;
/// So many of the skipped runs are searched for the frames of other families.
const SKIPPED_RUNS_SEARCHED: usize = 200;

/// Why pasted text could not be explained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PasteError {
    /// It is past the limit of length.
    #[error("The text is longer than the limit of 1,000,000 characters.")]
    TooLong,
    /// It holds no hex bytes.
    #[error("The text holds no hex bytes.")]
    NoHex,
    /// It holds this many bytes, and no frame of a known reader.
    #[error(
        "The {0} bytes found hold no frame of a known reader. \
         They may be cut off, or recorded at the wrong baud rate."
    )]
    NoFrames(usize),
    /// It holds numbers, but not in a way that is known.
    #[error(
        "The text holds numbers, but no way of reading them gives a frame. Try the bytes alone, \
         in hex."
    )]
    NotUnderstood,
    /// It is a file that is past the limit of size.
    #[error("The log is larger than the limit of 50 MB.")]
    TooLarge,
}

/// The frames that were found in a text.
#[non_exhaustive]
pub struct Log {
    /// The dialect that the reader spoke.
    pub dialect: &'static dyn Dialect,
    /// In the order of the text. Their times count from the first that it gives.
    pub lines: Vec<Line>,
    /// The ways in which its bytes were read, such as `decimal bytes`.
    pub notations: Vec<&'static str>,
    /// The other families whose frames are among the skipped runs.
    pub other_families: Vec<&'static str>,
    /// The time of day from which the lines' times count, if the log gives times of day.
    pub time_of_day: Option<Duration>,
    /// That day as `2026-01-31`, if the log gives it.
    pub date: Option<String>,
}

impl Log {
    /// The size of the largest file that is opened.
    pub const MAX_BYTES: usize = 50_000_000;

    /// Reads a whole text at once. [`LogReader`] does it in steps.
    pub fn read(text: &str) -> Result<Self, PasteError> {
        let mut reader = LogReader::new(text);
        loop {
            if let Some(outcome) = reader.step() {
                return outcome;
            }
        }
    }

    /// The table that its frames make, if its times count from this moment.
    pub fn replay(&self, epoch: Timestamp) -> Tally {
        capture::replay(self.dialect, epoch, &self.lines)
    }
}

/// Recognises the dialect, and returns the lines.
pub fn decode_paste(text: &str) -> Result<(&'static dyn Dialect, Vec<Line>), PasteError> {
    if text.len() > MAX_PASTE {
        return Err(PasteError::TooLong);
    }
    Log::read(text).map(|log| (log.dialect, log.lines))
}

/// The first line, and the text after it. A long line is cut where that splits no number.
fn split_line(text: &str) -> (&str, &str) {
    let start = &text[..text.floor_char_boundary(LONGEST_LINE)];
    if let Some(end) = start.find(['\n', '\r']) {
        return (&text[..end], &text[end + 1..]);
    }
    if start.len() == text.len() {
        return (text, "");
    }
    let gap = start.rfind("\\x").or_else(|| start.rfind([' ', ',', ';']));
    let digits = start
        .bytes()
        .rev()
        .take_while(u8::is_ascii_hexdigit)
        .count();
    text.split_at(
        gap.filter(|&gap| gap > LONGEST_LINE / 2)
            .unwrap_or(start.len() - digits % 2),
    )
}

fn lines_of(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let line;
        (line, text) = Some(text).filter(|text| !text.is_empty()).map(split_line)?;
        Some(line)
    })
}

enum Stage {
    /// The window with this number is tried next.
    Recognising(usize),
    Cutting(Box<Cutting>),
    Naming(Box<Naming>),
}

struct Cutting {
    reading: Reading,
    gatherer: Gatherer,
    streams: Streams,
    notations: BTreeSet<&'static str>,
}

struct Naming {
    pieces: vec::IntoIter<Piece>,
    transcript: Transcript,
    log: Option<Log>,
}

/// Reads a log in small steps, so that a page stays responsive.
pub struct LogReader<'a> {
    text: &'a str,
    unread: &'a str,
    stage: Stage,
}

impl<'a> LogReader<'a> {
    /// Nothing is read yet.
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            unread: text,
            stage: Stage::Recognising(0),
        }
    }

    /// How much of the text has been read, from 0 to 1.
    pub fn done(&self) -> f64 {
        1.0 - self.unread.len() as f64 / self.text.len().max(1) as f64
    }

    /// Does a little of the work, and returns the result once there is no more.
    pub fn step(&mut self) -> Option<Result<Log, PasteError>> {
        match &mut self.stage {
            _ if self.text.len() > MAX_TEXT => return Some(Err(PasteError::TooLarge)),
            Stage::Recognising(number) => {
                let reading = match window(self.text, *number) {
                    Some(window) => {
                        *number += 1;
                        Ok(best_reading(window)?)
                    }
                    None => reading_without_frames(window(self.text, 0).unwrap_or_default()),
                };
                match reading {
                    Ok(reading) => self.stage = Stage::Cutting(Cutting::new(reading).into()),
                    Err(error) => return Some(Err(error)),
                }
            }
            Stage::Cutting(cutting) if self.unread.is_empty() => {
                self.stage = Stage::Naming(cutting.finish().into())
            }
            Stage::Cutting(cutting) => {
                let left_afterwards = self.unread.len().saturating_sub(TEXT_A_STEP);
                while self.unread.len() > left_afterwards {
                    let line;
                    (line, self.unread) = split_line(self.unread);
                    cutting.take(&decimal_commas::as_points(line));
                }
                cutting.streams.drain();
            }
            Stage::Naming(naming) => return naming.step().map(Ok),
        }
        None
    }
}

impl Cutting {
    fn new(reading: Reading) -> Self {
        Self {
            reading,
            gatherer: Gatherer::default(),
            streams: Streams::new(reading.dialect),
            notations: BTreeSet::new(),
        }
    }

    fn take(&mut self, line: &str) {
        let (notation, stretches) =
            best_stretches(line, self.reading.notation, self.reading.dialect);
        if stretches
            .iter()
            .any(|stretch| stretch.is_sure(stretch.bytes.len() / 2))
        {
            let has_strings =
                matches!(notation, Notation::Runs { .. }) && !byte_strings(line).is_empty();
            self.notations.insert(if has_strings {
                "strings of bytes"
            } else {
                notation.name()
            });
        }
        for passage in self.gatherer.take(line, stretches) {
            self.streams.push(&passage);
        }
    }

    fn finish(&mut self) -> Naming {
        let Reading { dialect, notation } = self.reading;
        let pieces = self.streams.finish();
        if self.notations.is_empty() {
            self.notations.insert(notation.name());
        }
        let start = self.gatherer.clock.start.take();
        let log = Log {
            dialect,
            lines: Vec::with_capacity(pieces.len()),
            notations: self.notations.iter().copied().collect(),
            other_families: other_families(dialect, &pieces),
            time_of_day: start.as_ref().map(|start| start.time_of_day),
            date: start.and_then(|start| start.date),
        };
        Naming {
            pieces: pieces.into_iter(),
            transcript: Transcript::new(dialect),
            log: Some(log),
        }
    }
}

impl Naming {
    fn step(&mut self) -> Option<Log> {
        let Log { dialect, lines, .. } = self.log.as_mut()?;
        for Piece {
            at,
            direction,
            bytes,
            skipped,
            ..
        } in self.pieces.by_ref().take(PIECES_A_STEP)
        {
            let direction = match skipped {
                Some(_) => direction.unwrap_or(Direction::Received),
                None => sender(*dialect, &bytes, direction, lines.last()),
            };
            lines.push(Line {
                is_foreign: true,
                ..self.transcript.line(at, direction, bytes, skipped)
            });
        }
        self.log.take_if(|_| self.pieces.len() == 0)
    }
}

/// The families that have a frame among what this dialect has skipped.
fn other_families(own: &dyn Dialect, pieces: &[Piece]) -> Vec<&'static str> {
    const LONGEST_RUN_SEARCHED: usize = 1024;
    let skipped = pieces
        .iter()
        .filter(|piece| piece.skipped.is_some())
        .take(SKIPPED_RUNS_SEARCHED);
    let runs: Vec<_> = skipped
        .map(|piece| &piece.bytes[..piece.bytes.len().min(LONGEST_RUN_SEARCHED)])
        .collect();
    // Noise has a short frame in it now and then, but hardly at its very start.
    let opens_a_run = |dialect: &&dyn Dialect| {
        runs.iter()
            .any(|run| matches!(cut(*dialect, run)[..], [(_, None), ..]))
    };
    let others = dialects()
        .filter(|dialect| dialect.family() != own.family())
        .filter(opens_a_run);
    let mut families: Vec<_> = others.map(|dialect| dialect.family()).collect();
    families.dedup();
    families
}

/// By the frame itself, or else by the text's `hint`, or else by the layout that it fits.
fn sender(
    dialect: &dyn Dialect,
    frame: &[u8],
    hint: Option<Direction>,
    previous: Option<&Line>,
) -> Direction {
    if let Some(direction) = dialect.sender(frame).or(hint) {
        return direction;
    }

    let as_request = Anatomy::of(dialect, frame, Direction::Sent);
    let as_reply = Anatomy::of(dialect, frame, Direction::Received);
    let is_its_request = |line: &Line| {
        let asked = Anatomy::of(dialect, &line.bytes, Direction::Sent).value("Opcode", &line.bytes);
        line.direction == Direction::Sent && asked == as_reply.value("Opcode", frame)
    };
    let is_an_answer = as_reply.fits && previous.is_some_and(is_its_request);
    if as_request.fits && !is_an_answer {
        Direction::Sent
    } else {
        Direction::Received
    }
}

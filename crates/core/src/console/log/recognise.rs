//! Which notation and which dialect a log has. The checksums tell.

use super::{
    PasteError, decimal_commas, lines_of,
    notation::Notation,
    streams::{Gatherer, Passage, Streams},
    words::words,
};
use crate::families::{Dialect, dialects};

/// So much text is tried in every way.
const WINDOW_BYTES: usize = 24_000;
/// In a long log, so many windows are tried before it is given up.
pub(super) const MOST_WINDOWS: usize = 48;
/// A text is understood if bytes account for so many percent of its words with digits.
const UNDERSTOOD_PERCENT: usize = 80;

/// How a log is to be read.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub notation: Notation,
    pub dialect: &'static dyn Dialect,
}

/// The windows follow each other, or in a long text lie evenly spread. `None` after the last.
pub(super) fn window(text: &str, number: usize) -> Option<&str> {
    let stride = WINDOW_BYTES.max(text.len().div_ceil(MOST_WINDOWS));
    let rest = text
        .get(text.floor_char_boundary(number * stride)..)
        .filter(|rest| !rest.is_empty())?;
    Some(&rest[..rest.floor_char_boundary(WINDOW_BYTES)])
}

fn passages(text: &str, notation: Notation) -> Vec<Passage> {
    let mut gatherer = Gatherer::default();
    lines_of(text)
        .map(decimal_commas::as_points)
        .flat_map(|line| gatherer.take(&line, notation.stretches(&line)))
        .collect()
}

fn has_header_of(dialect: &dyn Dialect, bytes: &[u8]) -> bool {
    dialect.scanner().headers.is_some() && bytes.first() == dialect.probe(None).first()
}

/// `None` if there is no frame.
fn score(dialect: &dyn Dialect, passages: &[Passage]) -> Option<isize> {
    let mut streams = Streams::new(dialect);
    passages.iter().for_each(|passage| streams.push(passage));
    let mut framed = 0;
    let mut skipped = 0;
    for piece in streams.finish() {
        if piece.skipped.is_some() {
            skipped += 1;
            continue;
        }
        // Several dialects can take the same frames, so their header and contents decide.
        framed += 4 * piece.bytes.len();
        framed += 2 * usize::from(has_header_of(dialect, &piece.bytes));
        framed += 2 * usize::from(dialect.is_typical(&piece.bytes));
    }
    (framed > 0).then_some(framed as isize - skipped)
}

/// The reading whose frames take up the most bytes, and among equals the first.
pub(super) fn best_reading(text: &str) -> Option<Reading> {
    let mut best = None;
    let mut best_score = isize::MIN;
    for notation in Notation::all() {
        let passages = passages(text, notation);
        for dialect in dialects() {
            if let Some(score) = score(dialect, &passages).filter(|&score| score > best_score) {
                best = Some(Reading { notation, dialect });
                best_score = score;
            }
        }
    }
    best
}

/// For a text with no intact frame. A known header still lets the fault be explained.
pub(super) fn reading_without_frames(text: &str) -> Result<Reading, PasteError> {
    let sure = |notation| {
        let mut passages = passages(text, notation);
        passages.retain(|passage| {
            (0..passage.stretch.bytes.len()).any(|at| passage.stretch.is_sure(at))
        });
        passages
    };
    let numbers_in = |line: &str| {
        let line = decimal_commas::as_points(line);
        let numbers = words(&line).filter(|word| word.has_a_digit() && !word.is_time());
        numbers.count()
    };
    let numbers: usize = lines_of(text).map(numbers_in).sum();

    let mut error = if numbers < 4 {
        PasteError::NoHex
    } else {
        PasteError::NotUnderstood
    };
    for notation in [Notation::DECIMAL, Notation::HEX] {
        let passages = sure(notation);
        let has_its_header = |&dialect: &&dyn Dialect| {
            passages
                .iter()
                .any(|passage| has_header_of(dialect, &passage.stretch.bytes))
        };
        if let Some(dialect) = dialects().find(has_its_header) {
            return Ok(Reading { notation, dialect });
        }
        let taken: usize = passages.iter().map(|passage| passage.stretch.words).sum();
        if taken > 0 && 100 * taken >= UNDERSTOOD_PERCENT * numbers {
            error = PasteError::NoFrames(
                passages
                    .iter()
                    .map(|passage| passage.stretch.bytes.len())
                    .sum(),
            );
        }
    }
    Err(error)
}

//! Hex from a forum post or a serial monitor.

use std::{cmp::Reverse, time::Duration};

use super::{Line, Transcript, explain::Anatomy, transcript::cut};
use crate::{
    families::{Dialect, dialects},
    hex,
    transport::Direction,
};

/// In bytes of text.
pub(crate) const MAX_PASTE: usize = 1_000_000;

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
}

const SENT: [&str; 9] = [
    "tx", "send", "sent", "sending", "write", "request", "host", "发送", "发",
];
const RECEIVED: [&str; 10] = [
    "rx", "recv", "receive", "received", "response", "reply", "reader", "接收", "收", "返回",
];

/// Recognises the dialect, and returns the lines.
pub fn decode_paste(text: &str) -> Result<(&'static dyn Dialect, Vec<Line>), PasteError> {
    if text.len() > MAX_PASTE {
        return Err(PasteError::TooLong);
    }
    let runs = runs(text);
    let Some(dialect) = recognise(&runs) else {
        return Err(match runs.iter().map(|run| run.bytes.len()).sum() {
            0 => PasteError::NoHex,
            total => PasteError::NoFrames(total),
        });
    };
    let mut transcript = Transcript::new(dialect);
    let mut lines = Vec::new();
    for run in &runs {
        for (bytes, skipped) in cut(dialect, &run.bytes) {
            let direction = match skipped {
                Some(_) => Direction::Received,
                None => sender(dialect, &bytes, run.direction, lines.last()),
            };
            lines.push(transcript.line(Duration::ZERO, direction, bytes, skipped));
        }
    }
    Ok((dialect, lines))
}

/// The dialect whose frames take up the most of the bytes.
fn recognise(runs: &[Run]) -> Option<&'static dyn Dialect> {
    // Of dialects that do equally well, the first is taken.
    let best = dialects().min_by_key(|&dialect| Reverse(score(dialect, runs)))?;
    if score(best, runs) > 0 {
        return Some(best);
    }
    // With no intact frame, a known header still lets the fault be explained.
    dialects().find(|&dialect| runs.iter().any(|run| has_header_of(dialect, &run.bytes)))
}

fn has_header_of(dialect: &dyn Dialect, bytes: &[u8]) -> bool {
    dialect.scanner().headers.is_some() && bytes.first() == dialect.probe(None).first()
}

fn score(dialect: &dyn Dialect, runs: &[Run]) -> usize {
    let mut score = 0;
    for (bytes, skipped) in runs.iter().flat_map(|run| cut(dialect, &run.bytes)) {
        if skipped.is_none() {
            // Several dialects can take the same frames, so their header and contents decide.
            score += 2 * bytes.len();
            score += usize::from(has_header_of(dialect, &bytes));
            score += usize::from(dialect.is_typical(&bytes));
        }
    }
    score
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

/// Bytes that go one way.
#[derive(Default)]
struct Run {
    /// Where the text names it.
    direction: Option<Direction>,
    bytes: Vec<u8>,
}

/// The bytes, joined across lines until a line names a direction.
fn runs(text: &str) -> Vec<Run> {
    let mut runs = vec![Run::default()];
    for line in text.lines().map(normalised) {
        let mut words = line.split(|c: char| !c.is_alphanumeric());
        let direction = words.find_map(direction_named);
        let bytes = bytes_in(&line);
        match runs.last_mut() {
            Some(run) if direction.is_none() => run.bytes.extend(bytes),
            _ => runs.push(Run { direction, bytes }),
        }
    }
    runs
}

/// In lower case, and without a comment or the marks of Python's byte strings.
fn normalised(line: &str) -> String {
    let code = line.split("//").next().unwrap_or_default();
    code.to_lowercase()
        .replace("\\x", " ")
        .replace('=', ": ")
        .replace("b'", " ")
}

fn direction_named(word: &str) -> Option<Direction> {
    if SENT.contains(&word) {
        Some(Direction::Sent)
    } else if RECEIVED.contains(&word) {
        Some(Direction::Received)
    } else {
        None
    }
}

/// The longest unbroken stretch of hex, so that a counter or a word like "a" beside it is left out.
fn bytes_in(line: &str) -> Vec<u8> {
    let is_separator = |c: char| !c.is_ascii_alphanumeric() && !":-./".contains(c);
    let mut stretches = vec![Vec::new()];
    for token in line.split(is_separator).filter(|token| !token.is_empty()) {
        match (token_bytes(token), stretches.last_mut()) {
            (Some(bytes), Some(stretch)) => stretch.extend(bytes),
            _ => stretches.push(Vec::new()),
        }
    }
    stretches
        .into_iter()
        .max_by_key(Vec::len)
        .unwrap_or_default()
}

/// `None` for a token that is no hex.
fn token_bytes(token: &str) -> Option<Vec<u8>> {
    let groups: Vec<_> = token.trim_end_matches('.').split([':', '-']).collect();
    let is_decimal = |group: &&str| group.bytes().all(|c| c.is_ascii_digit());
    let is_time_or_date = (2..=4).contains(&groups.len()) && groups.iter().all(is_decimal);
    let is_label = groups.last() == Some(&"");
    if is_time_or_date || is_label {
        return None;
    }
    // A label can be joined to the first byte, as in "tx:bb".
    let labelled = groups.len() > 1 && hex::parse(groups[0]).is_err();
    let mut bytes = Vec::new();
    for group in &groups[usize::from(labelled)..] {
        let digits = group.strip_prefix("0x").unwrap_or(group);
        if digits.is_empty() {
            return None;
        }
        // Arduino's Serial.print leaves leading zeros out.
        bytes.extend(hex::parse(&format!("{digits:0>2}")).ok()?);
    }
    Some(bytes)
}

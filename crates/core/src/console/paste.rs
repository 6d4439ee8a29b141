//! Hex from a forum post or a serial monitor.

use std::time::Duration;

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
        "The {0} bytes found hold no frame of a known reader. They may be cut off, or recorded at the wrong baud rate."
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
    let total: usize = runs.iter().map(|(_, bytes)| bytes.len()).sum();
    // Two dialects can take the same frames: the one whose header they bear wins.
    let score = |dialect: &dyn Dialect| -> usize {
        let header = dialect.probe(None)[0];
        let frames = runs
            .iter()
            .flat_map(|(_, bytes)| cut(dialect, bytes))
            .filter(|(_, skipped)| skipped.is_none());
        frames
            .map(|(frame, _)| 2 * frame.len() + usize::from(frame[0] == header))
            .sum()
    };
    let shown_by_header = |dialect: &&dyn Dialect| {
        runs.iter()
            .any(|(_, bytes)| bytes.first() == dialect.probe(None).first())
    };
    let best = dialects()
        .map(|dialect| (score(dialect), dialect))
        .max_by_key(|(score, _)| *score);
    // With no intact frame, a known header still lets the fault be explained.
    let dialect = best
        .filter(|(score, _)| *score > 0)
        .map(|(_, dialect)| dialect)
        .or(dialects().find(shown_by_header));
    let dialect = dialect.ok_or(if total == 0 {
        PasteError::NoHex
    } else {
        PasteError::NoFrames(total)
    })?;

    let mut transcript = Transcript::new(dialect);
    let mut lines = Vec::<Line>::new();
    for (hint, bytes) in &runs {
        for (bytes, skipped) in cut(dialect, bytes) {
            let direction = if skipped.is_some() {
                Direction::Received
            } else {
                sender(dialect, &bytes, *hint, lines.last())
            };
            lines.push(transcript.line(Duration::ZERO, direction, bytes, skipped));
        }
    }
    Ok((dialect, lines))
}

fn sender(
    dialect: &dyn Dialect,
    frame: &[u8],
    hint: Option<Direction>,
    previous: Option<&Line>,
) -> Direction {
    dialect.sender(frame).or(hint).unwrap_or_else(|| {
        let [request, reply] = [Direction::Sent, Direction::Received]
            .map(|direction| Anatomy::of(dialect, frame, direction));
        let was_asked = previous
            .filter(|line| line.direction == Direction::Sent)
            .is_some_and(|line| {
                Anatomy::of(dialect, &line.bytes, Direction::Sent).value("Opcode", &line.bytes)
                    == reply.value("Opcode", frame)
            });
        if request.fits && !(reply.fits && was_asked) {
            Direction::Sent
        } else {
            Direction::Received
        }
    })
}

/// The bytes, joined across lines until a line names a direction.
fn runs(text: &str) -> Vec<(Option<Direction>, Vec<u8>)> {
    let mut runs = vec![(None, Vec::new())];
    for line in text.lines() {
        let line = line
            .to_lowercase()
            .replace("\\x", " ")
            .replace('=', ": ")
            .replace("b'", " ");
        let line = line.split("//").next().unwrap_or_default();
        let mut words = line.split(|c: char| !c.is_alphanumeric());
        let hint = words.find_map(|word| {
            SENT.contains(&word)
                .then_some(Direction::Sent)
                .or(RECEIVED.contains(&word).then_some(Direction::Received))
        });
        let bytes = bytes_in(line);
        match runs.last_mut() {
            Some((_, run)) if hint.is_none() => run.extend(bytes),
            _ => runs.push((hint, bytes)),
        }
    }
    runs
}

/// The longest unbroken stretch of hex, so that a counter or a word like "a" beside it is left out.
fn bytes_in(line: &str) -> Vec<u8> {
    let tokens = line
        .split(|c: char| !c.is_ascii_alphanumeric() && !":-./".contains(c))
        .filter(|token| !token.is_empty());
    let parsed: Vec<_> = tokens.map(token_bytes).collect();
    let stretches = parsed.split(Option::is_none).map(|stretch| {
        stretch
            .iter()
            .flatten()
            .flatten()
            .copied()
            .collect::<Vec<_>>()
    });
    stretches.max_by_key(Vec::len).unwrap_or_default()
}

fn token_bytes(token: &str) -> Option<Vec<u8>> {
    let groups: Vec<_> = token.trim_end_matches('.').split([':', '-']).collect();
    let is_time_or_date = (2..=4).contains(&groups.len())
        && groups
            .iter()
            .all(|group| group.bytes().all(|c| c.is_ascii_digit()));
    if is_time_or_date || groups.last() == Some(&"") {
        return None;
    }
    // A label can be joined to the first byte, as in "tx:bb".
    let labelled = groups.len() > 1 && hex::parse(groups[0]).is_err();
    let bytes = groups[usize::from(labelled)..].iter().map(|group| {
        let digits = group.strip_prefix("0x").unwrap_or(group);
        // Arduino's Serial.print leaves leading zeros out.
        hex::parse(&format!("{digits:0>2}"))
            .ok()
            .filter(|_| !digits.is_empty())
    });
    bytes
        .collect::<Option<Vec<_>>>()
        .map(|groups| groups.concat())
}

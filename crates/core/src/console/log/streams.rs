//! A log's bytes as one stream for each direction, cut into frames.

use std::{collections::VecDeque, time::Duration};

use super::{
    context::{Clock, direction_in},
    notation::{Notation, Stretch},
    words::Base,
};
use crate::{
    console::transcript::{cut, owned},
    families::Dialect,
    transport::{Direction, Framer, Quiet, SkipReason},
};

/// A stretch, with what its line says of it.
pub(super) struct Passage {
    pub stretch: Stretch,
    at: Duration,
    /// Where the log names it.
    direction: Option<Direction>,
}

/// Turns lines into passages.
#[derive(Default)]
pub(super) struct Gatherer {
    pub clock: Clock,
    /// A label holds for the lines after it too.
    direction: Option<Direction>,
}

impl Gatherer {
    pub fn take(&mut self, line: &str, stretches: Vec<Stretch>) -> Vec<Passage> {
        let label = &line[..stretches.first().map_or(line.len(), |first| first.start)];
        if stretches.is_empty() {
            self.direction = direction_in(label).or(self.direction);
            // A line of its own may give the time of the bytes below it, once times have begun.
            if self.clock.has_stamps() || label.contains(':') {
                self.clock.read(label);
            }
            return Vec::new();
        }
        let at = self.clock.read(label);
        let mut label_start = 0;
        let passage = |stretch: Stretch| {
            let own_label = line.get(label_start..stretch.start).unwrap_or_default();
            self.direction = direction_in(own_label).or(self.direction);
            label_start = stretch.start;
            Passage {
                stretch,
                at,
                direction: self.direction,
            }
        };
        stretches.into_iter().map(passage).collect()
    }
}

/// The stretches of a line in the log's notation, unless only another finds a frame in it. A forum
/// post often has its source in hex and its output in decimal.
pub(super) fn best_stretches(
    line: &str,
    notation: Notation,
    dialect: &dyn Dialect,
) -> (Notation, Vec<Stretch>) {
    let has_frame = |stretches: &[Stretch]| {
        let mut pieces = stretches
            .iter()
            .flat_map(|stretch| cut(dialect, &stretch.bytes));
        pieces.any(|(_, skipped)| skipped.is_none())
    };
    let own = notation.stretches(line);
    if has_frame(&own) {
        return (notation, own);
    }
    let others = [Notation::HEX, Notation::DECIMAL]
        .into_iter()
        .filter(|&other| other != notation);
    // Hex in a decimal log would otherwise lose those of its bytes that have letters.
    let reads_more = |other: Notation, stretches: &[Stretch]| {
        let is_decimal = matches!(
            notation,
            Notation::Runs {
                base: Base::Decimal,
                ..
            }
        );
        is_decimal && other == Notation::HEX && sure_words(stretches) > sure_words(&own)
    };
    let mut found = others.map(|other| (other, other.stretches(line)));
    let better =
        found.find(|(other, stretches)| has_frame(stretches) || reads_more(*other, stretches));
    better.unwrap_or((notation, own))
}

fn sure_words(stretches: &[Stretch]) -> usize {
    let sure = stretches
        .iter()
        .filter(|stretch| stretch.is_sure(stretch.bytes.len() / 2));
    sure.map(|stretch| stretch.words).sum()
}

/// A frame, or a run of bytes that is none.
pub(super) struct Piece {
    /// The number of its first byte among all the log's.
    pub order: usize,
    pub at: Duration,
    pub direction: Option<Direction>,
    pub bytes: Vec<u8>,
    pub skipped: Option<SkipReason>,
}

/// What is known of a byte that is in a framer.
#[derive(Clone, Copy)]
struct Origin {
    order: usize,
    at: Duration,
    is_sure: bool,
}

struct Stream {
    direction: Option<Direction>,
    framer: Framer,
    origins: VecDeque<Origin>,
}

impl Stream {
    fn drain(&mut self, pieces: &mut Vec<Piece>) {
        while let Some((bytes, skipped)) = self.framer.next_piece().map(owned) {
            self.keep(bytes, skipped, pieces);
        }
    }

    /// What is no frame, and may all be prose, is left out.
    fn keep(&mut self, bytes: Vec<u8>, skipped: Option<SkipReason>, pieces: &mut Vec<Piece>) {
        let Some(&Origin { order, at, .. }) = self.origins.front() else {
            return;
        };
        let mut origins = self.origins.drain(..bytes.len().min(self.origins.len()));
        if skipped.is_none() || origins.any(|origin| origin.is_sure) {
            pieces.push(Piece {
                order,
                at,
                direction: self.direction,
                bytes,
                skipped,
            });
        }
    }
}

/// A frame may straddle lines, even with a line of the other direction between them.
pub(super) struct Streams {
    streams: [Stream; 3],
    bytes_so_far: usize,
    pieces: Vec<Piece>,
}

impl Streams {
    pub fn new(dialect: &dyn Dialect) -> Self {
        let stream = |direction| Stream {
            direction,
            framer: Framer::new(dialect),
            origins: VecDeque::new(),
        };
        Self {
            streams: [None, Some(Direction::Sent), Some(Direction::Received)].map(stream),
            bytes_so_far: 0,
            pieces: Vec::new(),
        }
    }

    pub fn push(&mut self, passage: &Passage) {
        let Passage {
            stretch,
            at,
            direction,
        } = passage;
        let origin = |place| Origin {
            order: self.bytes_so_far + place,
            at: *at,
            is_sure: stretch.is_sure(place),
        };
        if let Some(stream) = self
            .streams
            .iter_mut()
            .find(|stream| stream.direction == *direction)
        {
            stream.origins.extend((0..stretch.bytes.len()).map(origin));
            stream.framer.push(&stretch.bytes);
        }
        self.bytes_so_far += stretch.bytes.len();
    }

    /// Cuts what can be cut so far, which bounds the memory.
    pub fn drain(&mut self) {
        for stream in &mut self.streams {
            stream.drain(&mut self.pieces);
        }
    }

    /// All the pieces, in the order in which they begin.
    pub fn finish(&mut self) -> Vec<Piece> {
        for stream in &mut self.streams {
            stream.framer.line_is(Quiet::Long);
            stream.drain(&mut self.pieces);
            let rest = stream.framer.pending().to_vec();
            stream.keep(rest, Some(SkipReason::CutShort), &mut self.pieces);
        }
        self.pieces.sort_by_key(|piece| piece.order);
        std::mem::take(&mut self.pieces)
    }
}

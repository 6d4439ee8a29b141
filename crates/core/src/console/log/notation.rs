//! The ways in which programs print bytes, and the stretches of bytes that each finds in a line.

use std::borrow::Cow;

use super::words::{Base, Word, byte_string, words};
use crate::hex;

/// A stretch of so many bytes is hardly prose. No family has a shorter frame.
const FEWEST_SURE_BYTES: usize = 4;
/// The value of a table's row is among so many of its last numbers.
const COLUMNS_TRIED: usize = 3;
/// No dump has more bytes on a line.
const WIDEST_DUMP: usize = 64;

/// One way to read a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// Runs of numbers, and strings of bytes.
    Runs {
        base: Base,
        /// Whether a few bytes on a line with other words may be part of a frame.
        takes_scraps: bool,
    },
    /// An offset, then hex, and perhaps the same bytes as text.
    Dump {
        /// `hexdump` and `od` print words, with the second byte first.
        is_swapped: bool,
    },
    /// A byte on each line, which is so many numbers before its end.
    Table { base: Base, from_the_end: usize },
}

/// Bytes that stand together in a line.
#[derive(Default)]
pub(super) struct Stretch {
    /// Where in the line it begins.
    pub start: usize,
    pub bytes: Vec<u8>,
    /// So many bytes at its start and at its end may be prose, and count only as part of a frame.
    pub unsure_before: usize,
    pub unsure_after: usize,
    /// How many of the line's words it took.
    pub words: usize,
}

impl Stretch {
    pub fn is_sure(&self, at: usize) -> bool {
        at >= self.unsure_before && at + self.unsure_after < self.bytes.len()
    }

    fn sure(start: usize, bytes: Vec<u8>) -> Self {
        Self {
            start,
            words: bytes.len(),
            bytes,
            ..Self::default()
        }
    }
}

impl Notation {
    pub const HEX: Self = Self::Runs {
        base: Base::Hex,
        takes_scraps: true,
    };
    pub const DECIMAL: Self = Self::Runs {
        base: Base::Decimal,
        takes_scraps: true,
    };

    /// With the plainest first, since that is taken where two do equally well.
    pub fn all() -> Vec<Self> {
        let in_base = |base| {
            let runs = [true, false].map(|takes_scraps| Self::Runs { base, takes_scraps });
            let tables =
                (0..COLUMNS_TRIED).map(move |from_the_end| Self::Table { base, from_the_end });
            runs.into_iter().chain(tables)
        };
        let dumps = [false, true].map(|is_swapped| Self::Dump { is_swapped });
        in_base(Base::Hex)
            .chain(dumps)
            .chain(in_base(Base::Decimal))
            .collect()
    }

    /// To follow “read as”.
    pub fn name(self) -> &'static str {
        match self {
            Self::Runs {
                base: Base::Hex, ..
            } => "hex",
            Self::Runs {
                base: Base::Decimal,
                ..
            } => "decimal bytes",
            Self::Dump { is_swapped: false } => "a hex dump with offsets",
            Self::Dump { is_swapped: true } => "a hex dump of words, low byte first",
            Self::Table {
                base: Base::Hex, ..
            } => "a table with a hex byte in each row",
            Self::Table {
                base: Base::Decimal,
                ..
            } => "a table with a decimal byte in each row",
        }
    }

    pub fn stretches(self, line: &str) -> Vec<Stretch> {
        match self {
            Self::Runs { base, takes_scraps } => {
                let strings = byte_strings(line);
                if strings.is_empty() {
                    runs(&without_short_comments(line), base, takes_scraps)
                } else {
                    strings
                }
            }
            Self::Dump { is_swapped } => match dumped(line, is_swapped) {
                Some(stretch) => vec![stretch],
                None => runs(line, Base::Hex, false),
            },
            Self::Table { base, from_the_end } => {
                let byte = |word: Word| {
                    Some((
                        word.place.start,
                        word.bytes(base).filter(|bytes| bytes.len() == 1)?,
                    ))
                };
                let numbers: Vec<_> = words(line).filter_map(byte).collect();
                let value = numbers.into_iter().nth_back(from_the_end);
                Vec::from_iter(value.map(|(start, bytes)| Stretch::sure(start, bytes)))
            }
        }
    }
}

pub(super) fn byte_strings(line: &str) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    let mut from = 0;
    while let Some((place, bytes)) = byte_string(line, from) {
        from = line.ceil_char_boundary(place.end + 1);
        stretches.push(Stretch::sure(place.start, bytes));
    }
    // A piece of a stream may have no byte that needs an escape.
    if let (true, Some((before, rest))) = (stretches.is_empty(), line.split_once("b'"))
        && let Some(literal) = rest.trim_end().strip_suffix('\'')
        && (literal.len() < 2 * FEWEST_SURE_BYTES || hex::parse(literal).is_err())
        && !before.ends_with(char::is_alphanumeric)
        && !literal.contains('\'')
    {
        stretches.extend(hex::unescape(literal).map(|bytes| Stretch::sure(before.len(), bytes)));
    }
    stretches
}

/// Blanks comments such as `/* length */`, which stand between the bytes of one frame.
fn without_short_comments(line: &str) -> Cow<'_, str> {
    if !line.contains("/*") {
        return line.into();
    }
    let blanked = |part: &str| match part.split_once("/*") {
        Some((code, comment))
            if comment.bytes().filter(u8::is_ascii_digit).count() < FEWEST_SURE_BYTES =>
        {
            code.to_owned() + &" ".repeat(part.len() - code.len())
        }
        _ => part.into(),
    };
    line.split_inclusive("*/")
        .map(blanked)
        .collect::<String>()
        .into()
}

/// A stretch, and what surrounds it.
#[derive(Default)]
struct Run {
    stretch: Stretch,
    /// It starts with `0x` or the like.
    is_marked: bool,
    opens_the_line: bool,
    ends_the_line: bool,
    bytes_of_last_word: usize,
}

fn all_runs(line: &str, base: Base) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    // The word before, if it was no bytes, and where the one before ended.
    let mut prose = None;
    let mut previous_end = 0;
    let mut is_first = true;
    for word in words(line).filter(|word| !word.is_cast() && !word.is_time()) {
        let gap = &line[previous_end..word.place.start];
        let is_mere_space = gap == " ";
        let is_cut = prose.is_some() || is_first || gap.contains("//") || gap.contains(['#', '=']);
        previous_end = word.place.end;
        match (word.bytes(base), runs.last_mut()) {
            (Some(bytes), Some(run)) if !is_cut => {
                // A lone byte before joined ones may be their count, as in "07 bb-00-22".
                if run.stretch.bytes.len() == 1 && bytes.len() > 1 {
                    run.stretch.unsure_before = 1;
                }
                run.bytes_of_last_word = bytes.len();
                run.stretch.words += 1;
                run.stretch.bytes.extend(bytes);
            }
            (Some(bytes), last) => {
                if let Some(last) = last {
                    last.ends_the_line = false;
                }
                // In "I sent a BB 00", nothing but the checksum tells that "a" is no byte.
                let follows_prose =
                    is_mere_space && prose.is_some_and(|word: &str| !word.ends_with(':'));
                let is_a_count = word.text.len() != 2
                    && word.text.len() <= 10
                    && !word.is_marked_as_hex()
                    && base == Base::Hex;
                runs.push(Run {
                    is_marked: word.is_marked_as_hex() && !line[..word.place.start].contains("//"),
                    opens_the_line: is_first,
                    ends_the_line: true,
                    bytes_of_last_word: bytes.len(),
                    stretch: Stretch {
                        start: word.place.start,
                        unsure_before: if follows_prose || is_a_count {
                            bytes.len()
                        } else {
                            0
                        },
                        bytes,
                        unsure_after: 0,
                        words: 1,
                    },
                });
            }
            (None, Some(run)) if run.ends_the_line => {
                run.ends_the_line = false;
                run.stretch.unsure_after = if is_mere_space {
                    run.bytes_of_last_word
                } else {
                    0
                };
            }
            (None, _) => {}
        }
        prose = runs
            .last()
            .is_none_or(|run| !run.ends_the_line)
            .then_some(word.text);
        is_first = false;
    }
    runs
}

/// The long runs of a line. A line with none may hold scraps of a frame that spans several.
fn runs(line: &str, base: Base, takes_scraps: bool) -> Vec<Stretch> {
    let mut runs = all_runs(line, base);
    let is_sure = |run: &Run| {
        run.stretch.bytes.len() >= FEWEST_SURE_BYTES
            || (run.opens_the_line && run.ends_the_line && run.stretch.words > 1)
    };
    if runs.iter().any(is_sure) {
        runs.retain(is_sure);
        return runs.into_iter().map(|run| run.stretch).collect();
    }

    let is_alone = |run: &Run| run.opens_the_line && run.ends_the_line;
    let has_marked = runs.iter().any(|run| run.is_marked);
    let has_opening = runs.first().is_some_and(|run| run.opens_the_line)
        && !runs.last().is_some_and(|run| run.ends_the_line);
    let is_a_scrap = |run: &Run| match (has_marked, has_opening) {
        (true, _) => run.is_marked,
        (_, true) => run.opens_the_line,
        _ => run.ends_the_line,
    };
    runs.retain(|run| is_alone(run) || (takes_scraps && is_a_scrap(run)));
    let unsure = |run: Run| Stretch {
        unsure_before: run.stretch.bytes.len(),
        ..run.stretch
    };
    runs.into_iter().map(unsure).collect()
}

/// The bytes after the line's offset. `None` if it has none.
fn dumped(line: &str, is_swapped: bool) -> Option<Stretch> {
    let is_offset = |word: &Word| {
        let digits = word
            .text
            .trim_start_matches("0x")
            .trim_end_matches([':', 'h']);
        digits.len() >= 3
            && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
            && word.has_a_digit()
    };
    let is_group = |word: &Word| {
        matches!(word.text.len(), 2 | 4 | 8)
            && word.text.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    let all: Vec<_> = words(line).collect();
    let offset =
        (0..all.len()).find(|&at| is_offset(&all[at]) && all.get(at + 1).is_none_or(is_group))?;

    let mut bytes = Vec::new();
    let mut end = all[offset].place.end;
    for word in &all[offset + 1..] {
        // The text column can look like hex too.
        let is_their_text =
            || bytes.len() <= WIDEST_DUMP && hex::printable(&bytes).trim() == line[end..].trim();
        let gap = &line[end..word.place.start];
        if !is_group(word)
            || (!bytes.is_empty()
                && (gap.contains(['|', '>']) || (gap.len() > 1 && is_their_text())))
        {
            break;
        }
        let mut group = word.bytes(Base::Hex)?;
        if is_swapped {
            group.reverse();
        }
        bytes.extend(group);
        end = word.place.end;
    }
    // An odd last byte is printed as a word with a zero.
    let unsure_after = usize::from(is_swapped && bytes.last() == Some(&0));
    Some(Stretch {
        unsure_after,
        ..Stretch::sure(all[offset].place.end, bytes)
    })
}

//! An EPC among other text, as a program's log has it: `read tag_id=0xE280…`.

use std::ops::Range;

use super::likeness::{LONG_DIGITS, USUAL_DIGITS};
use crate::identity::Elements;

/// So many characters before a value are searched for its label.
const LABEL_LENGTH: usize = 16;
const OTHER_MEMORY: [&str; 4] = ["tid", "user", "reserved", "password"];

/// What the text before a value calls it, from the least telling to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    None,
    Tag,
    Epc,
}

pub(super) struct Found<'a> {
    pub value: &'a str,
    pub label: Label,
}

/// The one value that is best labelled. `None` if there is none, or if two are labelled alike.
pub(super) fn find(text: &str) -> Option<Found<'_>> {
    if let Some(value) = identity_in(text) {
        return Some(Found {
            value,
            label: Label::Tag,
        });
    }
    let mut all = Vec::new();
    let mut label_start = 0;
    for run in hex_runs(text) {
        let before = &text[label_start..run.start];
        let value = &text[run.clone()];
        let digits = digits_of(value)
            .bytes()
            .filter(u8::is_ascii_hexdigit)
            .count();
        all.extend(judge(before, digits).map(|label| Found { value, label }));
        if digits >= LONG_DIGITS {
            label_start = run.end;
        }
    }
    let best = all.iter().map(|found| found.label).max()?;
    all.retain(|found| found.label == best);
    let first = all.pop()?;
    all.iter()
        .all(|other| other.value == first.value)
        .then_some(first)
}

/// The label of so many digits, if they may be an EPC.
fn judge(before: &str, digits: usize) -> Option<Label> {
    let label = before[before.floor_char_boundary(before.len().saturating_sub(LABEL_LENGTH))..]
        .to_lowercase();
    let is_given_as_epc = label
        .trim_end_matches([' ', ':', '=', '"', '\''])
        .ends_with("epc")
        && label.contains([':', '=']);
    let is_long = digits >= LONG_DIGITS;
    if is_given_as_epc || (is_long && label.contains("epc")) {
        Some(Label::Epc)
    } else if OTHER_MEMORY.iter().any(|other| label.contains(other)) {
        None
    } else if is_long && ["tag", "uii", "id"].iter().any(|name| label.contains(name)) {
        Some(Label::Tag)
    } else {
        (digits >= USUAL_DIGITS && digits.is_multiple_of(4)).then_some(Label::None)
    }
}

/// The one URI or barcode's text that stands in it as a word.
fn identity_in(text: &str) -> Option<&str> {
    let from_its_start = |word| {
        let start = ["urn:epc:", "https://", "http://", "(0"]
            .iter()
            .find_map(|start| str::find(word, start))?;
        let value = word[start..].trim_end_matches(['\'', ',', ';', ']']);
        (value.starts_with("urn") || Elements::is_marked_in(value)).then_some(value)
    };
    let mut values = text
        .split([' ', '\t', '"', '<', '>'])
        .filter_map(from_its_start);
    values.next().filter(|_| values.next().is_none())
}

fn digits_of(word: &str) -> &str {
    word.strip_prefix("0x")
        .or(word.strip_prefix("0X"))
        .unwrap_or(word)
}

/// Each word of hex, joined with those after it that are groups of the same size.
fn hex_runs(text: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut group_size = 0;
    let mut start = 0;
    for piece in text.split_inclusive(|c: char| !c.is_ascii_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        let place = start..start + word.len();
        start += piece.len();
        let digits = digits_of(word);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            continue;
        }
        let is_a_further_group = matches!(digits.len(), 2 | 4 | 8) && digits.len() == group_size;
        match runs.last_mut() {
            Some(run)
                if is_a_further_group && matches!(&text[run.end..place.start], " " | "-" | ":") =>
            {
                run.end = place.end
            }
            _ => runs.push(place),
        }
        group_size = digits.len();
    }
    runs
}

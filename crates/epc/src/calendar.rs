//! Dates and times, which an element gives as pairs of digits.

use crate::{
    bits::{BitReader, BitWriter},
    text::is_digits,
};

/// The bits of the year, the month, the day, the hour, the minute and the second.
const WIDTHS: [usize; 6] = [7, 4, 5, 5, 6, 6];
pub(crate) const DATE_DIGITS: usize = 6;

fn pairs(digits: &str) -> Vec<u8> {
    let (pairs, _) = digits.as_bytes().as_chunks();
    pairs
        .iter()
        .map(|[tens, ones]| 10 * (tens - b'0') + (ones - b'0'))
        .collect()
}

/// Whether these are a date, followed by none or more of hour, minute and second.
pub(crate) fn is_valid(digits: &str) -> bool {
    if !is_digits(digits) || !digits.len().is_multiple_of(2) {
        return false;
    }
    let [_year, month, day, ref time @ ..] = pairs(digits)[..] else {
        return false;
    };
    // With no century, a leap year cannot be told.
    let days = match month {
        2 => 29,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let is_time = match time {
        [] => true,
        [24, finer @ ..] => finer.iter().all(|&count| count == 0),
        [hour, finer @ ..] => *hour < 24 && finer.iter().all(|&count| count < 60),
    };
    (1..=12).contains(&month) && day <= days && time.len() <= 3 && is_time
}

/// Takes so many digits, without judging them.
pub(crate) fn read(bits: &mut BitReader, digit_count: usize) -> Option<String> {
    let pair = |&width| {
        Some(format!(
            "{:02}",
            bits.take(width).filter(|&value| value < 100)?
        ))
    };
    WIDTHS[..digit_count / 2].iter().map(pair).collect()
}

pub(crate) fn write(digits: &str, bits: &mut BitWriter) {
    for (value, width) in pairs(digits).into_iter().zip(WIDTHS) {
        bits.put(value.into(), width);
    }
}

/// Such as `2028-11-30 15:30`. The century is taken to be this one, and a day of 00 is left out.
pub(crate) fn show(digits: &str) -> String {
    let separators = ["20", "-", "-", " ", ":", ":"];
    let mut shown = String::new();
    let pairs = pairs(digits);
    for (place, (value, separator)) in pairs.iter().zip(separators).enumerate() {
        let is_missing_day = place == 2 && *value == 0;
        if !is_missing_day {
            shown += &format!("{separator}{value:02}");
        }
    }
    let ends_with_the_hour = pairs.len() == 4;
    if ends_with_the_hour {
        shown + " h"
    } else {
        shown
    }
}

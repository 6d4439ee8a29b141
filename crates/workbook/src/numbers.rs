//! A cell's number as text. Its style says whether it is a date.

use std::{borrow::Cow, collections::HashSet, ops::Range};

use crate::tags::tags;

/// The day numbers that a spreadsheet shows as dates: 1900 to 9999.
const DATES: Range<f64> = 1.0..2_958_466.0;
const DAYS_FROM_1900_TO_1904: f64 = 1462.0;
const MINUTES_A_DAY: i64 = 24 * 60;
/// A spreadsheet keeps so many digits of a number.
const DIGITS_KEPT: usize = 15;

/// How a workbook's numbers are shown.
pub(crate) struct Numbers {
    /// For each style.
    is_date: Vec<bool>,
    counts_from_1904: bool,
}

/// Whether a number format has a day or a year in it, outside its literal text and its brackets.
fn shows_a_date(format: &str) -> bool {
    let unquoted = format.split('"').step_by(2);
    let mut plain = unquoted.flat_map(|part| part.split(['[', ']']).step_by(2));
    plain.any(|part| {
        part.char_indices()
            .any(|(at, letter)| "dDyY".contains(letter) && !part[..at].ends_with('\\'))
    })
}

impl Numbers {
    pub fn new(styles_xml: &str, counts_from_1904: bool) -> Self {
        // The formats that every spreadsheet has.
        let mut date_formats: HashSet<u32> = (14..=17).chain([22]).collect();
        let mut is_date = Vec::new();
        let mut is_among_cell_styles = false;
        for tag in tags(styles_xml) {
            let format = || tag.attribute("numFmtId")?.parse().ok();
            match tag.name {
                b"cellXfs" => is_among_cell_styles = !tag.is_end,
                b"numFmt"
                    if tag
                        .attribute("formatCode")
                        .is_some_and(|code| shows_a_date(&code)) =>
                {
                    date_formats.extend(format())
                }
                b"xf" if is_among_cell_styles && !tag.is_end => {
                    is_date.push(format().is_some_and(|format| date_formats.contains(&format)))
                }
                _ => {}
            }
        }
        Self {
            is_date,
            counts_from_1904,
        }
    }

    pub fn text<'a>(&self, written: &'a str, style: usize) -> Cow<'a, str> {
        let is_date = self.is_date.get(style) == Some(&true);
        let is_plain =
            written.len() <= DIGITS_KEPT && written.bytes().all(|byte| byte.is_ascii_digit());
        if is_plain && !is_date {
            return written.into();
        }
        let Ok(number) = written.parse::<f64>() else {
            return written.into();
        };
        let days = number
            + if self.counts_from_1904 {
                DAYS_FROM_1900_TO_1904
            } else {
                0.0
            };
        if is_date && DATES.contains(&days) {
            moment(days).into()
        } else if number.abs() >= 10_f64.powi(DIGITS_KEPT as i32) {
            // It has been rounded, and must not pass for an EPC.
            format!("{number:.5E}").replace('E', "E+").into()
        } else {
            number.to_string().into()
        }
    }
}

/// Day 1 is 1 January 1900.
fn moment(days: f64) -> String {
    // Half a second keeps a whole minute from falling just short.
    let minutes = (days * MINUTES_A_DAY as f64 + 1.0 / 120.0) as i64;
    let (mut day, minute) = (minutes / MINUTES_A_DAY, minutes % MINUTES_A_DAY);
    // Spreadsheets count a 29 February 1900, which there was not.
    let is_leap = |year: i64| year % 4 == 0 && (year % 100 != 0 || year % 400 == 0 || year == 1900);
    let mut year = 1900;
    while day > 365 + i64::from(is_leap(year)) {
        day -= 365 + i64::from(is_leap(year));
        year += 1;
    }
    let mut month = 1;
    for length in [
        31,
        28 + i64::from(is_leap(year)),
        31,
        30,
        31,
        30,
        31,
        31,
        30,
        31,
        30,
    ] {
        if day <= length {
            break;
        }
        day -= length;
        month += 1;
    }
    match minute {
        0 => format!("{year}-{month:02}-{day:02}"),
        _ => format!(
            "{year}-{month:02}-{day:02} {:02}:{:02}",
            minute / 60,
            minute % 60
        ),
    }
}

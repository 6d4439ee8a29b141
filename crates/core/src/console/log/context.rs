//! What a log's lines say of their bytes: when they came, and which way they went.

use std::time::{Duration, UNIX_EPOCH};

use crate::transport::Direction;

const SENT: [&str; 11] = [
    "tx", "txd", "send", "sent", "sending", "write", "wrote", "request", "host", "发送", "发",
];
const RECEIVED: [&str; 12] = [
    "rx", "rxd", "recv", "receive", "received", "response", "reply", "answer", "reader", "接收",
    "收", "返回",
];
const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// A time stamp is looked for among so many of a line's first bytes.
const STAMP_WITHIN: usize = 120;

/// The last word or arrow in this text that names a direction.
pub(super) fn direction_in(text: &str) -> Option<Direction> {
    let of_word = |word: &str| {
        let is_among = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        (is_among(&SENT).then_some(Direction::Sent))
            .or(is_among(&RECEIVED).then_some(Direction::Received))
    };
    let by_word = text
        .rsplit(|c: char| !c.is_alphanumeric())
        .find_map(of_word);
    // A single arrow follows the time in Arduino's monitor, whichever way the bytes went.
    by_word
        .or(text.contains(">>").then_some(Direction::Sent))
        .or(text.contains("<<").then_some(Direction::Received))
}

/// When the first line with a time of day was logged, by the clock of whoever logged it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Start {
    pub date: Option<String>,
    pub time_of_day: Duration,
}

/// Follows the time stamps from line to line.
#[derive(Default)]
pub(super) struct Clock {
    pub start: Option<Start>,
    first: Option<Duration>,
    first_date: Option<Duration>,
    days: Duration,
    latest: Duration,
}

impl Clock {
    /// Takes the text before a line's bytes, and returns the time since the first stamp. A line
    /// without one has that of the line before.
    pub fn read(&mut self, label: &str) -> Duration {
        let label = &label[..label.floor_char_boundary(STAMP_WITHIN)];
        let stamp = match time_of_day(label) {
            Some(time) => Some(self.with_days(time, date(label))),
            None if self.start.is_none() => seconds(label),
            None => None,
        };
        if let Some(stamp) = stamp {
            self.latest = stamp;
            self.first.get_or_insert(stamp);
        }
        self.latest.saturating_sub(self.first.unwrap_or_default())
    }

    pub fn has_stamps(&self) -> bool {
        self.first.is_some()
    }

    fn with_days(&mut self, time_of_day: Duration, date: Option<(String, Duration)>) -> Duration {
        if self.start.is_none() {
            self.first = None;
            self.start = Some(Start {
                date: date.as_ref().map(|(text, _)| text.clone()),
                time_of_day,
            });
        } else if date.is_none() && self.days + time_of_day + DAY / 2 < self.latest {
            self.days += DAY;
        }
        if let Some((_, midnight)) = date {
            self.days = midnight.saturating_sub(*self.first_date.get_or_insert(midnight));
        }
        self.days + time_of_day
    }
}

fn numbers<'a>(text: &'a str, joiners: &'static str) -> impl Iterator<Item = &'a str> {
    text.split(move |c: char| !c.is_ascii_digit() && !joiners.contains(c))
}

/// Such as `8:30:00`, with any fraction after a point, a comma or a colon.
fn time_of_day(text: &str) -> Option<Duration> {
    numbers(text, ":.,").find_map(|number| {
        let mut parts = number.trim_matches([':', '.', ',']).splitn(3, ':');
        let hour: u64 = parts
            .next()?
            .rsplit(',')
            .next()?
            .parse()
            .ok()
            .filter(|&hour| hour < 24)?;
        let minute: u64 = parts.next()?.parse().ok().filter(|&minute| minute < 60)?;
        let mut finer = parts.next()?.split(['.', ',', ':']);
        let second: f64 = format!("{}.{}", finer.next()?, finer.next().unwrap_or("0"))
            .parse()
            .ok()
            .filter(|&second| second < 61.0)?;
        Some(
            Duration::from_secs(60 * (60 * hour + minute))
                + Duration::from_micros((second * 1e6).round() as u64),
        )
    })
}

/// A date with its year first, which is the only order that all countries read alike.
fn date(text: &str) -> Option<(String, Duration)> {
    let date = numbers(text, "-/")
        .find(|number| number.len() == "2026-01-31".len())?
        .replace('/', "-");
    let midnight = humantime::parse_rfc3339(&format!("{date}T00:00:00Z")).ok()?;
    Some((date, midnight.duration_since(UNIX_EPOCH).ok()?))
}

/// The first number with three decimals or more, as logic analysers and the kernel count time.
fn seconds(text: &str) -> Option<Duration> {
    let has_decimals = |number: &&str| {
        number
            .split_once('.')
            .is_some_and(|(_, decimals)| decimals.len() >= 3)
    };
    let number = numbers(text, ".").find(has_decimals)?;
    // A small one may go on with an exponent, as in 8.250e-05.
    let with_the_rest = &text[text.find(number)?..];
    let with_exponent = numbers(with_the_rest, ".eE+-").next()?.parse().ok();
    Duration::try_from_secs_f64(with_exponent.or(number.parse().ok())?).ok()
}

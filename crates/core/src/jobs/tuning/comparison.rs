//! Trials side by side.

use std::collections::{BTreeMap, HashSet};

use super::trial::Trial;
use crate::files::{Cell, Sheet};

/// A chart needs no more points than this for one curve.
const CURVE_POINTS: usize = 200;
/// It is shown even where all trials agree on it.
const POWER_LABEL: &str = "Transmit power";
const UNKNOWN: &str = "–";

/// One row of a comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// What is measured, or set.
    pub label: String,
    /// Its value in each trial, in words.
    pub values: Vec<String>,
}

/// A tag that some of the trials found, and others missed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// In hex.
    pub epc: String,
    /// Whether every trial that found it had an expected list, and it was on none.
    pub is_stray: bool,
    /// For each trial, when it was first heard, or that it was missed.
    pub outcomes: Vec<String>,
}

/// What one trial comes to.
struct Score {
    /// When each wanted tag was first heard, in rising order.
    times_ms: Vec<u64>,
    /// The entries of its list. Without one, the tags that any of the trials found.
    wanted: usize,
    /// `None` without a list.
    strays: Option<usize>,
}

impl Score {
    fn of(trial: &Trial, tags_of_all_trials: usize) -> Self {
        let Some(wanted) = trial.expected else {
            return Self {
                times_ms: trial.tags.iter().map(|tag| tag.first_ms).collect(),
                wanted: tags_of_all_trials,
                strays: None,
            };
        };
        // Several tags can match one entry, which then counts once.
        let mut entries = HashSet::new();
        let firsts = trial
            .tags
            .iter()
            .filter(|tag| tag.entry.is_some_and(|entry| entries.insert(entry)));
        Self {
            times_ms: firsts.map(|tag| tag.first_ms).collect(),
            wanted,
            strays: Some(trial.tags.iter().filter(|tag| tag.entry.is_none()).count()),
        }
    }

    /// `None` if so many percent of the wanted tags were never seen.
    fn seconds_until(&self, percent: usize) -> Option<f64> {
        let tags = (self.wanted * percent).div_ceil(100);
        self.times_ms
            .get(tags.checked_sub(1)?)
            .copied()
            .map(seconds)
    }
}

fn seconds(millis: u64) -> f64 {
    millis as f64 / 1000.0
}

fn reads_a_second(trial: &Trial) -> f64 {
    let rate = trial.reads as f64 / seconds(trial.length_ms.max(1));
    (rate * 10.0).round() / 10.0
}

fn setting<'a>(trial: &'a Trial, label: &str) -> Option<&'a str> {
    let (_, value) = trial.settings.iter().find(|(own, _)| own == label)?;
    Some(value)
}

/// Some trials, in the order in which they are shown.
pub struct Comparison<'a> {
    pub(super) trials: Vec<&'a Trial>,
    scores: Vec<Score>,
    /// For each tag, when each trial first heard it.
    first_ms: BTreeMap<&'a str, Vec<Option<u64>>>,
    wanted_by_any: HashSet<&'a str>,
}

impl<'a> Comparison<'a> {
    /// Sets these trials against each other.
    pub fn new(trials: Vec<&'a Trial>) -> Self {
        let mut first_ms = BTreeMap::new();
        let mut wanted_by_any = HashSet::new();
        for (position, trial) in trials.iter().enumerate() {
            for tag in &trial.tags {
                let times = first_ms
                    .entry(tag.epc.as_str())
                    .or_insert_with(|| vec![None; trials.len()]);
                times[position] = Some(tag.first_ms);
                if trial.expected.is_none() || tag.entry.is_some() {
                    wanted_by_any.insert(tag.epc.as_str());
                }
            }
        }
        Self {
            scores: trials
                .iter()
                .map(|trial| Score::of(trial, first_ms.len()))
                .collect(),
            trials,
            first_ms,
            wanted_by_any,
        }
    }

    fn measure(&self, label: &str, value: impl Fn(&Trial, &Score) -> Option<String>) -> Measure {
        let each = self.trials.iter().zip(&self.scores);
        Measure {
            label: label.into(),
            values: each
                .map(|(trial, score)| value(trial, score).unwrap_or(UNKNOWN.into()))
                .collect(),
        }
    }

    /// What each trial found, and how quickly.
    pub fn results(&self) -> Vec<Measure> {
        let time_until = |percent| {
            move |_: &Trial, score: &Score| {
                let time = score.seconds_until(percent);
                Some(time.map_or("not reached".into(), |time| format!("{time:.2} s")))
            }
        };
        let length = |trial: &Trial, _: &Score| {
            let remark = if trial.was_cut_short {
                ", cut short"
            } else {
                ""
            };
            Some(format!("{:.1} s{remark}", seconds(trial.length_ms)))
        };
        vec![
            self.measure("Tags found", |_, score| {
                Some(format!("{} of {}", score.times_ms.len(), score.wanted))
            }),
            self.measure("Strays", |_, score| Some(score.strays?.to_string())),
            self.measure("90% seen after", time_until(90)),
            self.measure("All seen after", time_until(100)),
            self.measure("Reads a second", |trial, _| {
                Some(format!("{:.0}", reads_a_second(trial)))
            }),
            self.measure("Median RSSI", |trial, _| {
                Some(format!("{:.0} dBm", trial.median_rssi_dbm?))
            }),
            self.measure("Length", length),
        ]
    }

    /// The reader and every setting of each trial.
    pub(super) fn settings(&self) -> Vec<Measure> {
        let mut settings = vec![self.measure("Reader", |trial, _| Some(reader_of(trial)))];
        for label in self.setting_labels() {
            settings.push(self.measure(label, |trial, _| setting(trial, label).map(String::from)));
        }
        settings
    }

    /// The power, and the other settings in which the trials differ.
    pub fn telling_settings(&self) -> Vec<Measure> {
        let mut settings = self.settings();
        settings.retain(|Measure { label, values }| {
            label == POWER_LABEL || values.iter().any(|value| *value != values[0])
        });
        settings
    }

    fn setting_labels(&self) -> Vec<&'a str> {
        let mut known = HashSet::new();
        let settings = self.trials.iter().flat_map(|trial| &trial.settings);
        settings
            .map(|(label, _)| label.as_str())
            .filter(|&label| known.insert(label))
            .collect()
    }

    /// The tags that not every trial found, with the wanted ones first.
    pub fn differences(&self) -> Vec<Difference> {
        let outcome = |time: &Option<u64>| match *time {
            Some(millis) => format!("✓ {:.2} s", seconds(millis)),
            None => "✗ missed".into(),
        };
        let mut differences = Vec::new();
        for (&epc, times) in self
            .first_ms
            .iter()
            .filter(|(_, times)| times.contains(&None))
        {
            differences.push(Difference {
                epc: epc.into(),
                is_stray: !self.wanted_by_any.contains(epc),
                outcomes: times.iter().map(outcome).collect(),
            });
        }
        differences.sort_by_key(|difference| difference.is_stray);
        differences
    }

    /// For each trial, the points `(seconds, wanted tags seen)` of a line that rises in steps.
    pub fn curves(&self) -> Vec<Vec<(f64, f64)>> {
        let curve = |(trial, score): (&&Trial, &Score)| {
            let tags_a_step = score.times_ms.len().div_ceil(CURVE_POINTS / 2).max(1);
            let mut points = vec![(0.0, 0.0)];
            let mut seen = 0.0;
            for step in score.times_ms.chunks(tags_a_step) {
                let time = seconds(step[step.len() - 1]);
                points.push((time, seen));
                seen += step.len() as f64;
                points.push((time, seen));
            }
            points.push((seconds(trial.length_ms), seen));
            points
        };
        self.trials.iter().zip(&self.scores).map(curve).collect()
    }

    /// A row for each trial, with its results and its settings.
    pub fn sheet(&self) -> Sheet {
        let columns = [
            "name",
            "started",
            "seconds",
            "cut_short",
            "found",
            "expected",
            "strays",
            "seconds_to_90_percent",
            "seconds_to_all",
            "reads",
            "reads_a_second",
            "median_rssi_dbm",
            "reader",
        ];
        let labels = self.setting_labels();
        let mut sheet = Sheet::new(&columns, []);
        sheet
            .columns
            .extend(labels.iter().map(|&label| label.into()));
        let count =
            |count: Option<usize>| count.map_or(Cell::Empty, |count| Cell::Whole(count as u64));
        for (trial, score) in self.trials.iter().zip(&self.scores) {
            let mut cells = vec![
                Cell::text(&trial.name),
                Cell::text(trial.started()),
                Cell::Number(seconds(trial.length_ms)),
                Cell::text(if trial.was_cut_short { "yes" } else { "no" }),
                count(Some(score.times_ms.len())),
                count(trial.expected),
                count(score.strays),
                Cell::maybe_number(score.seconds_until(90)),
                Cell::maybe_number(score.seconds_until(100)),
                Cell::Whole(trial.reads),
                Cell::Number(reads_a_second(trial)),
                Cell::maybe_number(trial.median_rssi_dbm),
                Cell::text(reader_of(trial)),
            ];
            cells.extend(
                labels
                    .iter()
                    .map(|label| Cell::maybe_text(setting(trial, label))),
            );
            sheet.rows.push(cells);
        }
        sheet
    }

    /// A row for each tag, with the seconds after which each trial first heard it.
    pub fn tags_sheet(&self) -> Sheet {
        let mut sheet = Sheet::new(&["epc", "stray"], []);
        sheet
            .columns
            .extend(self.trials.iter().map(|trial| trial.name.clone()));
        for (&epc, times) in &self.first_ms {
            let is_stray = if self.wanted_by_any.contains(epc) {
                "no"
            } else {
                "yes"
            };
            let mut cells = vec![Cell::text(epc), Cell::text(is_stray)];
            cells.extend(
                times
                    .iter()
                    .map(|time| Cell::maybe_number(time.map(seconds))),
            );
            sheet.rows.push(cells);
        }
        sheet
    }
}

fn reader_of(trial: &Trial) -> String {
    let simulated = if trial.is_simulated { "Simulated " } else { "" };
    format!("{simulated}{}", trial.reader)
}

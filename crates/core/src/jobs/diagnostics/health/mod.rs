//! The health check: it measures what the reader can measure, and judges each result.

mod antennas;
mod check;
mod html;
mod judge;
mod link;
mod measure;
mod radio;
mod tags;

use serde::{Deserialize, Serialize};

use crate::{
    files::{FileError, Format},
    gen2::Epc,
    jobs::running::{undo::Undo, watch::Watch},
    reader::{Reader, ReaderError},
    units::Timestamp,
};

const FORMAT: Format = Format {
    kind: "health report",
    version: 1,
    max_bytes: Report::MAX_BYTES,
};

/// What a check makes of its measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It could not be measured, or there is no threshold to judge it by.
    NotAvailable,
    /// It is within its limits.
    Pass,
    /// It may be why the reader reads badly.
    Warn,
    /// It keeps the reader from working.
    Fail,
}

impl Verdict {
    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::NotAvailable => "Not available",
            Self::Pass => "Pass",
            Self::Warn => "Warn",
            Self::Fail => "Fail",
        }
    }
}

/// The result of one check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The same in every report, so that reports can be compared.
    pub id: String,
    /// What was checked, such as `Antenna 1`.
    pub title: String,
    /// Whether that is in order.
    pub verdict: Verdict,
    /// What was found, in words.
    pub measured: String,
    /// The limits that decided the verdict, in words.
    pub threshold: String,
    /// What to try. Empty on a pass.
    pub advice: String,
    /// The measurement as a number.
    pub value: Option<f64>,
    /// The change of `value` that counts as worse: negative where less is worse.
    pub worse_by: Option<f64>,
}

impl Finding {
    /// The finding about a filter, which `Reader::clear_filter` mends.
    pub const FILTER: &str = "filter";

    /// The verdict's name, or "Measured" for a number that has no threshold and so no verdict.
    pub fn label(&self) -> &'static str {
        if self.is_unjudged() {
            "Measured"
        } else {
            self.verdict.name()
        }
    }

    fn is_unjudged(&self) -> bool {
        self.verdict == Verdict::NotAvailable && self.value.is_some()
    }

    /// By its verdict, or by a number that has slid far enough.
    fn is_worse_than(&self, then: &Self) -> bool {
        let has_slid = match (self.value, then.value, self.worse_by) {
            (Some(now), Some(then), Some(enough)) => (now - then) / enough >= 1.0,
            _ => false,
        };
        has_slid || self.verdict > then.verdict.max(Verdict::Pass)
    }
}

/// The result of a health check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// When it was made, in ISO 8601.
    pub time: String,
    /// The reader's family and baud rate.
    pub reader: String,
    /// Whether the reader was a simulated one.
    pub simulated: bool,
    /// The worst first.
    pub findings: Vec<Finding>,
}

/// `None` if it was cancelled.
pub async fn check(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    now: Timestamp,
) -> Result<Option<Report>, ReaderError> {
    check_for(reader, undo, watch, now, None).await
}

/// Like [`check`]. Where `is_expected` says which tags are the user's own, the others count as
/// strays.
pub async fn check_for(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    now: Timestamp,
    is_expected: Option<&dyn Fn(&Epc) -> bool>,
) -> Result<Option<Report>, ReaderError> {
    let measured = measure::all(reader, undo, watch).await?;
    let mut findings = judge::all(&measured, is_expected);
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.verdict));
    let report = Report {
        time: now.to_string(),
        reader: measured.info.summary(),
        simulated: false,
        findings,
    };
    Ok((!watch.is_cancelled()).then_some(report))
}

impl Report {
    /// The size of the largest file that is opened.
    pub const MAX_BYTES: usize = 1_000_000;

    /// Takes the JSON form, or the HTML form, which carries the JSON.
    pub fn open(file: &[u8]) -> Result<Self, FileError> {
        let text = FORMAT.text(file)?;
        FORMAT.open(html::embedded_json(&text).unwrap_or(&text).as_bytes())
    }

    /// The text of a report file.
    pub fn to_json(&self) -> String {
        FORMAT.pretty(self)
    }

    /// The verdicts, counted in a sentence or two.
    pub fn summary(&self) -> String {
        let count = |verdict| {
            let has_verdict = |finding: &&Finding| finding.verdict == verdict;
            self.findings.iter().filter(has_verdict).count()
        };
        let passed = count(Verdict::Pass);
        let unjudged = self.findings.iter().filter(|finding| finding.is_unjudged());
        let unjudged: String = unjudged
            .map(|finding| format!(" {} is measured, and not judged.", finding.title))
            .collect();
        match (count(Verdict::Fail), count(Verdict::Warn)) {
            (0, 0) => format!("No problem found in {passed} checks.{unjudged}"),
            (failed, warned) => {
                format!("{failed} failed, {warned} to look at, {passed} passed.{unjudged}")
            }
        }
    }

    /// Each finding that has got worse, with what it was in the baseline.
    pub fn worse_than<'a>(&'a self, baseline: &'a Self) -> Vec<(&'a Finding, &'a Finding)> {
        let if_worse = |now: &'a Finding| {
            let then = baseline.findings.iter().find(|then| then.id == now.id)?;
            now.is_worse_than(then).then_some((now, then))
        };
        self.findings.iter().filter_map(if_worse).collect()
    }
}

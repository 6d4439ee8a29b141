//! One line of a health report, and the limits that decide its verdict.

use super::{Finding, Verdict};
use crate::{
    reader::ReaderError,
    units::{Dbm, Khz},
};

const UNFINISHED_ADVICE: &str = "So nothing is known of it. Run the check again, and look at the \
    other findings for the cause.";

/// What is checked, and what to try if it does not pass.
pub(super) struct Check<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub advice: &'a str,
}

/// Where a number turns to a warning and to a failure, and by how much it must slide to be worse
/// than a baseline. A negative slide means that less is worse.
pub(super) struct Limits {
    pub warn: f64,
    pub fail: Option<f64>,
    pub slide: f64,
    pub unit: &'static str,
}

impl Limits {
    fn verdict(&self, value: f64) -> Verdict {
        let is_past = |limit: f64| (value - limit) * self.slide > 0.0;
        if self.fail.is_some_and(is_past) {
            Verdict::Fail
        } else if is_past(self.warn) {
            Verdict::Warn
        } else {
            Verdict::Pass
        }
    }

    fn describe(&self) -> String {
        let Self { warn, unit, .. } = self;
        let side = if self.slide > 0.0 { "above" } else { "below" };
        match self.fail {
            Some(fail) => format!("Warn {side} {warn}{unit}, fail {side} {fail}{unit}"),
            None => format!("Warn {side} {warn}{unit}"),
        }
    }
}

impl Check<'_> {
    pub fn finding(&self, verdict: Verdict, measured: String, threshold: String) -> Finding {
        let advice = if verdict > Verdict::Pass {
            self.advice.into()
        } else {
            String::new()
        };
        Finding {
            id: self.id.into(),
            title: self.title.into(),
            verdict,
            measured,
            threshold,
            advice,
            value: None,
            worse_by: None,
        }
    }

    /// A check that the reader could have made, and that was left out or broke off.
    pub fn unfinished(&self, why: &ReaderError) -> Finding {
        let why = match why {
            ReaderError::Cancelled => "There was no time left for this.".into(),
            why => why.to_string(),
        };
        let check = Check {
            advice: UNFINISHED_ADVICE,
            ..*self
        };
        let measured = format!("Not measured. {why}");
        check.warn_if(true, measured, "if it cannot be measured")
    }

    /// A check that this reader cannot make.
    pub fn unavailable(&self, why: &ReaderError) -> Finding {
        if *why == ReaderError::Cancelled {
            return self.unfinished(why);
        }
        self.finding(Verdict::NotAvailable, why.to_string(), String::new())
    }

    /// A check with no number. `when` ends the sentence that states the threshold.
    pub fn warn_if(&self, is_bad: bool, measured: String, when: &str) -> Finding {
        let verdict = if is_bad { Verdict::Warn } else { Verdict::Pass };
        self.finding(verdict, measured, format!("Warn {when}"))
    }

    /// A check of a number against its limits.
    pub fn number(&self, value: f64, measured: String, limits: Limits) -> Finding {
        let finding = self.finding(limits.verdict(value), measured, limits.describe());
        let to_hundredths = (value * 100.0).round() / 100.0;
        Finding {
            value: Some(to_hundredths),
            worse_by: Some(limits.slide),
            ..finding
        }
    }
}

pub(super) fn median(levels: &[(Khz, Dbm)]) -> Option<f64> {
    let mut sorted: Vec<_> = levels.iter().map(|&(_, level)| level).collect();
    sorted.sort();
    sorted.get(sorted.len() / 2).map(|level| level.value())
}

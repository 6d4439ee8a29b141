//! One line of a health report, and the limits that decide its verdict.

use super::{Finding, Verdict};
use crate::{
    reader::ReaderError,
    units::{Dbm, Khz},
};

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
        let advice = "So nothing is known of it. Run the check again, and look at the other findings for the cause.";
        Check { advice, ..*self }.warn_if(
            true,
            format!("Not measured. {why}"),
            "if it cannot be measured",
        )
    }

    pub fn unavailable(&self, why: &ReaderError) -> Finding {
        if *why == ReaderError::Cancelled {
            return self.unfinished(why);
        }
        self.finding(Verdict::NotAvailable, why.to_string(), String::new())
    }

    pub fn warn_if(&self, bad: bool, measured: String, when: &str) -> Finding {
        self.finding(
            if bad { Verdict::Warn } else { Verdict::Pass },
            measured,
            format!("Warn {when}"),
        )
    }

    pub fn number(
        &self,
        value: f64,
        measured: String,
        Limits {
            warn,
            fail,
            slide,
            unit,
        }: Limits,
    ) -> Finding {
        let past = |limit: f64| (value - limit) * slide > 0.0;
        let verdict = match fail {
            Some(fail) if past(fail) => Verdict::Fail,
            _ if past(warn) => Verdict::Warn,
            _ => Verdict::Pass,
        };
        let side = if slide > 0.0 { "above" } else { "below" };
        let fail = fail
            .map(|fail| format!(", fail {side} {fail}{unit}"))
            .unwrap_or_default();
        let finding = self.finding(verdict, measured, format!("Warn {side} {warn}{unit}{fail}"));
        Finding {
            value: Some((value * 100.0).round() / 100.0),
            worse_by: Some(slide),
            ..finding
        }
    }
}

pub(super) fn median(levels: &[(Khz, Dbm)]) -> Option<f64> {
    let mut sorted: Vec<_> = levels.iter().map(|level| level.1).collect();
    sorted.sort();
    sorted.get(sorted.len() / 2).map(|level| level.value())
}

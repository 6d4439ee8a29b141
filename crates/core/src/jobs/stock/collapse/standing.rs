//! A collapse among tags that stay in the field, each of which can be compared with itself.

use std::collections::VecDeque;

use super::{
    Collapse, Pace, Symptom,
    seconds::{Second, usual_pace},
};

const USUAL_SECONDS_KEPT: usize = 30;
/// Less than this, in seconds and in reads a second, is too little to compare with.
const FEWEST_USUAL_SECONDS: usize = 2;
const LEAST_USUAL_READS: u32 = 5;

// A second is poor if it has less than these shares of the usual reads, or of the usual tags.
const POOR_SHARE_OF_READS: f64 = 0.4;
const POOR_SHARE_OF_TAGS: f64 = 0.7;

/// So many poor seconds in a row are judged.
const JUDGED_SECONDS: usize = 3;
/// After so many with no symptom, the tags that are left count as the usual ones.
const SECONDS_UNTIL_USUAL: usize = 6;

const TELLING_LOSS_DB: f64 = 6.0;
/// The levels of tags that are being carried off fall by more than this over the judged seconds.
const STEADY_WITHIN_DB: f64 = 3.0;

#[derive(Default)]
pub(super) struct StandingTags {
    usual: VecDeque<Second>,
    /// The poor seconds since the last usual one, until they have been judged an alarm.
    poor: Vec<Second>,
    collapse: Option<Collapse>,
}

fn has_few_tags(pace: Pace, usual: Pace) -> bool {
    f64::from(pace.tags) < POOR_SHARE_OF_TAGS * f64::from(usual.tags)
}

fn has_few_reads(pace: Pace, usual: Pace) -> bool {
    f64::from(pace.reads) < POOR_SHARE_OF_READS * f64::from(usual.reads)
}

impl StandingTags {
    pub fn collapse(&self) -> Option<Collapse> {
        self.collapse
    }

    /// Whether the latest second was a poor one.
    pub fn is_in_doubt(&self) -> bool {
        !self.poor.is_empty()
    }

    pub fn take(&mut self, second: Second) {
        let usual = usual_pace(self.usual.iter());
        let can_compare =
            self.usual.len() >= FEWEST_USUAL_SECONDS && usual.reads >= LEAST_USUAL_READS;
        let is_poor = has_few_reads(second.pace, usual) || has_few_tags(second.pace, usual);
        if !can_compare || !is_poor || self.shows_recovery(&second) {
            return self.take_as_usual(second);
        }
        match self.collapse.map(|collapse| collapse.symptom) {
            Some(Symptom::Silent) if second.pace.reads > 0 => {
                self.collapse = None;
                // Whatever follows a silence is a new matter.
                self.poor = vec![second];
            }
            Some(_) => {}
            None => self.judge(second, usual),
        }
    }

    /// Tags may have been taken away during a collapse, so their number need not come back.
    fn shows_recovery(&self, second: &Second) -> bool {
        let was_weaker = matches!(
            self.collapse,
            Some(Collapse {
                symptom: Symptom::Weaker(_),
                ..
            })
        );
        was_weaker && second.loss_db().is_some_and(|loss| loss < STEADY_WITHIN_DB)
    }

    fn take_as_usual(&mut self, second: Second) {
        self.collapse = None;
        self.poor.clear();
        if self.usual.len() == USUAL_SECONDS_KEPT {
            self.usual.pop_front();
        }
        self.usual.push_back(second);
    }

    fn judge(&mut self, second: Second, usual: Pace) {
        self.poor.push(second);
        let Some(judged) = self.poor.last_chunk() else {
            return;
        };
        self.collapse = symptom(judged, usual).map(|symptom| Collapse {
            since: match symptom {
                Symptom::Silent => judged[0].began,
                _ => self.poor[0].began,
            },
            symptom,
            before: usual,
            during: second.pace,
        });
        if self.collapse.is_none() && self.poor.len() >= SECONDS_UNTIL_USUAL {
            self.usual = std::mem::take(&mut self.poor).into();
        }
    }
}

fn symptom(seconds: &[Second; JUDGED_SECONDS], usual: Pace) -> Option<Symptom> {
    if seconds.iter().all(|second| second.pace.reads == 0) {
        return Some(Symptom::Silent);
    }
    if let Some(loss) = steady_loss_db(seconds).filter(|&loss| loss >= TELLING_LOSS_DB) {
        return Some(Symptom::Weaker(loss));
    }
    let has_same_tags = |second: &Second| !has_few_tags(second.pace, usual) && second.new_tags == 0;
    // Tags that are leaving are read less often too, and grow weaker meanwhile.
    let is_fading = |second: &Second| second.loss_db() >= Some(TELLING_LOSS_DB);
    (seconds.iter().all(has_same_tags) && !seconds.iter().any(is_fading)).then_some(Symptom::Slower)
}

/// The least loss among the seconds, if they all have about the same.
fn steady_loss_db(seconds: &[Second]) -> Option<f64> {
    let losses: Vec<f64> = seconds.iter().map(Second::loss_db).collect::<Option<_>>()?;
    let least = losses.iter().copied().reduce(f64::min)?;
    let is_steady = losses.iter().all(|loss| loss - least <= STEADY_WITHIN_DB);
    is_steady.then_some(least)
}

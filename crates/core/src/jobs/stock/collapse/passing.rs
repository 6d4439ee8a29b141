//! A collapse at a gate or a timing mat, where each tag passes once. The tags that pass now are
//! compared with those that passed before, so the time between two arrivals does not count.

use std::collections::VecDeque;

use super::{
    Collapse, Symptom,
    seconds::{Second, median, usual_pace},
};

const USUAL_PASSAGES_KEPT: usize = 120;
/// Tags that stay in the field all arrive in fewer seconds than this.
const FEWEST_USUAL_PASSAGES: usize = 10;
/// So many poor passages in a row are an alarm.
const JUDGED_PASSAGES: usize = 5;
/// Different tags differ more than one tag does from itself.
const TELLING_LOSS_DB: f64 = 10.0;
const POOR_SHARE_OF_READS: f64 = 0.5;

/// From a second in which tags arrive until the next such second. A tag is weak as it arrives, and
/// has been at its nearest only later.
#[derive(Clone, Copy)]
struct Passage {
    arrival: Second,
    strongest: Option<f64>,
    reads: u64,
}

impl Passage {
    fn reads_a_tag(&self) -> f64 {
        self.reads as f64 / f64::from(self.arrival.new_tags)
    }
}

#[derive(Default)]
pub(super) struct PassingTags {
    present: Option<Passage>,
    usual: VecDeque<Passage>,
    poor: Vec<Passage>,
    collapse: Option<Collapse>,
}

impl PassingTags {
    pub fn collapse(&self) -> Option<Collapse> {
        self.collapse
    }

    pub fn take(&mut self, second: Second) {
        if second.new_tags > 0 {
            let next = Passage {
                arrival: second,
                strongest: None,
                reads: 0,
            };
            if let Some(ended) = self.present.replace(next) {
                self.judge(ended);
            }
        }
        if let Some(present) = &mut self.present {
            present.reads += u64::from(second.pace.reads);
            if second.strongest > present.strongest {
                present.strongest = second.strongest;
            }
        }
    }

    fn judge(&mut self, passage: Passage) {
        let Some(strongest) = passage.strongest else {
            return;
        };
        let loss_db = median(self.usual.iter().filter_map(|usual| usual.strongest)) - strongest;
        let is_weak = self.usual.len() >= FEWEST_USUAL_PASSAGES && loss_db >= TELLING_LOSS_DB;
        if is_weak && self.collapse.is_some() {
            return;
        }
        let usual_reads = median(self.usual.iter().map(Passage::reads_a_tag));
        if !is_weak || passage.reads_a_tag() > POOR_SHARE_OF_READS * usual_reads {
            return self.take_as_usual(passage);
        }

        self.poor.push(passage);
        if self.poor.len() == JUDGED_PASSAGES {
            self.collapse = Some(Collapse {
                since: self.poor[0].arrival.began,
                symptom: Symptom::Weaker(loss_db),
                before: usual_pace(self.usual.iter().map(|usual| &usual.arrival)),
                during: usual_pace(self.poor.iter().map(|poor| &poor.arrival)),
            });
        }
    }

    fn take_as_usual(&mut self, passage: Passage) {
        self.collapse = None;
        self.poor.clear();
        if self.usual.len() == USUAL_PASSAGES_KEPT {
            self.usual.pop_front();
        }
        self.usual.push_back(passage);
    }
}

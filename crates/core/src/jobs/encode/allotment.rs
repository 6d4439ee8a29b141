//! Which of a plan's EPCs have been given out. The cost of a record does not grow with the log.

use std::collections::{BTreeMap, HashMap};

use super::{Plan, Record, State};
use crate::gen2::Epc;

/// How many records hold an EPC. A failed record holds none.
#[derive(Clone, Copy, Debug, Default)]
struct Holders {
    done: usize,
    unfinished: usize,
}

impl Holders {
    fn of_state(&mut self, state: State) -> Option<&mut usize> {
        match state {
            State::Done => Some(&mut self.done),
            State::Open => Some(&mut self.unfinished),
            State::Failed => None,
        }
    }
}

/// A plan set against a log.
#[derive(Clone, Debug, Default)]
pub struct Allotment {
    places_in_plan: HashMap<Epc, usize>,
    /// By their places in the plan.
    unused: BTreeMap<usize, Epc>,
    holders: HashMap<Epc, Holders>,
    records: Holders,
    /// How many of the plan's EPCs are on a finished tag.
    done_of_plan: usize,
}

impl Allotment {
    /// Sets the plan against the records that there are so far.
    pub fn new(plan: &Plan, log: &[Record]) -> Self {
        let mut allotment = Self::default();
        for record in log {
            allotment.note(None, record);
        }
        allotment.replan(plan);
        allotment
    }

    /// Sets another plan against the same log.
    pub(super) fn replan(&mut self, plan: &Plan) {
        let planned = || plan.epcs().iter().copied();
        let holders = |epc: &Epc| self.holders.get(epc).copied().unwrap_or_default();
        let is_unused = |(_, epc): &(usize, Epc)| holders(epc).done + holders(epc).unfinished == 0;
        self.unused = planned().enumerate().filter(is_unused).collect();
        self.done_of_plan = planned().filter(|epc| holders(epc).done > 0).count();
        self.places_in_plan = planned().zip(0..).collect();
    }

    /// Takes a record that is new, or that replaces a former one.
    pub fn note(&mut self, former: Option<&Record>, record: &Record) {
        if let Some(former) = former {
            self.count(former, |count| count.saturating_sub(1));
        }
        self.count(record, |count| count + 1);
    }

    fn count(&mut self, record: &Record, change: fn(usize) -> usize) {
        let epc = record.new_epc;
        let holders = self.holders.entry(epc).or_default();
        let was_done = holders.done > 0;
        for count in [
            holders.of_state(record.state),
            self.records.of_state(record.state),
        ]
        .into_iter()
        .flatten()
        {
            *count = change(*count);
        }

        let Some(&place) = self.places_in_plan.get(&epc) else {
            return;
        };
        self.done_of_plan =
            self.done_of_plan + usize::from(holders.done > 0) - usize::from(was_done);
        if holders.done + holders.unfinished == 0 {
            self.unused.insert(place, epc);
        } else {
            self.unused.remove(&place);
        }
    }

    /// The plan's EPCs that no tag has been given, in their order.
    pub fn unused(&self) -> impl DoubleEndedIterator<Item = Epc> + ExactSizeIterator {
        self.unused.values().copied()
    }

    /// How many records of the whole log are done.
    pub fn done(&self) -> usize {
        self.records.done
    }

    /// How many records of the whole log are unfinished.
    pub fn unfinished(&self) -> usize {
        self.records.unfinished
    }

    /// Whether a finished tag has this EPC.
    pub(super) fn is_done(&self, epc: &Epc) -> bool {
        self.holders
            .get(epc)
            .is_some_and(|holders| holders.done > 0)
    }

    /// Whether every EPC of the plan is on a finished tag.
    pub(super) fn is_complete(&self) -> bool {
        self.done_of_plan == self.places_in_plan.len()
    }
}

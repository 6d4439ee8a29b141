//! The running time of the inventory, and its read rate and tag count over that time.

use std::{collections::VecDeque, time::Duration};

use backscatter_core::jobs::stocktake::{Show, Stocktake};
use leptos::prelude::*;

const SAMPLE_EVERY: Duration = Duration::from_secs(1);
const SAMPLES_KEPT: usize = 120;

/// The inventory at one moment.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Sample {
    pub elapsed: Duration,
    pub total_reads: u64,
    /// Reads a second since the sample before. It is not a number for the first.
    pub rate: f64,
    pub tags: usize,
}

/// What the charts show.
#[derive(Default)]
pub struct Trend {
    /// It stands still while no inventory runs.
    pub elapsed: RwSignal<Duration>,
    pub samples: RwSignal<VecDeque<Sample>>,
}

impl Trend {
    pub(super) fn restart(&self) {
        self.elapsed.set(Duration::ZERO);
        self.samples.set(VecDeque::new());
    }

    /// Moves the clock on, and takes a sample if one is due.
    pub(super) fn advance(&self, time: Duration, stock: &Stocktake) {
        let elapsed = self.elapsed.get_untracked() + time;
        self.elapsed.set(elapsed);

        let total_reads = stock.tally().total_reads();
        let previous = self.samples.read_untracked().back().copied();
        let rate = match previous {
            Some(previous) if elapsed < previous.elapsed + SAMPLE_EVERY => return,
            Some(previous) => {
                let reads = total_reads.saturating_sub(previous.total_reads);
                reads as f64 / (elapsed - previous.elapsed).as_secs_f64()
            }
            None => f64::NAN,
        };
        let samples = &mut *self.samples.write();
        if samples.len() == SAMPLES_KEPT {
            samples.pop_front();
        }
        samples.push_back(Sample {
            elapsed,
            total_reads,
            rate,
            tags: stock.count(Show::All),
        });
    }
}

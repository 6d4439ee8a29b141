//! Working out the table's rows in slices, while reads go on arriving.

use std::time::Duration;

use backscatter_core::jobs::stocktake::{Arrangement, Arranging, Show};
use leptos::{prelude::*, task::spawn_local};

use super::{Inventory, view::Arranged};
use crate::browser::{slices::Slices, time::uptime};

/// During a run, sorting is repeated only so often that it takes one part in this of the time.
const SORTING_SHARE: u32 = 40;

/// How the sorting stands.
#[derive(Default)]
pub(super) struct Sorting {
    /// Counts those that were begun. Only the latest goes on.
    number: u32,
    is_under_way: bool,
    /// How many tags there were when it began.
    tags: usize,
    next_due: Duration,
}

impl Inventory {
    /// Begins to arrange the rows as the view says. Whoever calls this is run again when that
    /// changes.
    pub(super) fn arrange(&'static self) {
        let show = self.view.show.get();
        let arranging = self.read_untracked(|stock| self.view.arranging(stock));
        let number = {
            let sorting = &mut *self.sorting.write_value();
            sorting.number = sorting.number.wrapping_add(1);
            sorting.is_under_way = true;
            sorting.tags = self.read_untracked(|stock| stock.count(Show::All));
            sorting.number
        };

        spawn_local(async move {
            let is_wanted = || self.sorting.read_value().number == number;
            let mut slices = Slices::begin();
            let Some(rows) = self.finish(arranging, &mut slices, &is_wanted).await else {
                return;
            };
            let arranged = Arranged { show, rows };
            if *self.arranged.read_untracked() != arranged {
                self.arranged.set(arranged);
            }
            let sorting = &mut *self.sorting.write_value();
            sorting.is_under_way = false;
            sorting.next_due = uptime() + SORTING_SHARE * slices.busy();
        });
    }

    /// `None` if it is no longer wanted before it is done.
    pub(super) async fn finish(
        &self,
        mut arranging: Arranging,
        slices: &mut Slices,
        is_wanted: &dyn Fn() -> bool,
    ) -> Option<Arrangement> {
        while is_wanted() {
            if let Some(rows) = self.read_untracked(|stock| arranging.step(stock)) {
                // Drawing the result takes a slice of its own.
                slices.pause().await;
                return is_wanted().then_some(rows);
            }
            slices.pause_if_due().await;
        }
        None
    }

    /// Arranges the rows again if reads may have moved them, and if that has its turn.
    pub(super) fn rearrange_if_due(&'static self, is_running: bool) {
        let (is_due, former_tags) = {
            let sorting = self.sorting.read_value();
            let has_its_turn = !is_running || uptime() >= sorting.next_due;
            (has_its_turn && !sorting.is_under_way, sorting.tags)
        };
        if !is_due || !std::mem::take(&mut self.live.write_value().is_unsorted) {
            return;
        }
        let has_new_tags = self.read_untracked(|stock| stock.count(Show::All)) != former_tags;
        untrack(|| {
            if has_new_tags || self.view.follows_reads() {
                self.arrange();
            }
        });
    }
}

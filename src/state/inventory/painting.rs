//! The loop that tells the views what the reads have changed.

use std::time::Duration;

use leptos::prelude::*;

use super::Inventory;
use crate::browser::time::{next_frame, now, sleep, uptime, within};

const PAINT_EVERY: Duration = Duration::from_millis(120);
/// With so many reads between two paintings, the reads need the time more than the eye does.
const BUSY_FROM_READS: u64 = 500;
const BUSY_PAINT_EVERY: Duration = Duration::from_millis(330);
/// Rows are marked as quiet by their age, so they are painted now and then even with no reads.
const IDLE_PAINT_EVERY_MS: u64 = 1000;

impl Inventory {
    pub(super) async fn keep_painting(&'static self) {
        let mut last_turn = uptime();

        let mut was_running = false;
        let mut pause = PAINT_EVERY;
        loop {
            let total_reads = || self.read_untracked(|stock| stock.tally().total_reads());
            let reads_before = total_reads();
            sleep(pause).await;
            let is_busy = total_reads() > reads_before + BUSY_FROM_READS;
            pause = if is_busy {
                BUSY_PAINT_EVERY
            } else {
                PAINT_EVERY
            };
            let this_turn = uptime();
            let is_running = untrack(|| self.connection.is_reading());
            if is_running && was_running {
                self.read_untracked(|stock| self.trend.advance(this_turn - last_turn, stock));
            }
            last_turn = this_turn;
            was_running = is_running;
            self.watch_the_rate(is_running);

            // A hidden tab has no frames, and the clock above must go on there.
            let frame = within(PAINT_EVERY, next_frame()).await;
            if frame.is_none() && document().hidden() {
                continue;
            }
            self.paint_if_due(is_running);
            self.rearrange_if_due(is_running);
        }
    }

    fn paint_if_due(&self, is_running: bool) {
        let has_news = std::mem::take(&mut self.live.write_value().is_unpainted);
        let is_stale = now().0 > self.painted.get_untracked().0 + IDLE_PAINT_EVERY_MS;
        if has_news || is_running || is_stale {
            self.painted.set(now());
        }
    }
}

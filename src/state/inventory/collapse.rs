//! Watching a run for a collapse of its reads.

use backscatter_core::{
    jobs::collapse::{Collapse, RateWatch},
    units::Timestamp,
};
use leptos::prelude::*;

use super::Inventory;
use crate::browser::time::now;

/// How an alarm came to an end.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// The reads came back then.
    Recovered(Timestamp),
    /// The run was stopped or its settings were changed, so nothing more is known.
    Interrupted,
}

/// A collapse that the user is told of. It stays on show when it is over, since nobody may have
/// been looking.
#[derive(Clone, Copy, PartialEq)]
pub struct Alarm {
    pub collapse: Collapse,
    pub ending: Option<Ending>,
}

/// What the watch has found.
#[derive(Default)]
pub struct Collapses {
    watch: StoredValue<Option<RateWatch>>,
    /// The latest alarm, until it is dismissed.
    pub alarm: RwSignal<Option<Alarm>>,
    /// A silence that is going on. It is no alarm, since the tags may have been taken away.
    pub silence: RwSignal<Option<Collapse>>,
    /// When the latest alarm's collapse began, so that a dismissed one does not come back.
    latest_since: StoredValue<Option<Timestamp>>,
}

impl Collapses {
    fn take(&self, collapse: Option<Collapse>, ending: Ending) {
        let silence = collapse.filter(|collapse| !collapse.symptom.is_alarm());
        if self.silence.get_untracked() != silence {
            self.silence.set(silence);
        }

        match collapse {
            None => self.end_alarm(ending),
            Some(collapse)
                if silence.is_none() && self.latest_since.get_value() != Some(collapse.since) =>
            {
                self.latest_since.set_value(Some(collapse.since));
                self.alarm.set(Some(Alarm {
                    collapse,
                    ending: None,
                }));
            }
            Some(_) => {}
        }
    }

    fn end_alarm(&self, ending: Ending) {
        if let Some(alarm) = self
            .alarm
            .get_untracked()
            .filter(|alarm| alarm.ending.is_none())
        {
            self.alarm.set(Some(Alarm {
                ending: Some(ending),
                ..alarm
            }));
        }
    }

    fn restart(&self) {
        self.watch.set_value(None);
        self.take(None, Ending::Interrupted);
    }
}

impl Inventory {
    /// What was usual before a change of the power, the options or the tally says nothing after it.
    pub(super) fn restart_the_rate_watch_on_changes(&'static self) {
        Effect::new(move || {
            // It is reported anew after each request to the reader, and at each start.
            self.connection.info.track();
            self.edition.track();
            self.collapses.restart();
        });
    }

    pub(super) fn watch_the_rate(&self, is_running: bool) {
        let live = self.live.read_value();
        // A job pauses the inventory, and whoever locates a tag turns the antenna away on purpose.
        if !is_running || !self.jobs.is_free.get_untracked() || live.located.is_some() {
            return self.collapses.restart();
        }
        let tally = live.stock.tally();
        let now = now();
        let collapse = {
            let watch = &mut *self.collapses.watch.write_value();
            watch
                .get_or_insert_with(|| RateWatch::new(tally, now))
                .look(tally, now)
        };
        self.collapses.take(collapse, Ending::Recovered(now));
    }
}

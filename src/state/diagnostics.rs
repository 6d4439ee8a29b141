//! The health check and the instruments.

use std::{collections::VecDeque, time::Duration};

use backscatter_core::{
    console::reader_check::ReaderCheck,
    gen2::Epc,
    jobs::{
        access::Choice,
        health::{self, Report},
        instruments::{self, Margins, Reflection, Spectrum},
        session::Radio,
    },
    link::Counters,
    reader::Feature,
};
use leptos::{prelude::*, task::spawn_local};

use super::{connection::Connection, inventory::Inventory, jobs::Jobs, leak, notices::Notices};
use crate::browser::{
    files::{self, File},
    time::{now, uptime},
};

const READINGS: usize = 1800;
/// Asking for the temperature pauses an inventory, so it is asked only at every third reading.
const TEMPERATURE_EVERY: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub struct Reading {
    pub at: Duration,
    pub counters: Counters,
    pub celsius: Option<f64>,
}

#[derive(Default)]
pub struct Results {
    pub report: RwSignal<Option<Report>>,
    pub baseline: RwSignal<Option<Report>>,
    pub spectrum: RwSignal<Spectrum>,
    pub is_scanning: RwSignal<bool>,
    pub reflections: RwSignal<Vec<Reflection>>,
    pub margins: RwSignal<Margins>,
    pub reader_check: RwSignal<Option<ReaderCheck>>,
    pub readings: RwSignal<VecDeque<Reading>>,
}

pub struct Diagnostics {
    pub connection: &'static Connection,
    pub jobs: &'static Jobs,
    pub notices: &'static Notices,
    inventory: &'static Inventory,
    pub results: Results,
    readings_taken: StoredValue<usize>,
    has_no_thermometer: StoredValue<bool>,
}

impl Diagnostics {
    pub fn new(
        connection: &'static Connection,
        jobs: &'static Jobs,
        inventory: &'static Inventory,
        notices: &'static Notices,
    ) -> &'static Self {
        let (results, readings_taken, has_no_thermometer) = Default::default();
        let diagnostics = leak(Self {
            connection,
            jobs,
            notices,
            inventory,
            results,
            readings_taken,
            has_no_thermometer,
        });
        connection.on_each(move |_| {
            diagnostics.results.readings.write().clear();
            diagnostics.results.reader_check.set(None);
            diagnostics.has_no_thermometer.set_value(false);
        });
        diagnostics
    }

    pub fn forget_measurements(&self) {
        self.results.report.set(None);
        self.results.spectrum.set(Spectrum::default());
        self.results.reflections.set(Vec::new());
        self.results.margins.set(Margins::default());
    }

    pub fn check_health(&'static self) {
        self.results.report.set(None);
        spawn_local(async move {
            let checked = self.jobs.attempt(
                "Checking the reader",
                Radio::On,
                async move |reader, job| {
                    let has_list = self
                        .inventory
                        .read_untracked(|stock| stock.list().is_some());
                    let is_listed = |epc: &Epc| {
                        self.inventory.read_untracked(|stock| {
                            stock.list().is_some_and(|list| list.expects(epc))
                        })
                    };
                    let is_expected = has_list.then_some(&is_listed as &dyn Fn(&Epc) -> bool);
                    health::check_for(reader, &job.undo, &job.watch, now(), is_expected).await
                },
            );
            if let Some(mut report) = checked.await.flatten() {
                report.simulated = self.connection.simulated.get_untracked().is_some();
                self.results.report.set(Some(report));
            }
        });
    }

    /// With a `spare` tag it asks first, and then also writes that tag and writes it back.
    pub fn check_reader(&'static self, spare: Option<Epc>) {
        spawn_local(async move {
            if let Some(epc) = spare {
                let risk = format!(
                    "One word of the tag {epc} is changed and then written back. If the reader misbehaves, \
                     the tag may be left changed, so use one that you can spare."
                );
                if !self.notices.confirm("Write this tag", risk, None).await {
                    return;
                }
            }
            let spare = spare.map(|epc| Choice::Listed {
                epc,
                tid: Vec::new(),
            });
            let is_simulated = self.connection.simulated.get_untracked().is_some();
            let checked = self.jobs.run(
                "Checking each command",
                Radio::On,
                async move |reader, job| {
                    ReaderCheck::run(reader, &job.watch, now(), spare.as_ref()).await
                },
            );
            let Some(mut check) = checked.await else {
                return;
            };
            check.results.simulated = is_simulated;
            if check.results.has_left_a_change {
                let remedy = "The last rows of the reader check name the word and what it held. Write it in Memory.";
                self.notices
                    .fail("The spare tag could not be written back.", remedy);
            }
            self.results.reader_check.set(Some(check));
        });
    }

    pub fn load_baseline(&'static self, file: File) {
        spawn_local(async move {
            let opened = files::open(&file, Report::MAX_BYTES, Report::open).await;
            self.notices
                .or_fail_with(opened, "")
                .into_iter()
                .for_each(|report| self.results.baseline.set(Some(report)));
        });
    }

    pub fn scan(&'static self) {
        self.results.is_scanning.set(true);
        spawn_local(async move {
            let show = move |spectrum: &Spectrum| self.results.spectrum.set(spectrum.clone());
            self.jobs
                .attempt("Scanning the band", Radio::On, async move |reader, job| {
                    instruments::spectrum(reader, &job.watch, show).await
                })
                .await;
            self.results.is_scanning.set(false);
        });
    }

    pub fn sweep(&'static self) {
        spawn_local(async move {
            let swept =
                self.jobs
                    .attempt("Measuring return loss", Radio::On, async |reader, job| {
                        instruments::antenna_sweep(reader, &job.undo, &job.watch, 60).await
                    });
            swept
                .await
                .into_iter()
                .for_each(|reflections| self.results.reflections.set(reflections));
        });
    }

    pub fn test_margins(&'static self) {
        self.results.margins.set(Margins::default());
        spawn_local(async move {
            let show = move |margins: &Margins| self.results.margins.set(margins.clone());
            self.jobs
                .attempt("Margin test", Radio::On, async move |reader, job| {
                    instruments::margins(reader, &job.undo, &job.watch, show).await
                })
                .await;
        });
    }

    pub fn carrier(&'static self, time: Duration) {
        spawn_local(async move {
            self.jobs
                .attempt("Carrier on", Radio::On, async move |reader, job| {
                    instruments::carrier(reader, &job.undo, &job.watch, time).await
                })
                .await;
        });
    }

    pub fn take_reading(&'static self) {
        let taken = self.readings_taken.get_value();
        let at = uptime();
        self.readings_taken.set_value(taken + 1);
        if !untrack(|| self.connection.is_up()) {
            return;
        }
        let counters = self
            .connection
            .traffic
            .with_untracked(|traffic| traffic.monitor.counters());
        self.results.readings.update(|readings| {
            readings.push_back(Reading {
                at,
                counters,
                celsius: None,
            });
            readings.drain(..readings.len().saturating_sub(READINGS));
        });
        if taken.is_multiple_of(TEMPERATURE_EVERY)
            && !self.has_no_thermometer.get_value()
            && untrack(|| self.jobs.is_free.get() && self.connection.has(Feature::Temperature))
        {
            spawn_local(async move {
                let celsius = self
                    .jobs
                    .quietly(async |reader| reader.temperature().await)
                    .await;
                self.has_no_thermometer.set_value(celsius.is_none());
                self.results
                    .readings
                    .write()
                    .back_mut()
                    .into_iter()
                    .for_each(|latest| latest.celsius = celsius);
            });
        }
    }
}

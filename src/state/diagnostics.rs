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
    reader::{Feature, Reader},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    connection::Connection,
    inventory::Inventory,
    jobs::{JobContext, Jobs},
    leak,
    notices::Notices,
};
use crate::browser::{
    files::{self, File},
    time::{now, uptime},
};

const READINGS_KEPT: usize = 1800;
/// The most frequencies at which an antenna sweep measures each port.
const SWEEP_POINTS: usize = 60;
/// Asking for the temperature pauses an inventory, so it is asked only at every third reading.
const TEMPERATURE_EVERY: usize = 3;

/// The link's counters at one moment, and the reader's temperature if it was asked then.
#[derive(Clone, Copy, PartialEq)]
pub struct Reading {
    pub at: Duration,
    pub counters: Counters,
    pub celsius: Option<f64>,
}

/// What has been measured.
#[derive(Default)]
pub struct Results {
    pub report: RwSignal<Option<Report>>,
    /// An earlier report, to compare with.
    pub baseline: RwSignal<Option<Report>>,
    pub spectrum: RwSignal<Spectrum>,
    pub is_scanning: RwSignal<bool>,
    pub reflections: RwSignal<Vec<Reflection>>,
    pub margins: RwSignal<Margins>,
    pub reader_check: RwSignal<Option<ReaderCheck>>,
    pub readings: RwSignal<VecDeque<Reading>>,
}

/// The Diagnostics page's measurements, and the running of them.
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
        let diagnostics = leak(Self {
            connection,
            jobs,
            notices,
            inventory,
            results: Results::default(),
            readings_taken: StoredValue::default(),
            has_no_thermometer: StoredValue::default(),
        });
        connection.on_each(move |_| {
            diagnostics.results.readings.write().clear();
            diagnostics.results.reader_check.set(None);
            diagnostics.has_no_thermometer.set_value(false);
        });
        diagnostics
    }

    /// For when the measurements would pass for another reader's.
    pub fn forget_measurements(&self) {
        self.results.report.set(None);
        self.results.spectrum.set(Spectrum::default());
        self.results.reflections.set(Vec::new());
        self.results.margins.set(Margins::default());
    }

    fn is_simulated(&self) -> bool {
        self.connection.simulated.get_untracked().is_some()
    }

    /// Runs the health check. With an expected list, that tells wanted tags from strays.
    pub fn check_health(&'static self) {
        let inventory = self.inventory;
        let is_listed = move |epc: &Epc| {
            inventory.read_untracked(|stock| stock.list().is_some_and(|list| list.expects(epc)))
        };
        let check = async move |reader: &mut dyn Reader, job: JobContext| {
            let has_list = inventory.read_untracked(|stock| stock.list().is_some());
            let is_expected = has_list.then_some(&is_listed as &dyn Fn(&Epc) -> bool);
            health::check_for(reader, &job.undo, &job.watch, now(), is_expected).await
        };
        self.results.report.set(None);
        spawn_local(async move {
            let checked = self
                .jobs
                .attempt("Checking the reader", Radio::On, check)
                .await;
            if let Some(mut report) = checked.flatten() {
                report.simulated = self.is_simulated();
                self.results.report.set(Some(report));
            }
        });
    }

    /// Runs the reader check. With a `spare` tag it asks first, and then also changes that tag
    /// and writes it back.
    pub fn check_reader(&'static self, spare: Option<Epc>) {
        spawn_local(async move {
            if let Some(epc) = spare
                && !self.agrees_to_write(epc).await
            {
                return;
            }
            let spare = spare.map(|epc| Choice::Listed {
                epc,
                tid: Vec::new(),
            });
            let is_simulated = self.is_simulated();
            let check = async move |reader: &mut dyn Reader, job: JobContext| {
                ReaderCheck::run(reader, &job.watch, now(), spare.as_ref()).await
            };
            let checked = self.jobs.run("Checking each command", Radio::On, check);
            let Some(mut check) = checked.await else {
                return;
            };
            check.results.simulated = is_simulated;
            if check.results.has_left_a_change {
                let remedy = "The last rows of the reader check name the word and what it held. \
                    Write it in Memory.";
                self.notices
                    .fail("The spare tag could not be written back.", remedy);
            }
            self.results.reader_check.set(Some(check));
        });
    }

    async fn agrees_to_write(&self, spare: Epc) -> bool {
        let risk = format!(
            "One word of the tag {spare} is changed and then written back. If the reader \
             misbehaves, the tag may be left changed, so use one that you can spare."
        );
        self.notices.confirm("Write this tag", risk, None).await
    }

    /// Opens a saved health report, to compare the next with.
    pub fn load_baseline(&'static self, file: File) {
        spawn_local(async move {
            let opened = files::open(&file, Report::MAX_BYTES, Report::open).await;
            if let Some(report) = self.notices.or_fail(opened) {
                self.results.baseline.set(Some(report));
            }
        });
    }

    /// Scans the band again and again, until it is cancelled.
    pub fn scan(&'static self) {
        let show = move |spectrum: &Spectrum| self.results.spectrum.set(spectrum.clone());
        let scan = async move |reader: &mut dyn Reader, job: JobContext| {
            instruments::spectrum(reader, &job.watch, show).await
        };
        self.results.is_scanning.set(true);
        spawn_local(async move {
            self.jobs
                .attempt("Scanning the band", Radio::On, scan)
                .await;
            self.results.is_scanning.set(false);
        });
    }

    /// Measures each antenna's return loss across the band.
    pub fn sweep(&'static self) {
        let sweep = async |reader: &mut dyn Reader, job: JobContext| {
            instruments::antenna_sweep(reader, &job.undo, &job.watch, SWEEP_POINTS).await
        };
        spawn_local(async move {
            let swept = self.jobs.attempt("Measuring return loss", Radio::On, sweep);
            if let Some(reflections) = swept.await {
                self.results.reflections.set(reflections);
            }
        });
    }

    /// Finds the power at which each tag first answers.
    pub fn test_margins(&'static self) {
        let show = move |margins: &Margins| self.results.margins.set(margins.clone());
        let test = async move |reader: &mut dyn Reader, job: JobContext| {
            instruments::margins(reader, &job.undo, &job.watch, show).await
        };
        self.results.margins.set(Margins::default());
        spawn_local(async move {
            self.jobs.attempt("Margin test", Radio::On, test).await;
        });
    }

    /// Turns the carrier on for this long.
    pub fn carrier(&'static self, time: Duration) {
        let transmit = async move |reader: &mut dyn Reader, job: JobContext| {
            instruments::carrier(reader, &job.undo, &job.watch, time).await
        };
        spawn_local(async move {
            self.jobs.attempt("Carrier on", Radio::On, transmit).await;
        });
    }

    /// Notes the link's counters, and now and then the temperature.
    pub fn take_reading(&'static self) {
        let taken = self.readings_taken.get_value();
        self.readings_taken.set_value(taken + 1);
        if !untrack(|| self.connection.is_up()) {
            return;
        }
        let readings = &mut *self.results.readings.write();
        if readings.len() == READINGS_KEPT {
            readings.pop_front();
        }
        readings.push_back(Reading {
            at: uptime(),
            counters: self.connection.traffic.read_untracked().monitor.counters(),
            celsius: None,
        });
        if taken.is_multiple_of(TEMPERATURE_EVERY) && untrack(|| self.can_ask_temperature()) {
            spawn_local(self.take_temperature());
        }
    }

    fn can_ask_temperature(&self) -> bool {
        let may_have_one = self.connection.has(Feature::Temperature);
        may_have_one && !self.has_no_thermometer.get_value() && self.jobs.is_free.get()
    }

    async fn take_temperature(&self) {
        let celsius = self
            .jobs
            .quietly(async |reader| reader.temperature().await)
            .await;
        // Some firmware never answers, and asking it again would hold everything up.
        self.has_no_thermometer.set_value(celsius.is_none());
        if let Some(latest) = self.results.readings.write().back_mut() {
            latest.celsius = celsius;
        }
    }
}

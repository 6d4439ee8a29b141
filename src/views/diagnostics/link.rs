//! The link's counters and the reader's temperature, over time.

use std::{collections::VecDeque, time::Duration};

use backscatter_core::{
    files::{Cell, Sheet},
    link::Counters,
};
use leptos::prelude::*;

use super::export::Export;
use crate::{
    browser::time::every,
    state::diagnostics::{Diagnostics, Reading},
    widgets::{Card, Chart, Series, Stat, When},
};

const HELP: &str = "Counted since connecting, and sampled while this page is open.";
const SAMPLE_EVERY: Duration = Duration::from_secs(2);

/// One of the link's counters.
#[derive(Clone, Copy)]
enum Counter {
    Frames,
    DamagedFrames,
    Timeouts,
    LineErrors,
    NotUnderstood,
    SkippedBytes,
}

impl Counter {
    const ALL: [Self; 6] = [
        Self::Frames,
        Self::DamagedFrames,
        Self::Timeouts,
        Self::LineErrors,
        Self::NotUnderstood,
        Self::SkippedBytes,
    ];
    /// The other two are so much larger that they would flatten these.
    const CHARTED: [Self; 4] = [
        Self::DamagedFrames,
        Self::Timeouts,
        Self::LineErrors,
        Self::NotUnderstood,
    ];

    fn label(self) -> &'static str {
        match self {
            Self::Frames => "Frames received",
            Self::DamagedFrames => "Damaged frames",
            Self::Timeouts => "Time-outs",
            Self::LineErrors => "Line errors",
            Self::NotUnderstood => "Not understood",
            Self::SkippedBytes => "Bytes skipped",
        }
    }

    /// Its column in the export.
    fn column(self) -> &'static str {
        match self {
            Self::Frames => "frames",
            Self::DamagedFrames => "damaged_frames",
            Self::Timeouts => "timeouts",
            Self::LineErrors => "line_errors",
            Self::NotUnderstood => "not_understood",
            Self::SkippedBytes => "skipped_bytes",
        }
    }

    fn of(self, counters: &Counters) -> u64 {
        match self {
            Self::Frames => counters.frames,
            Self::DamagedFrames => counters.damaged_frames,
            Self::Timeouts => counters.timeouts,
            Self::LineErrors => counters.line_errors,
            Self::NotUnderstood => counters.not_understood,
            Self::SkippedBytes => counters.skipped_bytes,
        }
    }
}

/// The counters now, and charts of the errors and the temperature.
#[component]
pub fn LinkAndTemperature(diagnostics: &'static Diagnostics) -> impl IntoView {
    let readings = diagnostics.results.readings;
    // In an effect, so that it follows the one that drops the last connection's readings.
    Effect::new(move || every(SAMPLE_EVERY, move || diagnostics.take_reading()));
    let stat = move |counter: Counter| {
        let latest = move || {
            readings
                .read()
                .back()
                .map_or(0, |reading| counter.of(&reading.counters))
        };
        view! { <Stat label=counter.label() value=move || latest().to_string() /> }
    };
    let errors =
        move || Vec::from(Counter::CHARTED.map(|counter| curve(&readings.read(), counter)));
    let has_temperatures = move || {
        readings
            .read()
            .iter()
            .any(|reading| reading.celsius.is_some())
    };
    let temperatures = move || temperatures(&readings.read());
    view! {
        <Card title="Link and temperature" help=HELP>
            <div class="stats">{Counter::ALL.map(stat)}</div>
            <div class="pair">
                <Chart x="Seconds" y="Errors so far" spanning=&[0.0, 5.0] series=errors />
                <When holds=has_temperatures>
                    <Chart
                        x="Seconds"
                        y="Temperature (°C)"
                        spanning=&[20.0, 60.0]
                        series=temperatures
                    />
                </When>
            </div>
            <div class="row">
                <Export
                    notices=diagnostics.notices
                    name="link"
                    sheet=move || sheet(&readings.read())
                />
            </div>
        </Card>
    }
}

/// Each reading, with the whole seconds since the first.
fn timed(readings: &VecDeque<Reading>) -> impl Iterator<Item = (f64, &Reading)> {
    let start = readings.front().map_or(Duration::ZERO, |first| first.at);
    readings
        .iter()
        .map(move |reading| ((reading.at - start).as_secs_f64().round(), reading))
}

fn curve(readings: &VecDeque<Reading>, counter: Counter) -> Series {
    let point =
        |(seconds, reading): (f64, &Reading)| (seconds, counter.of(&reading.counters) as f64);
    Series::new(counter.label(), timed(readings).map(point))
}

fn temperatures(readings: &VecDeque<Reading>) -> Vec<Series> {
    let point = |(seconds, reading): (f64, &Reading)| Some((seconds, reading.celsius?));
    Series::alone(timed(readings).filter_map(point))
}

fn sheet(readings: &VecDeque<Reading>) -> Sheet {
    let mut columns = vec!["seconds", "celsius"];
    columns.extend(Counter::ALL.map(Counter::column));
    let row = |(seconds, reading): (f64, &Reading)| {
        let mut cells = vec![Cell::Number(seconds), Cell::maybe_number(reading.celsius)];
        cells.extend(Counter::ALL.map(|counter| Cell::Whole(counter.of(&reading.counters))));
        cells
    };
    Sheet::new(&columns, timed(readings).map(row))
}

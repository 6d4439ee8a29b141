//! The link's counters and the reader's temperature, over time.

use std::time::Duration;

use backscatter_core::{
    files::{Cell, Sheet},
    link::Counters,
};
use leptos::prelude::*;

use super::export;
use crate::{
    state::{App, diagnostics::Reading},
    views::{every, when},
    widgets::{Card, Chart, Series, Stat},
};

/// A label, a column name, and the counter.
type Counter = (&'static str, &'static str, fn(&Counters) -> u64);

const COUNTERS: [Counter; 6] = [
    ("Frames received", "frames", |counters| counters.frames),
    ("Damaged frames", "damaged_frames", |counters| {
        counters.damaged_frames
    }),
    ("Time-outs", "timeouts", |counters| counters.timeouts),
    ("Line errors", "line_errors", |counters| {
        counters.line_errors
    }),
    ("Not understood", "not_understood", |counters| {
        counters.not_understood
    }),
    ("Bytes skipped", "skipped_bytes", |counters| {
        counters.skipped_bytes
    }),
];

pub fn card(app: &'static App) -> impl IntoView {
    let readings = app.diagnostics.results.readings;
    Effect::new(move || {
        every(Duration::from_secs(2), move || {
            app.diagnostics.take_reading()
        })
    });
    let since_first = move |reading: &Reading| {
        (reading.at - readings.read().front().map_or(reading.at, |first| first.at))
            .as_secs_f64()
            .round()
    };
    let stat = move |(label, _, counter): Counter| view! { <Stat label=label value=move || readings.read().back().map_or(0, |latest| counter(&latest.counters)).to_string() /> };
    let errors = move || {
        let series = |&(label, _, counter): &Counter| {
            Series::new(
                label,
                readings
                    .read()
                    .iter()
                    .map(|reading| (since_first(reading), counter(&reading.counters) as f64)),
            )
        };
        COUNTERS[1..5].iter().map(series).collect::<Vec<_>>()
    };
    let temperatures = move || {
        readings
            .read()
            .iter()
            .filter_map(|reading| Some((since_first(reading), reading.celsius?)))
            .collect::<Vec<_>>()
    };
    let sheet = move || {
        let row = |reading: &Reading| {
            let counts = COUNTERS.map(|(.., counter)| Cell::Whole(counter(&reading.counters)));
            [
                Cell::Number(since_first(reading)),
                Cell::maybe_number(reading.celsius),
            ]
            .into_iter()
            .chain(counts)
            .collect()
        };
        Sheet::new(
            &[
                &["seconds", "celsius"][..],
                &COUNTERS.map(|counter| counter.1),
            ]
            .concat(),
            readings.read().iter().map(row),
        )
    };
    let thermometer = move || {
        view! { <Chart x="Seconds" y="Temperature (°C)" spanning=&[20.0, 60.0] series=move || vec![Series::new("", temperatures())] /> }.into_any()
    };
    view! {
        <Card title="Link and temperature" help="Counted since connecting, and sampled while this page is open.">
            <div class="stats">{COUNTERS.map(stat)}</div>
            <div class="pair">
                <Chart x="Seconds" y="Errors so far" spanning=&[0.0, 5.0] series=errors />
                {when(move || !temperatures().is_empty(), thermometer)}
            </div>
            <div class="row">{export(app, "link", sheet)}</div>
        </Card>
    }
}

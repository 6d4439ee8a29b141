//! What the receiver hears on each channel.

use std::collections::BTreeMap;

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::instruments::{Level, Spectrum},
    units::Khz,
};
use leptos::prelude::*;

use super::export::Export;
use crate::{
    state::diagnostics::Diagnostics,
    widgets::{Button, Card, Chart, Series, When},
};

const HELP: &str = "Noise is what else is on each channel. The blocker is strong signals at the \
    port, mostly the reader's own carrier coming back.";
const COLUMNS: [&str; 5] = [
    "frequency_mhz",
    "blocker_dbm",
    "blocker_peak_dbm",
    "noise_dbm",
    "noise_peak_dbm",
];

/// The noise and the blocker across the band, scanned again and again.
#[component]
pub fn SpectrumScan(diagnostics: &'static Diagnostics) -> impl IntoView {
    let Diagnostics {
        jobs,
        notices,
        results,
        ..
    } = diagnostics;
    let spectrum = results.spectrum;
    let noise = move || traces(&spectrum.read().noise);
    let blocker = move || traces(&spectrum.read().blocker);
    view! {
        <Card title="Spectrum" help=HELP>
            <div class="row">
                <Button
                    label="Start scanning"
                    enabled=jobs.is_free
                    act=move || diagnostics.scan()
                />
                <Button
                    label="Stop scanning"
                    enabled=results.is_scanning
                    act=move || jobs.cancel_all()
                />
                <Export notices name="spectrum" sheet=move || sheet(&spectrum.read()) />
            </div>
            <When holds=move || !spectrum.read().noise.is_empty()>
                <div class="pair">
                    <Chart
                        x="Frequency (MHz)"
                        y="Noise (dBm)"
                        spanning=&[-80.0, -50.0]
                        series=noise
                    />
                    <Chart
                        x="Frequency (MHz)"
                        y="Blocker (dBm)"
                        spanning=&[-30.0, 0.0]
                        series=blocker
                    />
                </div>
            </When>
        </Card>
    }
}

fn traces(levels: &BTreeMap<Khz, Level>) -> Vec<Series> {
    let latest = levels
        .iter()
        .map(|(at, level)| (at.mhz(), level.latest.value()));
    let peak = levels
        .iter()
        .map(|(at, level)| (at.mhz(), level.peak.value()));
    vec![Series::new("Latest", latest), Series::new("Peak", peak)]
}

fn sheet(spectrum: &Spectrum) -> Sheet {
    let row = |(frequency, blocker): (&Khz, &Level)| {
        let noise = spectrum.noise.get(frequency);
        vec![
            Cell::Number(frequency.mhz()),
            Cell::Number(blocker.latest.value()),
            Cell::Number(blocker.peak.value()),
            Cell::maybe_number(noise.map(|noise| noise.latest.value())),
            Cell::maybe_number(noise.map(|noise| noise.peak.value())),
        ]
    };
    Sheet::new(&COLUMNS, spectrum.blocker.iter().map(row))
}

//! How much of the power each antenna sends back.

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::instruments::Reflection,
    units::Khz,
};
use leptos::prelude::*;

use super::export::Export;
use crate::{
    state::diagnostics::Diagnostics,
    widgets::{Button, Card, Chart, PlainTable, Series, When},
};

const HELP: &str = "How little of the power comes back. A good antenna has a return loss above \
    10 dB, which is a VSWR below 2, across the band.";
const COLUMNS: [&str; 5] = [
    "antenna",
    "frequency_mhz",
    "return_loss_db",
    "vswr",
    "error",
];
const SUMMARY_COLUMNS: [&str; 4] = ["Antenna", "Worst return loss", "Worst VSWR", "Note"];
/// The return loss of a port with nothing on it.
const EMPTY_PORT_DB: u8 = 0;

/// The return loss of each port, across the band where the reader can choose the frequency.
#[component]
pub fn AntennaSweep(diagnostics: &'static Diagnostics) -> impl IntoView {
    let Diagnostics {
        jobs,
        notices,
        results,
        ..
    } = diagnostics;
    let reflections = results.reflections;
    view! {
        <Card title="Antenna" help=HELP>
            <div class="row">
                <Button
                    label="Measure antennas"
                    enabled=jobs.is_free
                    act=move || diagnostics.sweep()
                />
                <Export notices name="return-loss" sheet=move || sheet(&reflections.read()) />
            </div>
            <When holds=move || !reflections.read().is_empty()>
                <Results reflections />
            </When>
        </Card>
    }
}

#[component]
fn Results(reflections: RwSignal<Vec<Reflection>>) -> impl IntoView {
    let has_frequencies = reflections
        .read()
        .iter()
        .any(|point| point.frequency.is_some());
    let x = if has_frequencies {
        "Frequency (MHz)"
    } else {
        "Antenna"
    };
    let losses = move || curves(&reflections.read(), return_loss);
    let ratios = move || curves(&reflections.read(), Reflection::vswr);
    let summary = move || {
        let rows = by_port(&reflections.read()).map(summarise).collect();
        view! { <PlainTable label="Ports" columns=&SUMMARY_COLUMNS rows /> }
    };
    view! {
        <div class="pair">
            <Chart x y="Return loss (dB)" spanning=&[0.0, 30.0] series=losses />
            <Chart x y="VSWR" spanning=&[1.0, 2.0] series=ratios />
        </div>
        {summary}
    }
}

/// The points of each port in turn. None of the slices is empty.
fn by_port(reflections: &[Reflection]) -> impl Iterator<Item = &[Reflection]> {
    reflections.chunk_by(|one, next| one.antenna == next.antenna)
}

fn return_loss(point: &Reflection) -> Option<f64> {
    point.return_loss.as_ref().ok().map(|&db| f64::from(db))
}

/// A line for each port that has something on it.
fn curves(reflections: &[Reflection], value: fn(&Reflection) -> Option<f64>) -> Vec<Series> {
    let place = |point: &Reflection| {
        let x = point.frequency.map_or(point.antenna.into(), Khz::mhz);
        (x, value(point).unwrap_or(f64::NAN))
    };
    let curve = |port: &[Reflection]| {
        Series::new(
            format!("Antenna {}", port[0].antenna),
            port.iter().map(place),
        )
    };
    let connected = by_port(reflections).filter(|port| port[0].return_loss != Ok(EMPTY_PORT_DB));
    connected.map(curve).collect()
}

fn summarise(port: &[Reflection]) -> Vec<String> {
    let measured = port.iter().filter(|point| point.return_loss.is_ok());
    let worst = measured.min_by_key(|point| point.return_loss.as_ref().ok());
    let loss = worst.and_then(return_loss).map(|db| format!("{db} dB"));
    let vswr = worst.map(|worst| match worst.vswr() {
        Some(vswr) => format!("{vswr:.2}"),
        None => "nothing connected".into(),
    });
    let failure = port
        .iter()
        .find_map(|point| point.return_loss.as_ref().err());
    let note = failure.map(|error| format!("Not measured everywhere: {error}"));
    vec![
        port[0].antenna.to_string(),
        loss.unwrap_or_default(),
        vswr.unwrap_or_default(),
        note.unwrap_or_default(),
    ]
}

fn sheet(reflections: &[Reflection]) -> Sheet {
    let to_hundredths = |number: f64| (number * 100.0).round() / 100.0;
    let row = |point: &Reflection| {
        vec![
            Cell::Whole(point.antenna.into()),
            Cell::maybe_number(point.frequency.map(Khz::mhz)),
            Cell::maybe_number(return_loss(point)),
            Cell::maybe_number(point.vswr().map(to_hundredths)),
            Cell::maybe_text(point.return_loss.as_ref().err()),
        ]
    };
    Sheet::new(&COLUMNS, reflections.iter().map(row))
}

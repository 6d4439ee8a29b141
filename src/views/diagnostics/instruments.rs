//! The spectrum, the antenna sweep, the margin test and the carrier.

use std::{collections::BTreeMap, time::Duration};

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::instruments::{Level, Reflection},
    units::Khz,
};
use leptos::prelude::*;

use super::export;
use crate::{
    state::App,
    views::{names, when},
    widgets::{Button, Card, Chart, Select, Series, VirtualTable, count, hex_words, plain_table},
};

fn start(
    app: &'static App,
    label: &'static str,
    act: impl Fn() + Send + Sync + 'static,
) -> AnyView {
    view! { <Button label=label enabled=app.jobs.is_free act=act /> }.into_any()
}

pub fn spectrum(app: &'static App) -> AnyView {
    let results = &app.diagnostics.results;
    let traces = |levels: &BTreeMap<Khz, Level>| {
        let trace = |name, pick: fn(&Level) -> f64| {
            Series::new(
                name,
                levels
                    .iter()
                    .map(|(frequency, level)| (frequency.mhz(), pick(level))),
            )
        };
        vec![
            trace("Latest", |level| level.latest.value()),
            trace("Peak", |level| level.peak.value()),
        ]
    };
    let sheet = move || {
        let spectrum = results.spectrum.read();
        let cells = |level: Option<&Level>| {
            [
                level.map(|level| level.latest),
                level.map(|level| level.peak),
            ]
            .map(|dbm| Cell::maybe_number(dbm.map(|dbm| dbm.value())))
        };
        let row = |frequency: &Khz| {
            [Cell::Number(frequency.mhz())]
                .into_iter()
                .chain(cells(spectrum.blocker.get(frequency)))
                .chain(cells(spectrum.noise.get(frequency)))
                .collect()
        };
        Sheet::new(
            &[
                "frequency_mhz",
                "blocker_dbm",
                "blocker_peak_dbm",
                "noise_dbm",
                "noise_peak_dbm",
            ],
            spectrum.blocker.keys().map(row),
        )
    };
    let charts = move || {
        view! {
            <div class="pair">
                <Chart x="Frequency (MHz)" y="Noise (dBm)" spanning=&[-80.0, -50.0] series=move || traces(&results.spectrum.read().noise) />
                <Chart x="Frequency (MHz)" y="Blocker (dBm)" spanning=&[-30.0, 0.0] series=move || traces(&results.spectrum.read().blocker) />
            </div>
        }
        .into_any()
    };
    view! {
        <Card title="Spectrum" help="Noise is what else is on each channel. The blocker is strong signals at the port, mostly the reader's own carrier coming back.">
            <div class="row">
                {start(app, "Start scanning", move || app.diagnostics.scan())}
                <Button label="Stop scanning" enabled=results.is_scanning act=move || app.jobs.cancel_all() />
                {export(app, "spectrum", sheet)}
            </div>
            {when(move || !results.spectrum.read().noise.is_empty(), charts)}
        </Card>
    }
    .into_any()
}

pub fn antenna(app: &'static App) -> AnyView {
    let reflections = app.diagnostics.results.reflections;
    let loss = |point: &Reflection| point.return_loss.as_ref().ok().map(|&db| f64::from(db));
    let by_frequency = move || {
        reflections
            .read()
            .iter()
            .any(|point| point.frequency.is_some())
    };
    let series = move |value: fn(&Reflection) -> Option<f64>| {
        let port = move |points: &[Reflection]| {
            let x = |point: &Reflection| point.frequency.map_or(point.antenna.into(), Khz::mhz);
            Series::new(
                format!("Antenna {}", points[0].antenna),
                points
                    .iter()
                    .map(|point| (x(point), value(point).unwrap_or(f64::NAN))),
            )
        };
        Signal::derive(move || {
            reflections
                .read()
                .chunk_by(|a, b| a.antenna == b.antenna)
                .filter(|points| points[0].return_loss != Ok(0))
                .map(port)
                .collect()
        })
    };
    let summary = move || {
        let port = |points: &[Reflection]| {
            let worst = points
                .iter()
                .filter(|point| point.return_loss.is_ok())
                .min_by_key(|point| point.return_loss.clone().ok());
            let failed = points
                .iter()
                .find_map(|point| point.return_loss.as_ref().err())
                .map(|error| format!("Not measured everywhere: {error}"));
            let vswr = worst.map(|worst| {
                worst
                    .vswr()
                    .map_or("nothing connected".into(), |vswr| format!("{vswr:.2}"))
            });
            [
                Some(points[0].antenna.to_string()),
                worst.and_then(loss).map(|db| format!("{db} dB")),
                vswr,
                failed,
            ]
            .map(Option::unwrap_or_default)
            .into()
        };
        plain_table(
            "Ports",
            &["Antenna", "Worst return loss", "Worst VSWR", "Note"],
            reflections
                .read()
                .chunk_by(|a, b| a.antenna == b.antenna)
                .map(port),
        )
    };
    let sheet = move || {
        let row = |point: &Reflection| {
            let numbers = [
                point.frequency.map(Khz::mhz),
                loss(point),
                point.vswr().map(|vswr| (vswr * 100.0).round() / 100.0),
            ]
            .map(Cell::maybe_number);
            [Cell::Whole(point.antenna.into())]
                .into_iter()
                .chain(numbers)
                .chain([Cell::maybe_text(point.return_loss.as_ref().err())])
                .collect()
        };
        Sheet::new(
            &[
                "antenna",
                "frequency_mhz",
                "return_loss_db",
                "vswr",
                "error",
            ],
            reflections.read().iter().map(row),
        )
    };
    let results = move || {
        let x = if by_frequency() {
            "Frequency (MHz)"
        } else {
            "Antenna"
        };
        view! {
            <div class="pair">
                <Chart x=x y="Return loss (dB)" spanning=&[0.0, 30.0] series=series(loss) />
                <Chart x=x y="VSWR" spanning=&[1.0, 2.0] series=series(Reflection::vswr) />
            </div>
            {summary}
        }
        .into_any()
    };
    view! {
        <Card title="Antenna" help="How little of the power comes back. A good antenna has a return loss above 10 dB, which is a VSWR below 2, across the band.">
            <div class="row">{start(app, "Measure antennas", move || app.diagnostics.sweep())}{export(app, "return-loss", sheet)}</div>
            {when(move || !reflections.read().is_empty(), results)}
        </Card>
    }
    .into_any()
}

pub fn margins(app: &'static App) -> AnyView {
    let margins = app.diagnostics.results.margins;
    let weakest_first = Memo::new(move |_| {
        let mut tags: Vec<_> = margins
            .read()
            .turn_on
            .iter()
            .map(|(&epc, &dbm)| (epc, dbm, margins.read().set_power - dbm))
            .collect();
        tags.sort_by(|a, b| a.2.total_cmp(&b.2));
        tags
    });
    let verdict = move || {
        let margins = margins.read();
        match (margins.steps.last(), margins.lowest_for_all()) {
            (Some(&(reached, _)), _) if reached < margins.set_power => {
                format!("Tested up to {reached} of {} dBm.", margins.set_power)
            }
            (_, Some(lowest)) => format!(
                "{lowest} dBm is the lowest power that finds all {}. The reader is set to {} dBm.",
                count(margins.turn_on.len(), "tag"),
                margins.set_power
            ),
            _ if margins.turn_on.is_empty() => "No tag answered at any power.".into(),
            _ => "No single power found every tag.".into(),
        }
    };
    let row = move |at: usize| {
        let cells = move || {
            let (epc, dbm, margin) = *weakest_first.read().get(at as usize)?;
            let least = margins
                .read()
                .steps
                .first()
                .is_some_and(|first| first.0 == dbm);
            Some(
                view! { <td>{hex_words(&epc.to_string())}</td><td>{format!("{}{dbm} dBm", if least { "≤ " } else { "" })}</td><td>{format!("{}{margin} dB", if least { "≥ " } else { "" })}</td> },
            )
        };
        view! { <tr>{cells}</tr> }.into_any()
    };
    let results = move || {
        view! {
            <p><b>{verdict}</b></p>
            <div class="pair">
                <Chart x="Power (dBm)" y="Tags found" spanning=&[0.0, 5.0] series=move || vec![Series::new("", margins.read().steps.iter().map(|&(dbm, tags)| (dbm, tags as f64)))] />
                <VirtualTable label="Margins" count=move || weakest_first.read().len() key_at=|at: usize| Some(at) row=row>
                    <th>"EPC"</th><th>"First answers at"</th><th>"Margin"</th>
                </VirtualTable>
            </div>
        }
        .into_any()
    };
    let tags = move || {
        Sheet::new(
            &["epc", "turn_on_dbm", "margin_db"],
            weakest_first.get().into_iter().map(|(epc, dbm, margin)| {
                vec![Cell::text(epc), Cell::Number(dbm), Cell::Number(margin)]
            }),
        )
    };
    let steps = move || {
        Sheet::new(
            &["power_dbm", "tags"],
            margins
                .read()
                .steps
                .iter()
                .map(|&(dbm, tags)| vec![Cell::Number(dbm), Cell::Whole(tags as u64)]),
        )
    };
    view! {
        <Card title="Margin test" help="Raises the power step by step up to what is set, to find where each tag first answers. Under 3 dB of margin, a tag will often be missed.">
            <div class="row">{start(app, "Run margin test", move || app.diagnostics.test_margins())}{export(app, "margins", tags)}{export(app, "power-steps", steps)}</div>
            {when(move || !margins.read().steps.is_empty(), results)}
        </Card>
    }
    .into_any()
}

pub fn carrier(app: &'static App) -> AnyView {
    const SECONDS: [u64; 4] = [5, 10, 30, 60];
    let chosen = RwSignal::new(0);
    view! {
        <Card title="Carrier" help="An unmodulated signal at the set power, for a power meter or a spectrum analyser. Connect an antenna or a load first.">
            <div class="row">
                <Select label="Turn off after" choices=names(SECONDS.map(|seconds| format!("{seconds} s"))) chosen=chosen />
                {start(app, "Turn the carrier on", move || app.diagnostics.carrier(Duration::from_secs(SECONDS[chosen.get_untracked()])))}
            </div>
        </Card>
    }
    .into_any()
}

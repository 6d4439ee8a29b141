//! Finding one tag by its signal.

use std::time::Duration;

use backscatter_core::{
    gen2::Epc,
    units::{Dbm, Timestamp},
};
use leptos::prelude::*;

use crate::{
    browser::{
        audio::beep,
        time::{every, now},
    },
    state::{App, inventory::Inventory, route::Route},
    views::welcome::Welcome,
    widgets::{Button, Card, Chart, Check, HexWords, Look, Meter, PlainTable, Series},
};

/// The meter shows the mean over this long, and nothing once the tag has been silent for it.
const FRESH_MS: u64 = 1200;
/// The levels, in dBm, that the charts always include.
const USUAL_LEVELS: [f64; 2] = [-80.0, -30.0];
const TONE_EVERY: Duration = Duration::from_millis(250);
const TONE_LENGTH: Duration = Duration::from_millis(120);

const HELP: &str = "Walk with the antenna. The meter and the tone rise as the tag comes nearer. \
    Where the reader can, it listens to this tag alone.";
const HISTORY_HELP: &str =
    "This tag's last 40 signal levels in the inventory, and how often each antenna has read it.";

/// A meter and a tone that follow one tag's signal.
#[component]
pub fn LocatePage(app: &'static App, epc: Epc) -> impl IntoView {
    let inventory = app.inventory;
    // In an effect, so that it follows the end of an earlier visit.
    Effect::new(move || inventory.locate(Some(epc)));
    on_cleanup(move || inventory.locate(None));
    let level = Memo::new(move |_| fresh_level(&inventory.trace()));
    let latest =
        Memo::new(move |_| inventory.read(|stock| Some(stock.tally().find(&epc)?.latest.clone())));
    let reading = move || match (level.get(), latest.get()) {
        (Some(level), Some(read)) if read.rssi_raw.is_some() => format!("≈ {level} dBm"),
        (Some(level), _) => format!("{level} dBm"),
        (None, Some(read)) if read.rssi.is_none() => "This reader reports no signal level".into(),
        (None, _) => "No signal".into(),
    };
    let trace = move || against_age(inventory.trace());
    view! {
        <Welcome app purpose="locate this tag" />
        <Card title="Locate" help=HELP>
            <p class="epc">
                <HexWords digits=epc.to_string() />
            </p>
            <div class="row">
                <StartAndStop app epc />
                <ToneSwitch level />
                <a href=Route::Tag(epc, Vec::new()).href()>"Open in Memory"</a>
            </div>
            <div class="gauge">
                <output aria-label="Signal" aria-live="off">
                    {reading}
                </output>
                <Meter dbm=level />
            </div>
            <Chart x="Seconds" y="RSSI (dBm)" spanning=&USUAL_LEVELS series=trace />
        </Card>
        <History inventory epc />
    }
}

/// An inventory that was started here ends when the page is left.
#[component]
fn StartAndStop(app: &'static App, epc: Epc) -> impl IntoView {
    let was_started_here = StoredValue::new(false);
    let start = move || {
        was_started_here.set_value(true);
        app.options.start_locating(&epc);
    };
    let stop = move || app.options.stop();
    on_cleanup(move || {
        if was_started_here.get_value() {
            stop();
        }
    });
    view! {
        <Button label="Start locating" look=Look::Primary enabled=app.jobs.is_free act=start />
        <Button label="Stop" enabled=app.connection.is_running act=stop />
    }
}

#[component]
fn ToneSwitch(level: Memo<Option<f64>>) -> impl IntoView {
    let is_on = RwSignal::new(true);
    every(TONE_EVERY, move || {
        if let Some(level) = level.get_untracked()
            && is_on.get_untracked()
        {
            beep(pitch(level), TONE_LENGTH);
        }
    });
    view! { <Check label="Tone" value=is_on /> }
}

#[component]
fn History(inventory: &'static Inventory, epc: Epc) -> impl IntoView {
    let row = Memo::new(move |_| inventory.read(|stock| stock.tally().find(&epc).cloned()));
    let levels = move || against_age(row.read().iter().flat_map(|row| row.history()));
    let antennas = move || {
        let counts = row.get().map(|row| row.by_antenna).unwrap_or_default();
        let rows = counts
            .into_iter()
            .map(|(antenna, reads)| vec![antenna.to_string(), reads.to_string()])
            .collect();
        view! { <PlainTable label="Reads per antenna" columns=&["Antenna", "Reads"] rows /> }
    };
    view! {
        <Card title="History" help=HISTORY_HELP>
            <div class="pair">
                <Chart x="Seconds" y="RSSI (dBm)" spanning=&USUAL_LEVELS series=levels />
                {antennas}
            </div>
        </Card>
    }
}

/// In hertz: 220 at -80 dBm, and an octave higher for each 20 dB.
fn pitch(dbm: f64) -> f32 {
    let octaves = (dbm + 80.0) / 20.0;
    (220.0 * octaves.exp2()) as f32
}

/// The mean of the latest levels, in whole dBm.
fn fresh_level(trace: &[(Timestamp, Dbm)]) -> Option<f64> {
    let now = now();
    let fresh = trace.iter().filter(|(at, _)| at.0 + FRESH_MS > now.0);
    let levels: Vec<f64> = fresh.map(|(_, level)| level.value()).collect();
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    (!levels.is_empty()).then(|| mean.round())
}

/// The levels against the seconds before now.
fn against_age(levels: impl IntoIterator<Item = (Timestamp, Dbm)>) -> Vec<Series> {
    let now = now();
    let point = |(at, level): (Timestamp, Dbm)| {
        let age = Duration::from_millis(now.0.saturating_sub(at.0));
        (-age.as_secs_f64(), level.value())
    };
    Series::alone(levels.into_iter().map(point))
}

//! Finding one tag by its signal.

use std::time::Duration;

use backscatter_core::{
    gen2::Epc,
    units::{Dbm, Timestamp},
};
use leptos::prelude::*;

use crate::{
    browser::{audio::beep, time::now},
    state::{App, route::Route},
    views::{every, welcome, when},
    widgets::{Button, Card, Chart, Check, Series, hex_words, meter, plain_table},
};

/// The meter shows the mean over this long, and nothing once the tag has been silent for it.
const FRESH_MS: u64 = 1200;

fn against_age(points: impl IntoIterator<Item = (Timestamp, Dbm)>) -> Vec<Series> {
    let now = now().0 as f64;
    vec![Series::new(
        "",
        points
            .into_iter()
            .map(|(at, level)| ((at.0 as f64 - now).min(0.0) / 1000.0, level.value())),
    )]
}

pub fn locate(app: &'static App, epc: Epc) -> AnyView {
    let inventory = app.inventory;
    let connection = app.connection;
    let with_tone = RwSignal::new(true);
    let started_here = ArcRwSignal::new(false);
    let level = Memo::new(move |_| {
        let fresh: Vec<_> = inventory
            .trace()
            .into_iter()
            .filter(|(at, _)| at.0 + FRESH_MS > now().0)
            .map(|(_, level)| level.value())
            .collect();
        (!fresh.is_empty()).then(|| (fresh.iter().sum::<f64>() / fresh.len() as f64).round())
    });
    inventory.locate(Some(epc));
    every(Duration::from_millis(250), move || {
        if let Some(level) = level.get_untracked().filter(|_| with_tone.get_untracked()) {
            // An octave for each 20 dB.
            beep(
                220.0 * ((level as f32 + 80.0) / 20.0).exp2(),
                Duration::from_millis(120),
            );
        }
    });
    let start = {
        let started_here = started_here.clone();
        move || {
            started_here.set(true);
            app.options.start_locating(&epc);
        }
    };
    on_cleanup(move || {
        if started_here.get_untracked() {
            app.options.stop();
        }
    });
    let row = Memo::new(move |_| inventory.read(|stock| stock.tally().find(&epc).cloned()));
    let antennas = move || {
        let counts = row.get().map(|row| row.by_antenna).unwrap_or_default();
        plain_table(
            "Reads per antenna",
            &["Antenna", "Reads"],
            counts
                .into_iter()
                .map(|(antenna, reads)| vec![antenna.to_string(), reads.to_string()]),
        )
    };
    view! {
        {when(move || !connection.is_up(), move || welcome::card(app, "locate this tag"))}
        <Card title="Locate" help="Walk with the antenna. The meter and the tone rise as the tag comes nearer. Where the reader can, it listens to this tag alone.">
            <p class="epc">{hex_words(&epc.to_string())}</p>
            <div class="row">
                <Button label="Start locating" look=crate::widgets::Look::Primary enabled=app.jobs.is_free act=start />
                <Button label="Stop" enabled=connection.is_running act=move || app.options.stop() />
                <Check label="Tone" value=with_tone />
                <a href=Route::Tag(epc, Vec::new()).href()>"Open in Memory"</a>
            </div>
            <div class="gauge">
                <output aria-label="Signal" aria-live="off">{move || level.get().map_or("No signal".into(), |level| format!("{level} dBm"))}</output>
                {meter(level.into())}
            </div>
            <Chart x="Seconds" y="RSSI (dBm)" spanning=&[-80.0, -30.0] series=move || against_age(inventory.trace()) />
        </Card>
        <Card title="History" help="This tag's last 40 signal levels in the inventory, and how often each antenna has read it.">
            <div class="pair">
                <Chart x="Seconds" y="RSSI (dBm)" spanning=&[-80.0, -30.0] series=move || row.with(|row| against_age(row.iter().flat_map(|row| row.history()))) />
                {antennas}
            </div>
        </Card>
    }
    .into_any()
}

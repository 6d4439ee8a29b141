//! The Inventory page.

mod expected;
mod locate;
mod options;
mod table;

use backscatter_core::{jobs::stocktake::Show, reader::Run};
use leptos::{ev::DragEvent, prelude::*};
pub use locate::locate;

use super::{names, welcome, when};
use crate::{
    state::{App, inventory::Sample, notices::TableFormat},
    widgets::{Binding, Button, Chart, Check, FilePick, Select, Series, Stat, TextField},
};

const SHOWS: [(Show, &str); 4] = [
    (Show::All, "All read tags"),
    (Show::Found, "Found"),
    (Show::Missing, "Missing"),
    (Show::Unexpected, "Unexpected"),
];

pub fn page(app: &'static App) -> AnyView {
    let connection = app.connection;
    let options = app.options;
    let can_start = Signal::derive(move || app.jobs.is_free.get() && !connection.is_running.get());
    let dropped = move |event: DragEvent| {
        if let Some(file) = event.data_transfer().and_then(|data| data.files()?.get(0)) {
            event.prevent_default();
            app.expected.open(file);
        }
    };
    view! {
        <div class="page" on:dragover=|event| event.prevent_default() on:drop=dropped>
            {when(move || !connection.is_up(), move || welcome::card(app, "see its tags"))}
            <div class="overview">
                <section class="card">
                    <div class="row">
                        <Button label="Start" look=crate::widgets::Look::Primary enabled=can_start act=move || options.start(Run::UntilStopped) />
                        <Button label="Stop" enabled=connection.is_running act=move || options.stop() />
                        <Button label="Single round" enabled=can_start act=move || options.start(Run::OneRound) />
                        <Button label="Clear" act=move || app.inventory.clear() />
                    </div>
                    {totals(app)}
                    {options::active_filter(app)}
                    {when(move || connection.is_up(), move || options::form(app))}
                </section>
                {charts(app)}
            </div>
            {expected::panel(app)}
            <section class="card">{tools(app)}{table::table(app)}{expected::paste(app)}</section>
        </div>
    }
    .into_any()
}

fn totals(app: &'static App) -> impl IntoView {
    let inventory = app.inventory;
    let rate = move || {
        let latest = inventory
            .samples
            .read()
            .back()
            .map(|sample| sample.rate)
            .filter(|rate| rate.is_finite() && app.connection.is_running.get());
        format!("{:.0}", latest.unwrap_or(0.0))
    };
    let elapsed = move || {
        inventory
            .elapsed
            .with(|elapsed| format!("{}:{:02}", elapsed.as_secs() / 60, elapsed.as_secs() % 60))
    };
    view! {
        <div class="stats">
            <Stat label="Unique tags" value=move || inventory.read(|stock| stock.count(Show::All)).to_string() />
            <Stat label="Total reads" value=move || inventory.read(|stock| stock.tally().total_reads()).to_string() />
            <Stat label="Reads a second" value=rate />
            <Stat label="Elapsed" value=elapsed />
        </div>
    }
}

fn charts(app: &'static App) -> impl IntoView {
    let series = move |value: fn(&Sample) -> f64| {
        Signal::derive(move || {
            vec![Series::new(
                "",
                app.inventory
                    .samples
                    .read()
                    .iter()
                    .map(|sample| (sample.elapsed.as_secs_f64(), value(sample))),
            )]
        })
    };
    view! {
        <section class="card pair trends">
            <Chart x="Seconds" y="Reads a second" height=150.0 spanning=&[0.0, 10.0] series=series(|sample| sample.rate) />
            <Chart x="Seconds" y="Tags" height=150.0 spanning=&[0.0, 10.0] series=series(|sample| sample.tags as f64) />
        </section>
    }
}

fn tools(app: &'static App) -> impl IntoView {
    let inventory = app.inventory;
    let view = &app.inventory.view;
    let show = move || {
        let shown = Binding::new(
            move || view.show.get() as usize,
            move |position: usize| view.show.set(SHOWS[position].0),
        );
        view! { <Select label="Show" choices=names(SHOWS.map(|show| show.1)) chosen=shown /> }
            .into_any()
    };
    view! {
        <div class="row">
            <TextField label="Filter" value=view.search hint="EPC, TID, GTIN or name" />
            {when(move || app.expected.source.read().is_some(), show)}
            <Check label="Group by product" value=view.by_product />
            <span class="spacer"></span>
            <FilePick label="Expected list" take=move |file| app.expected.open(file) />
            <Button label="Export CSV" act=move || inventory.export(TableFormat::Csv) />
            <Button label="Export xlsx" act=move || inventory.export(TableFormat::Xlsx) />
            <Button label="Export JSON" act=move || inventory.export(TableFormat::Json) />
        </div>
    }
}

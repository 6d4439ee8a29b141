//! The Inventory page.

mod expected;
mod locate;
mod options;
mod rows;
mod table;

use backscatter_core::{jobs::stocktake::Show, reader::Run};
use leptos::{ev::DragEvent, prelude::*};

pub use self::locate::LocatePage;
use self::{
    expected::{ExpectedList, PasteList},
    options::{ActiveFilter, OptionsForm},
    table::TagTable,
};
use super::welcome::Welcome;
use crate::{
    state::{
        App,
        inventory::{Inventory, Sample},
        notices::TableFormat,
    },
    widgets::{
        Button, Chart, Check, Choices, FilePick, Look, Select, Series, Stat, TextField, When,
    },
};

/// Reading tags. An expected list can be dropped anywhere on it.
#[component]
pub fn InventoryPage(app: &'static App) -> impl IntoView {
    let dropped = move |event: DragEvent| {
        if let Some(file) = event.data_transfer().and_then(|data| data.files()?.get(0)) {
            event.prevent_default();
            app.expected.open(file);
        }
    };
    view! {
        <div class="page" on:dragover=|event| event.prevent_default() on:drop=dropped>
            <Welcome app purpose="see its tags" />
            <div class="overview">
                <section class="card">
                    <RunButtons app />
                    <Totals app />
                    <ActiveFilter options=app.options />
                    <When holds=move || app.connection.is_up()>
                        <OptionsForm app />
                    </When>
                </section>
                <Trends inventory=app.inventory />
            </div>
            <ExpectedList app />
            <section class="card">
                <TableTools app />
                <TagTable app />
                <PasteList expected=app.expected />
            </section>
        </div>
    }
}

#[component]
fn RunButtons(app: &'static App) -> impl IntoView {
    let is_running = app.connection.is_running;
    let can_start = Signal::derive(move || app.jobs.is_free.get() && !is_running.get());
    let start = move || app.options.start(Run::UntilStopped);
    let single_round = move || app.options.start(Run::OneRound);
    view! {
        <div class="row">
            <Button label="Start" look=Look::Primary enabled=can_start act=start />
            <Button label="Stop" enabled=is_running act=move || app.options.stop() />
            <Button label="Single round" enabled=can_start act=single_round />
            <Button label="Clear" act=move || app.inventory.clear() />
        </div>
    }
}

#[component]
fn Totals(app: &'static App) -> impl IntoView {
    let inventory = app.inventory;
    let tags = move || inventory.read(|stock| stock.count(Show::All)).to_string();
    let reads = move || {
        inventory
            .read(|stock| stock.tally().total_reads())
            .to_string()
    };
    let rate = move || match inventory.trend.samples.read().back() {
        Some(&Sample { rate, .. }) if rate.is_finite() && app.connection.is_reading() => {
            format!("{rate:.0}")
        }
        _ => "0".into(),
    };
    let elapsed = move || {
        let seconds = inventory.trend.elapsed.get().as_secs();
        format!("{}:{:02}", seconds / 60, seconds % 60)
    };
    view! {
        <div class="stats">
            <Stat label="Unique tags" value=tags />
            <Stat label="Total reads" value=reads />
            <Stat label="Reads a second" value=rate />
            <Stat label="Elapsed" value=elapsed />
        </div>
    }
}

#[component]
fn Trends(inventory: &'static Inventory) -> impl IntoView {
    let over_time = move |value: fn(&Sample) -> f64| {
        let point = move |sample: &Sample| (sample.elapsed.as_secs_f64(), value(sample));
        Signal::derive(move || Series::alone(inventory.trend.samples.read().iter().map(point)))
    };
    let rates = over_time(|sample| sample.rate);
    let tags = over_time(|sample| sample.tags as f64);
    view! {
        <section class="card pair trends">
            <Chart x="Seconds" y="Reads a second" height=150.0 spanning=&[0.0, 10.0] series=rates />
            <Chart x="Seconds" y="Tags" height=150.0 spanning=&[0.0, 10.0] series=tags />
        </section>
    }
}

#[component]
fn TableTools(app: &'static App) -> impl IntoView {
    let view = &app.inventory.view;
    let export = move |format| move || app.inventory.export(format);
    view! {
        <div class="row">
            <TextField label="Filter" value=view.search hint="EPC, TID, GTIN or name" />
            <When holds=move || app.expected.source.read().is_some()>
                <Select label="Show" choices=show_choices() chosen=view.show />
            </When>
            <Check label="Group by product" value=view.by_product />
            <span class="spacer"></span>
            <FilePick label="Expected list" take=move |file| app.expected.open(file) />
            <Button label="Export CSV" act=export(TableFormat::Csv) />
            <Button label="Export xlsx" act=export(TableFormat::Xlsx) />
            <Button label="Export JSON" act=export(TableFormat::Json) />
        </div>
    }
}

fn show_choices() -> Choices<Show> {
    let all = [Show::All, Show::Found, Show::Missing, Show::Unexpected];
    Choices::new(all, |show| match show {
        Show::All => "All read tags",
        Show::Found => "Found",
        Show::Missing => "Missing",
        Show::Unexpected => "Unexpected",
    })
}

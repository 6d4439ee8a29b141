//! The controls and the counts above the Inventory's table.

use backscatter_core::{jobs::stocktake::Show, reader::Run};
use leptos::{prelude::*, task::spawn_local};

use super::{options::OptionsForm, power::PowerSlider};
use crate::{
    state::{
        App,
        export::TableFormat,
        inventory::{Inventory, Sample},
    },
    widgets::{Button, Check, Choices, FilePick, Look, Select, Stat, TextField, When},
};

/// Starting and stopping, the power, and the counts.
#[component]
pub fn RunBar(app: &'static App) -> impl IntoView {
    view! {
        <div class="row toolbar">
            <RunButtons app />
            <When holds=move || app.connection.is_up()>
                <PowerSlider app />
            </When>
            <span class="spacer"></span>
            <Totals app />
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
        <div class="row run">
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

/// What the table shows, and what goes into it and out of it.
#[component]
pub fn TableTools(app: &'static App) -> impl IntoView {
    let view = &app.inventory.view;
    let lacks_tids = move || {
        app.connection
            .capabilities()
            .is_some_and(|can| !can.reports_tid)
    };
    let fetch_tids = move || spawn_local(app.inventory.fetch_tids());
    view! {
        <div class="row toolbar tools">
            <TextField label="Filter" value=view.search hint="EPC, TID, GTIN or name" />
            <When holds=move || app.expected.source.read().is_some()>
                <Select label="Show" choices=show_choices() chosen=view.show />
            </When>
            <Check label="Group by product" value=view.by_product />
            <span class="spacer"></span>
            <When holds=lacks_tids>
                <Button label="Fetch TIDs" enabled=app.jobs.is_free act=fetch_tids />
            </When>
            <FilePick label="Expected list" take=move |file| app.expected.open(file) />
            <Exports inventory=app.inventory />
            <When holds=move || app.connection.is_up()>
                <OptionsForm app />
            </When>
        </div>
    }
}

#[component]
fn Exports(inventory: &'static Inventory) -> impl IntoView {
    let export = move |format| move || inventory.export(format);
    view! {
        <div class="joined">
            <span aria-hidden="true">"Export"</span>
            <Button label="Export CSV" short="CSV" act=export(TableFormat::Csv) />
            <Button label="Export xlsx" short="xlsx" act=export(TableFormat::Xlsx) />
            <Button label="Export JSON" short="JSON" act=export(TableFormat::Json) />
            <Button label="Export reads" short="reads" act=move || inventory.export_reads() />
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

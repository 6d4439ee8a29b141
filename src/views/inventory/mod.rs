//! The Inventory page.

mod bar;
mod columns;
mod expected;
mod list_reading;
mod locate;
mod options;
mod power;
mod rows;
mod table;

use leptos::{ev::DragEvent, prelude::*};

pub use self::locate::LocatePage;
use self::{
    bar::{RunBar, TableTools},
    expected::{ExpectedList, PasteList},
    options::ActiveFilter,
    table::TagTable,
};
use super::{
    later::{LaterPanel, Panel},
    welcome::Welcome,
};
use crate::{
    state::{
        App,
        inventory::{Inventory, Sample},
    },
    widgets::{Chart, Series},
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
            <section class="card inventory">
                <RunBar app />
                <TableTools app />
                <ActiveFilter options=app.options />
                <ExpectedList app />
                <TagTable app />
                <PasteList expected=app.expected />
            </section>
            <LaterPanel app title="Trials" panel=Panel::Trials />
            <LaterPanel app title="Find the best settings" panel=Panel::BestSettings />
            <Trends inventory=app.inventory />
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

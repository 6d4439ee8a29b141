//! The Diagnostics page.

mod health;
mod instruments;
mod link;
mod reader_check;

use backscatter_core::{files::Sheet, reader::Feature};
use leptos::prelude::*;

use super::when_connected;
use crate::{
    state::{App, notices::TableFormat},
    widgets::Button,
};

pub fn page(app: &'static App) -> AnyView {
    // A scan has no end of its own.
    on_cleanup(move || {
        if app.diagnostics.results.is_scanning.get_untracked() {
            app.jobs.cancel_all();
        }
    });
    let instruments = move || {
        let with = |feature, card: fn(&'static App) -> AnyView| {
            app.connection.has(feature).then(|| card(app))
        };
        view! {
            {with(Feature::Spectrum, instruments::spectrum)}
            {with(Feature::ReturnLoss, instruments::antenna)}
            {instruments::margins(app)}
            {with(Feature::Carrier, instruments::carrier)}
            {link::card(app)}
            {reader_check::card(app)}
        }
        .into_any()
    };
    view! { {health::cards(app)} {when_connected(app, "find out why it reads badly", instruments)} }
        .into_any()
}

/// A button that saves an instrument's readings, once there are any.
fn export(
    app: &'static App,
    name: &'static str,
    sheet: impl Fn() -> Sheet + Send + Sync + 'static,
) -> AnyView {
    let sheet = Signal::derive(sheet);
    let save = move || {
        app.notices
            .export(name, &sheet.read_untracked(), TableFormat::Csv)
    };
    view! { <Button label=format!("Export {name} as CSV") enabled=move || !sheet.read().rows.is_empty() act=save /> }
        .into_any()
}

//! The Diagnostics page.

mod antenna;
mod carrier;
mod export;
mod health;
mod link;
mod margins;
mod reader_check;
mod spectrum;

use backscatter_core::reader::Feature;
use leptos::prelude::*;

use self::{
    antenna::AntennaSweep, carrier::Carrier, health::HealthCheck, link::LinkAndTemperature,
    margins::MarginTest, reader_check::ReaderCheckCard, spectrum::SpectrumScan,
};
use super::welcome::WhenConnected;
use crate::{
    state::{App, diagnostics::Diagnostics},
    widgets::When,
};

/// Finding out why a reader reads badly.
#[component]
pub fn DiagnosticsPage(app: &'static App) -> impl IntoView {
    let diagnostics = app.diagnostics;
    // A scan has no end of its own.
    on_cleanup(move || {
        if diagnostics.results.is_scanning.get_untracked() {
            app.jobs.cancel_all();
        }
    });
    view! {
        <HealthCheck app />
        <WhenConnected app purpose="find out why it reads badly">
            <Instruments diagnostics />
        </WhenConnected>
    }
}

/// Those that the connected reader has.
#[component]
fn Instruments(diagnostics: &'static Diagnostics) -> impl IntoView {
    let has = |feature| diagnostics.connection.has(feature);
    view! {
        <When holds=has(Feature::Spectrum)>
            <SpectrumScan diagnostics />
        </When>
        <When holds=has(Feature::ReturnLoss)>
            <AntennaSweep diagnostics />
        </When>
        <When holds=has(Feature::PowerSweep)>
            <MarginTest diagnostics />
        </When>
        <When holds=has(Feature::Carrier)>
            <Carrier diagnostics />
        </When>
        <LinkAndTemperature diagnostics />
        <ReaderCheckCard diagnostics />
    }
}

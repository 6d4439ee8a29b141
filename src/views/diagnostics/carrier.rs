//! An unmodulated carrier, for measuring with other instruments.

use std::time::Duration;

use leptos::prelude::*;

use crate::{
    state::diagnostics::Diagnostics,
    widgets::{Button, Card, Choices, Select},
};

const HELP: &str = "An unmodulated signal at the set power, for a power meter or a spectrum \
    analyser. Connect an antenna or a load first.";
const SECONDS: [u64; 4] = [5, 10, 30, 60];

/// It can be turned on only for a limited time.
#[component]
pub fn Carrier(diagnostics: &'static Diagnostics) -> impl IntoView {
    let longest = diagnostics
        .connection
        .capabilities()
        .map(|can| can.longest_carrier());
    let allowed = SECONDS
        .into_iter()
        .filter(|&seconds| Some(Duration::from_secs(seconds)) <= longest);
    let choices = Choices::new(allowed, |seconds| format!("{seconds} s"));
    let seconds = RwSignal::new(SECONDS[0]);
    let turn_on = move || diagnostics.carrier(Duration::from_secs(seconds.get_untracked()));
    view! {
        <Card title="Carrier" help=HELP>
            <div class="row">
                <Select label="Turn off after" choices chosen=seconds />
                <Button label="Turn the carrier on" enabled=diagnostics.jobs.is_free act=turn_on />
            </div>
        </Card>
    }
}

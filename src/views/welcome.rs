//! What a page shows while there is no reader.

use backscatter_core::{families, link::baud_rates};
use leptos::prelude::*;

use crate::{
    browser::{ports, serial::Signals},
    state::App,
    widgets::{Card, Choices, Select, TextField, When, Width},
};

const AUTOMATIC: &str = "Find automatically";

/// How to connect. It is there only while no reader is connected.
#[component]
pub fn Welcome(
    app: &'static App,
    /// What ends the title, "Connect a reader to…".
    purpose: &'static str,
) -> impl IntoView {
    view! {
        <When holds=move || !app.connection.is_up()>
            <Card title=format!("Connect a reader to {purpose}")>
                <Advice />
                <ConnectionOptions app />
            </Card>
        </When>
    }
}

/// Shows its children while a reader is connected, anew for each connection, and else the welcome.
#[component]
pub fn WhenConnected(
    app: &'static App,
    purpose: &'static str,
    children: ChildrenFn,
) -> impl IntoView {
    let connection = app.connection;
    let number = Memo::new(move |_| connection.is_up().then(|| connection.number.get()));
    view! {
        <Welcome app purpose />
        {move || number.get().map(|_| untrack(|| children()))}
    }
}

#[component]
fn Advice() -> impl IntoView {
    if let Some(obstacle) = ports::obstacle() {
        let warning = format!("{obstacle} The simulated reader works all the same.");
        return view! { <p class="warning">{warning}</p> }.into_any();
    }
    view! {
        <p>
            "Plug in an M100/R200, R600, Chainway, UHFReader (Chafon) or Mercury "
            "(ThingMagic, Silion) reader and press "<b>"Connect"</b>
            ". With no reader at hand, press "<b>"Try a simulated reader"</b>"."
        </p>
    }
    .into_any()
}

#[component]
fn ConnectionOptions(app: &'static App) -> impl IntoView {
    let options = &app.connection.options;
    let families = Choices::new(families::names(), |name| name).or_none(AUTOMATIC);
    let rates = Choices::new(baud_rates(), |baud| baud).or_none(AUTOMATIC);
    view! {
        <details>
            <summary>"Connection options"</summary>
            <div class="row">
                <Select label="Family" choices=families chosen=options.family />
                <Select label="Baud rate" choices=rates chosen=options.baud />
                <TextField
                    label="R600 address"
                    value=options.address
                    hint="any"
                    width=Width::Short
                />
                <Select label="DTR and RTS" choices=signal_choices() chosen=options.signals />
            </div>
            <p class="help">"The address also serves for a UHFReader on a bus."</p>
        </details>
    }
}

fn signal_choices() -> Choices<Option<Signals>> {
    let levels = [(false, false), (true, false), (false, true)];
    let name = |signals: Signals| match (signals.dtr, signals.rts) {
        (true, false) => "DTR high, RTS low",
        (false, true) => "DTR low, RTS high",
        _ => "Both low",
    };
    Choices::new(levels.map(|(dtr, rts)| Signals { dtr, rts }), name).or_none("Both high (usual)")
}

//! What a page shows while there is no reader.

use backscatter_core::{families, link::baud_rates};
use leptos::prelude::*;

use super::names;
use crate::{
    browser::serial,
    state::{App, connection::SIGNALS},
    widgets::{Card, Select, TextField},
};

pub fn card(app: &'static App, purpose: &'static str) -> AnyView {
    let by_hand = &app.connection.by_hand;
    let or_automatic =
        |choices: Vec<String>| names([vec!["Find automatically".into()], choices].concat());
    let advice = match serial::obstacle() {
        Some(obstacle) => view! { <p class="warning">{obstacle}" The simulated reader works all the same."</p> }.into_any(),
        None => view! { <p>"Plug in an M100/R200, R600 or Chainway reader and press "<b>"Connect"</b>". With no reader at hand, press "<b>"Try a simulated reader"</b>"."</p> }.into_any(),
    };
    view! {
        <Card title=format!("Connect a reader to {purpose}")>
            {advice}
            <details>
                <summary>"Connection options"</summary>
                <div class="row">
                    <Select label="Family" choices=or_automatic(families::names().iter().map(ToString::to_string).collect()) chosen=by_hand.family />
                    <Select label="Baud rate" choices=or_automatic(baud_rates().map(|baud| baud.to_string()).collect()) chosen=by_hand.baud />
                    <TextField label="R600 address" value=by_hand.address hint="any" width=crate::widgets::Width::Short />
                    <Select label="DTR and RTS" choices=names(SIGNALS.map(|choice| choice.0)) chosen=by_hand.signals />
                </div>
            </details>
        </Card>
    }
    .into_any()
}

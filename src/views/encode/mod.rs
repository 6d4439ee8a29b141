//! The Encode page.

mod batch;
mod form;
mod log;
mod scanner;

use leptos::prelude::*;

use self::{batch::Batch, form::WhatToWrite, log::Log};
use super::welcome::Welcome;
use crate::{state::App, widgets::When};

/// Giving one tag after another its EPC.
#[component]
pub fn EncodePage(app: &'static App) -> impl IntoView {
    let encode = app.encode;
    // No tag is written while the user looks at another page.
    on_cleanup(move || {
        if encode.is_running.get_untracked() {
            app.jobs.cancel_all();
        }
    });
    let batch = move || {
        encode
            .previewed
            .get()
            .map(|plan| view! { <Batch encode plan /> })
    };
    view! {
        <Welcome app purpose="encode tags" />
        <When holds=move || !encode.is_running.get()>
            <WhatToWrite encode />
        </When>
        {batch}
        <Log encode />
    }
}

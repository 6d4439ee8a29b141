//! The Backscatter page. `browser` calls the web's APIs, `state` holds signals and runs the core's
//! jobs, and `views` draws them with `widgets`.

mod browser;
mod plural;
mod state;
mod views;
mod widgets;

use leptos::prelude::*;

/// Loads what is stored, and puts the page into the document's body.
pub fn start() {
    browser::page::show_panics();
    mount_to_body(|| {
        let app = state::App::new();
        move || app.workspace.is_ready.get().then(|| views::shell(app))
    });
}

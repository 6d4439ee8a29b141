//! The Backscatter page. `browser` calls the web's APIs, `state` holds signals and runs the core's
//! jobs, and `views` draws them with `widgets`.

mod browser;
mod plural;
mod state;
#[cfg(all(test, target_family = "wasm"))]
mod tests;
mod views;
mod widgets;

use leptos::prelude::*;

/// The name of the IndexedDB database. What users have stored is found by it, so it cannot change.
const DATABASE: &str = "backscatter";

/// Loads what is stored, and puts the page into the document's body.
pub fn start() {
    browser::page::guard_against_the_end();
    mount_to_body(|| {
        let app = state::App::new(DATABASE);
        view! { <views::Shell app /> }
    });
}

//! The pages other than Inventory. `scripts/build` moves their code to a file that loads on demand.

use std::sync::OnceLock;

use leptos::{prelude::*, task::spawn_local};
use wasm_split_helpers::SplitLoaderError;

use super::{
    configuration::ConfigurationPage,
    console::ConsolePage,
    diagnostics::DiagnosticsPage,
    encode::EncodePage,
    memory::{Iso6bPage, MemoryPage},
};
use crate::state::{App, route::Route};

/// The one way into that code. It is reached through a pointer, so that the splitter can cut there.
type Draw = fn(&'static App, Route) -> AnyView;

static LOADED: OnceLock<Draw> = OnceLock::new();

/// The page for a route, or a note while its code is loading.
#[component]
pub fn LaterPage(app: &'static App, route: Route) -> impl IntoView {
    if let Some(draw) = LOADED.get() {
        return draw(app, route);
    }
    spawn_local(load_and_redraw(app));
    view! { <p class="help">"Loading…"</p> }.into_any()
}

async fn load_and_redraw(app: &'static App) {
    let Ok(draw) = load().await else {
        let remedy = "Check the network, and reload.";
        return app
            .notices
            .fail("This page's code could not be loaded.", remedy);
    };
    let is_first = LOADED.set(draw).is_ok();
    let is_still_wanted = app.route.read_untracked().page() != Route::Inventory.page();
    if is_first && is_still_wanted {
        app.route.notify();
    }
}

#[cfg_attr(split, wasm_split_helpers::wasm_split(pages, fallible))]
fn link() -> Result<Draw, SplitLoaderError> {
    Ok(draw)
}

async fn load() -> Result<Draw, SplitLoaderError> {
    #[cfg(split)]
    return link().await;
    #[cfg(not(split))]
    link()
}

fn draw(app: &'static App, route: Route) -> AnyView {
    match route {
        Route::Tag(epc, tid) => {
            app.memory.choose(epc, tid);
            view! { <MemoryPage app /> }.into_any()
        }
        Route::Tag6b(uid) => view! { <Iso6bPage app uid /> }.into_any(),
        Route::Encode => view! { <EncodePage app /> }.into_any(),
        Route::Configuration => view! { <ConfigurationPage app /> }.into_any(),
        Route::Diagnostics => view! { <DiagnosticsPage app /> }.into_any(),
        Route::Console => view! { <ConsolePage app /> }.into_any(),
        _ => view! { <MemoryPage app /> }.into_any(),
    }
}

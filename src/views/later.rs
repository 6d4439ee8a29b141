//! The pages other than Inventory. `scripts/build` moves their code to a file that loads on demand.

use std::sync::OnceLock;

use leptos::{prelude::*, task::spawn_local};
use wasm_split_helpers::SplitLoaderError;

use super::{configuration, console, diagnostics, encode, memory};
use crate::state::{App, route::Route};

type Draw = fn(&'static App, Route) -> AnyView;

static LOADED: OnceLock<Draw> = OnceLock::new();

pub fn page(app: &'static App, route: Route) -> AnyView {
    if let Some(draw) = LOADED.get() {
        return draw(app, route);
    }
    spawn_local(async move {
        match load().await.map(|draw| LOADED.set(draw)) {
            Ok(Ok(())) if app.route.read_untracked().page() != Route::Inventory.page() => {
                app.route.notify()
            }
            Ok(_) => {}
            Err(_) => app.notices.fail(
                "This page's code could not be loaded.",
                "Check the network, and reload.",
            ),
        }
    });
    view! { <p class="help">"Loading…"</p> }.into_any()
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
            view! { <memory::MemoryPage app /> }.into_any()
        }
        Route::Tag6b(uid) => view! { <memory::Iso6bPage app uid /> }.into_any(),
        Route::Encode => view! { <encode::EncodePage app /> }.into_any(),
        Route::Configuration => view! { <configuration::ConfigurationPage app /> }.into_any(),
        Route::Diagnostics => view! { <diagnostics::DiagnosticsPage app /> }.into_any(),
        Route::Console => view! { <console::ConsolePage app /> }.into_any(),
        _ => view! { <memory::MemoryPage app /> }.into_any(),
    }
}

//! The pages other than Inventory, and its folded panels. `scripts/build` moves their code to a
//! file that loads on demand.

use std::sync::OnceLock;

use leptos::{prelude::*, task::spawn_local};
use wasm_split_helpers::SplitLoaderError;

use super::{
    configuration::ConfigurationPage,
    console::ConsolePage,
    diagnostics::DiagnosticsPage,
    encode::EncodePage,
    memory::{Iso6bPage, MemoryPage},
    tuning::{BestSettings, TrialsPanel},
};
use crate::{
    state::{App, route::Route},
    widgets::When,
};

/// The ways into that code. They are pointers, so that the splitter can cut there.
#[derive(Clone, Copy)]
struct Later {
    page: fn(&'static App, Route) -> AnyView,
    panel: fn(&'static App, Panel) -> AnyView,
}

static LOADED: OnceLock<Later> = OnceLock::new();

/// A part of the Inventory page that is folded away at first.
#[derive(Clone, Copy)]
pub enum Panel {
    Trials,
    BestSettings,
}

/// The page for a route, or a note while its code is loading.
#[component]
pub fn LaterPage(app: &'static App, route: Route) -> impl IntoView {
    once_loaded(app, move |later| (later.page)(app, route.clone()))
}

/// A folded panel, whose code is loaded when it is first opened.
#[component]
pub fn LaterPanel(app: &'static App, title: &'static str, panel: Panel) -> impl IntoView {
    let has_been_opened = RwSignal::new(false);
    view! {
        <details class="card panel" on:toggle=move |_| has_been_opened.set(true)>
            <summary>{title}</summary>
            <When holds=has_been_opened>
                {once_loaded(app, move |later| (later.panel)(app, panel))}
            </When>
        </details>
    }
}

fn once_loaded(app: &'static App, draw: impl Fn(Later) -> AnyView + Send + 'static) -> AnyView {
    if let Some(&later) = LOADED.get() {
        return draw(later);
    }
    let loaded = ArcRwSignal::new(None);
    let on_loaded = loaded.clone();
    spawn_local(async move {
        match load().await {
            Ok(later) => on_loaded.set(Some(*LOADED.get_or_init(|| later))),
            Err(_) => app.notices.fail(
                "This page's code could not be loaded.",
                "Check the network, and reload.",
            ),
        }
    });
    let view = move || match loaded.get() {
        Some(later) => untrack(|| draw(later)),
        None => view! { <p class="help">"Loading…"</p> }.into_any(),
    };
    view.into_any()
}

#[cfg_attr(split, wasm_split_helpers::wasm_split(pages, fallible))]
fn link() -> Result<Later, SplitLoaderError> {
    Ok(Later { page, panel })
}

async fn load() -> Result<Later, SplitLoaderError> {
    #[cfg(split)]
    return link().await;
    #[cfg(not(split))]
    link()
}

fn panel(app: &'static App, panel: Panel) -> AnyView {
    match panel {
        Panel::Trials => view! { <TrialsPanel app /> }.into_any(),
        Panel::BestSettings => view! { <BestSettings app /> }.into_any(),
    }
}

fn page(app: &'static App, route: Route) -> AnyView {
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

//! A module for each page, and the frame around them.

mod configuration;
mod console;
mod diagnostics;
mod encode;
mod header;
mod inventory;
mod later;
mod memory;
mod messages;
mod simulator;
mod welcome;

use leptos::prelude::*;

use crate::{
    browser::page,
    state::{App, route::Route},
};

pub fn shell(app: &'static App) -> impl IntoView {
    // The inner closure is built afresh for each visit, so that no element of one page is reused for the next.
    let visit = move || {
        let route = app.route.get();
        page::show_page(route.page());
        move || view! { <h1 class="unseen">{route.page()}</h1> {untrack(|| body(app, route.clone()))} }
    };
    view! {
        {header::header(app)}
        <main>{messages::banners(app)}<div class="page">{visit}</div>{messages::tray(app)}</main>
    }
}

fn body(app: &'static App, route: Route) -> AnyView {
    match route {
        Route::Inventory => view! { <inventory::InventoryPage app /> }.into_any(),
        Route::Locate(epc) => view! { <inventory::LocatePage app epc /> }.into_any(),
        route => later::page(app, route),
    }
}

/// Shows the contents only while a reader is connected, and anew for each connection.
fn when_connected(
    app: &'static App,
    purpose: &'static str,
    contents: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let connection =
        Memo::new(move |_| app.connection.is_up().then(|| app.connection.number.get()));
    (move || {
        if connection.get().is_some() {
            untrack(&contents)
        } else {
            welcome::card(app, purpose)
        }
    })
    .into_any()
}

/// Shows the contents while the condition holds, and does not redraw them meanwhile.
fn when(
    condition: impl Fn() -> bool + Send + Sync + 'static,
    contents: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let holds = Memo::new(move |_| condition());
    (move || holds.get().then(|| untrack(&contents))).into_any()
}

/// Calls `tick` now and then at this interval, for as long as the view lasts.
fn every(interval: std::time::Duration, tick: impl Fn() + 'static) {
    tick();
    if let Ok(timer) = set_interval_with_handle(tick, interval) {
        on_cleanup(move || timer.clear());
    }
}

fn names<T: ToString>(names: impl IntoIterator<Item = T>) -> crate::widgets::Choices<usize> {
    let names: Vec<_> = names.into_iter().map(|name| name.to_string()).collect();
    crate::widgets::Choices::new(0..names.len(), |at| names[at].clone())
}

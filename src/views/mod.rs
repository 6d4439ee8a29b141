//! A module for each page, and the frame around them.

mod banners;
mod configuration;
mod console;
mod diagnostics;
mod encode;
mod header;
mod inventory;
mod later;
mod memory;
mod padding;
mod scheme;
mod simulator;
mod tray;
mod tuning;
mod welcome;

use leptos::prelude::*;

use self::{
    banners::Banners,
    header::Header,
    inventory::{InventoryPage, LocatePage},
    later::LaterPage,
    tray::Tray,
};
use crate::{
    browser::page,
    state::{App, route::Route},
    widgets::When,
};

/// The whole page, once what is stored has been loaded.
#[component]
pub fn Shell(app: &'static App) -> impl IntoView {
    let visit = move || {
        let route = app.route.get();
        page::show_page(route.page());
        // A closure is built afresh for each visit, so no element of one page is reused for the
        // next.
        move || view! { <Page app route=route.clone() /> }
    };
    view! {
        <When holds=app.workspace.is_ready>
            <Header app />
            <main>
                <Banners app />
                <div class="page">{visit}</div>
                <Tray app />
            </main>
        </When>
    }
}

#[component]
fn Page(app: &'static App, route: Route) -> impl IntoView {
    let title = route.page();
    let body = match route {
        Route::Inventory => view! { <InventoryPage app /> }.into_any(),
        Route::Locate(epc) => view! { <LocatePage app epc /> }.into_any(),
        route => view! { <LaterPage app route /> }.into_any(),
    };
    view! {
        <h1 class="unseen">{title}</h1>
        {body}
    }
}

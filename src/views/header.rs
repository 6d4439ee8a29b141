//! Always in sight: the pages, the reader, whether it transmits, and the way to stop it.

use backscatter_sim::Model;
use leptos::prelude::*;

use crate::{
    state::{
        App,
        connection::{Connection, Source, Status},
        route::Route,
    },
    widgets::{Button, Look, When},
};

/// The bar at the top of every page.
#[component]
pub fn Header(app: &'static App) -> impl IntoView {
    let connection = app.connection;
    let can_connect = move || matches!(connection.status.get(), Status::Idle | Status::Waiting);
    let simulate = move || app.connect(Source::Simulated(Model::M100Bb));
    view! {
        <header>
            <span class="brand">
                <img src="icon.svg" alt="" width="22" height="22" />
                "Backscatter"
            </span>
            <Navigation current=app.route />
            <div class="link">
                <output aria-label="Connection">{move || describe(connection)}</output>
                <When holds=move || connection.is_up()>
                    <Radio app />
                </When>
                <When holds=can_connect>
                    <Button
                        label="Connect"
                        look=Look::Primary
                        act=move || app.connect(Source::Usual)
                    />
                    <Button label="Choose port" act=move || app.connect(Source::Chooser) />
                    <Button label="Try a simulated reader" act=simulate />
                </When>
                <When holds=move || connection.status.get() != Status::Idle>
                    <Button label="Disconnect" act=move || app.offer_to_restore_and_disconnect() />
                </When>
            </div>
        </header>
    }
}

#[component]
fn Navigation(current: RwSignal<Route>) -> impl IntoView {
    let link = |route: Route| {
        let name = route.page();
        let state = move || (current.read().page() == name).then_some("page");
        view! {
            <a href=route.href() aria-current=state>
                {name}
            </a>
        }
    };
    view! { <nav aria-label="Pages">{Route::PAGES.map(link)}</nav> }
}

fn describe(connection: &Connection) -> String {
    match connection.status.get() {
        Status::Idle => "Not connected".into(),
        Status::Connecting => "Looking for a reader…".into(),
        Status::Closing => "Disconnecting…".into(),
        Status::Waiting => "Waiting for the reader to return".into(),
        Status::Connected => match (connection.info.read().as_ref(), connection.simulated.get()) {
            (Some(info), Some(_)) => format!("Simulated {}", info.summary()),
            (Some(info), None) => info.summary(),
            (None, _) => String::new(),
        },
    }
}

#[component]
fn Radio(app: &'static App) -> impl IntoView {
    let is_on = app.connection.is_transmitting;
    let state = move || {
        if is_on.get() {
            "Transmitting"
        } else {
            "Radio off"
        }
    };
    view! {
        <span class="radio" class:on=is_on role="status">
            {state}
        </span>
        <Button
            label="Stop transmitting"
            look=Look::Danger
            enabled=is_on
            act=move || app.stop_transmitting()
        />
    }
}

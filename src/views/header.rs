//! Always in sight: the pages, the reader, whether it transmits, and the way to stop it.

use backscatter_sim::Model;
use leptos::prelude::*;

use super::when;
use crate::{
    state::{
        App,
        connection::{Source, Status},
        route::Route,
    },
    widgets::Button,
};

pub fn header(app: &'static App) -> impl IntoView {
    let link = |page: Route| {
        let name = page.page();
        view! { <a href=page.href() aria-current=move || (app.route.read().page() == name).then_some("page")>{name}</a> }
    };
    let connection = app.connection;
    let state = move || match connection.status.get() {
        Status::Idle => "Not connected".into(),
        Status::Connecting => "Looking for a reader…".into(),
        Status::Closing => "Disconnecting…".into(),
        Status::Waiting => "Waiting for the reader to return".into(),
        Status::Connected => {
            let summary = connection
                .info
                .read()
                .as_ref()
                .map(|info| info.summary())
                .unwrap_or_default();
            if connection.simulated.get().is_some() {
                format!("Simulated {summary}")
            } else {
                summary
            }
        }
    };
    let can_connect = move || matches!(connection.status.get(), Status::Idle | Status::Waiting);
    view! {
        <header>
            <span class="brand"><img src="icon.svg" alt="" width="22" height="22" />"Backscatter"</span>
            <nav aria-label="Pages">{Route::PAGES.map(link)}</nav>
            <div class="row link">
                <output aria-label="Connection">{state}</output>
                {when(move || connection.is_up(), move || radio(app))}
                {when(can_connect, move || view! {
                    <Button label="Connect" look=crate::widgets::Look::Primary act=move || app.connect(Source::Usual) />
                    <Button label="Choose port" act=move || app.connect(Source::Chooser) />
                    <Button label="Try a simulated reader" act=move || app.connect(Source::Simulated(Model::M100Bb)) />
                }.into_any())}
                {when(move || connection.status.get() != Status::Idle, move || view! { <Button label="Disconnect" act=move || app.disconnect() /> }.into_any())}
            </div>
        </header>
    }
}

fn radio(app: &'static App) -> AnyView {
    let on = app.connection.is_transmitting;
    view! {
        <span class="radio" class:on=on role="status">{move || if on.get() { "Transmitting" } else { "Radio off" }}</span>
        <Button label="Stop transmitting" look=crate::widgets::Look::Danger enabled=on act=move || app.stop_transmitting() />
    }
    .into_any()
}

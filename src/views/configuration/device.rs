//! Who the reader is, what it can be told to do, and its pins.

use std::time::Duration;

use backscatter_core::{
    jobs::session::Radio,
    reader::{Action, Pin, PinRequest},
};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    state::App,
    views::every,
    widgets::{Button, Card, Check, facts},
};

pub fn card(app: &'static App) -> Option<impl IntoView> {
    let info = app.connection.info.get_untracked()?;
    let free = Signal::derive(move || app.jobs.is_free.get());
    let action = move |action: &'static Action| {
        let look = if action.question.is_some() {
            crate::widgets::Look::Danger
        } else {
            crate::widgets::Look::Plain
        };
        view! { <div class="row"><Button label=action.label look=look enabled=free act=move || app.settings.perform(action) /><span class="help wide">{action.help}</span></div> }
    };
    let pins = info.capabilities.pins;
    let is_live = RwSignal::new(false);
    Some(view! {
        <Card title="Reader">
            {facts(info.details.into_iter().map(|(label, text)| (label, Some(text))))}
            {info.capabilities.actions.iter().map(action).collect_view()}
            {(!pins.is_empty()).then(|| view! {
                <h3>"GPIO"</h3>
                <Check label="Watch the inputs" value=is_live />
                {pins.iter().map(|&described| pin(app, described, is_live, free)).collect_view()}
            })}
        </Card>
    })
}

fn pin(
    app: &'static App,
    Pin {
        number,
        input,
        output,
        ..
    }: Pin,
    is_live: RwSignal<bool>,
    free: Signal<bool>,
) -> impl IntoView {
    let level = RwSignal::new(None);
    let is_driven = RwSignal::new(false);
    let send = move |request| {
        spawn_local(async move {
            level.set(
                app.jobs
                    .attempt("Setting the pin", Radio::Off, async move |reader, _| {
                        reader.pin(number, request).await
                    })
                    .await,
            );
            is_driven.set(matches!(request, PinRequest::Drive(_)));
        });
    };
    every(Duration::from_millis(500), move || {
        if untrack(|| input && is_live.get() && free.get() && !is_driven.get()) {
            spawn_local(async move {
                let read = app
                    .jobs
                    .quietly(async move |reader| reader.pin(number, PinRequest::Read).await)
                    .await;
                level.set(read);
                // A reader that does not answer must not have questions pile up.
                if read.is_none() {
                    is_live.set(false);
                }
            });
        }
    });
    view! {
        <div class="row" role="group" aria-label=format!("GPIO {number}")>
            <span class="pin">{format!("Pin {number}: ")}<b>{move || level.get().map_or("unknown", |high| if high { "high" } else { "low" })}</b></span>
            {input.then(|| view! { <Button label="Read" enabled=free act=move || send(if output { PinRequest::Float } else { PinRequest::Read }) /> })}
            {output.then(|| view! {
                <Button label="Drive high" enabled=free act=move || send(PinRequest::Drive(true)) />
                <Button label="Drive low" enabled=free act=move || send(PinRequest::Drive(false)) />
            })}
        </div>
    }
}

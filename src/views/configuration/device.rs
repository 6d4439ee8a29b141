//! Who the reader is, what it can be told to do, and its pins.

use std::time::Duration;

use backscatter_core::{
    jobs::session::Radio,
    reader::{Action, Pin, PinRequest},
};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    browser::time::every,
    state::{App, jobs::Jobs},
    widgets::{Button, Card, Check, Facts, Look, When},
};

const WATCH_EVERY: Duration = Duration::from_millis(500);

/// The reader's versions, its actions and its pins.
#[component]
pub fn ReaderCard(app: &'static App) -> impl IntoView {
    let info = app.connection.info.get_untracked()?;
    let facts = Vec::from_iter(
        info.details
            .into_iter()
            .map(|(label, text)| (label, Some(text))),
    );
    let row = move |action| view! { <ActionRow app action /> };
    let pins = info.capabilities.pins;
    let card = view! {
        <Card title="Reader">
            <Facts facts />
            {info.capabilities.actions.iter().map(row).collect_view()}
            <When holds=!pins.is_empty()>
                <Pins jobs=app.jobs pins />
            </When>
        </Card>
    };
    Some(card)
}

#[component]
fn ActionRow(app: &'static App, action: &'static Action) -> impl IntoView {
    let look = if action.question.is_some() {
        Look::Danger
    } else {
        Look::Plain
    };
    view! {
        <div class="row">
            <Button
                label=action.label
                look
                enabled=app.jobs.is_free
                act=move || app.settings.perform(action)
            />
            <span class="help wide">{action.help}</span>
        </div>
    }
}

#[component]
fn Pins(jobs: &'static Jobs, pins: &'static [Pin]) -> impl IntoView {
    let is_watching = RwSignal::new(false);
    let row = |&pin| view! { <PinRow state=PinState::new(jobs, pin, is_watching) /> };
    view! {
        <h3>"GPIO"</h3>
        <Check label="Watch the inputs" value=is_watching />
        {pins.iter().map(row).collect_view()}
    }
}

/// What is known of one pin while the page is open.
#[derive(Clone, Copy)]
struct PinState {
    jobs: &'static Jobs,
    pin: Pin,
    is_high: RwSignal<Option<bool>>,
    is_driven: RwSignal<bool>,
    /// Shared by all pins.
    is_watching: RwSignal<bool>,
}

impl PinState {
    fn new(jobs: &'static Jobs, pin: Pin, is_watching: RwSignal<bool>) -> Self {
        Self {
            jobs,
            pin,
            is_high: RwSignal::default(),
            is_driven: RwSignal::default(),
            is_watching,
        }
    }

    fn send(self, request: PinRequest) {
        spawn_local(async move {
            let sending =
                self.jobs
                    .attempt("Setting the pin", Radio::Off, async move |reader, _| {
                        reader.pin(self.pin.number, request).await
                    });
            self.is_high.set(sending.await);
            self.is_driven.set(matches!(request, PinRequest::Drive(_)));
        });
    }

    fn read_if_watched(self) {
        let is_an_input_now = self.pin.input && !self.is_driven.get();
        if !is_an_input_now || !self.is_watching.get() || !self.jobs.is_free.get() {
            return;
        }
        spawn_local(async move {
            let number = self.pin.number;
            let reading = self
                .jobs
                .quietly(async move |reader| reader.pin(number, PinRequest::Read).await);
            let is_high = reading.await;
            self.is_high.set(is_high);
            // A reader that does not answer must not have questions pile up.
            if is_high.is_none() {
                self.is_watching.set(false);
            }
        });
    }
}

#[component]
fn PinRow(state: PinState) -> impl IntoView {
    let Pin {
        number,
        input,
        output,
        name,
        ..
    } = state.pin;
    let group = name.map_or(format!("GPIO {number}"), String::from);
    let name = name.map_or(format!("Pin {number}"), String::from);
    every(WATCH_EVERY, move || untrack(|| state.read_if_watched()));
    let level = move || match state.is_high.get() {
        Some(true) => "high",
        Some(false) => "low",
        None => "unknown",
    };
    // A pin that can be driven must be let go before it shows what is outside.
    let read = if output {
        PinRequest::Float
    } else {
        PinRequest::Read
    };
    let enabled = state.jobs.is_free;
    view! {
        <div class="row" role="group" aria-label=group>
            <span class="pin">{name}": "<b>{level}</b></span>
            <When holds=input>
                <Button label="Read" enabled act=move || state.send(read) />
            </When>
            <When holds=output>
                <Button
                    label="Drive high"
                    enabled
                    act=move || state.send(PinRequest::Drive(true))
                />
                <Button
                    label="Drive low"
                    enabled
                    act=move || state.send(PinRequest::Drive(false))
                />
            </When>
        </div>
    }
}

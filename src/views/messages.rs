//! Standing notes above a page, and passing ones over its foot.

use backscatter_sim::{Fault, Model};
use leptos::{prelude::*, task::spawn_local};

use super::{names, when};
use crate::{
    browser::time::uptime,
    state::{
        App,
        connection::{Source, Status},
        notices::Notice,
        storage::Trouble,
        workspace::Space,
    },
    widgets::{Binding, Button, Check, Dialog, Select},
};

pub fn banners(app: &'static App) -> impl IntoView {
    let storage = move || {
        let text = match app.storage.trouble.get()? {
            Trouble::SecondTab => "Backscatter is open in another tab, which keeps the stored data. What you do here is not stored. Close the other tab and reload to take over.".into(),
            Trouble::Unusable(why) => format!("{why} The page works on, but a reload loses what you do now, so export it first."),
        };
        Some(view! { <p class="banner" role="alert">{text}</p> })
    };
    let is_elsewhere = move || {
        app.workspace.space.get() != Space::Own && app.connection.status.get() == Status::Idle
    };
    let elsewhere = move || {
        let origin = move || {
            if app.workspace.space.get() == Space::Replay {
                "These tags are replayed from a capture."
            } else {
                "These tags are simulated."
            }
        };
        view! {
            <div class="banner row">
                <span>{origin}" Your own are kept apart."</span>
                <Button label="Show my own" act=move || spawn_local(app.workspace.enter(Space::Own)) />
            </div>
        }
        .into_any()
    };
    let (model, is_open) = (
        Memo::new(move |_| app.connection.simulated.get()),
        StoredValue::new(false),
    );
    view! { {storage} {when(is_elsewhere, elsewhere)} {move || model.get().map(|model| simulator(app, model, is_open))} }
}

/// `is_open` outlasts a change of family, which draws this anew.
fn simulator(app: &'static App, model: Model, is_open: StoredValue<bool>) -> impl IntoView {
    let fault = |&fault: &Fault| {
        let on = RwSignal::new(false);
        let set = move |now_on| {
            on.set(now_on);
            app.connection
                .with_simulator(|line| line.simulator().set_fault(uptime(), fault, now_on));
        };
        view! { <Check label=fault.label() value=Binding::new(move || on.get(), set) /> }
    };
    let position = move || {
        Model::ALL
            .iter()
            .position(|&listed| listed == model)
            .unwrap_or(0)
    };
    let bring_back = move || {
        app.connection.with_simulator(|line| {
            line.simulator()
                .tags_mut()
                .iter_mut()
                .for_each(|tag| tag.present = true)
        })
    };
    view! {
        <details class="banner" open=is_open.get_value()
            on:toggle=move |event| is_open.set_value(event_target::<web_sys::Element>(&event).has_attribute("open"))>
            <summary><b>"Simulated reader and tags."</b>" Open this to change the family or add a fault."</summary>
            <div class="row">
                <Select label="Simulated reader" choices=names(Model::ALL.iter().map(|model| model.label()))
                    chosen=Binding::new(position, move |position| app.connect(Source::Simulated(Model::ALL[position]))) />
                <Button label="Present one blank tag" act=move || app.connection.with_simulator(|line| line.present_a_blank_tag()) />
                <Button label="Bring all tags back" act=bring_back />
            </div>
            <fieldset class="row"><legend>"Faults to try"</legend>{Fault::OF_INSTALLATION.iter().map(fault).collect_view()}</fieldset>
        </details>
    }
}

pub fn tray(app: &'static App) -> impl IntoView {
    let (notices, progress) = (app.notices, app.jobs.progress);
    let working = move || {
        view! {
            <div class="toast">
                <span>{move || progress.get().map(|progress| progress.doing)}</span>
                <progress aria-label="Progress" value=move || progress.get().map(|progress| progress.done).filter(|&done| done > 0.0)></progress>
                <Button label="Cancel" act=move || app.jobs.cancel_all() />
            </div>
        }
        .into_any()
    };
    let outage = move || {
        let radio = app
            .connection
            .was_transmitting
            .get()
            .then_some(" If it has a power supply of its own, it may still be transmitting.");
        view! {
            <div class="toast failure">
                <p role="alert">
                    <b>"The reader was unplugged."</b>{radio}
                    " Your data is kept. Plug it in again: the page reconnects by itself, or else press Connect."
                </p>
            </div>
        }
        .into_any()
    };
    let question = move || {
        notices.question.get().map(|question| view! { <Dialog action=question.action text=question.text digits=question.digits answer=move |agreed| notices.answer(agreed) /> })
    };
    view! {
        <div class="tray">
            {when(move || progress.read().is_some(), working)}
            <div role="status">{move || toast(notices.news, None)}</div>
            {move || toast(notices.failure, Some("alert"))}
            {when(move || app.connection.status.get() == Status::Waiting, outage)}
        </div>
        {question}
    }
}

fn toast(slot: RwSignal<Option<Notice>>, role: Option<&'static str>) -> Option<AnyView> {
    let Notice { text, remedy, undo } = slot.get()?;
    let undo = undo.map(|undo| {
        view! { <Button label="Undo" act=move || { slot.set(None); undo() } /> }
    });
    Some(
        view! {
            <div class="toast" class:failure=role.is_some()>
                <p role=role><b>{text.trim().to_owned()}</b>" "{remedy}</p>
                {undo}
                <button type="button" class="close" aria-label="Dismiss" on:click=move |_| slot.set(None)>"×"</button>
            </div>
        }
        .into_any(),
    )
}

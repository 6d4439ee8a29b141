//! The transmit power, as a slider with a number field.

use backscatter_core::reader::Range;
use leptos::{ev::KeyboardEvent, prelude::*};

use crate::{
    state::{App, power::PowerControl},
    widgets::fresh_id,
};

/// The slider moves by no less, also where the reader takes hundredths of a dB.
const FINEST_SLIDER_STEP: f64 = 0.5;

/// It is there once the connected reader has told its power.
#[component]
pub fn PowerSlider(app: &'static App) -> impl IntoView {
    let control = app.power;
    let connection = app.connection;
    let is_free = Memo::new(move |_| app.jobs.is_free.get());
    // A reader that restarts in mid-run goes back to its saved power.
    let has_run_with_own_power =
        Memo::new(move |_| control.has_been_set.get() && connection.is_running.get());
    Effect::new(move |had_run: Option<bool>| {
        connection.number.track();
        connection.put_back.track();
        let has_run = has_run_with_own_power.get();
        let has_just_begun = has_run && had_run == Some(false);
        // Any job may have changed it.
        if is_free.get() && !has_just_begun {
            control.read();
        }
        has_run
    });

    let range = Memo::new(move |_| Some(control.held.read().as_ref()?.range));
    move || {
        range
            .get()
            .map(|range| view! { <Controls control range is_free /> })
    }
}

#[component]
fn Controls(control: &'static PowerControl, range: Range, is_free: Memo<bool>) -> impl IntoView {
    let id = fresh_id();
    let is_busy = move || !is_free.get();
    let pressed = move |event: KeyboardEvent| {
        if event.key() == "Enter" {
            control.commit();
        }
    };
    view! {
        <div class="power" on:focusout=move |_| control.commit() on:keydown=pressed>
            <label for=id.clone()>"Power"</label>
            <input
                type="range"
                aria-label="Power slider"
                min=range.min
                max=range.max
                step=range.step.max(FINEST_SLIDER_STEP)
                disabled=is_busy
                prop:value=control.text
                on:input=move |event| control.slide(event_target_value(&event))
                on:change=move |event| control.enter(event_target_value(&event))
            />
            <input
                id=id
                type="number"
                min=range.min
                max=range.max
                step=range.step
                disabled=is_busy
                prop:value=control.text
                on:input=move |event| control.enter(event_target_value(&event))
            />
            <span>"dBm"</span>
            <span class="help" role="status">
                {move || remark(control)}
            </span>
        </div>
    }
}

/// What the number alone would hide.
fn remark(control: &PowerControl) -> Option<String> {
    let held = control.held.get()?;
    if held.each_dbm.len() > 1 {
        let each: Vec<_> = held.each_dbm.iter().map(f64::to_string).collect();
        return Some(format!(
            "The antennas have {}. A change sets them all.",
            each.join(", ")
        ));
    }
    let lasting = if held.has_unsaved_form {
        "until power-off"
    } else {
        "and may keep it"
    };
    control
        .has_been_set
        .get()
        .then(|| format!("The reader holds {} dBm {lasting}.", held.dbm))
}

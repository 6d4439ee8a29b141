//! The options of an inventory, as far as the reader has them.

use backscatter_core::{
    gen2::{Bank, Session, Target},
    reader::{Capabilities, Feature, Mode, Run},
};
use leptos::prelude::*;

use crate::{
    state::{
        App,
        options::{Form, Options},
    },
    widgets::{Binding, Button, Check, Choices, Look, Select, TextField, When, Width},
};

/// A filter hides tags, so it is in sight even while the options are folded away.
#[component]
pub fn ActiveFilter(options: &'static Options) -> impl IntoView {
    let filter = Memo::new(move |_| options.filter());
    let mask = move || filter.get().map(|mask| mask.to_string());
    view! {
        <When holds=move || filter.read().is_some()>
            <div class="banner row">
                <span>
                    <b>"Reader filter on: "</b>
                    {mask}
                </span>
                <Button label="Remove the filter" act=move || options.remove_filter() />
            </div>
        </When>
    }
}

/// The options of the reader that is connected now.
#[component]
pub fn OptionsForm(app: &'static App) -> impl IntoView {
    let options = app.options;
    let form = &options.form;
    let can = app.connection.capabilities()?;
    let restart = move || options.start(Run::UntilStopped);
    let details = view! {
        <details class="options" on:toggle=move |_| options.count_antennas()>
            <summary>"Options"</summary>
            <ModeAndSession form can />
            <p class="help">
                {move || form.mode.get().help()}
                " Options last until Stop, and are never saved in the reader."
            </p>
            <Antennas options />
            <When holds={can.mask_bits > 0}>
                <MaskFields form />
            </When>
            <When holds=move || options.is_stale()>
                <Button label="Use these options now" look=Look::Primary act=restart />
            </When>
        </details>
    };
    Some(details)
}

#[component]
fn ModeAndSession(form: &'static Form, can: &'static Capabilities) -> impl IntoView {
    let modes = || Choices::new(can.modes.iter().copied(), Mode::name);
    let sessions = || Choices::new(Session::ALL, |session| format!("S{}", session as u8));
    let has_targets = can.has(Feature::TargetB);
    let targets = || {
        Choices::new([Target::A, Target::B], |target| match target {
            Target::A => "A",
            Target::B => "B",
        })
    };
    view! {
        <div class="row">
            <When holds={can.modes.len() > 1}>
                <Select label="Mode" choices=modes() chosen=form.mode />
            </When>
            <When holds=can.has(Feature::Session)>
                <Select
                    label="Session"
                    choices=sessions().or_none("As the reader is set")
                    chosen=form.session
                />
            </When>
            <When holds=move || has_targets && form.session.read().is_some()>
                <Select label="Target" choices=targets() chosen=form.target />
            </When>
            <When holds=can.reports_tid>
                <Check label="Read the TID too" value=form.with_tid />
            </When>
        </div>
    }
}

#[component]
fn Antennas(options: &'static Options) -> impl IntoView {
    let form = &options.form;
    let check = move |antenna: u8| {
        let value = Binding::new(
            move || form.antennas.read().contains(&antenna),
            move |is_chosen| form.set_antenna(antenna, is_chosen),
        );
        view! { <Check label=antenna.to_string() value /> }
    };
    let checks = move || (1..=options.antenna_count.get()).map(check).collect_view();
    let has_several = move || options.antenna_count.get() > 1;
    view! {
        <When holds=has_several>
            <fieldset class="row">
                <legend>"Antennas (with none ticked, as the reader is set)"</legend>
                {checks}
            </fieldset>
        </When>
    }
}

#[component]
fn MaskFields(form: &'static Form) -> impl IntoView {
    let banks = Choices::new([Bank::Epc, Bank::Tid, Bank::User], Bank::name);
    view! {
        <fieldset class="row">
            <legend>"Have the reader report only tags that match"</legend>
            <Select label="Mask bank" choices=banks chosen=form.filter_bank />
            <TextField
                label="Offset in bits"
                value=form.filter_offset
                hint="0"
                width=Width::Short
            />
            <TextField label="Mask in hex" value=form.filter_digits hex=true />
        </fieldset>
    }
}

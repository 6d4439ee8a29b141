//! The options of an inventory, as far as the reader has them.

use backscatter_core::{gen2::Bank, reader::Run};
use leptos::prelude::*;

use crate::{
    state::{App, options::FILTER_BANKS},
    views::{names, when},
    widgets::{Binding, Button, Check, Select, TextField},
};

pub fn active_filter(app: &'static App) -> impl IntoView {
    let filter = Memo::new(move |_| app.options.filter());
    move || {
        filter.get().map(|mask| {
            view! {
                <div class="banner row">
                    <span><b>"Reader filter on: "</b>{mask.to_string()}</span>
                    <Button label="Remove the filter" act=move || app.options.remove_filter() />
                </div>
            }
        })
    }
}

pub fn form(app: &'static App) -> AnyView {
    let options = app.options;
    let form = &app.options.form;
    let Some(can) = app.connection.capabilities() else {
        return ().into_any();
    };
    let antenna = move |antenna: u8| {
        let set = move |on: bool| {
            form.antennas.update(|chosen| {
                *chosen = (1..=16)
                    .filter(|port| {
                        if *port == antenna {
                            on
                        } else {
                            chosen.contains(port)
                        }
                    })
                    .collect()
            });
        };
        view! { <Check label=antenna.to_string() value=Binding::new(move || form.antennas.read().contains(&antenna), set) /> }
    };
    let antennas = move || {
        let count = options.antenna_count.get();
        (count > 1).then(|| view! { <fieldset class="row"><legend>"Antennas (with none ticked, as the reader is set)"</legend>{(1..=count).map(antenna).collect_view()}</fieldset> })
    };
    let filter = (can.mask_bits > 0).then(|| {
        view! {
            <fieldset class="row">
                <legend>"Have the reader report only tags that match"</legend>
                <Select label="Mask bank" choices=names(FILTER_BANKS.map(Bank::name)) chosen=form.filter_bank />
                <TextField label="Offset in bits" value=form.filter_offset hint="0" width=crate::widgets::Width::Short />
                <TextField label="Mask in hex" value=form.filter_digits hex=true />
            </fieldset>
        }
    });
    view! {
        <details on:toggle=move |_| options.count_antennas()>
            <summary>"Options"</summary>
            <div class="row">
                {(can.modes.len() > 1).then(|| view! { <Select label="Mode" choices=names(can.modes.iter().map(|mode| mode.name())) chosen=form.mode /> })}
                <Select label="Session" choices=names(["As the reader is set", "S0", "S1", "S2", "S3"]) chosen=form.session />
                {when(move || form.session.get() != 0, move || view! { <Select label="Target" choices=names(["A", "B"]) chosen=form.target /> }.into_any())}
                {can.reports_tid.then(|| view! { <Check label="Read the TID too" value=form.with_tid /> })}
            </div>
            <p class="help">{move || can.modes.get(form.mode.get()).map(|mode| mode.help())}" Options last until Stop, and are never saved in the reader."</p>
            {antennas}
            {filter}
            {when(move || options.is_stale(), move || view! { <Button label="Use these options now" look=crate::widgets::Look::Primary act=move || options.start(Run::UntilStopped) /> }.into_any())}
        </details>
    }
    .into_any()
}

//! The controls of the simulated reader and its tags.

use backscatter_sim::{Chip, Fault, Model};
use leptos::prelude::*;

use super::names;
use crate::{
    browser::time::uptime,
    state::{App, connection::Source},
    widgets::{Binding, Button, Check, Select},
};

/// The chip of a blank tag while none is chosen. It has everything that Encode can ask for.
const BLANK_CHIP: Chip = Chip::Higgs9;
const TAG_FAULTS: [Fault; 2] = [Fault::TornWrites, Fault::StrayTag];

/// `is_open` outlasts a change of family, which draws this anew.
pub fn panel(app: &'static App, model: Model, is_open: StoredValue<bool>) -> impl IntoView {
    let position = move || {
        Model::ALL
            .iter()
            .position(|&listed| listed == model)
            .unwrap_or(0)
    };
    let change_family = move |position: usize| app.connect(Source::Simulated(Model::ALL[position]));
    let toggled = move |event| {
        is_open.set_value(event_target::<web_sys::Element>(&event).has_attribute("open"))
    };
    let faults = Fault::OF_INSTALLATION.iter().chain(&TAG_FAULTS);
    view! {
        <details class="banner" open=is_open.get_value() on:toggle=toggled>
            <summary><b>"Simulated reader and tags."</b>" Open this to change the family or the chips, or add a fault."</summary>
            <div class="row">
                <Select label="Simulated reader" choices=names(Model::ALL.iter().map(|model| model.label()))
                    chosen=Binding::new(position, change_family) />
                {tags(app)}
            </div>
            <fieldset class="row">
                <legend>"Faults to try"</legend>
                {faults.map(|&listed| fault(app, listed)).collect_view()}
            </fieldset>
        </details>
    }
}

fn tags(app: &'static App) -> impl IntoView {
    let mut by_label = Chip::ALL.to_vec();
    by_label.sort_by_key(|chip| chip.label());
    let labels = ["A mix of common chips"]
        .into_iter()
        .chain(by_label.iter().map(|chip| chip.label()));
    let labels = names(labels);
    let position = RwSignal::new(0_usize);
    let chip = Signal::derive(move || by_label.get(position.get().checked_sub(1)?).copied());

    let choose = move |chosen| {
        position.set(chosen);
        app.connection
            .with_simulator(|line| line.refill(chip.get_untracked()));
    };
    let present_blank = move || {
        let chip = chip.get_untracked().unwrap_or(BLANK_CHIP);
        app.connection
            .with_simulator(|line| line.present_a_blank_tag(chip));
    };
    let bring_back = move || {
        app.connection.with_simulator(|line| {
            line.simulator()
                .tags_mut()
                .iter_mut()
                .for_each(|tag| tag.present = true)
        });
    };
    view! {
        <Select label="Simulated chips" choices=labels chosen=Binding::new(move || position.get(), choose) />
        <Button label="Present one blank tag" act=present_blank />
        <Button label="Bring all tags back" act=bring_back />
    }
}

fn fault(app: &'static App, fault: Fault) -> impl IntoView {
    let is_on = RwSignal::new(false);
    let set = move |on| {
        is_on.set(on);
        app.connection
            .with_simulator(|line| line.simulator().set_fault(uptime(), fault, on));
    };
    view! { <Check label=fault.label() value=Binding::new(move || is_on.get(), set) /> }
}

//! The controls of the simulated reader and its tags.

use backscatter_sim::{Chip, Fault, Model};
use leptos::prelude::*;

use crate::{
    browser::time::uptime,
    state::{
        App,
        connection::{Connection, Source},
    },
    widgets::{Binding, Button, Check, Choices, Select},
};

/// The chip of a blank tag while none is chosen. It has everything that Encode can ask for.
const BLANK_CHIP: Chip = Chip::Higgs9;
/// What can be tried besides the faults of an installation.
const OTHER_FAULTS: [Fault; 5] = [
    Fault::LostRange,
    Fault::TornWrites,
    Fault::StrayTag,
    Fault::AutoRead,
    Fault::BrownOut,
];

/// It is there while a simulated reader is connected, and starts afresh with each.
#[component]
pub fn SimulatorPanel(app: &'static App) -> impl IntoView {
    let model = Memo::new(move |_| app.connection.simulated.get());
    // A change of family draws the panel anew, and must not close it.
    let is_open = StoredValue::new(false);
    move || {
        model
            .get()
            .map(|model| view! { <Panel app model is_open /> })
    }
}

#[component]
fn Panel(app: &'static App, model: Model, is_open: StoredValue<bool>) -> impl IntoView {
    let connection = app.connection;
    let toggled = move |event| {
        let details: web_sys::Element = event_target(&event);
        is_open.set_value(details.has_attribute("open"));
    };
    let models = Choices::new(Model::ALL.iter().copied(), Model::label);
    let chosen = Binding::new(
        move || model,
        move |model| app.connect(Source::Simulated(model)),
    );
    let faults = Fault::OF_INSTALLATION.iter().chain(&OTHER_FAULTS);
    let switches = faults.map(|&fault| view! { <FaultSwitch connection fault /> });
    view! {
        <details class="banner" open=is_open.get_value() on:toggle=toggled>
            <summary>
                <b>"Simulated reader and tags."</b>
                <span class="roomy">
                    " Open this to change the family or the chips, or add a fault."
                </span>
            </summary>
            <div class="row">
                <Select label="Simulated reader" choices=models chosen />
                <TagControls connection />
            </div>
            <fieldset class="row">
                <legend>"Faults to try"</legend>
                {switches.collect_view()}
            </fieldset>
        </details>
    }
}

#[component]
fn TagControls(connection: &'static Connection) -> impl IntoView {
    let mut chips = Chip::ALL.to_vec();
    chips.sort_by_key(|chip| chip.label());
    let choices = Choices::new(chips, Chip::label).or_none("A mix of common chips");
    let chip = RwSignal::new(None);
    let choose = move |chosen| {
        chip.set(chosen);
        connection.with_simulator(|line| line.refill(chosen));
    };
    let present_blank = move || {
        let chip = chip.get_untracked().unwrap_or(BLANK_CHIP);
        connection.with_simulator(|line| line.present_a_blank_tag(chip));
    };
    let collide = RwSignal::new(false);
    let set_collisions = move |on| {
        collide.set(on);
        connection.with_simulator(|line| line.simulator().set_collisions(on));
    };
    let bring_back = move || connection.with_simulator(|line| line.set_all_present(true));
    view! {
        <Select label="Simulated chips" choices chosen=Binding::new(move || chip.get(), choose) />
        <Button label="Present one blank tag" act=present_blank />
        <Button label="Bring all tags back" act=bring_back />
        <Check label="Tags collide" value=Binding::new(move || collide.get(), set_collisions) />
    }
}

#[component]
fn FaultSwitch(connection: &'static Connection, fault: Fault) -> impl IntoView {
    let is_on = RwSignal::new(false);
    let set = move |on| {
        is_on.set(on);
        connection.with_simulator(|line| line.simulator().set_fault(uptime(), fault, on));
    };
    view! { <Check label=fault.label() value=Binding::new(move || is_on.get(), set) /> }
}

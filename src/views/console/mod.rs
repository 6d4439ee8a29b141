//! The Console page.

mod by_name;
mod traffic;

use std::time::Duration;

use leptos::{prelude::*, task::spawn_local};

use self::{by_name::ByName, traffic::Traffic};
use crate::{
    browser::time::every,
    state::{App, console::Console},
    widgets::{Button, Card, Check, FilePick, TextArea, TextField, When, Width},
};

const REFRESH_EVERY: Duration = Duration::from_millis(250);

/// The frames on the line, and ways to send, paste and save some.
#[component]
pub fn ConsolePage(app: &'static App) -> impl IntoView {
    let console = app.console;
    every(REFRESH_EVERY, move || console.take_new_traffic());
    view! {
        <Traffic console />
        <div class="pair">
            <When holds=move || app.connection.is_up()>
                <SendCard app />
            </When>
            <PasteCard console />
            <Captures console />
        </div>
    }
}

#[component]
fn SendCard(app: &'static App) -> impl IntoView {
    const HELP: &str = "A command gets its length and checksum filled in. \
        Whatever turns the radio on is stopped after 3 seconds.";
    let console = app.console;
    let opcode = RwSignal::new(String::new());
    let data = RwSignal::new(String::new());
    let raw = RwSignal::new(String::new());
    let send_command =
        move || console.send_command(&opcode.read_untracked(), &data.read_untracked());
    let send_bytes = move || console.send_bytes(&raw.read_untracked());
    view! {
        <Card title="Send" help=HELP>
            <ByName app />
            <h3>"In hex"</h3>
            <div class="row">
                <TextField label="Opcode" value=opcode hex=true width=Width::Short />
                <TextField label="Data" value=data hex=true width=Width::Wide />
                <Button label="Send command" enabled=console.jobs.is_free act=send_command />
            </div>
            <div class="row">
                <TextField label="Raw bytes" value=raw hex=true width=Width::Wide />
                <Button label="Send bytes" enabled=console.jobs.is_free act=send_bytes />
            </div>
        </Card>
    }
}

#[component]
fn PasteCard(console: &'static Console) -> impl IntoView {
    const HELP: &str = "From a forum post, a program's source or its log, however the bytes are \
        printed. It needs no reader, and sends nothing. Opening a log disconnects, and replays \
        it in the Inventory too.";
    let text = RwSignal::new(String::new());
    let explain = move || spawn_local(console.explain(text.get_untracked()));
    view! {
        <Card title="Explain pasted hex" help=HELP>
            <TextArea label="Hex to explain" value=text hint="BB 00 22 00 00 22 7E" />
            <div class="row">
                <Button label="Explain" act=explain />
                <FilePick label="Open log" take=move |file| spawn_local(console.open_log(file)) />
            </div>
        </Card>
    }
}

#[component]
fn Captures(console: &'static Console) -> impl IntoView {
    const HELP: &str = "A capture is this connection's traffic as a file. \
        Opening one disconnects, and replays it here and in the Inventory.";
    let keeps_passwords = RwSignal::new(false);
    let has_ever_connected = move || console.connection.number.get() != 0;
    let save = move || console.save(!keeps_passwords.get_untracked());
    view! {
        <Card title="Captures" help=HELP>
            <div class="row">
                <Button label="Save capture" enabled=has_ever_connected act=save />
                <Check label="Leave passwords in" value=keeps_passwords />
                <FilePick label="Open capture" take=move |file| console.open(file) />
            </div>
        </Card>
    }
}

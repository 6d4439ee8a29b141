//! The Console page.

use std::time::Duration;

use backscatter_core::hex;
use leptos::prelude::*;

use super::{every, when};
use crate::{
    state::{
        App,
        console::{Console, arrow},
    },
    widgets::{Button, Card, Check, FilePick, TextArea, TextField, VirtualTable, plain_table},
};

pub fn page(app: &'static App) -> AnyView {
    let console = app.console;
    let reveal = RwSignal::new(false);
    let keep_passwords = RwSignal::new(false);
    every(Duration::from_millis(250), move || {
        console.take_new_traffic()
    });
    let origin = move || {
        console.origin.get().map(|origin| view! { <div class="banner row"><span>{origin}</span><Button label="Back to live traffic" act=move || console.go_live() /></div> })
    };
    let is_empty = move || console.lines.read().shown.is_empty();
    view! {
        <Card title="Traffic">
            {origin}
            <div class="row">
                <TextField label="Filter" value=console.filter hint="hex or words" />
                <Check label="Pause" value=console.is_paused />
                <Check label="Show passwords" value=reveal />
                <span class="spacer"></span>
                <Button label="Copy" enabled=move || !is_empty() act=move || console.copy() />
            </div>
            <VirtualTable label="Frames" follows=true count=move || console.lines.read().shown.len()
                key_at=move |at: usize| console.lines.read().shown.get(at).map(|&number| number) row=move |number: usize| row(console, number as usize, reveal)>
                {["Seconds", "Way", "Meaning", "Hex"].map(|name| view! { <th>{name}</th> })}
            </VirtualTable>
            <p class="help empty">{move || is_empty().then_some("No frames. Connect a reader, paste hex below, or open a capture.")}</p>
            {move || fields(console, reveal)}
        </Card>
        <div class="pair">
            {when(move || app.connection.is_up(), move || send(console))}
            {paste(console)}
            <Card title="Captures" help="A capture is this connection's traffic as a file. Opening one disconnects, and replays it here and in the Inventory.">
                <div class="row">
                    <Button label="Save capture" enabled=move || app.connection.number.get() != 0 act=move || console.save(!keep_passwords.get_untracked()) />
                    <Check label="Leave passwords in" value=keep_passwords />
                    <FilePick label="Open capture" take=move |file| console.open(file) />
                </div>
            </Card>
        </div>
    }
    .into_any()
}

fn row(console: &'static Console, number: usize, reveal: RwSignal<bool>) -> AnyView {
    let (dialect, line) = console
        .lines
        .with_untracked(|lines| (lines.dialect, lines.get(number).cloned()));
    let Some(line) = line else {
        return ().into_any();
    };
    let explanation = line.explain(dialect);
    let chosen = line.clone();
    let time = format!("{:.3}", line.at.as_secs_f64());
    let way = arrow(&line);
    let is_skipped = line.skipped.is_some();
    let bytes = move || {
        line.hex(
            0..line.bytes.len(),
            if reveal.get() {
                &[]
            } else {
                &explanation.fields
            },
        )
    };
    view! {
        <tr class="pick" class:skipped=is_skipped on:click=move |_| console.selected.set(Some(chosen.clone()))>
            <td class="number">{time}</td>
            <td>{way}</td>
            <td><button type="button">{explanation.meaning}</button></td>
            <td class="hex">{bytes}</td>
        </tr>
    }
    .into_any()
}

fn fields(console: &'static Console, reveal: RwSignal<bool>) -> Option<impl IntoView> {
    let line = console.selected.get()?;
    let explanation = line.explain(console.lines.read_untracked().dialect);
    let hidden = if reveal.get() {
        &[][..]
    } else {
        &explanation.fields
    };
    let rows = explanation.fields.iter().map(|field| {
        let first = field.bytes.start;
        let last = field.bytes.end - 1;
        let is_number = field.bytes.len() <= 4 && (reveal.get() || !field.secret);
        let decimal = is_number.then(|| {
            line.bytes[field.bytes.clone()]
                .iter()
                .fold(0_u32, |sum, &byte| sum << 8 | u32::from(byte))
                .to_string()
        });
        vec![
            if first == last {
                first.to_string()
            } else {
                format!("{first}–{last}")
            },
            field.label.into(),
            line.hex(field.bytes.clone(), hidden),
            decimal.unwrap_or_default(),
        ]
    });
    let table = plain_table("Fields", &["Byte", "Field", "Hex", "Decimal"], rows);
    Some(view! { <h3>{explanation.meaning}</h3>{table} })
}

fn send(console: &'static Console) -> AnyView {
    let [opcode, data, raw] = std::array::from_fn(|_| RwSignal::new(String::new()));
    let parsed =
        |text: RwSignal<String>| hex::parse(&text.read_untracked()).map_err(|why| why.to_string());
    let framed = move || {
        let info = console
            .connection
            .info
            .get_untracked()
            .ok_or("No reader is connected.")?;
        let [opcode] = parsed(opcode)?[..] else {
            return Err("An opcode is one byte: 2 hex digits.".into());
        };
        info.dialect
            .wrap(info.address, opcode, &parsed(data)?)
            .ok_or("The data is too long for one frame.".into())
    };
    let free = Signal::derive(move || console.jobs.is_free.get());
    view! {
        <Card title="Send" help="A command gets its length and checksum filled in. Whatever turns the radio on is stopped after 3 seconds.">
            <div class="row">
                <TextField label="Opcode" value=opcode hex=true width=crate::widgets::Width::Short />
                <TextField label="Data" value=data hex=true width=crate::widgets::Width::Wide />
                <Button label="Send command" enabled=free act=move || console.send(framed()) />
            </div>
            <div class="row">
                <TextField label="Raw bytes" value=raw hex=true width=crate::widgets::Width::Wide />
                <Button label="Send bytes" enabled=free act=move || console.send(parsed(raw)) />
            </div>
        </Card>
    }
    .into_any()
}

fn paste(console: &'static Console) -> impl IntoView {
    let text = RwSignal::new(String::new());
    view! {
        <Card title="Explain pasted hex" help="From a forum post or a serial monitor. It needs no reader, and sends nothing.">
            <TextArea label="Hex to explain" value=text hint="BB 00 22 00 00 22 7E" />
            <div class="row"><Button label="Explain" act=move || console.explain(&text.read_untracked()) /></div>
        </Card>
    }
}

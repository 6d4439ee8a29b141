//! The frames, and the fields of the one that is picked.

use backscatter_core::console::{Explanation, Field, Line};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    state::console::{Console, way},
    widgets::{Button, Card, Check, Headings, PlainTable, TextField, VirtualTable, When},
};

const EMPTY: &str = "No frames. Connect a reader, paste hex below, or open a capture.";
/// A longer field is data, and no number.
const LONGEST_NUMBER: usize = 4;

/// The table of frames, with its filter.
#[component]
pub fn Traffic(console: &'static Console) -> impl IntoView {
    let shows_passwords = RwSignal::new(false);
    let count = move || console.lines.read().shown.len();
    let has_lines = move || count() > 0;
    let key_at = move |at: usize| console.lines.read().shown.get(at).copied();
    let row = move |number| view! { <FrameRow console number shows_passwords /> }.into_any();
    let fields = move || {
        let line = console.selected.get()?;
        Some(view! { <Fields console line shows_passwords=shows_passwords.get() /> })
    };
    view! {
        <Card title="Traffic">
            <Origin console />
            <div class="row">
                <TextField label="Filter" value=console.filter hint="hex or words" />
                <Check label="Pause" value=console.is_paused />
                <Check label="Show passwords" value=shows_passwords />
                <span class="spacer"></span>
                <Button label="Copy" enabled=has_lines act=move || console.copy() />
            </div>
            <VirtualTable label="Frames" follows=true count key_at row>
                <th>
                    {move || if console.lines.read().epoch.is_some() { "Time" } else { "Seconds" }}
                </th>
                <Headings names=&["Way", "Meaning", "Hex"] />
            </VirtualTable>
            <p class="help empty">{move || (!has_lines()).then_some(EMPTY)}</p>
            {fields}
        </Card>
    }
}

/// Says where the frames came from, unless they are live.
#[component]
fn Origin(console: &'static Console) -> impl IntoView {
    view! {
        <When holds=move || console.origin.read().is_some()>
            <div class="banner row">
                <span>{move || console.origin.get()}</span>
                <When holds=move || console.pasted_tags.read().is_some()>
                    <Button
                        label="Replay into the Inventory"
                        act=move || spawn_local(console.replay_pasted())
                    />
                </When>
                <Button label="Back to live traffic" act=move || console.go_live() />
            </div>
        </When>
    }
}

/// The fields whose secrets are to be masked.
fn masked(explanation: &Explanation, shows_passwords: bool) -> &[Field] {
    if shows_passwords {
        &[]
    } else {
        &explanation.fields
    }
}

#[component]
fn FrameRow(
    console: &'static Console,
    number: usize,
    shows_passwords: RwSignal<bool>,
) -> impl IntoView {
    let line = console.lines.read_untracked().get(number)?.clone();
    let explanation = line.explain(console.lines.read_untracked().dialect);
    let meaning = explanation.meaning.clone();
    let time = console.lines.read_untracked().time_of(&line);
    let way = way(&line);
    let is_skipped = line.skipped.is_some();
    let picked = line.clone();
    let pick = move |_| console.selected.set(Some(picked.clone()));
    let hex = move || {
        line.hex(
            0..line.bytes.len(),
            masked(&explanation, shows_passwords.get()),
        )
    };
    // The button has no handler of its own: it lets the keyboard click the row.
    let tr = view! {
        <tr class="pick" class:skipped=is_skipped on:click=pick>
            <td class="number">{time}</td>
            <td>{way}</td>
            <td>
                <button type="button">{meaning}</button>
            </td>
            <td class="hex">{hex}</td>
        </tr>
    };
    Some(tr)
}

#[component]
fn Fields(console: &'static Console, line: Line, shows_passwords: bool) -> impl IntoView {
    let explanation = line.explain(console.lines.read_untracked().dialect);
    let row = |field: &Field| {
        let is_number = field.bytes.len() <= LONGEST_NUMBER && (shows_passwords || !field.secret);
        let decimal = is_number.then(|| big_endian(&line.bytes[field.bytes.clone()]).to_string());
        vec![
            positions(field),
            field.label.into(),
            line.hex(field.bytes.clone(), masked(&explanation, shows_passwords)),
            decimal.unwrap_or_default(),
        ]
    };
    let rows = explanation.fields.iter().map(row).collect();
    view! {
        <h3>{explanation.meaning}</h3>
        <PlainTable label="Fields" columns=&["Byte", "Field", "Hex", "Decimal"] rows />
    }
}

/// Such as `3` or `3–4`.
fn positions(field: &Field) -> String {
    let first = field.bytes.start;
    match field.bytes.end - 1 {
        last if last == first => first.to_string(),
        last => format!("{first}–{last}"),
    }
}

fn big_endian(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte))
}

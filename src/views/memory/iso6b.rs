//! An ISO 18000-6B tag.

use backscatter_core::hex;
use leptos::prelude::*;

use crate::{
    state::{
        App,
        iso6b::{Contents, Tag6b},
    },
    views::welcome::WhenConnected,
    widgets::{Button, Card, HexWords, Look, PlainTable, TextField, Width},
};

const BYTES_PER_ROW: usize = 16;

/// Reading, writing and locking the bytes of the tag with this UID.
#[component]
pub fn Iso6bPage(app: &'static App, uid: [u8; 8]) -> impl IntoView {
    view! {
        <WhenConnected app purpose="read and write this tag">
            <TagCard app uid />
        </WhenConnected>
    }
}

#[component]
fn TagCard(app: &'static App, uid: [u8; 8]) -> impl IntoView {
    let tag = Tag6b::new(app.memory, uid);
    let enabled = app.jobs.is_free;
    view! {
        <Card title="ISO 18000-6B tag">
            <p class="epc">
                <HexWords digits=hex::plain(&uid) />
            </p>
            <div class="row">
                <TextField label="First byte" value=tag.first width=Width::Short />
                <TextField label="Bytes to read" value=tag.count width=Width::Short />
                <Button label="Read the tag" look=Look::Primary enabled act=move || tag.read() />
                <Button label="Query its lock" enabled act=move || tag.query_lock() />
                <Button label="Lock it" look=Look::Danger enabled act=move || tag.lock() />
            </div>
            <div class="row">
                <TextField label="Data in hex" value=tag.data hex=true width=Width::Wide />
                <Button label="Write data" enabled act=move || tag.write() />
            </div>
            <div class="hex">{move || view! { <Bytes contents=tag.contents.get() /> }}</div>
        </Card>
    }
}

#[component]
fn Bytes(contents: Contents) -> impl IntoView {
    let row = |(number, bytes): (usize, &[u8])| {
        let address = usize::from(contents.first) + number * BYTES_PER_ROW;
        vec![
            address.to_string(),
            hex::grouped(bytes, 1),
            hex::printable(bytes),
        ]
    };
    let rows: Vec<_> = contents
        .bytes
        .chunks(BYTES_PER_ROW)
        .enumerate()
        .map(row)
        .collect();
    let has_rows = !rows.is_empty();
    has_rows.then(|| view! { <PlainTable label="Memory" columns=&["Byte", "Hex", "Text"] rows /> })
}

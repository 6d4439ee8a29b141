//! The record of every tag that has been attempted.

use backscatter_core::{jobs::encode::Record, units::Timestamp};
use leptos::prelude::*;

use crate::{
    browser::time::date_and_clock,
    state::{encode::Encode, notices::TableFormat},
    widgets::{Button, Card, Cells, Headings, VirtualTable, When},
};

const HELP: &str = "The latest first. It is kept in this browser, and is what stops an EPC or a \
    tag from being used twice.";
const EVICTION: &str = "The browser has not promised to keep the log, and may clear it when the \
    disk runs low. Export it after each batch.";

/// The log, and its exports.
#[component]
pub fn Log(encode: &'static Encode) -> impl IntoView {
    let log = encode.log;
    let has_records = Signal::derive(move || !log.read().is_empty());
    let can_clear = move || has_records.get() && !encode.is_running.get();
    let export = move |format| encode.export_log(format);
    let count = move || log.read().len();
    let latest_first = move |row: usize| count().checked_sub(row + 1);
    let row = move |position| view! { <RecordRow log position /> }.into_any();
    view! {
        <Card title="Log" help=HELP>
            <div class="row">
                <Button
                    label="Export log as CSV"
                    enabled=has_records
                    act=move || export(TableFormat::Csv)
                />
                <Button
                    label="Export log as xlsx"
                    enabled=has_records
                    act=move || export(TableFormat::Xlsx)
                />
                <Button label="Clear log" enabled=can_clear act=move || encode.clear_log() />
            </div>
            <When holds=move || encode.may_be_evicted.get() && has_records.get()>
                <p class="help">{EVICTION}</p>
            </When>
            <VirtualTable label="Encoding log" count key_at=latest_first row>
                <Headings names=&["Time", "New EPC", "Old EPC", "TID", "Result"] />
            </VirtualTable>
        </Card>
    }
}

/// A record is logged before its tag is written, and changes when that has ended.
#[component]
fn RecordRow(log: RwSignal<Vec<Record>>, position: usize) -> impl IntoView {
    let cells = move || {
        let record = log.read().get(position)?.clone();
        let texts = vec![
            date_and_clock(Timestamp(record.time_ms)),
            record.new_epc.to_string(),
            record.old_epc.to_string(),
            record.tid,
            format!("{} {}", record.state.name(), record.note),
        ];
        Some(view! { <Cells texts /> })
    };
    view! { <tr class="hex">{cells}</tr> }
}

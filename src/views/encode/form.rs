//! The form that describes a batch.

use backscatter_core::identity::Encoding;
use leptos::prelude::*;

use crate::{
    state::encode::{DATES, Encode, Form, HIGHEST_FILTER_VALUE, Source},
    views::{
        padding::Padding,
        scheme::{SchemeChoice, SchemeFields, Sizes},
    },
    widgets::{
        Binding, Button, Card, Check, Choices, Look, Select, TextArea, TextField, When, Width,
    },
};

const HELP: &str = "Each tag that you present gets the next EPC. \
    Nothing is written before you have seen the preview and started.";

const SCANNER_HELP: &str = "Scan an item's barcode, and then present its tag. The scanner has to \
    act as a keyboard, and to end each scan with Enter or Tab.";
const POWER_HELP: &str =
    "With a low power only the nearest tag answers. The reader's own is put back afterwards.";

/// The EPCs, and what else each tag gets.
#[component]
pub fn WhatToWrite(encode: &'static Encode) -> impl IntoView {
    let form = &encode.form;
    let barcode = Memo::new(move |_| form.first_barcode());
    let sources = Choices::new(Source::ALL, Source::name);
    view! {
        <Card title="What to write" help=HELP>
            <div class="row">
                <Select label="Source" choices=sources chosen=form.source />
            </div>
            <When holds=move || form.source.get() == Source::List>
                <TextArea
                    label="EPCs, one on each line"
                    value=form.epcs
                    hint="Hex, EPC URIs or GS1 barcodes' text"
                />
                <When holds=move || barcode.read().is_some()>
                    <SchemeFields form=form.scheme sample=move || barcode.get()?.ok() />
                </When>
            </When>
            <When holds=move || form.source.get() == Source::SerialRange>
                <SerialRange form />
            </When>
            <When holds=move || form.source.get() == Source::Texts>
                <TextArea
                    label="Texts, one on each line"
                    value=form.epc_texts
                    hint="Printable ASCII"
                />
                <div class="row">
                    <Padding least_words=form.least_words />
                </div>
            </When>
            <When holds=move || form.source.get() == Source::Scanner>
                <p class="help">{SCANNER_HELP}</p>
                <SchemeFields form=form.scheme sample=|| None />
            </When>
            <UserData form />
            <div class="row">
                <TextField
                    label="Write power in dBm"
                    value=form.write_dbm
                    hint="as it is"
                    width=Width::Short
                />
                <span class="help">{POWER_HELP}</span>
            </div>
            <Protection form />
            <div class="row">
                <Button label="Preview" look=Look::Primary act=move || encode.preview() />
            </div>
        </Card>
    }
}

#[component]
fn UserData(form: &'static Form) -> impl IntoView {
    let field = move || {
        let label = if form.is_user_data_text.get() {
            "User text (optional)"
        } else {
            "User data in hex (optional)"
        };
        view! { <TextField label value=form.user_data hex=true width=Width::Wide /> }
    };
    let padding = move || {
        Some(
            form.user_text()?
                .map_or_else(|why| why, |padded| padded.to_string()),
        )
    };
    view! {
        <div class="row">
            {field} <Check label="The user data is text" value=form.is_user_data_text />
        </div>
        <p class="help empty">{padding}</p>
    }
}

#[component]
fn SerialRange(form: &'static Form) -> impl IntoView {
    let name = |value| format!("{value}: {}", package(value));
    let filter_values = Choices::new(0..=HIGHEST_FILTER_VALUE, name);
    let is_classic = Binding::new(
        move || !form.is_range_plus.get(),
        move |is_classic: bool| form.is_range_plus.set(!is_classic),
    );
    view! {
        <div class="row">
            <TextField label="GTIN" value=form.gtin />
            <SchemeChoice is_classic />
            <When holds=move || !form.is_range_plus.get()>
                <TextField
                    label="Company prefix length"
                    value=form.prefix_digits
                    hint="4 to 12"
                    width=Width::Short
                />
            </When>
            <TextField label="First serial" value=form.first_serial width=Width::Short />
            <TextField label="Number of tags" value=form.count width=Width::Short />
            <Select label="Filter value" choices=filter_values chosen=form.filter />
        </div>
        <When holds=form.is_range_plus>
            <div class="row">
                <TextField label="Batch (optional)" value=form.batch />
                <Select
                    label="Kind of date"
                    choices=Choices::new(0..DATES.len(), |position| DATES[position].1)
                    chosen=form.date_kind
                />
                <TextField
                    label="Date (optional)"
                    value=form.date
                    hint="2028-11-30"
                    width=Width::Short
                />
            </div>
        </When>
        <Sizes
            sample=move || form.last_of_range()
            plus=Encoding::default()
            prefix_digits=form.prefix_digits
        />
    }
}

/// What an SGTIN's filter value stands for, by the Tag Data Standard.
fn package(filter_value: u8) -> &'static str {
    match filter_value {
        0 => "other",
        1 => "item for sale",
        2 => "full case",
        4 => "inner pack",
        6 => "unit load",
        7 => "component",
        _ => "reserved",
    }
}

#[component]
fn Protection(form: &'static Form) -> impl IntoView {
    view! {
        <div class="row">
            <Check label="Set an access password" value=form.sets_password />
            <When holds=form.sets_password>
                <TextField
                    label="Access password"
                    value=form.password
                    hint="8 hex digits"
                    hex=true
                />
                <Check label="Lock the EPC, the user data and the password" value=form.lock />
            </When>
        </div>
    }
}

//! The form that gives the tag another EPC.

use backscatter_core::{
    gen2::{Epc, Pc},
    identity::{self, Elements},
};
use leptos::prelude::*;

use super::text::EpcFromText;
use crate::{
    plural::count,
    state::{
        encode::ITEM_FOR_SALE,
        memory::{Memory, OpenTag},
    },
    views::scheme::{SchemeFields, spelled_out},
    widgets::{Button, Card, Look, TextField, When, Width},
};

const HELP: &str = "Hex in whole words, an EPC URI, or a GS1 barcode's text, typed or scanned. \
    The PC's length follows.";

const TAKEN_AS_HEX: &str = "This is taken as hex. If it is a barcode's text, put its identifiers \
    in brackets, or have the scanner send its prefix.";

/// A field for the new EPC, with what it means and what it costs.
#[component]
pub fn ChangeEpc(memory: &'static Memory) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let epc = move || memory.parse_new_epc(&text.read()).ok();
    let barcode = Memo::new(move |_| identity::elements_in(&text.read()));
    let elements = Signal::derive(move || barcode.get()?.ok());
    let preview = move || match memory.parse_new_epc(&text.read()) {
        Ok(epc) => describe(&memory.open, &epc),
        // Hex is wrong for as long as it is half typed, and a barcode comes whole.
        Err(why) => barcode.read().is_some().then_some(why),
    };
    let doubt = move || {
        let could_be_a_barcode =
            barcode.read().is_none() && text.read().parse::<Elements>().is_ok();
        could_be_a_barcode.then(|| view! { <p class="warning">{TAKEN_AS_HEX}</p> })
    };
    let cost = move || {
        let cost = memory.user_words_lost_to(&epc()?)?;
        Some(view! { <p class="warning">{cost}</p> })
    };
    let can_write = move || memory.jobs.is_free.get() && !memory.open.private.get();
    let write = move || memory.write_epc(&text.read_untracked());
    view! {
        <Card title="Change the EPC" help=HELP>
            <div class="row">
                <TextField label="New EPC" value=text hex=true width=Width::Wide />
                <Button label="Write EPC" look=Look::Primary enabled=can_write act=write />
            </div>
            <When holds=move || elements.read().is_some()>
                <SchemeFields form=memory.scheme sample=elements />
            </When>
            <p class="help">{preview}</p>
            {doubt}
            {cost}
            <FromGtin memory new_epc=text />
            <EpcFromText new_epc=text />
        </Card>
    }
}

fn describe(open: &OpenTag, epc: &Epc) -> Option<String> {
    let has_iso_numbering = open.identity()?.pc.iso_family().is_some();
    let mut text = format!("{}: {epc}", count(epc.words().len(), "word"));
    // A PC of zero stands for GS1 numbering.
    if let Some(gs1) = identity::of(Some(Pc(0)), epc) {
        text += &format!(", {}", spelled_out(&gs1));
        if has_iso_numbering {
            text += ". The tag's ISO numbering is cleared with it.";
        }
    }
    Some(text)
}

#[component]
fn FromGtin(memory: &'static Memory, new_epc: RwSignal<String>) -> impl IntoView {
    let gtin = RwSignal::new(String::new());
    let prefix_digits = RwSignal::new(String::new());
    let serial = RwSignal::new(String::new());
    let fill_in = move || {
        let Some(digits) = memory.typed_number(prefix_digits, "company prefix length") else {
            return;
        };
        let epc = identity::epc_from_gtin(
            &gtin.read_untracked(),
            digits,
            &serial.read_untracked(),
            ITEM_FOR_SALE,
        );
        if let Some(epc) = memory.notices.or_fail(epc) {
            new_epc.set(epc.to_string());
        }
    };
    view! {
        <details>
            <summary>"Make it from a GTIN"</summary>
            <div class="row">
                <TextField label="GTIN" value=gtin />
                <TextField
                    label="Company prefix length"
                    value=prefix_digits
                    hint="4 to 12"
                    width=Width::Short
                />
                <TextField label="Serial" value=serial width=Width::Short />
                <Button label="Fill in" act=fill_in />
            </div>
        </details>
    }
}

//! The choice between a classic and a "+" scheme, with the size that each needs.

use backscatter_core::{
    gen2::Pc,
    identity::{self, Elements, Encoding, Identity, Scheme},
};
use leptos::prelude::*;

use crate::{
    state::{encode::HIGHEST_FILTER_VALUE, scheme::SchemeForm},
    widgets::{Binding, Check, Choices, Select, TextField, When, Width},
};

/// A classic scheme's size hardly depends on the company prefix, so this one stands in.
const COMMON_PREFIX_DIGITS: usize = 7;

/// What a new EPC will say: its tag URI, or for a scheme that has none, its name and its elements.
pub fn spelled_out(identity: &Identity) -> String {
    if identity.has_urn() {
        identity.tag_uri()
    } else {
        format!("{} with {}", identity.scheme(), identity.in_words())
    }
}

/// A list with the two kinds of scheme.
#[component]
pub fn SchemeChoice(#[prop(into)] is_classic: Binding<bool>) -> impl IntoView {
    let name = |is_classic| {
        if is_classic {
            "Classic"
        } else {
            "“+” (TDS 2)"
        }
    };
    view! { <Select label="Scheme" choices=Choices::new([false, true], name) chosen=is_classic /> }
}

/// All that the user can choose, and what `sample` comes to with it.
#[component]
pub fn SchemeFields(
    form: SchemeForm,
    #[prop(into)] sample: Signal<Option<Elements>>,
) -> impl IntoView {
    let filter_values = Choices::new(0..=HIGHEST_FILTER_VALUE, |value| value).or_none("The usual");
    view! {
        <div class="row">
            <SchemeChoice is_classic=form.is_classic />
            <When holds=form.is_classic>
                <TextField
                    label="Digits of the company prefix"
                    value=form.prefix_digits
                    hint="4 to 12"
                    width=Width::Short
                />
            </When>
            <Select label="Filter value" choices=filter_values chosen=form.filter />
            <When holds=move || !form.is_classic.get()>
                <Check label="Pad to 96 bits" value=form.is_padded />
            </When>
        </div>
        <Sizes sample plus=move || form.plus() prefix_digits=form.prefix_digits />
    }
}

/// What these elements need in each kind of scheme.
#[component]
pub fn Sizes(
    #[prop(into)] sample: Signal<Option<Elements>>,
    #[prop(into)] plus: Signal<Encoding>,
    prefix_digits: RwSignal<String>,
) -> impl IntoView {
    let sizes = move || {
        let elements = sample.get()?;
        let prefix_digits = prefix_digits
            .read()
            .trim()
            .parse()
            .unwrap_or(COMMON_PREFIX_DIGITS);
        let classic = Encoding {
            scheme: Scheme::Classic { prefix_digits },
            ..plus.get()
        };
        let loss = classic.loss(&elements).unwrap_or_default();
        Some(format!(
            "{} {} {loss}",
            size("“+”", plus.get(), &elements),
            size("Classic", classic, &elements)
        ))
    };
    view! { <p class="help empty">{sizes}</p> }
}

fn size(kind: &str, encoding: Encoding, elements: &Elements) -> String {
    match encoding.encode(elements) {
        Ok(epc) => {
            let scheme = identity::of(Some(Pc(0)), &epc).map_or(kind, |identity| identity.scheme());
            format!("{scheme} needs {} bits.", 8 * epc.as_bytes().len())
        }
        Err(why) => format!("{kind}: {why}"),
    }
}

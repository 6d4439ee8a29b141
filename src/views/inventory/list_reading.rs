//! How the expected list was read, the ways to change that, and what speaks against it.

use backscatter_core::jobs::{
    list::{Candidate, Interpretation, Notation},
    stocktake::{Doubt, Show, Stocktake},
};
use leptos::prelude::*;

use crate::{
    browser::encoding::ENCODINGS,
    plural::count,
    state::{expected::Expected, inventory::Inventory},
    widgets::{Binding, Choices, Select},
};

const DOUBTS_SHOWN: usize = 3;

/// A sentence that says it, and that unfolds into the controls.
#[component]
pub fn ListReading(
    expected: &'static Expected,
    interpretation: Interpretation,
    is_open: RwSignal<bool>,
) -> impl IntoView {
    let (notation, encoding) = {
        let source = expected.source.read_untracked();
        (
            source.as_ref()?.choices.notation,
            source.as_ref()?.encoding.clone(),
        )
    };
    let in_encoding = encoding
        .as_ref()
        .map(|encoding| format!(" Its encoding was taken to be {encoding}."));
    let sentence = format!(
        "{interpretation}{} Change that",
        in_encoding.unwrap_or_default()
    );

    let Interpretation {
        columns,
        column,
        serial_column,
        ..
    } = interpretation;
    let column = Binding::new(
        move || Some(column),
        move |column| expected.choose(|choices| choices.column = column),
    );
    let has_serials = serial_column.is_some() || notation == Some(Notation::GtinAndSerial);
    let serials = has_serials.then(|| {
        let chosen = Binding::new(
            move || serial_column,
            move |column| expected.choose(|choices| choices.serial_column = column),
        );
        view! { <Select label="Serial column" choices=column_choices(&columns) chosen /> }
    });
    let notations = Choices::new(Notation::ALL.iter().copied(), Notation::name)
        .or_none("whatever each cell looks like");
    let notation = Binding::new(
        move || notation,
        move |notation| expected.choose(|choices| choices.notation = notation),
    );
    let toggled =
        move |event| is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"));
    Some(view! {
        <details class="help" open=is_open.get_untracked() on:toggle=toggled>
            <summary>{sentence}</summary>
            <div class="row">
                <Select label="EPC column" choices=column_choices(&columns) chosen=column />
                <Select label="Read as" choices=notations chosen=notation />
                {serials}
                {encoding.map(|encoding| view! { <EncodingChoice expected encoding /> })}
            </div>
        </details>
    })
}

fn column_choices(columns: &[Candidate]) -> Choices<Option<usize>> {
    let name = |position| {
        columns
            .iter()
            .find(|candidate| candidate.column == position)
            .map_or("", |candidate| &candidate.name)
    };
    Choices::new(columns.iter().map(|candidate| candidate.column), name).or_none("Find it")
}

#[component]
fn EncodingChoice(expected: &'static Expected, encoding: String) -> impl IntoView {
    let choices = Choices::new(ENCODINGS, |(name, used_for)| format!("{name} ({used_for})"))
        .or_none("Another");
    let present = ENCODINGS.into_iter().find(|(name, _)| *name == encoding);
    let choose = move |chosen: Option<(&str, &str)>| {
        if let Some((name, _)) = chosen {
            expected.choose_encoding(name);
        }
    };
    view! { <Select label="Encoding" choices chosen=Binding::new(move || present, choose) /> }
}

/// Signs that the list does not mean what it was taken to mean.
#[component]
pub fn Mismatches(inventory: &'static Inventory) -> impl IntoView {
    let sentences = Memo::new(move |_| {
        inventory.read(|stock| Vec::from_iter(no_match(stock).into_iter().chain(doubts(stock))))
    });
    let warning = |text| view! { <p class="warning">{text}</p> };
    view! {
        <div class="page" role="status">
            {move || sentences.get().into_iter().map(warning).collect_view()}
        </div>
    }
}

fn no_match(stock: &Stocktake) -> Option<String> {
    let entry = stock
        .list()?
        .entries()
        .first()
        .filter(|_| stock.count(Show::Found) == 0)?;
    let tag = stock.tag(0)?;
    let meaning = tag
        .in_words
        .map(|words| format!(" ({words})"))
        .unwrap_or_default();
    Some(format!(
        "No tag that has been read is on the list. The list has {}, for example, and a tag has \
         {}{meaning}. If these are the right tags, check how the list was read.",
        entry.key, tag.row.latest.epc
    ))
}

fn doubts(stock: &Stocktake) -> Option<String> {
    let describe = |doubt: &Doubt| {
        let entry = stock.list()?.entries().get(doubt.entry as usize)?;
        let [first, second] = doubt.tags.map(|tag| Some(stock.tag(tag)?.row.latest.epc));
        Some(format!(
            "Row {} could mean two tags: {} and {}.",
            entry.row, first?, second?
        ))
    };
    let mut sentences: Vec<_> = stock
        .doubts()
        .iter()
        .take(DOUBTS_SHOWN)
        .filter_map(describe)
        .collect();
    if let Some(more @ 1..) = stock.doubts().len().checked_sub(DOUBTS_SHOWN) {
        sentences.push(format!("The same goes for {}.", count(more, "further tag")));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

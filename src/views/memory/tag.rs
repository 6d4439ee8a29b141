//! Who the open tag is, and what is unusual about it.

use backscatter_core::{
    gen2::{Bank, Chip, Pc},
    identity::{self, Elements, IsoIdentity, Meaning},
    jobs::access::Identity,
};
use leptos::prelude::*;

use super::chip::Cautions;
use crate::{
    plural::count,
    state::{memory::Memory, route::Route},
    widgets::{Button, Card, Fact, Facts, FilePick, HexWords, Look, TextField, When, Width},
};

const EMPTY_EPC: &str = "This tag answers with an empty EPC, as a write that lost power can leave \
    it. To repair it, write a whole EPC, even the one that its bank still shows.";

/// The card at the top of the page, which is there before the tag has been found.
#[component]
pub fn TagCard(memory: &'static Memory) -> impl IntoView {
    let open = &memory.open;
    let epc = move || {
        open.epc()
            .map(|epc| view! { <HexWords digits=epc.to_string() /> })
    };
    let why_gone = move || {
        let why = open.why_gone.get()?;
        Some(view! {
            <p class="warning" role="status">
                {why}
            </p>
        })
    };
    let identity = Memo::new(move |_| open.identity());
    let description = move || {
        let tag = identity.get()?;
        let crc = open.bank(Bank::Epc).and_then(|words| *words.first()?);
        Some(view! {
            <Twins tag=tag.clone() />
            <Oddities tag=tag.clone() />
            <Facts facts=facts(&tag, crc) />
        })
    };
    view! {
        <Card title="Tag">
            <p class="epc">{epc}</p>
            {why_gone}
            {description}
            <Cautions open />
            <TagButtons memory />
        </Card>
    }
}

#[component]
fn TagButtons(memory: &'static Memory) -> impl IntoView {
    let open = &memory.open;
    let is_read = Signal::derive(move || open.dump.read().is_some());
    let locate = move || open.epc().map(|epc| Route::Locate(epc).href());
    view! {
        <div class="row">
            <TextField
                label="Access password"
                value=open.password
                hint="none"
                hex=true
                width=Width::Short
            />
            <Button
                label="Read the tag"
                look=Look::Primary
                enabled=memory.jobs.is_free
                act=move || memory.read()
            />
            <Button label="Save dump" enabled=is_read act=move || memory.save_dump() />
            <When holds=is_read>
                <FilePick label="Load dump" take=move |file| memory.load_dump(file) />
            </When>
            <a href=locate>"Locate"</a>
        </div>
    }
}

/// Other tags with the same EPC, and links to those that their TIDs tell apart.
#[component]
fn Twins(tag: Identity) -> impl IntoView {
    let link = |chip: &Chip| {
        let href = Route::Tag(tag.epc, chip.tid().into()).href();
        let digits = chip.tid_hex();
        view! {
            <li>
                <a href=href>"Open TID "<HexWords digits /></a>
            </li>
        }
    };
    let links = tag.twin_chips.iter().map(link).collect_view();
    let reach = if tag.twin_chips.is_empty() {
        "Nothing was found that tells them apart, so nothing is changed while both are in \
         the field."
    } else {
        "Everything here selects the tag by the TID below, and reaches that tag alone."
    };
    let text = format!(
        "At least {} had the same EPC. {reach}",
        count(tag.twins, "other tag")
    );
    (tag.twins > 0).then(|| view! { <div class="warning">{text}<ul>{links}</ul></div> })
}

/// What is amiss with this one tag.
#[component]
fn Oddities(tag: Identity) -> impl IntoView {
    let mut texts = Vec::new();
    if tag.epc.is_empty() {
        texts.push(EMPTY_EPC.to_owned());
    }
    if !tag.clones.is_empty() {
        let epcs: Vec<_> = tag.clones.iter().map(ToString::to_string).collect();
        texts.push(format!(
            "This TID has also been heard with the EPC {}, so there is a clone. \
             Everything here selects the tag by the EPC above.",
            epcs.join(" and ")
        ));
    }
    let warning = |text| view! { <p class="warning">{text}</p> };
    texts.into_iter().map(warning).collect_view()
}

fn facts(tag: &Identity, crc: Option<u16>) -> Vec<Fact> {
    let as_text = ("As text", identity::text(&tag.epc).map(String::from));
    let mut facts = match Meaning::of(tag.pc, &tag.epc) {
        Some(Meaning::Gs1(identity)) => gs1_facts(&identity),
        Some(Meaning::Iso(identity)) if identity.identifier().is_some() => iso_facts(&identity),
        Some(other) => vec![("Identity", Some(other.in_words())), as_text],
        None => vec![as_text],
    };
    let selected_by = if tag.aimed_by_tid {
        "Its TID"
    } else {
        "Its EPC. Each change first checks that no other tag has it"
    };
    facts.extend([
        ("Chip", Some(describe_chip(&tag.chip))),
        ("TID", Some(describe_tid(&tag.chip))),
        ("PC", Some(describe_pc(tag.pc))),
        ("CRC", crc.map(|crc| format!("{crc:04X}"))),
        ("Selected by", Some(selected_by.into())),
    ]);
    facts
}

fn gs1_facts(identity: &identity::Identity) -> Vec<Fact> {
    let data = identity.elements().map_or(&[][..], Elements::data);
    let mut facts = vec![
        ("Identity", Some(identity.in_words())),
        ("Scheme", Some(identity.scheme().into())),
    ];
    facts.extend(
        data.iter()
            .map(|element| (element.name(), Some(element.shown()))),
    );
    facts.extend([
        (
            "Pure identity URI",
            identity.has_urn().then(|| identity.pure_uri()),
        ),
        ("Tag URI", identity.has_urn().then(|| identity.tag_uri())),
        ("Element string", identity.element_string()),
        ("Digital Link", identity.digital_link()),
    ]);
    facts
}

fn iso_facts(identity: &IsoIdentity) -> Vec<Fact> {
    let mut facts = vec![
        ("Identity", Some(identity.in_words())),
        ("Standard", identity.standard().map(String::from)),
    ];
    facts.extend(
        identity
            .parts()
            .into_iter()
            .map(|(name, value)| (name, Some(value.into()))),
    );
    facts
}

fn describe_chip(chip: &Chip) -> String {
    match (chip.maker(), chip.model()) {
        (Some(maker), Some(model)) => format!("{maker} {model}"),
        _ => "Unknown".into(),
    }
}

fn describe_tid(chip: &Chip) -> String {
    match chip.serial() {
        Some(serial) => format!("{}, with serial {serial}", chip.tid_hex()),
        None => format!("{}, with no serial", chip.tid_hex()),
    }
}

fn describe_pc(pc: Pc) -> String {
    let mut text = format!("{pc}: {} bits of EPC", pc.epc_words() * u16::BITS as usize);
    if pc.has_user_memory() {
        text += ", User memory flagged";
    }
    if pc.has_extended_pc() {
        text += ", extended PC";
    }
    match pc.iso_family() {
        Some(family) => format!("{text}, ISO numbering, family 0x{family:02X}"),
        None => format!("{text}, GS1 numbering"),
    }
}

//! The Memory page.

mod banks;
mod chip;
mod iso6b;
mod protect;
mod special;
mod write;

use backscatter_core::{
    gen2::{Bank, Pc},
    identity,
    jobs::access::{Ability, Dump, Identity},
};
pub use iso6b::iso6b;
use leptos::prelude::*;

use super::{welcome, when};
use crate::{
    browser::page,
    state::{App, memory::Memory, route::Route},
    widgets::{Button, Card, FilePick, TextField, count, facts, hex_words},
};

pub fn page(app: &'static App) -> AnyView {
    let memory = app.memory;
    let open = &app.memory.open;
    let is_chosen = move || open.choice.read().is_some();
    let is_readable = move || open.dump.read().is_some() && open.why_gone.get().is_none();
    // Hidden and not removed, so that what was typed outlasts a tag that slips out of reach.
    let sections = move || {
        view! {
            <div class="page" hidden=move || !is_readable()>
                {banks::card(memory)}
                <div class="pair">
                    {with(memory, Ability::Write, write::epc)}
                    {when(move || write::has_a_password(memory), move || write::passwords(memory))}
                    {with(memory, Ability::LockAreas, protect::lock)}
                    {with(memory, Ability::PermalockAll, protect::permalock_all)}
                    {with(memory, Ability::Write, write::data)}
                </div>
                {special::cards(memory)}
                {with(memory, Ability::Kill, protect::kill)}
                {chip::missing(memory)}
            </div>
        }
        .into_any()
    };
    view! {
        {when(move || !app.connection.is_up(), move || welcome::card(app, "read and write a tag"))}
        {when(move || !is_chosen(), move || chooser(app))}
        {when(is_chosen, move || tag(memory))}
        {when(move || memory.identity().is_some(), sections)}
    }
    .into_any()
}

/// A card that is there while the chip and the reader have what it needs.
fn with(
    memory: &'static Memory,
    ability: Ability,
    card: fn(&'static Memory) -> AnyView,
) -> AnyView {
    when(move || memory.can(ability), move || card(memory))
}

fn chooser(app: &'static App) -> AnyView {
    let text = RwSignal::new(String::new());
    let open = move || {
        app.notices
            .or_fail(identity::parse_epc(&text.read_untracked()))
            .into_iter()
            .for_each(|epc| page::go_to(&Route::Tag(epc, Vec::new()).href()))
    };
    view! {
        <Card title="Choose a tag" help="Click a tag's EPC in the Inventory, or type it here.">
            <div class="row"><TextField label="EPC to open" value=text hex=true width=crate::widgets::Width::Wide /><Button label="Open" act=open /></div>
        </Card>
    }
    .into_any()
}

fn tag(memory: &'static Memory) -> AnyView {
    let open = &memory.open;
    let is_read = Signal::derive(move || open.dump.read().is_some());
    let save = move || {
        if let (Some(dump), Some(identity)) = untrack(|| (open.dump.get(), memory.identity())) {
            memory.notices.download(
                &format!("tag-{}", identity.epc),
                "json",
                dump.to_json(&identity),
            );
        }
    };
    let identity = Memo::new(move |_| memory.identity());
    view! {
        <Card title="Tag">
            <p class="epc">{move || memory.epc().map(|epc| hex_words(&epc.to_string()))}</p>
            {move || open.why_gone.get().map(|why| view! { <p class="warning" role="status">{why}</p> })}
            {move || identity.get().map(|identity| view! { {twins(&identity)} {chip::oddities(&identity)} {describe(&identity, open.dump.read().as_ref())} })}
            {chip::cautions(memory)}
            <div class="row">
                <TextField label="Access password" value=open.password hint="none" hex=true width=crate::widgets::Width::Short />
                <Button label="Read the tag" look=crate::widgets::Look::Primary enabled=memory.jobs.is_free act=move || memory.read() />
                <Button label="Save dump" enabled=is_read act=save />
                {when(move || is_read.get(), move || view! { <FilePick label="Load dump" take=move |file| memory.load_dump(file) /> }.into_any())}
                <a href=move || memory.epc().map(|epc| Route::Locate(epc).href())>"Locate"</a>
            </div>
        </Card>
    }
    .into_any()
}

fn twins(identity: &Identity) -> Option<impl IntoView + use<>> {
    let link = |chip: &backscatter_core::gen2::Chip| view! { <li><a href=Route::Tag(identity.epc, chip.tid().into()).href()>"Open TID "{hex_words(&chip.tid_hex())}</a></li> };
    let reach = if identity.twin_chips.is_empty() {
        "Nothing was found that tells them apart, so nothing is changed while both are in the field."
    } else {
        "Everything here is aimed at the TID below, and reaches that tag alone."
    };
    let text = format!(
        "At least {} had the same EPC. {reach}",
        count(identity.twins, "other tag")
    );
    let links = identity.twin_chips.iter().map(link).collect_view();
    (identity.twins > 0).then(|| view! { <div class="warning">{text}<ul>{links}</ul></div> })
}

fn describe_pc(pc: Pc) -> String {
    let mut parts = vec![format!("{} bits of EPC", 16 * pc.epc_words())];
    parts.extend(pc.has_user_memory().then(|| "User memory flagged".into()));
    parts.extend(pc.has_extended_pc().then(|| "extended PC".into()));
    parts.push(pc.iso_family().map_or("GS1 numbering".into(), |family| {
        format!("ISO numbering, family 0x{family:02X}")
    }));
    format!("{pc}: {}", parts.join(", "))
}

fn describe(tag: &Identity, dump: Option<&Dump>) -> AnyView {
    let identity = identity::of(Some(tag.pc), &tag.epc);
    let of = |form: fn(&identity::Identity) -> Option<String>| identity.as_ref().and_then(form);
    let chip = tag
        .chip
        .maker()
        .zip(tag.chip.model())
        .map_or("Unknown".into(), |(maker, model)| {
            format!("{maker} {model}")
        });
    facts([
        ("Identity", of(|identity| Some(identity.pure_uri()))),
        ("Tag URI", of(|identity| Some(identity.tag_uri()))),
        ("Element string", of(identity::Identity::element_string)),
        ("Digital Link", of(identity::Identity::digital_link)),
        (
            "As text",
            identity::text(&tag.epc)
                .filter(|_| identity.is_none())
                .map(String::from),
        ),
        ("Chip", Some(chip)),
        (
            "TID",
            Some(format!(
                "{}, {}",
                tag.chip.tid_hex(),
                tag.chip
                    .serial()
                    .map_or("with no serial".into(), |serial| format!(
                        "with serial {serial}"
                    ))
            )),
        ),
        ("PC", Some(describe_pc(tag.pc))),
        (
            "CRC",
            dump.and_then(|dump| *dump.bank(Bank::Epc).first()?)
                .map(|crc| format!("{crc:04X}")),
        ),
        (
            "Aimed by",
            Some(
                if tag.aimed_by_tid {
                    "Its TID"
                } else {
                    "Its EPC, after a look for twins before each change"
                }
                .into(),
            ),
        ),
    ])
}

fn is_free(memory: &'static Memory) -> Signal<bool> {
    Signal::derive(move || memory.jobs.is_free.get())
}

/// A number that the user typed, or else an alert.
fn number<T: std::str::FromStr>(
    notices: &crate::state::notices::Notices,
    text: RwSignal<String>,
    name: &str,
) -> Option<T> {
    notices.or_fail_with(
        text.read_untracked()
            .trim()
            .parse()
            .map_err(|_| "must be a whole number within the tag's memory."),
        &format!("The {name}"),
    )
}

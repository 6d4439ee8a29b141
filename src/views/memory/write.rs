//! Forms that write an EPC, a password or a run of words.

use backscatter_core::{
    gen2::{Bank, Epc, Password, Pc},
    hex, identity,
    jobs::access::{Method, Words},
    reader::Feature,
};
use leptos::prelude::*;

use super::{is_free, number};
use crate::{
    state::memory::Memory,
    views::names,
    widgets::{Button, Card, Select, TextField, count},
};

/// The words at their places, unless the bank is too small for them.
fn placed(memory: &Memory, bank: Bank, at: u16, data: &[u16]) -> Result<Words, String> {
    let size = memory
        .open
        .dump
        .read_untracked()
        .as_ref()
        .map_or(0, |dump| dump.bank(bank).len());
    match usize::from(at) + data.len() {
        _ if data.is_empty() => Err("There is nothing to write.".into()),
        end if end > size => Err(format!(
            "That is too much data: it would end at word {}, and the {} bank has {}.",
            end - 1,
            bank.name(),
            count(size, "word")
        )),
        _ => Ok((at..=u16::MAX)
            .map(|at| (bank, at))
            .zip(data.iter().copied())
            .collect()),
    }
}

pub fn epc(memory: &'static Memory) -> impl IntoView {
    let [text, gtin, prefix_digits, serial] = std::array::from_fn(|_| RwSignal::new(String::new()));
    let checked = move || -> Result<Epc, String> {
        let epc = identity::parse_epc(&text.read())?;
        let room = memory
            .open
            .dump
            .read()
            .as_ref()
            .map_or(0, |dump| dump.bank(Bank::Epc).len().saturating_sub(2));
        match epc.words().len() {
            words if words > room => Err(format!(
                "That EPC is too long: it has {words} words, and this chip holds {room}."
            )),
            _ => Ok(epc),
        }
    };
    let preview = move || {
        let epc = checked().ok()?;
        let meaning = identity::of(Some(memory.identity().map_or(Pc(0), |tag| tag.pc)), &epc)
            .map(|identity| format!(", {}", identity.tag_uri()));
        Some(format!(
            "{}: {epc}{}",
            count(epc.words().len(), "word"),
            meaning.unwrap_or_default()
        ))
    };
    let write = move || {
        memory
            .notices
            .or_fail(untrack(checked), "")
            .into_iter()
            .for_each(|epc| memory.write_epc(epc))
    };
    let from_gtin = move || {
        let epc = number(memory.notices, prefix_digits, "company prefix length").map(|digits| {
            identity::epc_from_gtin(&gtin.read_untracked(), digits, &serial.read_untracked(), 1)
        });
        epc.and_then(|epc| memory.notices.or_fail(epc, ""))
            .into_iter()
            .for_each(|epc| text.set(epc.to_string()));
    };
    view! {
        <Card title="Change the EPC" help="Hex in whole words, or an EPC URI. The PC's length follows.">
            <div class="row">
                <TextField label="New EPC" value=text look="hex wide" />
                <Button label="Write EPC" look="primary" enabled=move || is_free(memory).get() && !memory.open.private.get() act=write />
            </div>
            <p class="help">{preview}</p>
            <details>
                <summary>"Make it from a GTIN"</summary>
                <div class="row">
                    <TextField label="GTIN" value=gtin />
                    <TextField label="Company prefix length" value=prefix_digits hint="6 to 12" look="short" />
                    <TextField label="Serial" value=serial look="short" />
                    <Button label="Fill in" act=from_gtin />
                </div>
            </details>
        </Card>
    }
}

pub fn passwords(memory: &'static Memory) -> impl IntoView {
    let form = move |name: &'static str, at: u16| {
        let text = RwSignal::new(String::new());
        let set = move || {
            let password = text
                .read_untracked()
                .parse::<Password>()
                .map_err(|why| why.to_string());
            let words =
                password.and_then(|password| placed(memory, Bank::Reserved, at, &password.words()));
            memory
                .notices
                .or_fail(words, "")
                .into_iter()
                .for_each(|words| memory.write(words, Method::Words));
        };
        view! {
            <div class="row">
                <TextField label=format!("New {name} password") value=text hint="8 hex digits" look="hex" />
                <Button label=format!("Set {name} password") enabled=is_free(memory) act=set />
            </div>
        }
    };
    view! {
        <Card title="Passwords" help="Note them down: the page never stores them. Anyone can read a password until it is locked.">
            {form("access", 2)}{form("kill", 0)}
        </Card>
    }
}

pub fn data(memory: &'static Memory) -> impl IntoView {
    const BANKS: [Bank; 3] = [Bank::User, Bank::Epc, Bank::Tid];
    let (bank, at, text, words) = (
        RwSignal::new(0),
        RwSignal::new("0".to_owned()),
        RwSignal::new(String::new()),
        RwSignal::new("1".to_owned()),
    );
    let send = move |data: Result<Vec<u16>, String>, method| {
        let Some(at) = number(memory.notices, at, "first word") else {
            return;
        };
        let words = data.and_then(|data| placed(memory, BANKS[bank.get_untracked()], at, &data));
        memory
            .notices
            .or_fail(words, "")
            .into_iter()
            .for_each(|words| memory.write(words, method));
    };
    let write = move |method| {
        send(
            hex::parse_words(&text.read_untracked()).map_err(|why| why.to_string()),
            method,
        )
    };
    let erase = move || {
        number(memory.notices, words, "number of words")
            .into_iter()
            .for_each(|words: u16| send(Ok(vec![0; words.into()]), Method::Erase))
    };
    let has_blocks = move || memory.jobs.connection.has(Feature::BlockWrite);
    view! {
        <Card title="Write many words">
            <div class="row">
                <Select label="Bank" choices=names(BANKS.map(Bank::name)) chosen=bank />
                <TextField label="First word" value=at look="short" />
                <TextField label="Data in hex" value=text look="hex wide" />
            </div>
            <div class="row">
                <Button label="Write data" enabled=is_free(memory) act=move || write(Method::Words) />
                {move || has_blocks().then(|| view! {
                    <Button label="Block write" enabled=is_free(memory) act=move || write(Method::Block) />
                    <TextField label="Words to erase" value=words look="short" />
                    <Button label="Block erase" enabled=is_free(memory) act=erase />
                })}
            </div>
        </Card>
    }
}

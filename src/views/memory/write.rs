//! Forms that write an EPC, a password or a run of words.

use backscatter_core::{
    gen2::{Bank, Epc, Password, Pc},
    hex, identity,
    jobs::access::{Abilities, Ability, Method, Words},
};
use leptos::{prelude::*, task::spawn_local};

use super::{is_free, number};
use crate::{
    state::memory::Memory,
    views::{names, when},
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

/// The longest EPC in words. `None` while a weak word may keep the bank from being read to its end.
fn epc_room(memory: &Memory) -> Option<usize> {
    memory.epc().filter(|epc| !epc.is_empty())?;
    let read = memory
        .open
        .dump
        .read()
        .as_ref()?
        .bank(Bank::Epc)
        .len()
        .saturating_sub(2);
    let grown = memory
        .open
        .abilities
        .read()
        .as_ref()
        .and_then(Abilities::epc_grows_to);
    Some(grown.map_or(read, |grown| grown.max(read)))
}

/// What writing this EPC costs of User memory, as a sentence.
fn user_words_lost(memory: &Memory, epc: &Epc) -> Option<String> {
    let abilities = memory.open.abilities.get()?;
    let taken_now = abilities.user_words_taken_by(memory.identity()?.pc.epc_words());
    let lost = abilities
        .user_words_taken_by(epc.words().len())
        .checked_sub(taken_now)
        .filter(|&lost| lost > 0)?;
    let left = memory
        .open
        .dump
        .read()
        .as_ref()?
        .bank(Bank::User)
        .len()
        .saturating_sub(lost);
    Some(format!(
        "An EPC this long takes {} from User memory, with what they hold, and leaves {left}.",
        count(lost, "word")
    ))
}

fn holds_user_data(memory: &Memory) -> bool {
    let dump = memory.open.dump.read();
    dump.as_ref()
        .is_some_and(|dump| dump.bank(Bank::User).iter().any(|&word| word != Some(0)))
}

/// Asks first where it would cost User words that may matter.
async fn write_epc(memory: &'static Memory, epc: Epc) {
    let shown = untrack(|| memory.identity());
    let cost = untrack(|| user_words_lost(memory, &epc).filter(|_| holds_user_data(memory)));
    if let Some(cost) = cost {
        let is_agreed = memory
            .notices
            .confirm("Give up the User words", cost, None)
            .await;
        // The Back button can open another tag behind the question.
        if !is_agreed || untrack(|| memory.identity()) != shown {
            return;
        }
    }
    memory.write_epc(epc);
}

pub fn epc(memory: &'static Memory) -> AnyView {
    let [text, gtin, prefix_digits, serial] = std::array::from_fn(|_| RwSignal::new(String::new()));
    let checked = move || -> Result<Epc, String> {
        let epc = identity::parse_epc(&text.read())?;
        let words = epc.words().len();
        match epc_room(memory) {
            Some(room) if words > room => Err(format!(
                "That EPC is too long: it has {words} words, and this chip holds {room}."
            )),
            _ => Ok(epc),
        }
    };
    let preview = move || {
        let epc = checked().ok()?;
        let is_iso = memory.identity()?.pc.iso_family().is_some();
        let meaning = match identity::of(Some(Pc(0)), &epc) {
            Some(gs1) if is_iso => format!(
                ", {}. The tag's ISO numbering is cleared with it.",
                gs1.tag_uri()
            ),
            Some(gs1) => format!(", {}", gs1.tag_uri()),
            None => String::new(),
        };
        Some(format!(
            "{}: {epc}{meaning}",
            count(epc.words().len(), "word")
        ))
    };
    let cost = move || {
        let cost = user_words_lost(memory, &checked().ok()?)?;
        Some(view! { <p class="warning">{cost}</p> })
    };
    let write = move || {
        if let Some(epc) = memory.notices.or_fail(untrack(checked)) {
            spawn_local(write_epc(memory, epc));
        }
    };
    let from_gtin = move || {
        let epc = number(memory.notices, prefix_digits, "company prefix length").map(|digits| {
            identity::epc_from_gtin(&gtin.read_untracked(), digits, &serial.read_untracked(), 1)
        });
        epc.and_then(|epc| memory.notices.or_fail_with(epc, ""))
            .into_iter()
            .for_each(|epc| text.set(epc.to_string()));
    };
    view! {
        <Card title="Change the EPC" help="Hex in whole words, or an EPC URI. The PC's length follows.">
            <div class="row">
                <TextField label="New EPC" value=text hex=true width=crate::widgets::Width::Wide />
                <Button label="Write EPC" look=crate::widgets::Look::Primary enabled=move || is_free(memory).get() && !memory.open.private.get() act=write />
            </div>
            <p class="help">{preview}</p>
            {cost}
            <details>
                <summary>"Make it from a GTIN"</summary>
                <div class="row">
                    <TextField label="GTIN" value=gtin />
                    <TextField label="Company prefix length" value=prefix_digits hint="6 to 12" width=crate::widgets::Width::Short />
                    <TextField label="Serial" value=serial width=crate::widgets::Width::Short />
                    <Button label="Fill in" act=from_gtin />
                </div>
            </details>
        </Card>
    }.into_any()
}

pub fn has_a_password(memory: &Memory) -> bool {
    memory.can(Ability::Kill) && memory.can(Ability::Write)
}

pub fn passwords(memory: &'static Memory) -> AnyView {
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
                .or_fail_with(words, "")
                .into_iter()
                .for_each(|words| memory.write(words, Method::Words));
        };
        view! {
            <div class="row">
                <TextField label=format!("New {name} password") value=text hint="8 hex digits" hex=true />
                <Button label=format!("Set {name} password") enabled=is_free(memory) act=set />
            </div>
        }.into_any()
    };
    let is_shared = move || {
        memory
            .open
            .abilities
            .read()
            .as_ref()
            .is_some_and(Abilities::shares_one_password)
    };
    view! {
        <Card title="Passwords" help="Note them down: the page never stores them. Anyone can read a password until it is locked.">
            {when(move || memory.can(Ability::AccessPassword), move || form("access", 2))}
            {form("kill", 0)}
            {move || is_shared().then(|| view! { <p class="warning">"On this chip, setting either sets both."</p> })}
        </Card>
    }
    .into_any()
}

pub fn data(memory: &'static Memory) -> AnyView {
    const BANKS: [Bank; 3] = [Bank::User, Bank::Epc, Bank::Tid];
    let bank = RwSignal::new(0);
    let at = RwSignal::new("0".to_owned());
    let text = RwSignal::new(String::new());
    let words = RwSignal::new("1".to_owned());
    let send = move |data: Result<Vec<u16>, String>, method| {
        let Some(at) = number(memory.notices, at, "first word") else {
            return;
        };
        let words = data.and_then(|data| placed(memory, BANKS[bank.get_untracked()], at, &data));
        memory
            .notices
            .or_fail_with(words, "")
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

    view! {
        <Card title="Write many words">
            <div class="row">
                <Select label="Bank" choices=names(BANKS.map(Bank::name)) chosen=bank />
                <TextField label="First word" value=at width=crate::widgets::Width::Short />
                <TextField label="Data in hex" value=text hex=true width=crate::widgets::Width::Wide />
            </div>
            <div class="row">
                <Button label="Write data" enabled=is_free(memory) act=move || write(Method::Words) />
                {when(move || memory.can(Ability::BlockWrite), move || view! {
                    <Button label="Block write" enabled=is_free(memory) act=move || write(Method::Block) />
                }.into_any())}
                {when(move || memory.can(Ability::BlockErase), move || view! {
                    <TextField label="Words to erase" value=words width=crate::widgets::Width::Short />
                    <Button label="Block erase" enabled=is_free(memory) act=erase />
                }.into_any())}
            </div>
        </Card>
    }
    .into_any()
}

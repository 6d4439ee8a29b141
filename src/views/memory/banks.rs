//! The four banks, word by word, for reading and editing.

use backscatter_core::{
    gen2::Bank,
    hex,
    jobs::access::{Ability, Method},
};
use leptos::prelude::*;

use super::is_free;
use crate::{
    state::memory::Memory,
    views::when,
    widgets::{Button, Card, count},
};

pub fn card(memory: &'static Memory) -> impl IntoView {
    let open = &memory.open;
    let has_edits = Signal::derive(move || !open.edits.read().is_empty());
    let write = move || {
        memory
            .notices
            .or_fail(untrack(|| memory.edited()))
            .into_iter()
            .for_each(|words| memory.write(words, Method::Words))
    };

    view! {
        <Card title="Banks" help="Type over a word to change it. Only marked words are written, and each is read back.">
            {move || open.private.get().then(|| view! { <p class="warning">"This is the tag's private map."</p> })}
            {Bank::ALL.map(|of| bank(memory, of))}
            <div class="row">
                <Button label="Write changes" look=crate::widgets::Look::Primary enabled=move || has_edits.get() && is_free(memory).get() act=write />
                <Button label="Discard changes" enabled=has_edits act=move || open.edits.write().clear() />
                {when(move || memory.can_restore(), move || view! { <Button label="Restore former contents" enabled=is_free(memory) act=move || memory.restore() /> }.into_any())}
                <span class="help">{move || has_edits.get().then(|| format!("{} changed", count(open.edits.read().len(), "word")))}</span>
            </div>
        </Card>
    }
}

fn bank(memory: &'static Memory, bank: Bank) -> impl IntoView {
    let words = Memo::new(move |_| {
        memory
            .open
            .dump
            .read()
            .as_ref()
            .map(|dump| dump.bank(bank).to_vec())
            .unwrap_or_default()
    });
    let size = move || match words.read().as_slice() {
        [] => "absent: the tag answers, and has none".into(),
        words
            if words.contains(&None)
                && bank == Bank::Reserved
                && !memory.can(Ability::AccessPassword) =>
        {
            "cannot be read on this tag".into()
        }
        words if words.contains(&None) => {
            "locked where marked: enter the access password, and read again".into()
        }
        words => format!("{}, {} bits", count(words.len(), "word"), 16 * words.len()),
    };
    view! {
        <div class="bank" role="group" aria-label=format!("{} bank", bank.name())>
            <h3>{bank.name()}" "<span class="help">{size}</span></h3>
            <div class="cells"><For each=move || 0..words.read().len() key=|&at| at children=move |at| word(memory, bank, at as u16, words) /></div>
        </div>
    }
}

fn field_name(bank: Bank, at: u16, words: &[Option<u16>]) -> &'static str {
    match (bank, at) {
        (Bank::Reserved, 0 | 1) => "kill",
        (Bank::Reserved, _) => "access",
        (Bank::Epc, 0) => "CRC",
        (Bank::Epc, 1) => "PC",
        (Bank::Epc, _) if at < 2 + (words[1].unwrap_or(0) >> 11) => "EPC",
        (Bank::Tid, 0) => "maker",
        (Bank::Tid, 1) => "chip",
        _ => "",
    }
}

fn word(
    memory: &'static Memory,
    bank: Bank,
    at: u16,
    words: Memo<Vec<Option<u16>>>,
) -> impl IntoView {
    let edits = memory.open.edits;
    let place = (bank, at);
    let held = Memo::new(move |_| {
        words
            .read()
            .get(usize::from(at))
            .copied()
            .flatten()
            .map(|word| format!("{word:04X}"))
    });
    let typed = Memo::new(move |_| edits.read().get(&place).cloned());
    let shown = move || typed.get().or_else(|| held.get()).unwrap_or_default();
    let as_text = move || {
        hex::parse(&shown())
            .ok()
            .filter(|bytes| bytes.len() == 2)
            .map(|bytes| hex::printable(&bytes))
    };
    let input = move |event| match event_target_value(&event).to_uppercase() {
        text if Some(&text) == held.read_untracked().as_ref() => drop(edits.write().remove(&place)),
        text => drop(edits.write().insert(place, text)),
    };
    let needs = match place {
        (Bank::Reserved, 0 | 1) => Ability::Kill,
        (Bank::Reserved, _) => Ability::AccessPassword,
        _ => Ability::Write,
    };
    let is_fixed = move || held.read().is_none() || place == (Bank::Epc, 0) || !memory.can(needs);
    view! {
        <div class="cell" class:changed=move || typed.read().is_some()>
            <span>{at}" "{move || words.with(|words| (usize::from(at) < words.len()).then(|| field_name(bank, at, words)))}</span>
            <input type="text" autocomplete="off" spellcheck="false" placeholder="locked" aria-label=format!("{} word {at}", bank.name())
                readonly=is_fixed aria-invalid=move || (typed.read().is_some() && as_text().is_none()).then_some("true") prop:value=shown on:input=input />
            <span class="hex">{as_text}</span>
        </div>
    }
}

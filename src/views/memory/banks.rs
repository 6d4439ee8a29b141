//! The four banks, word by word, for reading and editing.

use backscatter_core::{
    gen2::{Bank, Pc},
    hex,
    jobs::access::Ability,
};
use leptos::prelude::*;

use crate::{
    plural::count,
    state::memory::{Memory, OpenTag, WORDS_BEFORE_EPC, parse_word},
    widgets::{Button, Card, Look, When},
};

const HELP: &str =
    "Type over a word to change it. Only marked words are written, and each is read back.";

/// What a word is for, by Gen2.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    KillPassword,
    AccessPassword,
    Crc,
    Pc,
    Epc,
    Maker,
    Model,
    Data,
}

impl Role {
    fn of(bank: Bank, at: usize, words: &[Option<u16>]) -> Self {
        let pc = || Pc(words.get(1).copied().flatten().unwrap_or(0));
        match (bank, at) {
            (Bank::Reserved, 0 | 1) => Self::KillPassword,
            (Bank::Reserved, _) => Self::AccessPassword,
            (Bank::Epc, 0) => Self::Crc,
            (Bank::Epc, 1) => Self::Pc,
            (Bank::Epc, _) if at < WORDS_BEFORE_EPC + pc().epc_words() => Self::Epc,
            (Bank::Tid, 0) => Self::Maker,
            (Bank::Tid, 1) => Self::Model,
            _ => Self::Data,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::KillPassword => "kill",
            Self::AccessPassword => "access",
            Self::Crc => "CRC",
            Self::Pc => "PC",
            Self::Epc => "EPC",
            Self::Maker => "maker",
            Self::Model => "chip",
            Self::Data => "",
        }
    }

    fn is_writable_on(self, open: &OpenTag) -> bool {
        match self {
            // The tag works it out itself.
            Self::Crc => false,
            Self::KillPassword => open.can(Ability::Kill),
            Self::AccessPassword => open.can(Ability::AccessPassword),
            _ => open.can(Ability::Write),
        }
    }
}

/// Every word of the tag in a field of its own.
#[component]
pub fn Banks(memory: &'static Memory) -> impl IntoView {
    let open = &memory.open;
    let is_free = memory.jobs.is_free;
    let has_edits = Signal::derive(move || !open.edits.read().is_empty());
    let can_write = move || has_edits.get() && is_free.get();
    let changed = move || format!("{} changed", count(open.edits.read().len(), "word"));
    view! {
        <Card title="Banks" help=HELP>
            <When holds=open.private>
                <p class="warning">"This is the tag's private map."</p>
            </When>
            {Bank::ALL.map(|bank| view! { <BankWords open bank /> })}
            <div class="row">
                <Button
                    label="Write changes"
                    look=Look::Primary
                    enabled=can_write
                    act=move || memory.write_edits()
                />
                <Button
                    label="Discard changes"
                    enabled=has_edits
                    act=move || open.edits.write().clear()
                />
                <When holds=move || open.restorable().is_some()>
                    <Button
                        label="Restore former contents"
                        enabled=is_free
                        act=move || memory.restore()
                    />
                </When>
                <span class="help">{move || has_edits.get().then(changed)}</span>
            </div>
        </Card>
    }
}

#[component]
fn BankWords(open: &'static OpenTag, bank: Bank) -> impl IntoView {
    let words = Memo::new(move |_| open.bank(bank).unwrap_or_default());
    let size = move || describe_size(open, bank, &words.read());
    let addresses = move || 0..words.read().len();
    view! {
        <div class="bank" role="group" aria-label=format!("{} bank", bank.name())>
            <h3>{bank.name()}" "<span class="help">{size}</span></h3>
            <div class="cells">
                <For each=addresses key=|&at| at let:at>
                    <Word open bank at words />
                </For>
            </div>
        </div>
    }
}

fn describe_size(open: &OpenTag, bank: Bank, words: &[Option<u16>]) -> String {
    if words.is_empty() {
        "absent: the tag answers, and has none".into()
    } else if !words.contains(&None) {
        let bits = words.len() * u16::BITS as usize;
        format!("{}, {bits} bits", count(words.len(), "word"))
    } else if bank == Bank::Reserved && !open.can(Ability::AccessPassword) {
        "cannot be read on this tag".into()
    } else {
        "locked where marked: enter the access password, and read again".into()
    }
}

#[component]
fn Word(
    open: &'static OpenTag,
    bank: Bank,
    at: usize,
    words: Memo<Vec<Option<u16>>>,
) -> impl IntoView {
    let place = (bank, at as u16);
    let role = move || Role::of(bank, at, &words.read());
    let held = Memo::new(move |_| Some(format!("{:04X}", (*words.read().get(at)?)?)));
    let typed = Memo::new(move |_| open.edits.read().get(&place).cloned());
    let shown = move || typed.get().or(held.get()).unwrap_or_default();
    let as_text = move || Some(hex::printable(&parse_word(&shown())?.to_be_bytes()));

    let is_edited = move || typed.read().is_some();
    let is_fixed = move || held.read().is_none() || !role().is_writable_on(open);
    let invalid = move || (is_edited() && as_text().is_none()).then_some("true");
    let input = move |event| {
        let text = event_target_value(&event).to_uppercase();
        if held.read_untracked().as_ref() == Some(&text) {
            open.edits.write().remove(&place);
        } else {
            open.edits.write().insert(place, text);
        }
    };
    view! {
        <div class="cell" class:changed=is_edited>
            <span>{at}" "{move || role().name()}</span>
            <input
                type="text"
                autocomplete="off"
                spellcheck="false"
                placeholder="locked"
                aria-label=format!("{} word {at}", bank.name())
                readonly=is_fixed
                aria-invalid=invalid
                prop:value=shown
                on:input=input
            />
            <span class="hex">{as_text}</span>
        </div>
    }
}

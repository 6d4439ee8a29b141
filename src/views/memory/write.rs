//! Forms that write a password or a run of words.

use backscatter_core::{
    gen2::{Bank, Password},
    hex,
    jobs::access::{Ability, Method},
};
use leptos::prelude::*;

use crate::{
    state::memory::Memory,
    widgets::{Button, Card, Choices, Select, TextField, When, Width},
};

// Where the passwords start in the Reserved bank.
const KILL_PASSWORD_WORD: u16 = 0;
const ACCESS_PASSWORD_WORD: u16 = 2;

/// A field for each password that the chip has.
#[component]
pub fn Passwords(memory: &'static Memory) -> impl IntoView {
    const HELP: &str = "Note them down: the page never stores them. \
                        Anyone can read a password until it is locked.";
    view! {
        <Card title="Passwords" help=HELP>
            <When holds=move || memory.open.can(Ability::AccessPassword)>
                <PasswordRow memory name="access" first_word=ACCESS_PASSWORD_WORD />
            </When>
            <PasswordRow memory name="kill" first_word=KILL_PASSWORD_WORD />
            <When holds=move || memory.open.shares_one_password()>
                <p class="warning">"On this chip, setting either sets both."</p>
            </When>
        </Card>
    }
}

#[component]
fn PasswordRow(memory: &'static Memory, name: &'static str, first_word: u16) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let set = move || {
        let password = text.read_untracked().parse::<Password>();
        if let Some(password) = memory.notices.or_fail(password) {
            memory.write_run(Bank::Reserved, first_word, &password.words(), Method::Words);
        }
    };
    view! {
        <div class="row">
            <TextField
                label=format!("New {name} password")
                value=text
                hint="8 hex digits"
                hex=true
            />
            <Button label=format!("Set {name} password") enabled=memory.jobs.is_free act=set />
        </div>
    }
}

/// Writing or erasing a run of words, with the block commands where the chip has them.
#[component]
pub fn WriteMany(memory: &'static Memory) -> impl IntoView {
    let banks = Choices::new([Bank::User, Bank::Epc, Bank::Tid], Bank::name);
    let bank = RwSignal::new(Bank::User);
    let first = RwSignal::new("0".to_owned());
    let data = RwSignal::new(String::new());
    let erased = RwSignal::new("1".to_owned());
    let write = move |method| {
        if let Some(first) = memory.typed_number(first, "first word")
            && let Some(words) = memory
                .notices
                .or_fail(hex::parse_words(&data.read_untracked()))
        {
            memory.write_run(bank.get_untracked(), first, &words, method);
        }
    };
    let erase = move || {
        if let Some(count) = memory.typed_number::<u16>(erased, "number of words")
            && let Some(first) = memory.typed_number(first, "first word")
        {
            memory.write_run(
                bank.get_untracked(),
                first,
                &vec![0; count.into()],
                Method::Erase,
            );
        }
    };
    let is_free = memory.jobs.is_free;
    view! {
        <Card title="Write many words">
            <div class="row">
                <Select label="Bank" choices=banks chosen=bank />
                <TextField label="First word" value=first width=Width::Short />
                <TextField label="Data in hex" value=data hex=true width=Width::Wide />
            </div>
            <div class="row">
                <Button label="Write data" enabled=is_free act=move || write(Method::Words) />
                <When holds=move || memory.open.can(Ability::BlockWrite)>
                    <Button label="Block write" enabled=is_free act=move || write(Method::Block) />
                </When>
                <When holds=move || memory.open.can(Ability::BlockErase)>
                    <TextField label="Words to erase" value=erased width=Width::Short />
                    <Button label="Block erase" enabled=is_free act=erase />
                </When>
            </div>
        </Card>
    }
}

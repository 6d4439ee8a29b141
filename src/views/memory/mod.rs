//! The Memory page.

mod banks;
mod chip;
mod epc;
mod iso6b;
mod permalocks;
mod protect;
mod special;
mod tag;
mod text;
mod write;

use backscatter_core::{gen2::Bank, identity, jobs::access::Ability};
use leptos::prelude::*;

pub use self::iso6b::Iso6bPage;
use self::{
    banks::Banks,
    chip::NotOffered,
    epc::ChangeEpc,
    permalocks::BlockPermalock,
    protect::{KillCard, LockCard, PermalockAll},
    special::{MonzaQt, Nxp},
    tag::TagCard,
    text::UserText,
    write::{Passwords, WriteMany},
};
use super::welcome::Welcome;
use crate::{
    browser::page,
    state::{App, memory::Memory, notices::Notices, route::Route},
    widgets::{Button, Card, TextField, When, Width},
};

/// Reading and changing one tag.
#[component]
pub fn MemoryPage(app: &'static App) -> impl IntoView {
    let memory = app.memory;
    let is_chosen = move || memory.open.choice.read().is_some();
    view! {
        <Welcome app purpose="read and write a tag" />
        <When holds=move || !is_chosen()>
            <Chooser notices=app.notices />
        </When>
        <When holds=is_chosen>
            <TagCard memory />
        </When>
        <When holds=move || memory.open.identity().is_some()>
            <Operations memory />
        </When>
    }
}

#[component]
fn Chooser(notices: &'static Notices) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let open = move || {
        if let Some(epc) = notices.or_fail(identity::parse_epc(&text.read_untracked())) {
            page::go_to(&Route::Tag(epc, Vec::new()).href());
        }
    };
    view! {
        <Card title="Choose a tag" help="Click a tag's EPC in the Inventory, or type it here.">
            <div class="row">
                <TextField label="EPC to open" value=text hex=true width=Width::Wide />
                <Button label="Open" act=open />
            </div>
        </Card>
    }
}

/// A card for each thing that both the chip and the reader can do.
#[component]
fn Operations(memory: &'static Memory) -> impl IntoView {
    let open = &memory.open;
    let can = move |ability| Signal::derive(move || open.can(ability));
    let has_a_password = move || open.can(Ability::Kill) && open.can(Ability::Write);
    let has_user_memory = move || open.bank_size(Bank::User).unwrap_or(0) > 0;
    let has_blocks = move || open.can(Ability::BlockPermalock) && has_user_memory();
    // Hidden and not removed, so that what was typed outlasts a tag that slips out of reach.
    let is_unreadable = move || open.dump.read().is_none() || open.why_gone.get().is_some();
    view! {
        <div class="page" hidden=is_unreadable>
            <Banks memory />
            <div class="pair">
                <When holds=can(Ability::Write)>
                    <ChangeEpc memory />
                </When>
                <When holds=move || open.can(Ability::Write) && has_user_memory()>
                    <UserText memory />
                </When>
                <When holds=has_a_password>
                    <Passwords memory />
                </When>
                <When holds=can(Ability::LockAreas)>
                    <LockCard memory />
                </When>
                <When holds=can(Ability::PermalockAll)>
                    <PermalockAll memory />
                </When>
                <When holds=can(Ability::Write)>
                    <WriteMany memory />
                </When>
            </div>
            <div class="pair">
                <When holds=has_blocks>
                    <BlockPermalock memory />
                </When>
                <When holds=can(Ability::Nxp)>
                    <Nxp memory />
                </When>
                <When holds=can(Ability::Qt)>
                    <MonzaQt memory />
                </When>
            </div>
            <When holds=can(Ability::Kill)>
                <KillCard memory />
            </When>
            <NotOffered open />
        </div>
    }
}

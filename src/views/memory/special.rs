//! The commands that NXP and Impinj have added to Gen2.

use backscatter_core::{
    hex,
    jobs::{access::Ability, session::Radio},
    reader::Qt,
};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    state::memory::{After, Memory, parse_word},
    widgets::{Binding, Button, Card, Check, TextField, When, Width},
};

const RENAMED: &str =
    "The tag confirmed it, and now shows another EPC. Find it again in the Inventory.";

/// ReadProtect, the anti-theft bit and the config word.
#[component]
pub fn Nxp(memory: &'static Memory) -> impl IntoView {
    const HELP: &str = "These need an access password other than zero. ReadProtect makes the EPC \
        and TID read as zeros. The chip toggles config bits, so only those that differ are sent.";
    let protect = move |on| {
        memory.operate("ReadProtect", async move |tag| {
            tag.read_protect(on).await?;
            Ok(After::Gone(RENAMED))
        });
    };
    let set_eas = move |on| {
        memory.operate("Changing EAS", async move |tag| {
            tag.set_eas(on).await?;
            Ok(After::Say("The tag confirmed its EAS bit.".into()))
        });
    };
    let enabled = memory.jobs.is_free;
    view! {
        <Card title="NXP" help=HELP>
            <div class="row">
                <Button label="Set ReadProtect" enabled act=move || protect(true) />
                <Button label="Reset ReadProtect" enabled act=move || protect(false) />
            </div>
            <div class="row">
                <Button label="Set EAS" enabled act=move || set_eas(true) />
                <Button label="Reset EAS" enabled act=move || set_eas(false) />
                <Button
                    label="Test the EAS alarm"
                    enabled
                    act=move || spawn_local(test_alarm(memory))
                />
            </div>
            <ConfigWord memory />
        </Card>
    }
}

async fn test_alarm(memory: &'static Memory) {
    let listening = memory
        .jobs
        .attempt("Listening for the alarm", Radio::On, async |reader, _| {
            reader.eas_alarm().await
        });
    let news = match listening.await {
        Some(Some(code)) => format!(
            "A tag in the field raised the EAS alarm: {}.",
            hex::plain(&code)
        ),
        Some(None) => "No tag raised the EAS alarm.".into(),
        None => return,
    };
    memory.notices.tell(news);
}

#[component]
fn ConfigWord(memory: &'static Memory) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let read = move || {
        memory.query(
            "Reading the config word",
            async |tag| tag.config_word().await,
            move |held| text.set(format!("{held:04X}")),
        );
    };
    let write = move || {
        let typed =
            parse_word(&text.read_untracked()).ok_or("The config word must be 4 hex digits.");
        let Some(wanted) = memory.notices.or_fail(typed) else {
            return;
        };
        memory.operate("Writing the config word", async move |tag| {
            let held = tag.set_config_word(wanted).await?;
            Ok(After::Say(format!("The config word now reads {held:04X}.")))
        });
    };
    view! {
        <div class="row">
            <TextField label="Config word" value=text hex=true width=Width::Short />
            <Button label="Read config" enabled=memory.jobs.is_free act=read />
            <Button label="Write config" enabled=memory.jobs.is_free act=write />
        </div>
    }
}

/// The Monza 4QT's two memory maps and its short range.
#[component]
pub fn MonzaQt(memory: &'static Memory) -> impl IntoView {
    const HELP: &str = "A Monza 4QT can hide its memory behind a public map with another EPC, \
        and can limit access to short range.";
    let private = move || {
        Binding::new(
            move || memory.open.private.get(),
            move |private| memory.switch_map(private),
        )
    };
    view! {
        <Card title="Monza QT" help=HELP>
            <QtControl memory />
            <When holds=move || memory.open.can(Ability::QtPrivateAccess)>
                <Check label="Read and write the private map" value=private() />
            </When>
        </Card>
    }
}

/// The switches appear once they have been read, so that a write starts from what the tag holds.
#[component]
fn QtControl(memory: &'static Memory) -> impl IntoView {
    let is_read = RwSignal::new(false);
    let short_range = RwSignal::new(false);
    let public = RwSignal::new(false);
    let show = move |qt: Qt| {
        short_range.set(qt.short_range);
        public.set(qt.public);
        is_read.set(true);
    };
    let read = move || memory.query("Reading QT", async |tag| tag.qt().await, show);
    let write = move || {
        let wanted = Qt {
            short_range: short_range.get_untracked(),
            public: public.get_untracked(),
        };
        memory.operate("Writing QT", async move |tag| {
            let has_changed_map = tag.set_qt(wanted).await?;
            if has_changed_map {
                return Ok(After::Gone(RENAMED));
            }
            Ok(After::Say("QT is written and read back.".into()))
        });
    };
    view! {
        <div class="row">
            <Button label="Read QT" enabled=memory.jobs.is_free act=read />
            <When holds=is_read>
                <Check label="Short range" value=short_range />
                <Check label="Public map" value=public />
                <Button label="Write QT" enabled=memory.jobs.is_free act=write />
            </When>
        </div>
    }
}

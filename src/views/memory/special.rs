//! What only some readers and some chips can do.

use backscatter_core::{
    gen2::Bank,
    hex,
    jobs::{access::Ability, session::Radio},
    reader::Qt,
};
use leptos::{prelude::*, task::spawn_local};

use super::{is_free, number, with};
use crate::{
    state::memory::{After, Memory},
    views::when,
    widgets::{Binding, Button, Card, Check, TextField},
};

const RENAMED: &str =
    "The tag confirmed it, and now shows another EPC. Find it again in the Inventory.";

pub fn cards(memory: &'static Memory) -> impl IntoView {
    let has_user_memory = move || {
        memory
            .open
            .dump
            .read()
            .as_ref()
            .is_some_and(|dump| !dump.bank(Bank::User).is_empty())
    };

    view! {
        <div class="pair">
            {when(move || memory.can(Ability::BlockPermalock) && has_user_memory(), move || permalocks(memory))}
            {with(memory, Ability::Nxp, nxp)}
            {with(memory, Ability::Qt, qt)}
        </div>
    }
}

fn permalocks(memory: &'static Memory) -> AnyView {
    let group = RwSignal::new("0".to_owned());
    let held = RwSignal::new(None::<(u16, u16)>);
    let ticked = RwSignal::new(0_u16);
    let show = move |group, bits| {
        held.set(Some((group, bits)));
        ticked.set(0);
    };
    let read = move || {
        if let Some(group) = number(memory.notices, group, "group") {
            memory.query(
                "Reading the block map",
                async move |tag| tag.permalocks(group).await,
                move |bits| show(group, bits),
            );
        }
    };
    let lock = move || {
        let (Some((group, _)), blocks) = (held.get_untracked(), ticked.get_untracked()) else {
            return;
        };
        memory.operate_permanently(
            "Permalock the blocks",
            "The ticked blocks of User memory can then never be changed again.".into(),
            async move |tag| {
                show(group, tag.permalock_blocks(group, blocks).await?);
                Ok(After::Say(
                    "The blocks are permalocked, as read back from the tag.".into(),
                ))
            },
        );
    };
    let block_words = move || memory.open.abilities.read().as_ref()?.block_words();
    let blocks_in_all = move || {
        let user_words = memory.open.dump.read().as_ref()?.bank(Bank::User).len();
        Some(user_words.div_ceil(block_words()?) as u32)
    };
    let layout = move || match block_words().zip(blocks_in_all()) {
        Some((words, blocks)) => format!("This chip has {blocks} blocks of {words} words."),
        None => {
            "The chip's datasheet gives the size and number of its blocks. Many chips have none."
                .into()
        }
    };
    let map = move || {
        let (group, bits) = held.get()?;
        let block = |block: u32| {
            let bit = 0x8000 >> block;
            let number = 16 * u32::from(group) + block;
            let exists = blocks_in_all().is_none_or(|all| number < all);
            if exists && bits & bit != 0 {
                return view! { <b class="check">{format!("{number} locked")}</b> }.into_any();
            }
            let value = Binding::new(
                move || ticked.get() & bit != 0,
                move |_| *ticked.write() ^= bit,
            );
            view! { <Check label=format!("Block {number}") value is_disabled=!exists /> }.into_any()
        };
        Some((0..16).map(block).collect_view())
    };
    view! {
        <Card title="BlockPermalock" help="Locks single blocks of User memory permanently.">
            <p>{layout}</p>
            <div class="row">
                <TextField label="Group of 16 blocks" value=group width=crate::widgets::Width::Short />
                <Button label="Read the block map" enabled=is_free(memory) act=read />
            </div>
            <div class="blocks">{map}</div>
            <Button label="Permalock ticked blocks" look=crate::widgets::Look::Danger enabled=move || ticked.get() != 0 && is_free(memory).get() act=lock />
        </Card>
    }
    .into_any()
}

fn nxp(memory: &'static Memory) -> AnyView {
    let word = RwSignal::new(String::new());
    let protect = move |on| {
        memory.operate("ReadProtect", async move |tag| {
            tag.read_protect(on).await.map(|()| After::Gone(RENAMED))
        })
    };
    let eas = move |on| {
        memory.operate("Changing EAS", async move |tag| {
            tag.set_eas(on)
                .await
                .map(|()| After::Say("The tag confirmed its EAS bit.".into()))
        })
    };
    let alarm = move || {
        spawn_local(async move {
            if let Some(code) = memory
                .jobs
                .attempt("Listening for the alarm", Radio::On, async |reader, _| {
                    reader.eas_alarm().await
                })
                .await
            {
                memory
                    .notices
                    .tell(code.map_or("No tag raised the EAS alarm.".into(), |code| {
                        format!(
                            "A tag in the field raised the EAS alarm: {}.",
                            hex::plain(&code)
                        )
                    }));
            }
        });
    };
    let read = move || {
        memory.query(
            "Reading the config word",
            async |tag| tag.config_word().await,
            move |held| word.set(format!("{held:04X}")),
        )
    };
    let write = move || {
        let wanted = hex::parse_words(&word.read_untracked())
            .ok()
            .and_then(|words| <[u16; 1]>::try_from(words).ok());
        let Some([wanted]) = memory
            .notices
            .or_fail_with(wanted.ok_or("must be 4 hex digits."), "The config word")
        else {
            return;
        };
        memory.operate("Writing the config word", async move |tag| {
            tag.set_config_word(wanted)
                .await
                .map(|now| After::Say(format!("The config word now reads {now:04X}.")))
        });
    };
    let button = move |label: &'static str, act: Callback<()>| view! { <Button label=label enabled=is_free(memory) act=act /> };
    view! {
        <Card title="NXP" help="These need an access password other than zero. ReadProtect makes the EPC and TID read as zeros. The chip toggles config bits, so only those that differ are sent.">
            <div class="row">{button("Set ReadProtect", (move || protect(true)).into())}{button("Reset ReadProtect", (move || protect(false)).into())}</div>
            <div class="row">{button("Set EAS", (move || eas(true)).into())}{button("Reset EAS", (move || eas(false)).into())}{button("Test the EAS alarm", alarm.into())}</div>
            <div class="row"><TextField label="Config word" value=word hex=true width=crate::widgets::Width::Short />{button("Read config", read.into())}{button("Write config", write.into())}</div>
        </Card>
    }
    .into_any()
}

fn qt(memory: &'static Memory) -> AnyView {
    let is_read = RwSignal::new(false);
    let short_range = RwSignal::new(false);
    let public = RwSignal::new(false);
    let read = move || {
        memory.query(
            "Reading QT",
            async |tag| tag.qt().await,
            move |qt| {
                short_range.set(qt.short_range);
                public.set(qt.public);
                is_read.set(true);
            },
        );
    };
    let write = move || {
        let wanted = Qt {
            short_range: short_range.get_untracked(),
            public: public.get_untracked(),
        };
        memory.operate("Writing QT", async move |tag| {
            Ok(if tag.set_qt(wanted).await? {
                After::Gone(RENAMED)
            } else {
                After::Say("QT is written and read back.".into())
            })
        });
    };
    let open = &memory.open;
    let switch_map = move |private| {
        open.private.set(private);
        open.edits.write().clear();
        open.dump.set(None);
        memory.read();
    };
    let private = move || {
        view! { <Check label="Read and write the private map" value=Binding::new(move || open.private.get(), switch_map) /> }.into_any()
    };
    view! {
        <Card title="Monza QT" help="A Monza 4QT can hide its memory behind a public map with another EPC, and can limit access to short range.">
            <div class="row">
                <Button label="Read QT" enabled=is_free(memory) act=read />
                {when(move || is_read.get(), move || view! {
                    <Check label="Short range" value=short_range />
                    <Check label="Public map" value=public />
                    <Button label="Write QT" enabled=is_free(memory) act=write />
                }.into_any())}
            </div>
            {when(move || memory.can(Ability::QtPrivateAccess), private)}
        </Card>
    }
    .into_any()
}

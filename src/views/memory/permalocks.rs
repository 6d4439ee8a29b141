//! Locking single blocks of User memory for good.

use backscatter_core::gen2::Bank;
use leptos::prelude::*;

use crate::{
    state::memory::{After, Memory, OpenTag},
    widgets::{Binding, Button, Card, Check, Look, TextField, Width},
};

/// Gen2 gives the blocks' locks as a word for each group, with the first block in the top bit.
const BLOCKS_PER_GROUP: usize = 16;
const FIRST_BLOCK_BIT: u16 = 0x8000;

/// A group's locks, as read from the tag.
#[derive(Clone, Copy)]
struct BlockMap {
    group: u16,
    locked: u16,
}

/// How a chip's User memory is divided.
#[derive(Clone, Copy)]
struct Layout {
    blocks: usize,
    words_each: usize,
}

impl Layout {
    /// `None` for a chip whose blocks are not known.
    fn of(open: &OpenTag) -> Option<Self> {
        let words_each = open.abilities.read().as_ref()?.block_words()?;
        let blocks = open.bank_size(Bank::User)?.div_ceil(words_each);
        Some(Self { blocks, words_each })
    }
}

fn describe(layout: Option<Layout>) -> String {
    match layout {
        Some(Layout { blocks, words_each }) => {
            format!("This chip has {blocks} blocks of {words_each} words.")
        }
        None => "The chip's datasheet gives the size and number of its blocks. \
            Many chips have none."
            .into(),
    }
}

/// A group's map is read first, and its open blocks can then be ticked and locked.
#[component]
pub fn BlockPermalock(memory: &'static Memory) -> impl IntoView {
    let open = &memory.open;
    let typed_group = RwSignal::new("0".to_owned());
    let map = RwSignal::new(None);
    let ticked = RwSignal::new(0);
    let show = move |group, locked| {
        map.set(Some(BlockMap { group, locked }));
        ticked.set(0);
    };
    let read = move || {
        if let Some(group) = memory.typed_number(typed_group, "group") {
            memory.query(
                "Reading the block map",
                async move |tag| tag.permalocks(group).await,
                move |locked| show(group, locked),
            );
        }
    };
    let lock = move || {
        if let Some(BlockMap { group, .. }) = map.get_untracked() {
            lock_blocks(memory, group, ticked.get_untracked(), show);
        }
    };
    let can_lock = move || ticked.get() != 0 && memory.jobs.is_free.get();
    let blocks = move || {
        map.get()
            .map(|map| view! { <Blocks map layout=Layout::of(open) ticked /> })
    };
    view! {
        <Card title="BlockPermalock" help="Locks single blocks of User memory permanently.">
            <p>{move || describe(Layout::of(open))}</p>
            <div class="row">
                <TextField label="Group of 16 blocks" value=typed_group width=Width::Short />
                <Button label="Read the block map" enabled=memory.jobs.is_free act=read />
            </div>
            <div class="blocks">{blocks}</div>
            <Button label="Permalock ticked blocks" look=Look::Danger enabled=can_lock act=lock />
        </Card>
    }
}

/// `show` takes the group, and its locks as they are read back.
fn lock_blocks(
    memory: &'static Memory,
    group: u16,
    blocks: u16,
    show: impl Fn(u16, u16) + 'static,
) {
    let warning = "The ticked blocks of User memory can then never be changed again.";
    memory.operate_permanently("Permalock the blocks", warning.into(), async move |tag| {
        show(group, tag.permalock_blocks(group, blocks).await?);
        let news = "The blocks are permalocked, as read back from the tag.";
        Ok(After::Say(news.into()))
    });
}

#[component]
fn Blocks(map: BlockMap, layout: Option<Layout>, ticked: RwSignal<u16>) -> impl IntoView {
    let block = |within_group: usize| {
        let bit = FIRST_BLOCK_BIT >> within_group;
        let number = BLOCKS_PER_GROUP * usize::from(map.group) + within_group;
        let exists = layout.is_none_or(|layout| number < layout.blocks);
        if exists && map.locked & bit != 0 {
            return view! { <b class="check">{format!("{number} locked")}</b> }.into_any();
        }
        let value = Binding::new(
            move || ticked.get() & bit != 0,
            move |_| *ticked.write() ^= bit,
        );
        view! { <Check label=format!("Block {number}") value is_disabled=!exists /> }.into_any()
    };
    (0..BLOCKS_PER_GROUP).map(block).collect_view()
}

//! The Configuration page, drawn from the driver's description of its settings.

mod apply;
mod control;
mod device;
mod profiles;
mod setting;

use backscatter_core::reader::{Block, Group, Storage};
use leptos::prelude::*;

use self::{
    apply::{ApplyBar, ReadAgain},
    device::ReaderCard,
    profiles::ProfilesCard,
    setting::SettingRow,
};
use super::welcome::WhenConnected;
use crate::{
    state::{App, settings::Settings},
    widgets::Card,
};

const READING: &str = "The reader's settings are being read. That changes nothing.";
const LEGAL_DUTY: &str =
    "Choosing the region and power that are legal where the reader is used is your duty.";

/// Setting the reader up.
#[component]
pub fn ConfigurationPage(app: &'static App) -> impl IntoView {
    view! {
        <WhenConnected app purpose="set it up">
            <ReadThenShow app />
        </WhenConnected>
    }
}

#[component]
fn ReadThenShow(app: &'static App) -> impl IntoView {
    // In an effect, so that it follows the one that drops the last connection's settings.
    Effect::new(move || untrack(|| app.settings.read()));
    // The form depends on which settings there are, and is not drawn anew when their values change.
    let blocks = Memo::new(move |_| {
        let configuration = app.settings.configuration.read();
        let offered = configuration
            .as_ref()?
            .blocks()
            .iter()
            .filter(|held| held.is_offered());
        Some(Vec::from_iter(offered.map(|held| held.block.clone())))
    });
    move || match blocks.get() {
        Some(blocks) => view! { <Form app blocks /> }.into_any(),
        None => view! {
            <Card title="Settings" help=READING>
                <div class="row">
                    <ReadAgain app />
                </div>
            </Card>
        }
        .into_any(),
    }
}

#[component]
fn Form(app: &'static App, mut blocks: Vec<Block>) -> impl IntoView {
    let settings = app.settings;
    let can_choose_persistence = blocks.iter().any(|block| block.storage == Storage::Either);
    blocks.sort_by_key(|block| block.group);
    let groups = blocks.chunk_by(|one, next| one.group == next.group);
    let card = |blocks: &[Block]| {
        let group = blocks[0].group;
        view! { <GroupCard settings group blocks=blocks.to_vec() /> }
    };
    view! {
        {groups.map(card).collect_view()}
        <div class="pair">
            <ProfilesCard profiles=app.profiles />
            <ReaderCard app />
        </div>
        <ApplyBar app can_choose_persistence />
    }
}

#[component]
fn GroupCard(settings: &'static Settings, group: Group, blocks: Vec<Block>) -> impl IntoView {
    let mut rows = Vec::new();
    for block in blocks {
        let is_readable = block.is_readable();
        let storage = block.storage;
        for setting in block.settings {
            rows.push(view! { <SettingRow settings setting is_readable storage /> });
        }
    }
    let help = if group == Group::PowerAndRegion {
        LEGAL_DUTY
    } else {
        ""
    };
    view! {
        <Card title=group.name() help>
            <div class="settings">{rows}</div>
        </Card>
    }
}

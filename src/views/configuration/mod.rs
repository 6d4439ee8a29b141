//! The Configuration page, drawn from the driver's description of its settings.

mod device;
mod profiles;
mod setting;

use backscatter_core::reader::{Block, Group, Storage};
use leptos::prelude::*;

use super::{names, when, when_connected};
use crate::{
    state::App,
    widgets::{Button, Card, Select, count, plain_table},
};

pub fn page(app: &'static App) -> AnyView {
    when_connected(app, "set it up", move || {
        let settings = app.settings;
        // After the effects that drop the last connection's settings.
        Effect::new(move || untrack(|| settings.read()));
        let blocks = Memo::new(move |_| {
            Some(
                settings
                    .configuration
                    .read()
                    .as_ref()?
                    .blocks()
                    .iter()
                    .map(|held| held.block.clone())
                    .collect::<Vec<_>>(),
            )
        });
        let form = move || {
            match blocks.get() {
            Some(blocks) => untrack(|| form(app, blocks)),
            None => view! {
                <Card title="Settings" help="The reader's settings are being read. That changes nothing.">
                    <div class="row"><Button label="Read again" enabled=app.jobs.is_free act=move || settings.read() /></div>
                </Card>
            }
            .into_any(),
        }
        };
        form.into_any()
    })
}

fn form(app: &'static App, mut blocks: Vec<Block>) -> AnyView {
    let offers_choice = blocks.iter().any(|block| block.storage == Storage::Either);
    blocks.sort_by_key(|block| block.group);
    let group = |blocks: &[Block]| {
        let rows = blocks
            .iter()
            .flat_map(|block| {
                block
                    .settings
                    .iter()
                    .map(|described| setting::row(app.settings, block, described.clone()))
            })
            .collect_view();
        let first = blocks[0].group == Group::PowerAndRegion;
        let help = if first {
            "Choosing the region and power that are legal where the reader is used is your duty."
        } else {
            ""
        };
        view! { <Card title=blocks[0].group.name() help=help><div class="settings">{rows}</div></Card> }
    };
    view! {
        {blocks.chunk_by(|a, b| a.group == b.group).map(group).collect_view()}
        <div class="pair">{profiles::card(app)}{device::card(app)}</div>
        {bar(app, offers_choice)}
    }
    .into_any()
}

fn bar(app: &'static App, offers_choice: bool) -> impl IntoView {
    let settings = app.settings;
    let pending = Memo::new(move |_| settings.pending());
    let any = Signal::derive(move || !pending.read().is_empty());
    let differences = move || {
        let row = |setting: backscatter_core::reader::Setting| {
            let show = |value: Option<_>, otherwise: &str| {
                value.map_or(otherwise.into(), |value| setting.show(&value))
            };
            let note = if settings.is_changed(setting.key) {
                ""
            } else {
                ", to be saved"
            };
            vec![
                setting.label.into(),
                show(settings.held(setting.key), "unknown"),
                show(settings.shown(setting.key), "not valid") + note,
            ]
        };
        plain_table(
            "Differences",
            &["Setting", "In the reader", "To be sent"],
            pending.get().into_iter().map(row),
        )
    };
    view! {
        <section class="card bar">
            {when(move || any.get(), move || differences.into_any())}
            <div class="row">
                <Button label="Apply" look=crate::widgets::Look::Primary enabled=move || any.get() && app.jobs.is_free.get() act=move || settings.apply() />
                <Button label="Discard edits" enabled=move || !settings.edits.read().is_empty() act=move || settings.edits.write().clear() />
                <Button label="Read again" enabled=app.jobs.is_free act=move || settings.read() />
                {offers_choice.then(|| view! { <Select label="Keep" choices=names(["Saved in the reader", "Until power-off"]) chosen=settings.keep /> })}
                <span class="help">{move || if any.get() { format!("{} to send", count(pending.read().len(), "setting")) } else { "No edits".into() }}</span>
            </div>
        </section>
    }
}

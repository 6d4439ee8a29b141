//! What is unusual about the open tag, and what it cannot do.

use backscatter_core::jobs::access::{Abilities, Ability, Identity};
use leptos::prelude::*;

use crate::{
    state::memory::Memory,
    widgets::{Card, facts},
};

/// What a user may look for on the page, by the name that it has there.
const OFFERS: [(&str, Ability); 8] = [
    ("Writing", Ability::Write),
    ("Access password", Ability::AccessPassword),
    ("Lock", Ability::LockAreas),
    ("Kill", Ability::Kill),
    ("Block write", Ability::BlockWrite),
    ("BlockPermalock", Ability::BlockPermalock),
    ("NXP commands", Ability::Nxp),
    ("Monza QT", Ability::Qt),
];

fn warning(text: String) -> AnyView {
    view! { <p class="warning">{text}</p> }.into_any()
}

/// What is amiss with this one tag.
pub fn oddities(tag: &Identity) -> Vec<AnyView> {
    let mut texts = Vec::new();
    if tag.epc.is_empty() {
        texts.push(
            "This tag answers with an empty EPC, as a write that lost power can leave it. \
             To repair it, write a whole EPC, even the one that its bank still shows."
                .into(),
        );
    }
    if !tag.clones.is_empty() {
        let epcs: Vec<_> = tag.clones.iter().map(ToString::to_string).collect();
        texts.push(format!(
            "This TID has also been heard with the EPC {}, so there is a clone. Everything here is aimed at the EPC above.",
            epcs.join(" and ")
        ));
    }
    texts.into_iter().map(warning).collect()
}

/// The habits of its chip.
pub fn cautions(memory: &'static Memory) -> impl IntoView {
    let cautions = Memo::new(move |_| {
        memory
            .open
            .abilities
            .read()
            .as_ref()
            .map(Abilities::cautions)
    });
    move || {
        let line = |text: String| view! { <p class="help">{text}</p> };
        cautions
            .get()
            .into_iter()
            .flatten()
            .map(line)
            .collect_view()
    }
}

pub fn missing(memory: &'static Memory) -> impl IntoView {
    let reasons = Memo::new(move |_| {
        let mut reasons =
            Vec::from(OFFERS.map(|(name, ability)| (name, memory.check(ability).err())));
        // Only a chip that lacks the usual locks has this one in their place.
        if !memory.can(Ability::AccessPassword) {
            reasons.insert(
                3,
                (
                    "Permalock everything",
                    memory.check(Ability::PermalockAll).err(),
                ),
            );
        }
        reasons
    });
    view! {
        <Card title="Not offered here" help="What this chip or this reader lacks.">
            {move || facts(reasons.get())}
        </Card>
    }
}

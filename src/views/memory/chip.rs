//! The habits of the open tag's chip, and what it cannot do.

use backscatter_core::jobs::access::{Abilities, Ability};
use leptos::prelude::*;

use crate::{
    state::memory::OpenTag,
    widgets::{Card, Fact, Facts},
};

/// What a user may look for on the page, by the name that it has there.
const OFFERS: [(&str, Ability); 9] = [
    ("Writing", Ability::Write),
    ("Access password", Ability::AccessPassword),
    ("Lock", Ability::LockAreas),
    ("Permalock everything", Ability::PermalockAll),
    ("Kill", Ability::Kill),
    ("Block write", Ability::BlockWrite),
    ("BlockPermalock", Ability::BlockPermalock),
    ("NXP commands", Ability::Nxp),
    ("Monza QT", Ability::Qt),
];

/// What this chip does that a textbook tag does not.
#[component]
pub fn Cautions(open: &'static OpenTag) -> impl IntoView {
    let cautions = Memo::new(move |_| open.abilities.read().as_ref().map(Abilities::cautions));
    let line = |text: String| view! { <p class="help">{text}</p> };
    move || {
        cautions
            .get()
            .into_iter()
            .flatten()
            .map(line)
            .collect_view()
    }
}

/// The reason for each card that is missing from the page.
#[component]
pub fn NotOffered(open: &'static OpenTag) -> impl IntoView {
    let reason = move |(name, ability)| -> Fact {
        // Only a chip that lacks the usual locks has this one in their place.
        let is_needless = ability == Ability::PermalockAll && open.can(Ability::AccessPassword);
        (name, open.check(ability).err().filter(|_| !is_needless))
    };
    let reasons = Memo::new(move |_| Vec::from(OFFERS.map(reason)));
    view! {
        <Card title="Not offered here" help="What this chip or this reader lacks.">
            {move || view! { <Facts facts=reasons.get() /> }}
        </Card>
    }
}

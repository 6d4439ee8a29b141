//! How much power each tag has to spare.

use backscatter_core::{
    files::{Cell, Sheet},
    gen2::Epc,
    jobs::instruments::Margins,
};
use leptos::prelude::*;

use super::export::Export;
use crate::{
    plural::count,
    state::diagnostics::Diagnostics,
    widgets::{Button, Card, Cells, Chart, Headings, HexWords, Series, VirtualTable, When},
};

const HELP: &str = "Raises the power step by step up to what is set, to find where each tag first \
    answers. Under 3 dB of margin, a tag will often be missed.";

/// One tag's result.
#[derive(Clone, Copy, PartialEq)]
struct TagMargin {
    epc: Epc,
    turn_on_dbm: f64,
    margin_db: f64,
    /// It answered at the lowest power that was tried, so it may need less still.
    is_at_first_step: bool,
}

fn weakest_first(margins: &Margins) -> Vec<TagMargin> {
    let first_step = margins.steps.first().map(|&(dbm, _)| dbm);
    let result = |(&epc, &turn_on_dbm)| TagMargin {
        epc,
        turn_on_dbm,
        margin_db: margins.set_power - turn_on_dbm,
        is_at_first_step: first_step == Some(turn_on_dbm),
    };
    let mut tags: Vec<_> = margins.turn_on.iter().map(result).collect();
    tags.sort_by(|one, other| one.margin_db.total_cmp(&other.margin_db));
    tags
}

/// The test, whose results grow while it runs.
#[component]
pub fn MarginTest(diagnostics: &'static Diagnostics) -> impl IntoView {
    let Diagnostics {
        jobs,
        notices,
        results,
        ..
    } = diagnostics;
    let margins = results.margins;
    let tags = Memo::new(move |_| weakest_first(&margins.read()));
    view! {
        <Card title="Margin test" help=HELP>
            <div class="row">
                <Button
                    label="Run margin test"
                    enabled=jobs.is_free
                    act=move || diagnostics.test_margins()
                />
                <Export notices name="margins" sheet=move || tag_sheet(&tags.read()) />
                <Export notices name="power-steps" sheet=move || step_sheet(&margins.read()) />
            </div>
            <When holds=move || !margins.read().steps.is_empty()>
                <Results margins tags />
            </When>
        </Card>
    }
}

#[component]
fn Results(margins: RwSignal<Margins>, tags: Memo<Vec<TagMargin>>) -> impl IntoView {
    let point = |&(dbm, tags): &(f64, usize)| (dbm, tags as f64);
    let found = move || Series::alone(margins.read().steps.iter().map(point));
    let count = move || tags.read().len();
    let row = move |position| view! { <TagRow tags position /> }.into_any();
    view! {
        <p>
            <b>{move || verdict(&margins.read())}</b>
        </p>
        <div class="pair">
            <Chart x="Power (dBm)" y="Tags found" spanning=&[0.0, 5.0] series=found />
            <VirtualTable label="Margins" count key_at=|at: usize| Some(at) row>
                <Headings names=&["EPC", "First answers at", "Margin"] />
            </VirtualTable>
        </div>
    }
}

#[component]
fn TagRow(tags: Memo<Vec<TagMargin>>, position: usize) -> impl IntoView {
    let cells = move || {
        let tag = *tags.read().get(position)?;
        let TagMargin {
            turn_on_dbm,
            margin_db,
            ..
        } = tag;
        let texts = if tag.is_at_first_step {
            vec![format!("≤ {turn_on_dbm} dBm"), format!("≥ {margin_db} dB")]
        } else {
            vec![format!("{turn_on_dbm} dBm"), format!("{margin_db} dB")]
        };
        Some(view! {
            <td>
                <HexWords digits=tag.epc.to_string() />
            </td>
            <Cells texts />
        })
    };
    view! { <tr>{cells}</tr> }
}

fn verdict(margins: &Margins) -> String {
    let set_power = margins.set_power;
    if let Some(&(reached, _)) = margins.steps.last()
        && reached < set_power
    {
        return format!("Tested up to {reached} of {set_power} dBm.");
    }
    match margins.lowest_for_all() {
        Some(lowest) => format!(
            "{lowest} dBm is the lowest power that finds all {}. \
             The reader is set to {set_power} dBm.",
            count(margins.turn_on.len(), "tag")
        ),
        None if margins.turn_on.is_empty() => "No tag answered at any power.".into(),
        None => "No single power found every tag.".into(),
    }
}

fn tag_sheet(tags: &[TagMargin]) -> Sheet {
    let row = |tag: &TagMargin| {
        vec![
            Cell::text(tag.epc),
            Cell::Number(tag.turn_on_dbm),
            Cell::Number(tag.margin_db),
        ]
    };
    Sheet::new(&["epc", "turn_on_dbm", "margin_db"], tags.iter().map(row))
}

fn step_sheet(margins: &Margins) -> Sheet {
    let row = |&(dbm, tags): &(f64, usize)| vec![Cell::Number(dbm), Cell::Whole(tags as u64)];
    Sheet::new(&["power_dbm", "tags"], margins.steps.iter().map(row))
}

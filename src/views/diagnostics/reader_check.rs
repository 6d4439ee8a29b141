//! The reader check, for somebody who has hardware.

use backscatter_core::{
    console::reader_check::{Attempt, ReaderCheck, Response, Results},
    gen2::Epc,
};
use leptos::prelude::*;

use crate::{
    state::diagnostics::Diagnostics,
    widgets::{Button, Card, Choices, Look, PlainTable, Select},
};

const HELP: &str = "Tries each command that changes nothing, and lists what this reader makes of \
    it. Backscatter has been tested on no physical reader, so the saved file helps even if all \
    goes well. Put a few tags in front of the antenna first.";
const FILE_HELP: &str = "The file holds these results and the traffic behind them, with the EPCs \
    and TIDs that were read. It holds no password.";

/// The button that runs the check, and its results once there are any.
#[component]
pub fn ReaderCheckCard(diagnostics: &'static Diagnostics) -> impl IntoView {
    let run = move || diagnostics.check_reader(None);
    let outcome = move || {
        let check = diagnostics.results.reader_check.get()?;
        Some(view! { <Outcome diagnostics check /> })
    };
    view! {
        <Card title="Reader check" help=HELP>
            <div class="row">
                <Button label="Run reader check" enabled=diagnostics.jobs.is_free act=run />
            </div>
            {outcome}
        </Card>
    }
}

#[component]
fn Outcome(diagnostics: &'static Diagnostics, check: ReaderCheck) -> impl IntoView {
    let row = |attempt: &Attempt| {
        vec![
            attempt.command.clone(),
            attempt.response.name().into(),
            attempt.detail.clone(),
        ]
    };
    let rows = check.results.attempts.iter().map(row).collect();
    let summary = summary(&check.results);
    let epcs = gen2_epcs(&check.results);
    let spare = (!epcs.is_empty()).then(|| view! { <SpareTag diagnostics epcs /> });
    let save = move || {
        diagnostics
            .notices
            .download("reader-check", "jsonl", check.to_file())
    };
    view! {
        <p role="status">
            <b>{summary}</b>
        </p>
        <PlainTable label="Commands tried" columns=&["Command", "Result", "Detail"] rows />
        {spare}
        <div class="row">
            <Button label="Save reader check" look=Look::Primary act=save />
            <span class="help wide">{FILE_HELP}</span>
        </div>
    }
}

fn summary(results: &Results) -> String {
    let tally = |response: Response| {
        let attempts = results
            .attempts
            .iter()
            .filter(|attempt| attempt.response == response);
        format!("{} {}", attempts.count(), response.name().to_lowercase())
    };
    let tallies = Response::ALL.map(tally).join(", ");
    if results.is_complete {
        format!("{tallies}.")
    } else {
        format!("{tallies}. The check did not run to its end.")
    }
}

/// Each once, in order.
fn gen2_epcs(results: &Results) -> Vec<Epc> {
    let gen2_tags = results.tags.iter().filter(|tag| tag.is_gen2());
    let mut epcs: Vec<Epc> = gen2_tags.filter_map(|tag| tag.epc.parse().ok()).collect();
    epcs.sort();
    epcs.dedup();
    epcs
}

/// Nothing is chosen at first, so that no tag is written that the user did not pick.
#[component]
fn SpareTag(diagnostics: &'static Diagnostics, epcs: Vec<Epc>) -> impl IntoView {
    let choices = Choices::new(epcs, |epc| epc).or_none("None");
    let chosen = RwSignal::new(None);
    let can_run = move || diagnostics.jobs.is_free.get() && chosen.read().is_some();
    let run = move || diagnostics.check_reader(chosen.get_untracked());
    view! {
        <div class="row hex">
            <Select label="Spare tag" choices chosen />
            <Button label="Check again, with a write" enabled=can_run act=run />
        </div>
    }
}

//! The reader check, for somebody who has hardware.

use backscatter_core::{
    console::reader_check::{ReaderCheck, Response, Results},
    gen2::Epc,
};
use leptos::prelude::*;

use crate::{
    state::App,
    widgets::{Button, Card, Select, plain_table},
};

const HELP: &str = "Tries each command that changes nothing, and lists what this reader makes of it. \
    Backscatter has been tested on no physical reader, so the saved file helps even if all goes well. \
    Put a few tags in front of the antenna first.";

pub fn card(app: &'static App) -> impl IntoView {
    let diagnostics = app.diagnostics;
    view! {
        <Card title="Reader check" help=HELP>
            <div class="row">
                <Button label="Run reader check" enabled=app.jobs.is_free act=move || diagnostics.check_reader(None) />
            </div>
            {move || diagnostics.results.reader_check.get().map(|check| outcome(app, check))}
        </Card>
    }
}

fn summary(results: &Results) -> String {
    let tally = |response: Response| {
        let count = results
            .attempts
            .iter()
            .filter(|attempt| attempt.response == response)
            .count();
        format!("{count} {}", response.name().to_lowercase())
    };
    let unfinished = if results.is_complete {
        ""
    } else {
        " The check did not run to its end."
    };
    format!("{}.{unfinished}", Response::ALL.map(tally).join(", "))
}

fn outcome(app: &'static App, check: ReaderCheck) -> impl IntoView {
    let results = &check.results;
    let rows = results.attempts.iter().map(|attempt| {
        vec![
            attempt.command.clone(),
            attempt.response.name().into(),
            attempt.detail.clone(),
        ]
    });
    let table = plain_table("Commands tried", &["Command", "Result", "Detail"], rows);
    let summary = summary(results);
    let spare = spare_tag(app, results);
    let save = move || {
        app.notices
            .download("reader-check", "jsonl", check.to_file())
    };
    view! {
        <p role="status"><b>{summary}</b></p>
        {table}
        {spare}
        <div class="row">
            <Button label="Save reader check" look=crate::widgets::Look::Primary act=save />
            <span class="help wide">"The file holds these results and the traffic behind them, with the EPCs and TIDs that were read. It holds no password."</span>
        </div>
    }
}

/// Nothing is chosen at first, so that no tag is written that the user did not pick.
fn spare_tag(app: &'static App, results: &Results) -> Option<impl IntoView + use<>> {
    let gen2_tags = results.tags.iter().filter(|tag| tag.pc.is_some());
    let mut epcs: Vec<Epc> = gen2_tags.filter_map(|tag| tag.epc.parse().ok()).collect();
    epcs.sort();
    epcs.dedup();
    if epcs.is_empty() {
        return None;
    }
    let choices = ["None".into()]
        .into_iter()
        .chain(epcs.iter().map(Epc::to_string));
    let choices = crate::views::names(choices);
    let position = RwSignal::new(0_usize);
    let chosen = Signal::derive(move || epcs.get(position.get().checked_sub(1)?).copied());
    Some(view! {
        <div class="row hex">
            <Select label="Spare tag" choices=choices chosen=position />
            <Button label="Check again, with a write" enabled=move || app.jobs.is_free.get() && chosen.get().is_some()
                act=move || app.diagnostics.check_reader(chosen.get_untracked()) />
        </div>
    })
}

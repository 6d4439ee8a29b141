//! The expected list: its counts, and what was wrong with it.

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::{
        list::{Candidate, List, Problem},
        stocktake::Show,
    },
};
use leptos::prelude::*;

use super::list_reading::{ListReading, Mismatches};
use crate::{
    plural::count,
    state::{
        App,
        expected::Expected,
        notices::{Notices, TableFormat},
    },
    widgets::{Button, Card, Stat, TextArea, When},
};

const PROBLEMS_SHOWN: usize = 5;

/// The list that is loading, that waits for a choice of column, or that is in use.
#[component]
pub fn ExpectedList(app: &'static App) -> impl IntoView {
    let expected = app.expected;
    let undecided = move || {
        let (source, candidates) = expected.undecided.get()?;
        Some(view! { <ColumnChoice expected name=source.name candidates /> })
    };
    // A change draws the controls anew, and must not fold them away.
    let is_open = RwSignal::new(false);
    let in_use = move || {
        let name = expected.source.read().as_ref()?.name.clone();
        let (summary, problems, interpretation) = app.inventory.read_untracked(|stock| {
            let list = stock.list()?;
            Some((
                summarise(&name, list),
                list.problems().to_vec(),
                list.interpretation().clone(),
            ))
        })?;
        Some(view! {
            <ListInUse app summary problems>
                <ListReading expected interpretation is_open />
            </ListInUse>
        })
    };
    view! {
        <When holds=expected.is_loading>
            <p class="banner" role="status">
                "Loading the list…"
            </p>
        </When>
        {undecided}
        {in_use}
    }
}

fn summarise(name: &str, list: &List) -> String {
    let headings = match list.heading_rows() {
        [] => String::new(),
        [only] => format!(" Row {only} was taken as a heading."),
        [first, .., last] => format!(" Rows {first} to {last} were taken as headings."),
    };
    let entries = count(list.entries().len(), "expected tag");
    format!("{name}: {entries}.{headings}")
}

#[component]
fn ColumnChoice(
    expected: &'static Expected,
    name: String,
    candidates: Vec<Candidate>,
) -> impl IntoView {
    let button = move |candidate: Candidate| {
        let label = format!("{}: {}", candidate.name, candidate.example);
        view! { <Button label act=move || expected.decide(candidate.column) /> }
    };
    view! {
        <Card title=format!("Which column of “{name}” holds the EPCs?")>
            <div class="row">
                {candidates.into_iter().map(button).collect_view()}
                <Button label="Cancel" act=move || expected.undecided.set(None) />
            </div>
        </Card>
    }
}

#[component]
fn ListInUse(
    app: &'static App,
    summary: String,
    problems: Vec<Problem>,
    children: Children,
) -> impl IntoView {
    let number = move |show| move || app.inventory.read(|stock| stock.count(show)).to_string();
    let problems =
        (!problems.is_empty()).then(|| view! { <Problems notices=app.notices problems /> });
    view! {
        <section class="list">
            <div class="row toolbar">
                <div class="stats">
                    <Stat label="Found" value=number(Show::Found) />
                    <Stat label="Missing" value=number(Show::Missing) />
                    <Stat label="Unexpected" value=number(Show::Unexpected) />
                </div>
                <span class="spacer"></span>
                <span class="help">{summary}</span>
                <Button label="Remove the list" act=move || app.expected.remove() />
            </div>
            {children()}
            {problems}
            <Mismatches inventory=app.inventory />
        </section>
    }
}

/// The first few problems, and all of them as a file if there are more.
#[component]
fn Problems(notices: &'static Notices, problems: Vec<Problem>) -> impl IntoView {
    let heading = format!("{} of the list to look at:", count(problems.len(), "row"));
    let item = |problem: &Problem| view! { <li>{problem.to_string()}</li> };
    let first = problems
        .iter()
        .take(PROBLEMS_SHOWN)
        .map(item)
        .collect_view();
    let has_more = problems.len() > PROBLEMS_SHOWN;
    let export = move || {
        let row =
            |problem: &Problem| vec![Cell::Whole(problem.row as u64), Cell::text(&problem.cause)];
        let sheet = Sheet::new(&["row", "problem"], problems.iter().map(row));
        notices.export("list-problems", &sheet, TableFormat::Csv);
    };
    view! {
        <div class="warning">
            <div role="alert">
                <b>{heading}</b>
                <ul>{first}</ul>
            </div>
            {has_more.then(|| view! { <Button label="Save them all" act=export /> })}
        </div>
    }
}

/// A field for a list that is not in a file.
#[component]
pub fn PasteList(expected: &'static Expected) -> impl IntoView {
    const HELP: &str = "Paste EPCs, or cells from a spreadsheet. \
        You can also drop a CSV, xlsx, JSON or XML file on this page.";
    let text = RwSignal::new(String::new());
    let load = move || {
        // What is refused stays, to be corrected.
        if expected.paste(text.get_untracked()) {
            text.set(String::new());
        }
    };
    view! {
        <details>
            <summary>"Paste an expected list"</summary>
            <p class="help">{HELP}</p>
            <TextArea label="Pasted rows" value=text />
            <Button label="Use these rows" act=load />
        </details>
    }
}

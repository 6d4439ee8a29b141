//! The expected list: its counts, and what was wrong with it.

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::{list::Problem, stocktake::Show},
};
use leptos::prelude::*;

use crate::{
    state::{App, notices::TableFormat},
    widgets::{Button, Card, Stat, TextArea, count},
};

const PROBLEMS_SHOWN: usize = 5;

pub fn panel(app: &'static App) -> impl IntoView {
    let expected = app.expected;
    let inventory = app.inventory;
    let stat = move |label, show| view! { <Stat label=label value=move || inventory.read(|stock| stock.count(show)).to_string() /> };
    let loaded = move || {
        let name = expected.source.read().as_ref()?.name.clone();
        let (entries, headings, problems) = inventory.peek(|stock| {
            stock.list().map(|list| {
                (
                    list.entries().len(),
                    list.heading_rows().to_vec(),
                    list.problems().to_vec(),
                )
            })
        })?;
        let headings = match headings.as_slice() {
            [] => String::new(),
            [only] => format!(" Row {only} was taken as a heading."),
            [first, .., last] => format!(" Rows {first} to {last} were taken as headings."),
        };
        Some(view! {
            <section class="card">
                <div class="row">
                    <div class="stats">{stat("Found", Show::Found)}{stat("Missing", Show::Missing)}{stat("Unexpected", Show::Unexpected)}</div>
                    <span class="spacer"></span>
                    <span class="help">{format!("{name}: {}.{headings}", count(entries, "expected tag"))}</span>
                    <Button label="Remove the list" act=move || expected.remove() />
                </div>
                {(!problems.is_empty()).then(|| problem_list(app, problems))}
            </section>
        })
    };
    let undecided = move || {
        let (source, candidates) = expected.undecided.get()?;
        let choices = candidates.into_iter().map(|candidate| {
            view! { <Button label=format!("{}: {}", candidate.name, candidate.example) act=move || expected.decide(candidate.column) /> }
        });
        let choices = choices.collect_view();
        Some(view! {
            <Card title=format!("Which column of “{}” holds the EPCs?", source.name)>
                <div class="row">{choices}<Button label="Cancel" act=move || expected.undecided.set(None) /></div>
            </Card>
        })
    };
    view! { {move || expected.is_loading.get().then(|| view! { <p class="banner" role="status">"Loading the list…"</p> })} {undecided} {loaded} }
}

fn problem_list(app: &'static App, problems: Vec<Problem>) -> impl IntoView {
    let first = problems
        .iter()
        .take(PROBLEMS_SHOWN)
        .map(|problem| view! { <li>{problem.to_string()}</li> })
        .collect_view();
    let heading = format!("{} of the list to look at:", count(problems.len(), "row"));
    let more = (problems.len() > PROBLEMS_SHOWN).then(|| {
        let export = move || {
            let rows = problems
                .iter()
                .map(|problem| vec![Cell::Whole(problem.row as u64), Cell::text(&problem.cause)]);
            app.notices.export(
                "list-problems",
                &Sheet::new(&["row", "problem"], rows),
                TableFormat::Csv,
            );
        };
        view! { <Button label="Save them all" act=export /> }
    });
    view! { <div class="warning"><div role="alert"><b>{heading}</b><ul>{first}</ul></div>{more}</div> }
}

pub fn paste(app: &'static App) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let load = move || {
        if app.expected.paste(text.get_untracked()) {
            text.set(String::new());
        }
    };
    view! {
        <details>
            <summary>"Paste an expected list"</summary>
            <p class="help">"Paste EPCs, or cells from a spreadsheet. You can also drop a CSV or xlsx file on this page."</p>
            <TextArea label="Pasted rows" value=text />
            <Button label="Use these rows" act=load />
        </details>
    }
}

//! The search for the best settings, and what it recommends.

use backscatter_core::jobs::tuning::{Change, Evidence, Recommendation};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    plural::count,
    state::App,
    widgets::{Button, Check, Look, PlainTable, TextField, TextTable, When, Width},
};

const HELP: &str = "Put the tags where they will be in use. For up to a minute, short trials try \
    the power, the session, Q and the link profile, as far as the reader has them. The region is \
    left alone, and everything is put back afterwards.";
const APPLY_HELP: &str = "Nothing changes until you apply it, and Configuration can save it \
    afterwards. The session goes into this page's Options.";

/// The form that starts a search, and its result.
#[component]
pub fn BestSettings(app: &'static App) -> impl IntoView {
    // It starts at the present power, which is the only one that the user is known to allow.
    let limit = RwSignal::new(String::new());
    let present = Memo::new(move |_| {
        app.power
            .held
            .read()
            .as_ref()
            .map(|held| held.dbm.to_string())
            .unwrap_or_default()
    });
    let seeks_the_list = RwSignal::new(true);
    let search = move || {
        let typed = Some(limit.get_untracked()).filter(|typed| !typed.trim().is_empty());
        let limit = typed.unwrap_or_else(|| present.get_untracked());
        let seeks_the_list = seeks_the_list.get_untracked();
        spawn_local(async move {
            app.find_best_settings(&limit, seeks_the_list).await;
        });
    };
    let result = move || {
        let recommendation = app.finder.recommendation.get()?;
        Some(view! { <Recommended app recommendation /> })
    };
    view! {
        <div class="page">
            <p class="help">{HELP}</p>
            <div class="row">
                <TextField label="Limit in dBm" value=limit hint=present width=Width::Short />
                <When holds=move || app.expected.source.read().is_some()>
                    <Check label="Only the expected tags are wanted" value=seeks_the_list />
                </When>
                <Button
                    label="Find the best settings"
                    look=Look::Primary
                    enabled=app.jobs.is_free
                    act=search
                />
            </div>
            {result}
        </div>
    }
}

#[component]
fn Recommended(app: &'static App, recommendation: Recommendation) -> impl IntoView {
    let Recommendation {
        changes,
        remarks,
        evidence,
        wanted,
        ..
    } = recommendation;
    let mut columns = vec!["To settle".to_owned()];
    columns.extend(changes.iter().map(|change| change.label.into()));
    columns.extend(
        [
            "Trials",
            "Found",
            "Strays",
            "All seen after",
            "Reads a second",
        ]
        .map(String::from),
    );
    let evidence = evidence
        .into_iter()
        .map(|evidence| evidence_row(evidence, wanted))
        .collect();
    let remark = |text| view! { <li>{text}</li> };
    let apply = move || {
        spawn_local(async move {
            app.apply_recommendation().await;
        })
    };
    view! {
        <section class="page" aria-label="Recommendation">
            <h3>{format!("Recommended for {}", count(wanted, "wanted tag"))}</h3>
            <PlainTable
                label="Recommended settings"
                columns=&["Setting", "Before", "Recommended"]
                rows=changes.into_iter().map(change_row).collect()
            />
            <ul>{remarks.into_iter().map(remark).collect_view()}</ul>
            <div class="row">
                <Button label="Apply" look=Look::Primary enabled=app.jobs.is_free act=apply />
                <span class="help">{APPLY_HELP}</span>
            </div>
            <h3>"The evidence"</h3>
            <TextTable label="Evidence" columns rows=evidence />
        </section>
    }
}

fn change_row(change: Change) -> Vec<String> {
    let recommended = if change.recommended == change.present {
        "the same".into()
    } else {
        change.recommended
    };
    vec![change.label.into(), change.present, recommended]
}

fn evidence_row(evidence: Evidence, wanted: usize) -> Vec<String> {
    let time = evidence
        .time_to_all
        .map(|time| format!("{:.2} s", time.as_secs_f64()));
    let results = vec![
        evidence.runs.to_string(),
        format!("{} of {wanted}", evidence.found),
        evidence.strays.to_string(),
        time.unwrap_or("not reached".into()),
        format!("{:.0}", evidence.reads_a_second),
    ];
    [vec![evidence.stage.into()], evidence.settings, results].concat()
}

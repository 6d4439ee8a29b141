//! Trials side by side.

use backscatter_core::{
    files::Sheet,
    jobs::tuning::{Comparison, Difference, Measure},
};
use leptos::prelude::*;

use crate::{
    browser::time::date_and_clock,
    state::{App, export::TableFormat},
    widgets::{Button, Chart, Series, TextTable},
};

const DIFFERENCES_SHOWN: usize = 50;

/// The results, the curves, the tags in which the trials differ, and the exports.
#[component]
pub fn SideBySide(app: &'static App) -> impl IntoView {
    let results = move || {
        let measures = app.compare(|all| [all.results(), all.telling_settings()].concat());
        let row = |measure: Measure| [vec![measure.label], measure.values].concat();
        let rows = measures.into_iter().map(row).collect();
        view! { <TextTable label="Trials side by side" columns=headings(app, "Trial") rows /> }
    };
    let curves = move || {
        let curves = names(app).into_iter().zip(app.compare(|all| all.curves()));
        Vec::from_iter(curves.map(|(name, points)| Series::new(name, points)))
    };
    view! {
        <div class="pair">
            {results}
            <Chart x="Seconds" y="Wanted tags seen" height=260.0 spanning=&[0.0] series=curves />
        </div>
        {move || view! { <Differences app differences=app.compare(|all| all.differences()) /> }}
        <Exports app />
    }
}

fn names(app: &App) -> Vec<String> {
    let compared = app
        .kept_trials()
        .into_iter()
        .filter(|kept| kept.is_compared);
    compared.map(|kept| kept.trial.name.clone()).collect()
}

fn headings(app: &App, first: &str) -> Vec<String> {
    [vec![first.into()], names(app)].concat()
}

#[component]
fn Differences(app: &'static App, differences: Vec<Difference>) -> impl IntoView {
    if differences.is_empty() {
        let has_several = names(app).len() > 1;
        return has_several
            .then(|| view! { <p>"These trials all found the same tags."</p> })
            .into_any();
    }
    let more = differences.len().saturating_sub(DIFFERENCES_SHOWN);
    let more = (more > 0).then(
        || view! { <p class="help">{format!("The export of the tags has {more} more.")}</p> },
    );
    let row = |difference: Difference| {
        let mark = if difference.is_stray { " (stray)" } else { "" };
        [vec![difference.epc + mark], difference.outcomes].concat()
    };
    let rows = differences
        .into_iter()
        .take(DIFFERENCES_SHOWN)
        .map(row)
        .collect();
    let columns = headings(app, "Found by some and missed by others");
    view! {
        <div class="hex">
            <TextTable label="Differences between the trials" columns rows />
        </div>
        {more}
    }
    .into_any()
}

#[component]
fn Exports(app: &'static App) -> impl IntoView {
    let export = move |stem, sheet: fn(&Comparison) -> Sheet| {
        app.notices
            .export(stem, &untrack(|| app.compare(sheet)), TableFormat::Csv);
    };
    let save_report = move || {
        let page = untrack(|| app.compare(|all| all.to_html(date_and_clock)));
        app.notices.download("trials", "html", page);
    };
    view! {
        <div class="row">
            <Button label="Export trials as CSV" act=move || export("trials", |all| all.sheet()) />
            <Button
                label="Export their tags as CSV"
                act=move || export("trial-tags", |all| all.tags_sheet())
            />
            <Button label="Save a printable report" act=save_report />
        </div>
    }
}

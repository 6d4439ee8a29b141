//! The health check and its report.

use backscatter_core::jobs::health::{Finding, Report, Verdict};
use leptos::prelude::*;

use crate::{
    state::App,
    widgets::{Button, Card, FilePick, plain_table},
};

pub fn cards(app: &'static App) -> impl IntoView {
    let diagnostics = app.diagnostics;
    let results = &app.diagnostics.results;
    view! {
        <Card title="Health check" help="Put a few tags in front of the antenna first. It takes up to 12 seconds, and leaves the settings as they are.">
            <div class="row">
                <Button label="Run health check" look=crate::widgets::Look::Primary enabled=app.jobs.is_free act=move || diagnostics.check_health() />
                <FilePick label="Load a baseline" take=move |file| diagnostics.load_baseline(file) />
                <span class="help">{move || results.baseline.get().map(|baseline| format!("Baseline: {}, {}", baseline.reader, baseline.time))}</span>
            </div>
        </Card>
        {move || results.report.get().map(|done| report(app, done))}
    }
}

fn report(app: &'static App, report: Report) -> impl IntoView {
    let heading = format!(
        "{}{}, {}",
        if report.simulated { "Simulated " } else { "" },
        report.reader,
        report.time
    );
    let summary = report.summary();
    let findings = report
        .findings
        .iter()
        .cloned()
        .map(|found| finding(app, found))
        .collect_view();
    let report = StoredValue::new(report);
    let worse = move || {
        let baseline = app.diagnostics.results.baseline.get()?;
        let report = report.get_value();
        let told = |finding: &Finding| format!("{}: {}", finding.label(), finding.measured);
        let rows: Vec<_> = report
            .worse_than(&baseline)
            .into_iter()
            .map(|(now, then)| vec![now.title.clone(), told(then), told(now)])
            .collect();
        Some(match rows.is_empty() {
            true => view! { <p>"Nothing has got worse since the baseline."</p> }.into_any(),
            false => plain_table(
                "Worse than the baseline",
                &["Worse than the baseline", "Then", "Now"],
                rows,
            ),
        })
    };
    view! {
        <section class="card report" aria-labelledby="report">
            <h2 id="report">"Health report"</h2>
            <p><b>{summary}</b>" "<span class="help">{heading}</span></p>
            <div class="row">
                <Button label="Save as HTML" act=move || app.notices.download("health", "html", report.read_value().to_html()) />
                <Button label="Save as JSON" act=move || app.notices.download("health", "json", report.read_value().to_json()) />
                <Button label="Print" act=|| _ = window().print() />
            </div>
            {worse}
            <ul class="findings">{findings}</ul>
        </section>
    }
}

fn finding(app: &'static App, finding: Finding) -> impl IntoView {
    let look = ["", "pass", "warn", "fail"][finding.verdict as usize];
    let mend = (finding.id == Finding::FILTER && finding.verdict > Verdict::Pass)
        .then(|| view! { <Button label="Clear the filter" enabled=app.jobs.is_free act=move || app.options.clear_stored_filter() /> });
    view! {
        <li>
            <span class=format!("mark {look}")>{finding.label()}</span>" "
            <b>{finding.title}</b>" "
            <div>
                {finding.measured}
                {(!finding.advice.is_empty()).then(|| view! { <p>{finding.advice}</p> })}
                {mend}
            </div>" "
            <span class="help">{finding.threshold}</span>
        </li>
    }
}

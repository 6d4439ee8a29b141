//! The health check and its report.

use backscatter_core::jobs::health::{Finding, Report, Verdict};
use leptos::prelude::*;

use crate::{
    browser::time::in_local_time,
    state::App,
    widgets::{Button, Card, FilePick, Look, Mark, PlainTable, Tone, When},
};

const HELP: &str = "Put a few tags in front of the antenna first. It takes up to 12 seconds, and \
    leaves the settings as they are.";

/// The button that runs the check, and the report once there is one.
#[component]
pub fn HealthCheck(app: &'static App) -> impl IntoView {
    let diagnostics = app.diagnostics;
    let results = &diagnostics.results;
    let run = move || diagnostics.check_health();
    let baseline = move || {
        let baseline = results.baseline.get()?;
        Some(format!(
            "Baseline: {}, {}",
            baseline.reader,
            in_local_time(&baseline.time)
        ))
    };
    view! {
        <Card title="Health check" help=HELP>
            <div class="row">
                <Button
                    label="Run health check"
                    look=Look::Primary
                    enabled=app.jobs.is_free
                    act=run
                />
                <FilePick
                    label="Load a baseline"
                    take=move |file| diagnostics.load_baseline(file)
                />
                <span class="help">{baseline}</span>
            </div>
        </Card>
        {move || results.report.get().map(|report| view! { <HealthReport app report /> })}
    }
}

#[component]
fn HealthReport(app: &'static App, report: Report) -> impl IntoView {
    let kind = if report.simulated { "Simulated " } else { "" };
    let heading = format!("{kind}{}, {}", report.reader, in_local_time(&report.time));
    let summary = report.summary();
    let item = |finding| view! { <FindingItem app finding /> };
    let findings = report.findings.iter().cloned().map(item).collect_view();

    let report = StoredValue::new(report);
    let save_html = move || {
        app.notices
            .download("health", "html", report.read_value().to_html())
    };
    let save_json = move || {
        app.notices
            .download("health", "json", report.read_value().to_json())
    };
    let comparison = move || {
        let baseline = app.diagnostics.results.baseline.get()?;
        Some(view! { <Comparison report=report.get_value() baseline /> })
    };
    view! {
        <section class="card report" aria-labelledby="report">
            <h2 id="report">"Health report"</h2>
            <p>
                <b>{summary}</b>
                " "
                <span class="help">{heading}</span>
            </p>
            <div class="row">
                <Button label="Save as HTML" act=save_html />
                <Button label="Save as JSON" act=save_json />
                <Button label="Print" act=|| drop(window().print()) />
            </div>
            {comparison}
            <ul class="findings">{findings}</ul>
        </section>
    }
}

/// What has got worse since the baseline.
#[component]
fn Comparison(report: Report, baseline: Report) -> impl IntoView {
    const WORSE: &str = "Worse than the baseline";
    let describe = |finding: &Finding| format!("{}: {}", finding.label(), finding.measured);
    let row =
        |(now, then): (&Finding, &Finding)| vec![now.title.clone(), describe(then), describe(now)];
    let rows: Vec<_> = report.worse_than(&baseline).into_iter().map(row).collect();
    if rows.is_empty() {
        return view! { <p>"Nothing has got worse since the baseline."</p> }.into_any();
    }
    view! { <PlainTable label=WORSE columns=&[WORSE, "Then", "Now"] rows /> }.into_any()
}

#[component]
fn FindingItem(app: &'static App, finding: Finding) -> impl IntoView {
    let tone = match finding.verdict {
        Verdict::NotAvailable => Tone::Neutral,
        Verdict::Pass => Tone::Pass,
        Verdict::Warn => Tone::Warn,
        Verdict::Fail => Tone::Fail,
    };
    let label = finding.label();
    let has_found_a_filter = finding.id == Finding::FILTER && finding.verdict > Verdict::Pass;
    let clear_filter = move || app.options.clear_stored_filter();
    let advice = (!finding.advice.is_empty()).then(|| view! { <p>{finding.advice}</p> });
    view! {
        <li>
            <Mark tone text=label />
            " "
            <b>{finding.title}</b>
            " "
            <div>
                {finding.measured} {advice} <When holds=has_found_a_filter>
                    <Button label="Clear the filter" enabled=app.jobs.is_free act=clear_filter />
                </When>
            </div>
            " "
            <span class="help">{finding.threshold}</span>
        </li>
    }
}

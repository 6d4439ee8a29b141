//! The report as one page that needs nothing else, and that can be loaded again.

use super::{Finding, Report};
use crate::files::html::{escape, page};

const DATA_OPENS: &str = r#"<script type="application/json" id="report">"#;
const STYLE: &str = ".Pass{color:#146c2e}.Warn{color:#8a5200}.Fail{color:#b3261e}";

pub(super) fn embedded_json(page: &str) -> Option<&str> {
    let (_, from_data) = page.split_once(DATA_OPENS)?;
    let (json, _) = from_data.split_once("</script>")?;
    Some(json)
}

fn row(finding: &Finding) -> String {
    let verdict = finding.label();
    let title = escape(&finding.title);
    let mut row = format!("<tr><th class=\"{verdict}\">{verdict}<th>{title}");
    for text in [&finding.measured, &finding.threshold, &finding.advice] {
        row += &format!("<td>{}", escape(text));
    }
    row + "\n"
}

impl Report {
    /// The report as a web page that needs no other file.
    pub fn to_html(&self) -> String {
        let reader = escape(&self.reader);
        let simulated = if self.simulated { " (simulated)" } else { "" };
        let time = escape(&self.time);
        let summary = self.summary();
        let rows: String = self.findings.iter().map(row).collect();
        // Text from a reader must not be able to close the script element.
        let json = self.to_json().replace('<', "\\u003c");
        let body = format!(
            "<p>{reader}{simulated}, {time}\n\
            <p><b>{summary}</b>\n\
            <table><tr><th>Result<th>Check<th>Measured<th>Threshold<th>What to try\n\
            {rows}</table>\n\
            {DATA_OPENS}{json}</script>"
        );
        page("Reader health report", STYLE, &body)
    }
}

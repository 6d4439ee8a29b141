//! The report as one page that needs nothing else, and that can be loaded again.

use super::{Finding, Report};

const DATA_OPENS: &str = r#"<script type="application/json" id="report">"#;
const STYLE: &str = "\
    body{font:15px/1.45 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}\
    table{border-collapse:collapse;width:100%}\
    tr{break-inside:avoid}\
    th,td{border-top:1px solid #bbb;padding:.5rem;text-align:left;vertical-align:top}\
    td{overflow-wrap:anywhere}\
    .Pass{color:#146c2e}.Warn{color:#8a5200}.Fail{color:#b3261e}";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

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
        format!(
            "<!doctype html>\n\
            <html lang=\"en\"><meta charset=\"utf-8\">\
            <meta name=\"viewport\" content=\"width=device-width\">\n\
            <title>Reader health report</title><style>{STYLE}</style>\n\
            <h1>Reader health report</h1>\n\
            <p>{reader}{simulated}, {time}\n\
            <p><b>{summary}</b>\n\
            <table><tr><th>Result<th>Check<th>Measured<th>Threshold<th>What to try\n\
            {rows}</table>\n\
            {DATA_OPENS}{json}</script></html>\n"
        )
    }
}

//! The report as one page that needs nothing else, and that can be loaded again.

use super::Report;

const DATA_OPENS: &str = r#"<script type="application/json" id="report">"#;
const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}\
    table{border-collapse:collapse;width:100%}tr{break-inside:avoid}\
    th,td{border-top:1px solid #bbb;padding:.5rem;text-align:left;vertical-align:top}td{overflow-wrap:anywhere}\
    .Pass{color:#146c2e}.Warn{color:#8a5200}.Fail{color:#b3261e}";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

pub(super) fn embedded_json(page: &str) -> Option<&str> {
    Some(page.split_once(DATA_OPENS)?.1.split_once("</script>")?.0)
}

impl Report {
    /// The report as a web page that needs no other file.
    pub fn to_html(&self) -> String {
        let rows = self.findings.iter().map(|finding| {
            let verdict = finding.label();
            let cells = [&finding.measured, &finding.threshold, &finding.advice]
                .map(|text| format!("<td>{}", escape(text)));
            format!(
                "<tr><th class=\"{verdict}\">{verdict}<th>{}{}\n",
                escape(&finding.title),
                cells.concat()
            )
        });
        format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>Reader health report</title><style>{STYLE}</style>\n<h1>Reader health report</h1>\n<p>{}{}, {}\n<p><b>{}</b>\n\
             <table><tr><th>Result<th>Check<th>Measured<th>Threshold<th>What to try\n{}</table>\n{DATA_OPENS}{}</script></html>\n",
            escape(&self.reader),
            if self.simulated { " (simulated)" } else { "" },
            escape(&self.time),
            self.summary(),
            rows.collect::<String>(),
            self.to_json().replace('<', "\\u003c"),
        )
    }
}

//! What the reports that users print have in common.

const STYLE: &str = "\
    body{font:15px/1.45 system-ui,sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}\
    table{border-collapse:collapse;width:100%}\
    tr{break-inside:avoid}\
    th,td{border-top:1px solid #bbb;padding:.5rem;text-align:left;vertical-align:top}\
    td{overflow-wrap:anywhere}";

/// Text that stays text between two tags. It is not fit for an attribute.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// A web page that needs no other file. `style` is added to the rules that all reports have.
pub(crate) fn page(title: &'static str, style: &'static str, body: &str) -> String {
    format!(
        "<!doctype html>\n\
         <html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{title}</title><style>{STYLE}{style}</style>\n\
         <h1>{title}</h1>\n\
         {body}</html>\n"
    )
}

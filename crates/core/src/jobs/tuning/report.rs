//! A comparison of trials as one web page, for printing.

use super::comparison::{Comparison, Measure};
use crate::{
    files::html::{escape, page},
    units::Timestamp,
};

const STYLE: &str = "\
    th,td{padding:.25rem .5rem}\
    h2{break-after:avoid}\
    figure{margin:0;break-inside:avoid}\
    text{font-size:13px;fill:#444}\
    polyline{fill:none;stroke-width:2}";

/// More would make a book. The table of tags as CSV has them all.
const MOST_DIFFERENCES: usize = 500;

/// Each line has its own dashes too, since many printers have no colour.
const LINES: [&str; 6] = [
    r##"stroke="#0b6673""##,
    r##"stroke="#b45309" stroke-dasharray="6 5""##,
    r##"stroke="#7e3fb3" stroke-dasharray="2 4""##,
    r##"stroke="#55616e" stroke-dasharray="10 4 2 4""##,
    r##"stroke="#ac1f18" stroke-dasharray="14 4""##,
    r##"stroke="#14662e" stroke-dasharray="2 3 2 9""##,
];

// The plot within the chart, in pixels.
const LEFT: f64 = 70.0;
const TOP: f64 = 10.0;
const WIDTH: f64 = 700.0;
const HEIGHT: f64 = 240.0;
const STEPS_OF_AN_AXIS: u32 = 4;

impl Comparison<'_> {
    /// The comparison as a web page that needs no other file. `time_in_words` lets the caller give
    /// times in its own zone.
    pub fn to_html(&self, time_in_words: impl Fn(Timestamp) -> String) -> String {
        let started = Measure {
            label: "Started".into(),
            values: self
                .trials
                .iter()
                .map(|trial| time_in_words(trial.started()))
                .collect(),
        };
        let mut results = vec![started];
        results.extend(self.results());
        let mut body = format!("<h2>Results</h2>\n{}", self.table("Trial", &results));
        if self.trials.iter().any(|trial| trial.expected.is_none()) {
            body += "<p>A trial that had no expected list is measured against all the tags that \
                any of these trials found.\n";
        }
        body += &format!("<h2>Tags over time</h2>\n{}", self.chart());
        body += &format!(
            "<h2>Tags that not every trial found</h2>\n{}",
            self.differences_table()
        );
        body += &format!(
            "<h2>Settings</h2>\n{}",
            self.table("Trial", &self.settings())
        );
        page("Read zone trials", STYLE, &body)
    }

    fn table(&self, corner: &str, measures: &[Measure]) -> String {
        let mut table = format!("<table><tr><th>{corner}");
        for trial in &self.trials {
            table += &format!("<th>{}", escape(&trial.name));
        }
        for Measure { label, values } in measures {
            table += &format!("\n<tr><td>{}", escape(label));
            for value in values {
                table += &format!("<td>{}", escape(value));
            }
        }
        table + "</table>\n"
    }

    fn differences_table(&self) -> String {
        let differences = self.differences();
        if differences.is_empty() {
            return "<p>There are none.\n".into();
        }
        let left_out = differences.len().saturating_sub(MOST_DIFFERENCES);
        let mut rows = Vec::new();
        for difference in differences.into_iter().take(MOST_DIFFERENCES) {
            let remark = if difference.is_stray { " (stray)" } else { "" };
            rows.push(Measure {
                label: difference.epc + remark,
                values: difference.outcomes,
            });
        }
        let mut table = self.table("EPC", &rows);
        if left_out > 0 {
            table += &format!("<p>Another {left_out} are left out here.\n");
        }
        table
    }

    fn chart(&self) -> String {
        let curves = self.curves();
        let points = || curves.iter().flatten();
        let last_second = end_of_axis(points().map(|&(second, _)| second));
        let most_tags = end_of_axis(points().map(|&(_, tags)| tags));
        let pixels = |&(second, tags): &(f64, f64)| {
            let x = LEFT + WIDTH * second / last_second;
            let y = TOP + HEIGHT * (1.0 - tags / most_tags);
            format!("{x:.0},{y:.0} ")
        };

        let mut drawing = axes(last_second, most_tags);
        let mut legend = String::new();
        for ((trial, curve), line) in self.trials.iter().zip(&curves).zip(LINES.iter().cycle()) {
            let points: String = curve.iter().map(pixels).collect();
            drawing += &format!("<polyline {line} points=\"{points}\"/>\n");
            let sample = format!("<polyline {line} points=\"4,5 44,5\"/>");
            legend += &format!(
                "<svg width=\"48\" height=\"10\">{sample}</svg>{} ",
                escape(&trial.name)
            );
        }
        format!(
            "<figure><svg viewBox=\"0 0 800 300\" role=\"img\" \
             aria-label=\"Chart of tags seen against seconds\">\n\
             {drawing}</svg><figcaption>{legend}</figcaption></figure>\n"
        )
    }
}

/// The lowest end that holds all the values and gives each step a whole number.
fn end_of_axis(values: impl Iterator<Item = f64>) -> f64 {
    let steps = f64::from(STEPS_OF_AN_AXIS);
    (values.fold(1.0, f64::max) / steps).ceil() * steps
}

fn axes(last_second: f64, most_tags: f64) -> String {
    let label = |x: f64, y: f64, anchor: &str, text: String| {
        format!("<text x=\"{x}\" y=\"{y}\" text-anchor=\"{anchor}\">{text}</text>")
    };
    let bottom = TOP + HEIGHT;
    let mut drawing = String::new();
    for step in 0..=STEPS_OF_AN_AXIS {
        let share = f64::from(step) / f64::from(STEPS_OF_AN_AXIS);
        let y = bottom - HEIGHT * share;
        drawing += &format!("<path stroke=\"#ccc\" d=\"M{LEFT} {y}h{WIDTH}\"/>");
        drawing += &label(LEFT - 8.0, y + 4.0, "end", (most_tags * share).to_string());
        drawing += &label(
            LEFT + WIDTH * share,
            bottom + 20.0,
            "middle",
            (last_second * share).to_string(),
        );
    }
    drawing += &label(
        LEFT + WIDTH / 2.0,
        bottom + 42.0,
        "middle",
        "Seconds".into(),
    );
    // Turning the title upright turns its coordinates too.
    let upright = label(-(TOP + HEIGHT / 2.0), 14.0, "middle", "Tags seen".into());
    format!("{drawing}<g transform=\"rotate(-90)\">{upright}</g>\n")
}

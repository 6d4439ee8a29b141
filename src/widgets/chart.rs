//! A line chart with labelled axes.

use std::fmt::Write;

use leptos::{html, prelude::*};

use super::axis::{Axis, Tick};

// The plot's distances from the edges of the chart, in pixels like all lengths here.
const LEFT: f64 = 58.0;
const RIGHT: f64 = 14.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 36.0;
const X_TICK_DISTANCE: f64 = 80.0;
const Y_TICK_DISTANCE: f64 = 30.0;
/// Until the chart has been measured.
const FIRST_WIDTH: f64 = 320.0;
const LEAST_WIDTH: f64 = 120.0;
/// The style sheet has so many, each with its own colour and dashes.
const LINE_STYLES: usize = 4;

/// One line of a chart.
#[derive(Clone, PartialEq)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
}

impl Series {
    /// A point is `(x, y)`, and one whose `y` is not a number leaves a gap.
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().collect(),
        }
    }

    /// For a chart with one line, which needs no legend.
    pub fn alone(points: impl IntoIterator<Item = (f64, f64)>) -> Vec<Self> {
        vec![Self::new("", points)]
    }

    /// The outline of an SVG path. A lone point shows as a dot, because line ends are round.
    fn path(&self, across: &Axis, up: &Axis) -> String {
        let mut path = String::new();
        for stretch in self.points.split(|(_, y)| !y.is_finite()) {
            let pixels = |&(x, y): &(f64, f64)| format!("{} {}", across.place(x), up.place(y));
            if let Some(first) = stretch.first() {
                let _ = write!(path, "M{}", pixels(first));
            }
            for point in stretch {
                let _ = write!(path, "L{}", pixels(point));
            }
        }
        path
    }
}

fn line_class(number: usize) -> String {
    format!("line s{}", number % LINE_STYLES)
}

/// A chart that is as wide as its place.
#[component]
pub fn Chart(
    /// The title of the horizontal axis, with its unit.
    x: &'static str,
    /// The title of the vertical axis, with its unit.
    y: &'static str,
    #[prop(into)] series: Signal<Vec<Series>>,
    #[prop(default = 200.0)] height: f64,
    /// Values that the vertical axis always includes.
    #[prop(optional)]
    spanning: &'static [f64],
) -> impl IntoView {
    let frame = NodeRef::<html::Div>::new();
    let width = RwSignal::new(FIRST_WIDTH);
    let measure = move || {
        if let Some(frame) = frame.get() {
            width.set(f64::from(frame.client_width()).max(LEAST_WIDTH));
        }
    };
    Effect::new(measure);
    let listener = window_event_listener_untyped("resize", move |_| untrack(measure));
    on_cleanup(move || listener.remove());

    let series = Memo::new(move |_| series.get());
    let plot = move || view! { <Plot series=series.get() spanning width=width.get() height /> };
    let x_middle = move || (LEFT + width.get() - RIGHT) / 2.0;
    // The upright title is turned by the style sheet, and its coordinates with it.
    let y_middle = -(height - BOTTOM + TOP) / 2.0;
    view! {
        <div class="chart" node_ref=frame>
            <svg
                role="img"
                aria-label=format!("Chart of {y} against {x}")
                width="100%"
                height=height
            >
                {plot}
                <text x=x_middle y=height - 3.0>
                    {x}
                </text>
                <text class="upright" x=y_middle y="11">
                    {y}
                </text>
            </svg>
            <Legend series />
        </div>
    }
}

/// The grid, the ticks and the lines.
#[component]
fn Plot(series: Vec<Series>, spanning: &'static [f64], width: f64, height: f64) -> impl IntoView {
    let points = series
        .iter()
        .flat_map(|series| series.points.iter().copied());
    let (xs, mut ys): (Vec<f64>, Vec<f64>) = points.unzip();
    ys.extend(spanning);
    let right_edge = width - RIGHT;
    let bottom_edge = height - BOTTOM;
    let across = Axis::new(&xs, LEFT..right_edge, X_TICK_DISTANCE);
    let up = Axis::new(&ys, bottom_edge..TOP, Y_TICK_DISTANCE);

    let grid_line = |tick: &Tick| format!("M{LEFT} {}H{right_edge}", tick.pixel);
    let grid: String = up.ticks().iter().map(grid_line).collect();
    let y_label = |tick: Tick| {
        view! {
            <text class="end" x=LEFT - 6.0 y=tick.pixel + 4.0>
                {tick.label}
            </text>
        }
    };
    let x_label = |tick: Tick| {
        view! {
            <text x=tick.pixel y=bottom_edge + 15.0>
                {tick.label}
            </text>
        }
    };
    let line = |(number, series): (usize, &Series)| {
        let dot = if series.points.len() == 1 { " dot" } else { "" };
        view! { <path class=line_class(number) + dot d=series.path(&across, &up) /> }
    };
    view! {
        <path class="grid" d=grid />
        {up.ticks().into_iter().map(y_label).collect_view()}
        {across.ticks().into_iter().map(x_label).collect_view()}
        {series.iter().enumerate().map(line).collect_view()}
    }
}

/// A sample of each line that has a name.
#[component]
fn Legend(series: Memo<Vec<Series>>) -> impl IntoView {
    let entry = |(number, series): (usize, &Series)| {
        view! {
            <span>
                <svg width="28" height="10" aria-hidden="true">
                    <path class=line_class(number) d="M2 5H26" />
                </svg>
                {series.name.clone()}
            </span>
        }
    };
    let entries = move || {
        let series = series.read();
        let named = series.iter().filter(|series| !series.name.is_empty());
        named.enumerate().map(entry).collect_view()
    };
    view! { <div class="legend">{entries}</div> }
}

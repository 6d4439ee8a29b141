//! A line chart with labelled axes.

use std::fmt::Write;

use leptos::{html, prelude::*};

/// The plot's distance from the left, right, top and bottom edges.
const MARGINS: [f64; 4] = [58.0, 14.0, 8.0, 36.0];

/// A point whose `y` is not a number leaves a gap.
#[derive(Clone, PartialEq)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().collect(),
        }
    }
}

/// A range that ends on round numbers, and where it lies in pixels.
struct Axis {
    low: f64,
    step: f64,
    steps: f64,
    pixels: (f64, f64),
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: (f64, f64), tick_distance: f64) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        let (low, high) = if low > high {
            (0.0, 1.0)
        } else {
            (low, high.max(low + 1.0))
        };
        let rough = (high - low) / ((pixels.1 - pixels.0).abs() / tick_distance).max(1.0);
        let decade = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * decade);
        let low = (low / step).floor() * step;
        Self {
            low,
            step,
            steps: ((high - low) / step).ceil(),
            pixels,
        }
    }

    fn place(&self, value: f64) -> f64 {
        (self.pixels.0
            + (self.pixels.1 - self.pixels.0) * (value - self.low) / (self.step * self.steps))
            .round()
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let values = (0..=self.steps as usize).map(|tick| self.low + self.step * tick as f64);
        values.map(|value| {
            (
                self.place(value),
                ((value * 1000.0).round() / 1000.0 + 0.0).to_string(),
            )
        })
    }
}

/// A lone point shows as a dot, because line ends are round.
fn path(points: &[(f64, f64)], x: &Axis, y: &Axis) -> String {
    let mut path = String::new();
    for run in points
        .split(|point| !point.1.is_finite())
        .filter(|run| !run.is_empty())
    {
        let _ = write!(path, "M{} {}", x.place(run[0].0), y.place(run[0].1));
        run.iter()
            .for_each(|point| _ = write!(path, "L{} {}", x.place(point.0), y.place(point.1)));
    }
    path
}

fn text(class: &'static str, x: f64, y: f64, text: String) -> AnyView {
    view! { <text class=class x=x y=y>{text}</text> }.into_any()
}

#[component]
pub fn Chart(
    x: &'static str,
    y: &'static str,
    #[prop(into)] series: Signal<Vec<Series>>,
    #[prop(default = 200.0)] height: f64,
    /// Values that the vertical axis always includes.
    #[prop(optional)]
    spanning: &'static [f64],
) -> impl IntoView {
    let frame = NodeRef::<html::Div>::new();
    let width = RwSignal::new(320.0);
    let series = Memo::new(move |_| series.get());
    let measure = move || {
        frame
            .get()
            .into_iter()
            .for_each(|frame| width.set(f64::from(frame.client_width()).max(120.0)))
    };
    Effect::new(measure);
    let listener = window_event_listener_untyped("resize", move |_| untrack(measure));
    on_cleanup(move || listener.remove());

    let plot = move || {
        let ([left, right, top, bottom], series) = (MARGINS, series.read());
        let points = || series.iter().flat_map(|series| &series.points);
        let across = Axis::new(
            points().map(|point| point.0),
            (left, width.get() - right),
            80.0,
        );
        let up = Axis::new(
            points()
                .map(|point| point.1)
                .chain(spanning.iter().copied()),
            (height - bottom, top),
            30.0,
        );
        let grid: String = up
            .ticks()
            .map(|(at, _)| format!("M{left} {at}H{}", across.pixels.1))
            .collect();
        let mut parts = vec![view! { <path class="grid" d=grid /> }.into_any()];
        parts.extend(
            up.ticks()
                .map(|(at, label)| text("end", left - 6.0, at + 4.0, label)),
        );
        parts.extend(
            across
                .ticks()
                .map(|(at, label)| text("", at, height - bottom + 15.0, label)),
        );
        parts.push(text(
            "",
            (left + across.pixels.1) / 2.0,
            height - 3.0,
            x.into(),
        ));
        parts.push(text(
            "upright",
            -(height - bottom + top) / 2.0,
            11.0,
            y.into(),
        ));
        for (number, series) in series.iter().enumerate() {
            let look = format!(
                "line s{}{}",
                number % 4,
                if series.points.len() == 1 { " dot" } else { "" }
            );
            parts.push(
                view! { <path class=look d=path(&series.points, &across, &up) /> }.into_any(),
            );
        }
        parts
    };
    let key = |(number, series): (usize, &Series)| {
        view! { <span><svg width="28" height="10" aria-hidden="true"><path class=format!("line s{}", number % 4) d="M2 5H26" /></svg>{series.name.clone()}</span> }
    };
    let legend = move || {
        series.with(|series| {
            series
                .iter()
                .filter(|series| !series.name.is_empty())
                .enumerate()
                .map(key)
                .collect_view()
        })
    };
    view! {
        <div class="chart" node_ref=frame>
            <svg role="img" aria-label=format!("Chart of {y} against {x}") width="100%" height=height>{plot}</svg>
            <div class="legend">{legend}</div>
        </div>
    }
}

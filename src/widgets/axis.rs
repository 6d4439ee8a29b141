//! One axis of a chart: a range that ends on round numbers, and where it lies in pixels.

use std::ops::Range;

/// Turns values into pixels.
pub struct Axis {
    low: f64,
    /// From one tick to the next.
    step: f64,
    steps: f64,
    /// From the low end to the high. On a vertical axis that counts down.
    pixels: Range<f64>,
}

/// A labelled point on an axis.
pub struct Tick {
    pub pixel: f64,
    pub label: String,
}

impl Axis {
    /// An axis that holds all the finite values, with ticks at least `tick_distance` pixels apart.
    pub fn new(values: &[f64], pixels: Range<f64>, tick_distance: f64) -> Self {
        let finite = values.iter().copied().filter(|value| value.is_finite());
        let lowest = finite.clone().reduce(f64::min).unwrap_or(0.0);
        // A single value still needs a range to lie in.
        let highest = finite.fold(lowest + 1.0, f64::max);

        let most_steps = ((pixels.end - pixels.start).abs() / tick_distance).max(1.0);
        let step = round_step((highest - lowest) / most_steps);
        let low = (lowest / step).floor() * step;
        Self {
            low,
            step,
            steps: ((highest - low) / step).ceil(),
            pixels,
        }
    }

    /// The pixel at which a value lies.
    pub fn place(&self, value: f64) -> f64 {
        let share = (value - self.low) / (self.step * self.steps);
        (self.pixels.start + share * (self.pixels.end - self.pixels.start)).round()
    }

    /// From the low end to the high.
    pub fn ticks(&self) -> Vec<Tick> {
        let tick = |number: usize| {
            let value = self.low + self.step * number as f64;
            // Rounding hides the error of the sum, and adding zero turns -0 into 0.
            let shown = (value * 1000.0).round() / 1000.0 + 0.0;
            Tick {
                pixel: self.place(value),
                label: shown.to_string(),
            }
        };
        (0..=self.steps as usize).map(tick).collect()
    }
}

/// The smallest step from `least` up that is 1, 2 or 5 times a power of ten.
fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    let mut steps = [decade, 2.0 * decade, 5.0 * decade].into_iter();
    steps.find(|&step| step >= least).unwrap_or(10.0 * decade)
}

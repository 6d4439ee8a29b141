//! The Console's lines, and which of them pass its filter.

use std::collections::VecDeque;

use backscatter_core::{console::Line, families::Dialect, link::Direction, units::Timestamp};

use crate::browser::time::fine_clock;

pub(super) const MAX_LINES: usize = 10_000;

/// The latest lines. Each keeps its number when older ones are dropped.
pub struct Lines {
    pub dialect: &'static dyn Dialect,
    /// The moment from which their times count, for a log that gives times of day.
    pub epoch: Option<Timestamp>,
    /// The number of the oldest that is kept.
    first: usize,
    kept: VecDeque<Line>,
    /// The numbers of those that pass the filter.
    pub shown: VecDeque<usize>,
}

impl Lines {
    pub(super) fn new(dialect: &'static dyn Dialect) -> Self {
        Self {
            dialect,
            epoch: None,
            first: 0,
            kept: VecDeque::new(),
            shown: VecDeque::new(),
        }
    }

    /// The line with this number, if it is still kept.
    pub fn get(&self, number: usize) -> Option<&Line> {
        self.kept.get(number.checked_sub(self.first)?)
    }

    fn next_number(&self) -> usize {
        self.first + self.kept.len()
    }

    /// Drops all lines. Their numbers are not used again, since the table draws a number once.
    pub(super) fn restart(&mut self, dialect: &'static dyn Dialect) {
        *self = Self {
            first: self.next_number(),
            ..Self::new(dialect)
        };
    }

    pub(super) fn extend(&mut self, lines: Vec<Line>, filter: &str) {
        let too_old = lines.len().saturating_sub(MAX_LINES);
        for line in lines.into_iter().skip(too_old) {
            if self.passes(&line, filter) {
                self.shown.push_back(self.next_number());
            }
            self.kept.push_back(line);
        }
        let surplus = self.kept.len().saturating_sub(MAX_LINES);
        self.kept.drain(..surplus);
        self.first += surplus;
        while self
            .shown
            .pop_front_if(|number| *number < self.first)
            .is_some()
        {}
    }

    pub(super) fn apply(&mut self, filter: &str) {
        let passes = |&number: &usize| {
            self.get(number)
                .is_some_and(|line| self.passes(line, filter))
        };
        self.shown = (self.first..self.next_number()).filter(passes).collect();
    }

    /// Hex is found whether or not it is typed with spaces.
    fn passes(&self, line: &Line, filter: &str) -> bool {
        let wanted = filter.trim().to_lowercase();
        if wanted.is_empty() {
            return true;
        }
        let text = self.describe(line).to_lowercase();
        text.contains(&wanted) || text.replace(' ', "").contains(&wanted)
    }

    /// The lines that pass the filter, as text.
    pub(super) fn shown_text(&self) -> String {
        let lines = self.shown.iter().filter_map(|&number| self.get(number));
        lines.map(|line| self.describe(line) + "\n").collect()
    }

    /// A time of day, or else seconds.
    pub fn time_of(&self, line: &Line) -> String {
        match self.epoch {
            Some(epoch) => fine_clock(Timestamp(
                epoch.0.saturating_add(line.at.as_millis() as u64),
            )),
            None => format!("{:.3}", line.at.as_secs_f64()),
        }
    }

    /// As it is copied and searched, with passwords masked.
    fn describe(&self, line: &Line) -> String {
        let explanation = line.explain(self.dialect);
        let time = self.time_of(line);
        let hex = line.hex(0..line.bytes.len(), &explanation.fields);
        format!("{time} {} {hex} // {}", way(line), explanation.meaning)
    }
}

/// Which way a line went, as serial monitors say it.
pub fn way(line: &Line) -> &'static str {
    match line.direction {
        Direction::Sent => "TX",
        Direction::Received => "RX",
    }
}

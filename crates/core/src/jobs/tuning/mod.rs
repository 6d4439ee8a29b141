//! Tuning a read zone: trials that the user runs and compares, and a search for the best settings.

mod comparison;
mod hearing;
mod report;
mod search;
mod trial;

pub use comparison::{Comparison, Difference, Measure};
pub use search::{Change, Evidence, Recommendation, Search};
pub use trial::{Trial, TrialPlan};

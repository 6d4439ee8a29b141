//! The Inventory's panels for tuning a read zone.

mod best_settings;
mod comparison;
mod trials;

pub use self::{best_settings::BestSettings, trials::TrialsPanel};

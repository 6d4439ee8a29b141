//! What a technician does with a reader, written once for all families.

pub mod access;
mod census;
pub(crate) mod diagnostics;
pub mod encode;
pub mod inventory;
pub(crate) mod running;
pub(crate) mod settings;
pub(crate) mod stock;
pub mod tuning;

pub use diagnostics::{health, instruments};
pub use running::{session, undo, watch};
pub use settings::{configure, profile};
pub use stock::{collapse, list, stocktake, table, tally};

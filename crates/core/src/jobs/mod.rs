//! What a technician does with a reader, written once for all families.

pub mod access;
mod census;
pub mod configure;
pub mod encode;
mod export;
pub mod health;
pub mod instruments;
pub mod inventory;
pub mod list;
pub mod profile;
mod saving;
pub mod session;
pub mod stocktake;
pub mod table;
pub mod tally;
pub mod undo;
pub mod watch;

//! What a technician does with a reader, written once for all families.

pub mod export;
pub mod inventory;
pub mod session;
pub mod table;
pub mod tally;

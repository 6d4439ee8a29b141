//! Protocols, drivers and jobs for M100/R200, R600 and Chainway UHF RFID readers.
//!
//! The crate has no clock, thread or I/O of its own. Give [`link::connect`] a [`link::Port`] and it
//! returns a [`reader::Reader`]; the [`jobs`] then work on that, whatever the family.

mod bytes;
mod connecting;
pub mod console;
pub mod families;
pub mod files;
pub mod gen2;
pub mod hex;
pub mod identity;
pub mod jobs;
mod kit;
pub mod link;
pub mod reader;
mod transport;
pub mod units;

//! UHFReader18 and UHFReader288 readers: most of Chafon's, and many unbranded ones.

mod access;
mod auto_read;
mod capabilities;
mod codings;
mod command;
mod dialect;
mod driver;
mod error;
mod frame;
mod generation;
mod instruments;
mod inventory;
mod opcode;
mod query;
mod reader;
mod record;
mod region;
mod registers;
mod reply;
mod settings;
mod station;
mod words;
mod work_mode;

pub use dialect::{GENERATION_18, GENERATION_188, GENERATION_288, UhfReader};

//! R600 readers: Rodinbell, Invelion and many modules built on the Impinj R2000 and E710.

mod access;
mod capabilities;
mod codings;
mod command;
mod dialect;
mod driver;
mod error;
mod frame;
mod inventory;
mod masks;
mod opcode;
mod plan;
mod ports;
mod reader;
mod record;
mod registers;
mod reply;
mod run;
mod settings;

pub use command::Command;
pub use dialect::{A0, R600};
pub use plan::Plan;
pub use reply::Reply;

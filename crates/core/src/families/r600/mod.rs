//! R600 readers: Rodinbell, Invelion and many modules built on the Impinj R2000 and E710.

mod access;
mod command;
mod driver;
mod error;
mod frame;
mod inventory;
mod masks;
mod opcode;
mod plan;
mod ports;
mod record;
mod reply;
mod settings;

pub use command::Command;
pub use frame::{A0, R600};
pub use plan::Plan;
pub use reply::Reply;

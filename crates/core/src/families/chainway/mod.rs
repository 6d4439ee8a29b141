//! Chainway modules: the older R2000 ones, and the newer Ex10 firmware of the UR4.

mod access;
mod capabilities;
mod codings;
mod command;
mod dialect;
mod driver;
mod error;
mod frame;
mod gen2;
mod inventory;
mod opcode;
mod overrides;
mod reader;
mod region;
mod registers;
mod reply;
mod run;
mod settings;
mod tag_command;

pub use command::Command;
pub use dialect::{A5, C8, Chainway};
pub use reply::{AntennaPower, Reply};
pub use tag_command::{Span, TagCommand};

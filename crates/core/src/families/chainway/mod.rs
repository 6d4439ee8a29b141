//! Chainway modules: the older R2000 ones, and the newer Ex10 firmware of the UR4.

mod access;
mod command;
mod driver;
mod error;
mod frame;
mod inventory;
mod opcode;
mod overrides;
mod registers;
mod reply;
mod settings;

pub use command::{Command, Span, TagCommand};
pub use frame::{A5, C8, Chainway};
pub use reply::{AntennaPower, Reply};

//! M100/R200 modules, also sold as YRM100, JRD-4035 and the M5Stack UHF unit.

mod access;
mod capabilities;
mod codings;
mod command;
mod dialect;
mod driver;
mod error;
mod frame;
mod inventory;
mod opcode;
mod query;
mod reader;
mod region;
mod registers;
mod reply;
mod run;
mod settings;

pub use command::{Command, Demodulator, Info, Io, Select, SelectMode};
pub use dialect::{AA, BB, M100};
pub use reply::Reply;

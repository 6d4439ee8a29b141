//! Mercury modules: ThingMagic's M6e and M7e, SparkFun's boards with them, and Silion's modules.

mod access;
mod antennas;
mod capabilities;
mod codings;
mod command;
mod dialect;
mod driver;
mod error;
mod frame;
mod instruments;
mod inventory;
mod model;
mod opcode;
mod overrides;
mod reader;
mod record;
mod region;
mod registers;
mod reply;
mod risks;
mod run;
mod search;
mod set_up;
mod settings;
mod station;
mod words;

pub use dialect::{M6E, M7E, Mercury, OLDER_SILION, OTHER, SILION_EX10};

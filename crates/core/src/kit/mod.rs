//! The driver kit: what the drivers of all families share. It knows no one family.

mod attach;
mod baud_search;
mod exchange;
pub(crate) mod gen2_settings;
mod opcode_table;

pub(crate) use attach::Attach;
pub(crate) use baud_search::{DWELL, RESTART_DWELL, find_again, two_passes};
pub(crate) use exchange::{Exchange, Protocol, RequestRules, ask_for};
pub(crate) use opcode_table::opcodes;

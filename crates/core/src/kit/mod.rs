//! The driver kit: what the drivers of all families share. It knows no one family.
//!
//! A family describes its frames in a [`Protocol`], and talks through an [`Exchange`], which pairs
//! requests with replies, retries, and keeps late replies from being misread. Its inventory takes
//! one of two forms:
//!
//! - A reader that sends tags until it is stopped is a [`Streamer`]. The kit listens, starts the
//!   stream again when the family's [`StreamRules`] say so, and stops it.
//! - A reader that answers one request with one round uses [`Exchange::poll_round`], and
//!   [`AntennaTurns`] if the host has to step through the antennas.

mod attach;
mod baud_search;
pub(crate) mod bit_fields;
pub(crate) mod codings;
mod exchange;
pub(crate) mod gen2_settings;
mod opcode_table;
mod polled;
mod protocol;
mod reads;
mod stream;
#[cfg(test)]
mod tests;

pub(crate) use attach::Attach;
pub(crate) use baud_search::{DWELL, RESTART_DWELL, RESTART_PAUSE, find_again, two_passes};
pub(crate) use exchange::{Exchange, ask_for};
pub(crate) use opcode_table::opcodes;
pub(crate) use polled::AntennaTurns;
pub(crate) use protocol::{Protocol, Reply, RequestRules, report_tags};
pub(crate) use reads::Reads;
pub(crate) use stream::{RunLength, Step, Stream, StreamRules, Streamer, Streaming, Timing};

//! From a serial port to frames. Nothing here knows what a reader is.

mod baud;
mod framer;
mod link;
mod monitor;
mod port;

#[allow(deprecated)]
pub use baud::BAUD_RATES;
pub use baud::baud_rates;
pub use framer::{Checksum, Framer, Framing, Piece, Quiet, Scan, Scanner, Shape, SkipReason};
pub use link::Link;
pub use monitor::{Chunk, Counters, Direction, Monitor};
pub use port::{FOREVER, Port, PortError};

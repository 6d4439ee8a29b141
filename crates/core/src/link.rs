//! What a program needs to get from a serial port to a connected reader.
//!
//! Implement [`Port`] for your serial port and give it to [`connect`], or to a [`Search`] if you
//! want to show its progress. To decode bytes that were recorded elsewhere, use a [`Framer`].

#[allow(deprecated)]
pub use crate::transport::BAUD_RATES;
pub use crate::{
    connecting::{ConnectError, Hints, Search, connect},
    transport::{
        Chunk, Counters, Direction, FOREVER, Framer, Link, Monitor, Piece, Port, PortError, Quiet,
        SkipReason, baud_rates,
    },
};

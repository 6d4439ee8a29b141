//! Protocols, drivers and jobs for UHF RFID readers: M100/R200, R600, Chainway, UHFReader and
//! Mercury.
//!
//! The crate has no clock, thread or I/O of its own. Give [`link::connect`] a [`link::Port`] and it
//! returns a [`reader::Reader`]; the [`jobs`] then work on that, whatever the family.
//! `examples/inventory.rs` does that on a native serial port.
//!
//! Bytes that were recorded elsewhere can be decoded with no port at all:
//!
//! ```
//! use backscatter_core::{
//!     families::{Dialect, m100},
//!     hex,
//!     link::{Framer, Piece, Quiet},
//!     reader::Event,
//! };
//!
//! // An M100's report of one tag.
//! let bytes = hex::parse("BB 02 22 00 11 C9 3400 30751FEB705C5904E3D50D70 3A76 EF 7E")?;
//! let mut framer = Framer::new(&m100::BB);
//! framer.push(&bytes);
//! framer.line_is(Quiet::Long);
//!
//! let mut epcs = Vec::new();
//! while let Some(piece) = framer.next_piece() {
//!     let Piece::Frame(frame) = piece else { continue };
//!     m100::BB.overhear(frame, &mut |event| {
//!         if let Event::Tag(read) = event {
//!             epcs.push(read.epc.to_string());
//!         }
//!     });
//! }
//! assert_eq!(epcs, ["30751FEB705C5904E3D50D70"]);
//! # Ok::<(), hex::HexError>(())
//! ```

#![warn(missing_docs)]

mod bytes;
mod connecting;
pub mod console;
pub mod families;
pub mod files;
pub mod gen2;
pub mod hex;
pub mod identity;
pub mod jobs;
mod kit;
pub mod link;
pub mod reader;
mod transport;
pub mod units;

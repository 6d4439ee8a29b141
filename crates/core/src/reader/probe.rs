//! A harmless command that was sent to see what the firmware makes of it.

use super::error::ReaderError;

/// The type cannot be named outside the crate.
pub struct Probe {
    pub(crate) command: &'static str,
    /// Some commands are tried with several arguments, which only this tells apart.
    pub(crate) request: Vec<u8>,
    pub(crate) outcome: Result<(), ReaderError>,
}

//! A harmless command that was sent to see what the firmware makes of it.

use super::ReaderError;

/// The type cannot be named outside the crate.
pub struct Probe {
    pub(crate) command: &'static str,
    pub(crate) outcome: Result<(), ReaderError>,
}

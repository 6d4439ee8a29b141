//! What the core needs from a serial port.

use std::time::Duration;

use async_trait::async_trait;

/// A deadline that never comes.
pub const FOREVER: Duration = Duration::MAX;

/// Why a serial port failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PortError {
    /// It would not open, for the reason that the system gave.
    #[error("The port would not open ({0}).")]
    CannotOpen(String),
    /// It was unplugged or closed.
    #[error("The reader was unplugged, or its port was closed.")]
    Gone,
    /// An overrun, break, framing or parity error. Bytes were lost, but the port still works.
    #[error("The line reported an error ({0}).")]
    Line(String),
}

/// A serial port at 8N1, with a clock. It is closed until the first `reopen`.
#[async_trait(?Send)]
pub trait Port {
    /// Time since any fixed moment. It never runs backwards.
    fn now(&self) -> Duration;

    /// Appends what has arrived, waiting for the first byte until `deadline` at most.
    /// Dropping the future must lose no bytes.
    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError>;

    /// Sends all of these bytes.
    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError>;

    /// Sends what is still queued, then opens the port at this rate.
    async fn reopen(&mut self, baud: u32) -> Result<(), PortError>;
}

//! What every reader does alike, whatever its protocol.

use std::time::Duration;

use async_trait::async_trait;

use super::{error::ReaderError, inventory::Sink};
use crate::transport::Link;

/// Says whether the user has cancelled.
pub type CancelCheck<'a> = &'a dyn Fn() -> bool;

/// What `Reader` does in the same way for every family. It cannot be named outside the crate.
#[async_trait(?Send)]
pub trait Line {
    /// The connection, with its clock and counters.
    fn link(&mut self) -> &mut Link;

    /// Sends a query that changes nothing, and waits for its answer.
    async fn ping(&mut self) -> Result<(), ReaderError>;

    /// Sends nothing for this long, and reports the tags that the reader sends unasked.
    async fn listen_for(&mut self, time: Duration, sink: Sink<'_>) -> Result<(), ReaderError>;

    /// Sends bytes as they are. Whatever answers them is kept from passing for a later reply.
    async fn send_raw(&mut self, bytes: &[u8]) -> Result<(), ReaderError>;
}

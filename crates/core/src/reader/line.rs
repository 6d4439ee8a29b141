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
    fn link(&mut self) -> &mut Link;

    async fn ping(&mut self) -> Result<(), ReaderError>;

    async fn overhear_for(&mut self, time: Duration, sink: Sink<'_>) -> Result<(), ReaderError>;

    async fn send_raw(&mut self, bytes: &[u8]) -> Result<(), ReaderError>;
}

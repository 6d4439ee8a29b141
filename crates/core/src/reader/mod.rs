//! The one interface that every reader family stands behind.

mod access;
mod capabilities;
pub(crate) mod coding;
mod controls;
pub(crate) mod dialect;
mod error;
mod inventory;
mod line;
pub(crate) mod opcode;
mod probe;
mod settings;

use std::time::Duration;

use async_trait::async_trait;

use self::dialect::Dialect;
use crate::{
    gen2::{Mask, Password},
    transport::Link,
    units::{Dbm, Khz},
};

/// The former name of [`Selection`].
#[doc(no_inline)]
pub use access::Selection as Aim;
pub use access::{Answer, Feature, Iso6bOperation, Operation, Qt, Selection};
pub use capabilities::Capabilities;
pub(crate) use capabilities::Limits;
pub use controls::{Action, Advisory, Occasion, Pin, PinRequest};
pub use error::{Cause, Hindrance, ReaderError, Refusal};
pub(crate) use inventory::Reach;
pub use inventory::{Event, InventoryOptions, Mode, Progress, Run, Sink, TagRead};
pub(crate) use line::{CancelCheck, Line};
pub(crate) use probe::Probe;
pub(crate) use settings::Values;
pub use settings::{Block, Choice, Group, Kind, Persistence, Range, Setting, Storage, Value};

/// Who a reader is and what it can do.
#[derive(Clone)]
#[non_exhaustive]
pub struct ReaderInfo {
    /// The protocol that it speaks.
    pub dialect: &'static dyn Dialect,
    /// The rate at which it was found.
    pub baud: u32,
    /// Its bus address, for families that have one.
    pub address: Option<u8>,
    /// Versions and identifiers, each with a label. The values are the reader's own text.
    pub details: Vec<(&'static str, String)>,
    /// What it can do.
    pub capabilities: &'static Capabilities,
    /// A filter that the reader is known to hold, and that hides other tags.
    pub standing_filter: Option<Mask>,
    /// Bytes that stop the radio without any reply being awaited, for a page that is closing.
    pub last_words: Vec<u8>,
    /// A state of the reader that the user must know of.
    pub advisory: Option<&'static Advisory>,
    /// The key of a setting that the user has to choose before the reader will transmit.
    pub unset_setting: Option<&'static str>,
}

impl ReaderInfo {
    /// Of a reader that has no address, no filter and nothing to stop.
    pub(crate) fn new(
        dialect: &'static dyn Dialect,
        link: &Link,
        capabilities: &'static Capabilities,
    ) -> Self {
        Self {
            dialect,
            baud: link.baud(),
            address: None,
            details: Vec::new(),
            capabilities,
            standing_filter: None,
            last_words: Vec::new(),
            advisory: None,
            unset_setting: None,
        }
    }

    /// Such as `R600 (A0), 115200 baud`.
    pub fn summary(&self) -> String {
        format!(
            "{} ({}), {} baud",
            self.dialect.family(),
            self.dialect.name(),
            self.baud
        )
    }
}

/// Which of a receiver's two per-channel scans to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// Strong signals at the antenna port, the reader's own reflected carrier among them.
    Blocker,
    /// What else is heard on each channel.
    Noise,
}

/// A connected reader.
///
/// An inventory is `start`, then `poll` until it is done or unwanted, then always `stop`. Tag
/// access is any number of `access` calls, then always `release`. Nothing else may be called in
/// between. The jobs keep to these rules, and are what an application should use.
#[async_trait(?Send)]
pub trait Reader {
    /// Who the reader is and what it can do. Nothing is sent.
    fn info(&self) -> ReaderInfo;

    #[doc(hidden)]
    fn line(&mut self) -> &mut dyn Line;

    /// The connection, with its clock and counters.
    fn link(&mut self) -> &mut Link {
        self.line().link()
    }

    /// Gives up the reader, and keeps its port open.
    fn into_link(self: Box<Self>) -> Link;

    /// Stops the radio, a carrier too, and identifies the reader,
    /// which has `within` to give its first answer.
    async fn greet(&mut self, within: Duration) -> Result<(), ReaderError>;

    /// Whether a stop or the end of a carrier is still unconfirmed. `stop` tries again.
    fn may_be_transmitting(&self) -> bool;

    /// How many antenna ports it has.
    async fn antenna_count(&mut self) -> Result<u8, ReaderError>;

    /// Settings that the options change last until `stop`, and are never saved.
    async fn start(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError>;

    /// Reports what arrives in the next tenth of a second or so, or in the next round.
    async fn poll(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError>;

    /// Stops the radio, reports the last tags and puts back what `start` changed.
    async fn stop(&mut self, sink: Sink<'_>) -> Result<(), ReaderError>;

    /// How long the running inventory may stay on other antennas before it returns to one.
    #[doc(hidden)]
    fn antenna_cycle(&self) -> Duration {
        Duration::ZERO
    }

    /// What the maker gave this reader and no other, where it has such a thing.
    #[doc(hidden)]
    async fn serial_number(&mut self) -> Result<Option<Vec<u8>>, ReaderError> {
        Ok(None)
    }

    /// Learns what bytes that were sent by hand may have changed.
    #[doc(hidden)]
    async fn catch_up(&mut self) -> Result<(), ReaderError> {
        Ok(())
    }

    /// Sends the query at this position among all that change nothing. `None` past the last.
    #[doc(hidden)]
    async fn probe(&mut self, position: usize) -> Option<Probe>;

    /// Describes the settings, in the order in which they are to be written.
    async fn describe(&mut self) -> Result<Vec<Block>, ReaderError>;

    /// One value for each setting of a block, given by its position in `describe`'s list.
    async fn read_block(&mut self, block: usize) -> Result<Vec<Value>, ReaderError>;

    /// Returns once the reader answers again, where the change restarts it or alters the link.
    async fn write_block(
        &mut self,
        block: usize,
        values: &[Value],
        keep: Persistence,
    ) -> Result<(), ReaderError>;

    /// Carries out one of the actions in its capabilities.
    async fn perform(&mut self, action: &Action) -> Result<(), ReaderError>;

    /// Returns the pin's level.
    async fn pin(&mut self, _number: u8, _request: PinRequest) -> Result<bool, ReaderError> {
        Err(ReaderError::Unsupported("GPIO"))
    }

    /// Selects afresh and sends the operation once. Returns an answer for each tag that it reached.
    async fn access(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.access_unless(selection, password, operation, &|| false)
            .await
    }

    /// Like `access`. Selecting takes time, so `is_cancelled` is asked last thing before the
    /// operation goes out.
    #[doc(hidden)]
    async fn access_unless(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError>;

    /// Clears what `access` left in the reader.
    async fn release(&mut self) -> Result<(), ReaderError>;

    /// A filter that the reader says it holds, whoever set it.
    async fn stored_filter(&mut self) -> Result<Option<Mask>, ReaderError>;

    /// Removes any filter, a saved one too.
    async fn clear_filter(&mut self) -> Result<(), ReaderError> {
        self.release().await
    }

    /// The alarm code, if any NXP tag in the field has its EAS bit set.
    async fn eas_alarm(&mut self) -> Result<Option<[u8; 8]>, ReaderError> {
        Err(ReaderError::Unsupported("EAS alarm"))
    }

    /// Returns the bytes read, the count of bytes written, or the lock status.
    async fn iso6b(
        &mut self,
        _uid: [u8; 8],
        _operation: &Iso6bOperation,
    ) -> Result<Vec<u8>, ReaderError> {
        Err(ReaderError::Unsupported("ISO 18000-6B"))
    }

    /// In degrees Celsius.
    async fn temperature(&mut self) -> Result<f64, ReaderError> {
        Err(ReaderError::Unsupported("temperature sensor"))
    }

    /// A level for each channel of the set region.
    async fn scan(&mut self, _scan: Scan) -> Result<Vec<(Khz, Dbm)>, ReaderError> {
        Err(ReaderError::Unsupported("spectrum scan"))
    }

    /// The frequencies of the set region at which return loss can be measured. None where the
    /// reader chooses the frequency itself.
    async fn return_loss_band(&mut self) -> Result<Vec<Khz>, ReaderError> {
        Ok(Vec::new())
    }

    /// Ports and their return loss in dB: the working antenna's where the reader has such a
    /// setting, and otherwise all.
    async fn return_loss(&mut self, _at: Option<Khz>) -> Result<Vec<(u8, u8)>, ReaderError> {
        Err(ReaderError::Unsupported("return loss measurement"))
    }

    /// Turns an unmodulated carrier on or off. No reader turns it off by itself.
    async fn carrier(&mut self, _on: bool) -> Result<(), ReaderError> {
        Err(ReaderError::Unsupported("continuous carrier"))
    }
}

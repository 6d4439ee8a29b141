//! Reading and changing exactly one tag.
//!
//! [`with_tag`] finds the tag and lends out a [`Tag`], whose methods are the operations. Each
//! operation aims the reader afresh and checks who answered. Before the first change, the tag is
//! shown to be the only one that the aim reaches. Afterwards the aim is cleared, whatever happened.

mod aim;
mod dump;
mod error;
pub mod iso6b;
mod protect;
mod read;
mod special;
mod write;
mod written;

pub use dump::Dump;
pub use error::AccessError;
pub use write::{Method, Words};
pub use written::Written;

use super::watch::Watch;
use crate::{
    gen2::{Chip, Epc, Password, Pc},
    reader::{Capabilities, Reader},
};

/// The tag that the user picked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// By its EPC, and by the start of its TID if that is not empty.
    Listed { epc: Epc, tid: Vec<u16> },
    /// One that has been found before.
    Known(Identity),
}

/// What tells a tag from all others, as far as anything does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    pub pc: Pc,
    pub epc: Epc,
    pub chip: Chip,
    /// Whether operations are aimed by the TID's serial, and not by the EPC.
    pub aimed_by_tid: bool,
    /// How many other tags had this EPC when it was first found.
    pub twins: usize,
    /// Those of them whose TIDs were read.
    pub twin_chips: Vec<Chip>,
}

/// A tag in the field, for the length of one job.
pub struct Tag<'a> {
    reader: &'a mut dyn Reader,
    can: &'static Capabilities,
    identity: Identity,
    password: Password,
    watch: Watch,
    /// Whether the present aim has been shown to reach this tag alone.
    alone: bool,
}

impl Tag<'_> {
    /// As it is now: a write may have changed its EPC.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The access password in use, which follows a change of it.
    pub fn password(&self) -> Password {
        self.password
    }
}

/// Finds the chosen tag, runs the job on it, and leaves the reader aimed at nothing.
pub async fn with_tag<T>(
    reader: &mut dyn Reader,
    choice: &Choice,
    password: Password,
    watch: &Watch,
    job: impl AsyncFnOnce(&mut Tag) -> T,
) -> Result<T, AccessError> {
    let outcome =
        async { Ok(job(&mut Tag::find(reader, choice, password, watch).await?).await) }.await;
    // The job's result stands even if this fails. No inventory depends on it: each sets its own filter.
    for _ in 0..2 {
        if !matches!(reader.release().await, Err(error) if !error.is_fatal()) {
            break;
        }
    }
    outcome
}

//! Reading and changing exactly one tag.
//!
//! [`with_tag`] finds the tag and lends out a [`Tag`], whose methods are the operations.
//!
//! 1. **Find** (`find`). The tag's TID is read, and names its chip.
//! 2. **Aim** (`aim`). A tag with a serial is selected by its TID, once an inventory under that mask
//!    has shown no clone. Any other is selected by its EPC.
//! 3. **Rule others out** (`alone`). Before the first change, and again whenever the aim changes,
//!    the tag is shown to be the only one that the aim reaches.
//! 4. **Check** (`abilities`, `plan`). What the chip or the reader cannot do is refused while the
//!    tag is still untouched.
//! 5. **Send** (`send`). The reader is aimed afresh for each command, and the tag that it names in
//!    its reply is checked. A cancel is heeded up to the moment that the command goes out.
//! 6. **Follow and read back** (`follow`, `write`). A write may rename the tag, also when it fails.
//!    The tag is found again, and every word that could have changed is read and accounted for.
//!
//! Afterwards the aim is cleared, whatever happened.

mod abilities;
mod dump;
mod error;
mod find;
pub mod iso6b;
mod ledger;
mod plan;
mod protect;
mod reacquire;
mod read;
mod select;
mod send;
mod singulate;
mod special;
mod words;
mod write;
mod written;

pub use abilities::{Abilities, Ability};
pub use dump::Dump;
pub use error::AccessError;
pub(crate) use reacquire::EpcWrite;
pub(crate) use words::words_from;
pub use words::{Method, Words};
pub use written::Written;

use self::select::SelectBy;
use crate::{
    gen2::{Chip, Epc, Password, Pc},
    jobs::running::watch::Watch,
    reader::{Capabilities, Reader},
};

/// The tag that the user picked.
#[derive(Clone, Debug, PartialEq, Eq)]

pub enum Choice {
    /// By its EPC, and by the start of its TID if that is not empty.
    Listed {
        /// As an inventory reported it.
        epc: Epc,
        /// The first words of its TID, if they are known.
        tid: Vec<u16>,
    },
    /// One that has been found before.
    Known(Identity),
}

/// What tells a tag from all others, as far as anything does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// As the tag stores it, which is not always what a reader reports.
    pub pc: Pc,
    /// As the tag announces it.
    pub epc: Epc,
    /// What its TID says that it is.
    pub chip: Chip,
    /// Whether operations are aimed by the TID's serial, and not by the EPC.
    pub aimed_by_tid: bool,
    /// How many other tags were seen to have this EPC when it was first found. There may be more.
    pub twins: usize,
    /// Their chips.
    pub twin_chips: Vec<Chip>,
    /// The EPCs of other tags that have been seen to have this TID.
    pub clones: Vec<Epc>,
    /// Whether a count has shown a second tag with both its EPC and its TID.
    may_have_copy: bool,
    /// A write to the EPC after which the tag was not found again.
    unverified_write: Option<EpcWrite>,
}

/// A tag in the field, for the length of one job.
pub struct Tag<'a> {
    reader: &'a mut dyn Reader,
    capabilities: &'static Capabilities,
    identity: Identity,
    password: Password,
    watch: Watch,
    select_by: SelectBy,
    /// A tag with another EPC that the present aim is known to reach too.
    look_alike: Option<Epc>,
    /// Whether the present aim has been shown to reach this tag alone.
    is_singulated: bool,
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

    /// What this chip and this reader can do together.
    pub fn abilities(&self) -> Abilities {
        Abilities::of(&self.identity.chip, self.capabilities)
    }

    /// For finding out what a change has done, which a cancel must not cut short.
    async fn uninterrupted<T>(&mut self, work: impl AsyncFnOnce(&mut Self) -> T) -> T {
        let watch = std::mem::take(&mut self.watch);
        let result = work(self).await;
        self.watch = watch;
        result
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
    let outcome = match Tag::find(reader, choice, password, watch).await {
        Ok(mut tag) => Ok(job(&mut tag).await),
        Err(error) => Err(error),
    };
    // The job's result stands even if this fails. No inventory depends on it: each sets its own filter.
    for _ in 0..2 {
        if !matches!(reader.release().await, Err(error) if !error.is_fatal()) {
            break;
        }
    }
    outcome
}

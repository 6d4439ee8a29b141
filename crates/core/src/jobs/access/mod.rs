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
mod epc_write;
mod error;
mod find;
mod identity;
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
mod tag;
mod words;
mod write;
mod written;

pub use abilities::{Abilities, Ability};
pub use dump::Dump;
pub(crate) use epc_write::EpcWrite;
pub use error::AccessError;
pub use identity::{Choice, Identity};
pub use tag::Tag;
pub(crate) use words::words_from;
pub use words::{Method, Words};
pub use written::Written;

use crate::{gen2::Password, jobs::running::watch::Watch, reader::Reader};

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

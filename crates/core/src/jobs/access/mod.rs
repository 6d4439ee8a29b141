//! Reading and changing exactly one tag.
//!
//! [`with_tag`] finds the tag and lends out a [`Tag`], whose methods are the operations.
//!
//! # The procedure
//!
//! 1. **Find** (`find`). The tag's TID is read, and names its chip.
//! 2. **Select** (`select`). A tag with a serial is selected by its TID, once an inventory under
//!    that mask has shown no clone. Any other is selected by its EPC.
//! 3. **Singulate** (`singulate`). Before the first change, and again whenever the selection
//!    changes, the tag is shown to be the only one that the selection reaches.
//!    Where the reader may report twins as one tag, many reads of the TID must agree as well.
//! 4. **Check** (`abilities`, `plan`). What the chip or the reader cannot do is refused while the
//!    tag is still untouched.
//! 5. **Send** (`send`). The reader is given the selection afresh for each command, and the tag
//!    that it names in its reply is checked. A cancel counts until the command goes out.
//! 6. **Reacquire and verify** (`reacquire`, `write`, `ledger`). A write may change the tag's EPC,
//!    also when it fails. The tag is found again, and every word that could have changed is read.
//!
//! Afterwards the selection is cleared, whatever happened.
//!
//! # Why it is safe
//!
//! - **No other tag is changed.** Every change to a Gen2 tag goes through `Tag::send_change`, which
//!   singulates first. `Tag::choose_selection`, the only way to select otherwise, withdraws that
//!   proof. The one shortcut is in `Tag::find`, whose own count of the EPC can stand as the proof.
//! - **No success is made up.** A write counts only as read back. A lock or a kill counts only if
//!   the tag confirms it or reading shows it, and otherwise its outcome is reported as unknown.
//! - **No change is hidden.** The ledger marks each word as unread when a command goes out, and
//!   only a read clears the mark. That reading is not cut short by a cancel.
//! - **Nothing permanent is sent twice.** A lock is repeated only when the reader says that the
//!   Access before it failed, and a kill never is.
//!
//! All this rests on what answered when the field was last inventoried. `docs/safety.md` lists the
//! races that remain.
//!
//! # Words
//!
//! *Twins* are tags with the same EPC, and *clones* are tags with the same TID. A *copy* has both.
//! A *look-alike* has another EPC that passes the same selection, because it starts alike.

mod abilities;
mod dump;
mod epc_write;
mod error;
mod fetch;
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
pub use fetch::{Fetched, fetch_tids};
pub use identity::{Choice, Identity};
pub use tag::Tag;
pub(crate) use words::{ACCESS_PASSWORD, pc_and_epc, words_from};
pub use words::{Method, Words};
pub use written::Written;

use crate::{gen2::Password, jobs::running::watch::Watch, reader::Reader};

const RELEASE_TRIES: usize = 2;

/// Finds the chosen tag, runs the job on it, and leaves the reader with no tag selected.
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
    release(reader).await;
    outcome
}

/// The job's result stands even if this fails. No inventory depends on it: each sets its own
/// filter.
async fn release(reader: &mut dyn Reader) {
    for _ in 0..RELEASE_TRIES {
        match reader.release().await {
            Err(error) if !error.is_fatal() => continue,
            _ => return,
        }
    }
}

//! Writing words to the open tag, restoring them, and dumps in files.

use backscatter_core::{
    gen2::Bank,
    jobs::access::{Dump, Method, Words, Written},
};
use leptos::{prelude::*, task::spawn_local};

use super::{After, Memory, Visit, open::Former};
use crate::{
    browser::files::{self, File},
    plural::count,
};

impl Memory {
    /// Writes the words that have been typed over.
    pub fn write_edits(&'static self) {
        if let Some(words) = self.notices.or_fail(self.open.edited_words()) {
            self.write(words, Method::Words);
        }
    }

    /// Writes words one after the other, unless the bank is too small for them.
    pub fn write_run(&'static self, bank: Bank, first: u16, data: &[u16], method: Method) {
        if let Some(words) = self.notices.or_fail(self.place(bank, first, data)) {
            self.write(words, method);
        }
    }

    fn place(&self, bank: Bank, first: u16, data: &[u16]) -> Result<Words, String> {
        if data.is_empty() {
            return Err("There is nothing to write.".into());
        }
        let size = untrack(|| self.open.bank_size(bank)).unwrap_or(0);
        let last = usize::from(first) + data.len() - 1;
        if last >= size {
            return Err(format!(
                "That is too much data: it would end at word {last}, and the {} bank has {}.",
                bank.name(),
                count(size, "word")
            ));
        }
        let places = (first..=u16::MAX).map(|at| (bank, at));
        Ok(places.zip(data.iter().copied()).collect())
    }

    /// Undoes the last write.
    pub fn restore(&'static self) {
        if let Some(words) = untrack(|| self.open.restorable()) {
            self.write(words, Method::Words);
        }
    }

    fn write(&'static self, words: Words, method: Method) {
        let private = self.open.private.get_untracked();
        let method = if private { Method::Private } else { method };
        let visit = self.visit.get_value();
        self.operate("Writing", async move |tag| {
            let written = tag.write(&words, method).await;
            self.note_written(visit, &written, private);
            written.account().map(After::Say)
        });
    }

    /// Drops the edits that have landed, and keeps what would undo the write.
    pub(super) fn note_written(&self, visit: Visit, written: &Written, private: bool) {
        // One tag's former contents must never be offered for restoring to the next.
        if !self.is_still(visit) {
            return;
        }
        if private == self.open.private.get_untracked() {
            let edits = &mut *self.open.edits.write();
            edits.retain(|place, _| !written.landed.contains_key(place));
        }
        let mut words = written.undo();
        if words.is_empty() {
            return;
        }
        if let Some(earlier) = self.open.former.get_untracked()
            && earlier.is_after_failure
            && earlier.private == private
        {
            // What this write found was left by the failed one, and is nothing to go back to.
            words.extend(earlier.words);
            words.retain(|place, word| written.landed.get(place) != Some(word));
        }
        let former = (!words.is_empty()).then_some(Former {
            words,
            private,
            is_after_failure: written.error.is_some(),
        });
        self.open.former.set(former);
    }

    /// Hands the user the banks as a file.
    pub fn save_dump(&self) {
        if let Some(dump) = self.open.dump.get_untracked()
            && let Some(identity) = untrack(|| self.open.identity())
        {
            let stem = format!("tag-{}", identity.epc);
            self.notices
                .download(&stem, "json", dump.to_json(&identity));
        }
    }

    /// Marks a saved dump's differences as edits, for the user to look at and write.
    pub fn load_dump(&'static self, file: File) {
        spawn_local(async move {
            let differences = self.differences_from(&file).await;
            let Some(words) = self
                .notices
                .or_fail_with(differences, "The dump was not loaded.")
            else {
                return;
            };
            self.notices.clear_failure();
            self.notices.tell(format!(
                "{} words differ from the dump, and are marked. \
                 Write changes puts them on the tag.",
                words.len()
            ));
            let edits = &mut *self.open.edits.write();
            for (place, word) in words {
                edits.insert(place, format!("{word:04X}"));
            }
        });
    }

    async fn differences_from(&self, file: &File) -> Result<Words, String> {
        let saved = files::open(file, Dump::MAX_BYTES, Dump::open).await?;
        let held = self.open.dump.get_untracked().unwrap_or_default();
        held.edits_towards(&saved)
            .map_err(|error| error.to_string())
    }
}

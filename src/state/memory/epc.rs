//! Giving the open tag another EPC, and what that costs.

use backscatter_core::{
    gen2::{Bank, Epc},
    identity,
};
use leptos::{prelude::*, task::spawn_local};

use super::{After, Memory, WORDS_BEFORE_EPC};
use crate::plural::count;

impl Memory {
    /// The EPC that a text stands for, unless it is too long for this chip.
    pub fn parse_new_epc(&self, text: &str) -> Result<Epc, String> {
        let epc = match identity::elements_in(text) {
            Some(elements) => self.scheme.chosen()?.encode(&elements?)?,
            None => identity::parse_epc(text)?,
        };
        let words = epc.words().len();
        match self.longest_epc() {
            Some(room) if words > room => Err(format!(
                "That EPC is too long: it has {words} words, and this chip holds {room}. It \
                 needs {} bits, and there are {}.",
                16 * words,
                16 * room
            )),
            _ => Ok(epc),
        }
    }

    /// In words. `None` while a weak word may keep the bank from being read to its end.
    fn longest_epc(&self) -> Option<usize> {
        if self.open.epc()?.is_empty() {
            return None;
        }
        let as_read = self
            .open
            .bank_size(Bank::Epc)?
            .saturating_sub(WORDS_BEFORE_EPC);
        let abilities = self.open.abilities.read();
        let grown = abilities.as_ref().and_then(|chip| chip.epc_grows_to());
        Some(as_read.max(grown.unwrap_or(0)))
    }

    /// What writing this EPC takes from User memory, as a sentence. `None` if it takes nothing.
    pub fn user_words_lost_to(&self, epc: &Epc) -> Option<String> {
        let abilities = self.open.abilities.get()?;
        let taken_now = abilities.user_words_taken_by(self.open.identity()?.pc.epc_words());
        let taken_then = abilities.user_words_taken_by(epc.words().len());
        let lost = taken_then.saturating_sub(taken_now);
        if lost == 0 {
            return None;
        }
        let left = self.open.bank_size(Bank::User)?.saturating_sub(lost);
        Some(format!(
            "An EPC this long takes {} from User memory, with what they hold, and leaves {left}.",
            count(lost, "word")
        ))
    }

    /// A word that could not be read may hold data too.
    fn holds_user_data(&self) -> bool {
        let words = self.open.bank(Bank::User).unwrap_or_default();
        words.iter().any(|&word| word != Some(0))
    }

    /// Writes the EPC that a text stands for. It asks first if that costs User words that may
    /// matter.
    pub fn write_epc(&'static self, text: &str) {
        let Some(epc) = self.notices.or_fail(untrack(|| self.parse_new_epc(text))) else {
            return;
        };
        let shown = untrack(|| self.open.identity());
        let cost = untrack(|| {
            self.user_words_lost_to(&epc)
                .filter(|_| self.holds_user_data())
        });
        spawn_local(async move {
            if let Some(cost) = cost {
                let is_agreed = self
                    .notices
                    .confirm("Give up the User words", cost, None)
                    .await;
                // The Back button can open another tag behind the question.
                if !is_agreed || untrack(|| self.open.identity()) != shown {
                    return;
                }
            }
            self.write_checked_epc(epc);
        });
    }

    fn write_checked_epc(&'static self, epc: Epc) {
        let visit = self.visit.get_value();
        self.operate("Writing the EPC", async move |tag| {
            let written = tag.write_epc(&epc).await;
            self.note_written(visit, &written, false);
            written.account()?;
            let more = written.side_effects();
            let news = format!("The EPC is now {epc}, as read back from the tag.{more}");
            Ok(After::Say(news))
        });
    }
}

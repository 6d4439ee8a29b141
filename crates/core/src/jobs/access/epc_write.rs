//! Which EPCs a tag can be left with when a write to its EPC bank stops part of the way.

use std::collections::BTreeSet;

use super::words::{FIRST_EPC_WORD, PC_WORD, Words, words_from};
use crate::gen2::{Bank, Epc, Pc};

/// A write to the EPC bank. Its words land in order, and it can stop at any of them and spoil that
/// one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct EpcWrite {
    /// As much of the bank as is known.
    pub before: Words,
    pub written: Words,
    /// The EPCs of other tags.
    pub bystanders: BTreeSet<Epc>,
}

impl EpcWrite {
    /// The bank before the first word lands, and after each.
    fn stages(&self) -> impl Iterator<Item = Words> {
        (0..=self.written.len()).map(|landed| {
            let mut bank = self.before.clone();
            bank.extend(self.written.iter().take(landed));
            bank
        })
    }

    /// The EPCs that the tag has on the way if no word is spoiled, as far as they can be known.
    pub fn epcs(&self) -> Vec<Epc> {
        self.stages().filter_map(|bank| epc_in(&bank)).collect()
    }

    /// Whether the write could have left the tag with this EPC.
    pub fn could_leave(&self, epc: &Epc) -> bool {
        if self.bystanders.contains(epc) {
            return false;
        }
        // Some chips answer with no EPC at all while any word of it is weakly written.
        if epc.is_empty() {
            return true;
        }
        let mut next_places = self.written.keys();
        self.stages().any(|mut bank| {
            // The word that was being written may hold anything.
            if let Some(spoiled) = next_places.next() {
                bank.remove(spoiled);
            }
            could_hold(&bank, epc)
        })
    }
}

/// `None` unless the PC and each word that it announces are known.
fn epc_in(bank: &Words) -> Option<Epc> {
    let length = Pc(*bank.get(&PC_WORD)?).epc_words();
    let mut words = Vec::new();
    for at in (FIRST_EPC_WORD..).take(length) {
        words.push(*bank.get(&(Bank::Epc, at))?);
    }
    Epc::from_words(&words)
}

/// Whether nothing that is known of the bank contradicts this EPC.
fn could_hold(bank: &Words, epc: &Epc) -> bool {
    let words = epc.words();
    let pc = bank.get(&PC_WORD).copied().map(Pc);
    let has_length = pc.is_none_or(|pc| pc.epc_words() == words.len());
    let agrees = |(place, word)| bank.get(place).is_none_or(|held| held == word);
    has_length
        && words_from(Bank::Epc, FIRST_EPC_WORD, &words)
            .iter()
            .all(agrees)
}

//! Which EPCs a tag can be left with when a write to its EPC bank stops part of the way.

use std::collections::BTreeSet;

use super::words::{PC_WORD, Words};
use crate::gen2::{Bank, Epc, Pc};

/// A write to the EPC bank. Its words land in order, and it can stop at any of them and spoil that one.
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
        let epc = |bank: Words| {
            let length = Pc(*bank.get(&PC_WORD)?).epc_words() as u16;
            let word = |at| bank.get(&(Bank::Epc, at)).copied();
            Epc::from_words(&(2..2 + length).map(word).collect::<Option<Vec<_>>>()?)
        };
        self.stages().filter_map(epc).collect()
    }

    /// Whether the write could have left the tag with this EPC.
    pub fn could_leave(&self, epc: &Epc) -> bool {
        if self.bystanders.contains(epc) {
            return false;
        }
        let words = epc.words();
        let spoiled_places = self.written.keys().map(Some).chain([None]);
        let fits = |(mut bank, spoiled): (Words, Option<&(Bank, u16)>)| {
            bank.retain(|place, _| Some(place) != spoiled);
            let has_length = bank
                .get(&PC_WORD)
                .is_none_or(|&pc| Pc(pc).epc_words() == words.len());
            let agrees = |(word, at): (&u16, u16)| {
                bank.get(&(Bank::Epc, at)).is_none_or(|held| held == word)
            };
            has_length && words.iter().zip(2..).all(agrees)
        };
        // Some chips answer with no EPC at all while any word of it is weakly written.
        epc.is_empty() || self.stages().zip(spoiled_places).any(fits)
    }
}

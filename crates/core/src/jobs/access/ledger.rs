//! The state of each word during a write: what it held, what it should hold, and what it holds now.

use std::collections::BTreeSet;

use super::{
    words::{PC_WORD, Words},
    written::Written,
};
use crate::gen2::Bank;

type Place = (Bank, u16);

#[derive(Default)]
pub(super) struct Ledger {
    pub wanted: Words,
    /// The wanted words that could be read, and any others that writing them can change.
    former: Words,
    /// As last read. A word that is missing does not exist, or cannot be read.
    pub now: Words,
    /// Words that a command may have changed since they were last read.
    unread: BTreeSet<Place>,
    /// Words that are to be written whatever they seem to hold.
    distrusted: BTreeSet<Place>,
    sent: BTreeSet<Place>,
    /// The bits of the PC that the chip may keep as it sees fit.
    pub chips_pc_bits: u16,
    /// The PC as the user gave it.
    pub asked_pc: Option<u16>,
}

impl Ledger {
    pub fn new(wanted: Words, former: Words) -> Self {
        Self {
            wanted,
            now: former.clone(),
            former,
            ..Self::default()
        }
    }

    fn agrees(&self, place: Place, one: u16, other: u16) -> bool {
        let ignored = if place == PC_WORD {
            self.chips_pc_bits
        } else {
            0
        };
        (one ^ other) & !ignored == 0
    }

    fn has_landed(&self, place: Place, wanted: u16) -> bool {
        let Some(&held) = self.now.get(&place) else {
            return false;
        };
        // Only a write can show that the chip keeps those bits.
        let is_right =
            held == wanted || (self.sent.contains(&place) && self.agrees(place, held, wanted));
        is_right && !self.unread.contains(&place) && !self.distrusted.contains(&place)
    }

    pub fn pending(&self) -> Words {
        let mut pending = self.wanted.clone();
        pending.retain(|&place, &mut word| !self.has_landed(place, word));
        pending
    }

    /// The words that were read at the start in these banks.
    pub fn watched_in(&self, banks: &[Bank]) -> Vec<Place> {
        self.former
            .keys()
            .copied()
            .filter(|(bank, _)| banks.contains(bank))
            .collect()
    }

    /// Has every known word of the EPC written again. One of them is weak, and reading cannot tell which.
    pub fn distrust_epc(&mut self) {
        for (&place, &word) in self.now.iter().filter(|((bank, _), _)| *bank == Bank::Epc) {
            self.wanted.entry(place).or_insert(word);
        }
        self.distrusted
            .extend(self.wanted.keys().filter(|(bank, _)| *bank == Bank::Epc));
    }

    /// `affected` are other words that the command can change.
    pub fn note_sent(&mut self, words: &Words, affected: &[Place]) {
        self.distrusted.retain(|place| !words.contains_key(place));
        self.sent.extend(words.keys());
        self.unread.extend(words.keys().chain(affected));
    }

    pub fn note_read(&mut self, words: Words) {
        self.unread.retain(|place| !words.contains_key(place));
        self.now.extend(words);
    }

    /// For a bank whose size may have changed.
    pub fn note_whole_bank(&mut self, bank: Bank, words: Words) {
        self.unread.retain(|place| place.0 != bank);
        self.now.retain(|place, _| place.0 != bank);
        self.now.extend(words);
    }

    /// `is_weak` says that the write has left the tag announcing no EPC, though it stores one.
    pub fn close(self, is_weak: bool) -> Written {
        let mut written = Written::default();
        let places: BTreeSet<_> = self
            .wanted
            .keys()
            .chain(self.former.keys())
            .copied()
            .collect();
        for place in places {
            let wanted = self.wanted.get(&place).copied();
            let former = self.former.get(&place).copied();
            let now = self.now.get(&place).copied();
            let may_be_weak = is_weak && place.0 == Bank::Epc && self.sent.contains(&place);
            let is_unchanged = match (former, now) {
                (Some(former), Some(now)) => self.agrees(place, former, now),
                // It has come into being with a longer EPC, or was never there.
                (None, _) => !self.sent.contains(&place) || now.is_none(),
                (Some(_), None) => false,
            };
            match (wanted, now) {
                _ if self.unread.contains(&place) => {
                    written
                        .unknown
                        .extend(wanted.or(former).map(|word| (place, word)));
                }
                (_, Some(now)) if may_be_weak => _ = written.spoiled.insert(place, now),
                (Some(wanted), Some(now)) if self.has_landed(place, wanted) => {
                    written.landed.insert(place, now);
                }
                _ if is_unchanged => {}
                (Some(_), Some(now)) if self.sent.contains(&place) => {
                    _ = written.spoiled.insert(place, now)
                }
                _ => written.displaced.extend(former.map(|word| (place, word))),
            }
        }
        let pc = written.landed.get(&PC_WORD).copied();
        written.pc_kept_by_chip = pc.filter(|_| self.asked_pc.is_some() && pc != self.asked_pc);
        written.former = self.former;
        written
    }
}

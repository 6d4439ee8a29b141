//! The state of each word during a write: what it held, what it should hold, and what it holds now.

use std::collections::BTreeSet;

use super::{
    words::{PC_WORD, Place, Words},
    written::Written,
};
use crate::gen2::Bank;

/// What became of one word, with the value that is reported for it.
enum Fate {
    Unchanged,
    Landed(u16),
    Spoiled(u16),
    Unknown(u16),
    Displaced(u16),
}

/// What is known of each word, from before the write until its end.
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

    /// Whether two values are the same, but for the bits that the chip sets.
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

    /// The wanted words that have yet to land.
    pub fn pending(&self) -> Words {
        let mut pending = self.wanted.clone();
        pending.retain(|&place, &mut word| !self.has_landed(place, word));
        pending
    }

    /// The words that were read at the start in these banks.
    pub fn watched_in(&self, banks: &[Bank]) -> Vec<Place> {
        let places = self.former.keys().copied();
        places.filter(|(bank, _)| banks.contains(bank)).collect()
    }

    /// Has every known word of the EPC written again. One of them is weak, and reading cannot tell
    /// which.
    pub fn distrust_epc(&mut self) {
        let is_in_epc_bank = |&(bank, _): &Place| bank == Bank::Epc;
        for (place, &word) in &self.now {
            if is_in_epc_bank(place) {
                self.wanted.entry(*place).or_insert(word);
            }
        }
        let wanted = self.wanted.keys().copied();
        self.distrusted.extend(wanted.filter(is_in_epc_bank));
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
        for &place in self.wanted.keys().chain(self.former.keys()) {
            let (set, word) = match self.fate(place, is_weak) {
                Fate::Unchanged => continue,
                Fate::Landed(word) => (&mut written.landed, word),
                Fate::Spoiled(word) => (&mut written.spoiled, word),
                Fate::Unknown(word) => (&mut written.unknown, word),
                Fate::Displaced(word) => (&mut written.displaced, word),
            };
            set.insert(place, word);
        }
        if let Some(asked) = self.asked_pc {
            let landed = written.landed.get(&PC_WORD).copied();
            written.pc_kept_by_chip = landed.filter(|&pc| pc != asked);
        }
        written.former = self.former;
        written
    }

    fn fate(&self, place: Place, is_weak: bool) -> Fate {
        let wanted = self.wanted.get(&place).copied();
        let former = self.former.get(&place).copied();
        let was_sent = self.sent.contains(&place);
        if self.unread.contains(&place) {
            return wanted.or(former).map_or(Fate::Unchanged, Fate::Unknown);
        }
        let Some(&now) = self.now.get(&place) else {
            // A longer EPC has taken it away, or it was never there.
            return former.map_or(Fate::Unchanged, Fate::Displaced);
        };

        let (bank, _) = place;
        if is_weak && was_sent && bank == Bank::Epc {
            // It may read back right, and still be the word that the chip distrusts.
            return Fate::Spoiled(now);
        }
        if wanted.is_some_and(|wanted| self.has_landed(place, wanted)) {
            return Fate::Landed(now);
        }
        match former {
            Some(former) if self.agrees(place, former, now) => Fate::Unchanged,
            _ if was_sent && wanted.is_some() => Fate::Spoiled(now),
            Some(former) => Fate::Displaced(former),
            // It has come into being with a longer EPC.
            None => Fate::Unchanged,
        }
    }
}

//! What is known of the tag that is open in Memory.

use std::collections::BTreeMap;

use backscatter_core::{
    gen2::{Bank, Epc, Password},
    hex,
    jobs::access::{Abilities, Ability, Choice, Dump, Identity, Words},
};
use leptos::prelude::*;

/// The EPC bank starts with the CRC and the PC.
pub const WORDS_BEFORE_EPC: usize = 2;

/// The open tag. Everything but the password is forgotten when it is closed.
#[derive(Default)]
pub struct OpenTag {
    pub choice: RwSignal<Option<Choice>>,
    pub dump: RwSignal<Option<Dump>>,
    /// What is typed in place of words.
    pub edits: RwSignal<BTreeMap<(Bank, u16), String>>,
    /// The access password, as typed.
    pub password: RwSignal<String>,
    /// Whether the banks are those of a Monza 4QT's private map.
    pub private: RwSignal<bool>,
    pub(super) former: RwSignal<Option<Former>>,
    /// As of the last time that the tag was reached, so that the page keeps its shape through an
    /// unplug.
    pub abilities: RwSignal<Option<Abilities>>,
    /// Why the tag no longer answers under this EPC, if an operation has seen to that.
    pub why_gone: RwSignal<Option<&'static str>>,
}

/// The write that would undo the last one.
#[derive(Clone)]
pub(super) struct Former {
    pub words: Words,
    /// Whether they are of a Monza 4QT's private map. They fit no other.
    pub private: bool,
    /// The write failed, so these words are still wanted after further tries.
    pub is_after_failure: bool,
}

impl OpenTag {
    pub(super) fn forget(&self) {
        self.choice.set(None);
        self.dump.set(None);
        self.edits.set(BTreeMap::new());
        self.private.set(false);
        self.former.set(None);
        self.abilities.set(None);
        self.why_gone.set(None);
    }

    /// Who the tag is, once it has been found.
    pub fn identity(&self) -> Option<Identity> {
        match self.choice.get()? {
            Choice::Known(identity) => Some(identity),
            Choice::Listed { .. } => None,
        }
    }

    /// Its EPC, whether or not it has been found.
    pub fn epc(&self) -> Option<Epc> {
        match self.choice.read().as_ref()? {
            Choice::Known(identity) => Some(identity.epc),
            Choice::Listed { epc, .. } => Some(*epc),
        }
    }

    /// A bank's words as last read. A word that could not be read is `None`.
    pub fn bank(&self, bank: Bank) -> Option<Vec<Option<u16>>> {
        Some(self.dump.read().as_ref()?.bank(bank).to_vec())
    }

    /// How many words a bank had when it was last read.
    pub fn bank_size(&self, bank: Bank) -> Option<usize> {
        Some(self.dump.read().as_ref()?.bank(bank).len())
    }

    /// Why the tag cannot have this done to it, if it cannot.
    pub fn check(&self, ability: Ability) -> Result<(), String> {
        match &*self.abilities.read() {
            // The private map is written through another command.
            Some(_) if ability == Ability::Write && self.private.get() => Ok(()),
            Some(abilities) => abilities.check(ability),
            None => Err("No tag is open.".into()),
        }
    }

    /// Whether the tag can have this done to it.
    pub fn can(&self, ability: Ability) -> bool {
        self.check(ability).is_ok()
    }

    /// Whether its access password and its kill password are one.
    pub fn shares_one_password(&self) -> bool {
        let abilities = self.abilities.read();
        abilities
            .as_ref()
            .is_some_and(Abilities::shares_one_password)
    }

    /// Whether its access password has been read, and is zero.
    pub fn has_zero_password(&self) -> bool {
        let dump = self.dump.read();
        dump.as_ref().and_then(Dump::access_password) == Some(Password::ZERO)
    }

    /// The typed words, or an error for the first that is no word.
    pub(super) fn edited_words(&self) -> Result<Words, String> {
        let mut words = Words::new();
        for (&(bank, at), text) in self.edits.read_untracked().iter() {
            let Some(word) = parse_word(text) else {
                let bank = bank.name();
                return Err(format!(
                    "Word {at} of the {bank} bank must be 4 hex digits, not “{text}”."
                ));
            };
            words.insert((bank, at), word);
        }
        Ok(words)
    }

    /// What Restore would write. It is offered only in the map that the words came from.
    pub fn restorable(&self) -> Option<Words> {
        let former = self.former.get()?;
        (former.private == self.private.get()).then_some(former.words)
    }
}

/// Exactly one word, in hex.
pub fn parse_word(text: &str) -> Option<u16> {
    match *hex::parse_words(text).ok()? {
        [word] => Some(word),
        _ => None,
    }
}

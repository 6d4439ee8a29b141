//! Sets of words, and how they are cut into commands.

use std::collections::BTreeMap;

use crate::{
    gen2::{Bank, Epc, Pc},
    reader::Operation,
    units::WordAddress,
};

/// Words by their bank and address.
pub type Words = BTreeMap<(Bank, u16), u16>;

/// A word's bank and address.
pub(super) type Place = (Bank, u16);

// The Reserved bank: where the two passwords start, and where they end.
pub(super) const KILL_PASSWORD: u16 = 0;
pub(crate) const ACCESS_PASSWORD: u16 = 2;
pub(super) const PASSWORD_WORDS: u16 = 2;
pub(super) const RESERVED_WORDS: u16 = 4;

// The EPC bank.
pub(super) const CRC_WORD: Place = (Bank::Epc, 0);
pub(super) const PC_WORD: Place = (Bank::Epc, 1);
pub(super) const FIRST_EPC_WORD: u16 = 2;

/// Which command carries a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Gen2's Write, which every chip has.
    Words,
    /// Gen2's BlockWrite, which is faster where the chip has it.
    Block,
    /// For words that are to be zero.
    Erase,
    /// Into a Monza 4QT's private map, while it shows its public one.
    Private,
}

/// The words of the EPC bank that a tag announces in an inventory.
pub(crate) fn pc_and_epc(pc: Pc, epc: &Epc) -> Words {
    let mut words = words_from(Bank::Epc, FIRST_EPC_WORD, &epc.words());
    words.insert(PC_WORD, pc.0);
    words
}

/// Whether any of the words is in this bank.
pub(super) fn touches(words: &Words, bank: Bank) -> bool {
    words.keys().any(|&(other, _)| other == bank)
}

/// Consecutive words, from an address on.
pub(crate) fn words_from(bank: Bank, at: u16, data: &[u16]) -> Words {
    let places = (at..=u16::MAX).map(|at| (bank, at));
    places.zip(data.iter().copied()).collect()
}

/// Consecutive words of one bank.
pub(super) struct Run {
    pub bank: Bank,
    pub at: u16,
    pub data: Vec<u16>,
}

impl Run {
    pub fn starts_at(&self, place: Place) -> bool {
        (self.bank, self.at) == place
    }

    fn is_followed_by(&self, (bank, at): Place) -> bool {
        bank == self.bank && usize::from(at) == usize::from(self.at) + self.data.len()
    }

    pub fn words(&self) -> Words {
        words_from(self.bank, self.at, &self.data)
    }

    pub fn operation(&self, method: Method) -> Operation {
        let bank = self.bank;
        let at = WordAddress(self.at);
        let data = self.data.clone();
        match method {
            Method::Words => Operation::Write { bank, at, data },
            Method::Block => Operation::BlockWrite { bank, at, data },
            Method::Erase => Operation::BlockErase {
                bank,
                at,
                words: data.len() as u16,
            },
            Method::Private => Operation::WritePrivate { bank, at, data },
        }
    }
}

/// The access password is a run of its own, because writing it changes how the rest is reached.
pub(super) fn runs(words: &Words, longest: usize) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (&(bank, at), &word) in words {
        let starts_afresh = (bank, at) == (Bank::Reserved, ACCESS_PASSWORD);
        let continues = |run: &Run| run.is_followed_by((bank, at)) && run.data.len() < longest;
        match runs.last_mut() {
            Some(run) if continues(run) && !starts_afresh => run.data.push(word),
            _ => runs.push(Run {
                bank,
                at,
                data: vec![word],
            }),
        }
    }
    runs
}

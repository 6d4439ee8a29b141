//! Sets of words, and how they are cut into commands.

use std::collections::BTreeMap;

use crate::{gen2::Bank, reader::Operation, units::WordAddress};

/// Words by their bank and address.
pub type Words = BTreeMap<(Bank, u16), u16>;

/// Where the two passwords start in the Reserved bank.
pub(super) const KILL_PASSWORD: u16 = 0;
pub(super) const ACCESS_PASSWORD: u16 = 2;
pub(super) const PC_WORD: (Bank, u16) = (Bank::Epc, 1);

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
        let continues = |run: &Run| {
            let is_next =
                run.bank == bank && usize::from(run.at) + run.data.len() == usize::from(at);
            is_next && run.data.len() < longest && (bank, at) != (Bank::Reserved, ACCESS_PASSWORD)
        };
        match runs.last_mut() {
            Some(run) if continues(run) => run.data.push(word),
            _ => runs.push(Run {
                bank,
                at,
                data: vec![word],
            }),
        }
    }
    runs
}

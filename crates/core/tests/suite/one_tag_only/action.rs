//! The things that a user does to a tag, and how the simulated tag shows that they are done.

use std::ops::Range;

use backscatter_core::{
    gen2::{Area, Bank, Epc, Lock, LockAction},
    jobs::access::{self, Method, Words, Written},
};
use backscatter_sim::Tag;
use fastrand::Rng;

use super::field::{self, KILL};

#[derive(Debug)]
pub enum Action {
    Write(Words),
    Rename(Epc),
    Lock(Lock),
    PermalockAll,
    Kill,
}

/// Whether two values of a word are the same, but for the PC's UMI and XI, which the chip keeps up.
pub fn agree(bank: Bank, at: u16, first: u16, second: u16) -> bool {
    const UMI_AND_XI: u16 = 0x0600;
    let is_pc = bank == Bank::Epc && at == 1;
    let ignored = if is_pc { UMI_AND_XI } else { 0 };
    (first | ignored) == (second | ignored)
}

/// What the page would tell the user.
pub struct Report {
    pub written: Written,
    pub succeeded: bool,
}

impl Action {
    /// `undo` is what Restore would write.
    pub fn draw(rng: &mut Rng, undo: &Words) -> Self {
        if !undo.is_empty() && rng.u8(..3) == 0 {
            return Self::Write(undo.clone());
        }
        match rng.u8(..16) {
            0..4 => {
                let at = rng.u16(..3);
                let length = *rng.choice(&[1, 1, 2, 20]).unwrap();
                Self::random_words(rng, Bank::User, at..at + length)
            }
            4 | 5 => {
                let password = 2 * rng.u16(..2);
                Self::random_words(rng, Bank::Reserved, password..password + 2)
            }
            6 => {
                let at = rng.u16(3..8);
                Self::random_words(rng, Bank::Tid, at..at + 1)
            }
            7..12 => Self::Rename(field::epc(rng)),
            12 | 13 => {
                let area = rng.choice(Area::ALL).unwrap();
                let action = rng.choice(LockAction::ALL).unwrap();
                Self::Lock(Lock { area, action })
            }
            14 if rng.bool() => Self::PermalockAll,
            _ => Self::Kill,
        }
    }

    fn random_words(rng: &mut Rng, bank: Bank, span: Range<u16>) -> Self {
        Self::Write(span.map(|at| ((bank, at), rng.u16(1..))).collect())
    }

    pub async fn attempt(&self, tag: &mut access::Tag<'_>) -> Report {
        let unwritten = |outcome: Result<(), _>| Report {
            written: Written::default(),
            succeeded: outcome.is_ok(),
        };
        let written = match self {
            Self::Write(words) => tag.write(words, Method::Words).await,
            Self::Rename(epc) => tag.write_epc(epc).await,
            Self::Lock(lock) => return unwritten(tag.lock(*lock).await),
            Self::PermalockAll => return unwritten(tag.permalock_all().await),
            Self::Kill => return unwritten(tag.kill(KILL).await),
        };
        Report {
            succeeded: written.error.is_none(),
            written,
        }
    }

    pub fn is_done(&self, tag: &Tag) -> bool {
        match self {
            Self::Write(words) => words.iter().all(|(&(bank, at), &word)| {
                let is_announced = bank != Bank::Epc || !tag.epc().is_empty();
                let held = tag.memory[bank as usize][usize::from(at)];
                is_announced && agree(bank, at, held, word)
            }),
            Self::Rename(epc) => tag.epc() == epc.as_bytes(),
            Self::Lock(Lock { area, action }) => {
                let counted = if action.is_permanent() { 0b11 } else { 0b10 };
                tag.locks[*area as usize] & counted == *action as u8
            }
            Self::PermalockAll => tag.locks == [0b11; 5],
            Self::Kill => tag.killed,
        }
    }
}

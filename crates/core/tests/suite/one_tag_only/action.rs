//! The things that a user does to a tag, and how the simulated tag shows that they are done.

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
        let (bank, at, length) = match rng.u8(..16) {
            0..4 => (
                Bank::User,
                rng.u16(..3),
                *rng.choice(&[1, 1, 2, 20]).unwrap(),
            ),
            4 | 5 => (Bank::Reserved, 2 * rng.u16(..2), 2),
            6 => (Bank::Tid, rng.u16(3..8), 1),
            7..12 => return Self::Rename(field::epc(rng)),
            12 | 13 => {
                let area = rng.choice(Area::ALL).unwrap();
                let action = rng.choice(LockAction::ALL).unwrap();
                return Self::Lock(Lock { area, action });
            }
            14 if rng.bool() => return Self::PermalockAll,
            _ => return Self::Kill,
        };
        Self::Write(
            (at..at + length)
                .map(|at| ((bank, at), rng.u16(1..)))
                .collect(),
        )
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
                let counted = if (bank, at) == (Bank::Epc, 1) {
                    !0x0600
                } else {
                    0xFFFF
                };
                let is_announced = bank != Bank::Epc || !tag.epc().is_empty();
                is_announced && (tag.memory[bank as usize][usize::from(at)] ^ word) & counted == 0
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

//! Writing words. Whatever the reader says, only reading them back counts.

use std::collections::BTreeMap;

use super::{
    AccessError, Tag, Written,
    aim::Name,
    read::{Sent, reading},
};
use crate::{
    gen2::{Bank, Epc, Password, Pc},
    reader::{Cause, Operation, ReaderError},
    units::WordAddress,
};

/// Words by their bank and address.
pub type Words = BTreeMap<(Bank, u16), u16>;

/// A write that fails part of the way is safe to repeat, unlike a lock or a kill.
const WRITE_TRIES: usize = 3;
const ACCESS_PASSWORD: u16 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    Words,
    Block,
    /// For words that are to be zero.
    Erase,
    /// Into a Monza 4QT's private map, while it shows its public one.
    Private,
}

impl Method {
    fn write(self, bank: Bank, at: u16, data: &[u16]) -> Operation {
        let (at, data) = (WordAddress(at), data.to_vec());
        match self {
            Self::Words => Operation::Write { bank, at, data },
            Self::Block => Operation::BlockWrite { bank, at, data },
            Self::Erase => Operation::BlockErase {
                bank,
                at,
                words: data.len() as u16,
            },
            Self::Private => Operation::WritePrivate { bank, at, data },
        }
    }
}

/// Consecutive words of one bank.
struct Run {
    bank: Bank,
    at: u16,
    data: Vec<u16>,
}

/// The access password is a run of its own, because writing it changes how the rest is reached.
fn runs(words: &Words, longest: usize) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (&(bank, at), &word) in words {
        match runs.last_mut() {
            Some(run)
                if (run.bank, usize::from(run.at) + run.data.len()) == (bank, at.into())
                    && run.data.len() < longest
                    && (bank, at) != (Bank::Reserved, ACCESS_PASSWORD) =>
            {
                run.data.push(word);
            }
            _ => runs.push(Run {
                bank,
                at,
                data: vec![word],
            }),
        }
    }
    runs
}

impl Run {
    fn words(&self) -> impl Iterator<Item = ((Bank, u16), u16)> {
        (self.at..=u16::MAX)
            .map(|at| (self.bank, at))
            .zip(self.data.iter().copied())
    }
}

/// The names that a tag has as these words land in its EPC bank one by one, the last first.
fn names_on_the_way(bank: &[u16], words: impl Iterator<Item = ((Bank, u16), u16)>) -> Vec<Name> {
    let name = |bank: &[u16]| {
        let pc = Pc(*bank.get(1)?);
        Some((pc, Epc::from_words(bank.get(2..2 + pc.epc_words())?)?))
    };
    let mut bank = bank.to_vec();
    let mut names = Vec::from_iter(name(&bank));
    for ((_, at), word) in words.filter(|&((of, _), _)| of == Bank::Epc) {
        if let Some(held) = bank.get_mut(usize::from(at)) {
            *held = word;
        }
        names.extend(name(&bank));
    }
    names.dedup();
    names.reverse();
    names
}

impl Tag<'_> {
    /// Changes the EPC and the PC's length, and keeps the PC's other bits.
    pub async fn write_epc(&mut self, epc: &Epc) -> Written {
        let words = epc.words();
        let pc = self.identity.pc.with_epc_words(words.len());
        self.write(
            &(1..)
                .map(|at| (Bank::Epc, at))
                .zip([pc.0].into_iter().chain(words))
                .collect(),
            Method::Words,
        )
        .await
    }

    pub async fn write(&mut self, words: &Words, method: Method) -> Written {
        let mut written = Written::default();
        written.error = self.write_all(words, method, &mut written).await.err();
        written
    }

    async fn write_all(
        &mut self,
        words: &Words,
        method: Method,
        written: &mut Written,
    ) -> Result<(), AccessError> {
        let mut epc_bank = if method == Method::Private {
            Vec::new()
        } else {
            self.plan_renaming(words).await?
        };
        for mut run in runs(words, usize::MAX) {
            run.data = self.read_back(&run, method).await?;
            written.former.extend(run.words());
        }
        let mut pending = words.clone();
        pending.retain(|place, word| written.former.get(place) != Some(word));
        written.landed.extend(
            words
                .iter()
                .filter(|(place, _)| !pending.contains_key(place)),
        );

        let (mut longest, mut fruitless) = (self.can.max_words, 0);
        while let Some(run) = runs(&pending, longest).into_iter().next() {
            if !self
                .watch
                .proceed(written.landed.len() as f64 / words.len() as f64, "Writing")
            {
                return Err(AccessError::Cancelled);
            }
            self.prove_alone().await?;
            let stored = match (run.bank, run.at) {
                (Bank::Reserved, ACCESS_PASSWORD..) => {
                    self.stored_password(ACCESS_PASSWORD).await?
                }
                _ => None,
            };
            written.unknown = run.words().collect();
            let sent = self
                .change(&method.write(run.bank, run.at, &run.data), self.password)
                .await?;
            if let Sent::Refused(refusal) = sent
                && refusal.cause == Cause::TooLong
                && run.data.len() > 1
            {
                written.unknown.clear();
                longest = run.data.len().div_ceil(2);
                continue;
            }
            if run.bank == Bank::Epc && !epc_bank.is_empty() {
                self.follow(&names_on_the_way(&epc_bank, run.words()))
                    .await?;
            }
            if let Some(stored) = stored {
                self.follow_password(stored, &run).await?;
            }
            let held = self.read_back(&run, method).await?;
            written.unknown.clear();
            fruitless += 1;
            for ((place, wanted), held) in run.words().zip(held) {
                if let Some(known) = epc_bank
                    .get_mut(usize::from(place.1))
                    .filter(|_| run.bank == Bank::Epc)
                {
                    *known = held;
                }
                if held == wanted {
                    written.landed.extend(pending.remove_entry(&place));
                    fruitless = 0;
                }
            }
            match sent {
                Sent::Refused(refusal)
                    if run.words().any(|(place, _)| pending.contains_key(&place)) =>
                {
                    return Err(refusal.into());
                }
                Sent::Confirmed if fruitless == WRITE_TRIES => {
                    return Err(AccessError::NotDone(
                        "The tag confirmed the write, but holds something else.",
                    ));
                }
                _ if fruitless == WRITE_TRIES => {
                    return Err(AccessError::NotDone(
                        "The tag refused the write: the memory may be locked, or the signal too weak.",
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    async fn read_back(&mut self, run: &Run, method: Method) -> Result<Vec<u16>, AccessError> {
        self.read_with(
            reading(run.bank, method == Method::Private),
            run.at.into(),
            run.data.len(),
            self.password,
        )
        .await
    }

    /// Returns as much of the EPC bank as the tag's name can come to depend on, once it is clear
    /// that the tag can be followed through the write. Empty if the bank is not written.
    async fn plan_renaming(&mut self, words: &Words) -> Result<Vec<u16>, AccessError> {
        let invalid = |why: String| Err(AccessError::Invalid(why));
        let pc = words
            .get(&(Bank::Epc, 1))
            .map_or(self.identity.pc, |&pc| Pc(pc));
        if words.keys().all(|&(bank, _)| bank != Bank::Epc) {
            return Ok(Vec::new());
        } else if words.contains_key(&(Bank::Epc, 0)) {
            return invalid(
                "The tag works out its CRC by itself, so that word cannot be written.".into(),
            );
        } else if pc.epc_words() == 0 {
            return invalid(
                "That PC would leave the tag with an empty EPC, by which it could not be found."
                    .into(),
            );
        }
        let size = 2 + pc.epc_words().max(self.identity.pc.epc_words());
        let bank = match self.read(Bank::Epc, 0, size, Password::ZERO).await {
            Err(AccessError::Reader(ReaderError::Refused(_))) => {
                return invalid(format!(
                    "This chip cannot hold an EPC of {} words.",
                    pc.epc_words()
                ));
            }
            bank => bank?,
        };
        self.prove_unused(&names_on_the_way(
            &bank,
            words.iter().map(|(&place, &word)| (place, word)),
        ))
        .await?;
        Ok(bank)
    }

    /// After a write to the access password, either half may be new.
    async fn follow_password(&mut self, former: [u16; 2], run: &Run) -> Result<(), AccessError> {
        let mut candidates = vec![former];
        for ((_, at), word) in run.words().filter(|&((_, at), _)| at < ACCESS_PASSWORD + 2) {
            let mut next = candidates[0];
            next[usize::from(at - ACCESS_PASSWORD)] = word;
            candidates.insert(0, next);
        }
        for candidate in candidates {
            self.password = Password::from_words(candidate);
            if let Some(stored) = self.stored_password(ACCESS_PASSWORD).await? {
                self.password = Password::from_words(stored);
                return Ok(());
            }
        }
        Err(AccessError::Unknown(
            "the tag accepts neither the old access password nor the new one.".into(),
        ))
    }
}

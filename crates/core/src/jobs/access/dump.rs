//! All of a tag's memory, with the size of each bank found by probing.

use serde::{Deserialize, Serialize};

use super::{error::AccessError, identity::Identity, read::reading, tag::Tag, words::Words};
use crate::{
    bytes,
    files::{FileError, Format},
    gen2::{Bank, Password, Pc},
    hex,
    reader::{Cause, Operation, ReaderError},
    units::WordAddress,
};

const FORMAT: Format = Format {
    kind: "tag dump",
    version: 1,
    max_bytes: Dump::MAX_BYTES,
};
/// Some chips wrap around in place of refusing an address.
const MAX_BANK_WORDS: usize = 4096;

/// The contents of a tag's four banks, as far as they could be read.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Dump {
    banks: [Vec<Option<u16>>; 4],
}

/// Passwords are never stored, so the Reserved bank has no place here.
#[derive(Serialize, Deserialize)]
struct File {
    #[serde(default)]
    epc: String,
    epc_bank: String,
    tid_bank: String,
    user_bank: String,
}

impl Dump {
    /// The size of the largest file that is opened.
    pub const MAX_BYTES: usize = 1_000_000;

    /// Empty where the chip lacks the bank. A word is `None` where it is locked against reading.
    pub fn bank(&self, bank: Bank) -> &[Option<u16>] {
        &self.banks[bank as usize]
    }

    /// The access password, if it could be read.
    pub fn access_password(&self) -> Option<Password> {
        let &[_, _, Some(high), Some(low)] = self.bank(Bank::Reserved) else {
            return None;
        };
        Some(Password::from_words([high, low]))
    }

    /// The text of a dump file. The passwords are left out.
    pub fn to_json(&self, identity: &Identity) -> String {
        let text = |bank| {
            hex::grouped(
                &bytes::from_words(
                    &self
                        .bank(bank)
                        .iter()
                        .map_while(|&word| word)
                        .collect::<Vec<_>>(),
                ),
                2,
            )
        };
        let epc = identity.epc.to_string();
        FORMAT.pretty(&File {
            epc,
            epc_bank: text(Bank::Epc),
            tid_bank: text(Bank::Tid),
            user_bank: text(Bank::User),
        })
    }

    /// Reads a dump file.
    pub fn open(file: &[u8]) -> Result<Self, FileError> {
        let file: File = FORMAT.open(file)?;
        let mut dump = Self::default();
        for (bank, text) in [
            (Bank::Epc, file.epc_bank),
            (Bank::Tid, file.tid_bank),
            (Bank::User, file.user_bank),
        ] {
            let words = hex::parse_words(&text)
                .map_err(|error| FORMAT.damaged(error.to_string().trim_end_matches('.')))?;
            dump.banks[bank as usize] = words.into_iter().map(Some).collect();
        }
        Ok(dump)
    }

    /// The edits that give this tag the saved one's PC, EPC and User memory.
    pub fn edits_towards(&self, saved: &Self) -> Result<Words, AccessError> {
        let pc = saved.bank(Bank::Epc).get(1).copied().flatten();
        let mut edits = Words::new();
        // Beyond the EPC, some chips keep configuration bits.
        let epc = 1..2 + usize::from(pc.unwrap_or(0) >> 11);
        for (bank, wanted) in [(Bank::Epc, epc), (Bank::User, 0..usize::MAX)] {
            for (at, &word) in saved
                .bank(bank)
                .iter()
                .enumerate()
                .filter(|(at, _)| wanted.contains(at))
            {
                match (word, self.bank(bank).get(at)) {
                    (Some(word), Some(&held)) if held != Some(word) => {
                        edits.insert((bank, at as u16), word);
                    }
                    (Some(word), None) if word != 0 || bank == Bank::Epc => {
                        let name = bank.name();
                        let size = self.bank(bank).len();
                        return Err(AccessError::Invalid(format!(
                            "The dump does not fit this tag, whose {name} bank has {size} words."
                        )));
                    }
                    _ => {}
                }
            }
        }
        Ok(edits)
    }
}

impl Tag<'_> {
    /// `private` reads a Monza 4QT's private map while it shows its public one.
    pub async fn dump(&mut self, private: bool) -> Result<Dump, AccessError> {
        self.dump_like(&Dump::default(), private).await
    }

    /// Sooner than `dump`, because it takes the sizes of the banks from an earlier one.
    pub async fn dump_like(&mut self, earlier: &Dump, private: bool) -> Result<Dump, AccessError> {
        let mut dump = Dump::default();
        // Under a wrong password every bank would look absent.
        if self.password != Password::ZERO && !self.accepts(self.password).await? {
            return Err(AccessError::Invalid(
                "The tag did not accept the access password.".into(),
            ));
        }
        // On some chips the banks' sizes go with the EPC's length, or with its being whole.
        let earlier_pc = earlier.bank(Bank::Epc).get(1).copied().flatten().map(Pc);
        let earlier_length = earlier_pc.map(Pc::epc_words);
        let has_same_sizes = earlier_length.is_some_and(|length| {
            let is_whole =
                earlier.bank(Bank::Epc).len() >= 2 + length && !self.identity.epc.is_empty();
            let may_have_grown =
                length != self.identity.pc.epc_words() && self.abilities().epc_grows_to().is_some();
            is_whole && !may_have_grown
        });
        for at in [0, 2] {
            let words = self.stored_password(at).await?;
            dump.banks[0].extend([0, 1].map(|half| words.map(|words| words[half])));
        }
        for bank in [Bank::Epc, Bank::Tid, Bank::User] {
            let known = earlier.bank(bank);
            dump.banks[bank as usize] = if known.contains(&None) || !has_same_sizes {
                self.probe(bank, private).await?
            } else {
                self.read_with(reading(bank, private), 0, known.len(), self.password)
                    .await?
                    .into_iter()
                    .map(Some)
                    .collect()
            };
        }
        Ok(dump)
    }

    /// The password at this word of the Reserved bank, unless it is locked.
    pub(super) async fn stored_password(
        &mut self,
        at: u16,
    ) -> Result<Option<[u16; 2]>, AccessError> {
        let read = Operation::Read {
            bank: Bank::Reserved,
            at: WordAddress(at),
            words: 2,
        };
        Ok(self
            .query_with_retries(&read, self.password)
            .await?
            .ok()
            .and_then(|words| words.try_into().ok()))
    }

    /// Reads on in pieces that halve when they fail. Only the failure of a single word ends the
    /// bank, so only that one has to be certain.
    pub(super) async fn probe(
        &mut self,
        bank: Bank,
        private: bool,
    ) -> Result<Vec<Option<u16>>, AccessError> {
        let mut held = Vec::new();
        let mut piece = self.capabilities.max_words.min(8);
        let mut streak = 0;
        while held.len() < MAX_BANK_WORDS {
            if !self.watch.proceed(
                bank as usize as f64 / 4.0,
                &format!("Reading the {} bank", bank.name()),
            ) {
                return Err(AccessError::Cancelled);
            }
            let read = reading(bank, private)(WordAddress(held.len() as u16), piece as u16);
            let outcome = match piece {
                1 => self
                    .query_with_retries(&read, self.password)
                    .await
                    .map(|outcome| outcome.map_err(|refusal| Some(refusal.cause))),
                _ => self.try_reading(&read).await.map(|words| words.ok_or(None)),
            };
            match outcome {
                Ok(Ok(words)) => {
                    held.extend(words.into_iter().map(Some));
                    streak += 1;
                    piece = if streak > 1 {
                        self.capabilities.max_words.min(2 * piece)
                    } else {
                        piece
                    };
                }
                Ok(Err(None)) => (piece, streak) = (piece / 2, 0),
                Ok(Err(Some(cause))) => {
                    held.extend((cause == Cause::Locked).then_some(None));
                    break;
                }
                // The address is past what the reader can express.
                Err(AccessError::Reader(ReaderError::Invalid(_))) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(held)
    }
}

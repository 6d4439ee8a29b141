//! All of a tag's memory, with the size of each bank found by probing.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{
    error::AccessError,
    identity::Identity,
    read::reading,
    tag::Tag,
    words::{ACCESS_PASSWORD, FIRST_EPC_WORD, KILL_PASSWORD, Words},
};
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
/// The words that a bank of unknown size is first asked for.
const FIRST_PIECE: usize = 8;
const PC_ADDRESS: usize = 1;

/// What came of reading on in a bank of unknown size.
enum Piece {
    Words(Vec<u16>),
    /// It may reach past the end.
    Failed,
    /// The next word is locked against reading.
    Locked,
    PastTheEnd,
}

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

    fn pc(&self) -> Option<Pc> {
        let word = self.bank(Bank::Epc).get(PC_ADDRESS)?;
        word.map(Pc)
    }

    /// A bank in hex, up to the first word that could not be read.
    fn bank_text(&self, bank: Bank) -> String {
        let words: Vec<u16> = self.bank(bank).iter().map_while(|&word| word).collect();
        hex::grouped(&bytes::from_words(&words), size_of::<u16>())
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
        FORMAT.pretty(&File {
            epc: identity.epc.to_string(),
            epc_bank: self.bank_text(Bank::Epc),
            tid_bank: self.bank_text(Bank::Tid),
            user_bank: self.bank_text(Bank::User),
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
        let epc_end = usize::from(FIRST_EPC_WORD) + saved.pc().map_or(0, Pc::epc_words);
        // Beyond the EPC, some chips keep configuration bits.
        let mut edits = self.bank_edits(saved, Bank::Epc, PC_ADDRESS..epc_end)?;
        edits.extend(self.bank_edits(saved, Bank::User, 0..saved.bank(Bank::User).len())?);
        Ok(edits)
    }

    fn bank_edits(
        &self,
        saved: &Self,
        bank: Bank,
        addresses: Range<usize>,
    ) -> Result<Words, AccessError> {
        let own = self.bank(bank);
        let mut edits = Words::new();
        for at in addresses {
            let Some(&Some(word)) = saved.bank(bank).get(at) else {
                continue;
            };
            match own.get(at) {
                Some(&held) if held == Some(word) => {}
                Some(_) => {
                    edits.insert((bank, at as u16), word);
                }
                // Blank User words of a larger chip are not missed.
                None if word == 0 && bank == Bank::User => {}
                None => {
                    let name = bank.name();
                    let size = own.len();
                    return Err(AccessError::Invalid(format!(
                        "The dump does not fit this tag, whose {name} bank has {size} words."
                    )));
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
            return Err(AccessError::invalid(
                "The tag did not accept the access password.",
            ));
        }
        for at in [KILL_PASSWORD, ACCESS_PASSWORD] {
            let stored = self.stored_password(at).await?;
            let words = stored.map_or([None, None], |words| words.map(Some));
            dump.banks[Bank::Reserved as usize].extend(words);
        }

        let has_same_sizes = self.has_sizes_of(earlier);
        for bank in [Bank::Epc, Bank::Tid, Bank::User] {
            let known = earlier.bank(bank);
            dump.banks[bank as usize] = if has_same_sizes && !known.contains(&None) {
                let read = reading(bank, private);
                let words = self.read_with(read, 0, known.len(), self.password).await?;
                words.into_iter().map(Some).collect()
            } else {
                self.probe(bank, private).await?
            };
        }
        Ok(dump)
    }

    /// On some chips the banks' sizes go with the EPC's length, or with its being whole.
    fn has_sizes_of(&self, earlier: &Dump) -> bool {
        let Some(length) = earlier.pc().map(Pc::epc_words) else {
            return false;
        };
        let was_whole = earlier.bank(Bank::Epc).len() >= usize::from(FIRST_EPC_WORD) + length;
        let is_whole = !self.identity.epc.is_empty();
        let can_grow = self.abilities().epc_grows_to().is_some();
        let has_other_length = length != self.identity.pc.epc_words();
        was_whole && is_whole && !(can_grow && has_other_length)
    }

    /// Reads a bank to its end, in pieces that halve when they fail and double while they succeed.
    pub(super) async fn probe(
        &mut self,
        bank: Bank,
        private: bool,
    ) -> Result<Vec<Option<u16>>, AccessError> {
        let done = bank as usize as f64 / Bank::ALL.len() as f64;
        let doing = format!("Reading the {} bank", bank.name());
        let longest = self.capabilities.max_words;
        let mut length = FIRST_PIECE.min(longest);
        let mut has_just_succeeded = false;
        let mut held = Vec::new();
        while held.len() < MAX_BANK_WORDS {
            if !self.watch.proceed(done, &doing) {
                return Err(AccessError::Cancelled);
            }
            let read = reading(bank, private)(WordAddress(held.len() as u16), length as u16);
            let piece = match self.read_piece(&read, length).await {
                // The address is past what the reader can express.
                Err(AccessError::Reader(ReaderError::Invalid(_))) => Piece::PastTheEnd,
                piece => piece?,
            };
            match piece {
                Piece::Words(words) => {
                    held.extend(words.into_iter().map(Some));
                    if has_just_succeeded {
                        length = (2 * length).min(longest);
                    }
                    has_just_succeeded = true;
                }
                Piece::Failed => {
                    length /= 2;
                    has_just_succeeded = false;
                }
                Piece::Locked => {
                    held.push(None);
                    break;
                }
                Piece::PastTheEnd => break,
            }
        }
        Ok(held)
    }

    /// Only the failure of a single word ends a bank, so only that one has to be certain.
    async fn read_piece(&mut self, read: &Operation, length: usize) -> Result<Piece, AccessError> {
        if length != 1 {
            let words = self.try_reading(read).await?;
            return Ok(words.map_or(Piece::Failed, Piece::Words));
        }
        Ok(match self.query_with_retries(read, self.password).await? {
            Ok(words) => Piece::Words(words),
            Err(refusal) if refusal.cause == Cause::Locked => Piece::Locked,
            Err(_) => Piece::PastTheEnd,
        })
    }
}

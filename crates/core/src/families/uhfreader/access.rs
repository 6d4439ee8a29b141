//! Tag access on a UHFReader. Each command carries its own selection, reaches one of the tags that
//! pass it, and does not say which.
//!
//! The "Write EPC" command is never used, because it carries no selection.

use super::{
    capabilities::LONGEST_EPC,
    command::Command,
    driver::Driver,
    error::{self, NO_TAG},
    opcode as op,
    query::{MASK_BITS, mask_fields},
    reply::Reply,
};
use crate::{
    bytes::{self, join},
    gen2::{Bank, Epc, Mask, Password},
    reader::{
        Answer, CancelCheck, Event, InventoryOptions, Operation, Reach, ReaderError, Run, Selection,
    },
    units::{BitAddress, WordAddress},
};

const MOST_WORDS_WRITTEN: usize = 32;
const MOST_WORDS_READ: u16 = 119;
/// In place of the EPC's length, it says that a mask follows the other fields.
const BY_MASK: u8 = 0xFF;

/// The parts of a command that choose its tag. The command's own fields go between them.
struct Choosing {
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl Choosing {
    /// A length of zero would name no tag, and nobody knows what a reader makes of that.
    fn by_epc(epc: &Epc) -> Result<Self, ReaderError> {
        let words = epc.words().len();
        if !(1..=LONGEST_EPC).contains(&words) {
            return Err(Selection::unusable());
        }
        Ok(Self {
            head: join!([words as u8], epc.as_bytes()),
            tail: Vec::new(),
        })
    }

    fn by_mask(mask: &Mask) -> Result<Self, ReaderError> {
        Ok(Self {
            head: vec![BY_MASK],
            tail: mask_fields(mask)?,
        })
    }
}

impl Driver {
    pub async fn access_tag(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        self.require_answer_mode()?;
        let choosing = match selection {
            Selection::Epc(epc) => Choosing::by_epc(epc)?,
            Selection::Mask(_) if self.is_288() => {
                Choosing::by_mask(&selection.mask_for(operation, MASK_BITS)?)?
            }
            Selection::Anyone if !operation.changes_tag() => self.choose_any_tag().await?,
            _ => return Err(Selection::unusable()),
        };
        let command = self.access_command(&choosing, password, operation)?;
        let outcome = self.line.ask_unless(&command, is_cancelled).await;
        self.was_unrecognised(&outcome);

        let words = match outcome? {
            Reply::Done(data) => bytes::to_words(&data),
            _ => None,
        };
        let words = words.ok_or(ReaderError::NotUnderstood {
            command: command.name(),
        })?;
        Ok(vec![Answer {
            tag: None,
            times: 1,
            outcome: Ok(words),
        }])
    }

    /// No command goes to just any tag. On a 288 a mask can pass nearly all, since nearly every TID
    /// starts with E. The others need an EPC from a round.
    async fn choose_any_tag(&mut self) -> Result<Choosing, ReaderError> {
        if self.is_288() {
            return Choosing::by_mask(&Mask::new(Bank::Tid, BitAddress(0), &[0xE0], 4));
        }
        let options = InventoryOptions {
            reach: Reach::EveryTag,
            ..InventoryOptions::default()
        };
        let mut choosing = None;
        let mut take = |event| {
            if let (None, Event::Tag(read)) = (&choosing, event) {
                choosing = Choosing::by_epc(&read.epc).ok();
            }
        };
        self.begin_inventory(&options, Run::OneRound).await?;
        let round = self.go_on(&mut take).await;
        self.end_inventory(&mut take).await.and(round)?;
        choosing.ok_or(error::refusal(NO_TAG, &[]).into())
    }

    fn access_command(
        &self,
        choosing: &Choosing,
        password: Password,
        operation: &Operation,
    ) -> Result<Command, ReaderError> {
        let around =
            |fields: &[u8]| join!(choosing.head, fields, password.to_bytes(), choosing.tail);
        let reading =
            |bank: Bank, at: &[u8], words: u16| around(&join!([bank as u8], at, [words as u8]));
        // Here the count of words comes before everything else.
        let writing = |bank: Bank, at: &[u8], data: &[u16]| {
            let fields = join!([bank as u8], at, bytes::from_words(data));
            join!([data.len() as u8], around(&fields))
        };
        let fits_a_write = |data: &[u16]| (1..=MOST_WORDS_WRITTEN).contains(&data.len());
        let is_far = |at: WordAddress| at.0 > u8::MAX.into() && self.is_288();

        let (opcode, data) = match *operation {
            Operation::Read {
                bank,
                at,
                words: words @ 1..=MOST_WORDS_READ,
            } if is_far(at) => (op::FAR_READ, reading(bank, &at.0.to_be_bytes(), words)),
            Operation::Read {
                bank,
                at,
                words: words @ 1..=MOST_WORDS_READ,
            } => (op::READ, reading(bank, &near(at)?, words)),
            Operation::BlockErase {
                bank,
                at,
                words: words @ 1..=MOST_WORDS_READ,
            } => (op::BLOCK_ERASE, reading(bank, &near(at)?, words)),
            Operation::Write { bank, at, ref data } if fits_a_write(data) && is_far(at) => {
                (op::FAR_WRITE, writing(bank, &at.0.to_be_bytes(), data))
            }
            Operation::Write { bank, at, ref data } if fits_a_write(data) => {
                (op::WRITE, writing(bank, &near(at)?, data))
            }
            Operation::BlockWrite { bank, at, ref data } if fits_a_write(data) => {
                (op::BLOCK_WRITE, writing(bank, &near(at)?, data))
            }
            // The reader numbers the areas and the actions as Gen2 does.
            Operation::Lock(lock) => (op::LOCK, around(&[lock.area as u8, lock.action as u8])),
            Operation::Kill => (op::KILL, around(&[])),
            _ => return Err(ReaderError::Unsupported("such tag command")),
        };
        Ok(Command::new(opcode, data))
    }
}

/// An address that fits one byte.
fn near(at: WordAddress) -> Result<[u8; 1], ReaderError> {
    match u8::try_from(at.0) {
        Ok(at) => Ok([at]),
        Err(_) => Err(ReaderError::Invalid(
            "This command reaches only the first 256 words of a bank.".into(),
        )),
    }
}

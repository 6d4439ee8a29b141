//! Tag access on an R600, which acts on every tag that passes its EPC match.

use std::time::Duration;

use super::{command::Command, driver::Driver, frame::MAX_6B_READ, reply::Reply};
use crate::{
    gen2::{Epc, Password},
    kit::ask_for,
    reader::{Answer, CancelCheck, Iso6bOperation, Operation, ReaderError, Selection},
};

/// How long each tag's record after the first is waited for.
const NEXT_RECORD: Duration = Duration::from_millis(300);

/// As many as a frame holds.
const MOST_WORDS_WRITTEN: usize = 120;

impl Driver {
    pub async fn access_tags(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        let command = command(password, operation)?;
        let epc = match selection {
            Selection::Epc(epc) if !epc.as_bytes().is_empty() => Some(*epc),
            Selection::Anyone if !operation.changes_tag() => None,
            _ => return Err(Selection::unusable()),
        };
        self.set_match(epc, operation)
            .await
            .map_err(|error| ReaderError::NotAimed(Box::new(error)))?;

        // Each record says how many there are, so a lost one is noticed as a missing reply.
        let mut answers = Vec::new();
        let mut reply = self.line.ask_unless(&command, is_cancelled).await?;
        while let Reply::Accessed { of, answer } = reply {
            answers.push(answer);
            if answers.len() >= of.into() {
                return Ok(answers);
            }
            reply = self.line.reply(&command, NEXT_RECORD).await?;
        }
        Err(ReaderError::NotUnderstood {
            command: command.name(),
        })
    }

    /// Without a match the operation would reach every tag, so before a change it is read back.
    async fn set_match(
        &mut self,
        epc: Option<Epc>,
        operation: &Operation,
    ) -> Result<(), ReaderError> {
        self.line.execute(Command::SetMatch(epc)).await?;
        if !operation.changes_tag() {
            return Ok(());
        }
        let expected = Reply::Match(epc);
        if !self.line.still_holds(&Command::GetMatch, &expected).await? {
            return Err(ReaderError::AimLost);
        }
        Ok(())
    }

    pub async fn access_6b(
        &mut self,
        uid: [u8; 8],
        operation: &Iso6bOperation,
    ) -> Result<Vec<u8>, ReaderError> {
        let command = match operation.clone() {
            Iso6bOperation::Read {
                at,
                len: len @ ..=MAX_6B_READ,
            } => Command::Read6b { uid, at, len },
            Iso6bOperation::Write { at, data } if data.len() <= MAX_6B_READ.into() => {
                Command::Write6b { uid, at, data }
            }
            Iso6bOperation::Lock { at } => Command::Lock6b { uid, at },
            Iso6bOperation::QueryLock { at } => Command::QueryLock6b { uid, at },
            _ => {
                return Err(ReaderError::Invalid(format!(
                    "One command carries {MAX_6B_READ} bytes at most."
                )));
            }
        };
        ask_for!(self.line, command, Reply::Iso6b { data, .. } => data)
    }
}

fn command(password: Password, operation: &Operation) -> Result<Command, ReaderError> {
    let byte = |value: u16| {
        u8::try_from(value).map_err(|_| {
            ReaderError::Invalid("This reader reaches only the first 256 words of a bank.".into())
        })
    };
    Ok(match operation.clone() {
        Operation::Read { bank, at, words } => Command::Read {
            bank,
            at: byte(at.0)?,
            words: byte(words)?,
            password,
        },
        Operation::Write { bank, at, data } if data.len() <= MOST_WORDS_WRITTEN => Command::Write {
            password,
            bank,
            at: byte(at.0)?,
            data,
        },
        Operation::Lock(lock) => Command::Lock { password, lock },
        Operation::Kill => Command::Kill { password },
        _ => return Err(ReaderError::Unsupported("such tag command")),
    })
}

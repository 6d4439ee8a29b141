//! Tag access on a Chainway. Each command carries its own mask, and its reply names no tag.

use super::{
    capabilities::NEWER,
    command::Command,
    driver::Driver,
    reply::Reply,
    tag_command::{Span, TagCommand},
};
use crate::{
    gen2::{Bank, Password},
    reader::{Answer, CancelCheck, Operation, ReaderError, Selection},
};

impl Driver {
    pub async fn access_tag(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        let mask = selection.mask_for(operation, NEWER.mask_bits)?;
        let command = Command::Tag {
            password,
            mask,
            command: command(operation)?,
        };
        let words = match self.line.ask_unless(&command, is_cancelled).await? {
            Reply::Accessed(words) => words,
            Reply::Qt(qt) => vec![qt.word()],
            Reply::Done if matches!(operation, Operation::WriteQt(_)) => Vec::new(),
            _ => {
                return Err(ReaderError::NotUnderstood {
                    command: command.name(),
                });
            }
        };
        Ok(vec![Answer {
            tag: None,
            times: 1,
            outcome: Ok(words),
        }])
    }
}

fn command(operation: &Operation) -> Result<TagCommand, ReaderError> {
    Ok(match operation.clone() {
        Operation::Read { bank, at, words } => TagCommand::Read(Span { bank, at }, words),
        Operation::Write { bank, at, data } => TagCommand::Write(Span { bank, at }, data),
        Operation::Lock(lock) => TagCommand::Lock {
            payload: lock.payload(),
        },
        Operation::LockPayload(payload) => TagCommand::Lock { payload },
        Operation::Kill => TagCommand::Kill,
        Operation::BlockWrite { bank, at, data } => TagCommand::BlockWrite(Span { bank, at }, data),
        Operation::BlockErase { bank, at, words } => {
            TagCommand::BlockErase(Span { bank, at }, words)
        }
        Operation::ReadPermalocks { group } => TagCommand::ReadPermalocks {
            bank: Bank::User,
            group,
            groups: 1,
        },
        Operation::BlockPermalock { group, blocks } => TagCommand::BlockPermalock {
            bank: Bank::User,
            group,
            blocks: vec![blocks],
        },
        Operation::ReadQt => TagCommand::GetQt,
        Operation::WriteQt(qt) => TagCommand::SetQt(qt),
        Operation::ReadPrivate { bank, at, words } => TagCommand::QtRead {
            short_range: false,
            span: Span { bank, at },
            words,
        },
        Operation::WritePrivate { bank, at, data } => TagCommand::QtWrite {
            short_range: false,
            span: Span { bank, at },
            data,
        },
        _ => return Err(ReaderError::Unsupported("such tag command")),
    })
}

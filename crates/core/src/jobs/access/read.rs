//! Sending one operation to the tag, and telling a refusal from a weak answer.

use super::{
    AccessError, Tag,
    aim::{EPC_ONLY, TRIES},
};
use crate::{
    gen2::{Bank, Password},
    reader::{Cause, Operation, ReaderError, Refusal},
    units::WordAddress,
};

/// What became of a change that was sent.
pub(super) enum Sent {
    Confirmed,
    /// The tag or the reader said no, for a reason that another try will not mend.
    Refused(Refusal),
    /// It may have taken effect, or part of it may.
    Uncertain(String),
}

pub(super) fn reading(bank: Bank, private: bool) -> impl Fn(WordAddress, u16) -> Operation {
    move |at, words| {
        if private {
            Operation::ReadPrivate { bank, at, words }
        } else {
            Operation::Read { bank, at, words }
        }
    }
}

impl Tag<'_> {
    /// One try of a harmless operation. `None` if nothing was heard of this tag.
    async fn try_once(
        &mut self,
        operation: &Operation,
        password: Password,
    ) -> Result<Option<Result<Vec<u16>, Refusal>>, AccessError> {
        let (aim, name) = (self.aim(), self.name());
        let mut answers = self.hail(&aim, password, operation).await?;
        answers.retain(|answer| answer.tag.is_none_or(|tag| tag == name));
        if answers.len() > 1 {
            return Err(AccessError::Twins(EPC_ONLY));
        }
        let wanted = match operation {
            Operation::Read { words, .. } | Operation::ReadPrivate { words, .. } => {
                usize::from(*words)
            }
            _ => 1,
        };
        Ok(answers
            .pop()
            .map(|answer| answer.outcome)
            .filter(|outcome| outcome.as_ref().map_or(true, |words| words.len() == wanted)))
    }

    /// Tries a harmless operation until it works or is plainly refused. Some readers report a
    /// refusal as they do a weak link, so that is believed only if the tag answers another read well.
    pub(super) async fn ask(
        &mut self,
        operation: &Operation,
        password: Password,
    ) -> Result<Result<Vec<u16>, Refusal>, AccessError> {
        let control = Operation::Read {
            bank: Bank::Tid,
            at: WordAddress(0),
            words: 1,
        };
        let mut latest = None;
        for _ in 0..3 {
            for _ in 0..TRIES {
                match self.try_once(operation, password).await? {
                    Some(Err(refusal)) if !refusal.cause.is_definite() => latest = Some(refusal),
                    Some(outcome) => return Ok(outcome),
                    None => {}
                }
            }
            if let (Some(refusal), Some(Ok(_))) =
                (latest, self.try_once(&control, Password::ZERO).await?)
            {
                return Ok(self
                    .try_once(operation, password)
                    .await?
                    .unwrap_or(Err(refusal)));
            }
        }
        Err(AccessError::NoAnswer)
    }

    /// For a read that may well fail: two tries, and no questions.
    pub(super) async fn glance(
        &mut self,
        operation: &Operation,
    ) -> Result<Option<Vec<u16>>, AccessError> {
        for _ in 0..2 {
            match self.try_once(operation, self.password).await? {
                Some(Ok(words)) => return Ok(Some(words)),
                Some(Err(refusal)) if refusal.cause.is_definite() => break,
                _ => {}
            }
        }
        Ok(None)
    }

    pub(super) async fn read(
        &mut self,
        bank: Bank,
        at: usize,
        words: usize,
        password: Password,
    ) -> Result<Vec<u16>, AccessError> {
        self.read_with(reading(bank, false), at, words, password)
            .await
    }

    pub(super) async fn read_with(
        &mut self,
        operation: impl Fn(WordAddress, u16) -> Operation,
        at: usize,
        count: usize,
        password: Password,
    ) -> Result<Vec<u16>, AccessError> {
        let (mut words, mut piece) = (Vec::new(), self.can.max_words);
        while words.len() < count {
            let next = operation(
                WordAddress((at + words.len()) as u16),
                piece.min(count - words.len()) as u16,
            );
            match self.ask(&next, password).await? {
                Err(refusal) if refusal.cause == Cause::TooLong && piece > 1 => piece /= 2,
                outcome => words.extend(outcome?),
            }
        }
        Ok(words)
    }

    /// Sends a change once. It is tried again only if the reader could not be aimed, and so sent nothing.
    pub(super) async fn change(
        &mut self,
        operation: &Operation,
        password: Password,
    ) -> Result<Sent, AccessError> {
        self.prove_alone().await?;
        let mut tries = 1;
        let answers = loop {
            match self.reader.access(&self.aim(), password, operation).await {
                Ok(answers) => break answers,
                Err(error @ ReaderError::NotAimed(_)) if error.is_passing() && tries < TRIES => {
                    tries += 1
                }
                Err(ReaderError::Refused(refusal)) => return Ok(Sent::of(refusal)),
                Err(error @ (ReaderError::NoReply { .. } | ReaderError::NotUnderstood { .. })) => {
                    return Ok(Sent::Uncertain(error.to_string()));
                }
                Err(ReaderError::Port(error)) => {
                    return Err(AccessError::Unknown(format!(
                        "the command may have reached the tag. {error}"
                    )));
                }
                Err(error) => return Err(error.into()),
            }
        };
        let other = answers
            .iter()
            .filter_map(|answer| answer.tag)
            .find(|&tag| tag != self.name());
        match (other, answers.as_slice()) {
            (None, [only]) if only.times <= 1 => Ok(only
                .outcome
                .clone()
                .map_or_else(Sent::of, |_| Sent::Confirmed)),
            _ => Err(AccessError::HitAnother(other.unwrap_or(self.name()).1)),
        }
    }
}

impl Sent {
    fn of(refusal: Refusal) -> Self {
        if refusal.cause.is_definite() {
            Self::Refused(refusal)
        } else {
            Self::Uncertain(refusal.to_string())
        }
    }
}

//! Harmless operations, and telling a refusal from a weak answer.

use std::time::Duration;

use super::{
    error::{AccessError, EPC_ONLY},
    tag::Tag,
    words::PASSWORD_WORDS,
};
use crate::{
    gen2::{Bank, Epc, Password},
    reader::{Answer, Cause, Operation, ReaderError, Refusal, Selection},
    units::WordAddress,
};

/// How often a harmless command is tried before the tag counts as absent.
pub(super) const TRIES: usize = 6;
/// So often the tries are begun anew, while the tag is too weak to tell a refusal from a miss.
const BOUTS: usize = 3;
/// The tries of a read that is expected to fail.
const QUICK_TRIES: usize = 2;
/// After a failed Access, a tag may refuse even the right password for up to 200 ms.
const SECURITY_TIMEOUT: Duration = Duration::from_millis(250);
/// Every tag answers this, unless the link is too weak.
pub(super) const CONTROL_READ: Operation = Operation::Read {
    bank: Bank::Tid,
    at: WordAddress(0),
    words: 1,
};

/// The words that were read, or the tag's reason for giving none.
pub(super) type Outcome = Result<Vec<u16>, Refusal>;

/// The first words of one tag's TID.
pub(super) struct TidAnswer {
    /// Where the reader names the tag.
    pub epc: Option<Epc>,
    pub times: u8,
    pub tid: Vec<u16>,
}

impl TidAnswer {
    /// As far as the reader tells.
    pub fn is_from(&self, own: Epc) -> bool {
        self.epc.is_none_or(|epc| epc == own)
    }
}

/// Makes the reads of a bank, from an address and a number of words.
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
    /// Sends a harmless operation once. No answers means that it is worth trying again.
    async fn send_harmless(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
    ) -> Result<Vec<Answer>, AccessError> {
        match self.reader.access(selection, password, operation).await {
            Ok(answers) => Ok(answers),
            Err(ReaderError::Refused(refusal)) if refusal.cause.is_at_tag() => Ok(vec![Answer {
                tag: None,
                times: 1,
                outcome: Err(refusal),
            }]),
            Err(error) if error.is_transient() => Ok(Vec::new()),
            Err(error) => Err(error.into()),
        }
    }

    /// One read, with an answer for each tag that gave the words.
    pub(super) async fn read_tids(
        &mut self,
        selection: &Selection,
        words: usize,
    ) -> Result<Vec<TidAnswer>, AccessError> {
        let read = reading(Bank::Tid, false)(WordAddress(0), words as u16);
        let answers = self.send_harmless(selection, Password::ZERO, &read).await?;
        let with_tid = |answer: Answer| {
            Some(TidAnswer {
                epc: answer.tag.map(|(_, epc)| epc),
                times: answer.times,
                tid: answer.outcome.ok().filter(|tid| tid.len() == words)?,
            })
        };
        Ok(answers.into_iter().filter_map(with_tid).collect())
    }

    /// Reads as many TID words as are given, and says whether the tag that answered holds those.
    /// `None` if none answered.
    pub(super) async fn is_own_tid_read(
        &mut self,
        own: &[u16],
    ) -> Result<Option<bool>, AccessError> {
        let read = reading(Bank::Tid, false)(WordAddress(0), own.len() as u16);
        Ok(match self.try_once(&read, Password::ZERO).await? {
            Some(Ok(tid)) => Some(tid == own),
            // A tag whose TID is shorter has answered.
            Some(Err(refusal)) if refusal.cause == Cause::Overrun => Some(false),
            _ => None,
        })
    }

    /// Whether the tag gives any of a few reads, under the present selection.
    pub(super) async fn answers_selection(&mut self) -> Result<bool, AccessError> {
        for _ in 0..TRIES {
            if let Some(Ok(_)) = self.try_once(&CONTROL_READ, Password::ZERO).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) async fn wait_out_security_timeout(&mut self) -> Result<(), AccessError> {
        let line = self.reader.line();
        Ok(line.listen_for(SECURITY_TIMEOUT, &mut drop).await?)
    }

    /// One try of a harmless operation. `None` if nothing was heard of this tag.
    async fn try_once(
        &mut self,
        operation: &Operation,
        password: Password,
    ) -> Result<Option<Outcome>, AccessError> {
        let own = self.identity.epc;
        let selection = self.selection();
        let mut answers = self.send_harmless(&selection, password, operation).await?;
        let has_others_answered = !answers.is_empty();
        // Not by the PC, whose flags the chip may change at any time.
        answers.retain(|answer| answer.tag.is_none_or(|(_, epc)| epc == own));
        if answers.len() > 1 {
            return Err(AccessError::Twins(EPC_ONLY));
        }
        let Some(Answer { tag, outcome, .. }) = answers.pop() else {
            // A reader that reaches every tag at once leaves out those that refuse.
            let was_left_out = has_others_answered && !self.reaches_one_tag();
            let refusal = Refusal::new(0, Cause::AtTag, "The tag could not be read");
            return Ok(was_left_out.then_some(Err(refusal)));
        };

        if let Some(other) = self.look_alike
            && tag.is_none()
            && outcome.is_ok()
        {
            // The reader does not say which of the two tags these words are from.
            return Err(AccessError::LookAlike(other));
        }

        match &outcome {
            Ok(words) if words.len() != words_in_answer_to(operation) => return Ok(None),
            Err(refusal) if refusal.cause == Cause::Password && password != Password::ZERO => {
                self.wait_out_security_timeout().await?;
            }
            _ => {}
        }
        Ok(Some(outcome))
    }

    /// Tries a harmless operation until it works or is plainly refused. Some readers report a
    /// refusal as they do a weak link, so that is believed only if the tag answers another read
    /// well.
    pub(super) async fn query_with_retries(
        &mut self,
        operation: &Operation,
        password: Password,
    ) -> Result<Outcome, AccessError> {
        let mut latest = None;
        for _ in 0..BOUTS {
            for _ in 0..TRIES {
                match self.try_once(operation, password).await? {
                    Some(Err(refusal)) if !refusal.cause.is_definite() => latest = Some(refusal),
                    Some(outcome) => return Ok(outcome),
                    None => {}
                }
            }
            let control = self.try_once(&CONTROL_READ, Password::ZERO).await?;
            let is_link_good = matches!(control, Some(Ok(_)));
            if let Some(refusal) = latest
                && is_link_good
            {
                let last_try = self.try_once(operation, password).await?;
                return Ok(last_try.unwrap_or(Err(refusal)));
            }
        }
        Err(AccessError::NoAnswer)
    }

    /// For a read that may well fail: two tries, and no questions.
    pub(super) async fn try_reading(
        &mut self,
        operation: &Operation,
    ) -> Result<Option<Vec<u16>>, AccessError> {
        for _ in 0..QUICK_TRIES {
            match self.try_once(operation, self.password).await? {
                Some(Ok(words)) => return Ok(Some(words)),
                Some(Err(refusal)) if refusal.cause.is_definite() => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Reads without a password. `None` if the tag is there and refuses.
    pub(crate) async fn read_if_readable(
        &mut self,
        bank: Bank,
        at: usize,
        words: usize,
    ) -> Result<Option<Vec<u16>>, AccessError> {
        let read = reading(bank, false);
        match self.read_with(read, at, words, Password::ZERO).await {
            Err(AccessError::Reader(ReaderError::Refused(_))) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Reads any number of words, in pieces that halve while the reader finds them too long.
    pub(super) async fn read_with(
        &mut self,
        operation: impl Fn(WordAddress, u16) -> Operation,
        at: usize,
        count: usize,
        password: Password,
    ) -> Result<Vec<u16>, AccessError> {
        let mut words = Vec::new();
        let mut piece = self.capabilities.max_words;
        while words.len() < count {
            let from = WordAddress((at + words.len()) as u16);
            let next = operation(from, piece.min(count - words.len()) as u16);
            match self.query_with_retries(&next, password).await? {
                Err(refusal) if refusal.cause == Cause::TooLong && piece > 1 => piece /= 2,
                outcome => words.extend(outcome?),
            }
        }
        Ok(words)
    }

    /// The password at this word of the Reserved bank, unless it is locked.
    pub(super) async fn stored_password(
        &mut self,
        at: u16,
    ) -> Result<Option<[u16; 2]>, AccessError> {
        let read = password_read(at);
        let outcome = self.query_with_retries(&read, self.password).await?;
        Ok(outcome.ok().and_then(|words| words.try_into().ok()))
    }
}

/// The read of the password that starts at this word of the Reserved bank.
pub(super) fn password_read(at: u16) -> Operation {
    Operation::Read {
        bank: Bank::Reserved,
        at: WordAddress(at),
        words: PASSWORD_WORDS,
    }
}

/// The harmless operations other than reads all answer with one word.
fn words_in_answer_to(operation: &Operation) -> usize {
    match *operation {
        Operation::Read { words, .. } | Operation::ReadPrivate { words, .. } => words.into(),
        _ => 1,
    }
}

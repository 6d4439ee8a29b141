//! Sending one command that changes the tag.

use super::{error::AccessError, read::TRIES, tag::Tag};
use crate::{
    gen2::Password,
    reader::{Answer, Cause, Operation, ReaderError, Refusal},
};

/// How often a command is sent when it is the Access before it that fails.
const ACCESS_TRIES: usize = 4;

/// What became of a change that was sent.
pub(super) enum Sent {
    Confirmed,
    /// The tag or the reader said no, for a reason that another try will not mend.
    Refused(Refusal),
    /// It may have taken effect, or part of it may.
    Uncertain(ReaderError),
}

impl Sent {
    fn of(refusal: Refusal) -> Self {
        if refusal.cause.is_definite() {
            Self::Refused(refusal)
        } else {
            Self::Uncertain(refusal.into())
        }
    }

    fn failed_at_access(&self) -> bool {
        matches!(self, Self::Uncertain(error) if error.cause() == Some(Cause::Password))
    }
}

/// What the reader said of a change.
pub(super) struct Receipt {
    pub sent: Sent,
    /// The reader counted more than one operation, which may mean a second tag.
    pub was_counted_twice: bool,
}

impl Receipt {
    /// For a change to which no tag's answer came.
    fn unanswered(sent: Sent) -> Self {
        Self {
            sent,
            was_counted_twice: false,
        }
    }
}

impl Tag<'_> {
    /// For a change that leaves the tag's EPC as it is. It goes to the tag once: it is sent again
    /// only when the reader says that the Access before it failed.
    pub(super) async fn change(&mut self, operation: &Operation) -> Result<Sent, AccessError> {
        let mut tries = 1;
        loop {
            let receipt = self.send_change(operation, self.password).await?;
            if receipt.was_counted_twice {
                self.prove_no_twin_was_hit().await?;
            }
            if !receipt.sent.failed_at_access() || tries == ACCESS_TRIES {
                return Ok(receipt.sent);
            }
            tries += 1;
        }
    }

    /// Sends a change once. With any error but `Unknown` and `HitAnother`, nothing went out.
    pub(super) async fn send_change(
        &mut self,
        operation: &Operation,
        password: Password,
    ) -> Result<Receipt, AccessError> {
        self.singulate().await?;
        let selection = self.selection();
        let watch = self.watch.clone();
        let is_cancelled = || watch.is_cancelled();
        let mut tries = 1;
        let outcome = loop {
            let sending = self
                .reader
                .access_unless(&selection, password, operation, &is_cancelled);
            match sending.await {
                // The selection failed, so the command itself has not gone out.
                Err(error @ ReaderError::NotAimed(_)) if error.is_transient() && tries < TRIES => {
                    tries += 1
                }
                outcome => break outcome,
            }
        };
        let receipt = self.judge(outcome)?;
        if receipt.sent.failed_at_access() {
            // The command is out, so a failure here must not pass for one before it.
            let _ = self.wait_out_security_timeout().await;
        }
        Ok(receipt)
    }

    /// Fails if the reader names another tag, or more than one.
    fn judge(&self, outcome: Result<Vec<Answer>, ReaderError>) -> Result<Receipt, AccessError> {
        let answers = match outcome {
            Ok(answers) => answers,
            Err(ReaderError::Refused(refusal)) => {
                return Ok(Receipt::unanswered(Sent::of(refusal)));
            }
            Err(error @ (ReaderError::NoReply { .. } | ReaderError::NotUnderstood { .. })) => {
                return Ok(Receipt::unanswered(Sent::Uncertain(error)));
            }
            Err(ReaderError::Port(error)) => {
                let why = format!("the command may have reached the tag. {error}");
                return Err(AccessError::Unknown(why));
            }
            Err(error) => return Err(error.into()),
        };
        let own = self.identity.epc;
        let mut named = answers.iter().filter_map(|answer| answer.tag);
        if let Some((_, other)) = named.find(|&(_, epc)| epc != own) {
            return Err(AccessError::HitAnother(other));
        }
        let [only] = answers.as_slice() else {
            return Err(AccessError::HitAnother(own));
        };
        let sent = match only.outcome {
            Ok(_) => Sent::Confirmed,
            Err(refusal) => Sent::of(refusal),
        };
        Ok(Receipt {
            sent,
            was_counted_twice: only.times > 1,
        })
    }
}

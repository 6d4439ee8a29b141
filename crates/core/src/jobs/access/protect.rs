//! Locking and killing. Neither reaches the tag twice.

use super::{
    abilities::Ability,
    error::AccessError,
    read::{CONTROL_READ, Outcome, password_read},
    send::Sent,
    tag::Tag,
    words::{ACCESS_PASSWORD, KILL_PASSWORD},
};
use crate::{
    gen2::{Area, Lock, LockAction, Password},
    reader::{Cause, Feature, Operation},
};

/// Every mask bit and every action bit.
const EVERYTHING_FOR_GOOD: u32 = 0xFFFFF;

const WRONG_ACCESS_PASSWORD: &str =
    "This needs the tag's access password, and the one entered is not it.";
const KILL_PASSWORD_IS_ZERO: &str =
    "The tag's kill password is zero, and such a tag cannot be killed. Set one first.";
const KILL_FAILED: &str = "The tag was not killed: it still answers.";
const KILL_UNCONFIRMED: &str =
    "the kill was not confirmed. The tag no longer answers: it is dead, or out of reach.";
const CHANGE_NOT_TAKEN: &str = "Reading it back shows that the tag did not take the change.";

impl Tag<'_> {
    /// Most commands that need the password fail in silence without it, which would leave their
    /// outcome unknown. So a wrong one is caught first, where reading can tell.
    pub(super) async fn check_password(&mut self) -> Result<(), AccessError> {
        let is_wrong = match self.stored_password(ACCESS_PASSWORD).await? {
            Some(stored) => Password::from_words(stored) != self.password,
            None => self.password != Password::ZERO && !self.accepts(self.password).await?,
        };
        if is_wrong {
            return Err(AccessError::invalid(WRONG_ACCESS_PASSWORD));
        }
        Ok(())
    }

    /// Whether the tag takes this access password.
    pub(super) async fn accepts(&mut self, password: Password) -> Result<bool, AccessError> {
        let outcome = self.query_with_retries(&CONTROL_READ, password).await?;
        Ok(outcome.is_ok())
    }

    /// Switches to this access password if the tag takes it.
    pub(crate) async fn use_if_accepted(&mut self, password: Password) -> Result<(), AccessError> {
        if self.accepts(password).await? {
            self.password = password;
        }
        Ok(())
    }

    /// Whether the access password can be read, and so written, with the one in use.
    pub(crate) async fn can_set_password(&mut self) -> Result<bool, AccessError> {
        Ok(self.stored_password(ACCESS_PASSWORD).await?.is_some())
    }

    /// Sets one area's lock. Where the chip has one password for both, either names both.
    pub async fn lock(&mut self, lock: Lock) -> Result<(), AccessError> {
        let abilities = self.abilities();
        abilities.check_lock(lock).map_err(AccessError::Invalid)?;
        let payload = abilities.payload(&[lock.area], lock.action);
        let operation = if payload == lock.payload() {
            Operation::Lock(lock)
        } else {
            Operation::LockPayload(payload)
        };
        self.send_lock(&operation, Some(lock)).await
    }

    /// Locks these areas reversibly, in one command where the reader can. The caller has checked
    /// them.
    pub(crate) async fn lock_areas(&mut self, areas: &[Area]) -> Result<(), AccessError> {
        let action = LockAction::Lock;
        if self.capabilities.has(Feature::LockPayload) {
            let payload = self.abilities().payload(areas, action);
            return self.send_lock(&Operation::LockPayload(payload), None).await;
        }
        for &area in areas {
            self.lock(Lock { area, action }).await?;
        }
        Ok(())
    }

    /// Freezes the whole tag for good, on a chip that has no other lock.
    pub async fn permalock_all(&mut self) -> Result<(), AccessError> {
        self.require(Ability::PermalockAll)?;
        let operation = Operation::LockPayload(EVERYTHING_FOR_GOOD);
        self.send_lock(&operation, None).await
    }

    /// `single` is the lock where there is just one, which reading may be able to show.
    async fn send_lock(
        &mut self,
        operation: &Operation,
        single: Option<Lock>,
    ) -> Result<(), AccessError> {
        self.check_password().await?;
        let why = match self.change(operation).await? {
            Sent::Confirmed => return Ok(()),
            Sent::Refused(refusal) => return Err(refusal.into()),
            Sent::Uncertain(why) => why,
        };
        if let Some(lock) = single
            && self.shows(lock).await == Ok(true)
        {
            return Ok(());
        }
        Err(AccessError::Unknown(format!(
            "the lock was not confirmed, and reading cannot show it. {why}"
        )))
    }

    /// Gen2 has no command that reads lock bits. Only a password shows its lock, by being readable
    /// or not.
    async fn shows(&mut self, lock: Lock) -> Result<bool, AccessError> {
        let at = match lock.area {
            Area::KillPassword => KILL_PASSWORD,
            Area::AccessPassword => ACCESS_PASSWORD,
            _ => return Ok(false),
        };
        let read = password_read(at);
        let without = self.query_with_retries(&read, Password::ZERO).await?;
        let with = self.query_with_retries(&read, self.password).await?;

        let is_locked = |read: &Outcome| matches!(read, Err(why) if why.cause == Cause::Locked);
        let has_password = self.password != Password::ZERO;
        Ok(match lock.action {
            LockAction::Lock => is_locked(&without) && with.is_ok(),
            LockAction::Unlock => without.is_ok() && with.is_ok() && has_password,
            LockAction::Permalock => is_locked(&with) && has_password,
            LockAction::Permaunlock => false,
        })
    }

    /// Succeeds only if the tag confirms it and then no longer answers.
    pub async fn kill(&mut self, kill_password: Password) -> Result<(), AccessError> {
        self.require(Ability::Kill)?;
        self.check_kill_password(kill_password).await?;

        let receipt = self.send_change(&Operation::Kill, kill_password).await?;
        let is_confirmed = match receipt.sent {
            Sent::Confirmed => true,
            Sent::Uncertain(_) => false,
            Sent::Refused(refusal) => return Err(refusal.into()),
        };
        let still_answers = self.answers_selection().await == Ok(true);
        if still_answers {
            Err(AccessError::NotDone(KILL_FAILED))
        } else if is_confirmed {
            Ok(())
        } else {
            Err(AccessError::Unknown(KILL_UNCONFIRMED.into()))
        }
    }

    /// A kill with the wrong password fails in silence, so one is caught first where reading can
    /// tell.
    async fn check_kill_password(&mut self, given: Password) -> Result<(), AccessError> {
        let stored = self.stored_password(KILL_PASSWORD).await?;
        let why = match stored.map(Password::from_words) {
            Some(Password::ZERO) => KILL_PASSWORD_IS_ZERO,
            Some(stored) if stored != given => "That is not the tag's kill password.",
            _ if given == Password::ZERO => "A kill password of zero kills no tag.",
            _ => return Ok(()),
        };
        Err(AccessError::invalid(why))
    }

    /// For each of 16 blocks of User memory, whether it is permanently locked. The first is the top
    /// bit.
    pub async fn permalocks(&mut self, group: u16) -> Result<u16, AccessError> {
        self.require(Ability::BlockPermalock)?;
        self.query_word(&Operation::ReadPermalocks { group }).await
    }

    /// Locks these blocks for good, and returns the group's bits as read back.
    pub async fn permalock_blocks(&mut self, group: u16, blocks: u16) -> Result<u16, AccessError> {
        self.require(Ability::BlockPermalock)?;
        self.check_password().await?;
        let change = Operation::BlockPermalock { group, blocks };
        let query = Operation::ReadPermalocks { group };
        let are_locked = |now| now & blocks == blocks;
        self.change_and_query(&change, &query, are_locked).await
    }

    /// A harmless operation that answers with one word.
    pub(super) async fn query_word(&mut self, operation: &Operation) -> Result<u16, AccessError> {
        let words = self.query_with_retries(operation, self.password).await??;
        // An answer of any other length than one word was not taken.
        Ok(words[0])
    }

    /// Sends a change once, and lets a query decide whether it took effect.
    pub(super) async fn change_and_query(
        &mut self,
        change: &Operation,
        query: &Operation,
        done: impl Fn(u16) -> bool,
    ) -> Result<u16, AccessError> {
        if let Sent::Refused(refusal) = self.change(change).await? {
            return Err(refusal.into());
        }
        match self.query_word(query).await {
            Ok(now) if done(now) => Ok(now),
            Ok(_) => Err(AccessError::NotDone(CHANGE_NOT_TAKEN)),
            Err(error) => Err(AccessError::Unknown(format!(
                "it could not be read back. {error}"
            ))),
        }
    }
}

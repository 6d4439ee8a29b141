//! Locking and killing. Neither reaches the tag twice.

use super::{
    abilities::Ability,
    error::AccessError,
    read::CONTROL_READ,
    send::Sent,
    tag::Tag,
    words::{ACCESS_PASSWORD, KILL_PASSWORD},
};
use crate::{
    gen2::{Area, Bank, Lock, LockAction, Password},
    reader::{Cause, Feature, Operation},
    units::WordAddress,
};

/// Every mask bit and every action bit.
const EVERYTHING_FOR_GOOD: u32 = 0xFFFFF;

impl Tag<'_> {
    pub(super) fn require(&self, ability: Ability) -> Result<(), AccessError> {
        self.abilities()
            .check(ability)
            .map_err(AccessError::Invalid)
    }

    /// Most commands that need the password fail in silence without it, which would leave their
    /// outcome unknown. So a wrong one is caught first, where reading can tell.
    pub(super) async fn check_password(&mut self) -> Result<(), AccessError> {
        let is_wrong = match self.stored_password(ACCESS_PASSWORD).await? {
            Some(stored) => Password::from_words(stored) != self.password,
            None => self.password != Password::ZERO && !self.accepts(self.password).await?,
        };
        if is_wrong {
            let why = "This needs the tag's access password, and the one entered is not it.";
            return Err(AccessError::Invalid(why.into()));
        }
        Ok(())
    }

    pub(super) async fn accepts(&mut self, password: Password) -> Result<bool, AccessError> {
        Ok(self
            .query_with_retries(&CONTROL_READ, password)
            .await?
            .is_ok())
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

    /// Locks these areas reversibly, in one command where the reader can. The caller has checked them.
    pub(crate) async fn lock_areas(&mut self, areas: &[Area]) -> Result<(), AccessError> {
        if self.capabilities.features.contains(&Feature::LockPayload) {
            let payload = self.abilities().payload(areas, LockAction::Lock);
            return self.send_lock(&Operation::LockPayload(payload), None).await;
        }
        for &area in areas {
            self.lock(Lock {
                area,
                action: LockAction::Lock,
            })
            .await?;
        }
        Ok(())
    }

    /// Freezes the whole tag for good, on a chip that has no other lock.
    pub async fn permalock_all(&mut self) -> Result<(), AccessError> {
        self.require(Ability::PermalockAll)?;
        self.send_lock(&Operation::LockPayload(EVERYTHING_FOR_GOOD), None)
            .await
    }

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

    /// Gen2 has no command that reads lock bits. Only a password shows its lock, by being readable or not.
    async fn shows(&mut self, lock: Lock) -> Result<bool, AccessError> {
        let at = match lock.area {
            Area::KillPassword => KILL_PASSWORD,
            Area::AccessPassword => ACCESS_PASSWORD,
            _ => return Ok(false),
        };
        let read = Operation::Read {
            bank: Bank::Reserved,
            at: WordAddress(at),
            words: 2,
        };
        let without = self
            .query_with_retries(&read, Password::ZERO)
            .await?
            .map_err(|refusal| refusal.cause);
        let with = self
            .query_with_retries(&read, self.password)
            .await?
            .map_err(|refusal| refusal.cause);
        let has_password = self.password != Password::ZERO;
        Ok(match lock.action {
            LockAction::Lock => without == Err(Cause::Locked) && with.is_ok(),
            LockAction::Unlock => without.is_ok() && with.is_ok() && has_password,
            LockAction::Permalock => with == Err(Cause::Locked) && has_password,
            LockAction::Permaunlock => false,
        })
    }

    /// Succeeds only if the tag confirms it and then no longer answers.
    pub async fn kill(&mut self, kill_password: Password) -> Result<(), AccessError> {
        self.require(Ability::Kill)?;
        let invalid = |why: &str| Err(AccessError::Invalid(why.into()));
        match self
            .stored_password(KILL_PASSWORD)
            .await?
            .map(Password::from_words)
        {
            Some(Password::ZERO) => {
                return invalid(
                    "The tag's kill password is zero, and such a tag cannot be killed. Set one first.",
                );
            }
            Some(stored) if stored != kill_password => {
                return invalid("That is not the tag's kill password.");
            }
            _ if kill_password == Password::ZERO => {
                return invalid("A kill password of zero kills no tag.");
            }
            _ => {}
        }
        let sent = self
            .send_change(&Operation::Kill, kill_password)
            .await?
            .sent;
        if let Sent::Refused(refusal) = sent {
            return Err(refusal.into());
        }
        match (self.answers_selection().await, sent) {
            (Ok(true), _) => Err(AccessError::NotDone("The tag was not killed: it still answers.")),
            (_, Sent::Confirmed) => Ok(()),
            _ => Err(AccessError::Unknown(
                "the kill was not confirmed. The tag no longer answers: it is dead, or out of reach.".into(),
            )),
        }
    }

    /// For each of 16 blocks of User memory, whether it is permanently locked. The first is the top bit.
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
        self.change_and_query(&change, &query, |now| now & blocks == blocks)
            .await
    }

    /// A harmless operation that answers with one word.
    pub(super) async fn query_word(&mut self, operation: &Operation) -> Result<u16, AccessError> {
        Ok(self.query_with_retries(operation, self.password).await??[0])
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
            Ok(_) => Err(AccessError::NotDone(
                "Reading it back shows that the tag did not take the change.",
            )),
            Err(error) => Err(AccessError::Unknown(format!(
                "it could not be read back. {error}"
            ))),
        }
    }
}

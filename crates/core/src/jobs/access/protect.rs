//! Locking and killing. Neither is ever sent twice.

use super::{AccessError, Tag, read::Sent};
use crate::{
    gen2::{Area, Bank, Lock, LockAction, Password},
    reader::{Cause, Operation},
    units::WordAddress,
};

impl Tag<'_> {
    /// Most commands that need the password fail in silence without it, which would leave their
    /// outcome unknown. Where the password can be read, a wrong one is caught first.
    pub(super) async fn check_password(&mut self) -> Result<(), AccessError> {
        match self.stored_password(2).await? {
            Some(stored) if Password::from_words(stored) != self.password => {
                Err(AccessError::Invalid(
                    "This needs the tag's access password, and the one entered is not it.".into(),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Switches to this access password if the tag takes it.
    pub(crate) async fn use_if_accepted(&mut self, password: Password) -> Result<(), AccessError> {
        if self
            .ask(
                &Operation::Read {
                    bank: Bank::Tid,
                    at: WordAddress(0),
                    words: 1,
                },
                password,
            )
            .await?
            .is_ok()
        {
            self.password = password;
        }
        Ok(())
    }

    pub async fn lock(&mut self, lock: Lock) -> Result<(), AccessError> {
        self.check_password().await?;
        match self.change(&Operation::Lock(lock), self.password).await? {
            Sent::Confirmed => Ok(()),
            Sent::Refused(refusal) => Err(refusal.into()),
            Sent::Uncertain(_) if self.shows(lock).await == Ok(true) => Ok(()),
            Sent::Uncertain(why) => Err(AccessError::Unknown(format!(
                "the lock was not confirmed, and reading cannot show it. {why}"
            ))),
        }
    }

    /// Gen2 has no command that reads lock bits. Only a password shows its lock, by being readable or not.
    async fn shows(&mut self, lock: Lock) -> Result<bool, AccessError> {
        let at = match lock.area {
            Area::KillPassword => 0,
            Area::AccessPassword => 2,
            _ => return Ok(false),
        };
        let read = Operation::Read {
            bank: Bank::Reserved,
            at: WordAddress(at),
            words: 2,
        };
        let without = self
            .ask(&read, Password::ZERO)
            .await?
            .map_err(|refusal| refusal.cause);
        let with = self
            .ask(&read, self.password)
            .await?
            .map_err(|refusal| refusal.cause);
        Ok(match lock.action {
            LockAction::Lock => without == Err(Cause::Locked) && with.is_ok(),
            LockAction::Unlock => {
                without.is_ok() && with.is_ok() && self.password != Password::ZERO
            }
            LockAction::Permalock => with == Err(Cause::Locked) && self.password != Password::ZERO,
            LockAction::Permaunlock => false,
        })
    }

    pub async fn kill(&mut self, kill_password: Password) -> Result<(), AccessError> {
        let invalid = |why: &str| Err(AccessError::Invalid(why.into()));
        match self.stored_password(0).await?.map(Password::from_words) {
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
        match self.change(&Operation::Kill, kill_password).await? {
            Sent::Refused(refusal) => Err(refusal.into()),
            sent => match (sent, self.follow(&[self.name()]).await) {
                (_, Ok(())) => Err(AccessError::NotDone("The tag was not killed: it still answers.")),
                (Sent::Confirmed, Err(_)) => Ok(()),
                _ => Err(AccessError::Unknown(
                    "the kill was not confirmed. The tag no longer answers: it is dead, or out of reach.".into(),
                )),
            },
        }
    }

    /// For each of 16 blocks of User memory, whether it is permanently locked. The first is the top bit.
    pub async fn permalocks(&mut self, group: u16) -> Result<u16, AccessError> {
        self.query(&Operation::ReadPermalocks { group }).await
    }

    pub async fn permalock_blocks(&mut self, group: u16, blocks: u16) -> Result<u16, AccessError> {
        self.check_password().await?;
        let operation = Operation::BlockPermalock { group, blocks };
        self.change_and_query(&operation, &Operation::ReadPermalocks { group }, |now| {
            now & blocks == blocks
        })
        .await
    }

    /// A harmless operation that answers with one word.
    pub(super) async fn query(&mut self, operation: &Operation) -> Result<u16, AccessError> {
        Ok(self.ask(operation, self.password).await??[0])
    }

    /// Sends a change once, and lets a query decide whether it took effect.
    pub(super) async fn change_and_query(
        &mut self,
        change: &Operation,
        query: &Operation,
        done: impl Fn(u16) -> bool,
    ) -> Result<u16, AccessError> {
        if let Sent::Refused(refusal) = self.change(change, self.password).await? {
            return Err(refusal.into());
        }
        match self.query(query).await {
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

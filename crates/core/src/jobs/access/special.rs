//! The commands of particular chip makers.

use super::{abilities::Ability, error::AccessError, send::Sent, tag::Tag};
use crate::{
    gen2::Password,
    reader::{Operation, Qt},
};

const ANSWERS_AS_BEFORE: &str = "The tag did not take the change: it answers as before.";
const NEEDS_PASSWORD: &str = "NXP chips obey this only with an access password other than zero. \
    Set or enter one first.";
/// Flipping no bit only reads the word.
const READ_CONFIG: Operation = Operation::ToggleConfig(0);

impl Tag<'_> {
    /// For a change that cannot be read back, where only the tag's confirmation counts.
    async fn change_unseen(&mut self, operation: &Operation) -> Result<(), AccessError> {
        let why = match self.change(operation).await? {
            Sent::Confirmed => return Ok(()),
            Sent::Refused(refusal) => return Err(refusal.into()),
            Sent::Uncertain(why) => why,
        };
        // ReadProtect and a change of QT maps would have changed what the tag answers with.
        let would_show = !matches!(operation, Operation::Eas(_));
        if would_show && self.prove_tid_is_own().await.is_ok() {
            return Err(AccessError::NotDone(ANSWERS_AS_BEFORE));
        }
        let why = format!("the tag did not confirm it. {why}");
        Err(AccessError::Unknown(why))
    }

    async fn check_nxp_password(&mut self) -> Result<(), AccessError> {
        self.require(Ability::Nxp)?;
        if self.password == Password::ZERO {
            return Err(AccessError::invalid(NEEDS_PASSWORD));
        }
        self.check_password().await
    }

    /// A protected tag shows zeros for its EPC and TID, so afterwards it has to be chosen anew.
    pub async fn read_protect(&mut self, on: bool) -> Result<(), AccessError> {
        self.check_nxp_password().await?;
        self.change_unseen(&Operation::ReadProtect(on)).await
    }

    /// Sets or clears an NXP tag's anti-theft (EAS) bit.
    pub async fn set_eas(&mut self, on: bool) -> Result<(), AccessError> {
        self.check_nxp_password().await?;
        self.change_unseen(&Operation::Eas(on)).await
    }

    /// Reads an NXP tag's configuration word.
    pub async fn config_word(&mut self) -> Result<u16, AccessError> {
        self.require(Ability::Nxp)?;
        self.query_word(&READ_CONFIG).await
    }

    /// The chip's command toggles bits, so the word is read first and only the difference is sent.
    pub async fn set_config_word(&mut self, wanted: u16) -> Result<u16, AccessError> {
        self.check_nxp_password().await?;
        let differing_bits = self.config_word().await? ^ wanted;
        if differing_bits == 0 {
            return Ok(wanted);
        }
        let change = Operation::ToggleConfig(differing_bits);
        self.change_and_query(&change, &READ_CONFIG, |now| now == wanted)
            .await
    }

    /// Reads a Monza 4QT's control word.
    pub async fn qt(&mut self) -> Result<Qt, AccessError> {
        self.require(Ability::Qt)?;
        self.query_word(&Operation::ReadQt).await.map(Qt::from_word)
    }

    /// Returns whether the tag changed maps. It then has another EPC, and has to be chosen anew.
    pub async fn set_qt(&mut self, wanted: Qt) -> Result<bool, AccessError> {
        self.require(Ability::Qt)?;
        self.check_password().await?;
        let changes_maps = self.qt().await?.public != wanted.public;
        let change = Operation::WriteQt(wanted);
        if changes_maps {
            self.change_unseen(&change).await?;
        } else {
            let is_set = |now| Qt::from_word(now) == wanted;
            self.change_and_query(&change, &Operation::ReadQt, is_set)
                .await?;
        }
        Ok(changes_maps)
    }
}

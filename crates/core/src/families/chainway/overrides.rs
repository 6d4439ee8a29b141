//! The settings that an inventory's options change on a Chainway, for as long as it runs.

use super::{
    command::Command, driver::Driver, gen2::QUERY, registers::antenna_bits, reply::Reply,
    run::Override,
};
use crate::{
    gen2::{Mask, Session, Target},
    reader::{InventoryOptions, Reach, ReaderError},
};

const EPC_ALONE: u8 = 0;
const EPC_AND_TID: u8 = 1;

impl Driver {
    /// `enabled` is the antennas in use, as bits.
    pub async fn overrides_for(
        &mut self,
        options: &InventoryOptions,
        enabled: u16,
    ) -> Result<Vec<Override>, ReaderError> {
        let mut overrides = Vec::new();
        if !options.antennas.is_empty() {
            let wanted = antenna_bits(|antenna| options.antennas.contains(&antenna));
            let set = |antennas| Command::SetAntennas {
                save: false,
                antennas,
            };
            overrides.push(Override {
                apply: set(wanted),
                restore: set(enabled),
            });
        }
        overrides.extend(self.session_override(options).await?);
        if options.with_tid {
            overrides.extend(self.tid_override().await?);
        }
        overrides.retain(|change| change.apply != change.restore);

        // The filter cannot be read, so one that another program saved is set aside unseen.
        let sets_aside = options.reach == Reach::EveryTag;
        if let Some(mask) = options.filter.clone().or(sets_aside.then(Mask::any)) {
            let standing = self.filter.clone().unwrap_or_else(Mask::any);
            let set = |mask| Command::SetFilter { save: false, mask };
            overrides.push(Override {
                apply: set(mask),
                restore: set(standing),
            });
        }
        Ok(overrides)
    }

    /// `None` if the reader reports TIDs already, or cannot be asked.
    async fn tid_override(&mut self) -> Result<Option<Override>, ReaderError> {
        let held = self.line.ask_optional(&Command::GetReadAlong).await?;
        let Some(Reply::ReadAlong {
            mode: EPC_ALONE,
            user_at,
            user_words,
        }) = held
        else {
            return Ok(None);
        };
        let set = |mode| Command::SetReadAlong {
            save: false,
            mode,
            user_at,
            user_words,
        };
        Ok(Some(Override {
            apply: set(EPC_AND_TID),
            restore: set(EPC_ALONE),
        }))
    }

    async fn session_override(
        &mut self,
        options: &InventoryOptions,
    ) -> Result<Option<Override>, ReaderError> {
        let wants_every_tag = options.reach == Reach::EveryTag;
        let afresh = wants_every_tag.then_some((Session::S0, Target::A));
        let Some((session, target)) = options.session.or(afresh) else {
            return Ok(None);
        };
        let Some(Reply::Gen2 { bits, reserved }) =
            self.line.ask_optional(&Command::GetGen2).await?
        else {
            return match options.session {
                Some(_) => Err(ReaderError::Unsupported("way to choose a session")),
                None => Ok(None),
            };
        };
        let mut wanted = QUERY.with_session(bits, session, target);
        if wants_every_tag {
            wanted = QUERY.asking_all_tags(wanted);
        }
        let set = |bits| Command::SetGen2 {
            bits,
            reserved: reserved.clone(),
        };
        Ok(Some(Override {
            apply: set(wanted),
            restore: set(bits),
        }))
    }

    /// Sends an override's command again, unless the reader says that it still holds the value.
    pub async fn renew(&mut self, command: Command) -> Result<(), ReaderError> {
        let query = match command {
            Command::SetAntennas { .. } => Command::GetAntennas,
            Command::SetGen2 { .. } => Command::GetGen2,
            Command::SetReadAlong { .. } => Command::GetReadAlong,
            _ => return self.line.execute(command).await,
        };
        let is_held = match (&command, self.line.ask_if_able(&query).await?) {
            (Command::SetAntennas { antennas, .. }, Some(Reply::Antennas(held))) => {
                *antennas == held
            }
            (Command::SetGen2 { bits, .. }, Some(Reply::Gen2 { bits: held, .. })) => *bits == held,
            (Command::SetReadAlong { mode, .. }, Some(Reply::ReadAlong { mode: held, .. })) => {
                *mode == held
            }
            _ => false,
        };
        if is_held {
            Ok(())
        } else {
            self.line.execute(command).await
        }
    }
}

//! Tag access on an M100, which goes to whichever tag its stored Select picks.

use std::time::Duration;

use super::{
    capabilities::CAPABILITIES,
    command::{Command, Select},
    driver::Driver,
    query::select_for,
    reply::Reply,
};
use crate::{
    gen2::{Bank, Mask, Password},
    reader::{Answer, CancelCheck, Cause, Operation, ReaderError, Selection},
};

/// The module needs this long between a Select and the operation.
const SETTLE: Duration = Duration::from_millis(20);

impl Driver {
    /// Stores a Select that leaves only matching tags able to answer this Query.
    pub async fn select(&mut self, mask: Mask, query: u16) -> Result<Select, ReaderError> {
        let mask = if mask.bits() == 0 {
            Mask::new(Bank::Epc, Mask::EPC_START, &[], 0)
        } else {
            mask
        };
        let select = select_for(query, mask);
        self.line
            .execute(Command::SetSelect(select.clone()))
            .await?;
        Ok(select)
    }

    pub async fn access_tag(
        &mut self,
        selection: &Selection,
        password: Password,
        operation: &Operation,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<Vec<Answer>, ReaderError> {
        let command = command(password, operation)?;
        let mask = selection.mask_for(operation, CAPABILITIES.mask_bits)?;
        self.select_and_check(mask)
            .await
            .map_err(|error| ReaderError::NotAimed(Box::new(error)))?;
        let answer = |tag, outcome| {
            Ok(vec![Answer {
                tag,
                times: 1,
                outcome,
            }])
        };
        match self.line.ask_unless(&command, is_cancelled).await? {
            Reply::Accessed { pc, epc, words } => answer(Some((pc, epc)), Ok(words)),
            Reply::Failed { refusal, tag } => answer(tag, Err(refusal)),
            _ => Err(ReaderError::NotUnderstood {
                command: command.name(),
            }),
        }
    }

    /// A restart drops the Select, and the operation would then hit any tag. So the Select is read
    /// back, and the settling time is spent listening for a restart.
    async fn select_and_check(&mut self, mask: Mask) -> Result<(), ReaderError> {
        let query = self.query().await?;
        let select = self.select(mask, query).await?;
        // Firmware before V2.3.1 cannot read its Select back, and has only the listening.
        let is_held = self
            .line
            .still_holds(&Command::GetSelect, &Reply::Select(select))
            .await?;
        if !is_held || self.line.watch_for(SETTLE, is_restart).await? {
            return Err(ReaderError::AimLost);
        }
        Ok(())
    }
}

fn is_restart(frame: &[u8]) -> bool {
    match Reply::decode(frame) {
        Some(Reply::Failed { refusal, .. }) => refusal.cause == Cause::Restarted,
        _ => false,
    }
}

fn command(password: Password, operation: &Operation) -> Result<Command, ReaderError> {
    Ok(match operation.clone() {
        Operation::Read { bank, at, words } => Command::Read {
            password,
            bank,
            at,
            words,
        },
        Operation::Write { bank, at, data } => Command::Write {
            password,
            bank,
            at,
            data,
        },
        Operation::Lock(lock) => Command::Lock {
            password,
            payload: lock.payload(),
        },
        Operation::LockPayload(payload) => Command::Lock { password, payload },
        Operation::Kill => Command::Kill { password },
        Operation::ReadPermalocks { group } => Command::ReadPermalocks {
            password,
            bank: Bank::User,
            group,
            groups: 1,
        },
        Operation::BlockPermalock { group, blocks } => Command::BlockPermalock {
            password,
            bank: Bank::User,
            group,
            blocks: vec![blocks],
        },
        Operation::ReadProtect(on) => Command::ReadProtect {
            password,
            reset: !on,
        },
        Operation::Eas(set) => Command::ChangeEas { password, set },
        Operation::ToggleConfig(toggle) => Command::ChangeConfig { password, toggle },
        Operation::ReadQt => Command::ReadQt { password },
        Operation::WriteQt(qt) => Command::WriteQt {
            password,
            permanent: true,
            control: qt.word(),
        },
        _ => return Err(ReaderError::Unsupported("such tag command")),
    })
}

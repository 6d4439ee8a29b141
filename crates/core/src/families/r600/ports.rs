//! How many antenna ports an R600 has. No command tells, so it is guessed, and then learnt from
//! use.

use super::{
    command::Command,
    driver::Driver,
    error::{self, NO_SUCH_PORT},
    reply::Reply,
};
use crate::reader::ReaderError;

impl Driver {
    /// Four or eight, until the reader has refused one of them.
    pub async fn port_count(&mut self) -> Result<u8, ReaderError> {
        if let Some(count) = self.ports.count {
            return Ok(count);
        }
        let is_on_upper_port = self.working_antenna().await? > Some(4);
        let count = if is_on_upper_port || self.reports_eight_powers().await? {
            8
        } else {
            4
        };
        self.ports.count = Some(count);
        Ok(count)
    }

    async fn reports_eight_powers(&mut self) -> Result<bool, ReaderError> {
        let Some(Reply::Power(powers)) = self.line.ask_if_able(&Command::GetEightPowers).await?
        else {
            return Ok(false);
        };
        // One byte is a power for all eight, unless it is the error code of a reader with fewer.
        if powers.len() == 8 {
            return Ok(true);
        }
        let usual_answer = self.line.ask_if_able(&Command::GetPower).await?;
        Ok(usual_answer == Some(Reply::Power(powers)))
    }

    /// `None` where the firmware does not say.
    pub async fn working_antenna(&mut self) -> Result<Option<u8>, ReaderError> {
        Ok(match self.line.ask_optional(&Command::GetAntenna).await? {
            Some(Reply::Antenna(antenna)) => Some(antenna),
            _ => None,
        })
    }

    /// A reader probably refuses a port that it lacks. In case it stays where it is without a word,
    /// the first switch to each port is read back.
    pub async fn switch_to(&mut self, antenna: u8) -> Result<(), ReaderError> {
        let has_port = match self.line.execute(Command::SetAntenna(antenna)).await {
            Ok(()) if antenna <= self.ports.highest_confirmed.max(1) => true,
            Ok(()) => {
                let now = self.working_antenna().await?;
                now.is_none_or(|now| now == antenna)
            }
            Err(ReaderError::Refused(refusal)) if refusal.code == NO_SUCH_PORT => false,
            Err(error) => return Err(error),
        };
        if has_port {
            self.ports.highest_confirmed = self.ports.highest_confirmed.max(antenna);
            return Ok(());
        }
        let below = antenna.saturating_sub(1).max(1);
        self.ports.count = Some(self.port_count().await?.min(below));
        Err(error::refusal(NO_SUCH_PORT).into())
    }
}

//! Tag masks: Selects that the vendor's SDK stores in the reader, and that hide tags from every
//! program.

use std::time::Duration;

use super::{command::Command, driver::Driver, reply::Reply};
use crate::{gen2::Mask, reader::ReaderError};

const NEXT_MASK: Duration = Duration::from_millis(150);
const MOST_MASKS: u8 = 5;

impl Driver {
    /// Asks for the masks, and keeps the first as the standing filter. Firmware without them has
    /// none.
    pub async fn read_masks(&mut self) -> Result<Option<Mask>, ReaderError> {
        let listed = self.line.ask_optional(&Command::ListMasks).await?;
        let mut first = None;
        if let Some(Reply::TagMask { of, mask, .. }) = listed {
            first = Some(mask);
            // The others must not pass for the answer to a later question.
            for _ in 1..of.min(MOST_MASKS) {
                ReaderError::optional(self.line.reply(&Command::ListMasks, NEXT_MASK).await)?;
            }
        }
        self.tag_mask.clone_from(&first);
        Ok(first)
    }

    /// One by one, since it is only a guess that the number zero clears them all.
    pub async fn clear_masks(&mut self) -> Result<(), ReaderError> {
        if self.read_masks().await?.is_none() {
            return Ok(());
        }
        for number in 1..=MOST_MASKS {
            ReaderError::optional(self.line.ask(&Command::ClearMask(number)).await)?;
        }
        match self.read_masks().await? {
            None => Ok(()),
            Some(mask) => Err(ReaderError::Invalid(format!(
                "The reader keeps its tag mask: {mask}."
            ))),
        }
    }
}

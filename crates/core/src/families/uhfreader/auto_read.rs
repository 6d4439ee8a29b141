//! A reader that reads by itself.
//!
//! Its auto-read mode is kept in flash, and a gate or a till may depend on it. So the driver never
//! changes it unasked: it lists the tags that arrive, and advises the user of the action that does.

use std::time::Duration;

use super::{
    command::Command,
    driver::{Driver, NOT_OFFERED},
    opcode as op,
    reply::Reply,
    work_mode::{ANSWER_MODE, Output, WorkMode},
};
use crate::reader::{Action, Advisory, Cause, Hindrance, Occasion, ReaderError};

/// How often a change of mode is sent. An 18 can miss it while it reads tags.
const TRIES: usize = 4;
/// How long a 288 is watched for a stream of tags.
pub(super) const STREAM_WATCH: Duration = Duration::from_millis(150);

pub(super) static TO_ANSWER_MODE: Action = Action {
    label: "Switch to answer mode",
    help: "Has the reader transmit only when it is asked to.",
    question: Some(
        "The reader saves this. Anything that depends on its reading by itself, such as a gate or \
         a till, stops working until auto-read is put back. The page offers to do that when you \
         disconnect, and Configuration has it as Work mode.",
    ),
    restarts: true,
};

pub(super) static BACK_TO_AUTO_READ: Action = Action {
    label: "Put auto-read back",
    help: "Returns the reader to the mode that it was found in.",
    question: Some(
        "The reader was in auto-read mode when it was connected, and the page has switched it to \
         answer mode. With auto-read put back, it reads and transmits by itself again.",
    ),
    restarts: true,
};

const fn auto_reading(text: &'static str) -> Advisory {
    Advisory {
        text,
        action: &TO_ANSWER_MODE,
        occasion: Occasion::Stopping,
    }
}

static SENDS_EPCS: Advisory = auto_reading(
    "This reader is in auto-read mode: it transmits by itself, and its tags are listed as they \
     come. Memory, Encode and the inventory's options need answer mode.",
);
static SENDS_OTHER_DATA: Advisory = auto_reading(
    "This reader is in auto-read mode, and is set to send TIDs or other data in place of EPCs. No \
     tag can be listed from that. The Console shows what arrives.",
);
static SENDS_NOTHING: Advisory = auto_reading(
    "This reader is in auto-read mode, and is set to send its tags elsewhere, such as to its \
     Wiegand output. None arrives on this port.",
);
static WAS_AUTO_READING: Advisory = Advisory {
    text: "This reader was in auto-read mode, and has been switched to answer mode.",
    action: &BACK_TO_AUTO_READ,
    occasion: Occasion::Leaving,
};

static KEEPS_ITS_MODE: Hindrance = Hindrance {
    state: "The reader did not change its work mode.",
    remedy: "Take all tags away from the antenna, and try again.",
    cause: Cause::Reader,
};

impl Driver {
    pub fn advisory(&self) -> Option<&'static Advisory> {
        let work_mode = self.work_mode?;
        if !work_mode.is_auto_read() {
            return self.former_mode.map(|_| &WAS_AUTO_READING);
        }
        Some(match work_mode.output {
            Output::Epcs => &SENDS_EPCS,
            Output::OtherData => &SENDS_OTHER_DATA,
            Output::Nothing => &SENDS_NOTHING,
        })
    }

    /// `None` for a reader that has only answer mode.
    pub async fn read_work_mode(&mut self) -> Result<Option<WorkMode>, ReaderError> {
        let work_mode = match self.ask(&Command::GetWorkMode).await {
            Ok(Reply::WorkMode(work_mode)) => Some(work_mode),
            // A reader that has answered this before has not lost its work modes.
            Err(error) if error.is_fatal() || self.work_mode.is_some() => return Err(error),
            _ => None,
        };
        self.work_mode = work_mode;
        let sends_other_data = |held: WorkMode| held.is_auto_read() && held.output != Output::Epcs;
        self.line.protocol.trusts_unasked_tags = !work_mode.is_some_and(sends_other_data);
        if self.is_auto_reading() {
            self.former_mode = None;
        }
        Ok(work_mode)
    }

    /// Changes the work mode as `change` says, and reads it back.
    pub async fn change_work_mode(
        &mut self,
        change: impl Fn(WorkMode) -> WorkMode,
    ) -> Result<(), ReaderError> {
        let former = self.read_work_mode().await?.ok_or(NOT_OFFERED)?;
        let wanted = change(former);
        let mut held = former;
        for _ in 0..TRIES {
            if held == wanted {
                break;
            }
            self.line.send_in_turn(&wanted.command()).await?;
            match self
                .line
                .reply(&wanted.command(), self.line.protocol.patience())
                .await
            {
                Ok(_) | Err(ReaderError::NoReply { .. }) => {}
                Err(error) => return Err(error),
            }
            // Noted at once, in case the reading back fails.
            if former.is_auto_read() {
                self.former_mode = Some(former.mode);
            }
            held = self.read_work_mode().await?.ok_or(NOT_OFFERED)?;
        }
        if held != wanted {
            return Err(ReaderError::Hindered(&KEEPS_ITS_MODE));
        }
        self.line.protocol.has_heard_unasked.set(false);
        Ok(())
    }

    pub async fn set_mode(&mut self, mode: u8) -> Result<(), ReaderError> {
        self.change_work_mode(|held| held.with_mode(mode)).await
    }

    pub async fn switch_to_answer_mode(&mut self) -> Result<(), ReaderError> {
        self.set_mode(ANSWER_MODE).await
    }

    pub async fn put_auto_read_back(&mut self) -> Result<(), ReaderError> {
        match self.former_mode {
            Some(mode) => self.set_mode(mode).await,
            None => Ok(()),
        }
    }

    /// If tags have come unasked from a reader that is not known to be in auto-read mode, it has
    /// either been put into that mode or been told to stream. A stream is stopped.
    pub async fn account_for_unasked_tags(&mut self) -> Result<(), ReaderError> {
        let has_heard = self.line.protocol.has_heard_unasked.take();
        if self.is_auto_reading() || !(has_heard || self.line.stop_unconfirmed) {
            return Ok(());
        }
        self.line.stop_unconfirmed = self.is_288();
        for _ in 0..TRIES {
            let goes_on = self.is_288() && self.stream_outlasts_a_stop().await?;
            self.read_work_mode().await?;
            if self.is_auto_reading() || !goes_on {
                self.line.stop_unconfirmed = false;
                return Ok(());
            }
        }
        Err(ReaderError::StillTransmitting)
    }

    async fn stream_outlasts_a_stop(&mut self) -> Result<bool, ReaderError> {
        let stop = Command::bare(op::STOP_STREAM);
        ReaderError::optional(self.line.ask_at_once(&stop, STREAM_WATCH).await)?;
        self.line.protocol.has_heard_unasked.set(false);
        self.line.listen(STREAM_WATCH).await?;
        Ok(self.line.protocol.has_heard_unasked.take())
    }
}

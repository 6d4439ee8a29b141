//! The requests that start an inventory, and the select that they share with tag access.

use std::time::Duration;

use super::{
    command::{Command, GEN2},
    model::Model,
    opcode::{self as op, extension},
    record::COMMON_FLAGS,
};
use crate::{
    bytes::join,
    gen2::{Bank, Mask, Password},
    reader::ReaderError,
};

/// The longest mask whose length fits one byte.
pub(super) const MASK_BITS: usize = 255;

/// Added to an option, it says that flags for metadata follow.
pub(super) const WITH_METADATA: u8 = 0x10;

// The bits of a search.
const ANTENNA_LIST: u16 = 0x0003;
pub(super) const EMBEDDED_READ: u16 = 0x0004;
pub(super) const STREAMING: u16 = 0x0008;
/// To a Silion it means TagFocus.
pub(super) const LONG_COUNT: u16 = 0x0010;
const OFF_TIME: u16 = 0x0400;
const HEARTBEAT: u16 = 0x8000;

/// The length of a ThingMagic's cycle. An empty one ends with a frame that shows it to be alive.
pub(super) const CYCLE: Duration = Duration::from_millis(250);

/// One embedded command, of 9 bytes: a read with no time of its own, of six TID words from word 0.
const READ_TID: [u8; 12] = [1, 9, op::READ, 0, 0, 0, Bank::Tid as u8, 0, 0, 0, 0, 6];

/// The tags that a request reaches.
#[derive(Clone, Debug, Default)]
pub(super) struct Select {
    /// The low bits of the request's option.
    pub option: u8,
    /// Empty for any tag.
    pub mask: Vec<u8>,
}

impl Select {
    pub fn of(mask: &Mask) -> Result<Self, ReaderError> {
        let invalid = |why: &str| Err(ReaderError::Invalid(why.into()));
        let option = match mask.bank() {
            _ if mask.bits() == 0 => return Ok(Self::default()),
            _ if usize::from(mask.bits()) > MASK_BITS => {
                return invalid("This reader's filter holds 63 hex digits at most.");
            }
            Bank::Reserved => return invalid("No filter can reach the Reserved bank."),
            Bank::Tid => 2,
            Bank::User => 3,
            Bank::Epc => 4,
        };
        let mask = join!(
            mask.start().0.to_be_bytes(),
            [mask.bits() as u8],
            mask.pattern()
        );
        Ok(Self { option, mask })
    }

    /// The option, and the password and the mask as a read, a write or an inventory carries them.
    pub fn with(&self, password: Password) -> (u8, Vec<u8>) {
        const ANY_TAG_WITH_PASSWORD: u8 = 5;
        match self.option {
            0 if password == Password::ZERO => (0, Vec::new()),
            0 => (ANY_TAG_WITH_PASSWORD, password.to_bytes().into()),
            option => (option, join!(password.to_bytes(), self.mask)),
        }
    }
}

/// What an inventory asks of the tags.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub select: Select,
    pub with_tid: bool,
}

fn millis(time: Duration) -> [u8; 2] {
    (time.as_millis() as u16).to_be_bytes()
}

impl Search {
    /// The search bits with that for the embedded read, and the fields that end each request.
    fn closing(&self, search: u16) -> ([u8; 2], Vec<u8>) {
        let (_, select) = self.select.with(Password::ZERO);
        if self.with_tid {
            (
                (search | EMBEDDED_READ).to_be_bytes(),
                join!(select, READ_TID),
            )
        } else {
            (search.to_be_bytes(), select)
        }
    }

    /// Fills the module's buffer for this long.
    pub fn timed(&self, model: Model, time: Duration) -> Command {
        let option = self.select.option;
        let search = if model.is_thingmagic() {
            ANTENNA_LIST | LONG_COUNT
        } else {
            0
        };
        let (search, closing) = self.closing(search);
        let data = match model {
            Model::M7e => join!(
                [option | WITH_METADATA],
                search,
                millis(time),
                COMMON_FLAGS.to_be_bytes(),
                closing
            ),
            _ => join!([option], search, millis(time), closing),
        };
        Command::new(op::INVENTORY, data).taking(time)
    }

    /// Starts a stream. Only a ThingMagic takes a `rest` after each cycle.
    pub fn stream(&self, model: Model, rest: Duration) -> Command {
        const START: [u8; 5] = [0x00, 0x00, 0x01, op::INVENTORY, 0x00];
        let option = self.select.option;
        let flags = COMMON_FLAGS.to_be_bytes();
        if model.is_silion() {
            let (search, closing) = self.closing(HEARTBEAT | ANTENNA_LIST);
            return Command::extension(
                extension::START_STREAM,
                &join!(flags, [option], search, closing),
            );
        }
        let (off_time, rest) = match rest {
            Duration::ZERO => (0, Vec::new()),
            rest => (OFF_TIME, millis(rest).into()),
        };
        let (search, closing) = self.closing(ANTENNA_LIST | STREAMING | LONG_COUNT | off_time);
        let inner = join!(
            [option | WITH_METADATA],
            search,
            millis(CYCLE),
            rest,
            flags,
            closing
        );
        Command::new(
            op::STREAM_CONTROL,
            join!(START, [0x00, GEN2, inner.len() as u8, op::INVENTORY], inner),
        )
    }
}

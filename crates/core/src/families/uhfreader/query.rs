//! The request for one round, in the forms that the generations take.

use super::{command::Command, generation::Generation, opcode as op};
use crate::{
    bytes::join,
    gen2::{Bank, Mask, Session, Target},
    reader::ReaderError,
};

/// The longest mask, whose length has to fit one byte.
pub(super) const MASK_BITS: usize = 255;
/// How long a 288 may take over a round, in tenths of a second. Its own scan time may be unlimited.
pub(super) const ROUND_TENTHS: u8 = 3;

// The bits beside Q.
const FAST_ID: u8 = 0x20;
const PHASE: u8 = 0x10;
const FIRST_ANTENNA: u8 = 0x80;

/// How much a request says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Bare,
    /// An 18 takes these two bytes for a request for TIDs, so it must not be tried first on one.
    QAndSession,
    /// With a mask if there is one, and the target, the antenna and the time.
    Full,
}

impl Form {
    /// The forms to try, until one is not refused.
    pub fn ladder(generation: Generation) -> &'static [Self] {
        match generation {
            Generation::G18 => &[Self::Bare, Self::QAndSession],
            Generation::G188 => &[Self::QAndSession, Self::Bare],
            Generation::G288 => &[Self::Full, Self::QAndSession, Self::Bare],
        }
    }
}

/// What a round is to ask of the tags.
#[derive(Clone, Debug)]
pub(super) struct Query {
    pub q: u8,
    pub session: Session,
    pub target: Target,
    pub mask: Option<Mask>,
    /// Whether the user has chosen the antennas.
    pub names_antennas: bool,
    pub wants_tid: bool,
    pub wants_phase: bool,
}

impl Query {
    /// `antenna` is counted from 1. It fails if the form cannot say what was asked for.
    pub fn command(&self, form: Form, antenna: u8) -> Result<Command, ReaderError> {
        if let Some(lack) = self.lack(form) {
            return Err(ReaderError::Unsupported(lack));
        }
        let session = self.session as u8;
        let data = match form {
            Form::Bare => Vec::new(),
            Form::QAndSession => vec![self.q, session],
            Form::Full => {
                let flag = |is_wanted, bit| if is_wanted { bit } else { 0 };
                let q = self.q | flag(self.wants_tid, FAST_ID) | flag(self.wants_phase, PHASE);
                let mask = self.mask.as_ref().map(mask_fields).transpose()?;
                let port = FIRST_ANTENNA | antenna.saturating_sub(1);
                join!(
                    [q, session],
                    mask.unwrap_or_default(),
                    [self.target as u8, port, ROUND_TENTHS]
                )
            }
        };
        Ok(Command::new(op::INVENTORY, data))
    }

    fn lack(&self, form: Form) -> Option<&'static str> {
        match form {
            Form::Full => None,
            _ if self.mask.is_some() => Some("inventory filter"),
            _ if self.target == Target::B => Some("way to choose target B"),
            _ if self.names_antennas => Some("way to choose an antenna"),
            Form::Bare if self.session != Session::S0 => Some("way to choose a session"),
            _ => None,
        }
    }

    /// Stops asking for what only newer firmware reports. False if it was not asked for.
    pub fn drop_extras(&mut self) -> bool {
        let wanted_tid = std::mem::take(&mut self.wants_tid);
        let wanted_phase = std::mem::take(&mut self.wants_phase);
        wanted_tid || wanted_phase
    }
}

/// `bank, first bit (2), bits, pattern`, as a 288 takes it in a round and in tag access.
pub(super) fn mask_fields(mask: &Mask) -> Result<Vec<u8>, ReaderError> {
    const LAST_START: u32 = 16_383;
    let invalid = |why: &str| Err(ReaderError::Invalid(why.into()));
    if usize::from(mask.bits()) > MASK_BITS {
        return invalid("This reader's filter holds 63 hex digits at most.");
    }
    if mask.bank() == Bank::Reserved || mask.start().0 > LAST_START {
        return invalid("This reader's filter cannot reach that part of a tag's memory.");
    }
    let start = (mask.start().0 as u16).to_be_bytes();
    Ok(join!(
        [mask.bank() as u8],
        start,
        [mask.bits() as u8],
        mask.pattern()
    ))
}

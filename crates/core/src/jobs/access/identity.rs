//! Which tag is meant, and what is known that tells it from others.

use super::epc_write::EpcWrite;
use crate::gen2::{Chip, Epc, Pc};

/// The tag that the user picked.
#[derive(Clone, Debug, PartialEq, Eq)]

pub enum Choice {
    /// By its EPC, and by the start of its TID if that is not empty.
    Listed {
        /// As an inventory reported it.
        epc: Epc,
        /// The first words of its TID, if they are known.
        tid: Vec<u16>,
    },
    /// One that has been found before.
    Known(Identity),
}

/// What tells a tag from all others, as far as anything does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// As the tag stores it, which is not always what a reader reports.
    pub pc: Pc,
    /// As the tag announces it.
    pub epc: Epc,
    /// What its TID says that it is.
    pub chip: Chip,
    /// Whether operations select it by the TID's serial, and not by the EPC.
    pub aimed_by_tid: bool,
    /// How many other tags were seen to have this EPC when it was first found. There may be more.
    pub twins: usize,
    /// Their chips.
    pub twin_chips: Vec<Chip>,
    /// The EPCs of other tags that have been seen to have this TID.
    pub clones: Vec<Epc>,
    /// Whether a count has shown a second tag with both its EPC and its TID.
    pub(super) may_have_copy: bool,
    /// A write to the EPC after which the tag was not found again.
    pub(super) unverified_write: Option<EpcWrite>,
}

impl Choice {
    /// What is known of the tag before anything has been sent.
    pub(super) fn identity(&self) -> Identity {
        match self {
            Self::Known(identity) => identity.clone(),
            Self::Listed { epc, tid } => Identity {
                pc: Pc(0),
                epc: *epc,
                chip: Chip::from_tid(tid),
                aimed_by_tid: false,
                twins: 0,
                twin_chips: Vec::new(),
                clones: Vec::new(),
                may_have_copy: false,
                unverified_write: None,
            },
        }
    }
}

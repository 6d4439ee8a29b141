//! The record of which EPC went to which tag.

use serde::{Deserialize, Deserializer, Serialize, de::Error};

use crate::{
    files::{Cell, FileError, Format, Sheet, as_text},
    gen2::{Epc, Pc},
    jobs::access::{EpcWrite, Identity, pc_and_epc},
    units::Timestamp,
};

/// Version 2 allows an empty old EPC, and adds `last_epc`.
const FORMAT: Format = Format {
    kind: "encoding record",
    version: 2,
    max_bytes: 100_000,
};

/// How far a tag's encoding has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// The write was about to begin, or did not finish. The EPC is kept for this tag.
    Open,
    /// Everything in the plan is on the tag.
    Done,
    /// The tag's EPC is untouched, so the new one is free for the next tag.
    Failed,
}

impl State {
    /// Its name in the log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "unfinished",
            Self::Done => "done",
            Self::Failed => "failed",
        }
    }
}

/// One tag's entry in the encoding log.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The tag's TID in hex.
    pub tid: String,
    /// Whether the TID tells this tag from all others.
    pub tid_is_unique: bool,
    /// The EPC that it came with.
    #[serde(
        serialize_with = "as_text::serialize",
        deserialize_with = "maybe_empty"
    )]
    pub old_epc: Epc,
    /// The EPC that it is given.
    #[serde(with = "as_text")]
    pub new_epc: Epc,
    /// When the entry last changed, in milliseconds since 1970.
    pub time_ms: u64,
    /// How far it has got.
    pub state: State,
    /// What went wrong, or what else the write did.
    pub note: String,
    /// The EPC that the tag was last seen with, where that is not the old one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_epc: Option<MaybeEmpty>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct MaybeEmpty(
    #[serde(
        serialize_with = "as_text::serialize",
        deserialize_with = "maybe_empty"
    )]
    Epc,
);

fn maybe_empty<'de, D: Deserializer<'de>>(from: D) -> Result<Epc, D::Error> {
    match String::deserialize(from)?.as_str() {
        "" => Ok(Epc::EMPTY),
        text => text.parse().map_err(D::Error::custom),
    }
}

impl Record {
    pub(super) fn intent(
        tag: &Identity,
        tid_is_unique: bool,
        new_epc: Epc,
        now: Timestamp,
    ) -> Self {
        Self {
            tid: tag.chip.tid_hex(),
            tid_is_unique,
            old_epc: tag.epc,
            new_epc,
            time_ms: now.0,
            state: State::Open,
            note: String::new(),
            last_epc: None,
        }
    }

    /// Whether it is about this tag. A TID alone does not show that, since a clone has it too, and
    /// taking a clone for an unfinished tag would give the EPC out twice.
    pub(super) fn is_of(&self, tag: &Identity, tid_is_unique: bool) -> bool {
        if self.state == State::Failed || self.tid != tag.chip.tid_hex() {
            return false;
        }
        match self.state {
            _ if tag.epc == self.new_epc => true,
            _ if !tid_is_unique => false,

            State::Open => self.could_have_left(&tag.epc),
            _ => true,
        }
    }

    pub(super) fn note_epc(&mut self, epc: Epc) {
        self.last_epc = (epc != self.old_epc).then_some(MaybeEmpty(epc));
    }

    /// Whether writing on from where the tag was last seen could have left it with this EPC.
    fn could_have_left(&self, epc: &Epc) -> bool {
        let bank = |epc: &Epc| {
            let pc = Pc(0).with_epc_words(epc.words().len());
            pc_and_epc(pc, epc)
        };
        let before = bank(&self.last_epc.map_or(self.old_epc, |last| last.0));
        let mut written = bank(&self.new_epc);
        written.retain(|place, word| before.get(place) != Some(word));
        let write = EpcWrite {
            before,
            written,
            ..EpcWrite::default()
        };
        write.could_leave(epc)
    }

    /// The entry as it is stored.
    pub fn to_json(&self) -> String {
        FORMAT.line(self)
    }

    /// Reads a stored entry, of this release or an earlier one.
    pub fn open(stored: &[u8]) -> Result<Self, FileError> {
        FORMAT.open(stored)
    }

    /// The log as a table for export.
    pub fn sheet(log: &[Self]) -> Sheet {
        let row = |record: &Self| {
            vec![
                Cell::text(&record.tid),
                Cell::text(record.old_epc),
                Cell::text(record.new_epc),
                Cell::text(Timestamp(record.time_ms)),
                Cell::text(record.state.name()),
                Cell::text(&record.note),
            ]
        };
        let columns = ["tid", "old_epc", "new_epc", "time", "result", "note"];
        Sheet::new(&columns, log.iter().map(row))
    }
}

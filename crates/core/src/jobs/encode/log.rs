//! The record of which EPC went to which tag.

use serde::{Deserialize, Serialize};

use crate::{
    files::{Cell, FileError, Format, Sheet, as_text},
    gen2::Epc,
    units::Timestamp,
};

const FORMAT: Format = Format {
    kind: "encoding record",
    version: 1,
    max_bytes: 100_000,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// The write was about to begin, or did not finish. The EPC is kept for this tag.
    Open,
    Done,
    /// The tag's EPC is untouched, so the new one is free for the next tag.
    Failed,
}

impl State {
    pub fn name(self) -> &'static str {
        ["unfinished", "done", "failed"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    pub tid: String,
    /// Whether the TID tells this tag from all others.
    pub tid_is_unique: bool,
    #[serde(with = "as_text")]
    pub old_epc: Epc,
    #[serde(with = "as_text")]
    pub new_epc: Epc,
    pub time_ms: u64,
    pub state: State,
    /// What went wrong.
    pub note: String,
}

impl Record {
    pub fn to_json(&self) -> String {
        FORMAT.line(self)
    }

    pub fn open(stored: &[u8]) -> Result<Self, FileError> {
        FORMAT.open(stored)
    }

    pub fn sheet(log: &[Self]) -> Sheet {
        let row = |record: &Self| {
            let (old, new, time) = (
                record.old_epc.to_string(),
                record.new_epc.to_string(),
                Timestamp(record.time_ms).to_string(),
            );
            [
                &record.tid,
                &old,
                &new,
                &time,
                record.state.name(),
                &record.note,
            ]
            .map(Cell::text)
            .into()
        };
        Sheet::new(
            &["tid", "old_epc", "new_epc", "time", "result", "note"],
            log.iter().map(row),
        )
    }
}

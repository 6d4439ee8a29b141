//! The reader check: what a real reader makes of each harmless command, as a file for a bug report.
//!
//! The file is a capture whose first line also holds the results, so the Console opens it too.

mod steps;

use serde::{Deserialize, Serialize};

use super::{Capture, Line, Transcript};
use crate::{
    families::Dialect,
    files::FileError,
    jobs::{access::Choice, running::watch::Watch},
    reader::Reader,
    transport::FOREVER,
    units::Timestamp,
};

const KIND: &str = "reader check";
const VERSION: u64 = 1;

/// What the reader did with a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Response {
    /// It did as its manual says.
    Answered,
    /// It, or the tag, said no.
    Refused,
    /// No answer came.
    Ignored,
    /// An answer came that does not fit the manual.
    NotUnderstood,
}

impl Response {
    /// In the order in which a summary lists them.
    pub const ALL: [Self; 4] = [
        Self::Answered,
        Self::Refused,
        Self::Ignored,
        Self::NotUnderstood,
    ];

    /// The word for a person.
    pub fn name(self) -> &'static str {
        match self {
            Self::Answered => "Answered",
            Self::Refused => "Refused",
            Self::Ignored => "Ignored",
            Self::NotUnderstood => "Not understood",
        }
    }
}

/// One thing that was tried.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attempt {
    /// What was asked of the reader.
    pub command: String,
    /// What it did.
    pub response: Response,
    /// The reason for a failure, or what was found.
    pub detail: String,
}

/// A tag as the capture's frames decode. Text is upper-case hex.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DecodedTag {
    /// Its EPC, or the UID of an ISO 18000-6B tag.
    pub epc: String,
    /// Its latest PC. An ISO 18000-6B tag has none, and some readers leave it out.
    pub pc: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_pc_omitted: bool,
    tid: Option<String>,
    reads: u64,
    antenna: u8,
    rssi_dbm: Option<f64>,
}

impl DecodedTag {
    /// Whether it is a Gen2 tag. Otherwise it is an ISO 18000-6B tag.
    pub fn is_gen2(&self) -> bool {
        self.pc.is_some() || self.is_pc_omitted
    }
}

/// What the check found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    version: u64,
    /// The family, the baud rate and the versions that the reader gives.
    pub reader: String,
    /// For the caller to set, so that a simulator's file cannot pass for hardware's.
    pub simulated: bool,
    /// False if it was cancelled, or the reader stopped answering.
    pub is_complete: bool,
    /// Whether the spare tag was written and may not be as it was. The last attempts say how.
    pub has_left_a_change: bool,
    /// In the order in which they were made.
    pub attempts: Vec<Attempt>,
    /// What the decoders made of the capture when it was saved.
    pub tags: Vec<DecodedTag>,
}

/// The results, with the traffic behind them.
#[derive(Clone)]
pub struct ReaderCheck {
    /// What was found.
    pub results: Results,
    dialect: &'static dyn Dialect,
    epoch: Timestamp,
    lines: Vec<Line>,
}

impl ReaderCheck {
    /// Tries each command that changes nothing. Only with a `spare` tag does it write: one word of
    /// that tag, which it then writes back.
    pub async fn run(
        reader: &mut dyn Reader,
        watch: &Watch,
        now: Timestamp,
        spare: Option<&Choice>,
    ) -> Self {
        let monitor = reader.link().monitor().clone();
        let (_, first_chunk) = monitor.traffic(u64::MAX);
        let uptime = reader.link().now();
        let mut log = steps::Log::default();
        let outcome = steps::all(reader, watch, spare, &mut log).await;
        if let Err(error) = &outcome
            && error.is_fatal()
        {
            log.add("The rest of the check", Response::Ignored, error);
        }

        let info = reader.info();
        let mut transcript = Transcript::new(info.dialect);
        let mut lines = Vec::new();
        for chunk in monitor.traffic(first_chunk).0 {
            transcript.push(&chunk, &mut lines);
        }
        transcript.wait_until(FOREVER, &mut lines);

        let details = info
            .details
            .iter()
            .map(|(label, text)| format!(", {label} {text}"));
        let mut check = Self {
            results: Results {
                version: VERSION,
                reader: info.summary() + &details.collect::<String>(),
                simulated: false,
                is_complete: outcome.is_ok(),
                has_left_a_change: log.has_left_a_change,
                attempts: log.attempts,
                tags: Vec::new(),
            },
            dialect: info.dialect,
            epoch: Timestamp(now.0.saturating_sub(uptime.as_millis() as u64)),
            lines,
        };
        check.results.tags = check.decode_tags();
        check
    }

    /// The whole check as one file, with zeros for anything that could be a password.
    pub fn to_file(&self) -> String {
        let results = serde_json::to_value(&self.results).ok();
        Capture::write_with(self.dialect, self.epoch, &self.lines, true, results)
    }

    /// Reads what [`ReaderCheck::to_file`] wrote. A file that is cut off is refused.
    pub fn open(file: &[u8]) -> Result<Self, FileError> {
        let damaged = |why: String| FileError::Damaged { kind: KIND, why };
        let capture = Capture::open(file)?;
        let results = capture.reader_check.ok_or(FileError::OtherKind(KIND))?;
        if let Some(version) = results["version"].as_u64()
            && version > VERSION
        {
            return Err(FileError::Newer {
                kind: KIND,
                version,
            });
        }
        if capture.warning.is_some() {
            return Err(damaged("some of its frames are missing".into()));
        }
        Ok(Self {
            results: serde_json::from_value(results).map_err(|error| damaged(error.to_string()))?,
            dialect: capture.dialect,
            epoch: capture.epoch,
            lines: capture.lines,
        })
    }

    /// The tags in the capture, as today's decoders read it.
    pub fn decode_tags(&self) -> Vec<DecodedTag> {
        let tally = super::capture::replay(self.dialect, self.epoch, &self.lines);
        let decoded = tally.rows().iter().map(|row| DecodedTag {
            epc: row.latest.epc.to_string(),
            pc: row.latest.pc.map(|pc| pc.to_string()),
            is_pc_omitted: row.latest.is_pc_omitted,
            tid: row.latest.tid.map(|tid| tid.to_string()),
            reads: row.reads,
            antenna: row.latest.antenna,
            rssi_dbm: row.latest.rssi.map(|rssi| rssi.value()),
        });
        decoded.collect()
    }

    /// The intact frames from the reader that today's decoders cannot read.
    pub fn undecoded(&self) -> impl Iterator<Item = &Line> {
        self.lines
            .iter()
            .filter(|line| line.is_reply() && self.dialect.meaning(&line.bytes).is_none())
    }
}

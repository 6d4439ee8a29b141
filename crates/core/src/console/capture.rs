//! Traffic as a file: a line of JSON that says what it is, then one for each frame.

use std::{ops::Range, time::Duration};

use serde::{Deserialize, Serialize};

use super::{Line, Transcript, transcript::cut};
use crate::{
    families::{Dialect, dialects},
    files::{FileError, Format},
    hex,
    jobs::stock::tally::Tally,
    reader::Event,
    transport::{Checksum, Chunk, Direction},
    units::Timestamp,
};

const FORMAT: Format = Format {
    kind: "capture",
    version: 1,
    max_bytes: Capture::MAX_BYTES,
};

/// Recorded traffic, opened from a file.
#[non_exhaustive]
pub struct Capture {
    /// The dialect that the reader spoke.
    pub dialect: &'static dyn Dialect,
    /// The moment from which the lines' times count.
    pub epoch: Timestamp,
    /// The traffic, oldest first.
    pub lines: Vec<Line>,
    /// What was missing from the file or damaged in it.
    pub warning: Option<String>,
    pub(super) reader_check: Option<serde_json::Value>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    family: String,
    dialect: String,
    epoch_ms: u64,
    passwords_blanked: bool,
    lines: usize,
    /// Present in the file of a reader check.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reader_check: Option<serde_json::Value>,
}

#[derive(Serialize, Deserialize)]
struct Record {
    ms: f64,
    #[serde(flatten)]
    bytes: Bytes,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Bytes {
    Tx(String),
    Rx(String),
}

impl Record {
    fn new(at: Duration, direction: Direction, bytes: &[u8]) -> Self {
        let text = hex::plain(bytes);
        let bytes = match direction {
            Direction::Sent => Bytes::Tx(text),
            Direction::Received => Bytes::Rx(text),
        };
        Self {
            ms: at.as_micros() as f64 / 1000.0,
            bytes,
        }
    }
}

impl Capture {
    /// The size of the largest file that is opened.
    pub const MAX_BYTES: usize = 50_000_000;

    /// The text of a capture file. With `blank_passwords`, it holds no password.
    pub fn write(
        dialect: &dyn Dialect,
        epoch: Timestamp,
        lines: &[Line],
        blank_passwords: bool,
    ) -> String {
        Self::write_with(dialect, epoch, lines, blank_passwords, None)
    }

    pub(super) fn write_with(
        dialect: &dyn Dialect,
        epoch: Timestamp,
        lines: &[Line],
        blank_passwords: bool,
        reader_check: Option<serde_json::Value>,
    ) -> String {
        let header = Header {
            family: dialect.family().into(),
            dialect: dialect.name().into(),
            epoch_ms: epoch.0,
            passwords_blanked: blank_passwords,
            lines: lines.len(),
            reader_check,
        };
        let mut file = FORMAT.line(&header);
        for line in lines {
            let bytes = if blank_passwords {
                &blanked(dialect, line)
            } else {
                &line.bytes
            };
            let record = Record::new(line.at, line.direction, bytes);
            file += &serde_json::to_string(&record).unwrap_or_default();
            file.push('\n');
        }
        file
    }

    /// Reads a capture file. Damage that costs only some lines is reported in `warning`.
    pub fn open(file: &[u8]) -> Result<Self, FileError> {
        let text = FORMAT.text(file)?;
        let mut rows = text
            .split(['\n', '\r'])
            .filter(|row| !row.trim().is_empty());
        let first_row = rows.next().unwrap_or_default();
        let header: Header = match FORMAT.open(first_row.as_bytes()) {
            Err(FileError::Empty) => return Err(FileError::OtherKind(FORMAT.kind)),
            header => header?,
        };
        let dialect = dialects().find(|dialect| dialect.name() == header.dialect);
        let dialect =
            dialect.ok_or_else(|| FORMAT.damaged(format!("“{}” is no dialect", header.dialect)))?;
        let mut transcript = Transcript::new(dialect);
        let mut lines = Vec::new();
        let mut good = 0;
        let mut damaged = 0;
        for row in rows {
            let Some(chunk) = parse(row) else {
                damaged += 1;
                continue;
            };
            good += 1;
            for (bytes, skipped) in cut(dialect, &chunk.bytes) {
                lines.push(transcript.line(chunk.at, chunk.direction, bytes, skipped));
            }
        }
        let warning = (good < header.lines || damaged > 0).then(|| {
            let all = header.lines.max(good + damaged);
            format!("The capture is cut off or damaged: {good} of its {all} lines could be read.")
        });
        Ok(Self {
            dialect,
            epoch: Timestamp(header.epoch_ms),
            lines,
            warning,
            reader_check: header.reader_check,
        })
    }

    /// The table that these frames make.
    pub fn replay(&self) -> Tally {
        replay(self.dialect, self.epoch, &self.lines)
    }
}

pub(super) fn replay(dialect: &dyn Dialect, epoch: Timestamp, lines: &[Line]) -> Tally {
    let mut tally = Tally::default();
    for line in lines.iter().filter(|line| line.is_reply()) {
        let at = Timestamp(epoch.0.saturating_add(line.at.as_millis() as u64));
        dialect.overhear(&line.bytes, &mut |event| {
            if let Event::Tag(read) = event {
                tally.record(read, at);
            }
        });
    }
    tally
}

fn parse(row: &str) -> Option<Chunk> {
    let record: Record = serde_json::from_str(row).ok()?;
    let (direction, text) = match record.bytes {
        Bytes::Tx(text) => (Direction::Sent, text),
        Bytes::Rx(text) => (Direction::Received, text),
    };
    Some(Chunk {
        at: Duration::from_micros((record.ms * 1000.0).round() as u64),
        direction,
        bytes: hex::parse(&text).ok()?,
    })
}

/// With zeros for the passwords, and the checksum that these make.
fn blanked(dialect: &dyn Dialect, line: &Line) -> Vec<u8> {
    let mut bytes = line.bytes.clone();
    let fields = line.explain(dialect).fields;
    for field in fields.into_iter().filter(|field| field.secret) {
        bytes[field.bytes.clone()].fill(0);
        if field.label == "Checksum" {
            mend_checksum(dialect, &mut bytes, field.bytes);
        }
    }
    bytes
}

fn mend_checksum(dialect: &dyn Dialect, frame: &mut [u8], place: Range<usize>) {
    if let Checksum::Crc(crc) = dialect.scanner().checksum {
        let right = crc(&frame[..place.start]);
        return frame[place].copy_from_slice(&right);
    }
    // Of 256 values one is right, and the framer knows which.
    let is_right = |sum: &u8| {
        frame[place.start] = *sum;
        matches!(cut(dialect, frame).as_slice(), [(_, None)])
    };
    frame[place.start] = (0..=u8::MAX).find(is_right).unwrap_or(0);
}

//! Every reply and notice in the manuals.

use super::{
    command::{Demodulator, Select},
    error,
    frame::{Frame, NOTICE, RESPONSE},
    opcode as op,
    region::Region,
};
use crate::{
    bytes,
    gen2::{self, Announcement, Epc, Pc},
    reader::{Refusal, TagRead, opcode::Opcode},
    units::Dbm,
};

/// The status of a command that was carried out.
const SUCCESS: u8 = 0;

/// A frame from an M100 module, decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// A tag was heard.
    Tag(TagRead),
    /// A command was carried out.
    Done,
    /// A command failed, or a round found no tag.
    Failed {
        /// The error code, in words.
        refusal: Refusal,
        /// The tag at which it failed, where the module names it.
        tag: Option<(Pc, Epc)>,
    },
    /// An operation on a tag succeeded. `words` holds what it returned, if anything.
    Accessed {
        /// The PC that the tag answered with.
        pc: Pc,
        /// The EPC that the tag answered with.
        epc: Epc,
        /// What the operation returned.
        words: Vec<u16>,
    },
    /// One of the module's texts.
    Info {
        /// Which one, as a code of [`Info`](super::Info).
        kind: u8,
        /// The module's own words.
        text: String,
    },
    /// The stored Select.
    Select(Select),
    /// The parameters of the Gen2 Query, packed as the manual has them.
    Query(u16),
    /// The manual's code for the region.
    Region(u8),
    /// The channel's number in the region.
    Channel(u8),
    /// The transmit power.
    Power(Dbm),
    /// The receiver's settings.
    Demodulator(Demodulator),
    /// The result of a scan over the channels.
    Levels {
        /// The channel of the first level.
        first_channel: u8,
        /// A level for each channel from there on.
        levels: Vec<Dbm>,
    },
    /// Success for a change, or the level for a read.
    Io {
        /// The manual's number for the pin.
        pin: u8,
        /// Whether the change worked, or whether the pin is high.
        result: bool,
    },
    /// The delay before sleeping has been set.
    AutoSleep {
        /// The delay, in minutes.
        minutes: u8,
    },
    /// The alarm code of a tag whose EAS bit is set.
    EasAlarm([u8; 8]),
    /// An opcode that the manuals lack, as OEM firmware sends.
    Unlisted {
        /// The frame's opcode.
        opcode: u8,
        /// The frame's data.
        data: Vec<u8>,
    },
}

impl Reply {
    pub(super) fn into_words(self) -> String {
        match self {
            Self::Tag(read) => read.to_string(),
            Self::Failed { refusal, .. } => refusal.to_string(),
            Self::Accessed { epc, .. } => format!("done on tag {epc}"),
            Self::Info { text, .. } => text,
            Self::Select(select) if select.mask.bits() > 0 => select.mask.to_string(),
            Self::Region(code) => match Region::find(code) {
                Ok(region) => region.name.into(),
                Err(_) => String::new(),
            },
            Self::Power(power) => power.to_string(),
            Self::Done => "done".into(),
            _ => String::new(),
        }
    }

    /// Takes a whole frame. `None` if its contents do not fit its opcode.
    #[inline]
    pub fn decode(frame: &[u8]) -> Option<Self> {
        match Frame::open(frame)? {
            Frame {
                kind: NOTICE,
                opcode: op::POLL_ONCE | op::POLL,
                data,
            } => tag(data).map(Self::Tag),
            Frame {
                kind: RESPONSE | NOTICE,
                opcode,
                data,
            } => response(opcode, data),
            _ => None,
        }
    }
}

#[inline]
fn tag(data: &[u8]) -> Option<TagRead> {
    let &[rssi, ref identity @ .., high, low] = data else {
        return None;
    };
    let (sent, []) = Announcement::split(identity)? else {
        return None;
    };
    if gen2::crc(identity) != u16::from_be_bytes([high, low]) {
        return None;
    }
    Some(TagRead {
        rssi: Some(Dbm::from_signed_byte(rssi)),
        ..TagRead::heard(sent)
    })
}

/// Takes the tag that a reply names, as a length, a PC and an EPC. Returns what follows too.
fn named_tag(data: &[u8]) -> Option<((Pc, Epc), &[u8])> {
    let (&len, data) = data.split_first()?;
    let (sent, rest) = Announcement::split(data)?;
    if usize::from(len) != data.len() - rest.len() {
        return None;
    }
    let (stored, _) = sent.split_xpc();
    Some(((stored.pc, stored.words), rest))
}

fn accessed(opcode: u8, data: &[u8]) -> Option<Reply> {
    let ((pc, epc), rest) = named_tag(data)?;
    let words = match (opcode, rest) {
        (op::READ, words) | (op::CHANGE_CONFIG | op::QT, words @ [_, _]) => bytes::to_words(words)?,
        (op::PERMALOCK, [groups, words @ ..]) if words.len() == 2 * usize::from(*groups) => {
            bytes::to_words(words)?
        }
        (_, [SUCCESS]) => Vec::new(),
        (_, &[code]) => {
            return Some(Reply::Failed {
                refusal: error::refusal(code),
                tag: Some((pc, epc)),
            });
        }
        _ => return None,
    };
    Some(Reply::Accessed { pc, epc, words })
}

fn response(opcode: u8, data: &[u8]) -> Option<Reply> {
    use op::*;
    Some(match (opcode, data) {
        (ERROR, &[code, ref rest @ ..]) => Reply::Failed {
            refusal: error::refusal(code),
            tag: named_tag(rest).map(|(tag, _)| tag),
        },
        (
            READ | WRITE | LOCK | KILL | READ_PROTECT | READ_PROTECT_RESET | CHANGE_EAS
            | CHANGE_CONFIG | QT | QT_WRITTEN | PERMALOCK | PERMALOCKED,
            _,
        ) => accessed(opcode, data)?,
        (INFO, &[kind, ref text @ ..]) => Reply::Info {
            kind,
            text: crate::hex::printable(text),
        },
        (GET_SELECT, [_, _, ..]) => Reply::Select(Select::from_bytes(data)?),
        (GET_QUERY, &[high, low]) => Reply::Query(u16::from_be_bytes([high, low])),
        (GET_REGION, &[code]) => Reply::Region(code),
        (GET_CHANNEL, &[index]) => Reply::Channel(index),
        (GET_POWER, &[high, low]) => {
            Reply::Power(Dbm::from_hundredths(i16::from_be_bytes([high, low])))
        }
        (GET_DEMODULATOR, &[mixer_gain, if_gain, high, low]) => Reply::Demodulator(Demodulator {
            mixer_gain,
            if_gain,
            threshold: u16::from_be_bytes([high, low]),
        }),
        (SCAN_BLOCKER | SCAN_RSSI, &[first, last, ref levels @ ..])
            if levels.len() == (first..=last).len() =>
        {
            Reply::Levels {
                first_channel: first,
                levels: levels
                    .iter()
                    .map(|&level| Dbm::from_signed_byte(level))
                    .collect(),
            }
        }
        (IO, &[_, pin, result]) => Reply::Io {
            pin,
            result: result != 0,
        },
        (AUTO_SLEEP, &[minutes]) => Reply::AutoSleep { minutes },
        (EAS_ALARM, code) => Reply::EasAlarm(code.try_into().ok()?),
        _ if Opcode::find(TABLE, opcode).is_none() => Reply::Unlisted {
            opcode,
            data: data.to_vec(),
        },
        (_, [SUCCESS]) => Reply::Done,
        (_, &[code]) => Reply::Failed {
            refusal: error::refusal(code),
            tag: None,
        },
        _ => return None,
    })
}

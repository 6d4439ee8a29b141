//! Every reply and notice in the manuals.

use super::{
    command::{Demodulator, Select},
    error,
    frame::{Frame, NOTICE, RESPONSE},
    opcode as op,
};
use crate::{
    bytes,
    gen2::{self, Bank, Epc, Mask, Pc},
    reader::{Refusal, TagRead, opcode::Opcode},
    units::{BitAddress, Dbm},
};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    Tag(TagRead),
    /// A command was carried out.
    Done,
    Failed {
        refusal: Refusal,
        tag: Option<(Pc, Epc)>,
    },
    /// An operation on a tag succeeded. `words` holds what it returned, if anything.
    Accessed {
        pc: Pc,
        epc: Epc,
        words: Vec<u16>,
    },
    Info {
        kind: u8,
        text: String,
    },
    Select(Select),
    Query(u16),
    Region(u8),
    Channel(u8),
    Power(Dbm),
    Demodulator(Demodulator),
    Levels {
        first_channel: u8,
        levels: Vec<Dbm>,
    },
    /// Success for a change, or the level for a read.
    Io {
        pin: u8,
        result: bool,
    },
    AutoSleep {
        minutes: u8,
    },
    EasAlarm([u8; 8]),
    /// An opcode that the manuals lack, as OEM firmware sends.
    Unlisted {
        opcode: u8,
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
            Self::Region(code) => {
                super::region::Region::find(code).map_or(String::new(), |region| region.name.into())
            }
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
    let (pc, epc, []) = gen2::split_pc_and_epc(identity)? else {
        return None;
    };
    (gen2::crc(identity) == u16::from_be_bytes([high, low])).then(|| TagRead {
        rssi: Some(Dbm::from_signed_byte(rssi)),
        ..TagRead::heard(pc, epc)
    })
}

fn named_tag(data: &[u8]) -> Option<(Pc, Epc, &[u8])> {
    let (&len, data) = data.split_first()?;
    let (pc, sent, rest) = gen2::split_pc_and_epc(data)?;
    let (pc, epc, _) = gen2::split_xpc(pc, sent);
    (usize::from(len) == 2 + sent.as_bytes().len()).then_some((pc, epc, rest))
}

fn accessed(opcode: u8, data: &[u8]) -> Option<Reply> {
    let (pc, epc, rest) = named_tag(data)?;
    let words = match (opcode, rest) {
        (op::READ, words) | (op::CHANGE_CONFIG | op::QT, words @ [_, _]) => bytes::to_words(words)?,
        (op::PERMALOCK, [groups, words @ ..]) if words.len() == 2 * usize::from(*groups) => {
            bytes::to_words(words)?
        }
        (_, [0]) => Vec::new(),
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
            tag: named_tag(rest).map(|(pc, epc, _)| (pc, epc)),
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
        (GET_SELECT, &[first, a, b, c, d, bits, truncate, ref pattern @ ..]) => {
            let start = BitAddress(u32::from_be_bytes([a, b, c, d]));
            let mask = Mask::new(Bank::from_bits(first), start, pattern, bits.into());
            Reply::Select(Select {
                target: first >> 5,
                action: first >> 2 & 7,
                mask,
                truncate: truncate != 0,
            })
        }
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
        (_, [0]) => Reply::Done,
        (_, &[code]) => Reply::Failed {
            refusal: error::refusal(code),
            tag: None,
        },
        _ => return None,
    })
}

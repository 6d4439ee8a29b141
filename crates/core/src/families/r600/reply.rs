//! Every reply in the manual. Antennas count from 1.

use super::{
    command::{FAST_TID_ON, MATCH_CLEARED, MATCH_SET},
    error,
    frame::Frame,
    opcode as op,
    plan::Plan,
    record,
};
use crate::{
    bytes,
    gen2::{Announcement, Bank, Epc, Mask},
    reader::{Answer, Refusal, TagRead, opcode::Opcode},
    units::BitAddress,
};

/// A frame from an R600 reader, decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// A tag was heard.
    Tag(TagRead),
    /// A command was carried out.
    Done,
    /// A command was refused.
    Failed(Refusal),
    /// One antenna of a fast-switch round failed, and the round goes on.
    AntennaFailed {
        /// The antenna port.
        antenna: u8,
        /// The error code, in words.
        refusal: Refusal,
    },
    /// The end of a live round.
    RoundEnded {
        /// The antenna port.
        antenna: u8,
        /// How many reads there were.
        reads: u32,
        /// The rate of reads, as the reader measured it.
        reads_a_second: Option<u16>,
    },
    /// The end of a round over several antennas.
    SwitchingEnded {
        /// How many reads there were.
        reads: u32,
        /// How long it took, in milliseconds.
        millis: u32,
    },
    /// The end of a buffered round. `tags` is how many the buffer now holds.
    BufferFilled {
        /// The antenna port.
        antenna: u8,
        /// How many tags the buffer holds.
        tags: u16,
        /// The rate of reads, as the reader measured it.
        reads_a_second: u16,
        /// How many reads there were.
        reads: u32,
    },
    /// One of `of` records.
    Buffered {
        /// How many records the answer has in all.
        of: u16,
        /// The tag, with its count of reads.
        read: TagRead,
    },
    /// How many tags the buffer holds.
    BufferCount(u16),
    /// One of `of` records.
    Accessed {
        /// How many records the answer has in all.
        of: u16,
        /// What one tag made of the operation.
        answer: Answer,
    },
    /// The firmware version.
    Firmware {
        /// The reader's bus address.
        address: u8,
        /// The number before the dot.
        major: u8,
        /// The number after the dot.
        minor: u8,
    },
    /// The working antenna.
    Antenna(u8),
    /// In dBm: one value for all antennas, or one for each.
    Power(Vec<u8>),
    /// The frequencies in use.
    Plan(Plan),
    /// The reader's temperature.
    Temperature {
        /// In degrees Celsius.
        celsius: i16,
    },
    /// Whether each input pin is high.
    Gpio([bool; 2]),
    /// The antenna detector's threshold.
    Detector {
        /// The least return loss, in dB, of a connected antenna.
        return_loss_db: u8,
    },
    /// The name that its owner has stored in the reader.
    Identifier([u8; 12]),
    /// The manual's code for the link profile.
    LinkProfile(u8),
    /// The working antenna's return loss.
    ReturnLoss {
        /// In dB. More is better.
        db: u8,
    },
    /// The EPC to which tag access is limited, if any.
    Match(Option<Epc>),
    /// Whether FastTID is on.
    FastTid(bool),
    /// The bytes read, the count of bytes written, or the lock state.
    Iso6b {
        /// The antenna port.
        antenna: u8,
        /// What the tag answered.
        data: Vec<u8>,
    },
    /// One of `of` Selects that the reader applies to every inventory.
    TagMask {
        /// Its number, from 1 to 5.
        number: u8,
        /// How many masks the reader holds.
        of: u8,
        /// What a tag must hold to match.
        mask: Mask,
    },
    /// The reader holds no tag mask.
    NoTagMask,
    /// An opcode that the manual lacks.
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
            Self::Tag(read) | Self::Buffered { read, .. } => read.to_string(),
            Self::Failed(refusal)
            | Self::Accessed {
                answer:
                    Answer {
                        outcome: Err(refusal),
                        ..
                    },
                ..
            } => refusal.to_string(),
            Self::AntennaFailed { antenna, refusal } => format!("antenna {antenna}: {refusal}"),
            Self::Accessed {
                answer:
                    Answer {
                        tag: Some((_, epc)),
                        ..
                    },
                ..
            } => format!("done on tag {epc}"),
            Self::RoundEnded { antenna, reads, .. } => {
                format!("the round on antenna {antenna} ended with {reads} reads")
            }
            Self::Firmware { major, minor, .. } => format!("{major}.{minor}"),
            Self::Antenna(antenna) => format!("antenna {antenna}"),
            Self::Power(dbm) => {
                let each: Vec<_> = dbm.iter().map(u8::to_string).collect();
                format!("{} dBm", each.join(", "))
            }
            Self::Plan(plan) => plan.describe().unwrap_or_default(),
            Self::Temperature { celsius } => format!("{celsius} °C"),
            Self::Done => "done".into(),
            Self::TagMask { number, mask, .. } => format!("mask {number}, {mask}"),
            Self::NoTagMask => "none".into(),
            _ => String::new(),
        }
    }

    /// Takes a whole frame. `None` if its contents do not fit its opcode.
    #[inline]
    pub fn decode(frame: &[u8]) -> Option<Self> {
        let frame = Frame::open(frame)?;
        // An inventory's other replies have a length of 1, 2 or 7.
        let has_length_of_tag = frame.data.len() >= 4 && frame.data.len() % 2 == 0;
        match frame.opcode {
            op::REAL_TIME..=op::SESSION_TARGET if has_length_of_tag => {
                record::live(frame.data).map(Self::Tag)
            }
            _ => response(frame),
        }
    }
}

fn response(frame: Frame) -> Option<Reply> {
    use op::*;
    let Frame {
        address,
        opcode,
        data,
    } = frame;
    // The reader counts its antennas from 0.
    let port = |id: u8| id.saturating_add(1);
    Some(match (opcode, data) {
        // These one-byte replies are values, some of which equal an error code.
        (GET_POWER, _) if matches!(data.len(), 1 | 4 | 8) => Reply::Power(data.to_vec()),
        (GET_EIGHT_POWERS, _) if data.len() == 8 => Reply::Power(data.to_vec()),
        (GET_ANTENNA, &[id @ 0..=7]) => Reply::Antenna(port(id)),
        (GET_LINK_PROFILE, &[profile @ 0xD0..=0xFF]) => Reply::LinkProfile(profile),
        (GET_RETURN_LOSS, &[db @ 0..=30]) => Reply::ReturnLoss { db },
        (GET_DETECTOR, &[return_loss_db]) => Reply::Detector { return_loss_db },
        (GET_FAST_TID, &[code @ (0 | FAST_TID_ON)]) => Reply::FastTid(code != 0),
        (GET_EIGHT_POWERS, &[dbm @ 0..=33]) => Reply::Power(vec![dbm]),
        (TAG_MASKS, [0]) => Reply::NoTagMask,
        (GET_MATCH, [MATCH_CLEARED]) => Reply::Match(None),
        _ if Opcode::find(TABLE, opcode).is_none() => Reply::Unlisted {
            opcode,
            data: data.to_vec(),
        },
        (_, [error::SUCCESS]) => Reply::Done,
        (_, &[code]) => Reply::Failed(error::refusal(code)),

        (FAST_SWITCH, &[id, code]) => Reply::AntennaFailed {
            antenna: port(id),
            refusal: error::refusal(code),
        },
        (FAST_SWITCH, _) if data.len() == 7 => Reply::SwitchingEnded {
            reads: bytes::number(&data[..3]),
            millis: bytes::number(&data[3..]),
        },
        (REAL_TIME | SESSION_TARGET, &[id, high, low, _, _, _, _]) => Reply::RoundEnded {
            antenna: port(id),
            reads: bytes::number(&data[3..]),
            reads_a_second: Some(u16::from_be_bytes([high, low])),
        },
        (INVENTORY, &[id, a, b, c, d, _, _, _, _]) => Reply::BufferFilled {
            antenna: port(id),
            tags: u16::from_be_bytes([a, b]),
            reads_a_second: u16::from_be_bytes([c, d]),
            reads: bytes::number(&data[5..]),
        },
        (READ..=KILL | GET_BUFFER | TAKE_BUFFER, _) => stored_record(opcode, data)?,
        (COUNT_BUFFER, &[high, low]) => Reply::BufferCount(u16::from_be_bytes([high, low])),
        (INVENTORY_6B, &[id, tags]) => Reply::RoundEnded {
            antenna: port(id),
            reads: tags.into(),
            reads_a_second: None,
        },
        (INVENTORY_6B, &[id, ref uid @ ..]) if uid.len() == 8 => Reply::Tag(TagRead {
            antenna: port(id),
            ..TagRead::new(None, Epc::new(uid)?)
        }),
        (READ_6B..=QUERY_LOCK_6B, &[id, ref data @ ..]) => Reply::Iso6b {
            antenna: port(id),
            data: data.to_vec(),
        },
        (GET_FIRMWARE, &[major, minor]) => Reply::Firmware {
            address,
            major,
            minor,
        },
        (GET_PLAN, _) => Reply::Plan(Plan::from_bytes(data)?),
        (GET_TEMPERATURE, &[above_zero, degrees]) => Reply::Temperature {
            celsius: if above_zero == 0 {
                -i16::from(degrees)
            } else {
                degrees.into()
            },
        },
        (READ_GPIO, &[first, second]) => Reply::Gpio([first != 0, second != 0]),
        (GET_IDENTIFIER, _) => Reply::Identifier(data.try_into().ok()?),
        (GET_MATCH, &[MATCH_SET, len, ref epc @ ..]) if epc.len() == usize::from(len) => {
            Reply::Match(Some(Epc::new(epc)?))
        }
        (TAG_MASKS, _) => tag_mask(data)?,
        _ => return None,
    })
}

/// `number, count, target, action, bank, start bit, bits, mask, truncate`, as the vendor's demo
/// reads it. No frame has been published, so the layout that sets a mask, without a count, is taken
/// too.
fn tag_mask(data: &[u8]) -> Option<Reply> {
    let select = |fields: &[u8]| {
        let &[
            _target,
            _action,
            bank,
            start,
            bits,
            ref pattern @ ..,
            _truncate,
        ] = fields
        else {
            return None;
        };
        let start = BitAddress(start.into());
        let fits = pattern.len() == usize::from(bits).div_ceil(8);
        fits.then(|| Mask::new(Bank::from_bits(bank), start, pattern, bits.into()))
    };
    let &[number, count, ..] = data else {
        return None;
    };
    let (of, mask) = match select(&data[2..]) {
        Some(mask) => (count, mask),
        None => (1, select(&data[1..])?),
    };
    Some(Reply::TagMask { number, of, mask })
}

/// A record from the buffer, or the result of an operation on one tag.
fn stored_record(opcode: u8, data: &[u8]) -> Option<Reply> {
    let &[
        high,
        low,
        len,
        ref tag @ ..,
        first,
        channel_and_antenna,
        times,
    ] = data
    else {
        return None;
    };
    let of = u16::from_be_bytes([high, low]);
    if tag.len() != usize::from(len) {
        return None;
    }
    // The tag's CRC comes between its EPC and the data.
    let (sent, [_, _, contents @ ..]) = Announcement::split(tag)? else {
        return None;
    };
    // `first` is the length of a read's data, a buffered tag's RSSI, or else a status.
    let outcome = match opcode {
        op::READ if contents.len() == usize::from(first) => Ok(bytes::to_words(contents)?),
        _ if opcode == op::READ || !contents.is_empty() => return None,
        op::GET_BUFFER | op::TAKE_BUFFER => {
            return Some(Reply::Buffered {
                of,
                read: TagRead {
                    count: times,
                    ..record::read(sent, channel_and_antenna, first)
                },
            });
        }
        _ if first == error::SUCCESS => Ok(Vec::new()),
        _ => Err(error::refusal(first)),
    };
    let own = record::split_fast_tid(&sent).map_or(sent, |(own, _)| own);
    let (stored, _) = own.split_xpc();
    Some(Reply::Accessed {
        of,
        answer: Answer {
            tag: Some((stored.pc, stored.words)),
            times: times & !record::UPPER_PORTS,
            outcome,
        },
    })
}

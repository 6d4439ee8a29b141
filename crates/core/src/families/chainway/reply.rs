//! Every reply in the manual, and those that newer firmware adds. Antennas count from 1.

use super::{error, frame::Frame, opcode as op};
use crate::{
    bytes,
    gen2::{Announcement, Tid},
    reader::{Qt, Refusal, TagRead, opcode::Opcode},
    units::{Dbm, Khz},
};

/// As many as a word has bits, of which the lowest stands for antenna 1.
pub(super) const MOST_ANTENNAS: u8 = 16;

pub(super) fn bit_of(antenna: u8) -> u16 {
    1 << (antenna - 1)
}

pub(super) fn antennas_in(bits: u16) -> Vec<u8> {
    (1..=MOST_ANTENNAS)
        .filter(|&antenna| bits & bit_of(antenna) != 0)
        .collect()
}

// The first byte of most replies.
const FAILED: u8 = 0;
const OK: u8 = 1;

/// The transmit power of one antenna.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AntennaPower {
    /// The antenna port.
    pub antenna: u8,
    /// The power for reading.
    pub read: Dbm,
    /// The power for writing.
    pub write: Dbm,
}

/// A frame from a Chainway reader, decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// A tag was heard.
    Tag(TagRead),
    /// A counted run is over, or a single inventory found nothing.
    RunEnded,
    /// A command was carried out.
    Done,
    /// A command was refused.
    Failed(Refusal),
    /// An operation on a tag succeeded, and returned these words, if any.
    Accessed(Vec<u16>),
    /// A major, minor and patch number.
    Version([u8; 3]),
    /// The module's id.
    Id([u8; 4]),
    /// Each antenna's power.
    Power(Vec<AntennaPower>),
    /// The frequencies that it hops between.
    Frequencies(Vec<Khz>),
    /// The Gen2 parameters.
    Gen2 {
        /// The parameters, packed as the manual has them.
        bits: u32,
        /// The bytes that follow them. Newer firmware sends none.
        reserved: Vec<u8>,
    },
    /// The carrier, FastID or TagFocus.
    Switch(bool),
    /// Each port, and its return loss in dB.
    ReturnLoss(Vec<(u8, u8)>),
    /// Bit 0 is antenna 1.
    Antennas(u16),
    /// The manual's code for the region.
    Region(u8),
    /// The module's temperature.
    Temperature {
        /// In hundredths of a degree Celsius.
        hundredths: i16,
    },
    /// The temperature limit.
    TemperatureLimit {
        /// In degrees Celsius.
        celsius: u8,
    },
    /// How long an inventory stays on one antenna.
    Dwell {
        /// The antenna port.
        antenna: u8,
        /// In milliseconds.
        millis: u16,
    },
    /// The pause between antennas.
    Interval {
        /// In milliseconds.
        millis: u16,
    },
    /// The manual's number for the link profile.
    LinkProfile(u8),
    /// What is reported along with the EPC.
    ReadAlong {
        /// 0 is the EPC alone, 1 adds the TID, and 2 adds User words as well.
        mode: u8,
        /// The first User word that is reported.
        user_at: u8,
        /// How many User words are reported.
        user_words: u8,
    },
    /// A Monza 4QT's control word.
    Qt(Qt),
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
            Self::Tag(read) => read.to_string(),
            Self::Failed(refusal) => refusal.to_string(),
            Self::RunEnded => "ended".into(),
            Self::Accessed(_) => "done on the tag".into(),
            Self::Version([major, minor, patch]) => format!("{major}.{minor}.{patch}"),
            Self::Power(all) => {
                let words =
                    |power: &AntennaPower| format!("antenna {} {}", power.antenna, power.write);
                let each: Vec<_> = all.iter().map(words).collect();
                each.join(", ")
            }
            Self::Frequencies(list) if list.is_empty() => "none".into(),
            Self::Antennas(bits) => {
                let each: Vec<_> = antennas_in(bits).iter().map(u8::to_string).collect();
                format!("antennas {}", each.join(", "))
            }
            Self::Temperature { hundredths } => format!("{} °C", f64::from(hundredths) / 100.0),
            Self::Done => "done".into(),
            _ => String::new(),
        }
    }

    /// Takes a whole frame. `None` if its contents do not fit its opcode.
    #[inline]
    pub fn decode(frame: &[u8]) -> Option<Self> {
        let Frame { opcode, data } = Frame::open(frame)?;
        match opcode.wrapping_sub(1) {
            op::INVENTORY | op::INVENTORY_ONCE if data.len() > 1 => tag(data).map(Self::Tag),
            op::INVENTORY | op::INVENTORY_ONCE => Some(Self::RunEnded),
            _ if opcode == op::FAILURE => Some(Self::Failed(error::of_tag(error::NO_TAG))),
            request if Opcode::find(op::TABLE, request).is_some() => response(request, data),
            _ => Some(Self::Unlisted {
                opcode,
                data: data.to_vec(),
            }),
        }
    }
}

/// `PC, EPC, [TID], [User], [phase (2)], [kHz (3)], RSSI (2), antenna`, with no flags for what is
/// present. Only the frequency has an odd length, and a TID is known by its first byte.
#[inline]
fn tag(data: &[u8]) -> Option<TagRead> {
    const FREQUENCY_LEN: usize = 3;
    let (sent, &[ref middle @ .., high, low, antenna]) = Announcement::split(data)? else {
        return None;
    };
    let mut read = TagRead {
        antenna,
        rssi: rssi(high, low),
        ..TagRead::heard(sent)
    };
    if middle.is_empty() {
        return Some(read);
    }
    let mut memory = middle;
    if middle.len() % 2 == 1 {
        let (before, khz) = middle.split_last_chunk::<FREQUENCY_LEN>()?;
        read.frequency = Some(Khz(bytes::number(khz)));
        memory = before;
    }
    read.tid = Tid::recognise(memory);
    let tid_len = read.tid.map_or(0, |tid| tid.0.len());
    read.extra = memory[tid_len..].to_vec();
    Some(read)
}

#[inline]
fn rssi(high: u8, low: u8) -> Option<Dbm> {
    match (high, low) {
        (0, 0) => None,
        // Some readers send one signed byte of whole dBm in place of tenths.
        (0, 0x80..) => Some(Dbm::from_signed_byte(low)),
        _ => i16::from_be_bytes([high, low])
            .checked_mul(10)
            .map(Dbm::from_hundredths),
    }
}

fn response(request: u8, data: &[u8]) -> Option<Reply> {
    use op::*;
    let dbm = |high, low| Dbm::from_hundredths(i16::from_be_bytes([high, low]));
    let is_access = matches!(
        request,
        READ | WRITE | LOCK | KILL | BLOCK_WRITE | BLOCK_ERASE | QT_READ | QT_WRITE | PERMALOCK
    );
    Some(match (request, data) {
        (GET_HARDWARE | GET_FIRMWARE, &[major, minor, patch]) => {
            Reply::Version([major, minor, patch])
        }
        (GET_ID, &[a, b, c, d]) => Reply::Id([a, b, c, d]),
        (GET_POWER, [_, entries @ ..]) if !entries.is_empty() && entries.len() % 5 == 0 => {
            let power = |&[antenna, a, b, c, d]: &[u8; 5]| AntennaPower {
                antenna,
                read: dbm(a, b),
                write: dbm(c, d),
            };
            Reply::Power(entries.as_chunks().0.iter().map(power).collect())
        }
        (GET_FREQUENCIES, &[count, ref list @ ..]) if list.len() == 3 * usize::from(count) => {
            Reply::Frequencies(list.chunks(3).map(|khz| Khz(bytes::number(khz))).collect())
        }
        (GET_GEN2, &[a, b, c, d, ref reserved @ ..]) => Reply::Gen2 {
            bits: u32::from_be_bytes([a, b, c, d]),
            reserved: reserved.to_vec(),
        },
        (GET_CARRIER, &[on]) | (GET_FAST_ID | GET_TAG_FOCUS, &[OK, on]) => Reply::Switch(on != 0),
        (GET_CARRIER, [_, _, ..]) if data.len().is_multiple_of(2) => {
            let (pairs, _) = data.as_chunks();
            Reply::ReturnLoss(pairs.iter().map(|&[port, db]| (port, db)).collect())
        }
        (GET_ANTENNAS | SET_INTERVAL, &[high, low]) => {
            Reply::Antennas(u16::from_be_bytes([high, low]))
        }
        (GET_REGION, &[OK, code]) => Reply::Region(code),
        (GET_TEMPERATURE, &[OK, high, low]) => Reply::Temperature {
            hundredths: i16::from_be_bytes([high, low]),
        },
        (GET_TEMPERATURE_LIMIT, &[OK, celsius]) => Reply::TemperatureLimit { celsius },
        (GET_DWELL, &[OK, antenna, high, low]) => Reply::Dwell {
            antenna,
            millis: u16::from_be_bytes([high, low]),
        },
        (GET_INTERVAL, &[OK, high, low]) => Reply::Interval {
            millis: u16::from_be_bytes([high, low]),
        },
        (GET_LINK_PROFILE, &[OK, _, profile]) => Reply::LinkProfile(profile),
        (GET_READ_ALONG, &[OK, mode, user_at, user_words, ..]) => Reply::ReadAlong {
            mode,
            user_at,
            user_words,
        },
        (GET_QT, &[OK, bits]) => Reply::Qt(Qt {
            short_range: bits & 1 != 0,
            public: bits & 2 != 0,
        }),
        (READ | QT_READ, &[OK, _, high, low, ref words @ ..])
            if words.len() == 2 * usize::from(u16::from_be_bytes([high, low])) =>
        {
            Reply::Accessed(bytes::to_words(words)?)
        }
        (PERMALOCK, [OK, _, words @ ..]) => Reply::Accessed(bytes::to_words(words)?),
        (WRITE | LOCK | KILL | BLOCK_WRITE | BLOCK_ERASE | QT_WRITE, [OK, _]) => {
            Reply::Accessed(Vec::new())
        }
        (_, &[FAILED, code, ..]) if is_access => Reply::Failed(error::of_tag(code)),
        (SET_QT | GET_QT, [FAILED, ..]) => Reply::Failed(error::QT_FAILED),
        (_, [FAILED, ..]) => Reply::Failed(error::REFUSED),
        (_, [OK] | [OK, 0]) if !is_access => Reply::Done,
        _ => return None,
    })
}

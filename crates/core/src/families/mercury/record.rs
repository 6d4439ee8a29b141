//! Tag records: the metadata that a word of flags names, lowest flag first, then the tag's reply.

use super::model::Model;
use crate::{
    bytes,
    gen2::{Announcement, Epc, Pc, Tid},
    reader::TagRead,
    units::{Dbm, Khz, Phase},
};

const READ_COUNT: u16 = 0x0001;
const RSSI: u16 = 0x0002;
const ANTENNA: u16 = 0x0004;
const FREQUENCY: u16 = 0x0008;
const TIME: u16 = 0x0010;
const PHASE: u16 = 0x0020;
const PROTOCOL: u16 = 0x0040;
const EMBEDDED_DATA: u16 = 0x0080;
/// The pins, Q, the link frequency and the target, of one byte each.
const LATER_FIELDS: u16 = 0x0F00;
/// The fields up to the embedded data, which every dialect has.
pub(super) const COMMON_FLAGS: u16 = 0x00FF;

const GEN2: u32 = 5;
/// In place of the embedded data's length, it says that the read failed. A status follows.
const READ_FAILED: u32 = 0x8000;

/// Data that is taken apart from the front.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    #[inline]
    pub fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    #[inline]
    pub fn number(&mut self, len: usize) -> Option<u32> {
        self.bytes(len).map(bytes::number)
    }
}

/// How a record gives the length of the tag's reply.
#[derive(Clone, Copy)]
pub(super) enum Length {
    /// Two bytes, which count bits.
    InBits,
    /// One byte, which counts bytes. A Silion's stream has this.
    InBytes,
}

/// What a record says of a read besides the tag. A field is `None` if the flags leave it out.
pub(super) struct Metadata<'a> {
    count: Option<u32>,
    rssi: Option<u32>,
    pub antenna: Option<u32>,
    khz: Option<u32>,
    pub phase: Option<u32>,
    protocol: Option<u32>,
    embedded: &'a [u8],
}

impl<'a> Metadata<'a> {
    /// `None` if the data ends too soon, or a flag is one whose field has no known length.
    #[inline]
    pub fn take(fields: &mut Fields<'a>, flags: u16) -> Option<Self> {
        if flags & !(COMMON_FLAGS | LATER_FIELDS) != 0 {
            return None;
        }
        let mut field = |flag: u16, len| match flags & flag {
            0 => Some(None),
            _ => fields.number(len).map(Some),
        };
        let count = field(READ_COUNT, 1)?;
        let rssi = field(RSSI, 1)?;
        let antenna = field(ANTENNA, 1)?;
        let khz = field(FREQUENCY, 3)?;
        // The sources disagree on what the time counts from, so the host's clock is used.
        field(TIME, 4)?;
        let phase = field(PHASE, 2)?;
        let protocol = field(PROTOCOL, 1)?;
        let embedded = match field(EMBEDDED_DATA, 2)? {
            Some(READ_FAILED) => &fields.bytes(2)?[..0],
            bits => fields.bytes(bits.unwrap_or(0).div_ceil(8) as usize)?,
        };
        fields.bytes((flags & LATER_FIELDS).count_ones() as usize)?;
        Some(Self {
            count,
            rssi,
            antenna,
            khz,
            phase,
            protocol,
            embedded,
        })
    }

    #[inline]
    fn describe(&self, model: Model, read: &mut TagRead) {
        read.count = self.count.map_or(1, |count| count.max(1) as u8);
        read.rssi = self.rssi.map(|rssi| Dbm::from_signed_byte(rssi as u8));
        read.antenna = self.antenna.map_or(1, |byte| port(model, byte as u8));
        read.frequency = self.khz.map(Khz);
        read.phase = self.phase.and_then(|code| phase(model, code));
        match Tid::recognise(self.embedded) {
            Some(tid) if tid.as_bytes() == self.embedded => read.tid = Some(tid),
            _ if self.embedded.is_empty() => {}
            _ => read.extra = self.embedded.into(),
        }
    }
}

#[inline]
fn port(model: Model, byte: u8) -> u8 {
    // Older modules give the transmit port and the receive port, a nibble each.
    match (model, byte >> 4) {
        (Model::M7e | Model::Ex10, _) => byte,
        (_, 0) if byte == 0 => 16,
        (_, 0) => byte,
        (_, transmit) => transmit,
    }
}

/// `None` where the unit is not known.
#[inline]
fn phase(model: Model, code: u32) -> Option<Phase> {
    const STEPS_A_TURN: u32 = 4096;
    let degrees = match model {
        Model::M6e | Model::M7e if code <= 360 => f64::from(code),
        Model::Ex10 => f64::from(code % STEPS_A_TURN) * 360.0 / f64::from(STEPS_A_TURN),
        _ => return None,
    };
    Some(Phase::from_degrees(degrees))
}

/// Takes one record. The inner `None` is for one that is whole and is no Gen2 tag.
#[inline]
pub(super) fn take(
    fields: &mut Fields,
    model: Model,
    flags: u16,
    length: Length,
) -> Option<Option<TagRead>> {
    let metadata = Metadata::take(fields, flags)?;
    let len = match length {
        Length::InBits => fields.number(2)?.div_ceil(8),
        Length::InBytes => fields.number(1)?,
    };
    let reply = fields.bytes(len as usize)?;
    let is_gen2 = metadata.protocol.is_none_or(|protocol| protocol == GEN2);
    let Some(sent) = announcement(reply).filter(|_| is_gen2) else {
        return Some(None);
    };
    let mut read = TagRead::heard(sent);
    metadata.describe(model, &mut read);
    Some(Some(read))
}

/// `None` unless the reply has the length that its PC calls for.
///
/// Its last two bytes are left alone. The module has checked the tag's CRC, and an EX10 puts a
/// second phase in its place.
#[inline]
fn announcement(reply: &[u8]) -> Option<Announcement> {
    let &[high, low, ref words @ .., _, _] = reply else {
        return None;
    };
    let pc = Pc(u16::from_be_bytes([high, low]));
    let xpc_words = match words.first() {
        _ if !pc.has_extended_pc() => 0,
        Some(0x80..) => 2,
        _ => 1,
    };
    // On the air the PC counts the XPC words, and a module may have taken them off.
    let lengths = [pc.epc_words(), pc.epc_words() + xpc_words];
    let held = words.len() / 2;
    if held < xpc_words || !lengths.contains(&held) {
        return None;
    }
    Some(Announcement {
        pc,
        words: Epc::new(words)?,
    })
}

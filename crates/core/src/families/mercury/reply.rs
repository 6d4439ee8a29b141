//! What a Mercury module sends.

use super::{
    error::{self, NO_TAG, SUCCESS},
    frame::Frame,
    model::{Model, Version},
    opcode::{self as op, extension},
    record::{self, Fields, Length, Metadata},
    search::{LONG_COUNT, STREAMING, WITH_METADATA},
};
use crate::{
    bytes,
    kit::{self, Reads},
    reader::{Event, Refusal, Sink, TagRead},
};

/// It goes before the option in the form for several selects, which other programs use.
pub(super) const SEVERAL_SELECTS: u8 = 0x88;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Reply {
    /// A command was carried out. For an extension, the data is its body.
    Done(Vec<u8>),
    Failed(Refusal),
    Version(Version),
    /// A timed inventory has left this many records in the buffer.
    Found(u32),
    /// Records from the buffer, of which some may be no tags.
    Fetched {
        records: u8,
        reads: Reads,
    },
    Words(Vec<u16>),
    Streamed(TagRead),
    /// A frame of a stream that holds no tag.
    Idle(Idle),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Idle {
    EndOfCycle,
    Heartbeat,
    Temperature(i8),
    /// A record that is too short for its PC, or a frame of a kind that is not listed.
    NoTag,
}

impl Reply {
    /// Takes a whole frame. `None` if it is a request, or its contents make no sense.
    #[inline]
    pub fn decode(model: Model, frame: &[u8]) -> Option<Self> {
        let Frame {
            opcode,
            status,
            data,
        } = Frame::open(frame)?;
        match (opcode, status) {
            // It may carry data, even such as starts like a tag's.
            (op::INVENTORY, NO_TAG) => Some(Self::Found(0)),
            (op::INVENTORY, SUCCESS) => of_inventory(model, data),
            (op::EXTENSION, SUCCESS) => of_extension(model, data),
            (op::FETCH, SUCCESS) => of_buffer(model, data),
            (op::READ, SUCCESS) => of_read(data),
            (op::GET_VERSION | op::BOOT, SUCCESS) => Version::parse(data).map(Self::Version),
            (_, SUCCESS) => Some(Self::Done(data.into())),
            _ => Some(Self::Failed(error::refusal(status))),
        }
    }
}

/// Takes the option, and says whether flags for metadata belong to it.
#[inline]
fn take_option(fields: &mut Fields) -> Option<bool> {
    let mut option = fields.number(1)? as u8;
    if option == SEVERAL_SELECTS {
        option = fields.number(1)? as u8;
    }
    Some(option & WITH_METADATA != 0)
}

#[inline]
fn take_flags(fields: &mut Fields, has_flags: bool) -> Option<u16> {
    Some(if has_flags {
        fields.number(2)? as u16
    } else {
        0
    })
}

/// The end of a timed inventory, or a frame of a ThingMagic's stream.
#[inline]
fn of_inventory(model: Model, data: &[u8]) -> Option<Reply> {
    const END_OF_CYCLE: u32 = 0;
    const RECORD: u32 = 1;
    const STATISTICS: u32 = 2;
    if data.is_empty() {
        return Some(Reply::Idle(Idle::NoTag));
    }
    let fields = &mut Fields(data);
    let has_flags = take_option(fields)?;
    let search = fields.number(2)? as u16;
    if search & STREAMING == 0 {
        let count_len = if search & LONG_COUNT == 0 { 1 } else { 4 };
        return fields.number(count_len).map(Reply::Found);
    }
    let flags = take_flags(fields, has_flags)?;
    Some(match (fields.number(1)?, fields.0) {
        (RECORD, _) => return of_stream(fields, model, flags, Length::InBits),
        (END_OF_CYCLE, _) => Reply::Idle(Idle::EndOfCycle),
        (STATISTICS, &[0x82, 0x00, 0x82, 0x00, 0x01, celsius]) => {
            Reply::Idle(Idle::Temperature(celsius as i8))
        }
        _ => Reply::Idle(Idle::NoTag),
    })
}

/// One record, which has to fill the rest of the frame.
#[inline]
fn of_stream(fields: &mut Fields, model: Model, flags: u16, length: Length) -> Option<Reply> {
    let read = record::take(fields, model, flags, length)?;
    let reply = read.map_or(Reply::Idle(Idle::NoTag), Reply::Streamed);
    fields.0.is_empty().then_some(reply)
}

/// The reply to an extension, or a frame of a Silion's stream.
#[inline]
fn of_extension(model: Model, data: &[u8]) -> Option<Reply> {
    if let Some((_, body)) = extension::split(data) {
        return Some(Reply::Done(body.into()));
    }
    if data.starts_with(b"XTSJ") {
        return Some(Reply::Idle(Idle::Heartbeat));
    }
    let fields = &mut Fields(data);
    let flags = take_flags(fields, true)?;
    // A round mark has the shape of a record, with a reply of five bytes that is no tag's.
    of_stream(fields, model, flags, Length::InBytes)
}

fn of_buffer(model: Model, data: &[u8]) -> Option<Reply> {
    let fields = &mut Fields(data);
    let flags = take_flags(fields, true)?;
    let &[_option, records] = fields.bytes(2)? else {
        return None;
    };
    let mut reads = Reads::default();
    for _ in 0..records {
        if let Some(read) = record::take(fields, model, flags, Length::InBits)? {
            reads.push(read);
        }
    }
    fields
        .0
        .is_empty()
        .then_some(Reply::Fetched { records, reads })
}

fn of_read(data: &[u8]) -> Option<Reply> {
    let fields = &mut Fields(data);
    let has_flags = take_option(fields)?;
    let flags = take_flags(fields, has_flags)?;
    Metadata::take(fields, flags)?;
    bytes::to_words(fields.0).map(Reply::Words)
}

/// The metadata of the first record in a frame, for telling the dialects apart.
pub(super) fn first_metadata<'a>(frame: &Frame<'a>) -> Option<Metadata<'a>> {
    let fields = &mut Fields(frame.data);
    let (has_flags, between) = match frame.opcode {
        op::INVENTORY => {
            let has_flags = take_option(fields)?;
            fields.bytes(2)?;
            (has_flags, 1)
        }
        op::FETCH => (true, 2),
        _ => return None,
    };
    let flags = take_flags(fields, has_flags)?;
    fields.bytes(between)?;
    Metadata::take(fields, flags)
}

impl kit::Reply for Reply {
    fn is_done(&self) -> bool {
        matches!(self, Self::Done(_))
    }

    fn refusal(&self) -> Option<Refusal> {
        match self {
            Self::Failed(refusal) => Some(*refusal),
            _ => None,
        }
    }

    #[inline]
    fn report_tags(self, sink: Sink) {
        match self {
            Self::Streamed(read) => sink(Event::Tag(read)),
            Self::Fetched { reads, .. } => reads.report(sink),
            _ => {}
        }
    }
}

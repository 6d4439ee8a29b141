//! `header, type, opcode, length (2), data, sum, end`, under either pair of delimiters.

use super::{Command, Reply, driver::Driver, opcode as op};
use crate::{
    bytes::{self, join},
    kit::Attach,
    reader::{Event, Reader, Sink, dialect::Dialect, opcode::Opcode},
    transport::{Direction, Framing, Link, Scan, Scanner, Shape},
};

pub struct M100 {
    name: &'static str,
    header: u8,
    end: u8,
    scan: fn(&[u8]) -> Scan,
}

pub static BB: M100 = M100 {
    name: "BB…7E",
    header: 0xBB,
    end: 0x7E,
    scan: scan::<0xBB, 0x7E>,
};
pub static AA: M100 = M100 {
    name: "AA…DD",
    header: 0xAA,
    end: 0xDD,
    scan: scan::<0xAA, 0xDD>,
};

pub(super) const REQUEST: u8 = 0;
pub(super) const RESPONSE: u8 = 1;
pub(super) const NOTICE: u8 = 2;
const OVERHEAD: usize = 7;
/// A read of 255 words from a tag with the longest EPC.
const MAX_DATA: usize = 1 + 64 + 510;

pub(super) struct Frame<'a> {
    pub kind: u8,
    pub opcode: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, kind, opcode, _, _, ref data @ .., _, _] = frame else {
            return None;
        };
        Some(Self { kind, opcode, data })
    }
}

fn scan<const HEADER: u8, const END: u8>(bytes: &[u8]) -> Scan {
    if bytes.first() != Some(&HEADER) || bytes.get(1).is_some_and(|&kind| kind > NOTICE) {
        return Scan::NoHeader;
    }
    let &[_, kind, opcode, high, low, ref rest @ ..] = bytes else {
        return Scan::Partial(Shape::Plain);
    };
    let data_len = usize::from(u16::from_be_bytes([high, low]));
    if data_len > MAX_DATA {
        return Scan::NoHeader;
    }
    let shape = shape(kind, opcode, data_len, rest);
    let len = data_len + OVERHEAD;
    let Some([_, summed @ .., sum, end]) = bytes.get(..len) else {
        return Scan::Partial(shape);
    };
    if *end == END && bytes::sum(summed) == *sum {
        Scan::Whole(shape, len)
    } else {
        Scan::Damaged {
            shape,
            len,
            end_agrees: Some(*end == END),
        }
    }
}

fn shape(kind: u8, opcode: u8, data_len: usize, data: &[u8]) -> Shape {
    let tag_len = |pc_high: u8| 2 + 2 * usize::from(pc_high >> 3);
    let names_tag =
        |len: u8, pc_high: u8| usize::from(len) == tag_len(pc_high) && data_len > len.into();
    let is_record = match (kind, opcode, data) {
        (NOTICE, op::POLL_ONCE | op::POLL, &[_, pc, ..]) => data_len == 1 + tag_len(pc) + 2,
        (RESPONSE, op::ERROR, &[_, len, pc, ..]) => names_tag(len, pc),
        (RESPONSE, op::GET_SELECT, &[_, _, _, _, _, bits, ..])
        | (REQUEST, op::SET_SELECT, &[_, _, _, _, _, bits, ..]) => {
            data_len == 7 + usize::from(bits).div_ceil(8)
        }
        (REQUEST, op::WRITE, &[_, _, _, _, _, _, _, 0, words, ..]) => {
            data_len == 9 + 2 * usize::from(words)
        }
        (RESPONSE, _, &[len, pc, ..]) => names_tag(len, pc),
        _ => false,
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}

impl M100 {
    pub fn encode(&self, command: &Command) -> Vec<u8> {
        self.enclose(command.opcode(), &command.data())
    }

    fn enclose(&self, opcode: u8, data: &[u8]) -> Vec<u8> {
        let summed = join!([REQUEST, opcode], (data.len() as u16).to_be_bytes(), data);
        join!([self.header], summed, [bytes::sum(&summed), self.end])
    }
}

impl Dialect for M100 {
    fn family(&self) -> &'static str {
        "M100"
    }

    fn name(&self) -> &'static str {
        self.name
    }

    fn wrap(&self, _address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        (data.len() <= MAX_DATA).then(|| self.enclose(opcode, data))
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        Reply::decode(frame)
            .map(|reply| {
                if let Reply::Tag(read) = reply {
                    sink(Event::Tag(read))
                }
            })
            .is_some()
    }

    fn opcodes(&self) -> &'static [Opcode] {
        op::TABLE
    }

    fn envelope(&self) -> &'static str {
        "Header:1; Type:1; Opcode:1; Length:2; Data:*; Checksum:1; End:1"
    }

    fn sender(&self, frame: &[u8]) -> Option<Direction> {
        Some(if self.betrays_reader(frame) {
            Direction::Received
        } else {
            Direction::Sent
        })
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Reply::decode(frame).map(Reply::into_words)
    }

    fn probe(&self, _address: Option<u8>) -> Vec<u8> {
        self.encode(&Command::Stop)
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_some_and(|frame| frame.kind != REQUEST)
    }
}

impl Framing for M100 {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: [self.header; 2],
            address_at: None,
            scan: self.scan,
        }
    }
}

impl Attach for M100 {
    fn attach(&'static self, link: Link, _address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, self))
    }
}

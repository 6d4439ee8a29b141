//! `header (2), length (2), opcode, data, XOR, 0D 0A`. The length counts the whole frame.

use super::{Command, Reply, driver::Driver, opcode as op};
use crate::{
    bytes::join,
    kit::Attach,
    reader::{Event, Reader, Sink, dialect::Dialect, opcode::Opcode},
    transport::{Direction, Framing, Link, Scan, Scanner, Shape},
};

/// The dialects differ in what they send. Both accept both headers, because a reader mirrors the
/// request's in a reply but sends unasked frames under `A5 5A`.
pub struct Chainway {
    name: &'static str,
    header: [u8; 2],
}

const A5_5A: [u8; 2] = [0xA5, 0x5A];
const C8_8C: [u8; 2] = [0xC8, 0x8C];

pub static A5: Chainway = Chainway {
    name: "A5 5A",
    header: A5_5A,
};
pub static C8: Chainway = Chainway {
    name: "C8 8C",
    header: C8_8C,
};

const END: [u8; 2] = [0x0D, 0x0A];
const OVERHEAD: usize = 8;
/// A tag record with the longest EPC, a TID and 255 words of User memory fits.
const MAX_DATA: usize = 640;
/// What a tag record may carry between EPC and RSSI and still vouch for itself.
const MAX_RECORD_EXTRA: usize = 12 + 64 + 5;

pub(super) struct Frame<'a> {
    pub opcode: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, _, _, _, opcode, ref data @ .., _, _, _] = frame else {
            return None;
        };
        Some(Self { opcode, data })
    }
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |xor, byte| xor ^ byte)
}

fn scan(bytes: &[u8]) -> Scan {
    let (len, opcode, rest) = match *bytes {
        [0xA5, 0x5A, high, low, opcode, ref rest @ ..]
        | [0xC8, 0x8C, high, low, opcode, ref rest @ ..] => {
            (usize::from(u16::from_be_bytes([high, low])), opcode, rest)
        }
        [0xA5 | 0xC8] | [0xA5, 0x5A, ..] | [0xC8, 0x8C, ..] => return Scan::Partial(Shape::Plain),
        _ => return Scan::NoHeader,
    };
    if !(OVERHEAD..=OVERHEAD + MAX_DATA).contains(&len) {
        return Scan::NoHeader;
    }
    let shape = shape(opcode, len - OVERHEAD, rest);
    let Some([_, _, checked @ .., cr, lf]) = bytes.get(..len) else {
        return Scan::Partial(shape);
    };
    let end_agrees = [*cr, *lf] == END;
    if end_agrees && xor(checked) == 0 {
        Scan::Whole(shape, len)
    } else {
        Scan::Damaged {
            shape,
            len,
            end_agrees: Some(end_agrees),
        }
    }
}

fn shape(opcode: u8, data_len: usize, data: &[u8]) -> Shape {
    let is_record = match (opcode.wrapping_sub(1), data) {
        (op::INVENTORY | op::INVENTORY_ONCE, &[pc, ..]) => {
            // Phase, frequency or both, or else a TID and whatever follows it.
            matches!(
                data_len.checked_sub(5 + 2 * usize::from(pc >> 3)),
                Some(0 | 2 | 3 | 5 | 12..=MAX_RECORD_EXTRA)
            )
        }
        (op::READ | op::QT_READ, &[1, 0, 0, words, ..]) => data_len == 4 + 2 * usize::from(words),
        _ => false,
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}

impl Chainway {
    pub fn encode(&self, command: &Command) -> Vec<u8> {
        let (opcode, data) = command.parts();
        self.enclose(opcode, &data)
    }

    fn enclose(&self, opcode: u8, data: &[u8]) -> Vec<u8> {
        let checked = join!(
            ((data.len() + OVERHEAD) as u16).to_be_bytes(),
            [opcode],
            data
        );
        join!(self.header, checked, [xor(&checked)], END)
    }

    pub(super) fn other(&self) -> &'static Self {
        if self.header == A5_5A { &C8 } else { &A5 }
    }
}

impl Dialect for Chainway {
    fn family(&self) -> &'static str {
        "Chainway"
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
        "Header:2; Length:2; Opcode:1; Data:*; Checksum:1; End:2"
    }

    fn request_opcode(&self, opcode: u8, direction: Direction) -> u8 {
        opcode.wrapping_sub((direction == Direction::Received).into())
    }

    fn sender(&self, frame: &[u8]) -> Option<Direction> {
        let opcode = Frame::open(frame)?.opcode;
        let is_listed = |&direction: &Direction| {
            Opcode::find(op::TABLE, self.request_opcode(opcode, direction)).is_some()
        };
        [Direction::Sent, Direction::Received]
            .into_iter()
            .find(is_listed)
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Reply::decode(frame).map(Reply::into_words)
    }

    fn probe(&self, _address: Option<u8>) -> Vec<u8> {
        self.encode(&Command::Stop)
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        frame.starts_with(&self.header)
            && Frame::open(frame).is_some_and(|frame| frame.opcode != op::STOP)
    }
}

impl Framing for Chainway {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: [A5_5A[0], C8_8C[0]],
            address_at: None,
            scan,
        }
    }
}

impl Attach for Chainway {
    fn attach(&'static self, link: Link, _address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, self))
    }
}

//! `A0, length, address, opcode, data, sum`. There is no end marker.

use super::{Command, Reply, driver::Driver, opcode as op};
use crate::{
    bytes::{self, join},
    kit::Attach,
    reader::{Event, Reader, Sink, dialect::Dialect, opcode::Opcode},
    transport::{Framing, Link, Scan, Scanner, Shape},
};

#[non_exhaustive]
pub struct R600;

pub static A0: R600 = R600;

const HEADER: u8 = 0xA0;
/// Every reader answers to this, from its own address.
pub(super) const PUBLIC: u8 = 0xFF;
/// The length counts the address, the opcode and the sum besides the data.
const COUNTED: usize = 3;

pub(super) struct Frame<'a> {
    pub address: u8,
    pub opcode: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, _, address, opcode, ref data @ .., _] = frame else {
            return None;
        };
        Some(Self {
            address,
            opcode,
            data,
        })
    }
}

fn scan(bytes: &[u8]) -> Scan {
    if bytes.first() != Some(&HEADER) || bytes.get(1).is_some_and(|&len| usize::from(len) < COUNTED)
    {
        return Scan::NoHeader;
    }
    let &[_, counted, _, opcode, ref rest @ ..] = bytes else {
        return Scan::Partial(Shape::Plain);
    };
    let shape = shape(opcode, usize::from(counted) - COUNTED, rest);
    let len = 2 + usize::from(counted);
    match bytes.get(..len) {
        None => Scan::Partial(shape),
        Some(frame) if bytes::sum(frame) == 0 => Scan::Whole(shape, len),
        Some(_) => Scan::Damaged {
            shape,
            len,
            end_agrees: None,
        },
    }
}

fn shape(opcode: u8, data_len: usize, data: &[u8]) -> Shape {
    let is_record = match (opcode, data) {
        (op::REAL_TIME | op::FAST_SWITCH | op::SESSION_TARGET, &[_, pc, ..]) => {
            matches!(data_len.checked_sub(2 * usize::from(pc >> 3)), Some(4 | 6))
        }
        (op::READ..=op::KILL | op::GET_BUFFER | op::TAKE_BUFFER, &[_, _, len, ..]) => {
            data_len == 6 + usize::from(len)
        }
        (op::SET_MATCH | op::GET_MATCH, &[0, len, ..]) => data_len == 2 + usize::from(len),
        (op::GET_IDENTIFIER | op::SET_IDENTIFIER, _) => data_len == 12,
        (op::INVENTORY_6B, _) => data_len == 9,
        (op::READ_6B, _) => data_len <= 1 + usize::from(super::access::MAX_6B_READ),
        _ => false,
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}

fn enclose(address: u8, opcode: u8, data: &[u8]) -> Vec<u8> {
    let summed = join!(
        [HEADER, (data.len() + COUNTED) as u8, address, opcode],
        data
    );
    join!(summed, [bytes::sum(&summed).wrapping_neg()])
}

impl R600 {
    pub fn encode(&self, address: u8, command: &Command) -> Vec<u8> {
        let (opcode, data) = command.parts();
        enclose(address, opcode, &data)
    }
}

impl Dialect for R600 {
    fn family(&self) -> &'static str {
        "R600"
    }

    fn name(&self) -> &'static str {
        "A0"
    }

    fn wrap(&self, address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        (data.len() + COUNTED <= 255).then(|| enclose(address.unwrap_or(PUBLIC), opcode, data))
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        let report = |reply| {
            if let Reply::Tag(read) | Reply::Buffered { read, .. } = reply {
                sink(Event::Tag(read));
            }
        };
        Reply::decode(frame).map(report).is_some()
    }

    fn opcodes(&self) -> &'static [Opcode] {
        op::TABLE
    }

    fn envelope(&self) -> &'static str {
        "Header:1; Length:1; Address:1; Opcode:1; Data:*; Checksum:1"
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Reply::decode(frame).map(Reply::into_words)
    }

    fn probe(&self, address: Option<u8>) -> Vec<u8> {
        self.encode(address.unwrap_or(PUBLIC), &Command::GetFirmware)
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        // Noise passes the checksum too often for just any frame to count.
        matches!(
            Reply::decode(frame),
            Some(Reply::Firmware { .. } | Reply::Tag(_) | Reply::RoundEnded { .. })
        )
    }
}

impl Framing for R600 {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: [HEADER; 2],
            address_at: Some(2),
            scan,
        }
    }
}

impl Attach for R600 {
    fn attach(&'static self, link: Link, address: Option<u8>) -> Box<dyn Reader> {
        Box::new(Driver::new(link, address.unwrap_or(PUBLIC)))
    }
}

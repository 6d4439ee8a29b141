//! The identifiers that a tag sends in an inventory.

use std::{fmt, hash, str::FromStr};

use crate::{
    bytes,
    hex::{self, HexError},
};

/// The protocol-control word, which precedes the EPC and gives its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub u16);

impl Pc {
    /// The EPC's length, for a framer that has seen only the PC's first byte.
    #[inline]
    pub(crate) fn epc_bytes_by_first_byte(first: u8) -> usize {
        2 * Self(u16::from_be_bytes([first, 0])).epc_words()
    }

    /// The bits that flag User memory and an extended PC. On most chips the chip sets them.
    pub(crate) const UMI: u16 = 0x0400;
    pub(crate) const XI: u16 = 0x0200;
    /// The bit that marks ISO numbering, and the application family that then follows it.
    const TOGGLE: u16 = 0x0100;
    const FAMILY: u16 = 0x00FF;

    /// The top five bits hold the EPC's length.
    const LENGTH: u16 = 0xF800;
    const LENGTH_SHIFT: u32 = Self::LENGTH.trailing_zeros();

    /// The length of the EPC that follows, in words.
    pub fn epc_words(self) -> usize {
        usize::from(self.0 >> Self::LENGTH_SHIFT)
    }

    /// Changes the length and keeps every other bit.
    pub(crate) fn with_epc_words(self, words: usize) -> Self {
        let length = (words as u16) << Self::LENGTH_SHIFT;
        self.with_bits_of(Self(length), Self::LENGTH)
    }

    /// Takes these bits from another PC.
    pub(crate) fn with_bits_of(self, other: Self, bits: u16) -> Self {
        Self(self.0 & !bits | other.0 & bits)
    }

    pub(crate) fn without_iso_numbering(self) -> Self {
        Self(self.0 & !(Self::TOGGLE | Self::FAMILY))
    }

    /// Whether the UMI bit is set, which flags User memory.
    pub fn has_user_memory(self) -> bool {
        self.0 & Self::UMI != 0
    }

    /// Whether the XI bit is set, which announces extended PC words.
    pub fn has_extended_pc(self) -> bool {
        self.0 & Self::XI != 0
    }

    /// The ISO application family, where the tag is numbered by ISO and not by GS1.
    pub fn iso_family(self) -> Option<u8> {
        (self.0 & Self::TOGGLE != 0).then_some(self.0 as u8)
    }
}

impl fmt::Display for Pc {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:04X}", self.0)
    }
}

/// Up to 31 whole words. It is stored inline, so a tag read allocates nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epc {
    bytes: [u8; 2 * Self::MAX_WORDS],
    len: u8,
}

impl Epc {
    pub(crate) const MAX_WORDS: usize = 31;

    /// What a tag answers with when its PC gives no length, or when it distrusts its own memory.
    pub const EMPTY: Self = Self {
        bytes: [0; 2 * Self::MAX_WORDS],
        len: 0,
    };

    /// `None` unless `bytes` is a whole number of words, 31 at most.
    #[inline]
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut epc = Self {
            bytes: [0; 2 * Self::MAX_WORDS],
            len: bytes.len() as u8,
        };
        epc.bytes.get_mut(..bytes.len())?.copy_from_slice(bytes);
        bytes.len().is_multiple_of(2).then_some(epc)
    }

    /// `None` if there are more words than an EPC can have.
    pub fn from_words(words: &[u16]) -> Option<Self> {
        Self::new(&bytes::from_words(words))
    }

    /// Its bytes, as they are sent.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.len)]
    }

    /// Whether it has no words.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Its 16-bit words.
    pub fn words(&self) -> Vec<u16> {
        bytes::to_words(self.as_bytes()).unwrap_or_default()
    }
}

impl hash::Hash for Epc {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.as_bytes().hash(state);
    }
}

impl FromStr for Epc {
    type Err = HexError;

    fn from_str(text: &str) -> Result<Self, HexError> {
        // A long list is nearly always plain digits, which need none of the copying below.
        let mut bytes = [0; 2 * Self::MAX_WORDS];
        if let Some(bytes) = bytes.get_mut(..text.len() / 2)
            && ::hex::decode_to_slice(text, bytes).is_ok()
            && let Some(epc) = Self::new(bytes).filter(|epc| !epc.is_empty())
        {
            return Ok(epc);
        }

        let words = hex::parse_words(text)?;
        match Self::from_words(&words) {
            Some(epc) if !epc.is_empty() => Ok(epc),
            _ => Err(HexError::Length {
                found: 4 * words.len(),
                wanted: "4 to 124",
            }),
        }
    }
}

/// The first 96 bits of a TID bank, as readers report it along with the EPC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tid(pub [u8; 12]);

impl Tid {
    /// Every TID opens with an ISO 15963 allocation class, which tells it from other data.
    pub(crate) fn recognise(bytes: &[u8]) -> Option<Self> {
        let &tid @ [class, ..] = bytes.first_chunk::<12>()?;
        (0xE0..=0xE4).contains(&class).then_some(Self(tid))
    }

    /// Its bytes, as they are sent.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Its 16-bit words.
    pub fn words(&self) -> Vec<u16> {
        bytes::to_words(&self.0).unwrap_or_default()
    }
}

macro_rules! show_as_hex {
    ($($format:ident for $name:ty),*) => {$(
        impl fmt::$format for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str(&hex::plain(self.as_bytes()))
            }
        }
    )*};
}
show_as_hex!(Display for Epc, Debug for Epc, Display for Tid, Debug for Tid);

/// The CRC that a tag keeps over its PC and EPC.
#[inline]
pub(crate) fn crc(pc_and_epc: &[u8]) -> u16 {
    static GENIBUS: crc::Crc<u16, crc::Table<1>> = crc::Crc::<u16>::new(&crc::CRC_16_GENIBUS);
    GENIBUS.checksum(pc_and_epc)
}

/// The extended PC words that a tag sent: none, XPC_W1, or both.
pub(crate) type Xpc = [Option<u16>; 2];

/// A PC and the words that it announces, as a tag sends them in an inventory.
#[derive(Clone, Copy)]
pub(crate) struct Announcement {
    pub pc: Pc,
    /// The EPC, after any XPC words.
    pub words: Epc,
}

impl Announcement {
    /// Takes a PC and as many words as it announces, and returns what follows too.
    #[inline]
    pub fn split(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (&pc, rest) = bytes.split_first_chunk()?;
        let pc = Pc(u16::from_be_bytes(pc));
        let (words, rest) = rest.split_at_checked(2 * pc.epc_words())?;
        let words = Epc::new(words)?;
        Some((Self { pc, words }, rest))
    }

    /// Takes the XPC words out. With XI set they come before the EPC, and the PC on the air counts
    /// them in its length. The tag stores them elsewhere, and they hold live flags.
    #[inline]
    pub fn split_xpc(self) -> (Self, Xpc) {
        const SECOND_WORD_FOLLOWS: u16 = 0x8000;
        if !self.pc.has_extended_pc() {
            return (self, Xpc::default());
        }
        let words = self.words.words();
        let (xpc, epc) = match words.as_slice() {
            [first, second, epc @ ..] if first & SECOND_WORD_FOLLOWS != 0 => {
                ([Some(*first), Some(*second)], epc)
            }
            [first, epc @ ..] => ([Some(*first), None], epc),
            [] => (Xpc::default(), &[][..]),
        };
        let stored = Self {
            pc: self.pc.with_epc_words(epc.len()),
            words: Epc::from_words(epc).unwrap_or(self.words),
        };
        (stored, xpc)
    }
}

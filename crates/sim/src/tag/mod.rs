//! One Gen2 tag: its memory, its locks and the commands that it obeys.

mod custom;
mod factory;
mod locks;
mod memory;

use std::{borrow::Cow, time::Duration};

use crate::{
    Chip,
    chip::{Datasheet, Umi},
};

pub(crate) const RESERVED: usize = 0;
pub(crate) const EPC: usize = 1;
pub(crate) const TID: usize = 2;
pub(crate) const USER: usize = 3;

// The EPC bank holds a CRC, the PC and then the EPC.
const CRC_WORD: usize = 0;
pub(crate) const PC_WORD: usize = 1;
const EPC_START: usize = 2;
pub(crate) const EPC_START_BIT: usize = 16 * EPC_START;

// The two lock bits of an area.
const LOCKED: u8 = 0b10;
const PERMANENT: u8 = 0b01;

/// Where the passwords start in the Reserved bank.
const KILL_PASSWORD: usize = 0;
const ACCESS_PASSWORD: usize = 2;

/// The fields of the PC.
const LENGTH: u16 = 0xF800;
const LENGTH_SHIFT: u32 = LENGTH.trailing_zeros();
pub(crate) const UMI: u16 = 0x0400;
const XI: u16 = 0x0200;
const TOGGLE: u16 = 0x0100;

/// A Monza 4QT's public EPC is the rest of its private TID bank, from this word on.
const PUBLIC_EPC_IN_TID: usize = 6;

// The bits of a Monza 4QT's control word.
pub(crate) const QT_SHORT_RANGE: u16 = 0x8000;
pub(crate) const QT_PUBLIC: u16 = 0x4000;

/// A simulated Gen2 tag.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tag {
    /// The chip that it is built on.
    pub chip: Chip,
    /// The Reserved, EPC, TID and User banks.
    pub memory: [Vec<u16>; 4],
    /// The two lock bits of the kill password, access password, EPC, TID and User memory.
    pub locks: [u8; 5],
    /// One bit for each block of User memory, the first block in the top bit. A textbook tag's
    /// blocks have four words.
    pub permalocked: u16,
    /// Whether it has been silenced for good.
    pub killed: bool,
    /// Whether it hides its EPC under NXP's ReadProtect.
    pub read_protected: bool,
    /// Its anti-theft bit, on an NXP chip.
    pub eas: bool,
    /// Its configuration word, on an NXP chip.
    pub config_word: u16,
    /// Its control word, on a Monza 4QT.
    pub qt: u16,
    /// Whether it is in the field.
    pub present: bool,
    /// The reader's power at which the tag first answers.
    pub turn_on_dbm: f64,
    /// The antennas that reach it. Bit 0 is antenna 1.
    pub antennas: u16,
    /// How many of its reads the reader has sent intact.
    pub reads_sent: u32,
    /// Where a habit of its chip is only inferred, the tag does the other thing.
    pub contrary: bool,
    pub(crate) sheet: Datasheet,
    pub(crate) is_real: bool,
    /// The word of the EPC bank that makes it answer with an empty EPC.
    pub(crate) weak_word: Option<usize>,
    /// A Monza 4QT's EPC, TID and User banks in the map that it is not showing.
    pub(crate) hidden: [Vec<u16>; 3],
    pub(crate) flags: Flags,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Flags {
    /// For each session, when the tag went to state B.
    pub b_since: [Option<Duration>; 4],
    pub selected: bool,
    pub last_powered: Duration,
    /// After a failed Access, even the right password fails until then.
    pub refuses_access_until: Duration,
}

/// An ISO 18000-6B tag. Its first eight bytes are its UID.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tag6b {
    /// Its bytes.
    pub memory: Vec<u8>,
    /// Whether each byte is locked.
    pub locked: Vec<bool>,
}

impl Tag6b {
    /// A tag with this UID.
    pub fn new(uid: [u8; 8]) -> Self {
        const SIZE: usize = 224;
        let mut memory = uid.to_vec();
        memory.resize(SIZE, 0);
        Self {
            memory,
            locked: (0..SIZE).map(|at| at < uid.len()).collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Write {
    pub bank: usize,
    pub at: usize,
    pub data: Vec<u16>,
    /// Sent as one BlockWrite, and not word by word.
    pub as_block: bool,
}

impl Write {
    pub fn words(bank: usize, at: usize, data: Vec<u16>) -> Self {
        Self {
            bank,
            at,
            data,
            as_block: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Read {
        bank: usize,
        at: usize,
        words: usize,
    },
    Write(Write),
    Lock(u32),
    Kill,
    ReadPermalocks {
        group: usize,
    },
    Permalock {
        group: usize,
        blocks: u16,
    },
    ReadProtect(bool),
    Eas(bool),
    ToggleConfig(u16),
    ReadQt,
    WriteQt(u16),
    /// On a Monza 4QT's private map, whichever it is showing.
    Private(Box<Operation>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Failure {
    Silent,
    Password,
    Overrun,
    Locked,
    Unsupported,
    LowPower,
    Other,
}

impl Failure {
    /// The error code that a tag sends, where it sends one.
    pub fn gen2_code(self) -> u8 {
        match self {
            Self::Unsupported => 0x1,
            Self::Overrun => 0x3,
            Self::Locked => 0x4,
            Self::LowPower => 0xB,
            Self::Silent | Self::Password | Self::Other => 0x0,
        }
    }
}

/// How many words of EPC a PC announces.
fn epc_words(pc: u16) -> usize {
    usize::from(pc >> LENGTH_SHIFT)
}

pub(crate) fn to_bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub(crate) fn to_words(bytes: &[u8]) -> Vec<u16> {
    let (pairs, _) = bytes.as_chunks();
    pairs.iter().map(|&pair| u16::from_be_bytes(pair)).collect()
}

pub(crate) fn crc(bytes: &[u8]) -> u16 {
    crc::Crc::<u16>::new(&crc::CRC_16_GENIBUS).checksum(bytes)
}

impl Tag {
    /// Sets the turn-on power from free-space loss at 915 MHz, for a common inlay and a 6 dBi
    /// antenna.
    pub fn at_metres(mut self, metres: f64) -> Self {
        self.turn_on_dbm = 9.0 + 20.0 * metres.log10();
        self
    }

    /// The EPC that it answers with, which is empty while a weakly written word is among its own.
    pub fn epc(&self) -> Vec<u8> {
        if self.weak_word.is_some() {
            return Vec::new();
        }
        to_bytes(&self.stored_pc_and_epc()[1..])
    }

    /// The whole TID bank.
    pub fn tid(&self) -> Vec<u8> {
        to_bytes(&self.bank(TID))
    }

    /// Leaves the first EPC word weakly written: it holds its value, but the chip distrusts it, and
    /// answers with an empty EPC until it is written again. False if the chip has no such habit.
    pub fn weaken(&mut self) -> bool {
        self.weak_word = self.sheet.detects_weak_bits.then_some(EPC_START);
        self.weak_word.is_some()
    }

    /// `antenna` is counted from 0.
    pub(crate) fn is_reached_by(&self, antenna: u8) -> bool {
        let from_this_one = self.antennas.checked_shr(antenna.into());
        from_this_one.is_some_and(|bits| bits & 1 == 1)
    }

    fn stored_pc_and_epc(&self) -> Vec<u16> {
        let bank = self.bank(EPC);
        let end = EPC_START + epc_words(bank[PC_WORD]);
        bank[PC_WORD..end.min(bank.len())].to_vec()
    }

    /// What it sends in an inventory: the PC, any XPC words, and the EPC.
    pub(crate) fn pc_and_epc(&self) -> Vec<u8> {
        let mut words = self.stored_pc_and_epc();
        if self.weak_word.is_some() {
            words = vec![words[0] & !LENGTH];
        }
        if let Some([first, second]) = self.xpc() {
            // On a GS1 tag, the PC's low byte shows the first XPC word's.
            if words[0] & TOGGLE == 0 {
                words[0] = (words[0] & 0xFF00) | (first & 0x00FF);
            }
            let sent = match first {
                _ if words[0] & XI == 0 => vec![],
                // The top bit announces the second word.
                0x8000.. => vec![first, second],
                _ => vec![first],
            };
            words[0] += (sent.len() as u16) << LENGTH_SHIFT;
            words.splice(1..1, sent);
        }
        to_bytes(&words)
    }

    /// The XPC words, with the flags that follow the tag's state.
    fn xpc(&self) -> Option<[u16; 2]> {
        const SELECTED: u16 = 0x0020;
        const KILLABLE: u16 = 0x0004;
        let [mut first, second] = self.sheet.xpc?;
        if self.flags.selected {
            first |= SELECTED;
        }
        if self.password(KILL_PASSWORD) != 0 {
            first |= KILLABLE;
        }
        Some([first, second])
    }

    /// A bank as the tag shows it on the air.
    pub(crate) fn bank(&self, bank: usize) -> Cow<'_, [u16]> {
        let mut words = Cow::from(&self.memory[bank]);
        match bank {
            EPC if self.read_protected => words.to_mut()[EPC_START..].fill(0),
            TID if self.read_protected && self.is_real => words.to_mut()[2..].fill(0),
            TID if self.read_protected => words.to_mut().fill(0),
            _ => {}
        }
        words
    }

    /// Works out what the chip keeps up by itself: UMI, XI and the CRC.
    pub(crate) fn settle(&mut self) {
        let user = &self.memory[USER];
        let pc = self.memory[EPC][PC_WORD];
        let has_umi = match self.sheet.umi {
            Umi::Writable => pc & UMI != 0,
            Umi::Fixed(_) if self.shows_public_map() => false,
            Umi::Fixed(set) => set,
            Umi::Computed if self.contrary => user.iter().any(|&word| word != 0),
            // Gen2 has it follow bits 3 to 7 of User memory.
            Umi::Computed => user.first().is_some_and(|word| word & 0x1F00 != 0),
        };
        let has_xi = match self.sheet.xpc {
            _ if !self.is_real => pc & XI != 0,
            Some([first, _]) => first != 0,
            None => false,
        };
        let umi = if has_umi { UMI } else { 0 };
        let xi = if has_xi { XI } else { 0 };
        self.memory[EPC][PC_WORD] = (pc & !(UMI | XI)) | umi | xi;
        self.memory[EPC][CRC_WORD] = crc(&to_bytes(&self.stored_pc_and_epc()));
    }

    pub(crate) fn matches(&self, bank: usize, start: usize, bits: usize, pattern: &[u8]) -> bool {
        let memory = self.bank(bank & 3);
        // Bits are counted from the top of each word, and of each byte.
        let held = |at: usize| Some(memory.get(at / 16)? & (0x8000 >> (at % 16)) != 0);
        let wanted = |at: usize| Some(pattern.get(at / 8)? & (0x80 >> (at % 8)) != 0);
        (0..bits).all(|at| held(start + at).is_some_and(|bit| Some(bit) == wanted(at)))
    }

    fn password(&self, first_word: usize) -> u32 {
        let reserved = &self.memory[RESERVED];
        (u32::from(reserved[first_word]) << 16) | u32::from(reserved[first_word + 1])
    }

    /// Readers send no Access command for a zero password, which leaves a protected tag open.
    pub(crate) fn operate(
        &mut self,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let secured = password == self.password(ACCESS_PASSWORD);
        match operation {
            Operation::Kill => self.kill(password).map(|()| Vec::new()),
            _ if !secured && password != 0 => Err(Failure::Password),
            Operation::Read { bank, at, words } => self.read(*bank, *at, *words, secured),
            Operation::Write(write) => self.write(write, secured).map(|()| Vec::new()),
            _ if !secured => Err(Failure::Silent),
            Operation::Lock(payload) => self.lock(*payload).map(|()| Vec::new()),
            _ => self.operate_custom(password, operation),
        }
    }
}

//! One Gen2 tag: its memory, its locks and the commands that it obeys.

use std::time::Duration;

use crate::Chip;

pub(crate) const RESERVED: usize = 0;
pub(crate) const EPC: usize = 1;
pub(crate) const TID: usize = 2;
pub(crate) const USER: usize = 3;

const LOCKED: u8 = 0b10;
const PERMANENT: u8 = 0b01;
const WORDS_PER_BLOCK: usize = 4;
const QT_PUBLIC: u16 = 0x4000;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tag {
    pub chip: Chip,
    /// The Reserved, EPC, TID and User banks.
    pub memory: [Vec<u16>; 4],
    /// The two lock bits of the kill password, access password, EPC, TID and User memory.
    pub locks: [u8; 5],
    /// One bit for each block of four User words, the first block in the top bit.
    pub permalocked: u16,
    pub killed: bool,
    pub read_protected: bool,
    pub eas: bool,
    pub config_word: u16,
    pub qt: u16,
    pub present: bool,
    /// The reader's power at which the tag first answers.
    pub turn_on_dbm: f64,
    /// The antennas that reach it. Bit 0 is antenna 1.
    pub antennas: u16,
    /// How many of its reads the reader has sent intact.
    pub reads_sent: u32,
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
}

/// An ISO 18000-6B tag. Its first eight bytes are its UID.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tag6b {
    pub memory: Vec<u8>,
    pub locked: Vec<bool>,
}

impl Tag6b {
    pub fn new(uid: [u8; 8]) -> Self {
        let mut memory = uid.to_vec();
        memory.resize(224, 0);
        Self {
            memory,
            locked: (0..224).map(|at| at < 8).collect(),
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
    Write {
        bank: usize,
        at: usize,
        data: Vec<u16>,
    },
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
    Other,
}

pub(crate) fn to_bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub(crate) fn to_words(bytes: &[u8]) -> Vec<u16> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&pair| u16::from_be_bytes(pair))
        .collect()
}

pub(crate) fn crc(bytes: &[u8]) -> u16 {
    crc::Crc::<u16>::new(&crc::CRC_16_GENIBUS).checksum(bytes)
}

impl Tag {
    /// Sets the turn-on power from free-space loss at 915 MHz, for a common inlay and a 6 dBi antenna.
    pub fn at_metres(mut self, metres: f64) -> Self {
        self.turn_on_dbm = 9.0 + 20.0 * metres.log10();
        self
    }

    pub fn epc(&self) -> Vec<u8> {
        self.pc_and_epc().split_off(2)
    }

    pub fn tid(&self) -> Vec<u8> {
        to_bytes(&self.bank(TID))
    }

    pub(crate) fn pc_and_epc(&self) -> Vec<u8> {
        let bank = self.bank(EPC);
        to_bytes(&bank[1..(2 + usize::from(bank[1] >> 11)).min(bank.len())])
    }

    /// A bank as the tag shows it on the air.
    pub(crate) fn bank(&self, bank: usize) -> Vec<u16> {
        let mut words = self.memory[bank].clone();
        match bank {
            EPC if self.read_protected => words[2..].fill(0),
            TID if self.read_protected => words.fill(0),
            _ => {}
        }
        words
    }

    pub(crate) fn refresh_crc(&mut self) {
        self.memory[EPC][0] = crc(&self.pc_and_epc());
    }

    pub(crate) fn matches(&self, bank: usize, start: usize, bits: usize, pattern: &[u8]) -> bool {
        let memory = to_bytes(&self.bank(bank & 3));
        let bit = |bytes: &[u8], at: usize| bytes.get(at / 8).map(|byte| byte >> (7 - at % 8) & 1);
        (0..bits)
            .all(|at| bit(&memory, start + at).is_some_and(|held| Some(held) == bit(pattern, at)))
    }

    fn password(&self, first_word: usize) -> u32 {
        u32::from(self.memory[RESERVED][first_word]) << 16
            | u32::from(self.memory[RESERVED][first_word + 1])
    }

    /// Readers send no Access command for a zero password, which leaves a protected tag open.
    pub(crate) fn operate(
        &mut self,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let secured = password == self.password(2);
        match operation {
            Operation::Kill => self.kill(password).map(|()| Vec::new()),
            _ if !secured && password != 0 => Err(Failure::Password),
            Operation::Read { bank, at, words } => self.read(*bank, *at, *words, secured),
            Operation::Write { bank, at, data } => {
                let written = data
                    .iter()
                    .zip(*at..)
                    .try_for_each(|(&word, at)| self.write(*bank, at, word, secured));
                self.refresh_crc();
                written.map(|()| Vec::new())
            }
            _ if !secured => Err(Failure::Silent),
            Operation::Lock(payload) => self.lock(*payload).map(|()| Vec::new()),
            _ => self.operate_custom(password, operation),
        }
    }

    fn operate_custom(
        &mut self,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let blocks = self.memory[USER].len() / WORDS_PER_BLOCK;
        let (nxp, qt) = (self.chip == Chip::UcodeG2im, self.chip == Chip::Monza4Qt);
        match *operation {
            Operation::ReadPermalocks { group: 0 } if blocks > 0 => {
                return Ok(vec![self.permalocked]);
            }
            Operation::Permalock {
                group: 0,
                blocks: bits,
            } if blocks > 0 && bits.trailing_zeros() as usize + blocks >= 16 => {
                self.permalocked |= bits;
            }
            Operation::ReadPermalocks { .. } | Operation::Permalock { .. } if blocks > 0 => {
                return Err(Failure::Overrun);
            }
            // NXP's commands are ignored while the access password is zero.
            Operation::ReadProtect(on) if nxp && password != 0 => {
                self.read_protected = on;
                self.refresh_crc();
            }
            Operation::Eas(on) if nxp && password != 0 => self.eas = on,
            Operation::ToggleConfig(bits) if nxp && (bits == 0 || password != 0) => {
                self.config_word ^= bits;
                return Ok(vec![self.config_word]);
            }
            Operation::ReadQt if qt => return Ok(vec![self.qt]),
            Operation::WriteQt(word) if qt => self.set_qt(word),
            Operation::Private(ref inner) if qt => {
                let former = self.qt;
                self.set_qt(former & !QT_PUBLIC);
                let outcome = self.operate(password, inner);
                self.set_qt(former);
                return outcome;
            }
            _ => return Err(Failure::Silent),
        }
        Ok(Vec::new())
    }

    fn set_qt(&mut self, word: u16) {
        if (self.qt ^ word) & QT_PUBLIC != 0 {
            self.memory[EPC..].swap_with_slice(&mut self.hidden);
            self.refresh_crc();
        }
        self.qt = word;
    }

    fn allows(&self, bank: usize, at: usize, secured: bool) -> bool {
        let lock = self.locks[if bank == RESERVED { at / 2 } else { bank + 1 }];
        lock & LOCKED == 0 || (secured && lock & PERMANENT == 0)
    }

    fn read(
        &self,
        bank: usize,
        at: usize,
        words: usize,
        secured: bool,
    ) -> Result<Vec<u16>, Failure> {
        let memory = self.bank(bank);
        let end = if words == 0 { memory.len() } else { at + words };
        let data = memory
            .get(at..end)
            .filter(|data| !data.is_empty())
            .ok_or(Failure::Overrun)?;
        if bank == RESERVED && !(at..end).all(|at| self.allows(bank, at, secured)) {
            return Err(Failure::Locked);
        }
        Ok(data.to_vec())
    }

    fn write(&mut self, bank: usize, at: usize, word: u16, secured: bool) -> Result<(), Failure> {
        let size = self.memory[bank].len();
        if at >= size || (bank == EPC && at == 1 && 2 + usize::from(word >> 11) > size) {
            return Err(Failure::Overrun);
        }
        let block_is_locked = bank == USER
            && at / WORDS_PER_BLOCK < 16
            && self.permalocked << (at / WORDS_PER_BLOCK) & 0x8000 != 0;
        if block_is_locked || !self.allows(bank, at, secured) {
            return Err(Failure::Locked);
        }
        self.memory[bank][at] = word;
        Ok(())
    }

    fn lock(&mut self, payload: u32) -> Result<(), Failure> {
        let mut locks = self.locks;
        for (area, lock) in locks.iter_mut().enumerate() {
            let (mask, action) = (
                (payload >> (18 - 2 * area) & 3) as u8,
                (payload >> (8 - 2 * area) & 3) as u8,
            );
            let wanted = *lock & !mask | action & mask;
            if mask != 0 && area == 4 && self.memory[USER].is_empty() {
                return Err(Failure::Overrun);
            }
            if *lock & PERMANENT != 0 && wanted != *lock {
                return Err(Failure::Locked);
            }
            *lock = wanted;
        }
        self.locks = locks;
        Ok(())
    }

    fn kill(&mut self, password: u32) -> Result<(), Failure> {
        match self.password(0) {
            0 => Err(Failure::Other),
            own if own != password => Err(Failure::Silent),
            _ => {
                self.killed = true;
                Ok(())
            }
        }
    }
}

//! Every request in the manuals.

use super::opcode as op;
use crate::{
    bytes::{self, join},
    gen2::{Bank, Mask, Password},
    kit::bit_fields::Bits,
    reader::opcode::Opcode,
    units::{BitAddress, Dbm, WordAddress},
};

/// The texts that a module gives about itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Info {
    /// The hardware version.
    Hardware = 0,
    /// The firmware version.
    Software = 1,
    /// The maker's name.
    Maker = 2,
}

/// A Gen2 Select. `target` and `action` are the standard's codes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Select {
    /// The flag that it sets: 0 to 3 for a session's, and 4 for SL.
    pub target: u8,
    /// What it does to the flags of tags that match, and of those that do not.
    pub action: u8,
    /// What a tag must hold to match.
    pub mask: Mask,
    /// Whether tags leave the matched bits out of their answers.
    pub truncate: bool,
}

impl Select {
    // The first byte holds the target, the action and, in its last two bits, the bank.
    const TARGET: Bits = Bits::span(5, 7);
    const ACTION: Bits = Bits::span(2, 4);
    const TRUNCATE: u8 = 0x80;

    fn to_bytes(&self) -> Vec<u8> {
        let mask = &self.mask;
        let first = Self::ACTION.set(mask.bank() as u32, u32::from(self.action & 0b111));
        let first = Self::TARGET.set(first, self.target.into());
        let truncate = if self.truncate { Self::TRUNCATE } else { 0 };
        join!(
            [first as u8],
            mask.start().0.to_be_bytes(),
            [mask.bits() as u8, truncate],
            mask.pattern()
        )
    }

    pub(super) fn from_bytes(data: &[u8]) -> Option<Self> {
        let (&first, data) = data.split_first()?;
        let (&start, &[bits, truncate, ref pattern @ ..]) = data.split_first_chunk()? else {
            return None;
        };
        let start = BitAddress(u32::from_be_bytes(start));
        Some(Self {
            target: Self::TARGET.get(first.into()) as u8,
            action: Self::ACTION.get(first.into()) as u8,
            mask: Mask::new(Bank::from_bits(first), start, pattern, bits.into()),
            truncate: truncate != 0,
        })
    }
}

/// Which operations the stored Select precedes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectMode {
    /// Inventories and tag access.
    Always = 0,
    /// None.
    Never = 1,
    /// Tag access, but not inventories.
    AccessOnly = 2,
}

/// The gains are the manual's codes, not decibels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demodulator {
    /// The gain of the mixer.
    pub mixer_gain: u8,
    /// The gain of the amplifier after it.
    pub if_gain: u8,
    /// The weakest signal that is decoded.
    pub threshold: u16,
}

/// What is done to an IO pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Io {
    /// Makes it an output, or with `false` an input.
    SetOutput(bool),
    /// Drives it high, or with `false` low.
    SetLevel(bool),
    /// Reads its level.
    Read,
}

impl Io {
    fn to_bytes(self, pin: u8) -> Vec<u8> {
        let (operation, value) = match self {
            Self::SetOutput(is_output) => (0, is_output),
            Self::SetLevel(is_high) => (1, is_high),
            Self::Read => (2, false),
        };
        vec![operation, pin, value.into()]
    }
}

// The byte that says which way a QT or BlockPermalock command goes.
const READING: u8 = 0;
const WRITING: u8 = 1;

/// A request to an M100 module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Asks for one of the module's texts.
    GetInfo(Info),
    /// Runs one inventory round.
    PollOnce,
    /// Runs several inventory rounds.
    Poll {
        /// How many.
        rounds: u16,
    },
    /// Stops an inventory.
    Stop,
    /// Also sets the mode to `AccessOnly`.
    SetSelect(Select),
    /// Asks for the stored Select. Firmware before V2.3.1 lacks this.
    GetSelect,
    /// Chooses which operations the stored Select precedes.
    SetSelectMode(SelectMode),
    /// Reads words from a tag.
    Read {
        /// The tag's access password.
        password: Password,
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// How many words.
        words: u16,
    },
    /// Writes words to a tag.
    Write {
        /// The tag's access password.
        password: Password,
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// The words to write.
        data: Vec<u16>,
    },
    /// Changes a tag's locks.
    Lock {
        /// The tag's access password.
        password: Password,
        /// Gen2's twenty mask and action bits.
        payload: u32,
    },
    /// Silences a tag for good.
    Kill {
        /// The tag's kill password.
        password: Password,
    },
    /// Changes the baud rate.
    SetBaud(u32),
    /// Asks for the parameters of the Gen2 Query.
    GetQuery,
    /// Sets the parameters of the Gen2 Query, packed as the manual has them.
    SetQuery(u16),
    /// Sets the radio region, by the manual's code.
    SetRegion(u8),
    /// Asks for the region.
    GetRegion,
    /// Sets the channel, by its number in the region.
    SetChannel(u8),
    /// Asks for the channel.
    GetChannel,
    /// Turns frequency hopping on or off.
    SetHopping(bool),
    /// Sets the channels to hop between.
    SetHopList(Vec<u8>),
    /// Asks for the transmit power.
    GetPower,
    /// Sets the transmit power.
    SetPower(Dbm),
    /// Turns the continuous carrier on or off.
    Carrier(bool),
    /// Asks for the receiver's settings.
    GetDemodulator,
    /// Changes the receiver's settings.
    SetDemodulator(Demodulator),
    /// Measures strong signals at the antenna port on each channel.
    ScanBlocker,
    /// Measures what else is heard on each channel.
    ScanRssi,
    /// Sets or reads an IO pin.
    Io {
        /// The manual's number for the pin.
        pin: u8,
        /// What is done to it.
        request: Io,
    },
    /// Powers the radio chip down until the next byte arrives.
    Sleep,
    /// Has the module sleep when it is left alone.
    AutoSleep {
        /// After this many minutes.
        minutes: u8,
    },
    /// Switches the analogue parts off or on.
    Idle {
        /// Whether to go idle now.
        enter: bool,
        /// The minutes after which it goes idle by itself.
        after_minutes: u8,
    },
    /// Has an NXP tag hide its EPC, or show it again.
    ReadProtect {
        /// The tag's access password.
        password: Password,
        /// Whether to lift the protection.
        reset: bool,
    },
    /// Changes an NXP tag's anti-theft (EAS) bit.
    ChangeEas {
        /// The tag's access password.
        password: Password,
        /// The bit's new value.
        set: bool,
    },
    /// Asks whether any tag in the field has its EAS bit set.
    EasAlarm,
    /// Flips bits of an NXP tag's configuration word.
    ChangeConfig {
        /// The tag's access password.
        password: Password,
        /// The bits to flip. Zero only reads the word.
        toggle: u16,
    },
    /// Reads a Monza 4QT's control word.
    ReadQt {
        /// The tag's access password.
        password: Password,
    },
    /// Writes a Monza 4QT's control word.
    WriteQt {
        /// The tag's access password.
        password: Password,
        /// Whether it outlasts the tag's leaving the field.
        permanent: bool,
        /// The word.
        control: u16,
    },
    /// Reads which blocks are permanently locked.
    ReadPermalocks {
        /// The tag's access password.
        password: Password,
        /// The memory bank.
        bank: Bank,
        /// The first group of 16 blocks, counted from 0.
        group: u16,
        /// How many groups.
        groups: u8,
    },
    /// Locks blocks permanently.
    BlockPermalock {
        /// The tag's access password.
        password: Password,
        /// The memory bank.
        bank: Bank,
        /// The first group of 16 blocks, counted from 0.
        group: u16,
        /// A word for each group, with the first block in its top bit.
        blocks: Vec<u16>,
    },
}

impl Command {
    /// Its name in messages and in the Console.
    pub fn name(&self) -> &'static str {
        Opcode::name_in(op::TABLE, self.opcode())
    }

    pub(super) fn opcode(&self) -> u8 {
        self.parts().0
    }

    pub(super) fn data(&self) -> Vec<u8> {
        self.parts().1
    }

    fn parts(&self) -> (u8, Vec<u8>) {
        let on = |on: bool| vec![if on { 0xFF } else { 0 }];
        let span = |password: &Password, bank: &Bank, at: &WordAddress, words: u16| {
            join!(
                password.to_bytes(),
                [*bank as u8],
                at.0.to_be_bytes(),
                words.to_be_bytes()
            )
        };
        match self {
            Self::GetInfo(info) => (op::INFO, vec![*info as u8]),
            Self::PollOnce => (op::POLL_ONCE, vec![]),
            Self::Poll { rounds } => (op::POLL, join!([op::POLL_ONCE], rounds.to_be_bytes())),
            Self::Stop => (op::STOP, vec![]),
            Self::SetSelect(select) => (op::SET_SELECT, select.to_bytes()),
            Self::GetSelect => (op::GET_SELECT, vec![]),
            Self::SetSelectMode(mode) => (op::SET_SELECT_MODE, vec![*mode as u8]),
            Self::Read {
                password,
                bank,
                at,
                words,
            } => (op::READ, span(password, bank, at, *words)),
            Self::Write {
                password,
                bank,
                at,
                data,
            } => (
                op::WRITE,
                join!(
                    span(password, bank, at, data.len() as u16),
                    bytes::from_words(data)
                ),
            ),
            Self::Lock { password, payload } => (
                op::LOCK,
                join!(password.to_bytes(), bytes::three_bytes(*payload)),
            ),
            Self::Kill { password } => (op::KILL, password.to_bytes().into()),
            Self::SetBaud(baud) => {
                let hundreds = (baud / 100) as u16;
                (op::SET_BAUD, hundreds.to_be_bytes().into())
            }
            Self::GetQuery => (op::GET_QUERY, vec![]),
            Self::SetQuery(query) => (op::SET_QUERY, query.to_be_bytes().into()),
            Self::SetRegion(code) => (op::SET_REGION, vec![*code]),
            Self::GetRegion => (op::GET_REGION, vec![]),
            Self::SetChannel(index) => (op::SET_CHANNEL, vec![*index]),
            Self::GetChannel => (op::GET_CHANNEL, vec![]),
            Self::SetHopping(hop) => (op::SET_HOPPING, on(*hop)),
            Self::SetHopList(channels) => {
                (op::SET_HOP_LIST, join!([channels.len() as u8], channels))
            }
            Self::GetPower => (op::GET_POWER, vec![]),
            Self::SetPower(power) => (op::SET_POWER, power.hundredths().to_be_bytes().into()),
            Self::Carrier(carrier) => (op::CARRIER, on(*carrier)),
            Self::GetDemodulator => (op::GET_DEMODULATOR, vec![]),
            Self::SetDemodulator(Demodulator {
                mixer_gain,
                if_gain,
                threshold,
            }) => (
                op::SET_DEMODULATOR,
                join!([*mixer_gain, *if_gain], threshold.to_be_bytes()),
            ),
            Self::ScanBlocker => (op::SCAN_BLOCKER, vec![]),
            Self::ScanRssi => (op::SCAN_RSSI, vec![]),
            Self::Io { pin, request } => (op::IO, request.to_bytes(*pin)),
            Self::Sleep => (op::SLEEP, vec![]),
            Self::AutoSleep { minutes } => (op::AUTO_SLEEP, vec![*minutes]),
            Self::Idle {
                enter,
                after_minutes,
            } => {
                const RESERVED: u8 = 1;
                (op::IDLE, vec![(*enter).into(), RESERVED, *after_minutes])
            }
            Self::ReadProtect { password, reset } => (
                op::READ_PROTECT,
                join!(password.to_bytes(), [(*reset).into()]),
            ),
            Self::ChangeEas { password, set } => {
                (op::CHANGE_EAS, join!(password.to_bytes(), [(*set).into()]))
            }
            Self::EasAlarm => (op::EAS_ALARM, vec![]),
            Self::ChangeConfig { password, toggle } => (
                op::CHANGE_CONFIG,
                join!(password.to_bytes(), toggle.to_be_bytes()),
            ),
            Self::ReadQt { password } => (op::QT, join!(password.to_bytes(), [READING, 0, 0, 0])),
            Self::WriteQt {
                password,
                permanent,
                control,
            } => (
                op::QT,
                join!(
                    password.to_bytes(),
                    [WRITING, (*permanent).into()],
                    control.to_be_bytes()
                ),
            ),
            Self::ReadPermalocks {
                password,
                bank,
                group,
                groups,
            } => (
                op::PERMALOCK,
                join!(
                    password.to_bytes(),
                    [READING, *bank as u8],
                    group.to_be_bytes(),
                    [*groups]
                ),
            ),
            Self::BlockPermalock {
                password,
                bank,
                group,
                blocks,
            } => {
                let span = join!(
                    [WRITING, *bank as u8],
                    group.to_be_bytes(),
                    [blocks.len() as u8]
                );
                (
                    op::PERMALOCK,
                    join!(password.to_bytes(), span, bytes::from_words(blocks)),
                )
            }
        }
    }

    pub(super) fn is_answered_under(&self, opcode: u8) -> bool {
        if opcode == self.opcode() {
            return true;
        }
        match self {
            // Firmware V2.3.5 answers 0x12; the manuals say 0x0C.
            Self::SetSelectMode(_) => opcode == op::SET_SELECT,
            Self::ReadProtect { reset: true, .. } => opcode == op::READ_PROTECT_RESET,
            Self::WriteQt { .. } => opcode == op::QT_WRITTEN,
            Self::BlockPermalock { .. } => opcode == op::PERMALOCKED,
            _ => false,
        }
    }

    /// Whether it goes to the tag that the stored Select picks.
    pub(super) fn is_tag_access(&self) -> bool {
        use op::*;
        [
            READ,
            WRITE,
            LOCK,
            KILL,
            READ_PROTECT,
            CHANGE_EAS,
            CHANGE_CONFIG,
            QT,
            PERMALOCK,
        ]
        .contains(&self.opcode())
    }
}

//! Every request in the manuals.

use super::opcode as op;
use crate::{
    bytes::{self, join},
    gen2::{Bank, Mask, Password},
    reader::opcode::Opcode,
    units::{Dbm, WordAddress},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Info {
    Hardware = 0,
    Software = 1,
    Maker = 2,
}

/// A Gen2 Select. `target` and `action` are the standard's codes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Select {
    pub target: u8,
    pub action: u8,
    pub mask: Mask,
    pub truncate: bool,
}

/// Which operations the stored Select precedes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectMode {
    Always = 0,
    Never = 1,
    AccessOnly = 2,
}

/// The gains are the manual's codes, not decibels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demodulator {
    pub mixer_gain: u8,
    pub if_gain: u8,
    pub threshold: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Io {
    SetOutput(bool),
    SetLevel(bool),
    Read,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    GetInfo(Info),
    PollOnce,
    Poll {
        rounds: u16,
    },
    Stop,
    /// Also sets the mode to `AccessOnly`.
    SetSelect(Select),
    GetSelect,
    SetSelectMode(SelectMode),
    Read {
        password: Password,
        bank: Bank,
        at: WordAddress,
        words: u16,
    },
    Write {
        password: Password,
        bank: Bank,
        at: WordAddress,
        data: Vec<u16>,
    },
    Lock {
        password: Password,
        payload: u32,
    },
    Kill {
        password: Password,
    },
    SetBaud(u32),
    GetQuery,
    SetQuery(u16),
    SetRegion(u8),
    GetRegion,
    SetChannel(u8),
    GetChannel,
    SetHopping(bool),
    SetHopList(Vec<u8>),
    GetPower,
    SetPower(Dbm),
    Carrier(bool),
    GetDemodulator,
    SetDemodulator(Demodulator),
    ScanBlocker,
    ScanRssi,
    Io {
        pin: u8,
        request: Io,
    },
    Sleep,
    AutoSleep {
        minutes: u8,
    },
    Idle {
        enter: bool,
        after_minutes: u8,
    },
    ReadProtect {
        password: Password,
        reset: bool,
    },
    ChangeEas {
        password: Password,
        set: bool,
    },
    EasAlarm,
    ChangeConfig {
        password: Password,
        toggle: u16,
    },
    ReadQt {
        password: Password,
    },
    WriteQt {
        password: Password,
        permanent: bool,
        control: u16,
    },
    ReadPermalocks {
        password: Password,
        bank: Bank,
        group: u16,
        groups: u8,
    },
    BlockPermalock {
        password: Password,
        bank: Bank,
        group: u16,
        blocks: Vec<u16>,
    },
}

impl Command {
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
            Self::SetSelect(Select {
                target,
                action,
                mask,
                truncate,
            }) => {
                let first = target << 5 | (action & 7) << 2 | mask.bank() as u8;
                let length = [mask.bits() as u8, u8::from(*truncate) << 7];
                (
                    op::SET_SELECT,
                    join!(
                        [first],
                        mask.start().0.to_be_bytes(),
                        length,
                        mask.pattern()
                    ),
                )
            }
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
            Self::SetBaud(baud) => (op::SET_BAUD, ((baud / 100) as u16).to_be_bytes().into()),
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
            Self::Io {
                pin,
                request: Io::SetOutput(output),
            } => (op::IO, vec![0, *pin, (*output).into()]),
            Self::Io {
                pin,
                request: Io::SetLevel(high),
            } => (op::IO, vec![1, *pin, (*high).into()]),
            Self::Io {
                pin,
                request: Io::Read,
            } => (op::IO, vec![2, *pin, 0]),
            Self::Sleep => (op::SLEEP, vec![]),
            Self::AutoSleep { minutes } => (op::AUTO_SLEEP, vec![*minutes]),
            Self::Idle {
                enter,
                after_minutes,
            } => (op::IDLE, vec![(*enter).into(), 1, *after_minutes]),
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
            Self::ReadQt { password } => (op::QT, join!(password.to_bytes(), [0; 4])),
            Self::WriteQt {
                password,
                permanent,
                control,
            } => (
                op::QT,
                join!(
                    password.to_bytes(),
                    [1, (*permanent).into()],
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
                    [0, *bank as u8],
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
                let span = join!([1, *bank as u8], group.to_be_bytes(), [blocks.len() as u8]);
                (
                    op::PERMALOCK,
                    join!(password.to_bytes(), span, bytes::from_words(blocks)),
                )
            }
        }
    }

    pub(super) fn is_answered_under(&self, opcode: u8) -> bool {
        opcode == self.opcode()
            || match self {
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

//! Every request in the manual. Antennas count from 1.

use super::opcode as op;
use crate::{
    bytes::{self, join},
    gen2::{Bank, Mask, Password},
    reader::{Qt, opcode::Opcode},
    units::{Dbm, Khz, WordAddress},
};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    GetHardware,
    GetFirmware,
    GetId,
    SetPower {
        save: bool,
        antenna: u8,
        read: Dbm,
        write: Dbm,
    },
    GetPower,
    SetFrequencies(Vec<Khz>),
    GetFrequencies,
    /// `reserved` is whatever followed the 32 bits when they were read: four bytes, or none.
    SetGen2 {
        bits: u32,
        reserved: Vec<u8>,
    },
    GetGen2,
    SetCarrier(bool),
    /// Newer firmware answers this with each port's return loss.
    GetCarrier,
    /// Bit 0 is antenna 1.
    SetAntennas {
        save: bool,
        antennas: u16,
    },
    GetAntennas,
    /// Newer firmware only.
    GetConnectedAntennas,
    SetRegion {
        save: bool,
        code: u8,
    },
    GetRegion,
    /// Older modules take this for the start of a firmware upgrade.
    SetInventoryBank {
        password: Password,
        banks: u8,
        at: WordAddress,
        words: u16,
    },
    GetTemperature,
    SetTemperatureLimit {
        celsius: u8,
    },
    GetTemperatureLimit,
    SetDwell {
        save: bool,
        antenna: u8,
        millis: u16,
    },
    GetDwell {
        antenna: u8,
    },
    SetInterval {
        save: bool,
        millis: u16,
    },
    GetInterval,
    SetLinkProfile {
        save: bool,
        profile: u8,
    },
    GetLinkProfile,
    SetFastId(bool),
    GetFastId,
    SetTagFocus(bool),
    GetTagFocus,
    Reset,
    SetFilter {
        save: bool,
        mask: Mask,
    },
    /// Mode 0 is the EPC alone, 1 adds the TID, and 2 adds User words as well.
    SetReadAlong {
        save: bool,
        mode: u8,
        user_at: u8,
        user_words: u8,
    },
    GetReadAlong,
    FactoryReset,
    InventoryOnce {
        timeout_ms: u16,
    },
    /// Zero rounds is without end.
    Inventory {
        rounds: u16,
    },
    Stop,
    Tag {
        password: Password,
        mask: Mask,
        command: TagCommand,
    },
}

/// Where in a tag's memory an operation starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub bank: Bank,
    pub at: WordAddress,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TagCommand {
    Read(Span, u16),
    Write(Span, Vec<u16>),
    Lock {
        payload: u32,
    },
    Kill,
    BlockWrite(Span, Vec<u16>),
    BlockErase(Span, u16),
    SetQt(Qt),
    GetQt,
    QtRead {
        short_range: bool,
        span: Span,
        words: u16,
    },
    QtWrite {
        short_range: bool,
        span: Span,
        data: Vec<u16>,
    },
    ReadPermalocks {
        bank: Bank,
        group: u16,
        groups: u16,
    },
    BlockPermalock {
        bank: Bank,
        group: u16,
        blocks: Vec<u16>,
    },
}

fn mask_fields(mask: &Mask) -> Vec<u8> {
    join!(
        [mask.bank() as u8],
        (mask.start().0 as u16).to_be_bytes(),
        mask.bits().to_be_bytes(),
        mask.pattern()
    )
}

impl Span {
    fn counting(self, words: u16) -> Vec<u8> {
        join!(
            [self.bank as u8],
            self.at.0.to_be_bytes(),
            words.to_be_bytes()
        )
    }

    fn holding(self, data: &[u16]) -> Vec<u8> {
        join!(self.counting(data.len() as u16), bytes::from_words(data))
    }
}

impl TagCommand {
    fn parts(&self) -> (u8, Vec<u8>) {
        match self {
            Self::Read(span, words) => (op::READ, span.counting(*words)),
            Self::Write(span, data) => (op::WRITE, span.holding(data)),
            Self::Lock { payload } => (op::LOCK, bytes::three_bytes(*payload).into()),
            Self::Kill => (op::KILL, vec![]),
            // The manual's examples of these two show PC and EPC in place of the mask; its tables are right.
            Self::BlockWrite(span, data) => (op::BLOCK_WRITE, span.holding(data)),
            Self::BlockErase(span, words) => (op::BLOCK_ERASE, span.counting(*words)),
            Self::SetQt(qt) => (
                op::SET_QT,
                vec![u8::from(qt.short_range) | u8::from(qt.public) << 1],
            ),
            Self::GetQt => (op::GET_QT, vec![]),
            Self::QtRead {
                short_range,
                span,
                words,
            } => (
                op::QT_READ,
                join!([u8::from(*short_range)], span.counting(*words)),
            ),
            Self::QtWrite {
                short_range,
                span,
                data,
            } => (
                op::QT_WRITE,
                join!([u8::from(*short_range)], span.holding(data)),
            ),
            Self::ReadPermalocks {
                bank,
                group,
                groups,
            } => (
                op::PERMALOCK,
                join!(
                    [0],
                    Span {
                        bank: *bank,
                        at: WordAddress(*group)
                    }
                    .counting(*groups)
                ),
            ),
            Self::BlockPermalock {
                bank,
                group,
                blocks,
            } => (
                op::PERMALOCK,
                join!(
                    [1],
                    Span {
                        bank: *bank,
                        at: WordAddress(*group)
                    }
                    .holding(blocks)
                ),
            ),
        }
    }
}

impl Command {
    pub fn name(&self) -> &'static str {
        Opcode::name_in(op::TABLE, self.opcode())
    }

    pub(super) fn opcode(&self) -> u8 {
        self.parts().0
    }

    pub(super) fn parts(&self) -> (u8, Vec<u8>) {
        let flag = |on: &bool| u8::from(*on);
        match self {
            Self::GetHardware => (op::GET_HARDWARE, vec![]),
            Self::GetFirmware => (op::GET_FIRMWARE, vec![]),
            Self::GetId => (op::GET_ID, vec![]),
            Self::SetPower {
                save,
                antenna,
                read,
                write,
            } => (
                op::SET_POWER,
                join!(
                    [flag(save) << 1, *antenna],
                    read.hundredths().to_be_bytes(),
                    write.hundredths().to_be_bytes()
                ),
            ),
            Self::GetPower => (op::GET_POWER, vec![]),
            Self::SetFrequencies(list) => {
                let packed: Vec<u8> = list
                    .iter()
                    .flat_map(|frequency| bytes::three_bytes(frequency.0))
                    .collect();
                (op::SET_FREQUENCIES, join!([list.len() as u8], packed))
            }
            Self::GetFrequencies => (op::GET_FREQUENCIES, vec![]),
            Self::SetGen2 { bits, reserved } => (op::SET_GEN2, join!(bits.to_be_bytes(), reserved)),
            Self::GetGen2 => (op::GET_GEN2, vec![]),
            Self::SetCarrier(on) => (op::SET_CARRIER, vec![flag(on)]),
            Self::GetCarrier => (op::GET_CARRIER, vec![]),
            Self::SetAntennas { save, antennas } => (
                op::SET_ANTENNAS,
                join!([flag(save)], antennas.to_be_bytes()),
            ),
            Self::GetAntennas => (op::GET_ANTENNAS, vec![]),
            Self::GetConnectedAntennas => (op::SET_INTERVAL, vec![]),
            Self::SetRegion { save, code } => (op::SET_REGION, vec![flag(save), *code]),
            Self::GetRegion => (op::GET_REGION, vec![]),
            Self::SetInventoryBank {
                password,
                banks,
                at,
                words,
            } => (
                op::SET_INVENTORY_BANK,
                join!(
                    password.to_bytes(),
                    [*banks],
                    at.0.to_be_bytes(),
                    words.to_be_bytes()
                ),
            ),
            Self::GetTemperature => (op::GET_TEMPERATURE, vec![]),
            Self::SetTemperatureLimit { celsius } => (op::SET_TEMPERATURE_LIMIT, vec![*celsius]),
            Self::GetTemperatureLimit => (op::GET_TEMPERATURE_LIMIT, vec![]),
            // The antenna has four bits, so 16 can only be sent as 0.
            Self::SetDwell {
                save,
                antenna,
                millis,
            } => (
                op::SET_DWELL,
                join!([flag(save) << 4 | antenna & 0x0F], millis.to_be_bytes()),
            ),
            Self::GetDwell { antenna } => (op::GET_DWELL, vec![*antenna, 0]),
            Self::SetInterval { save, millis } => {
                (op::SET_INTERVAL, join!([flag(save)], millis.to_be_bytes()))
            }
            Self::GetInterval => (op::GET_INTERVAL, vec![0, 0]),
            Self::SetLinkProfile { save, profile } => {
                (op::SET_LINK_PROFILE, vec![0, flag(save), *profile])
            }
            Self::GetLinkProfile => (op::GET_LINK_PROFILE, vec![0, 0]),
            Self::SetFastId(on) => (op::SET_FAST_ID, vec![flag(on), 0]),
            Self::GetFastId => (op::GET_FAST_ID, vec![0, 0]),
            Self::SetTagFocus(on) => (op::SET_TAG_FOCUS, vec![flag(on), 0]),
            Self::GetTagFocus => (op::GET_TAG_FOCUS, vec![0, 0]),
            Self::Reset => (op::RESET, vec![]),
            Self::SetFilter { save, mask } => {
                (op::SET_FILTER, join!([flag(save)], mask_fields(mask)))
            }
            Self::SetReadAlong {
                save,
                mode,
                user_at,
                user_words,
            } => (
                op::SET_READ_ALONG,
                vec![flag(save), *mode, *user_at, *user_words],
            ),
            Self::GetReadAlong => (op::GET_READ_ALONG, vec![0, 0]),
            Self::FactoryReset => (op::FACTORY_RESET, vec![]),
            Self::InventoryOnce { timeout_ms } => {
                (op::INVENTORY_ONCE, timeout_ms.to_be_bytes().into())
            }
            Self::Inventory { rounds } => (op::INVENTORY, rounds.to_be_bytes().into()),
            Self::Stop => (op::STOP, vec![]),
            Self::Tag {
                password,
                mask,
                command,
            } => {
                let (opcode, rest) = command.parts();
                (opcode, join!(password.to_bytes(), mask_fields(mask), rest))
            }
        }
    }
}

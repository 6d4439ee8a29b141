//! Every request in the manual. Antennas count from 1.

use super::{opcode as op, tag_command::TagCommand};
use crate::{
    bytes::{self, join},
    gen2::{Mask, Password},
    reader::opcode::Opcode,
    units::{Dbm, Khz, WordAddress},
};

/// A request to a Chainway reader.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Asks for the hardware version.
    GetHardware,
    /// Asks for the firmware version.
    GetFirmware,
    /// Asks for the module's id.
    GetId,
    /// Sets one antenna's transmit power.
    SetPower {
        /// Whether it survives a power cycle.
        save: bool,
        /// The antenna port.
        antenna: u8,
        /// The power for reading.
        read: Dbm,
        /// The power for writing.
        write: Dbm,
    },
    /// Asks for each antenna's power.
    GetPower,
    /// Sets the frequencies to hop between.
    SetFrequencies(Vec<Khz>),
    /// Asks for the frequencies.
    GetFrequencies,
    /// `reserved` is whatever followed the 32 bits when they were read: four bytes, or none.
    SetGen2 {
        /// The Gen2 parameters, packed as the manual has them.
        bits: u32,
        /// The bytes that follow them.
        reserved: Vec<u8>,
    },
    /// Asks for the Gen2 parameters.
    GetGen2,
    /// Turns the continuous carrier on or off.
    SetCarrier(bool),
    /// Newer firmware answers this with each port's return loss.
    GetCarrier,
    /// Bit 0 is antenna 1.
    SetAntennas {
        /// Whether it survives a power cycle.
        save: bool,
        /// One bit for each antenna that is to be used.
        antennas: u16,
    },
    /// Asks which antennas are in use.
    GetAntennas,
    /// Newer firmware only.
    GetConnectedAntennas,
    /// Sets the radio region.
    SetRegion {
        /// Whether it survives a power cycle.
        save: bool,
        /// The manual's code for the region.
        code: u8,
    },
    /// Asks for the region.
    GetRegion,
    /// Older modules take this for the start of a firmware upgrade.
    SetInventoryBank {
        /// The tag's access password.
        password: Password,
        /// The reader's code for the memory to report.
        banks: u8,
        /// The address of the first word.
        at: WordAddress,
        /// How many words.
        words: u16,
    },
    /// Asks for the module's temperature.
    GetTemperature,
    /// Sets the temperature limit.
    SetTemperatureLimit {
        /// In degrees Celsius.
        celsius: u8,
    },
    /// Asks for the temperature limit.
    GetTemperatureLimit,
    /// Sets how long an inventory stays on one antenna.
    SetDwell {
        /// Whether it survives a power cycle.
        save: bool,
        /// The antenna port.
        antenna: u8,
        /// In milliseconds.
        millis: u16,
    },
    /// Asks for an antenna's dwell time.
    GetDwell {
        /// The antenna port.
        antenna: u8,
    },
    /// Sets the pause between antennas.
    SetInterval {
        /// Whether it survives a power cycle.
        save: bool,
        /// In milliseconds.
        millis: u16,
    },
    /// Asks for the pause between antennas.
    GetInterval,
    /// Sets the link profile, which fixes the coding and speed on the air.
    SetLinkProfile {
        /// Whether it survives a power cycle.
        save: bool,
        /// The manual's number for the profile.
        profile: u8,
    },
    /// Asks for the link profile.
    GetLinkProfile,
    /// Turns FastID on or off. Under it, Impinj tags send their TID with their EPC.
    SetFastId(bool),
    /// Asks whether FastID is on.
    GetFastId,
    /// Turns TagFocus on or off. Under it, Impinj tags that have been read stay quiet.
    SetTagFocus(bool),
    /// Asks whether TagFocus is on.
    GetTagFocus,
    /// Restarts the reader.
    Reset,
    /// Sets the mask that tags must match to appear in an inventory.
    SetFilter {
        /// Whether it survives a power cycle.
        save: bool,
        /// One of no bits lets every tag through.
        mask: Mask,
    },
    /// Mode 0 is the EPC alone, 1 adds the TID, and 2 adds User words as well.
    SetReadAlong {
        /// Whether it survives a power cycle.
        save: bool,
        /// 0, 1 or 2.
        mode: u8,
        /// The first User word to report.
        user_at: u8,
        /// How many User words to report.
        user_words: u8,
    },
    /// Asks what is reported along with the EPC.
    GetReadAlong,
    /// Puts every setting back as it was shipped.
    FactoryReset,
    /// Reports the first tag that answers.
    InventoryOnce {
        /// How long to wait for one, in milliseconds.
        timeout_ms: u16,
    },
    /// Zero rounds is without end.
    Inventory {
        /// How many rounds to run. Newer firmware ignores it, and runs until it is stopped.
        rounds: u16,
    },
    /// Stops an inventory.
    Stop,
    /// An operation on one tag.
    Tag {
        /// The access password, or the kill password for a kill.
        password: Password,
        /// What the tag must match.
        mask: Mask,
        /// What is done to it.
        command: TagCommand,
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

impl Command {
    /// Its name in messages and in the Console.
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
            } => {
                let save_and_antenna = (flag(save) << 4) | (antenna & 0x0F);
                (
                    op::SET_DWELL,
                    join!([save_and_antenna], millis.to_be_bytes()),
                )
            }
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

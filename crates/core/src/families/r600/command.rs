//! The manual's 44 requests, the one that 8-port readers add, and the SDK's for tag masks.
//! Antennas count from 1.

use super::{opcode as op, plan::Plan};
use crate::{
    bytes::{self, join},
    gen2::{Area, Bank, Epc, Lock, LockAction, Password, Session, Target},
    reader::opcode::Opcode,
};

pub(super) const FAST_TID_ON: u8 = 0x8D;
const LIST_MASKS: u8 = 0x20;

// The first byte of an EPC match.
pub(super) const MATCH_SET: u8 = 0;
pub(super) const MATCH_CLEARED: u8 = 1;

/// A request to an R600 reader.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Restarts the reader.
    Reset,
    /// 3 is 38400 baud and 4 is 115200.
    SetBaud {
        /// The manual's code for the rate.
        code: u8,
    },
    /// Asks for the firmware version.
    GetFirmware,
    /// Changes the reader's bus address.
    SetAddress(u8),
    /// Chooses the working antenna.
    SetAntenna(u8),
    /// Asks for the working antenna.
    GetAntenna,
    /// In dBm: one value for all antennas, or one for each.
    SetPower(Vec<u8>),
    /// Asks for the transmit power.
    GetPower,
    /// Asks a reader with eight ports for each one's power.
    GetEightPowers,
    /// Sets the frequencies to use.
    SetPlan(Plan),
    /// Asks for the frequencies in use.
    GetPlan,
    /// Sets when the beeper sounds, by the manual's code.
    SetBeeper(u8),
    /// Asks for the reader's temperature.
    GetTemperature,
    /// Asks for the levels of both input pins.
    ReadGpio,
    /// Drives an output pin.
    WriteGpio {
        /// The manual's number for the pin.
        pin: u8,
        /// Its new level.
        high: bool,
    },
    /// Sets when an antenna counts as unconnected.
    SetDetector {
        /// The least return loss, in dB, of a connected one.
        return_loss_db: u8,
    },
    /// Asks for the antenna detector's threshold.
    GetDetector,
    /// Sets the transmit power without saving it.
    SetTemporaryPower {
        /// The power, in dBm.
        dbm: u8,
    },
    /// Stores a name of the owner's choosing in the reader.
    SetIdentifier([u8; 12]),
    /// Asks for that name.
    GetIdentifier,
    /// Sets the link profile, by the manual's code.
    SetLinkProfile(u8),
    /// Asks for the link profile.
    GetLinkProfile,
    /// Measures the working antenna's return loss.
    GetReturnLoss {
        /// The manual's number for the frequency.
        channel: u8,
    },
    /// Runs an inventory into the reader's buffer.
    Inventory {
        /// How many rounds.
        repeat: u8,
    },
    /// Reads words from every tag that the match lets through.
    Read {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: u8,
        /// How many words.
        words: u8,
        /// The tag's access password.
        password: Password,
    },
    /// Writes words to every tag that the match lets through.
    Write {
        /// The tag's access password.
        password: Password,
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: u8,
        /// The words to write.
        data: Vec<u16>,
    },
    /// Locks every tag that the match lets through.
    Lock {
        /// The tag's access password.
        password: Password,
        /// The area, and what is done to it.
        lock: Lock,
    },
    /// Kills every tag that the match lets through.
    Kill {
        /// The kill password.
        password: Password,
    },
    /// Limits tag access to tags with this EPC. `None` lifts the limit.
    SetMatch(Option<Epc>),
    /// Asks for the EPC match.
    GetMatch,
    /// Runs an inventory that reports each read as it happens.
    RealTime {
        /// How many rounds.
        repeat: u8,
    },
    /// Each slot is an antenna and its number of rounds. Four slots are sent, or eight.
    FastSwitch {
        /// The antennas in turn, each with its number of rounds.
        slots: Vec<(u8, u8)>,
        /// The pause between antennas, in milliseconds.
        rest_ms: u8,
        /// How often to go through the slots.
        repeat: u8,
    },
    /// Like `RealTime`, in a session of the caller's choosing.
    SessionTarget {
        /// The Gen2 session.
        session: Session,
        /// The state of that session's flag in which tags answer.
        target: Target,
        /// How many rounds.
        repeat: u8,
    },
    /// Has Impinj tags send their TID with their EPC.
    SetFastTid {
        /// Whether they do.
        on: bool,
        /// Whether it survives a power cycle.
        save: bool,
    },
    /// Asks whether FastTID is on.
    GetFastTid,
    /// Runs an inventory of ISO 18000-6B tags.
    Inventory6b,
    /// Reads bytes from an ISO 18000-6B tag.
    Read6b {
        /// The tag's UID.
        uid: [u8; 8],
        /// The address of the first byte.
        at: u8,
        /// How many bytes.
        len: u8,
    },
    /// Writes bytes to an ISO 18000-6B tag.
    Write6b {
        /// The tag's UID.
        uid: [u8; 8],
        /// The address of the first byte.
        at: u8,
        /// The bytes to write.
        data: Vec<u8>,
    },
    /// Locks one byte of an ISO 18000-6B tag for good.
    Lock6b {
        /// The tag's UID.
        uid: [u8; 8],
        /// The byte's address.
        at: u8,
    },
    /// Asks whether a byte of an ISO 18000-6B tag is locked.
    QueryLock6b {
        /// The tag's UID.
        uid: [u8; 8],
        /// The byte's address.
        at: u8,
    },
    /// Fetches the buffer's tags, and leaves them there.
    GetBuffer,
    /// Fetches the buffer's tags, and empties it.
    TakeBuffer,
    /// Asks how many tags the buffer holds.
    CountBuffer,
    /// Empties the buffer.
    ResetBuffer,
    /// Asks for the tag masks that the reader applies to every inventory.
    ListMasks,
    /// Masks are numbered from 1 to 5.
    ClearMask(u8),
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
        match self {
            Self::Reset => (op::RESET, vec![]),
            Self::SetBaud { code } => (op::SET_BAUD, vec![*code]),
            Self::GetFirmware => (op::GET_FIRMWARE, vec![]),
            Self::SetAddress(address) => (op::SET_ADDRESS, vec![*address]),
            Self::SetAntenna(antenna) => (op::SET_ANTENNA, vec![antenna.wrapping_sub(1)]),
            Self::GetAntenna => (op::GET_ANTENNA, vec![]),
            Self::SetPower(dbm) => (op::SET_POWER, dbm.clone()),
            Self::GetPower => (op::GET_POWER, vec![]),
            Self::GetEightPowers => (op::GET_EIGHT_POWERS, vec![]),
            Self::SetPlan(plan) => (op::SET_PLAN, plan.to_bytes()),
            Self::GetPlan => (op::GET_PLAN, vec![]),
            Self::SetBeeper(mode) => (op::SET_BEEPER, vec![*mode]),
            Self::GetTemperature => (op::GET_TEMPERATURE, vec![]),
            Self::ReadGpio => (op::READ_GPIO, vec![]),
            Self::WriteGpio { pin, high } => (op::WRITE_GPIO, vec![*pin, (*high).into()]),
            Self::SetDetector { return_loss_db } => (op::SET_DETECTOR, vec![*return_loss_db]),
            Self::GetDetector => (op::GET_DETECTOR, vec![]),
            Self::SetTemporaryPower { dbm } => (op::SET_TEMPORARY_POWER, vec![*dbm]),
            Self::SetIdentifier(identifier) => (op::SET_IDENTIFIER, identifier.into()),
            Self::GetIdentifier => (op::GET_IDENTIFIER, vec![]),
            Self::SetLinkProfile(profile) => (op::SET_LINK_PROFILE, vec![*profile]),
            Self::GetLinkProfile => (op::GET_LINK_PROFILE, vec![]),
            Self::GetReturnLoss { channel } => (op::GET_RETURN_LOSS, vec![*channel]),
            Self::Inventory { repeat } => (op::INVENTORY, vec![*repeat]),
            // Older firmware takes no password field.
            Self::Read {
                bank,
                at,
                words,
                password: Password::ZERO,
            } => (op::READ, vec![*bank as u8, *at, *words]),
            Self::Read {
                bank,
                at,
                words,
                password,
            } => (
                op::READ,
                join!([*bank as u8, *at, *words], password.to_bytes()),
            ),
            Self::Write {
                password,
                bank,
                at,
                data,
            } => (
                op::WRITE,
                join!(
                    password.to_bytes(),
                    [*bank as u8, *at, data.len() as u8],
                    bytes::from_words(data)
                ),
            ),
            Self::Lock { password, lock } => {
                (op::LOCK, join!(password.to_bytes(), lock_codes(*lock)))
            }
            Self::Kill { password } => (op::KILL, password.to_bytes().into()),
            Self::SetMatch(Some(epc)) => (
                op::SET_MATCH,
                join!([MATCH_SET, epc.as_bytes().len() as u8], epc.as_bytes()),
            ),
            Self::SetMatch(None) => (op::SET_MATCH, vec![MATCH_CLEARED]),
            Self::GetMatch => (op::GET_MATCH, vec![]),
            Self::RealTime { repeat } => (op::REAL_TIME, vec![*repeat]),
            Self::FastSwitch {
                slots,
                rest_ms,
                repeat,
            } => (
                op::FAST_SWITCH,
                join!(slot_codes(slots), [*rest_ms, *repeat]),
            ),
            Self::SessionTarget {
                session,
                target,
                repeat,
            } => (
                op::SESSION_TARGET,
                vec![*session as u8, *target as u8, *repeat],
            ),
            Self::SetFastTid { on, save } => {
                let opcode = if *save {
                    op::SAVE_FAST_TID
                } else {
                    op::SET_FAST_TID
                };
                let state = if *on { FAST_TID_ON } else { 0 };
                (opcode, vec![state])
            }
            Self::GetFastTid => (op::GET_FAST_TID, vec![]),
            Self::Inventory6b => (op::INVENTORY_6B, vec![]),
            Self::Read6b { uid, at, len } => (op::READ_6B, join!(uid, [*at, *len])),
            Self::Write6b { uid, at, data } => {
                (op::WRITE_6B, join!(uid, [*at, data.len() as u8], data))
            }
            Self::Lock6b { uid, at } => (op::LOCK_6B, join!(uid, [*at])),
            Self::QueryLock6b { uid, at } => (op::QUERY_LOCK_6B, join!(uid, [*at])),
            Self::GetBuffer => (op::GET_BUFFER, vec![]),
            Self::TakeBuffer => (op::TAKE_BUFFER, vec![]),
            Self::CountBuffer => (op::COUNT_BUFFER, vec![]),
            Self::ResetBuffer => (op::RESET_BUFFER, vec![]),
            Self::ListMasks => (op::TAG_MASKS, vec![LIST_MASKS]),
            Self::ClearMask(number) => (op::TAG_MASKS, vec![*number]),
        }
    }
}

/// The lock command numbers areas and lock types unlike Gen2, and unlike the R600's read and write.
fn lock_codes(lock: Lock) -> [u8; 2] {
    let area = match lock.area {
        Area::User => 1,
        Area::Tid => 2,
        Area::Epc => 3,
        Area::AccessPassword => 4,
        Area::KillPassword => 5,
    };
    let action = match lock.action {
        LockAction::Unlock => 0,
        LockAction::Lock => 1,
        LockAction::Permaunlock => 2,
        LockAction::Permalock => 3,
    };
    [area, action]
}

fn slot_codes(slots: &[(u8, u8)]) -> Vec<u8> {
    const UNUSED: [u8; 2] = [0xFF, 0];
    let needs_eight = slots.len() > 4 || slots.iter().any(|&(antenna, _)| antenna > 4);
    let count = if needs_eight { 8 } else { 4 };
    let used = slots
        .iter()
        .map(|&(antenna, stay)| [antenna.wrapping_sub(1), stay]);
    used.chain(std::iter::repeat(UNUSED))
        .take(count)
        .flatten()
        .collect()
}

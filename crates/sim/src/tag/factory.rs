//! Tags as they leave the factory.

use super::{
    ACCESS_PASSWORD, EPC, EPC_START, Flags, LENGTH_SHIFT, LOCKED, PERMANENT, PUBLIC_EPC_IN_TID,
    QT_PUBLIC, RESERVED, TID, Tag, UMI, to_words,
};
use crate::{
    Chip,
    chip::{Datasheet, Passwords, TidLayout},
};

const PERMALOCKED: u8 = LOCKED | PERMANENT;
/// The TID's place among the lock areas.
const TID_AREA: usize = 3;
const MAX_EPC_WORDS: usize = 31;
/// Any value but zero would do: clone tags are reported to come with one set.
const CLONE_ACCESS_PASSWORD: [u16; 2] = [0x4D47, 0x4943];

impl Tag {
    /// A factory-fresh textbook tag, half a metre from the first antenna. It has the chip's TID and
    /// its largest banks, and none of its habits. Its EPC bank grows to hold `epc`, of which whole
    /// words up to 31 are used.
    pub fn new(chip: Chip, epc: &[u8], serial: u32) -> Self {
        let mut epc = to_words(epc);
        epc.truncate(MAX_EPC_WORDS);
        Self::build(chip, chip.textbook(), &epc, serial)
    }

    /// Like [`Tag::new`], with the habits that the chip's datasheet and its owners report. Of
    /// `epc`, the last words that fit the chip are used.
    pub fn real(chip: Chip, epc: &[u8], serial: u32) -> Self {
        let sheet = chip.datasheet();
        let epc = to_words(epc);
        let room = sheet.epc_grows_to.unwrap_or(sheet.epc_words);
        let mut epc = epc[epc.len().saturating_sub(room)..].to_vec();
        if sheet.has_plain_pc && epc.len() % 2 == 1 {
            epc.push(0);
        }

        let mut tag = Self::build(chip, sheet, &epc, serial);
        tag.is_real = true;
        match chip {
            Chip::Monza4QtPublic => tag.show_as_public(&epc),
            Chip::Clone => {
                tag.locks[TID_AREA] = 0;
                tag.memory[RESERVED][ACCESS_PASSWORD..].copy_from_slice(&CLONE_ACCESS_PASSWORD);
            }
            _ => {}
        }
        if sheet.passwords == Passwords::Absent {
            tag.locks[..2].fill(PERMALOCKED);
        }
        tag.settle();
        tag
    }

    /// A clone tag that has been given this tag's TID, and an EPC of its own.
    pub fn clone_with_epc(&self, epc: &[u8]) -> Self {
        let mut clone = Self::real(Chip::Clone, epc, 0);
        clone.memory[TID] = self.memory[TID].clone();
        clone.memory[RESERVED].fill(0);
        clone
    }

    fn build(chip: Chip, sheet: Datasheet, epc: &[u16], serial: u32) -> Self {
        let umi = if sheet.user_words > 0 { UMI } else { 0 };
        let pc = ((epc.len() as u16) << LENGTH_SHIFT) | umi;
        let mut epc_bank = [&[0, pc], epc].concat();
        epc_bank.resize(EPC_START + sheet.epc_words.max(epc.len()), 0);

        let taken_by_epc = match sheet.epc_grows_to {
            Some(_) => epc.len().saturating_sub(sheet.epc_words),
            None => 0,
        };
        let user_bank = vec![0; sheet.user_words - taken_by_epc];

        let high = (serial >> 16) as u16;
        let low = serial as u16;
        let mut tid = sheet.model.to_vec();
        tid.extend(match sheet.tid {
            TidLayout::ModelOnly => vec![],
            TidLayout::Short => vec![high, low],
            TidLayout::Extended => vec![0x2000, 0x5A01, high, low],
            TidLayout::Unannounced => vec![0x0133, 0x5A01, high, low],
            TidLayout::ZeroHeader => vec![0, 0x5A01, high, low],
        });
        tid.resize(tid.len() + sheet.writable_tid_words, 0);

        let public_epc_bank = vec![0, 0x3000, 0, 0, 0, 0, high, low];
        let mut tag = Self {
            chip,
            memory: [vec![0; 4], epc_bank, tid, user_bank],
            locks: [0, 0, 0, PERMALOCKED, 0],
            permalocked: 0,
            killed: false,
            read_protected: false,
            eas: false,
            config_word: 0x0040,
            qt: 0,
            present: true,
            turn_on_dbm: 0.0,
            antennas: 1,
            reads_sent: 0,
            contrary: false,
            sheet,
            is_real: false,
            weak_word: None,
            hidden: [public_epc_bank, sheet.model.to_vec(), Vec::new()],
            flags: Flags::default(),
        };
        tag.settle();
        tag.at_metres(0.5)
    }

    /// Gives a 4QT this public EPC and some other private one, and has it show the public map.
    fn show_as_public(&mut self, epc: &[u16]) {
        let public = &mut self.memory[TID][PUBLIC_EPC_IN_TID..];
        let used = epc.len().min(public.len());
        public[..used].copy_from_slice(&epc[epc.len() - used..]);
        self.memory[EPC][EPC_START..].fill(0x4444);
        self.set_qt(QT_PUBLIC);
    }
}

//! The commands that only some chips have: BlockPermalock, NXP's, and Impinj's QT.

use super::{
    EPC, EPC_START, Failure, Operation, PUBLIC_EPC_IN_TID, QT_PUBLIC, QT_SHORT_RANGE, TID, Tag,
    USER,
};

/// How much more power a 4QT in short range needs for any access.
const SHORT_RANGE_DB: f64 = 15.0;
/// The EPC bank's position among a 4QT's hidden banks.
const HIDDEN_EPC: usize = 0;

impl Tag {
    pub(super) fn operate_custom(
        &mut self,
        password: u32,
        operation: &Operation,
    ) -> Result<Vec<u16>, Failure> {
        let user_words = self.memory[USER].len();
        let blocks = match self.sheet.block_words {
            Some(size) if self.is_real => user_words.div_ceil(size),
            Some(size) => user_words / size,
            None => 0,
        };
        // The first block is in the top bit.
        let names_only_blocks = |bits: u16| bits.trailing_zeros() as usize + blocks >= 16;
        let is_nxp = self.chip.has_nxp_commands();
        let is_qt = self.chip.has_qt();
        match *operation {
            Operation::ReadPermalocks { group: 0 } if blocks > 0 => {
                return Ok(vec![self.permalocked]);
            }
            Operation::Permalock {
                group: 0,
                blocks: bits,
            } if blocks > 0 && names_only_blocks(bits) => {
                self.permalocked |= bits;
            }
            Operation::ReadPermalocks { .. } | Operation::Permalock { .. } if blocks > 0 => {
                return Err(Failure::Overrun);
            }
            // NXP's commands are ignored while the access password is zero.
            Operation::ReadProtect(on) if is_nxp && password != 0 => {
                self.read_protected = on;
                self.settle();
            }
            Operation::Eas(on) if is_nxp && password != 0 => self.eas = on,
            Operation::ToggleConfig(bits) if is_nxp && (bits == 0 || password != 0) => {
                self.config_word ^= bits;
                return Ok(vec![self.config_word]);
            }
            Operation::ReadQt if is_qt => return Ok(vec![self.qt]),
            Operation::WriteQt(word) if is_qt => self.set_qt(word),
            Operation::Private(ref inner) if is_qt => {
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

    /// A real 4QT's public map can be neither written nor asked for its passwords.
    pub(super) fn shows_public_map(&self) -> bool {
        self.is_real && self.qt & QT_PUBLIC != 0
    }

    pub(super) fn set_qt(&mut self, word: u16) {
        let changes_maps = (self.qt ^ word) & QT_PUBLIC != 0;
        if changes_maps && self.is_real && word & QT_PUBLIC != 0 {
            let public_epc = &self.memory[TID][PUBLIC_EPC_IN_TID..];
            self.hidden[HIDDEN_EPC][EPC_START..].copy_from_slice(public_epc);
        }
        if changes_maps {
            self.memory[EPC..].swap_with_slice(&mut self.hidden);
        }
        self.qt = word;
        self.settle();
    }

    /// How much more power any access needs than an inventory.
    pub(crate) fn access_db(&self) -> f64 {
        let is_short_range = self.is_real && self.qt & QT_SHORT_RANGE != 0;
        if is_short_range { SHORT_RANGE_DB } else { 0.0 }
    }
}

//! Reading and writing a tag's words.

use super::{
    ACCESS_PASSWORD, EPC, EPC_START, Failure, LENGTH, LOCKED, PC_WORD, PERMANENT, RESERVED, TID,
    Tag, USER, Write, epc_words,
};
use crate::{Chip, chip::Passwords};

/// Words that some chips keep in the EPC bank, beyond any EPC of theirs.
const CONFIG_WORD: usize = 0x20;
const XPC_WORDS: usize = 0x21;
/// Where the serial ends in the TID bank.
const SERIAL_END: usize = 6;

impl Tag {
    fn allows(&self, bank: usize, at: usize, secured: bool) -> bool {
        // The lock areas are the two passwords, and then the other banks.
        let area = if bank == RESERVED { at / 2 } else { bank + 1 };
        let lock = self.locks[area];
        lock & LOCKED == 0 || (secured && lock & PERMANENT == 0)
    }

    fn has_config_word(&self) -> bool {
        let is_ucode_7_or_8 = matches!(
            self.chip,
            Chip::Ucode7 | Chip::Ucode7m | Chip::Ucode8 | Chip::Ucode8m
        );
        self.is_real && (is_ucode_7_or_8 || self.chip.has_nxp_commands())
    }

    pub(super) fn read(
        &self,
        bank: usize,
        at: usize,
        words: usize,
        secured: bool,
    ) -> Result<Vec<u16>, Failure> {
        match (bank, at, words, self.xpc()) {
            (EPC, CONFIG_WORD, 1, _) if self.has_config_word() => {
                return Ok(vec![self.config_word]);
            }
            (EPC, XPC_WORDS, 1 | 2, Some(xpc)) => return Ok(xpc[..words].to_vec()),
            _ => {}
        }
        let memory = self.bank(bank);
        let end = if words == 0 { memory.len() } else { at + words };
        let data = memory.get(at..end).filter(|data| !data.is_empty());
        let data = data.ok_or(Failure::Overrun)?;

        let is_locked = |at| self.shows_public_map() || !self.allows(bank, at, secured);
        if bank == RESERVED && (at..end).any(is_locked) {
            return Err(Failure::Locked);
        }
        // Whether a weakly written word can be read is not known.
        let covers_weak_word = self.weak_word.is_some_and(|weak| (at..end).contains(&weak));
        if bank == EPC && covers_weak_word && self.contrary {
            return Err(Failure::Other);
        }
        Ok(data.to_vec())
    }

    /// Words land one after another, so a refusal leaves those before it written.
    pub(super) fn write(&mut self, write: &Write, secured: bool) -> Result<(), Failure> {
        let fits_a_pair = write.data.len() <= 2 && write.at.is_multiple_of(2);
        if write.as_block && self.sheet.block_writes_pairs && !fits_a_pair {
            return Err(Failure::Unsupported);
        }
        let mut words = write.data.iter().zip(write.at..);
        let outcome =
            words.try_for_each(|(&word, at)| self.write_word(write.bank, at, word, secured));
        self.settle();
        outcome
    }

    fn write_word(
        &mut self,
        bank: usize,
        at: usize,
        mut word: u16,
        secured: bool,
    ) -> Result<(), Failure> {
        if (bank, at) == (EPC, CONFIG_WORD) && self.has_config_word() {
            self.config_word ^= word;
            return Ok(());
        }
        let &held = self.memory[bank].get(at).ok_or(Failure::Overrun)?;
        if self.sheet.cannot_clear_bits {
            word |= held;
        }
        let is_pc = (bank, at) == (EPC, PC_WORD);
        if is_pc {
            self.check_pc(word)?;
        }
        if !self.is_writable(bank, at, secured) {
            return Err(Failure::Locked);
        }

        self.memory[bank][at] = word;
        if is_pc {
            self.move_border();
        }
        if bank == RESERVED && self.sheet.passwords == Passwords::Shared {
            self.memory[RESERVED][at ^ ACCESS_PASSWORD] = word;
        }
        if bank == EPC && self.weak_word == Some(at) {
            self.weak_word = None;
        }
        Ok(())
    }

    fn check_pc(&self, pc: u16) -> Result<(), Failure> {
        let length = epc_words(pc);
        let room = self.memory[EPC].len() - EPC_START;
        if length > self.sheet.epc_grows_to.unwrap_or(room) {
            return Err(Failure::Overrun);
        }
        if self.sheet.has_plain_pc && (pc & !LENGTH != 0 || length % 2 == 1) {
            return Err(Failure::Unsupported);
        }
        Ok(())
    }

    fn is_writable(&self, bank: usize, at: usize, secured: bool) -> bool {
        let is_in_locked_block = self.sheet.block_words.is_some_and(|size| {
            let block = at / size;
            block < 16 && self.permalocked & (0x8000 >> block) != 0
        });
        match (bank, self.sheet.passwords) {
            _ if self.shows_public_map() => false,
            (RESERVED, Passwords::ZerosInRom) => false,
            (RESERVED, Passwords::KillOnly) if at >= ACCESS_PASSWORD => false,
            (TID, _) if at >= SERIAL_END && self.sheet.writable_tid_words > 0 => true,
            (USER, _) if is_in_locked_block => false,
            _ => self.allows(bank, at, secured),
        }
    }

    /// Where the banks share their memory, a longer EPC takes User words with what they hold, and
    /// a shorter one gives them back empty. That it is the highest ones is inferred.
    fn move_border(&mut self) {
        if self.sheet.epc_grows_to.is_none() {
            return;
        }
        let length = epc_words(self.memory[EPC][PC_WORD]);
        let size = EPC_START + length.max(self.sheet.epc_words);
        while self.memory[EPC].len() < size {
            let end = if self.contrary {
                0
            } else {
                self.memory[USER].len() - 1
            };
            let word = self.memory[USER].remove(end);
            self.memory[EPC].push(word);
        }
        while self.memory[EPC].len() > size {
            self.memory[EPC].pop();
            let end = if self.contrary {
                0
            } else {
                self.memory[USER].len()
            };
            self.memory[USER].insert(end, 0);
        }
    }

    /// Loses power at some word of a write. With `spoils`, that word ends neither old nor new.
    pub(crate) fn tear(
        &mut self,
        password: u32,
        write: &Write,
        spoils: bool,
        rng: &mut fastrand::Rng,
    ) {
        let spoils = spoils && !write.data.is_empty();
        let mut partial = write.clone();
        let complete = rng.usize(..=write.data.len() - usize::from(spoils));
        partial.data.truncate(complete);
        if spoils {
            let wanted = write.data[complete];
            partial.data.push(match rng.u8(..3) {
                // A word is erased before it is written.
                0 => 0,
                _ if self.contrary => rng.u16(..),
                _ => wanted & rng.u16(..),
            });
        }
        let outcome = self.operate(password, &super::Operation::Write(partial));

        let at = write.at + complete;
        let is_in_epc = write.bank == EPC && at <= self.stored_pc_and_epc().len();
        if spoils && outcome.is_ok() && is_in_epc && self.sheet.detects_weak_bits && rng.bool() {
            self.weak_word = Some(at);
        }
    }
}

//! Tag masks: up to five Selects that the vendor's SDK stores in the reader. The manual lacks them.

use super::{
    R600, op,
    status::{INVALID, SUCCESS},
};
use crate::{Tag, bench::Bench, field::Select};

const LIST: u8 = 0x20;

impl R600 {
    pub(super) fn passes_masks(&self, tag: &Tag) -> bool {
        self.masks.values().all(|mask| mask.matches(tag))
    }

    pub(super) fn serve_masks(&mut self, bench: &mut Bench, data: &[u8]) {
        match *data {
            [LIST] => return self.list_masks(bench),
            // That zero clears them all is only a guess.
            [0] if !bench.config.contrary => self.masks.clear(),
            [number @ 1..=5] => {
                self.masks.remove(&number);
            }
            [
                number @ 1..=5,
                target,
                action,
                bank,
                start,
                bits,
                ref pattern @ ..,
                _,
            ] if pattern.len() == usize::from(bits).div_ceil(8) => {
                let select = Select {
                    target,
                    action,
                    bank: bank.into(),
                    start: start.into(),
                    bits: bits.into(),
                    pattern: pattern.to_vec(),
                };
                self.masks.insert(number, select);
            }
            _ => return self.reply(bench, op::TAG_MASKS, &[INVALID]),
        }
        self.reply(bench, op::TAG_MASKS, &[SUCCESS]);
    }

    /// A frame for each mask, which says how many there are. A lone zero if there is none.
    fn list_masks(&self, bench: &mut Bench) {
        if self.masks.is_empty() {
            self.reply(bench, op::TAG_MASKS, &[0]);
        }
        for (&number, mask) in &self.masks {
            let head = [
                number,
                self.masks.len() as u8,
                mask.target,
                mask.action,
                mask.bank as u8,
                mask.start as u8,
                mask.bits as u8,
            ];
            self.reply(
                bench,
                op::TAG_MASKS,
                &[&head[..], &mask.pattern, &[0]].concat(),
            );
        }
    }
}

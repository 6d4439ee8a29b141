//! Lock and Kill.

use super::{Failure, KILL_PASSWORD, LOCKED, PERMANENT, Tag, USER};
use crate::chip::Passwords;

const EVERYTHING_FOR_GOOD: u32 = 0xFFFFF;
const USER_AREA: usize = 4;

/// What a payload says of one area.
#[derive(Clone, Copy, PartialEq)]
struct Order {
    mask: u8,
    action: u8,
}

/// Ten mask bits and then ten action bits, two of each for an area.
fn orders(payload: u32) -> [Order; 5] {
    std::array::from_fn(|area| {
        // The first area has the highest bits.
        let shift = 8 - 2 * area;
        Order {
            mask: ((payload >> (shift + 10)) & 0b11) as u8,
            action: ((payload >> shift) & 0b11) as u8,
        }
    })
}

impl Tag {
    pub(super) fn lock(&mut self, payload: u32) -> Result<(), Failure> {
        if self.sheet.locks_all_or_nothing && payload == EVERYTHING_FOR_GOOD {
            self.locks = [LOCKED | PERMANENT; 5];
            return Ok(());
        }
        let orders = self.accept(orders(payload))?;
        let mut locks = self.locks;
        for (area, (lock, order)) in locks.iter_mut().zip(orders).enumerate() {
            if order.mask != 0 && area == USER_AREA && self.memory[USER].is_empty() {
                return Err(if self.is_real {
                    Failure::Unsupported
                } else {
                    Failure::Overrun
                });
            }
            let wanted = (*lock & !order.mask) | (order.action & order.mask);
            if *lock & PERMANENT != 0 && wanted != *lock {
                return Err(Failure::Locked);
            }
            *lock = wanted;
        }
        self.locks = locks;
        Ok(())
    }

    /// The orders as this chip takes them.
    fn accept(&self, mut orders: [Order; 5]) -> Result<[Order; 5], Failure> {
        if self.sheet.locks_all_or_nothing {
            // That a UCODE 9 takes nothing but FFFFF is inferred. A Monza R6's datasheet says so.
            let is_permalock =
                |order: &Order| order.mask == 0 || order.action == LOCKED | PERMANENT;
            let takes_areas = self.contrary && self.sheet.passwords == Passwords::KillOnly;
            if !(takes_areas && orders.iter().all(is_permalock)) {
                return Err(Failure::Unsupported);
            }
        }
        let [kill, access, ..] = orders;
        if self.sheet.passwords == Passwords::Shared && kill != access {
            // That naming one password alone is invalid is inferred.
            if !self.contrary || (kill.mask != 0 && access.mask != 0) {
                return Err(Failure::Unsupported);
            }
            orders[..2].fill(if kill.mask == 0 { access } else { kill });
        }
        Ok(orders)
    }

    pub(super) fn kill(&mut self, password: u32) -> Result<(), Failure> {
        match self.password(KILL_PASSWORD) {
            0 => Err(Failure::Other),
            own if own != password => Err(Failure::Silent),
            _ => {
                self.killed = true;
                Ok(())
            }
        }
    }
}

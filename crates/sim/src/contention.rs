//! Tags that share the slots of a round, and what the link profile does to pace and range.
//!
//! It applies only under [`Config::collisions`](crate::Config::collisions). The times and levels
//! are of the size that Gen2's timing gives, and are no model's measurements.

use std::{collections::BTreeMap, time::Duration};

use crate::field::Sighting;

// At the usual link rate.
const EMPTY_SLOT: Duration = Duration::from_micros(400);
const COLLIDED_SLOT: Duration = Duration::from_micros(1000);
/// A reader that fits Q to the tags still wastes about one slot of each kind for each tag.
const WASTE_PER_TAG: Duration = EMPTY_SLOT.saturating_add(COLLIDED_SLOT);
/// A tag that is this much stronger than the others in its slot is understood in spite of them.
const CAPTURE_DB: f64 = 10.0;
/// The weakest answer that is understood at the usual link rate.
const USUAL_SENSITIVITY_DBM: f64 = -74.0;
/// The share of a read's time that the tag's answer takes, at the usual link rate.
const ANSWER_SHARE: f64 = 0.6;

/// How many slots a round has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Slots {
    /// The reader adjusts Q until every tag has had a slot to itself.
    #[default]
    Fitted,
    /// Two to the power of this Q.
    Fixed(u8),
}

/// How fast tags answer, in kilobits a second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkRate(f64);

impl LinkRate {
    /// Miller 4 at 250 kHz.
    const USUAL: Self = Self::of(250, 4);

    /// `cycles` is the number of subcarrier cycles in a bit: 1 for FM0, or else the Miller number.
    pub const fn of(khz: u32, cycles: u32) -> Self {
        Self(khz as f64 / cycles as f64)
    }

    /// One of the four profiles of Impinj's R2000 chip.
    pub fn of_r2000(profile: u8) -> Self {
        match profile {
            0 => Self::of(40, 1),
            2 => Self::of(300, 4),
            3 => Self::of(400, 1),
            _ => Self::USUAL,
        }
    }

    /// How long things take, against the usual rate.
    pub fn pace(self) -> f64 {
        (1.0 - ANSWER_SHARE) + ANSWER_SHARE * Self::USUAL.0 / self.0
    }

    /// Twice the rate lets twice the noise into the receiver.
    fn sensitivity_dbm(self) -> f64 {
        USUAL_SENSITIVITY_DBM + 10.0 * (self.0 / Self::USUAL.0).log10()
    }
}

impl Default for LinkRate {
    fn default() -> Self {
        Self::USUAL
    }
}

/// Keeps the answers that the reader understands, and returns the time lost on the other slots.
pub(crate) fn contend(
    answers: &mut Vec<Sighting>,
    slots: Slots,
    link: LinkRate,
    rng: &mut fastrand::Rng,
) -> Duration {
    answers.retain(|answer| answer.rssi >= link.sensitivity_dbm());
    let wasted = match slots {
        Slots::Fitted => WASTE_PER_TAG * answers.len() as u32,
        Slots::Fixed(q) => draw_slots(answers, 1 << q, rng),
    };
    wasted.mul_f64(link.pace())
}

fn draw_slots(answers: &mut Vec<Sighting>, slots: u32, rng: &mut fastrand::Rng) -> Duration {
    let mut by_slot: BTreeMap<u32, Vec<Sighting>> = BTreeMap::new();
    for answer in answers.drain(..) {
        by_slot.entry(rng.u32(..slots)).or_default().push(answer);
    }
    let mut wasted = EMPTY_SLOT * (slots - by_slot.len() as u32);
    for mut rivals in by_slot.into_values() {
        rivals.sort_by(|one, other| other.rssi.total_cmp(&one.rssi));
        match rivals[..] {
            [strongest, next, ..] if strongest.rssi < next.rssi + CAPTURE_DB => {
                wasted += COLLIDED_SLOT;
            }
            _ => answers.push(rivals[0]),
        }
    }
    wasted
}

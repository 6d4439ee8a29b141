//! The health check's findings about the tags in the field.

use super::{
    Finding, Verdict,
    check::{Check, Limits},
    measure::{INVENTORY_TIME, Measured, Sample},
};
use crate::{gen2::Epc, reader::ReaderError, units::Dbm};

/// With no list to go by, a tag that is read this many times less often than the most-read one is
/// taken for a stray from outside the read zone.
const STRAY_RATIO: usize = 4;

pub(super) fn reading(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "tags",
        title: "Reading",
        advice: "If a tag is in front of the antenna, the antenna may be unplugged, the power too \
            low, or a filter left on.",
    };

    let tags = match &measured.inventory {
        Ok(sample) => &sample.tags,
        Err(error) => {
            let check = Check {
                advice: error.remedy(),
                ..CHECK
            };
            let threshold = "Fail if the inventory does not run".into();
            return check.finding(Verdict::Fail, error.to_string(), threshold);
        }
    };
    let reads: usize = tags.values().map(Vec::len).sum();
    let rate = reads as f64 / INVENTORY_TIME.as_secs_f64();
    let limits = Limits {
        // A single read passes.
        warn: 0.3,
        fail: None,
        // The rate varies from run to run, so only a fall by a third counts.
        slide: -(rate / 2.0).round().max(2.0),
        unit: " reads a second",
    };
    let text = format!("{} tags, {rate:.0} reads a second", tags.len());
    CHECK.number(rate, text, limits)
}

pub(super) fn weakest(measured: &Measured, is_expected: Option<&dyn Fn(&Epc) -> bool>) -> Finding {
    const CHECK: Check = Check {
        id: "weakest-tag",
        title: "Weakest tag",
        advice: "That is a weak tag, which will be missed and is hard to write. Bring it nearer, \
            turn it, lift it off metal or liquid, or raise the power. The margin test shows by \
            how much. If it is not one of yours, it is a stray and no fault: with an expected \
            list loaded, only the listed tags count.",
    };
    const LIMITS: Limits = Limits {
        warn: -68.0,
        fail: None,
        slide: -6.0,
        unit: " dBm",
    };

    let empty = Sample::default();
    let sample = measured.inventory.as_ref().unwrap_or(&empty);
    let tags = &sample.tags;

    let most_reads = tags.values().map(Vec::len).max().unwrap_or(0);
    let is_own = |epc: &Epc, reads: usize| match is_expected {
        Some(is_expected) => is_expected(epc),
        None => reads * STRAY_RATIO >= most_reads,
    };
    let own: Vec<_> = tags
        .iter()
        .filter(|(epc, levels)| is_own(epc, levels.len()))
        .collect();
    let strays = match tags.len() - own.len() {
        0 => String::new(),
        count if is_expected.is_some() => {
            format!(". Left out as not on the expected list: {count}")
        }
        count => format!(". Left out as strays, which are seldom heard: {count}"),
    };

    let mut means: Vec<_> = own
        .into_iter()
        .filter_map(|(epc, levels)| Some((mean(levels)?, epc)))
        .collect();
    means.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    let (Some(&(weakest, epc)), Some(&(strongest, _))) = (means.first(), means.last()) else {
        let why = format!("No signal level was reported{strays}.");
        return CHECK.unavailable(&ReaderError::Invalid(why));
    };
    let spread = strongest - weakest;
    let unit = if sample.has_estimated_levels {
        "dBm (an estimate)"
    } else {
        "dBm"
    };
    let text =
        format!("{weakest:.0} {unit} from {epc}; the tags spread over {spread:.0} dB{strays}");
    CHECK.number(weakest, text, LIMITS)
}

fn mean(levels: &[Option<Dbm>]) -> Option<f64> {
    let known: Vec<_> = levels.iter().flatten().map(|level| level.value()).collect();
    (!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64)
}

//! The health check's findings about antennas.

use super::{
    Finding, Verdict,
    check::{Check, Limits, median},
    measure::Measured,
};
use crate::{jobs::diagnostics::instruments::Reflection, reader::ReaderError};

// Return losses, in dB.
const DETUNED_BELOW: u8 = 10;
const UNPLUGGED_BELOW: u8 = 3;
const LIMITS: Limits = Limits {
    warn: DETUNED_BELOW as f64,
    fail: Some(UNPLUGGED_BELOW as f64),
    slide: -3.0,
    unit: " dB",
};

const CHECK_ANTENNA: &str = "Check that the antenna is plugged in and its connectors are tight. \
    Move it away from metal, and make sure that it is made for this region's band.";
const NO_THRESHOLD: &str = "No threshold is known. Save a report while the antenna is good, and \
    load it as a baseline: a fall of 4 dB suggests an antenna that is unplugged or detuned";
const ANY_ANTENNA: Check = Check {
    id: "antenna-echo",
    title: "Antenna",
    advice: CHECK_ANTENNA,
};

pub(super) fn all(measured: &Measured) -> Vec<Finding> {
    let reflections = match &measured.reflections {
        Ok(reflections) => reflections,
        Err(why @ ReaderError::Unsupported(_)) => return vec![own_echo(measured, why)],
        Err(why) => return vec![ANY_ANTENNA.unfinished(why)],
    };
    let in_use = measured.configuration.antennas_in_use();
    let ports = reflections.chunk_by(|a, b| a.antenna == b.antenna);
    ports.filter_map(|points| port(points, &in_use)).collect()
}

/// `None` for an empty port that is not in use.
fn port(points: &[Reflection], in_use: &[u8]) -> Option<Finding> {
    let antenna = points[0].antenna;
    let id = format!("antenna-{antenna}");
    let title = format!("Antenna {antenna}");
    let check = Check {
        id: &id,
        title: &title,
        advice: CHECK_ANTENNA,
    };

    let losses = points.iter().map(|point| point.return_loss.as_ref());
    let worst = losses.clone().filter_map(Result::ok).min().copied();
    let failure = losses.clone().find_map(Result::err);
    let is_in_use = in_use.contains(&antenna);
    let state = match (worst, failure) {
        (None, Some(why)) if !is_in_use => return Some(check.unavailable(why)),
        // The frequencies that were measured do not vouch for the others.
        (None | Some(DETUNED_BELOW..), Some(why)) => return Some(check.unfinished(why)),
        (Some(..UNPLUGGED_BELOW), _) if !is_in_use => return None,
        (Some(..UNPLUGGED_BELOW), _) => ": unplugged, or its cable is broken",
        (Some(..DETUNED_BELOW), _) => ": detuned",
        _ => "",
    };
    let worst = worst?;
    let text = format!("Return loss {worst} dB{state}");
    Some(check.number(worst.into(), text, LIMITS))
}

/// Without a return loss meter, a blocker scan shows how much of the reader's own carrier comes
/// back. How much should is not known, and depends on the module, so only a baseline can judge it.
fn own_echo(measured: &Measured, why: &ReaderError) -> Finding {
    const WORSE_BY_DB: f64 = -4.0;
    let blocker = match &measured.blocker {
        Ok(levels) => median(levels),
        Err(ReaderError::Unsupported(_)) => None,
        Err(why) => return ANY_ANTENNA.unfinished(why),
    };
    let power = measured.configuration.lowest_power_in_use();
    let Some((blocker, power)) = blocker.zip(power) else {
        return ANY_ANTENNA.unavailable(why);
    };
    let below = power - blocker;
    let text = format!("The carrier comes back {below} dB weaker");
    let finding = ANY_ANTENNA.finding(Verdict::NotAvailable, text, NO_THRESHOLD.into());
    Finding {
        value: Some(below),
        worse_by: Some(WORSE_BY_DB),
        ..finding
    }
}

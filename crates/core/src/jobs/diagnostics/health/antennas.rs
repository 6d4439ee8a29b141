//! The health check's findings about antennas.

use super::{
    Finding, Verdict,
    check::{Check, Limits, median},
    measure::Measured,
};
use crate::{jobs::diagnostics::instruments::Reflection, reader::ReaderError};

const CHECK_ANTENNA: &str = "Check that the antenna is plugged in and its connectors are tight. Move it away from metal, \
    and make sure that it is made for this region's band.";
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

    let worst = points
        .iter()
        .filter_map(|point| point.return_loss.clone().ok())
        .min();
    let failure = points
        .iter()
        .find_map(|point| point.return_loss.as_ref().err());
    let state = match (worst, failure) {
        (None, Some(why)) if !in_use.contains(&antenna) => return Some(check.unavailable(why)),
        (None | Some(10..), Some(why)) => return Some(check.unfinished(why)),
        (Some(0..3), _) if !in_use.contains(&antenna) => return None,
        (Some(0..3), _) => ": unplugged, or its cable is broken",
        (Some(3..10), _) => ": detuned",
        _ => "",
    };
    let worst = worst?;
    let limits = Limits {
        warn: 10.0,
        fail: Some(3.0),
        slide: -3.0,
        unit: " dB",
    };
    Some(check.number(
        worst.into(),
        format!("Return loss {worst} dB{state}"),
        limits,
    ))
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
    let (Some(blocker), Some(power)) = (blocker, measured.configuration.lowest_power_in_use())
    else {
        return ANY_ANTENNA.unavailable(why);
    };
    let below = power - blocker;
    let finding = ANY_ANTENNA.finding(
        Verdict::NotAvailable,
        format!("The carrier comes back {below} dB weaker"),
        "No threshold is known. Save a report while the antenna is good, and load it as a baseline: \
         a fall of 4 dB suggests an antenna that is unplugged or detuned"
            .into(),
    );
    Finding {
        value: Some(below),
        worse_by: Some(WORSE_BY_DB),
        ..finding
    }
}

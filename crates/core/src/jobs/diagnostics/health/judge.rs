//! From measurements to findings. The thresholds are rules of thumb, and each finding states its
//! own.

use super::{Finding, antennas, link, measure::Measured, radio, tags};
use crate::gen2::Epc;

/// The findings, in the order in which a report lists those of one verdict.
pub(super) fn all(measured: &Measured, is_expected: Option<&dyn Fn(&Epc) -> bool>) -> Vec<Finding> {
    let mut findings = vec![
        link::identity(measured),
        link::latency(measured),
        link::errors(measured),
        radio::temperature(measured),
        radio::power(measured),
        radio::filter(measured),
        radio::channel(measured),
        radio::session(measured),
    ];
    findings.extend(radio::threshold(measured));
    findings.extend(radio::troubles(measured));
    findings.extend(antennas::all(measured));
    findings.push(radio::noise(measured));
    findings.push(tags::reading(measured));
    findings.push(tags::weakest(measured, is_expected));
    findings
}

//! The health check's findings about the serial link, and the reader at its end.

use super::{
    Finding, Verdict,
    check::{Check, Limits},
    measure::Measured,
};
use crate::transport::Counters;

pub(super) fn identity(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "identity",
        title: "Identity",
        advice: "The reader may be a look-alike. Its replies are in the Console.",
    };
    let describe = |(label, text): &(&str, String)| format!("{label}: {text}");
    let details: Vec<_> = measured.info.details.iter().map(describe).collect();
    let text = details.join(", ");
    CHECK.warn_if(details.is_empty(), text, "if it gives no version")
}

pub(super) fn latency(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "latency",
        title: "Link latency",
        advice: "Plug the reader straight into the computer, close busy programs, and use a \
            higher baud rate.",
    };
    const FAIL_MS: f64 = 250.0;
    const LIMITS: Limits = Limits {
        warn: 100.0,
        fail: Some(FAIL_MS),
        slide: 25.0,
        unit: " ms",
    };

    let queries = measured.round_trips.len();
    let Some(median) = measured.round_trips.get(queries / 2) else {
        let text = "No query was answered in time".into();
        return CHECK.finding(Verdict::Fail, text, format!("Fail above {FAIL_MS} ms"));
    };
    let millis = median.as_secs_f64() * 1000.0;
    let text = format!("{millis:.1} ms, the median of {queries} queries");
    CHECK.number(millis, text, LIMITS)
}

pub(super) fn errors(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "link-errors",
        title: "Link errors",
        advice: "The serial cable is noisy. Use a shorter or shielded one, keep it away from the \
            antenna, check its ground wire, or lower the baud rate.",
    };
    const LIMITS: Limits = Limits {
        warn: 1.0,
        fail: Some(5.0),
        slide: 1.0,
        unit: "%",
    };

    let [before, after] = &measured.counters;
    let rise = |counter: fn(&Counters) -> u64| counter(after) - counter(before);
    let damaged = rise(|counters| counters.damaged_frames + counters.line_errors);
    let frames = rise(|counters| counters.frames) + damaged;
    let skipped = rise(|counters| counters.skipped_bytes);

    let percent = 100.0 * damaged as f64 / frames.max(1) as f64;
    let text =
        format!("{percent:.1}%: {damaged} of {frames} frames damaged, {skipped} bytes skipped");
    CHECK.number(percent, text, LIMITS)
}

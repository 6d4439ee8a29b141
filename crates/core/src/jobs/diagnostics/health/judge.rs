//! From measurements to findings. The thresholds are rules of thumb, and each finding states its own.

use super::{
    Finding, Verdict, antennas,
    check::{Check, Limits, median},
    measure::Measured,
    tags,
};
use crate::{
    gen2::Epc,
    reader::{ReaderError, Setting, Value},
};

pub(super) fn all(measured: &Measured, is_expected: Option<&dyn Fn(&Epc) -> bool>) -> Vec<Finding> {
    let mut findings = Vec::from(
        [
            identity,
            latency,
            link_errors,
            temperature,
            power,
            filter,
            channel,
            session,
        ]
        .map(|judge| judge(measured)),
    );
    findings.extend(threshold(measured));
    findings.extend(antennas::all(measured));
    findings.push(noise(measured));
    findings.push(tags::reading(measured));
    findings.push(tags::weakest(measured, is_expected));
    findings
}

fn unread() -> ReaderError {
    ReaderError::Invalid("The reader did not report this.".into())
}

fn identity(measured: &Measured) -> Finding {
    let check = Check {
        id: "identity",
        title: "Identity",
        advice: "The reader may be a look-alike. Its replies are in the Console.",
    };
    let details: Vec<_> = measured
        .info
        .details
        .iter()
        .map(|(label, text)| format!("{label}: {text}"))
        .collect();
    check.warn_if(
        details.is_empty(),
        details.join(", "),
        "if it gives no version",
    )
}

fn latency(measured: &Measured) -> Finding {
    let advice = "Plug the reader straight into the computer, close busy programs, and use a higher baud rate.";
    let check = Check {
        id: "latency",
        title: "Link latency",
        advice,
    };
    let Some(median) = measured.round_trips.get(measured.round_trips.len() / 2) else {
        return check.finding(
            Verdict::Fail,
            "No query was answered in time".into(),
            "Fail above 250 ms".into(),
        );
    };
    let millis = median.as_secs_f64() * 1000.0;
    let text = format!(
        "{millis:.1} ms, the median of {} queries",
        measured.round_trips.len()
    );
    check.number(
        millis,
        text,
        Limits {
            warn: 100.0,
            fail: Some(250.0),
            slide: 25.0,
            unit: " ms",
        },
    )
}

fn link_errors(measured: &Measured) -> Finding {
    let advice = "The serial cable is noisy. Use a shorter or shielded one, keep it away from the antenna, check its ground wire, or lower the baud rate.";
    let [before, after] = measured.counters.map(|counters| {
        (
            counters.frames,
            counters.damaged_frames + counters.line_errors,
            counters.skipped_bytes,
        )
    });
    let good = after.0 - before.0;
    let bad = after.1 - before.1;
    let skipped = after.2 - before.2;
    let percent = 100.0 * bad as f64 / (good + bad).max(1) as f64;
    let text = format!(
        "{percent:.1}%: {bad} of {} frames damaged, {skipped} bytes skipped",
        good + bad
    );
    Check {
        id: "link-errors",
        title: "Link errors",
        advice,
    }
    .number(
        percent,
        text,
        Limits {
            warn: 1.0,
            fail: Some(5.0),
            slide: 1.0,
            unit: "%",
        },
    )
}

fn temperature(measured: &Measured) -> Finding {
    let advice = "The reader is overheating. Give it air or a heat sink, lower the power, or pause between inventories.";
    let check = Check {
        id: "temperature",
        title: "Temperature",
        advice,
    };
    let limits = Limits {
        warn: 60.0,
        fail: Some(75.0),
        slide: 10.0,
        unit: " °C",
    };
    measured.temperature.as_ref().map_or_else(
        |why| check.unavailable(why),
        |&celsius| check.number(celsius, format!("{celsius} °C"), limits),
    )
}

fn power(measured: &Measured) -> Finding {
    let advice = "Unless it is meant to read at a few centimetres, raise the power in Configuration. Each 6 dB doubles the range.";
    let check = Check {
        id: "power",
        title: "Transmit power",
        advice,
    };
    let limits = Limits {
        warn: 15.0,
        fail: None,
        slide: -1.0,
        unit: " dBm",
    };
    measured.configuration.lowest_power_in_use().map_or_else(
        || check.unavailable(&unread()),
        |dbm| check.number(dbm, format!("{dbm} dBm"), limits),
    )
}

fn filter(measured: &Measured) -> Finding {
    let advice = "A filter was left on, and can hide tags from this page or from other software. Clear it, unless you rely on it.";
    let check = Check {
        id: Finding::FILTER,
        title: "Filter",
        advice,
    };
    let when = "if a filter is left on";
    match (&measured.filter, &measured.inventory) {
        (Ok(Some(mask)), _) => {
            check.warn_if(true, format!("The reader holds a filter: {mask}"), when)
        }
        (_, Ok(sample)) if sample.hidden_tag => check.warn_if(
            true,
            "A tag answered a read, but none appeared in the inventory".into(),
            when,
        ),
        (Ok(None), _) => check.warn_if(false, "None found".into(), when),
        (Err(why), _) => check.unavailable(why),
    }
}

fn channel(measured: &Measured) -> Finding {
    let advice = "On one channel, a tag in a dead spot stays unread, and most regions require hopping. Turn it on in Configuration.";
    let check = Check {
        id: "channel",
        title: "Frequency hopping",
        advice,
    };
    let value = |key| measured.configuration.value(key).map(Value::numbers);
    let fixed = match (
        measured.hops,
        value(Setting::FIXED_FREQUENCY),
        value(Setting::LOWEST),
    ) {
        (Some(hops), ..) => value(Setting::CHANNEL).filter(|_| !hops),
        (_, Some(list), _) => Some(list).filter(|list| list.len() == 1),
        (_, _, Some(lowest)) => value(Setting::HIGHEST).filter(|&highest| highest == lowest),
        _ => return check.unavailable(&unread()),
    };
    let region = measured
        .configuration
        .shown(Setting::REGION)
        .unwrap_or("unknown".into());
    let text = fixed
        .and_then(<[f64]>::first)
        .map_or(format!("Hopping, region {region}"), |mhz| {
            format!("A fixed channel, {mhz} MHz")
        });
    check.warn_if(fixed.is_some(), text, "on a fixed channel")
}

fn session(measured: &Measured) -> Finding {
    let advice = "With these settings a tag falls silent once it has been read, or never answers. For testing, choose session S0, target A and all tags in Configuration.";
    let check = Check {
        id: "session",
        title: "Session",
        advice,
    };
    let configuration = &measured.configuration;
    let (Some(session), Some(target)) = (
        configuration.shown(Setting::SESSION),
        configuration.shown(Setting::TARGET),
    ) else {
        return check.unavailable(&ReaderError::Unsupported("stored session"));
    };
    let from =
        |key, least| matches!(configuration.value(key), Some(&Value::Code(code)) if code >= least);
    let limited = from(Setting::SEL, 2);
    let focus = configuration.value(Setting::TAG_FOCUS) == Some(&Value::Switch(true));
    let text = format!(
        "{session}, target {target}{}{}",
        if limited { ", limited by SL" } else { "" },
        if focus { ", TagFocus on" } else { "" }
    );
    check.warn_if(
        from(Setting::SESSION, 2) || from(Setting::TARGET, 1) || limited || focus,
        text,
        "on S2, S3, target B, SL or TagFocus",
    )
}

fn threshold(measured: &Measured) -> Option<Finding> {
    let advice = "A low threshold is reported to help range but to garble memory reads. If those fail, set it to 432 in Configuration.";
    let level = *measured
        .configuration
        .value(Setting::THRESHOLD)?
        .numbers()
        .first()?;
    let check = Check {
        id: "demodulator",
        title: "Demodulator threshold",
        advice,
    };
    Some(check.number(
        level,
        level.to_string(),
        Limits {
            warn: 432.0,
            fail: None,
            slide: -16.0,
            unit: "",
        },
    ))
}

fn noise(measured: &Measured) -> Finding {
    let advice = "An interferer is transmitting in the band. Switch other readers and 900 MHz radios off, or leave those channels out of the hop list.";
    let check = Check {
        id: "noise",
        title: "Noise",
        advice,
    };
    match measured
        .noise
        .as_ref()
        .map(|levels| (levels.iter().max_by_key(|level| level.1), median(levels)))
    {
        Ok((Some(&(frequency, level)), Some(median))) => {
            let text = format!("Highest {level} at {frequency}; median {median} dBm");
            check.number(
                level.value(),
                text,
                Limits {
                    warn: -55.0,
                    fail: Some(-30.0),
                    slide: 6.0,
                    unit: " dBm",
                },
            )
        }
        Ok(_) => check.unavailable(&unread()),
        Err(why) => check.unavailable(why),
    }
}

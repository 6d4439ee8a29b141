//! The health check's findings about the radio, and how it is set.

use super::{
    Finding,
    check::{Check, Limits, median},
    measure::Measured,
};
use crate::reader::{ReaderError, Setting, Value};

// Gen2's codes in a Query, from which on tags can fall silent or be left out.
const SESSION_S2: u32 = 2;
const TARGET_B: u32 = 1;
const SEL_BY_FLAG: u32 = 2;

fn unread() -> ReaderError {
    ReaderError::Invalid("The reader did not report this.".into())
}

pub(super) fn temperature(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "temperature",
        title: "Temperature",
        advice: "The reader is overheating. Give it air or a heat sink, lower the power, or pause \
            between inventories.",
    };
    const LIMITS: Limits = Limits {
        warn: 60.0,
        fail: Some(75.0),
        slide: 10.0,
        unit: " °C",
    };

    match &measured.temperature {
        Ok(celsius) => CHECK.number(*celsius, format!("{celsius} °C"), LIMITS),
        Err(why) => CHECK.unavailable(why),
    }
}

pub(super) fn power(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "power",
        title: "Transmit power",
        advice: "Unless it is meant to read at a few centimetres, raise the power in \
            Configuration. Each 6 dB doubles the range.",
    };
    const LIMITS: Limits = Limits {
        warn: 15.0,
        fail: None,
        slide: -1.0,
        unit: " dBm",
    };

    match measured.configuration.lowest_power_in_use() {
        Some(dbm) => CHECK.number(dbm, format!("{dbm} dBm"), LIMITS),
        None => CHECK.unavailable(&unread()),
    }
}

pub(super) fn filter(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: Finding::FILTER,
        title: "Filter",
        advice: "A filter was left on, and can hide tags from this page or from other software. \
            Clear it, unless you rely on it.",
    };
    const WHEN: &str = "if a filter is left on";
    const HIDDEN_TAG: &str = "A tag answered a read, but none appeared in the inventory";

    let has_hidden_tag = matches!(&measured.inventory, Ok(sample) if sample.hidden_tag);
    match &measured.filter {
        Ok(Some(mask)) => CHECK.warn_if(true, format!("The reader holds a filter: {mask}"), WHEN),
        _ if has_hidden_tag => CHECK.warn_if(true, HIDDEN_TAG.into(), WHEN),
        Ok(None) => CHECK.warn_if(false, "None found".into(), WHEN),
        Err(why) => CHECK.unavailable(why),
    }
}

pub(super) fn channel(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "channel",
        title: "Frequency hopping",
        advice: "On one channel, a tag in a dead spot stays unread, and most regions require \
            hopping. Turn it on in Configuration.",
    };

    let configuration = &measured.configuration;
    let frequencies = |key| configuration.value(key).map(Value::numbers);
    // Each family has its own way to hold one channel.
    let fixed = if let Some(hops) = measured.hops {
        frequencies(Setting::CHANNEL).filter(|_| !hops)
    } else if let Some(list) =
        frequencies(Setting::FIXED_FREQUENCY).or(frequencies(Setting::HOP_TABLE))
    {
        (list.len() == 1).then_some(list)
    } else if let Some(lowest) = frequencies(Setting::LOWEST) {
        frequencies(Setting::HIGHEST).filter(|&highest| highest == lowest)
    } else {
        return CHECK.unavailable(&unread());
    };
    let region = configuration.shown(Setting::REGION);
    let text = match fixed {
        Some([mhz, ..]) => format!("A fixed channel, {mhz} MHz"),
        _ => format!("Hopping, region {}", region.unwrap_or("unknown".into())),
    };
    CHECK.warn_if(fixed.is_some(), text, "on a fixed channel")
}

pub(super) fn session(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "session",
        title: "Session",
        advice: "With these settings a tag falls silent once it has been read, or never answers. \
            For testing, choose session S0, target A and all tags in Configuration.",
    };

    let configuration = &measured.configuration;
    let session = configuration.shown(Setting::SESSION);
    let Some((session, target)) = session.zip(configuration.shown(Setting::TARGET)) else {
        return CHECK.unavailable(&ReaderError::Unsupported("stored session"));
    };
    let is_at_least =
        |key, least| matches!(configuration.value(key), Some(&Value::Code(code)) if code >= least);
    let mut hides_tags = is_at_least(Setting::SESSION, SESSION_S2)
        || configuration.value(Setting::TARGET) == Some(&Value::Code(TARGET_B));
    let mut text = format!("{session}, target {target}");
    if is_at_least(Setting::SEL, SEL_BY_FLAG) {
        hides_tags = true;
        text += ", limited by SL";
    }
    if configuration.value(Setting::TAG_FOCUS) == Some(&Value::Switch(true)) {
        hides_tags = true;
        text += ", TagFocus on";
    }
    CHECK.warn_if(hides_tags, text, "on S2, S3, target B, SL or TagFocus")
}

/// `None` for a reader that has no such setting.
pub(super) fn threshold(measured: &Measured) -> Option<Finding> {
    const CHECK: Check = Check {
        id: "demodulator",
        title: "Demodulator threshold",
        advice: "A low threshold is reported to help range but to garble memory reads. If those \
            fail, set it to 432 in Configuration.",
    };
    const LIMITS: Limits = Limits {
        warn: 432.0,
        fail: None,
        slide: -16.0,
        unit: "",
    };

    let value = measured.configuration.value(Setting::THRESHOLD)?;
    let &level = value.numbers().first()?;
    Some(CHECK.number(level, level.to_string(), LIMITS))
}

/// A finding for each fault that the reader reported during the inventory.
pub(super) fn troubles(measured: &Measured) -> impl Iterator<Item = Finding> {
    let troubles = measured
        .inventory
        .iter()
        .flat_map(|sample| &sample.troubles);
    troubles.map(|refusal| {
        let check = Check {
            id: &format!("trouble-{:04X}", refusal.whole_code()),
            title: "The reader's own warning",
            advice: refusal.remedy,
        };
        check.warn_if(true, refusal.to_string(), "if the reader reports a fault")
    })
}

pub(super) fn noise(measured: &Measured) -> Finding {
    const CHECK: Check = Check {
        id: "noise",
        title: "Noise",
        advice: "An interferer is transmitting in the band. Switch other readers and 900 MHz \
            radios off, or leave those channels out of the hop list.",
    };
    const LIMITS: Limits = Limits {
        warn: -55.0,
        fail: Some(-30.0),
        slide: 6.0,
        unit: " dBm",
    };

    let levels = match &measured.noise {
        Ok(levels) => levels,
        Err(why) => return CHECK.unavailable(why),
    };
    let highest = levels.iter().max_by_key(|(_, level)| level);
    let Some(((frequency, level), median)) = highest.zip(median(levels)) else {
        return CHECK.unavailable(&unread());
    };
    let text = format!("Highest {level} at {frequency}; median {median} dBm");
    CHECK.number(level.value(), text, LIMITS)
}

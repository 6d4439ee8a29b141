//! The health check's measurements, within its time.

use std::{collections::BTreeMap, time::Duration};

use crate::{
    gen2::{Bank, Epc, Mask, Password},
    jobs::{
        diagnostics::instruments::{Reflection, antenna_sweep},
        inventory::{one_round, run_while},
        running::{undo::Undo, watch::Watch},
        settings::configure::Configuration,
    },
    reader::{
        Event, Feature, InventoryOptions, Operation, Reach, Reader, ReaderError, ReaderInfo, Run,
        Scan, Selection, Setting,
    },
    transport::Counters,
    units::{Dbm, Khz, WordAddress},
};

const PINGS: usize = 50;
const PING_TIME: Duration = Duration::from_millis(1500);
pub(super) const INVENTORY_TIME: Duration = Duration::from_secs(3);
/// Nothing but the inventory begins after this, which keeps the whole within 12 seconds.
const LAST_START: Duration = Duration::from_secs(6);

const JUDGED_SETTINGS: [&str; 9] = [
    Setting::POWER,
    Setting::REGION,
    Setting::SESSION,
    Setting::THRESHOLD,
    Setting::FIXED_FREQUENCY,
    Setting::TAG_FOCUS,
    Setting::CHANNEL,
    Setting::WORKING_ANTENNA,
    Setting::ANTENNAS,
];

/// `Unsupported` where the reader has no means, and `Cancelled` where there was no time left.
pub(super) type Measurement<T> = Result<T, ReaderError>;

pub(super) struct Measured {
    pub info: ReaderInfo,
    /// Of the queries that were answered at the first try, sorted.
    pub round_trips: Vec<Duration>,
    /// What the counters were before and after.
    pub counters: [Counters; 2],
    pub configuration: Configuration,
    pub filter: Measurement<Option<Mask>>,
    pub temperature: Measurement<f64>,
    pub reflections: Measurement<Vec<Reflection>>,
    pub blocker: Measurement<Vec<(Khz, Dbm)>>,
    pub noise: Measurement<Vec<(Khz, Dbm)>>,
    /// For a reader that shows its channel: whether that changed between rounds.
    pub hops: Option<bool>,
    pub inventory: Measurement<Sample>,
}

#[derive(Default)]
pub(super) struct Sample {
    /// The signal of each read of each tag.
    pub tags: BTreeMap<Epc, Vec<Option<Dbm>>>,
    /// The inventory found nothing, yet a tag answered a read that ignores the filter.
    pub hidden_tag: bool,
}

/// An inventory that leaves the reader's filter as it is.
fn undisturbed() -> InventoryOptions {
    InventoryOptions {
        reach: Reach::Undisturbed,
        ..InventoryOptions::default()
    }
}

/// A failure is a result, unless the port has gone.
fn kept<T>(outcome: Result<T, ReaderError>) -> Result<Measurement<T>, ReaderError> {
    match outcome {
        Err(error) if error.is_fatal() => Err(error),
        outcome => Ok(outcome),
    }
}

pub(super) async fn all(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
) -> Result<Measured, ReaderError> {
    let began = reader.link().now();
    let before = reader.link().monitor().counters();
    let features = reader.info().capabilities.features;
    macro_rules! stage {
        ($done:literal, $doing:literal, $has:expr, $measure:expr) => {
            if !$has {
                Err(ReaderError::Unsupported("means to measure this"))
            } else if !watch.proceed($done, $doing) || reader.link().now() - began > LAST_START {
                Err(ReaderError::Cancelled)
            } else {
                kept($measure.await)?
            }
        };
    }
    let round_trips =
        stage!(0.0, "Testing the link", true, ping(reader, watch)).unwrap_or_default();
    let mut configuration =
        stage!(0.2, "Reading the settings", true, settings(reader)).unwrap_or_default();
    let filter = stage!(0.25, "Reading the settings", true, reader.stored_filter());
    let temperature = stage!(
        0.3,
        "Reading the temperature",
        features.contains(&Feature::Temperature),
        reader.temperature()
    );
    let reflections = stage!(
        0.35,
        "Measuring the antennas",
        features.contains(&Feature::ReturnLoss),
        antenna_sweep(reader, undo, &watch.muted(), 3)
    );
    let noise = stage!(
        0.4,
        "Listening for noise",
        features.contains(&Feature::Spectrum),
        reader.scan(Scan::Noise)
    );
    let blocker = stage!(
        0.45,
        "Measuring the antenna",
        features.contains(&Feature::Spectrum),
        reader.scan(Scan::Blocker)
    );
    let hops = stage!(
        0.5,
        "Watching the channel",
        configuration.value(Setting::CHANNEL).is_some(),
        hops(reader, &mut configuration)
    )
    .ok();
    let inventory = if watch.is_cancelled() {
        Ok(Sample::default())
    } else {
        // Reading a tag replaces the filter, so that is tried only where there is none to keep.
        let may_read_a_tag = filter == Ok(None);
        kept(sample(reader, watch, may_read_a_tag).await)?
    };
    let counters = [before, reader.link().monitor().counters()];
    Ok(Measured {
        info: reader.info(),
        round_trips,
        counters,
        configuration,
        filter,
        temperature,
        reflections,
        blocker,
        noise,
        hops,
        inventory,
    })
}

async fn ping(reader: &mut dyn Reader, watch: &Watch) -> Result<Vec<Duration>, ReaderError> {
    let monitor = reader.link().monitor().clone();
    let end = reader.link().now() + PING_TIME;
    let mut times = Vec::new();
    while times.len() < PINGS && reader.link().now() < end && !watch.is_cancelled() {
        let sent = reader.link().now();
        let timeouts = monitor.counters().timeouts;
        if kept(reader.line().ping().await)?.is_ok() && monitor.counters().timeouts == timeouts {
            times.push(reader.link().now() - sent);
        }
    }
    times.sort();
    Ok(times)
}

async fn settings(reader: &mut dyn Reader) -> Result<Configuration, ReaderError> {
    let mut configuration = Configuration::described(reader).await?;
    configuration
        .refresh_where(reader, |key| JUDGED_SETTINGS.contains(&key))
        .await?;
    Ok(configuration)
}

async fn hops(
    reader: &mut dyn Reader,
    configuration: &mut Configuration,
) -> Result<bool, ReaderError> {
    let first = configuration.value(Setting::CHANNEL).cloned();
    let end = reader.link().now() + Duration::from_millis(1500);
    while reader.link().now() < end {
        one_round(reader, &undisturbed()).await?;
        configuration
            .refresh_where(reader, |key| key == Setting::CHANNEL)
            .await?;
        if configuration
            .value(Setting::CHANNEL)
            .is_some_and(|now| Some(now) != first.as_ref())
        {
            return Ok(true);
        }
    }
    Ok(false)
}

async fn sample(
    reader: &mut dyn Reader,
    watch: &Watch,
    may_read_a_tag: bool,
) -> Result<Sample, ReaderError> {
    let mut sample = Sample::default();
    let mut keep = |event| {
        if let Event::Tag(read) = event {
            sample.tags.entry(read.epc).or_default().push(read.rssi);
        }
    };
    let wanted = |elapsed: Duration| {
        elapsed < INVENTORY_TIME
            && watch.proceed(
                0.55 + 0.45 * elapsed.div_duration_f64(INVENTORY_TIME),
                "Reading tags",
            )
    };
    run_while(reader, &undisturbed(), Run::UntilStopped, wanted, &mut keep).await?;
    if sample.tags.is_empty() && may_read_a_tag {
        let read = Operation::Read {
            bank: Bank::Tid,
            at: WordAddress(0),
            words: 1,
        };
        let answers = kept(
            reader
                .access(&Selection::Anyone, Password::ZERO, &read)
                .await,
        )?;
        sample.hidden_tag =
            answers.is_ok_and(|answers| answers.iter().any(|answer| answer.outcome.is_ok()));
        reader.release().await?;
    }
    Ok(sample)
}

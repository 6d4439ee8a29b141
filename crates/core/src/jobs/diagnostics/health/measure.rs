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
        Event, Feature, InventoryOptions, Operation, Reach, Reader, ReaderError, ReaderInfo,
        Refusal, Run, Scan, Selection, Setting,
    },
    transport::Counters,
    units::{Dbm, Khz, WordAddress},
};

const PINGS: usize = 50;
const PING_TIME: Duration = Duration::from_millis(1500);
pub(super) const INVENTORY_TIME: Duration = Duration::from_secs(3);
/// Nothing but the inventory begins after this, which keeps the whole within 12 seconds.
const LAST_START: Duration = Duration::from_secs(6);

/// How long the channel is watched before it counts as fixed.
const HOP_TIME: Duration = Duration::from_millis(1500);
/// Each port's return loss is measured at the ends and in the middle of the band.
const SWEEP_POINTS: usize = 3;
/// The share of the progress bar that is full when the inventory begins.
const DONE_BEFORE_INVENTORY: f64 = 0.55;

const JUDGED_SETTINGS: [&str; 10] = [
    Setting::POWER,
    Setting::REGION,
    Setting::SESSION,
    Setting::THRESHOLD,
    Setting::FIXED_FREQUENCY,
    Setting::HOP_TABLE,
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
    /// The reader gives its signal levels in no documented unit.
    pub has_estimated_levels: bool,
    /// The faults that the reader reported meanwhile, each once.
    pub troubles: Vec<Refusal>,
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

const NO_MEANS: ReaderError = ReaderError::Unsupported("means to measure this");

/// Takes measurements one after another, while there is time and the user has not cancelled.
struct Stages<'a> {
    reader: &'a mut dyn Reader,
    watch: &'a Watch,
    deadline: Duration,
}

impl Stages<'_> {
    /// `done` and `doing` go to the progress bar.
    async fn run<T>(
        &mut self,
        done: f64,
        doing: &str,
        measure: impl AsyncFnOnce(&mut dyn Reader) -> Result<T, ReaderError>,
    ) -> Result<Measurement<T>, ReaderError> {
        if !self.watch.proceed(done, doing) || self.reader.link().now() > self.deadline {
            return Ok(Err(ReaderError::Cancelled));
        }
        kept(measure(self.reader).await)
    }
}

pub(super) async fn all(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
) -> Result<Measured, ReaderError> {
    let before = reader.link().monitor().counters();
    let capabilities = reader.info().capabilities;
    let has = |feature| capabilities.has(feature);
    let deadline = reader.link().now() + LAST_START;
    let mut stages = Stages {
        reader,
        watch,
        deadline,
    };

    let pinging = async |reader: &mut dyn Reader| ping(reader, watch).await;
    let round_trips = stages.run(0.0, "Testing the link", pinging).await?;
    let configuration = stages.run(0.2, "Reading the settings", settings).await?;
    let mut configuration = configuration.unwrap_or_default();
    let stored_filter = async |reader: &mut dyn Reader| reader.stored_filter().await;
    let filter = stages
        .run(0.25, "Reading the settings", stored_filter)
        .await?;

    let mut temperature = Err(NO_MEANS);
    if has(Feature::Temperature) {
        let measure = async |reader: &mut dyn Reader| reader.temperature().await;
        temperature = stages.run(0.3, "Reading the temperature", measure).await?;
    }
    let mut reflections = Err(NO_MEANS);
    if capabilities.limits.has_slow_return_loss {
        reflections = Err(ReaderError::Unsupported(
            "quick way to measure this: use Measure antennas",
        ));
    } else if has(Feature::ReturnLoss) {
        let sweep = async |reader: &mut dyn Reader| {
            antenna_sweep(reader, undo, &watch.muted(), SWEEP_POINTS).await
        };
        reflections = stages.run(0.35, "Measuring the antennas", sweep).await?;
    }
    let mut noise = Err(NO_MEANS);
    let mut blocker = Err(NO_MEANS);
    if has(Feature::Spectrum) {
        let scan = |kind| async move |reader: &mut dyn Reader| reader.scan(kind).await;
        noise = stages
            .run(0.4, "Listening for noise", scan(Scan::Noise))
            .await?;
        blocker = stages
            .run(0.45, "Measuring the antenna", scan(Scan::Blocker))
            .await?;
    }
    let mut hops = None;
    if configuration.value(Setting::CHANNEL).is_some() {
        let observe =
            async |reader: &mut dyn Reader| changes_channel(reader, &mut configuration).await;
        hops = stages.run(0.5, "Watching the channel", observe).await?.ok();
    }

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
        round_trips: round_trips.unwrap_or_default(),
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
        let is_answered = kept(reader.line().ping().await)?.is_ok();
        let was_retried = monitor.counters().timeouts != timeouts;
        if is_answered && !was_retried {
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

async fn changes_channel(
    reader: &mut dyn Reader,
    configuration: &mut Configuration,
) -> Result<bool, ReaderError> {
    let first = configuration.value(Setting::CHANNEL).cloned();
    let end = reader.link().now() + HOP_TIME;
    while reader.link().now() < end {
        one_round(reader, &undisturbed()).await?;
        configuration
            .refresh_where(reader, |key| key == Setting::CHANNEL)
            .await?;
        let now = configuration.value(Setting::CHANNEL);
        if now.is_some() && now != first.as_ref() {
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
    let mut keep = |event| match event {
        Event::Tag(read) => {
            sample.has_estimated_levels |= read.rssi_raw.is_some();
            sample.tags.entry(read.epc).or_default().push(read.rssi);
        }
        Event::Trouble(refusal) if !sample.troubles.contains(&refusal) => {
            sample.troubles.push(refusal)
        }
        _ => {}
    };
    let wanted = |elapsed: Duration| {
        let share = elapsed.div_duration_f64(INVENTORY_TIME);
        let done = DONE_BEFORE_INVENTORY + (1.0 - DONE_BEFORE_INVENTORY) * share;
        elapsed < INVENTORY_TIME && watch.proceed(done, "Reading tags")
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

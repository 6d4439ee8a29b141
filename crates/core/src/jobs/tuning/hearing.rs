//! One timed inventory, and making sure that it starts with every tag ready to answer.

use std::{collections::BTreeMap, time::Duration};

use crate::{
    gen2::{Epc, Session, Target},
    jobs::{running::watch::Watch, settings::configure::Configuration},
    reader::{
        Event, Feature, InventoryOptions, Progress, Reader, ReaderError, Run, Setting, Sink,
        TagRead, Value,
    },
    units::Dbm,
};

/// Gen2 has a tag's S1 flag fall back to A within this time.
const S1_PERSISTENCE: Duration = Duration::from_secs(5);
/// The flags have all been turned once no further tag has answered for this long. It is longer
/// than the pause between two runs of an M100.
const WAKING_QUIET: Duration = Duration::from_millis(600);
const LONGEST_WAKING: Duration = Duration::from_secs(5);

/// What was heard of one tag.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heard {
    /// From the start of the inventory.
    pub first: Duration,
    pub reads: u64,
}

/// What one inventory heard, and when.
#[derive(Clone, Debug, Default)]
pub(super) struct Hearing {
    pub tags: BTreeMap<Epc, Heard>,
    /// How many reads had each level.
    levels: BTreeMap<Dbm, u64>,
    pub reads: u64,
    /// How long it has run.
    pub length: Duration,
    /// When the latest new tag was heard.
    last_news: Duration,
}

impl Hearing {
    fn count(&mut self, read: &TagRead, at: Duration) {
        let reads = u64::from(read.count);
        let tag = self.tags.entry(read.epc).or_insert_with(|| {
            self.last_news = at;
            Heard {
                first: at,
                reads: 0,
            }
        });
        tag.reads += reads;
        self.reads += reads;
        if let Some(level) = read.rssi {
            *self.levels.entry(level).or_default() += reads;
        }
    }

    /// How long it has been since a tag was heard for the first time.
    pub fn time_without_news(&self) -> Duration {
        self.length.saturating_sub(self.last_news)
    }

    /// Of all reads that have a level. Between two middle ones, it is the lower.
    pub fn median_level(&self) -> Option<Dbm> {
        let mut left = self.levels.values().sum::<u64>().div_ceil(2);
        let middle = self.levels.iter().find(|&(_, &reads)| {
            left = left.saturating_sub(reads);
            left == 0
        });
        middle.map(|(&level, _)| level)
    }
}

/// Runs an inventory for as long as `goes_on` says, and stops the radio whatever happens. Every
/// event also goes to the sink.
pub(super) async fn listen(
    reader: &mut dyn Reader,
    options: &InventoryOptions,
    goes_on: &mut dyn FnMut(&Hearing) -> bool,
    sink: Sink<'_>,
) -> Result<Hearing, ReaderError> {
    let mut hearing = Hearing::default();
    let outcome = async {
        reader.start(options, Run::UntilStopped, sink).await?;
        let began = reader.link().now();
        // One poll can take a whole round, so each read is timed by when its bytes came.
        let monitor = reader.link().monitor().clone();
        loop {
            let mut count = |event: Event| {
                if let Event::Tag(read) = &event {
                    hearing.count(read, monitor.latest().saturating_sub(began));
                }
                sink(event);
            };
            let progress = reader.poll(&mut count).await?;
            hearing.length = reader.link().now() - began;
            if progress == Progress::Done || !goes_on(&hearing) {
                return Ok(());
            }
        }
    }
    .await;
    reader.stop(sink).await.and(outcome).map(|()| hearing)
}

/// The session and the target that an inventory with these options uses, as far as is known.
pub(super) fn session_in_use(
    options: &InventoryOptions,
    configuration: &Configuration,
) -> (Session, Target) {
    let code = |key| match configuration.value(key) {
        Some(&Value::Code(code)) => code,
        _ => 0,
    };
    let session = Session::ALL.get(code(Setting::SESSION) as usize).copied();
    let target = if code(Setting::TARGET) == Target::B as u32 {
        Target::B
    } else {
        Target::A
    };
    options
        .session
        .unwrap_or((session.unwrap_or(Session::S0), target))
}

/// Turns the tags' flags in this session back to A. A tag that was read in one trial would
/// otherwise sit out the next.
pub(super) async fn wake_tags(
    reader: &mut dyn Reader,
    watch: &Watch,
    options: &InventoryOptions,
    session: Session,
) -> Result<(), ReaderError> {
    // S0 is forgotten as soon as the radio goes off.
    if session == Session::S0 || watch.is_cancelled() {
        return Ok(());
    }
    if !reader.info().capabilities.has(Feature::TargetB) {
        return watch
            .muted()
            .wait(reader, S1_PERSISTENCE, |_| String::new())
            .await;
    }
    let towards_a = InventoryOptions {
        session: Some((session, Target::B)),
        ..options.clone()
    };
    let mut goes_on = |hearing: &Hearing| {
        let is_over =
            hearing.time_without_news() >= WAKING_QUIET || hearing.length >= LONGEST_WAKING;
        !is_over && !watch.is_cancelled()
    };
    listen(reader, &towards_a, &mut goes_on, &mut drop)
        .await
        .map(drop)
}

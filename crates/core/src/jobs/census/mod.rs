//! Finding out what is in the field, before anything is done to it.
//!
//! A [`survey`] lists the EPCs that answer a mask. A [`count`] tells how many tags share one EPC,
//! which is harder: readers report one tag again and again, so a repeat proves nothing.

mod count;
mod survey;

use std::time::Duration;

use crate::{
    gen2::Mask,
    jobs::running::watch::Watch,
    reader::{Event, InventoryOptions, Progress, Reach, Reader, ReaderError, Run, TagRead},
};

pub(crate) use count::{Alike, Count, count_by_flags, shows_repeats};
pub(crate) use survey::{Search, Survey, survey};

/// How long an inventory has run, and how long it may be away from one antenna.
#[derive(Clone, Copy)]
struct Clock {
    elapsed: Duration,
    antenna_cycle: Duration,
}

impl Clock {
    /// Whether every antenna has had this much time since that moment.
    fn has_waited(self, since: Duration, time: Duration) -> bool {
        self.elapsed > since + time + self.antenna_cycle
    }
}

trait Listener {
    fn hear(&mut self, read: TagRead, at: Duration);

    fn has_heard_enough(&self, clock: Clock) -> bool;
}

/// No inventory here goes on for longer, however large the field.
const LONGEST: Duration = Duration::from_secs(30);

fn every_tag(filter: Option<Mask>) -> InventoryOptions {
    InventoryOptions {
        filter,
        reach: Reach::EveryTag,
        ..InventoryOptions::default()
    }
}

/// Runs an inventory until the listener has heard enough, and stops the radio whatever happens.
async fn listen(
    reader: &mut dyn Reader,
    watch: &Watch,
    options: &InventoryOptions,
    run: Run,
    listener: &mut dyn Listener,
) -> Result<(), ReaderError> {
    let mut elapsed = Duration::ZERO;
    let outcome = async {
        reader.start(options, run, &mut drop).await?;
        let began = reader.link().now();
        let monitor = reader.link().monitor().clone();
        loop {
            let mut reads = Vec::new();
            let asked_at = reader.link().now();
            let timeouts = monitor.counters().timeouts;
            let progress = reader
                .poll(&mut |event| reads.extend(gen2_read(event)))
                .await?;
            // The wait for a frame that was lost says nothing of the tags.
            if monitor.counters().timeouts == timeouts {
                elapsed += reader.link().now() - asked_at;
            }
            for read in reads {
                listener.hear(read, elapsed);
            }

            if watch.is_cancelled() {
                return Err(ReaderError::Cancelled);
            }
            let clock = Clock {
                elapsed,
                antenna_cycle: reader.antenna_cycle(),
            };
            if progress == Progress::Done
                || listener.has_heard_enough(clock)
                || reader.link().now() - began > LONGEST
            {
                return Ok(());
            }
        }
    }
    .await;
    let mut hear_last = |event| {
        if let Some(read) = gen2_read(event) {
            listener.hear(read, elapsed);
        }
    };
    reader.stop(&mut hear_last).await.and(outcome)
}

fn gen2_read(event: Event) -> Option<TagRead> {
    match event {
        Event::Tag(read) if read.is_gen2() => Some(read),
        _ => None,
    }
}

//! An inventory of a set length, for jobs that need to see what is in the field.

use std::time::Duration;

use crate::reader::{Event, InventoryOptions, Progress, Reader, ReaderError, Run, Sink, TagRead};

const LONGEST_ROUND: Duration = Duration::from_secs(2);

/// Runs an inventory while `wanted` says so, and stops the radio whatever happens.
pub async fn run_while(
    reader: &mut dyn Reader,
    options: &InventoryOptions,
    run: Run,
    mut wanted: impl FnMut(Duration) -> bool,
    sink: Sink<'_>,
) -> Result<(), ReaderError> {
    let outcome = async {
        reader.start(options, run, sink).await?;
        let began = reader.link().now();
        while reader.poll(sink).await? == Progress::Running {
            if !wanted(reader.link().now() - began) {
                break;
            }
        }
        Ok(())
    }
    .await;
    let stopped = reader.stop(sink).await;
    stopped.and(outcome)
}

/// The reads of one round, given two seconds at most.
pub async fn one_round(
    reader: &mut dyn Reader,
    options: &InventoryOptions,
) -> Result<Vec<TagRead>, ReaderError> {
    let mut reads = Vec::new();
    let mut keep = |event| {
        if let Event::Tag(read) = event {
            reads.push(read);
        }
    };
    let has_time = |elapsed| elapsed < LONGEST_ROUND;
    run_while(reader, options, Run::OneRound, has_time, &mut keep).await?;
    Ok(reads)
}

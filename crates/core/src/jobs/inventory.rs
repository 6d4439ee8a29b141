//! An inventory of a set length, for jobs that need to see what is in the field.

use std::{collections::HashMap, time::Duration};

use crate::{
    gen2::{Epc, Mask, Pc, Session, Target},
    reader::{Event, InventoryOptions, Progress, Reader, ReaderError, Run, Sink, TagRead},
};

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
        while reader.poll(sink).await? == Progress::Running && wanted(reader.link().now() - began) {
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
    run_while(
        reader,
        options,
        Run::OneRound,
        |elapsed| elapsed < Duration::from_secs(2),
        &mut keep,
    )
    .await?;
    Ok(reads)
}

pub(crate) type Census = HashMap<(Pc, Epc), usize>;

/// How many tags of each PC and EPC answer one round. In session S0 each answers once on an antenna,
/// so a second answer is a second tag.
pub(crate) async fn census(
    reader: &mut dyn Reader,
    filter: Option<Mask>,
) -> Result<Census, ReaderError> {
    let options = InventoryOptions {
        session: Some((Session::S0, Target::A)),
        filter,
        ..InventoryOptions::default()
    };
    let (mut per_antenna, mut most) = (HashMap::new(), HashMap::new());
    for read in one_round(reader, &options).await? {
        let Some(pc) = read.pc else { continue };
        let count = per_antenna.entry((pc, read.epc, read.antenna)).or_insert(0);
        *count += 1;
        keep_highest(&mut most, [((pc, read.epc), *count)]);
    }
    Ok(most)
}

pub(crate) fn keep_highest(
    most: &mut Census,
    counts: impl IntoIterator<Item = ((Pc, Epc), usize)>,
) {
    for (name, count) in counts {
        most.entry(name)
            .and_modify(|most| *most = count.max(*most))
            .or_insert(count);
    }
}

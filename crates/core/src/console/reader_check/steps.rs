//! What the reader check tries.

use std::{collections::HashSet, fmt::Display, time::Duration};

use super::{Attempt, Response};
use crate::{
    gen2::{Bank, Password},
    hex,
    jobs::{
        access::{AccessError, Choice, Identity, Method, Tag, pc_and_epc, with_tag, words_from},
        inventory::run_while,
        running::watch::Watch,
    },
    reader::{
        Event, Feature, InventoryOptions, Operation, Reach, Reader, ReaderError, Run, Selection,
    },
    units::WordAddress,
};

const INVENTORY_TIME: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Log {
    pub attempts: Vec<Attempt>,
    pub has_left_a_change: bool,
}

impl Log {
    pub fn add(&mut self, command: impl Display, response: Response, detail: impl Display) {
        self.attempts.push(Attempt {
            command: command.to_string(),
            response,
            detail: detail.to_string(),
        });
    }

    /// A failure is a result like any other, unless nothing more can be sent.
    fn note(
        &mut self,
        command: impl Display,
        outcome: Result<String, ReaderError>,
    ) -> Result<(), ReaderError> {
        match outcome {
            Ok(detail) => self.add(command, Response::Answered, detail),
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) => self.add(command, response_to(&error), error),
        }
        Ok(())
    }
}

fn response_to(error: &ReaderError) -> Response {
    match error {
        ReaderError::NotAimed(cause) => response_to(cause),
        ReaderError::NoReply { .. } => Response::Ignored,
        ReaderError::NotUnderstood { .. } => Response::NotUnderstood,
        _ => Response::Refused,
    }
}

fn proceed(watch: &Watch, done: f64, doing: &str) -> Result<(), ReaderError> {
    if watch.proceed(done, doing) {
        Ok(())
    } else {
        Err(ReaderError::Cancelled)
    }
}

pub(super) async fn all(
    reader: &mut dyn Reader,
    watch: &Watch,
    spare: Option<&Choice>,
    log: &mut Log,
) -> Result<(), ReaderError> {
    for position in 0.. {
        proceed(watch, 0.1, "Trying each query")?;
        let Some(probe) = reader.probe(position).await else {
            break;
        };
        let detail = format!("Request: {}", hex::grouped(&probe.request, 1));
        log.note(probe.command, probe.outcome.map(|()| detail))?;
    }
    let features = reader.info().capabilities.features;
    if features.contains(&Feature::ReturnLoss) {
        log.note("Measure return loss", return_loss(reader).await)?;
    }

    for Trial { name, options, run } in inventories(reader) {
        proceed(watch, 0.5, "Trying each kind of inventory")?;
        let outcome = inventory(reader, &options, run).await;
        log.note(format!("Inventory: {name}"), outcome)?;
    }

    proceed(watch, 0.8, "Reading a tag")?;
    log.note("Read a TID", read_any_tid(reader).await)?;
    if let Some(spare) = spare {
        proceed(watch, 0.9, "Writing the spare tag")?;
        let muted = watch.muted();
        let job = async |tag: &mut Tag| write_and_undo(tag, log).await;
        let outcome = with_tag(reader, spare, Password::ZERO, &muted, job).await;
        if let Err(error) = outcome.flatten() {
            log.add("Write the spare tag", Response::Refused, error);
        }
    }
    proceed(watch, 1.0, "Done")
}

async fn return_loss(reader: &mut dyn Reader) -> Result<String, ReaderError> {
    let frequency = reader.return_loss_band().await?.first().copied();
    let ports = reader.return_loss(frequency).await?;
    let levels: Vec<_> = ports
        .iter()
        .map(|(port, db)| format!("port {port} {db} dB"))
        .collect();
    Ok(levels.join(", "))
}

/// One kind of inventory that is tried.
struct Trial {
    name: &'static str,
    options: InventoryOptions,
    run: Run,
}

impl Trial {
    fn new(name: &'static str, run: Run) -> Self {
        let options = InventoryOptions {
            reach: Reach::Undisturbed,
            ..InventoryOptions::default()
        };
        Self { name, options, run }
    }
}

fn inventories(reader: &dyn Reader) -> Vec<Trial> {
    let capabilities = reader.info().capabilities;
    let mut trials = vec![Trial::new("a single round", Run::OneRound)];
    for &mode in capabilities.modes {
        let mut trial = Trial::new(mode.name(), Run::UntilStopped);
        trial.options.mode = mode;
        trials.push(trial);
    }
    if capabilities.reports_tid {
        let mut trial = Trial::new("with TIDs", Run::OneRound);
        trial.options.with_tid = true;
        trials.push(trial);
    }
    trials
}

async fn inventory(
    reader: &mut dyn Reader,
    options: &InventoryOptions,
    run: Run,
) -> Result<String, ReaderError> {
    let monitor = reader.link().monitor().clone();
    let before = monitor.counters();
    let mut tags = HashSet::new();
    let mut reads = 0;
    let mut count = |event| {
        if let Event::Tag(read) = event {
            tags.insert(read.epc);
            reads += 1;
        }
    };
    let has_time = |elapsed| elapsed < INVENTORY_TIME;
    run_while(reader, options, run, has_time, &mut count).await?;
    if monitor.counters().not_understood > before.not_understood {
        return Err(ReaderError::NotUnderstood {
            command: "Inventory",
        });
    }
    Ok(format!("Tags: {}, reads: {reads}", tags.len()))
}

async fn read_any_tid(reader: &mut dyn Reader) -> Result<String, ReaderError> {
    let read = Operation::Read {
        bank: Bank::Tid,
        at: WordAddress(0),
        words: 2,
    };
    let answers = reader
        .access(&Selection::Anyone, Password::ZERO, &read)
        .await;
    ReaderError::optional(reader.release().await)?;
    let answers = answers?;
    for answer in &answers {
        answer.outcome.as_ref().map_err(|&refusal| refusal)?;
    }
    Ok(format!("Tags that answered: {}", answers.len()))
}

/// The first User word, or else the EPC's last, with what it holds. A write to User memory cannot
/// change what the tag answers with.
async fn word_to_try(tag: &mut Tag<'_>) -> Result<((Bank, u16), u16), AccessError> {
    if let Some(user) = tag.read_if_readable(Bank::User, 0, 1).await? {
        return Ok(((Bank::User, 0), user[0]));
    }
    let Identity { pc, epc, .. } = tag.identity();
    match pc_and_epc(*pc, epc).pop_last() {
        Some(last) if !epc.is_empty() => Ok(last),
        _ => Err(AccessError::invalid(
            "The tag has neither User memory nor an EPC.",
        )),
    }
}

/// Turns the lowest bit of one word, and turns it back.
async fn write_and_undo(tag: &mut Tag<'_>, log: &mut Log) -> Result<(), AccessError> {
    let identity = tag.identity().clone();
    if identity.twins > 0 {
        let why = "it is not known which of them is the spare one";
        return Err(AccessError::Twins(why));
    }
    if identity.chip.facts().cannot_clear_bits {
        return Err(AccessError::invalid(
            "A write to this chip could not be undone.",
        ));
    }
    let ((bank, at), former) = word_to_try(tag).await?;
    let place = format!("{} word {at} of the tag {}", bank.name(), identity.epc);
    let changed = words_from(bank, at, &[former ^ 1]);
    let written = tag.write(&changed, Method::Words).await;
    note_write(log, format!("Write {place}"), written.account());
    if written.undo().is_empty() {
        return Ok(());
    }
    let restored = tag.write(&written.undo(), Method::Words).await;
    log.has_left_a_change = restored.error.is_some();
    let command = format!("Write it back to {former:04X}");
    note_write(log, command, restored.account());
    Ok(())
}

fn note_write(log: &mut Log, command: String, account: Result<String, AccessError>) {
    match account {
        Ok(detail) => log.add(command, Response::Answered, detail),
        Err(AccessError::Reader(error)) => log.add(command, response_to(&error), error),
        Err(error) => log.add(command, Response::Refused, error),
    }
}

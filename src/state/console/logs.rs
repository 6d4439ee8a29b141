//! Other programs' logs, pasted or opened as files.

use backscatter_core::{
    console::{Log, LogReader, PasteError},
    jobs::tally::Tally,
};
use leptos::prelude::*;

use super::{Console, lines::MAX_LINES};
use crate::{
    browser::{
        encoding,
        files::{self, File},
        slices::Slices,
        time::{at_local_time, now},
    },
    plural::count,
    state::tasks::Task,
};

const MAX_PASTE: usize = 1_000_000;

async fn read_in_slices(text: &str, task: &Task) -> Option<Result<Log, PasteError>> {
    let mut reader = LogReader::new(text);
    let mut slices = Slices::begin();
    while !task.is_cancelled() {
        if let outcome @ Some(_) = reader.step() {
            return outcome;
        }
        task.advance(reader.done());
        slices.pause_if_due().await;
    }
    None
}

impl Console {
    /// Shows the frames in pasted text.
    pub async fn explain(&self, text: String) {
        if text.len() > MAX_PASTE {
            return self.notices.fail(PasteError::TooLong, "Open it as a file.");
        }
        if let Some(log) = self.read_log(&text).await {
            let tally = self.show_log("Pasted text", log);
            self.pasted_tags
                .set(Some(tally).filter(|tally| !tally.rows().is_empty()));
        }
    }

    /// Disconnects, and puts the tags of the pasted frames into the Inventory.
    pub async fn replay_pasted(&self) {
        if let Some(tally) = self.pasted_tags.get_untracked() {
            let news = format!(
                "Inventory now shows {} from the text.",
                count(tally.rows().len(), "tag")
            );
            self.replay_tally(tally).await;
            self.notices.tell(news);
        }
    }

    /// Disconnects, and replays a log here and in the Inventory.
    pub async fn open_log(&self, file: File) {
        let decoded = async { encoding::decode(&files::read(&file, Log::MAX_BYTES).await?).await };
        let Some(decoded) = self.notices.or_fail(decoded.await) else {
            return;
        };
        if let Some(log) = self.read_log(&decoded.text).await {
            let tally = self.show_log(&format!("The log “{}”", file.name()), log);
            let sequel = format!(" Inventory has its {}.", count(tally.rows().len(), "tag"));
            self.replay_tally(tally).await;
            if let Some(origin) = &mut *self.origin.write() {
                *origin += &sequel;
            }
        }
    }

    async fn read_log(&self, text: &str) -> Option<Log> {
        self.notices.clear_failure();
        let reading = self.notices.tasks.run("Reading the log", async |task| {
            read_in_slices(text, task).await
        });
        self.notices.or_fail(reading.await??)
    }

    /// Returns the tags that its frames report.
    fn show_log(&self, name: &str, log: Log) -> Tally {
        let epoch = log
            .time_of_day
            .map(|time| at_local_time(log.date.as_deref(), time));
        let tally = log.replay(epoch.unwrap_or_else(now));
        self.show(Some(account(name, &log)), log.dialect, log.lines);
        self.lines.write().epoch = epoch;
        tally
    }
}

/// How the log was read, and what of it was not.
fn account(name: &str, log: &Log) -> String {
    let skipped = log
        .lines
        .iter()
        .filter(|line| line.skipped.is_some())
        .count();
    let mut account = format!(
        "{name}, read as {} and recognised as {} ({}): {}",
        log.notations.join(" and "),
        log.dialect.family(),
        log.dialect.name(),
        count(log.lines.len() - skipped, "frame")
    );
    if skipped > 0 {
        account += &format!(" and {}", count(skipped, "skipped run"));
    }
    account.push('.');
    if !log.other_families.is_empty() {
        account += &format!(
            " Among those are frames of {}, which you can explain apart.",
            log.other_families.join(" and ")
        );
    }
    if log.lines.len() > MAX_LINES {
        account += " The last 10,000 are shown.";
    }
    if log.time_of_day.is_some() && log.date.is_none() {
        account += " It gives no date, so today's is taken.";
    }
    account
}

//! The lines of the Console: live, pasted, or from a capture.

use std::{collections::VecDeque, time::Duration};

use backscatter_core::{
    console::{self, Capture, Line, Transcript},
    families::{Dialect, m100},
    jobs::session::Radio,
    link::{Direction, FOREVER},
    units::Timestamp,
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    connection::{Connection, Status},
    jobs::Jobs,
    leak,
    notices::Notices,
    workspace::{Space, Workspace},
};
use crate::browser::{
    files::{self, File},
    page,
    time::{now, uptime},
};

pub const MAX_LINES: usize = 10_000;

/// Lines keep their number when older ones are dropped.
pub struct Lines {
    pub dialect: &'static dyn Dialect,
    first: usize,
    kept: VecDeque<Line>,
    /// The numbers of those that pass the filter.
    pub shown: VecDeque<usize>,
}

impl Lines {
    pub fn get(&self, number: usize) -> Option<&Line> {
        self.kept.get(number.checked_sub(self.first)?)
    }

    fn passes(&self, line: &Line, filter: &str) -> bool {
        filter.is_empty() || {
            let text = describe(line, self.dialect).to_lowercase();
            let wanted = filter.to_lowercase();
            text.contains(&wanted) || text.replace(' ', "").contains(&wanted)
        }
    }

    fn extend(&mut self, mut lines: Vec<Line>, filter: &str) {
        for line in lines.split_off(lines.len().saturating_sub(MAX_LINES)) {
            if self.passes(&line, filter) {
                self.shown.push_back(self.first + self.kept.len());
            }
            self.kept.push_back(line);
        }
        self.first += self
            .kept
            .drain(..self.kept.len().saturating_sub(MAX_LINES))
            .count();
        while self
            .shown
            .pop_front_if(|number| *number < self.first)
            .is_some()
        {}
    }
}

pub fn arrow(line: &Line) -> &'static str {
    if line.direction == Direction::Sent {
        "TX"
    } else {
        "RX"
    }
}

/// As it is copied and searched, with passwords masked.
fn describe(line: &Line, dialect: &dyn Dialect) -> String {
    let explanation = line.explain(dialect);
    format!(
        "{:.3} {} {} // {}",
        line.at.as_secs_f64(),
        arrow(line),
        line.hex(0..line.bytes.len(), &explanation.fields),
        explanation.meaning
    )
}

pub struct Console {
    pub connection: &'static Connection,
    pub jobs: &'static Jobs,
    workspace: &'static Workspace,
    notices: &'static Notices,
    pub lines: RwSignal<Lines>,
    /// Says where the lines came from, unless they are live.
    pub origin: RwSignal<Option<String>>,
    pub is_paused: RwSignal<bool>,
    pub filter: RwSignal<String>,
    pub selected: RwSignal<Option<Line>>,
    /// The transcript of the live traffic, and the number of the next chunk for it.
    follower: StoredValue<Option<(Transcript, u64)>>,
}

impl Console {
    pub fn new(
        connection: &'static Connection,
        jobs: &'static Jobs,
        workspace: &'static Workspace,
        notices: &'static Notices,
    ) -> &'static Self {
        let lines = RwSignal::new(Lines {
            dialect: &m100::BB,
            first: 0,
            kept: VecDeque::new(),
            shown: VecDeque::new(),
        });
        let (origin, is_paused, filter, selected, follower) = Default::default();
        let console = leak(Self {
            connection,
            jobs,
            workspace,
            notices,
            lines,
            origin,
            is_paused,
            filter,
            selected,
            follower,
        });
        Effect::new(move || {
            connection.traffic.track();
            console.go_live();
        });
        Effect::new(move || {
            let filter = console.filter.read();
            let lines = &mut *console.lines.write();
            lines.shown = lines
                .kept
                .iter()
                .zip(lines.first..)
                .filter(|(line, _)| lines.passes(line, filter.trim()))
                .map(|(_, number)| number)
                .collect();
        });
        console
    }

    fn show(&self, origin: Option<String>, dialect: &'static dyn Dialect, fresh: Vec<Line>) {
        self.origin.set(origin);
        self.selected.set(None);
        self.filter.set(String::new());
        self.lines.update(|lines| {
            *lines = Lines {
                dialect,
                first: lines.first + lines.kept.len(),
                kept: VecDeque::new(),
                shown: VecDeque::new(),
            };
            lines.extend(fresh, "");
        });
    }

    pub fn go_live(&self) {
        let dialect = self.connection.traffic.read_untracked().dialect;
        self.follower.set_value(Some((Transcript::new(dialect), 0)));
        self.show(None, dialect, Vec::new());
    }

    /// Called only while the page is open: until then the traffic is just bytes.
    pub fn take_new_traffic(&self) {
        let mut fresh = Vec::new();
        if let Some((transcript, next)) = &mut *self.follower.write_value()
            && !self.is_paused.get_untracked()
            && self.origin.read_untracked().is_none()
        {
            let (chunks, after) = self
                .connection
                .traffic
                .read_untracked()
                .monitor
                .traffic(*next);
            chunks
                .iter()
                .for_each(|chunk| transcript.push(chunk, &mut fresh));
            transcript.wait_until(uptime(), &mut fresh);
            *next = after;
        }
        if !fresh.is_empty() {
            self.lines
                .write()
                .extend(fresh, self.filter.read_untracked().trim());
        }
    }

    pub fn copy(&'static self) {
        let text = self.lines.with_untracked(|lines| {
            lines
                .shown
                .iter()
                .filter_map(|&number| lines.get(number))
                .map(|line| describe(line, lines.dialect) + "\n")
                .collect::<String>()
        });
        spawn_local(async move {
            self.notices
                .or_fail_with(page::copy(&text).await, "Copying failed:")
                .into_iter()
                .for_each(|()| self.notices.tell("Copied, with passwords masked."));
        });
    }

    pub fn explain(&self, text: &str) {
        if let Some((dialect, lines)) = self.notices.or_fail(console::decode_paste(text)) {
            self.notices.clear_failure();
            self.show(
                Some(format!(
                    "Pasted hex, recognised as {} ({}).",
                    dialect.family(),
                    dialect.name()
                )),
                dialect,
                lines,
            );
        }
    }

    pub fn send(&'static self, bytes: Result<Vec<u8>, String>) {
        let bytes = bytes.and_then(|bytes| {
            if (1..=1024).contains(&bytes.len()) {
                Ok(bytes)
            } else {
                Err("There must be 1 to 1,024 bytes.".into())
            }
        });
        let (Some(bytes), Some(info)) = (
            self.notices.or_fail_with(bytes, "Nothing was sent."),
            self.connection.info.get_untracked(),
        ) else {
            return;
        };
        spawn_local(async move {
            let warnings = console::warnings(info.dialect, &bytes);
            if warnings.is_empty()
                || self
                    .notices
                    .confirm("Send it anyway", warnings.join(" "), None)
                    .await
            {
                if self.origin.read_untracked().is_some() {
                    self.go_live();
                }
                self.jobs
                    .attempt("Sending", Radio::On, async move |reader, job| {
                        console::send(reader, &job.undo, &job.watch, &bytes).await
                    })
                    .await;
            }
        });
    }

    /// Saves all the traffic that is kept, which is more than the lines on show.
    pub fn save(&self, blank_passwords: bool) {
        let super::connection::Traffic { monitor, dialect } =
            self.connection.traffic.get_untracked();
        let (mut transcript, mut lines, (chunks, count)) =
            (Transcript::new(dialect), Vec::new(), monitor.traffic(0));
        chunks
            .iter()
            .for_each(|chunk| transcript.push(chunk, &mut lines));
        transcript.wait_until(FOREVER, &mut lines);
        let epoch = Timestamp(now().0.saturating_sub(uptime().as_millis() as u64));
        self.notices.download(
            "capture",
            "jsonl",
            Capture::write(dialect, epoch, &lines, blank_passwords),
        );
        if let Some(first) = chunks.first().filter(|_| count > chunks.len() as u64) {
            let kept = Duration::from_secs((uptime() - first.at).as_secs());
            self.notices.tell(format!(
                "The capture holds the last {kept:?}: older traffic is not kept."
            ));
        }
    }

    pub fn open(&'static self, file: File) {
        spawn_local(async move {
            let opened = files::open(&file, Capture::MAX_BYTES, Capture::open).await;
            let Some(capture) = self.notices.or_fail_with(opened, "") else {
                return;
            };
            if self.connection.status.get_untracked() != Status::Idle {
                // Live reads would land among the replayed ones.
                self.jobs.cancel_all();
                self.connection.leave().await;
            }
            self.workspace.enter(Space::Replay).await;
            self.workspace
                .inventory
                .change(|stock| stock.replace(capture.replay()));
            self.notices.clear_failure();
            capture
                .warning
                .iter()
                .for_each(|warning| self.notices.fail(warning, "What it holds is shown."));
            let origin = format!(
                "The capture “{}”, from a reader of the {} family. Its tags are in Inventory.",
                file.name(),
                capture.dialect.family()
            );
            self.show(Some(origin), capture.dialect, capture.lines);
        });
    }
}

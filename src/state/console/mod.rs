//! The lines of the Console: live, pasted, or from a capture.

mod lines;
mod logs;

use std::time::Duration;

use backscatter_core::{
    console::{self, Capture, Line, Request, Transcript},
    families::{Dialect, m100},
    hex,
    jobs::{session::Radio, tally::Tally},
    link::FOREVER,
    reader::Value,
    units::Timestamp,
};
use leptos::{prelude::*, task::spawn_local};

use self::lines::Lines;
pub use self::lines::way;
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

const MAX_BYTES_SENT: usize = 1024;

/// How far the live traffic has been cut into lines.
struct Live {
    transcript: Transcript,
    /// The number of the next chunk to take from the monitor.
    next_chunk: u64,
}

/// The Console page's lines, and what can be sent.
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
    /// The line whose fields are on show.
    pub selected: RwSignal<Option<Line>>,
    /// The tags in the pasted frames that are on show, if there are any.
    pub pasted_tags: RwSignal<Option<Tally>>,
    live: StoredValue<Option<Live>>,
}

impl Console {
    pub fn new(
        connection: &'static Connection,
        jobs: &'static Jobs,
        workspace: &'static Workspace,
        notices: &'static Notices,
    ) -> &'static Self {
        let console = leak(Self {
            connection,
            jobs,
            workspace,
            notices,
            lines: RwSignal::new(Lines::new(&m100::BB)),
            origin: RwSignal::default(),
            is_paused: RwSignal::default(),
            filter: RwSignal::default(),
            selected: RwSignal::default(),
            pasted_tags: RwSignal::default(),
            live: StoredValue::default(),
        });
        Effect::new(move || {
            connection.traffic.track();
            console.go_live();
        });
        Effect::new(move || console.lines.write().apply(&console.filter.read()));
        console
    }

    fn show(&self, origin: Option<String>, dialect: &'static dyn Dialect, fresh: Vec<Line>) {
        self.origin.set(origin);
        self.selected.set(None);
        self.pasted_tags.set(None);
        self.filter.set(String::new());
        let lines = &mut *self.lines.write();
        lines.restart(dialect);
        lines.extend(fresh, "");
    }

    /// Shows the connection's traffic, from its start.
    pub fn go_live(&self) {
        let dialect = self.connection.traffic.read_untracked().dialect;
        self.live.set_value(Some(Live {
            transcript: Transcript::new(dialect),
            next_chunk: 0,
        }));
        self.show(None, dialect, Vec::new());
    }

    /// Called only while the page is open: until then the traffic is just bytes.
    pub fn take_new_traffic(&self) {
        if self.is_paused.get_untracked() || self.origin.read_untracked().is_some() {
            return;
        }
        let mut fresh = Vec::new();
        if let Some(live) = &mut *self.live.write_value() {
            let monitor = &self.connection.traffic.read_untracked().monitor;
            let (chunks, next_chunk) = monitor.traffic(live.next_chunk);
            for chunk in &chunks {
                live.transcript.push(chunk, &mut fresh);
            }
            live.transcript.wait_until(uptime(), &mut fresh);
            live.next_chunk = next_chunk;
        }
        if !fresh.is_empty() {
            self.lines
                .write()
                .extend(fresh, &self.filter.read_untracked());
        }
    }

    /// Puts the lines that pass the filter on the clipboard.
    pub fn copy(&'static self) {
        let text = self.lines.read_untracked().shown_text();
        spawn_local(async move {
            let copied = page::copy(&text).await;
            if self
                .notices
                .or_fail_with(copied, "Copying failed:")
                .is_some()
            {
                self.notices.tell("Copied, with passwords masked.");
            }
        });
    }

    /// Sends an opcode and its data, both in hex, as a frame.
    pub fn send_command(&'static self, opcode: &str, data: &str) {
        self.send(self.frame(opcode, data));
    }

    /// Sends a command by name, with a value for each parameter or with what is wrong with one.
    pub fn send_request(&'static self, request: &Request, values: Result<Vec<Value>, String>) {
        let data = values.and_then(|values| request.data(&values));
        self.send(data.and_then(|data| self.wrap(request.opcode(), &data)));
    }

    /// Sends bytes in hex as they are.
    pub fn send_bytes(&'static self, bytes: &str) {
        self.send(parse_hex(bytes));
    }

    fn frame(&self, opcode: &str, data: &str) -> Result<Vec<u8>, String> {
        let [opcode] = *parse_hex(opcode)? else {
            return Err("An opcode is one byte: 2 hex digits.".into());
        };
        self.wrap(opcode, &parse_hex(data)?)
    }

    fn wrap(&self, opcode: u8, data: &[u8]) -> Result<Vec<u8>, String> {
        let info = self.connection.info.get_untracked();
        let info = info.ok_or("No reader is connected.")?;
        let frame = info.dialect.wrap(info.address, opcode, data);
        frame.ok_or("The data is too long for one frame.".into())
    }

    /// Asks first if the bytes could do harm.
    fn send(&'static self, bytes: Result<Vec<u8>, String>) {
        let bytes = bytes.and_then(check_length);
        let Some(bytes) = self.notices.or_fail_with(bytes, "Nothing was sent.") else {
            return;
        };
        let Some(info) = self.connection.info.get_untracked() else {
            return;
        };
        let warning = console::warnings(info.dialect, &bytes).join(" ");
        spawn_local(async move {
            if !warning.is_empty() && !self.notices.confirm("Send it anyway", warning, None).await {
                return;
            }
            if self.origin.read_untracked().is_some() {
                self.go_live();
            }
            let sending = self
                .jobs
                .attempt("Sending", Radio::On, async move |reader, job| {
                    console::send(reader, &job.undo, &job.watch, &bytes).await
                });
            sending.await;
        });
    }

    /// Saves all the traffic that is kept, which is more than the lines on show.
    pub fn save(&self, blank_passwords: bool) {
        let traffic = self.connection.traffic.get_untracked();
        let (chunks, chunks_ever) = traffic.monitor.traffic(0);
        let mut transcript = Transcript::new(traffic.dialect);
        let mut lines = Vec::new();
        for chunk in &chunks {
            transcript.push(chunk, &mut lines);
        }
        transcript.wait_until(FOREVER, &mut lines);

        // The lines' times count from when the page was loaded.
        let loaded = Timestamp(now().0.saturating_sub(uptime().as_millis() as u64));
        let capture = Capture::write(traffic.dialect, loaded, &lines, blank_passwords);
        self.notices.download("capture", "jsonl", capture);
        if let Some(first) = chunks.first()
            && chunks_ever > chunks.len() as u64
        {
            let kept = Duration::from_secs((uptime() - first.at).as_secs());
            let news = format!("The capture holds the last {kept:?}: older traffic is not kept.");
            self.notices.tell(news);
        }
    }

    /// Disconnects, and replays a capture here and in the Inventory.
    pub fn open(&'static self, file: File) {
        spawn_local(async move {
            let opened = files::open(&file, Capture::MAX_BYTES, Capture::open).await;
            if let Some(capture) = self.notices.or_fail(opened) {
                self.replay(&file.name(), capture).await;
            }
        });
    }

    /// Disconnects, and shows these tags in the Inventory, apart from the user's own.
    async fn replay_tally(&self, tally: Tally) {
        if self.connection.status.get_untracked() != Status::Idle {
            // Live reads would land among the replayed ones.
            self.jobs.cancel_all();
            self.connection.leave().await;
        }
        self.workspace.enter(Space::Replay).await;
        let inventory = self.workspace.inventory;
        inventory.change(|stock| stock.replace(tally));
    }

    async fn replay(&self, name: &str, capture: Capture) {
        self.replay_tally(capture.replay()).await;
        self.notices.clear_failure();
        if let Some(warning) = &capture.warning {
            self.notices.fail(warning, "What it holds is shown.");
        }
        let family = capture.dialect.family();
        let origin = format!(
            "The capture “{name}”, from a reader of the {family} family. Its tags are in Inventory."
        );
        self.show(Some(origin), capture.dialect, capture.lines);
    }
}

fn parse_hex(text: &str) -> Result<Vec<u8>, String> {
    hex::parse(text).map_err(|why| why.to_string())
}

fn check_length(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if bytes.is_empty() || bytes.len() > MAX_BYTES_SENT {
        return Err("There must be 1 to 1,024 bytes.".into());
    }
    Ok(bytes)
}

//! The signals that views read, and the actions that call the core.
//!
//! Each part lives as long as the page, so it is leaked once and passed around as a plain
//! reference.

pub mod advice;
pub mod connection;
pub mod console;
pub mod diagnostics;
pub mod encode;
pub mod expected;
pub mod export;
pub mod inventory;
pub mod iso6b;
pub mod jobs;

pub mod memory;
pub mod notices;
pub mod options;
pub mod power;
pub mod profiles;
pub mod route;
pub mod scheme;
pub mod settings;
pub mod storage;
pub mod tasks;
pub mod tuning;
pub mod workspace;

use backscatter_core::reader::Occasion;
use leptos::{prelude::*, task::spawn_local};

use self::{
    advice::Advice,
    connection::{Connection, Source, Wire},
    console::Console,
    diagnostics::Diagnostics,
    encode::Encode,
    expected::Expected,
    inventory::Inventory,
    jobs::Jobs,
    memory::Memory,
    notices::Notices,
    options::Options,
    power::PowerControl,
    profiles::Profiles,
    route::Route,
    settings::{Performed, Settings},
    storage::Storage,
    tuning::{Finder, Trials},
    workspace::{Space, Workspace},
};
use crate::browser::{page, ports, wake_lock};

/// For values that must stay on the page's one thread.
type Local<T> = StoredValue<T, LocalStorage>;

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// All the state of the page.
pub struct App {
    pub route: RwSignal<Route>,
    pub notices: &'static Notices,
    pub storage: &'static Storage,
    pub connection: &'static Connection,
    pub jobs: &'static Jobs,
    pub workspace: &'static Workspace,
    pub inventory: &'static Inventory,
    pub options: &'static Options,
    pub power: &'static PowerControl,
    pub trials: Trials,
    pub finder: Finder,
    pub expected: &'static Expected,
    pub memory: &'static Memory,
    pub encode: &'static Encode,
    pub settings: &'static Settings,
    pub advice: &'static Advice,
    pub profiles: &'static Profiles,
    pub diagnostics: &'static Diagnostics,
    pub console: &'static Console,
}

impl App {
    /// Begins to load what is stored in the database of this name. The workspace says when it has.
    pub fn new(database: &'static str) -> &'static Self {
        let route = RwSignal::new(Route::parse(&page::hash()));
        let notices = leak(Notices::default());
        let storage = leak(Storage::default());
        let connection = Connection::new(notices, storage);
        let jobs = Jobs::new(connection, notices);
        let inventory = Inventory::new(jobs, notices);
        let expected = Expected::new(inventory, storage, notices);
        let settings = Settings::new(connection, jobs, notices);
        let advice = Advice::new(jobs, settings, notices);
        let encode = Encode::new(jobs, advice, storage, notices);
        let profiles = Profiles::new(settings, storage, notices);
        let workspace = Workspace::new(storage, inventory, encode, notices);
        spawn_local(async move {
            storage.open(database).await;
            expected.load().await;
            profiles.load().await;
            workspace.resume().await;
        });
        let app = leak(Self {
            route,
            notices,
            storage,
            connection,
            jobs,
            workspace,
            inventory,
            options: Options::new(connection, jobs, advice, notices),
            power: PowerControl::new(jobs, settings, notices),
            trials: Trials::default(),
            finder: Finder::default(),
            expected,
            memory: Memory::new(jobs, notices),
            encode,
            settings,
            advice,
            profiles,
            diagnostics: Diagnostics::new(connection, jobs, inventory, notices),
            console: Console::new(connection, jobs, workspace, notices),
        });
        app.listen();
        app
    }

    fn listen(&'static self) {
        Effect::new(move |former: Option<Space>| {
            let space = self.workspace.space.get();
            let has_changed = former.is_some_and(|former| former != space);
            // What was measured on a simulated reader must not pass for the real one's.
            if has_changed && self.workspace.is_ready.get_untracked() {
                self.memory.close();
                self.diagnostics.forget_measurements();
                self.route.notify();
            }
            space
        });
        // A question about one reader must not be answered for the next.
        self.connection.on_each(|_| self.notices.answer(false));
        self.connection
            .on_each(|_| self.finder.recommendation.set(None));
        wake_lock::hold_while(Memo::new(|_| {
            self.connection.is_reading() || self.connection.is_transmitting.get()
        }));
        page::warn_before_leaving(|| self.encode.is_running.get_untracked());
        page::on("hashchange", || self.route.set(Route::parse(&page::hash())));
        ports::on_plugged(|port| {
            if self.connection.awaits(&port) {
                self.connect(Source::Returned(port));
            }
        });
    }

    /// Connects in the background, with the tags of that kind of reader on show.
    pub fn connect(&'static self, source: Source) {
        spawn_local(async move {
            let Some(wire) = self.connection.claim(source).await else {
                return;
            };
            let space = match wire {
                Wire::Serial(_) => Space::Own,
                Wire::Simulated(_) => Space::Simulated,
            };
            self.workspace.enter(space).await;
            let on_event = |event| self.inventory.take(event);
            if let Some(port) = self.connection.serve(wire, on_event).await {
                self.connect(Source::Returned(port));
            }
        });
    }

    /// Ends whatever has the radio on. Where only a change of the reader's mode can, it asks.
    pub fn stop_transmitting(&self) {
        self.jobs.cancel_all();
        self.connection.with_session(|session| session.stop());
        if let Some(action) = self.advice.action_for(Occasion::Stopping) {
            self.settings.perform(action);
        }
    }

    /// Like `disconnect`. It first offers to put back what the page has changed to do its work.
    pub fn offer_to_restore_and_disconnect(&'static self) {
        let Some(action) = self.advice.action_for(Occasion::Leaving) else {
            return self.disconnect();
        };
        self.stop_transmitting();
        spawn_local(async move {
            // After a failure the user may want to try again, which needs the connection.
            if self.settings.perform_if_agreed(action).await != Performed::Failed {
                self.disconnect();
            }
        });
    }

    /// Cancels the jobs, stops the radio and frees the port.
    pub fn disconnect(&self) {
        self.jobs.cancel_all();
        self.connection.disconnect();
    }
}

//! The signals that views read, and the actions that call the core.
//!
//! Each part lives as long as the page, so it is leaked once and passed around as a plain reference.

pub mod connection;
pub mod console;
pub mod diagnostics;
pub mod encode;
pub mod expected;
pub mod inventory;
pub mod jobs;
mod leftovers;
pub mod memory;
pub mod notices;
pub mod options;
pub mod profiles;
pub mod route;
pub mod settings;
pub mod storage;
pub mod workspace;

use leptos::{prelude::*, task::spawn_local};

use self::{
    connection::{Connection, Source},
    console::Console,
    diagnostics::Diagnostics,
    encode::Encode,
    expected::Expected,
    inventory::Inventory,
    jobs::Jobs,
    memory::Memory,
    notices::Notices,
    options::Options,
    profiles::Profiles,
    route::Route,
    settings::Settings,
    storage::Storage,
    workspace::{Space, Workspace},
};
use crate::browser::{page, serial};

/// For values that must stay on the page's one thread.
type Local<T> = StoredValue<T, LocalStorage>;

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub struct App {
    pub route: RwSignal<Route>,
    pub notices: &'static Notices,
    pub storage: &'static Storage,
    pub connection: &'static Connection,
    pub jobs: &'static Jobs,
    pub workspace: &'static Workspace,
    pub inventory: &'static Inventory,
    pub options: &'static Options,
    pub expected: &'static Expected,
    pub memory: &'static Memory,
    pub encode: &'static Encode,
    pub settings: &'static Settings,
    pub profiles: &'static Profiles,
    pub diagnostics: &'static Diagnostics,
    pub console: &'static Console,
}

impl App {
    pub fn new() -> &'static Self {
        let route = RwSignal::new(Route::parse(&page::hash()));
        let notices = leak(Notices::default());
        let storage = leak(Storage::default());
        let connection = Connection::new(notices);
        let jobs = Jobs::new(connection, notices);
        let inventory = Inventory::new(connection, notices);
        let expected = Expected::new(inventory, storage, notices);
        let encode = Encode::new(jobs, storage, notices);
        let settings = Settings::new(connection, jobs, notices);
        let profiles = Profiles::new(settings, storage, notices);
        let workspace = Workspace::new(storage, inventory, encode, notices);
        spawn_local(async move {
            storage.open().await;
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
            options: Options::new(connection, jobs, notices),
            expected,
            memory: Memory::new(jobs, notices),
            encode,
            settings,
            profiles,
            diagnostics: Diagnostics::new(connection, jobs, inventory, notices),
            console: Console::new(connection, jobs, workspace, notices),
        });
        Effect::watch(
            move || workspace.space.get(),
            move |space, former, _| {
                // What was measured on a simulated reader must not pass for the real one's.
                if former != Some(space) && workspace.is_ready.get_untracked() {
                    app.memory.close();
                    app.diagnostics.forget_measurements();
                    route.notify();
                }
            },
            false,
        );
        // A question about one reader must not be answered for the next.
        connection.on_each(|_| notices.answer(false));
        page::on("hashchange", move || route.set(Route::parse(&page::hash())));
        serial::on_plug("connect", move |port| {
            if connection.awaits(&port) {
                app.connect(Source::Returned(port));
            }
        });
        app
    }

    pub fn connect(&'static self, source: Source) {
        spawn_local(async move {
            let Some(line) = self.connection.claim(source).await else {
                return;
            };
            self.workspace
                .enter(if line.is_simulated() {
                    Space::Simulated
                } else {
                    Space::Own
                })
                .await;
            if let Some(port) = self
                .connection
                .serve(line, |event| self.inventory.take(event))
                .await
            {
                self.connect(Source::Returned(port));
            }
        });
    }

    /// Ends whatever has the radio on.
    pub fn stop_transmitting(&self) {
        self.jobs.cancel_all();
        self.connection.with_session(|session| session.stop());
    }

    pub fn disconnect(&self) {
        self.jobs.cancel_all();
        self.connection.disconnect();
    }
}

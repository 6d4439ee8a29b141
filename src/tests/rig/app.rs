//! The whole app on a screen, with a database of its own and the simulated reader behind it.

use std::{
    ops::Deref,
    sync::atomic::{AtomicUsize, Ordering},
};

use backscatter_sim::{Model, Simulator, Tag};
use leptos::{mount::mount_to, prelude::*};
use wasm_bindgen::JsCast;

use super::{Screen, browser, until};
use crate::{
    browser::{page, time::uptime},
    state::{App, connection::Source},
    views::Shell,
};

/// The EPC of the simulated reader's first tag, a Monza 4QT.
pub const FIRST_EPC: &str = "3034257BF40C0E40000003E8";

/// A name that no other test's database has.
pub fn fresh_database() -> &'static str {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("test-{}", NEXT.fetch_add(1, Ordering::Relaxed)).leak()
}

/// The state is made to last as long as the page, so it gets an owner that is never dropped.
fn lasting_state(database: &'static str) -> &'static App {
    let (sender, made) = std::sync::mpsc::channel();
    let nowhere = document().create_element("div").unwrap().unchecked_into();
    let make = move || sender.send(App::new(database)).unwrap();
    mount_to(nowhere, make).forget();
    made.recv().unwrap()
}

/// What one of the browser's tabs would hold.
pub struct Tab {
    pub app: &'static App,
    pub database: &'static str,
    screen: Screen,
}

impl Deref for Tab {
    type Target = Screen;

    fn deref(&self) -> &Screen {
        &self.screen
    }
}

impl Drop for Tab {
    fn drop(&mut self) {
        self.app.disconnect();
    }
}

impl Tab {
    /// A first visit.
    pub async fn open() -> Self {
        Self::open_on(fresh_database()).await
    }

    /// A visit that finds what this database holds.
    pub async fn open_on(database: &'static str) -> Self {
        page::replace_hash("#/inventory");
        let app = lasting_state(database);
        let screen = Screen::new(move || view! { <Shell app /> });
        screen.labelled("Connection").await;
        Self {
            app,
            database,
            screen,
        }
    }

    /// A first visit, with a simulated reader connected.
    pub async fn simulating(model: Model) -> Self {
        let tab = Self::open().await;
        tab.connect(model).await;
        tab
    }

    /// Connects a simulated reader.
    pub async fn connect(&self, model: Model) {
        self.app.connect(Source::Simulated(model));
        self.mentions("Connection", "baud").await;
    }

    /// Leaves the page as a reload does, and opens it again.
    pub async fn reload(self) -> Self {
        let database = self.database;
        let leaving = web_sys::Event::new("pagehide").unwrap();
        window().dispatch_event(&leaving).unwrap();
        drop(self);
        browser::release_lock(database).await;
        Self::open_on(database).await
    }

    /// Looks at the simulated reader, or changes it behind the page's back.
    pub fn simulator<T>(&self, act: impl FnOnce(&mut Simulator) -> T) -> T {
        let mut result = None;
        let connection = self.app.connection;
        connection.with_simulator(|line| result = Some(act(&mut line.simulator())));
        result.expect("a simulated reader")
    }

    /// The simulated tags as they are now.
    pub fn tags(&self) -> Vec<Tag> {
        self.simulator(|simulator| simulator.tags().to_vec())
    }

    /// Takes all tags but the first few out of the field.
    pub fn leave_tags(&self, count: usize) {
        self.simulator(|simulator| {
            for tag in &mut simulator.tags_mut()[count..] {
                tag.present = false;
            }
        });
    }

    /// Waits until the simulated reader's own radio is on, or off.
    pub async fn radio_goes(&self, on: bool) {
        let is_on = || self.simulator(|simulator| simulator.is_transmitting(uptime()));
        until("the radio was switched", || is_on() == on).await;
    }

    /// Waits until no job runs or waits.
    pub async fn finishes(&self) {
        until("the jobs ended", || self.app.jobs.is_free.get_untracked()).await;
    }

    /// Gives the reader a region if it has none, as a ThingMagic has from the factory.
    pub async fn pick_region(&self) {
        if untrack(|| self.app.advice.unset_setting()).is_none() {
            return;
        }
        self.press("Choose a region").await;
        self.choose("Region", "Europe").await;
        self.press("Set the region").await;
        until("the region was set", || !self.text().contains("no region")).await;
        self.finishes().await;
    }

    /// Runs an inventory until it has this many tags.
    pub async fn read_tags(&self, count: usize) {
        self.press("Start").await;
        self.shows("Unique tags", &count.to_string()).await;
        self.press("Stop").await;
        self.sees("Radio off").await;
    }

    /// Waits until the counts against the expected list are these.
    pub async fn counts(&self, found: usize, missing: usize, unexpected: usize) {
        self.shows("Found", &found.to_string()).await;
        self.shows("Missing", &missing.to_string()).await;
        self.shows("Unexpected", &unexpected.to_string()).await;
    }

    /// Opens a tag in Memory, and waits until it has been read.
    pub async fn open_tag(&self, epc: &str) {
        page::go_to(&format!("#/memory/{epc}"));
        self.labelled("EPC word 1").await;
        self.finishes().await;
    }

    /// Previews a batch with these EPCs, and starts it.
    pub async fn start_encoding(&self, epcs: &str) {
        self.follow("Encode").await;
        self.fill("EPCs, one on each line", epcs).await;
        self.press("Preview").await;
        self.press("Start encoding").await;
    }
}

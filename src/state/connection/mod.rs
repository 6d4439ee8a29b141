//! The life of a connection, from choosing a port to freeing it.
//!
//! [`Connection::claim`] picks the port, and [`Connection::serve`] then finds the reader on it and
//! runs until the connection ends. This file holds what the rest of the page can ask meanwhile.

mod leftovers;
mod life;
mod memory;
mod on_demand;
mod options;
mod replug;

use backscatter_core::{
    families::{Dialect, m100},
    jobs::{session::Session, undo::Undo},
    link::Monitor,
    reader::{Capabilities, Feature, Occasion, ReaderInfo},
};
use backscatter_sim::Model;
use leptos::prelude::*;

use self::{options::ConnectionOptions, replug::Replug};
use super::{Local, leak, notices::Notices, storage::Storage};
use crate::browser::{
    ports::{self, SerialPort},
    serial::SerialLine,
    simulated::SimulatedLine,
};

/// Where a connection is in its life.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Idle,
    Connecting,
    Connected,
    Closing,
    /// The port has gone, and is connected again when it returns.
    Waiting,
}

/// Where the port for a connection comes from.
pub enum Source {
    /// The one granted port, or else the chooser.
    Usual,
    Chooser,
    /// It has been plugged in while a lost port was awaited.
    Returned(SerialPort),
    Simulated(Model),
}

/// What the reader is on.
#[derive(Clone)]
pub enum Wire {
    Serial(SerialLine),
    Simulated(SimulatedLine),
}

/// The bytes of the latest attempt to connect, and of the connection that came of it.
#[derive(Clone)]
pub struct Traffic {
    pub monitor: Monitor,
    /// What to read them as. It is a guess until a reader has been found.
    pub dialect: &'static dyn Dialect,
}

/// Where a search for a reader is.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct SearchProgress {
    /// From 0 to 1.
    pub done: f64,
    pub baud: u32,
}

/// The one connection of the page, or its absence.
pub struct Connection {
    notices: &'static Notices,
    storage: &'static Storage,
    pub options: ConnectionOptions,
    /// How far the search for a reader has come.
    pub search: RwSignal<SearchProgress>,
    pub status: RwSignal<Status>,
    /// Present while connected.
    pub info: RwSignal<Option<ReaderInfo>>,
    /// Counts the connections made, so that what belongs to one can be dropped at the next.
    pub number: RwSignal<u32>,
    pub simulated: RwSignal<Option<Model>>,
    pub is_transmitting: RwSignal<bool>,
    /// At the moment when the last connection ended.
    pub was_transmitting: RwSignal<bool>,
    /// Whether an inventory is running.
    pub is_running: RwSignal<bool>,
    pub traffic: RwSignal<Traffic, LocalStorage>,
    /// It outlasts the connection, so that settings can be put back after an unplug.
    pub undo: Local<Undo>,
    /// Tells that this may have been done.
    pub put_back: Trigger,
    wire: Local<Option<Wire>>,
    session: Local<Option<Session>>,
    replug: Replug,
}

impl Connection {
    pub fn new(notices: &'static Notices, storage: &'static Storage) -> &'static Self {
        let connection = leak(Self {
            notices,
            storage,
            search: RwSignal::default(),
            options: ConnectionOptions::default(),
            status: RwSignal::new(Status::Idle),
            info: RwSignal::default(),
            number: RwSignal::default(),
            simulated: RwSignal::default(),
            is_transmitting: RwSignal::default(),
            was_transmitting: RwSignal::default(),
            is_running: RwSignal::default(),
            traffic: RwSignal::new_local(Traffic {
                monitor: Monitor::default(),
                dialect: &m100::BB,
            }),
            undo: Local::new_local(Undo::default()),
            put_back: Trigger::new(),
            wire: Local::new_local(None),
            session: Local::new_local(None),
            replug: Replug::new(),
        });
        ports::on_unplugged(move |port| {
            if let Some(line) = connection.serial_line()
                && *line.port() == port
            {
                line.abandon();
            }
        });
        ports::on_plugged(move |port| {
            if let Some(line) = connection.serial_line()
                && connection.status.get_untracked() == Status::Connected
            {
                connection.replug.note_beside(line.port(), port);
            }
        });
        connection
    }

    /// Whether tags are being read: in an inventory, or by a reader that only a change of its mode
    /// can stop.
    pub fn is_reading(&self) -> bool {
        let advisory = self.info.read().as_ref().and_then(|info| info.advisory);
        let reads_by_itself = advisory.is_some_and(|advice| advice.occasion == Occasion::Stopping);
        self.is_running.get() || reads_by_itself
    }

    fn serial_line(&self) -> Option<SerialLine> {
        match self.wire.get_value()? {
            Wire::Serial(line) => Some(line),
            Wire::Simulated(_) => None,
        }
    }

    /// Whether a reader is connected.
    pub fn is_up(&self) -> bool {
        self.status.get() == Status::Connected
    }

    /// The name of the connected reader's family.
    pub fn family(&self) -> Option<&'static str> {
        self.info.read().as_ref().map(|info| info.dialect.family())
    }

    /// Calls `handle` for each new connection, saying whether its family differs from the last
    /// one's.
    pub fn on_each(&'static self, handle: impl Fn(bool) + 'static) {
        Effect::new(move |former: Option<Option<&str>>| {
            self.number.track();
            let family = untrack(|| self.family());
            handle(former.flatten() != family);
            family
        });
    }

    /// What the connected reader can do.
    pub fn capabilities(&self) -> Option<&'static Capabilities> {
        // The info changes with the baud rate too, which must not draw a page anew.
        self.status.track();
        Some(self.info.read_untracked().as_ref()?.capabilities)
    }

    /// Whether the connected reader has a feature.
    pub fn has(&self, feature: Feature) -> bool {
        self.capabilities().is_some_and(|can| can.has(feature))
    }

    /// Acts on the core's session. `None` if no reader is connected.
    pub fn with_session<T>(&self, act: impl FnOnce(&Session) -> T) -> Option<T> {
        self.session.get_value().as_ref().map(act)
    }

    /// Acts on the simulated reader, if that is what is connected.
    pub fn with_simulator(&self, act: impl FnOnce(&SimulatedLine)) {
        if let Some(Wire::Simulated(line)) = self.wire.get_value() {
            act(&line);
        }
    }

    /// Whether a port may be the one that was lost. The reader on it is identified afresh.
    pub fn awaits(&self, port: &SerialPort) -> bool {
        self.status.get_untracked() == Status::Waiting && self.replug.could_be_the_lost_one(port)
    }
}

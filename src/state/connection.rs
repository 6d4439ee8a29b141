//! The life of a connection, from choosing a port to freeing it.

use std::time::Duration;

use backscatter_core::{
    families::{self, Dialect, dialects, m100},
    jobs::{
        session::{Report, Session},
        undo::Undo,
    },
    link::{self, ConnectError, Hints, Monitor, Port, PortError},
    reader::{Capabilities, Event, Feature, Reader, ReaderInfo},
};
use backscatter_sim::Model;
use leptos::{prelude::*, task::spawn_local};

use super::{Local, leak, leftovers, notices::Notices};
use crate::browser::{
    page,
    serial::{self, Line, SerialPort},
    simulated::SimulatedLine,
    time::sleep,
};

/// What the user can choose for DTR and RTS.
pub const SIGNALS: [(&str, Option<(bool, bool)>); 4] = [
    ("Both high (usual)", None),
    ("Both low", Some((false, false))),
    ("DTR high, RTS low", Some((true, false))),
    ("DTR low, RTS high", Some((false, true))),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Idle,
    Connecting,
    Connected,
    Closing,
    /// The port has gone, and is connected again when it returns.
    Waiting,
}

pub enum Source {
    /// The one granted port, or else the chooser.
    Usual,
    Chooser,
    Returned(SerialPort),
    Simulated(Model),
}

#[derive(Clone)]
pub enum Wire {
    Serial(Line),
    Simulated(SimulatedLine),
}

impl Wire {
    pub fn is_simulated(&self) -> bool {
        matches!(self, Self::Simulated(_))
    }
}

/// The connection options. In each list, the first choice is the automatic one.
#[derive(Default)]
pub struct ByHand {
    pub family: RwSignal<usize>,
    pub baud: RwSignal<usize>,
    pub address: RwSignal<String>,
    pub signals: RwSignal<usize>,
}

impl ByHand {
    fn hints(&self) -> Result<Hints, &'static str> {
        let address = self.address.get_untracked();
        let address = Some(address.trim())
            .filter(|address| !address.is_empty())
            .map(str::parse)
            .transpose();
        Ok(Hints {
            family: families::names()
                .get(self.family.get_untracked().wrapping_sub(1))
                .copied(),
            baud: link::baud_rates().nth(self.baud.get_untracked().wrapping_sub(1)),
            address: address
                .map_err(|_| "The R600 address must be a number from 0 to 255, or empty.")?,
        })
    }
}

pub struct Connection {
    notices: &'static Notices,
    pub by_hand: ByHand,
    pub status: RwSignal<Status>,
    /// Present while connected.
    pub info: RwSignal<Option<ReaderInfo>>,
    /// Counts the connections made, so that what belongs to one can be dropped at the next.
    pub number: RwSignal<u32>,
    pub simulated: RwSignal<Option<Model>>,
    pub is_transmitting: RwSignal<bool>,
    /// At the moment when the last connection ended.
    pub was_transmitting: RwSignal<bool>,
    pub is_running: RwSignal<bool>,
    /// The latest attempt's traffic, and the dialect to read it in.
    pub traffic: RwSignal<(Monitor, &'static dyn Dialect), LocalStorage>,
    pub undo: Local<Undo>,
    wire: Local<Option<Wire>>,
    session: Local<Option<Session>>,
    /// The port that was lost.
    lost: Local<Option<SerialPort>>,
    /// Other adapters with its USB ids that were plugged in while it was.
    look_alikes: Local<Vec<SerialPort>>,
}

impl Connection {
    pub fn new(notices: &'static Notices) -> &'static Self {
        let connection = leak(Self {
            notices,
            by_hand: ByHand::default(),
            status: RwSignal::new(Status::Idle),
            info: RwSignal::default(),
            number: RwSignal::default(),
            simulated: RwSignal::default(),
            is_transmitting: RwSignal::default(),
            was_transmitting: RwSignal::default(),
            is_running: RwSignal::default(),
            traffic: RwSignal::new_local((Monitor::default(), &m100::BB)),
            undo: Local::new_local(Undo::default()),
            wire: Local::new_local(None),
            session: Local::new_local(None),
            lost: Local::new_local(None),
            look_alikes: Local::new_local(Vec::new()),
        });
        serial::on_plug("disconnect", move |port| {
            if let Some(Wire::Serial(line)) = connection.wire.get_value()
                && *line.port() == port
            {
                line.abandon();
            }
        });
        serial::on_plug("connect", move |port| {
            if connection.status.get_untracked() == Status::Connected {
                connection.note_other_port(port);
            }
        });
        connection
    }

    fn note_other_port(&self, port: SerialPort) {
        if let Some(Wire::Serial(line)) = self.wire.get_value()
            && *line.port() != port
            && serial::usb_id(line.port()) == serial::usb_id(&port)
        {
            self.look_alikes.write_value().push(port);
        }
    }

    /// With several adapters of one kind about, nothing tells which of them has been plugged in.
    async fn may_take(&self, port: &SerialPort) -> bool {
        let is_the_lost_one = self.lost.with_value(|lost| lost.as_ref() == Some(port));
        if is_the_lost_one || self.look_alikes.with_value(Vec::is_empty) {
            return true;
        }
        let doubt = "An adapter like the one that was unplugged has been plugged in. \
            There is more than one of its kind here, so it may lead to another reader.";
        self.notices.confirm("Connect to it", doubt, None).await
    }

    pub fn is_up(&self) -> bool {
        self.status.get() == Status::Connected
    }

    pub fn family(&self) -> Option<&'static str> {
        self.info.read().as_ref().map(|info| info.dialect.family())
    }

    /// Calls `handle` for each new connection, saying whether its family differs from the last one's.
    pub fn on_each(&'static self, handle: impl Fn(bool) + 'static) {
        Effect::new(move |former: Option<Option<&str>>| {
            self.number.track();
            let family = untrack(|| self.family());
            handle(former.flatten() != family);
            family
        });
    }

    pub fn capabilities(&self) -> Option<&'static Capabilities> {
        self.status.track();
        self.info
            .with_untracked(|info| info.as_ref().map(|info| info.capabilities))
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.capabilities()
            .is_some_and(|can| can.features.contains(&feature))
    }

    pub fn with_session<T>(&self, act: impl FnOnce(&Session) -> T) -> Option<T> {
        self.session.get_value().as_ref().map(act)
    }

    pub fn with_simulator(&self, act: impl FnOnce(&SimulatedLine)) {
        if let Some(Wire::Simulated(line)) = self.wire.get_value() {
            act(&line);
        }
    }

    /// Identical adapters cannot be told apart, so the reader on it is identified afresh.
    pub fn awaits(&self, port: &SerialPort) -> bool {
        self.status.get_untracked() == Status::Waiting
            && self
                .lost
                .get_value()
                .is_some_and(|lost| serial::usb_id(&lost) == serial::usb_id(port))
    }

    /// Picks the port, and keeps any other attempt from starting.
    pub async fn claim(&self, source: Source) -> Option<Wire> {
        let serial = |port| {
            Wire::Serial(Line::new(
                port,
                SIGNALS[self.by_hand.signals.get_untracked()].1,
            ))
        };
        if !matches!(source, Source::Returned(_)) {
            self.notices.clear_failure();
        }
        let wire = match (&source, serial::obstacle()) {
            (&Source::Simulated(model), _) => {
                self.leave().await;
                Wire::Simulated(SimulatedLine::new(model))
            }
            (_, Some(obstacle)) => {
                self.notices
                    .fail(obstacle, "The simulated reader works without it.");
                return None;
            }
            (Source::Returned(port), _) if !self.may_take(port).await => return None,
            (Source::Returned(port), _) => serial(port.clone()),
            _ => match <[_; 1]>::try_from(serial::granted_ports().await) {
                Ok([only]) if matches!(source, Source::Usual) => serial(only),
                _ => serial(
                    self.notices
                        .or_fail_with(serial::choose_port().await, "No port could be chosen:")??,
                ),
            },
        };
        if !matches!(self.status.get_untracked(), Status::Idle | Status::Waiting) {
            return None;
        }
        if !matches!(source, Source::Returned(_)) {
            self.lost.set_value(None);
        }
        self.simulated
            .set(if let Source::Simulated(model) = source {
                Some(model)
            } else {
                None
            });
        self.wire.set_value(Some(wire.clone()));
        self.status.set(Status::Connecting);
        Some(wire)
    }

    /// Returns when the connection has ended, with a port to try next if it was lost and is back already.
    pub async fn serve(
        &'static self,
        wire: Wire,
        on_event: impl Fn(Event) + 'static,
    ) -> Option<SerialPort> {
        if !wire.is_simulated() {
            self.look_alikes.write_value().clear();
            for port in serial::granted_ports().await {
                self.note_other_port(port);
            }
        }
        let reader = self.find_reader(&wire).await;
        let was_found = reader.is_some();
        let is_lost = match reader {
            Some(reader) => self.run(reader, on_event).await.is_err(),
            None => self.lost.with_value(Option::is_some),
        };
        let is_lost = is_lost && self.status.get_untracked() != Status::Closing;
        page::set_emergency_stop(None);
        self.session.set_value(None);
        self.info.set(None);
        self.is_running.set(false);
        self.was_transmitting.set(
            self.is_transmitting.get_untracked()
                || (!was_found && self.was_transmitting.get_untracked()),
        );
        self.is_transmitting.set(false);
        self.status.set(Status::Closing);
        if let Wire::Serial(line) = &wire {
            line.close().await;
            self.lost.set_value(is_lost.then(|| line.port().clone()));
        }
        self.wire.set_value(None);
        self.simulated.set(None);
        self.status.set(if is_lost {
            Status::Waiting
        } else {
            Status::Idle
        });
        if !is_lost || !was_found {
            return None;
        }
        // The port may be back before it was closed, and then no event announces it.
        sleep(Duration::from_millis(500)).await;
        let was_there_all_along = |port: &SerialPort| self.look_alikes.read_value().contains(port);
        let mut ports = serial::granted_ports().await.into_iter();
        ports.find(|port| self.awaits(port) && !was_there_all_along(port))
    }

    async fn find_reader(&self, wire: &Wire) -> Option<Box<dyn Reader>> {
        let hints = if wire.is_simulated() {
            Hints::default()
        } else {
            self.notices.or_fail(self.by_hand.hints())?
        };
        let monitor = Monitor::default();
        self.traffic.set((
            monitor.clone(),
            dialects()
                .find(|dialect| Some(dialect.family()) == hints.family)
                .unwrap_or(&m100::BB),
        ));
        // A port that has just appeared may be held for a moment by the system.
        let mut tries = if self.lost.with_value(Option::is_some) {
            4
        } else {
            1
        };
        loop {
            let port: Box<dyn Port> = match wire.clone() {
                Wire::Serial(line) => Box::new(line),
                Wire::Simulated(line) => Box::new(line),
            };
            tries -= 1;
            match link::connect(port, &hints, monitor.clone()).await {
                _ if self.status.get_untracked() == Status::Closing => {}
                Ok(reader) => return Some(reader),
                Err(ConnectError::Port(PortError::CannotOpen(_))) if tries > 0 => {
                    sleep(Duration::from_millis(500)).await;
                    continue;
                }
                Err(error @ ConnectError::Port(PortError::CannotOpen(_))) => {
                    self.notices.fail(error, serial::why_ports_fail_here())
                }
                Err(error) => self.notices.fail(&error, error.remedy()),
            }
            return None;
        }
    }

    async fn run(
        &'static self,
        reader: Box<dyn Reader>,
        on_event: impl Fn(Event) + 'static,
    ) -> Result<(), PortError> {
        let undo = self.undo.get_value();
        let info = reader.info();
        let is_owed = undo.is_owed_to(reader.as_ref());
        let may_be_transmitting = reader.may_be_transmitting();
        let (session, owner) = Session::new(reader, move |report| match report {
            Report::Event(event) => on_event(event),
            Report::Inventory(on) => self.is_running.set(on),
            Report::Transmitting(on) => self.is_transmitting.set(on),
            Report::Info(info) => self.info.set(Some(info)),
            Report::Failed(error) => self.notices.reader_failed(&error),
            _ => {}
        });
        if is_owed {
            spawn_local(leftovers::settle(session.clone(), undo, self.notices));
        }
        if let Some(Wire::Serial(line)) = self.wire.get_value() {
            let last_words = info.last_words.clone();
            page::set_emergency_stop(Some(Box::new(move || drop(line.post(&last_words)))));
        }
        if self.lost.write_value().take().is_some() && !may_be_transmitting {
            self.notices.tell("Reconnected. The radio is off.");
        }
        self.traffic.update(|traffic| traffic.1 = info.dialect);
        self.session.set_value(Some(session));
        self.info.set(Some(info));
        self.number.update(|number| *number += 1);
        self.status.set(Status::Connected);
        owner.await
    }

    /// Disconnects, and returns once the port is free.
    pub async fn leave(&self) {
        self.disconnect();
        while self.status.get_untracked() == Status::Closing {
            sleep(Duration::from_millis(20)).await;
        }
    }

    pub fn disconnect(&self) {
        match (self.status.get_untracked(), self.wire.get_value()) {
            (Status::Idle | Status::Closing, _) => return,
            (Status::Waiting, _) => return self.status.set(Status::Idle),
            (Status::Connecting, Some(Wire::Serial(line))) => line.abandon(),
            _ => drop(self.with_session(Session::close)),
        }
        self.status.set(Status::Closing);
    }
}

//! Beginning a connection, running it and ending it.

use std::time::Duration;

use backscatter_core::{
    families::m100,
    jobs::session::{Report, Session},
    link::{ConnectError, Hints, Monitor, Port, PortError, Search},
    reader::{Event, Reader, ReaderInfo},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    Connection, SearchProgress, Source, Status, Traffic, Wire, leftovers, memory, on_demand,
};
use crate::browser::{
    page,
    ports::{self, SerialPort},
    serial::SerialLine,
    time::sleep,
};

/// A port that has just appeared may be held for a moment by the system.
const TRIES_AFTER_REPLUG: usize = 4;
const REPLUG_DELAY: Duration = Duration::from_millis(500);
const CLOSING_POLL: Duration = Duration::from_millis(20);

impl Connection {
    /// Picks the port, and keeps any other attempt from starting.
    pub async fn claim(&self, source: Source) -> Option<Wire> {
        let is_by_user = !matches!(source, Source::Returned(_));
        if is_by_user {
            self.notices.clear_failure();
        }
        let simulated = match source {
            Source::Simulated(model) => Some(model),
            _ => None,
        };
        let wire = if let Some(model) = simulated {
            let simulate = self.if_loaded(on_demand::simulator().await)?;
            self.leave().await;
            Wire::Simulated(simulate(model))
        } else {
            let port = self.pick_port(source).await?;
            Wire::Serial(SerialLine::new(port, self.options.signals.get_untracked()))
        };

        // Another attempt may have begun while the user was being asked.
        if !matches!(self.status.get_untracked(), Status::Idle | Status::Waiting) {
            return None;
        }
        if is_by_user {
            self.replug.wait_for(None);
        }
        self.simulated.set(simulated);
        self.wire.set_value(Some(wire.clone()));
        self.status.set(Status::Connecting);
        Some(wire)
    }

    fn if_loaded<T, E>(&self, code: Result<T, E>) -> Option<T> {
        if code.is_err() {
            let problem = "The code for talking to a reader could not be loaded.";
            self.notices.fail(problem, "Check the network, and reload.");
        }
        code.ok()
    }

    async fn pick_port(&self, source: Source) -> Option<SerialPort> {
        if let Some(obstacle) = ports::obstacle() {
            let remedy = "The simulated reader works without it.";
            self.notices.fail(obstacle, remedy);
            return None;
        }
        if let Source::Returned(port) = source {
            return self.may_take(&port).await.then_some(port);
        }
        if let (Source::Usual, [only]) = (source, ports::granted().await.as_slice()) {
            return Some(only.clone());
        }
        let chosen = ports::choose().await;
        self.notices
            .or_fail_with(chosen, "No port could be chosen:")?
    }

    async fn may_take(&self, port: &SerialPort) -> bool {
        if !self.replug.is_in_doubt(port) {
            return true;
        }
        let doubt = "An adapter like the one that was unplugged has been plugged in. \
            There is more than one of its kind here, so it may lead to another reader.";
        self.notices.confirm("Connect to it", doubt, None).await
    }

    /// Finds the reader and runs the connection. Returns when that has ended, with a port to try
    /// next if it was lost and is back already.
    pub async fn serve(
        &'static self,
        wire: Wire,
        on_event: impl Fn(Event) + 'static,
    ) -> Option<SerialPort> {
        if let Wire::Serial(line) = &wire {
            self.replug.note_all_beside(line.port()).await;
        }
        let Some(reader) = self.find_reader(&wire).await else {
            // A reader that did not answer may still be as it was when it was lost.
            self.close(&wire, self.replug.is_waiting()).await;
            return None;
        };
        let outcome = self.run(reader, on_event).await;
        self.was_transmitting
            .set(self.is_transmitting.get_untracked());
        if self.close(&wire, outcome.is_err()).await != Status::Waiting {
            return None;
        }

        // The port may be back before it was closed, and then no event announces it.
        sleep(REPLUG_DELAY).await;
        let mut granted = ports::granted().await.into_iter();
        granted.find(|port| self.awaits(port) && !self.replug.was_there_all_along(port))
    }

    /// Frees the port. A lost one is then waited for, unless the user has disconnected.
    async fn close(&self, wire: &Wire, is_lost: bool) -> Status {
        let is_awaited = is_lost && self.status.get_untracked() != Status::Closing;
        page::set_emergency_stop(None);
        self.session.set_value(None);
        self.info.set(None);
        self.is_running.set(false);
        self.is_transmitting.set(false);
        self.status.set(Status::Closing);
        if let Wire::Serial(line) = wire {
            line.close().await;
            self.replug
                .wait_for(is_awaited.then(|| line.port().clone()));
        }
        self.wire.set_value(None);
        self.simulated.set(None);
        let status = if is_awaited {
            Status::Waiting
        } else {
            Status::Idle
        };
        self.status.set(status);
        status
    }

    /// `None` if there is none, which an alert explains, or if the user has disconnected meanwhile.
    async fn find_reader(&self, wire: &Wire) -> Option<Box<dyn Reader>> {
        let hints = match wire {
            Wire::Serial(_) => self.notices.or_fail(self.options.hints())?,
            Wire::Simulated(_) => Hints::default(),
        };
        let drivers = self.if_loaded(on_demand::drivers().await)?;
        let monitor = Monitor::default();
        let hinted = hints.family.and_then(drivers.dialect_of);
        self.traffic.set(Traffic {
            monitor: monitor.clone(),
            dialect: hinted.unwrap_or(&m100::BB),
        });

        let show = |done, baud| self.search.set(SearchProgress { done, baud });
        let mut search = Search::new(hints).reporting_to(&show);
        if let Wire::Serial(line) = wire
            && let Some(last) = memory::recall(self.storage, line.port()).await
        {
            search = search.trying_first(last.family, last.baud);
        }
        let mut tries_left = if self.replug.is_waiting() {
            TRIES_AFTER_REPLUG
        } else {
            1
        };
        loop {
            let port: Box<dyn Port> = match wire.clone() {
                Wire::Serial(line) => Box::new(line),
                Wire::Simulated(line) => Box::new(line),
            };
            let outcome = (drivers.connect)(&search, port, monitor.clone()).await;
            if self.status.get_untracked() == Status::Closing {
                return None;
            }
            let error = match outcome {
                Ok(reader) => return Some(reader),
                Err(error) => error,
            };
            tries_left -= 1;
            let remedy = match error {
                ConnectError::Port(PortError::CannotOpen(_)) if tries_left > 0 => {
                    sleep(REPLUG_DELAY).await;
                    continue;
                }
                ConnectError::Port(PortError::CannotOpen(_)) => ports::why_ports_fail_here(),
                _ => error.remedy(),
            };
            self.notices.fail(&error, remedy);
            return None;
        }
    }

    /// Returns when the user has disconnected, or with an error when the port has gone.
    async fn run(
        &'static self,
        reader: Box<dyn Reader>,
        on_event: impl Fn(Event) + 'static,
    ) -> Result<(), PortError> {
        let undo = self.undo.get_value();
        let info = reader.info();
        let has_leftovers = undo.is_owed_to(reader.as_ref());
        let may_be_transmitting = reader.may_be_transmitting();
        let (session, owner) = Session::new(reader, move |report| match report {
            Report::Event(event) => on_event(event),
            Report::Inventory(on) => self.is_running.set(on),
            Report::Transmitting(on) => self.is_transmitting.set(on),
            Report::Info(info) => self.take_info(info),
            Report::Failed(error) => self.notices.reader_failed(&error),
            _ => {}
        });
        if has_leftovers {
            let putting_back = leftovers::put_back(session.clone(), undo, self.notices);
            spawn_local(async move {
                putting_back.await;
                self.put_back.notify();
            });
        }
        if let Some(line) = self.serial_line() {
            let stop_bytes = info.last_words.clone();
            page::set_emergency_stop(Some(Box::new(move || drop(line.post(&stop_bytes)))));
        }
        if self.replug.is_waiting() && !may_be_transmitting {
            self.notices.tell("Reconnected. The radio is off.");
        }
        self.replug.wait_for(None);
        self.session.set_value(Some(session));
        self.take_info(info);
        self.number.update(|number| *number += 1);
        self.status.set(Status::Connected);
        owner.await
    }

    /// The baud rate can change during a connection, and an inventory can show the dialect to be
    /// another.
    fn take_info(&self, info: ReaderInfo) {
        let former = self.info.read_untracked().as_ref().map(ReaderInfo::summary);
        if former != Some(info.summary()) {
            if former.is_none()
                || self.traffic.read_untracked().dialect.name() != info.dialect.name()
            {
                self.traffic.write().dialect = info.dialect;
            }
            if let Some(line) = self.serial_line() {
                memory::remember(self.storage, line.port(), &info);
            }
        }
        self.info.set(Some(info));
    }

    /// Disconnects, and returns once the port is free.
    pub async fn leave(&self) {
        self.disconnect();
        while self.status.get_untracked() == Status::Closing {
            sleep(CLOSING_POLL).await;
        }
    }

    /// Begins to disconnect. The radio is stopped first.
    pub fn disconnect(&self) {
        match (self.status.get_untracked(), self.serial_line()) {
            (Status::Idle | Status::Closing, _) => return,
            (Status::Waiting, _) => return self.status.set(Status::Idle),
            (Status::Connecting, Some(line)) => line.abandon(),
            _ => drop(self.with_session(Session::close)),
        }
        self.status.set(Status::Closing);
    }
}

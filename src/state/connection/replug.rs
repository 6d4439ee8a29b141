//! Knowing a port again after it has been unplugged.
//!
//! A page is told nothing of a port but its USB ids, and identical adapters share those.

use leptos::prelude::*;

use crate::{
    browser::ports::{self, SerialPort},
    state::Local,
};

/// The port that was lost, and those that could be taken for it.
pub struct Replug {
    lost: Local<Option<SerialPort>>,
    /// Other adapters with its USB ids that were plugged in while it was.
    look_alikes: Local<Vec<SerialPort>>,
}

impl Replug {
    pub fn new() -> Self {
        Self {
            lost: Local::new_local(None),
            look_alikes: Local::new_local(Vec::new()),
        }
    }

    /// Whether a port has been lost, and no reader connected since.
    pub fn is_waiting(&self) -> bool {
        self.lost.read_value().is_some()
    }

    /// Begins to wait for a port, or with `None` stops waiting.
    pub fn wait_for(&self, port: Option<SerialPort>) {
        self.lost.set_value(port);
    }

    /// Notes which of the ports that are there now look like the one that is being connected.
    pub async fn note_all_beside(&self, in_use: &SerialPort) {
        self.look_alikes.write_value().clear();
        for port in ports::granted().await {
            self.note_beside(in_use, port);
        }
    }

    /// Notes a port that is there at the same time as the one in use, and so is not that one.
    pub fn note_beside(&self, in_use: &SerialPort, port: SerialPort) {
        if *in_use != port && ports::look_alike(in_use, &port) {
            self.look_alikes.write_value().push(port);
        }
    }

    /// Whether a port has the USB ids of the lost one.
    pub fn could_be_the_lost_one(&self, port: &SerialPort) -> bool {
        let lost = self.lost.read_value();
        lost.as_ref()
            .is_some_and(|lost| ports::look_alike(lost, port))
    }

    /// Whether there are several adapters of its kind, so that nothing tells which this one is.
    pub fn is_in_doubt(&self, port: &SerialPort) -> bool {
        let is_the_lost_one = self.lost.read_value().as_ref() == Some(port);
        !is_the_lost_one && !self.look_alikes.read_value().is_empty()
    }

    /// Whether a port was there while the lost one was.
    pub fn was_there_all_along(&self, port: &SerialPort) -> bool {
        self.look_alikes.read_value().contains(port)
    }
}

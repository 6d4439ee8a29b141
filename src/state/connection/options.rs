//! What the user can set by hand where detection does not find the reader.

use backscatter_core::link::Hints;
use leptos::prelude::*;

use crate::browser::serial::Signals;

/// `None` and an empty address leave a thing to detection.
#[derive(Default)]
pub struct ConnectionOptions {
    pub family: RwSignal<Option<&'static str>>,
    pub baud: RwSignal<Option<u32>>,
    pub address: RwSignal<String>,
    pub signals: RwSignal<Option<Signals>>,
}

impl ConnectionOptions {
    pub(super) fn hints(&self) -> Result<Hints, &'static str> {
        const BAD_ADDRESS: &str = "The address must be a number from 0 to 255, or empty.";
        let address = match self.address.read_untracked().trim() {
            "" => None,
            typed => Some(typed.parse().map_err(|_| BAD_ADDRESS)?),
        };
        Ok(Hints {
            family: self.family.get_untracked(),
            baud: self.baud.get_untracked(),
            address,
        })
    }
}

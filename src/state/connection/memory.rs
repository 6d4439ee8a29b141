//! Which reader was last found on each kind of port.
//!
//! A page is told nothing of a port but its USB ids, which many adapters share. So what is
//! remembered is only tried first, and the reader is identified afresh every time.

use backscatter_core::{families, link::baud_rates, reader::ReaderInfo};
use serde_json::json;

use crate::{
    browser::ports::{self, SerialPort},
    state::storage::{Change, Storage, stored, to_stored},
};

/// A reader as it was found.
pub struct Remembered {
    pub family: &'static str,
    pub baud: u32,
}

fn key(port: &SerialPort) -> String {
    format!("ports/{}/reader", ports::usb_ids(port))
}

/// What cannot be understood costs only time, so it is passed over.
pub async fn recall(storage: &Storage, port: &SerialPort) -> Option<Remembered> {
    let fields = stored("port", &storage.read_one(&key(port)).await?).ok()?;
    Some(Remembered {
        family: families::names()
            .into_iter()
            .find(|&name| fields["family"] == name)?,
        baud: baud_rates().find(|&baud| fields["baud"] == baud)?,
    })
}

pub fn remember(storage: &'static Storage, port: &SerialPort, info: &ReaderInfo) {
    let fields = json!({ "family": info.dialect.family(), "baud": info.baud });
    storage.save(vec![Change::Put(key(port), to_stored(fields))]);
}

//! The reader families. Each has a folder with its frames, commands, replies, settings and driver.

pub mod chainway;
pub mod m100;
pub mod r600;

use crate::kit::Attach;
pub use crate::reader::{
    dialect::Dialect,
    opcode::{Opcode, Risk},
};

/// Every dialect that detection tries, with the driver behind it. A new family is added here.
pub(crate) static DRIVERS: [&dyn Attach; 5] = [
    &m100::BB,
    &m100::AA,
    &r600::A0,
    &chainway::A5,
    &chainway::C8,
];

/// The dialects of the M100, the R600 and the Chainway.
#[deprecated(note = "its length is fixed, so it will lack later families: use `dialects()`")]
pub static DIALECTS: [&dyn Dialect; 5] = [
    &m100::BB,
    &m100::AA,
    &r600::A0,
    &chainway::A5,
    &chainway::C8,
];

/// Every dialect that detection tries, in that order.
pub fn dialects() -> impl Iterator<Item = &'static dyn Dialect> + Clone {
    DRIVERS.into_iter().map(|driver| driver as &dyn Dialect)
}

/// The names of the families, in the order of [`dialects`].
pub fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = dialects().map(|dialect| dialect.family()).collect();
    names.dedup();
    names
}

//! The reader families. Each has a folder with its frames, commands, replies, settings and driver.

pub mod chainway;
pub mod m100;
pub mod mercury;
pub mod r600;
pub mod uhfreader;

use crate::kit::Attach;
pub use crate::reader::{
    dialect::Dialect,
    opcode::{Opcode, Risk},
};

/// A driver for each probe that detection sends, in that order. A new family is added here.
///
/// A Mercury comes first, because it takes a byte of two other probes for the start of a request.
pub(crate) static DRIVERS: [&dyn Attach; 7] = [
    &mercury::M6E,
    &m100::BB,
    &m100::AA,
    &r600::A0,
    &chainway::A5,
    &chainway::C8,
    &uhfreader::GENERATION_288,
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

/// Every dialect that detection can find, family by family.
pub fn dialects() -> impl Iterator<Item = &'static dyn Dialect> + Clone {
    DRIVERS.into_iter().flat_map(|driver| {
        let siblings = driver.siblings().iter().copied();
        std::iter::once(driver as &dyn Dialect).chain(siblings)
    })
}

/// The names of the families.
pub fn names() -> Vec<&'static str> {
    // Asking the dialects would link all drivers into a program that only shows this list.
    vec!["M100", "R600", "Chainway", "UHFReader", "Mercury"]
}

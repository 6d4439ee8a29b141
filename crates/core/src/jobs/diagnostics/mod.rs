//! Finding out why a reader reads badly.

pub mod health;
pub mod instruments;

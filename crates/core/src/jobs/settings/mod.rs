//! A reader's settings: reading them, changing them, and keeping them in a file.

pub mod configure;
mod power;
pub mod profile;

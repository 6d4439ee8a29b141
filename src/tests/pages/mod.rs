//! Each page, mounted on the simulated reader.

mod advice;
mod configuration;
mod console;
mod diagnostics;
mod encode;
mod frame;
mod inventory;
mod memory;
mod tuning;

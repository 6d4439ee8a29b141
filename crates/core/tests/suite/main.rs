//! The core against the manuals, against frames from the field, and against the simulator.
#![cfg(not(target_family = "wasm"))]

mod connecting;
mod field_frames;
mod framing;
mod inventory;
mod manual_chainway;
mod manual_m100;
mod manual_r600;
mod reference;
mod rig;
mod session;
mod tally;

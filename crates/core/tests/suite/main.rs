//! The core against the manuals, against frames from the field, and against the simulator.
#![cfg(not(target_family = "wasm"))]

mod access;
mod bench;
mod chips;
mod configure;
mod connecting;
mod console;
mod diagnostics;
mod encode;
mod faults;
mod field_frames;
mod firmware;
mod framing;
mod instruments;
mod inventory;
mod lists;
mod manual_chainway;
mod manual_m100;
mod manual_r600;
mod mercury;
mod mid_operation;
mod one_tag_only;
mod published_frames;
mod reader_check;
mod reference;
mod rig;
mod session;
mod singulation;
mod tally;
mod torn_writes;
mod uhfreader;

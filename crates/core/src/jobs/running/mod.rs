//! What every job runs under: its turn at the reader, its progress and cancelling, and the
//! restoring of settings that it changed for a while.

pub mod session;
pub mod undo;
pub mod watch;

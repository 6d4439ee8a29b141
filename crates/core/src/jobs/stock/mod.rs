//! What an inventory has heard: the tally of tags, its table, its storage and export, and how it
//! compares with an expected list.

mod arranging;
pub mod collapse;
mod export;
mod levels;
pub mod list;
mod matches;
mod read_log;
mod saving;
pub mod stocktake;
pub mod table;
pub mod tally;

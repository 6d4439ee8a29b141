//! What an inventory has heard: the tally of tags, its table, its storage and export, and how it
//! compares with an expected list.

mod export;
pub mod list;
mod saving;
pub mod stocktake;
pub mod table;
pub mod tally;

//! Parts of a page that know nothing of readers.

mod chart;
mod controls;
mod dialog;
mod table;
mod text;

pub use chart::{Chart, Series};
pub use controls::{Binding, Button, Check, FilePick, Select, TextArea, TextField, fresh_id};
pub use dialog::Dialog;
pub use table::{VirtualTable, plain_table};
pub use text::{Card, Stat, count, facts, hex_words, meter};

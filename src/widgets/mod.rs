//! Parts of a page that know nothing of readers.

mod axis;
mod binding;
mod button;
mod chart;
mod dialog;
mod fields;

mod select;
mod table;
mod text;
mod when;

pub use binding::Binding;
pub use button::{Button, FilePick, Look};
pub use chart::{Chart, Series};
pub use dialog::Dialog;
pub use fields::{Check, TextArea, TextField, Width, fresh_id};

pub use select::{Choices, Select};
pub use table::{Cells, Headings, PlainTable, TextTable, VirtualTable};
pub use text::{Card, Fact, Facts, HexWords, Mark, Meter, Stat, Tone};
pub use when::When;

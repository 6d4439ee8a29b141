//! Traffic as people read it: lines of frames, explained field by field.

mod capture;
mod compose;
mod explain;
mod layout;
mod log;
pub mod reader_check;
mod send;
mod transcript;

pub use capture::Capture;
pub use compose::{Parameter, Request};
pub use explain::{Explanation, Field};
pub use log::{Log, LogReader, PasteError, decode_paste};
pub use send::{send, warnings};
pub use transcript::{Line, Transcript};

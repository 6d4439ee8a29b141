//! The tags of one frame.

use crate::reader::{Event, Sink, TagRead};

/// A frame of a fast inventory holds one tag, so the first is kept without allocating.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reads {
    first: Option<TagRead>,
    others: Vec<TagRead>,
}

impl Reads {
    #[inline]
    pub fn push(&mut self, read: TagRead) {
        match self.first {
            None => self.first = Some(read),
            Some(_) => self.others.push(read),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &TagRead> {
        self.first.iter().chain(&self.others)
    }

    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    /// Reports each in turn.
    #[inline]
    pub fn report(self, sink: Sink) {
        if let Some(first) = self.first {
            sink(Event::Tag(first));
        }
        for read in self.others {
            sink(Event::Tag(read));
        }
    }

    /// The tags in words, with semicolons between them.
    pub fn describe(&self) -> String {
        if self.is_empty() {
            return "no tag".into();
        }
        let each: Vec<_> = self.iter().map(TagRead::to_string).collect();
        each.join("; ")
    }
}

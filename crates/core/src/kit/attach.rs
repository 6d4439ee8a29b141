//! The step from a dialect that was heard to the driver that speaks it.

use crate::{
    reader::{Reader, dialect::Dialect},
    transport::Link,
};

/// A dialect that has a driver.
pub(crate) trait Attach: Dialect {
    /// A reader that has yet to be greeted. Nothing is sent.
    fn attach(&'static self, link: Link, address: Option<u8>) -> Box<dyn Reader>;

    /// The dialects that share this one's probe and delimiters. Greeting tells them apart.
    fn siblings(&self) -> &'static [&'static dyn Dialect] {
        &[]
    }

    /// What detection sends in each of its cycles, which are counted from 0. It ends with a frame.
    fn probe_in_cycle(&self, _cycle: usize, address: Option<u8>) -> Vec<u8> {
        self.probe(address)
    }
}

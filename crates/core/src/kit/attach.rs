//! The step from a dialect that was heard to the driver that speaks it.

use crate::{
    reader::{Reader, dialect::Dialect},
    transport::Link,
};

/// A dialect that has a driver.
pub(crate) trait Attach: Dialect {
    /// A reader that has yet to be greeted. Nothing is sent.
    fn attach(&'static self, link: Link, address: Option<u8>) -> Box<dyn Reader>;
}

//! EPCs that come from a barcode scanner, one for each tag.

use std::{cell::Cell, rc::Rc};

use crate::gen2::Epc;

/// Tells a running [`super::Encoder`] what has been scanned. It is a handle: clones see the same
/// scans.
#[derive(Clone, Default)]
pub struct Scans(Rc<Cell<Option<Scan>>>);

/// `None` stands for a barcode that was refused.
type Scan = Option<Epc>;

impl Scans {
    /// The next tag gets this EPC, in place of any that no tag has got yet. Give `None` for a scan
    /// that was refused, or else that item's tag would get the EPC of the item before it.
    pub fn offer(&self, epc: Option<Epc>) {
        self.0.set(Some(epc));
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.0.get().is_some()
    }

    pub(super) fn take(&self) -> Option<Scan> {
        self.0.take()
    }
}

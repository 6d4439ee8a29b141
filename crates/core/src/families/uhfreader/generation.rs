//! The three generations of firmware, which differ in their commands and their tag records.

/// The length of the reply to "Get reader information" tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Generation {
    /// Its records hold nothing but the EPC.
    G18,
    /// An 18 in all but its inventory, which takes Q and a session and reports the signal.
    G188,
    /// Readers built on the Impinj R2000 and Ex10, and small modules.
    G288,
}

impl Generation {
    pub const ALL: [Self; 3] = [Self::G18, Self::G188, Self::G288];

    pub fn of_info(data_len: usize) -> Option<Self> {
        match data_len {
            8 => Some(Self::G18),
            10 => Some(Self::G188),
            12.. => Some(Self::G288),
            _ => None,
        }
    }

    /// The generation that this one can be mistaken for: a 188's manual promises the information
    /// of an 18.
    pub fn look_alike(self) -> Option<Self> {
        match self {
            Self::G18 => Some(Self::G188),
            Self::G188 => Some(Self::G18),
            Self::G288 => None,
        }
    }
}

//! Physical quantities, held in the finest step that any reader uses.

use std::fmt;

/// A power level, in hundredths of a dBm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dbm(i16);

impl Dbm {
    /// This level, to a hundredth of a dB.
    pub fn new(dbm: f64) -> Self {
        Self((dbm * 100.0).round() as i16)
    }

    pub(crate) const fn from_hundredths(hundredths: i16) -> Self {
        Self(hundredths)
    }

    pub(crate) const fn from_signed_byte(byte: u8) -> Self {
        Self(byte as i8 as i16 * 100)
    }

    /// The level in hundredths of a dBm.
    pub const fn hundredths(self) -> i16 {
        self.0
    }

    /// The level in dBm.
    pub fn value(self) -> f64 {
        f64::from(self.0) / 100.0
    }
}

impl fmt::Display for Dbm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} dBm", self.value())
    }
}

/// A radio frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Khz(pub u32);

impl Khz {
    pub(crate) fn from_mhz(mhz: f64) -> Self {
        Self((mhz * 1000.0).round() as u32)
    }

    /// The frequency in MHz.
    pub fn mhz(self) -> f64 {
        f64::from(self.0) / 1000.0
    }
}

impl fmt::Display for Khz {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} MHz", self.mhz())
    }
}

/// The phase of a tag's answer against the reader's carrier, in hundredths of a degree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phase(pub(crate) u16);

impl Phase {
    pub(crate) fn from_degrees(degrees: f64) -> Self {
        Self((degrees * 100.0).round() as u16)
    }

    /// The phase in degrees. Some readers give half a turn, and others a whole one.
    pub fn degrees(self) -> f64 {
        f64::from(self.0) / 100.0
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}°", self.degrees())
    }
}

/// A position in a memory bank, in 16-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WordAddress(pub u16);

/// A position in a memory bank, in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BitAddress(pub u32);

/// A moment of wall-clock time, in milliseconds since 1970 UTC. It displays as ISO 8601.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(pub u64);

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const END_OF_YEAR_9999: u64 = 253_402_300_799_999;
        let since_1970 = std::time::Duration::from_millis(self.0.min(END_OF_YEAR_9999));
        humantime::format_rfc3339_millis(std::time::UNIX_EPOCH + since_1970).fmt(f)
    }
}

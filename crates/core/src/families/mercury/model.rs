//! The kinds of module, and the version in which each names itself.

use crate::hex;

/// The modules that share a dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    /// The M6e itself, the Micro and the Nano.
    M6e,
    M7e,
    /// Silion's modules with an Impinj E310 to E910.
    Ex10,
    OlderSilion,
    /// It is given only the commands that all others have in common with the old M5e.
    Other,
}

impl Model {
    pub fn is_thingmagic(self) -> bool {
        matches!(self, Self::M6e | Self::M7e)
    }

    pub fn is_silion(self) -> bool {
        matches!(self, Self::Ex10 | Self::OlderSilion)
    }
}

/// The reply to "Get version", which a ThingMagic also sends when it has started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Version {
    pub bootloader: [u8; 4],
    pub hardware: [u8; 4],
    /// In binary-coded decimal.
    date: [u8; 4],
    pub firmware: [u8; 4],
}

const M3E: u8 = 0x80;
const NANO: u8 = 0x30;

impl Version {
    pub fn parse(data: &[u8]) -> Option<Self> {
        let (&[bootloader, hardware, date, firmware, ..], _) = data.as_chunks() else {
            return None;
        };
        Some(Self {
            bootloader,
            hardware,
            date,
            firmware,
        })
    }

    pub fn model(&self) -> Model {
        match self.hardware[0] {
            0x18 | 0x19 | 0x20 | NANO => Model::M6e,
            0x38 => Model::M7e,
            0x31..=0x34 => Model::Ex10,
            0xA0..=0xAF => Model::OlderSilion,
            _ => Model::Other,
        }
    }

    pub fn is_uhf(&self) -> bool {
        self.hardware[0] != M3E
    }

    pub fn is_nano(&self) -> bool {
        self.hardware[0] == NANO
    }

    /// The module's name for people.
    pub fn name(&self) -> &'static str {
        match self.hardware {
            [0x19, _, _, 0x02] => "M6e PRC",
            [0x19, _, _, 0x03] => "M6e JIC",
            [0x18 | 0x19, ..] => "M6e",
            [0x20, _, _, 0x02] => "M6e Micro USB",
            [0x20, _, _, 0x03] => "M6e Micro USB Pro",
            [0x20, ..] => "M6e Micro",
            [NANO, ..] => "M6e Nano",
            [0x38, _, 0x00, _] => "M7e Pico",
            [0x38, _, 0x01, _] => "M7e Deka",
            [0x38, _, 0x02, _] => "M7e Hecto",
            [0x38, _, 0x03, _] => "M7e Mega",
            [0x38, _, 0x04, _] => "M7e Tera",
            [0x38, ..] => "M7e",
            [0x31, ..] => "Silion with an E710",
            [0x32, ..] => "Silion with an E510",
            [0x33, ..] => "Silion with an E310",
            [0x34, ..] => "Silion with an E910",
            [0xA0..=0xAF, ..] => "Silion",
            [M3E, ..] => "M3e",
            _ => "Unlisted module",
        }
    }

    /// Only an EX10 says it here.
    pub fn ports(&self) -> Option<u8> {
        let exponent = self.hardware[1] & 0x0F;
        1_u8.checked_shl(exponent.into())
            .filter(|_| self.model() == Model::Ex10)
    }

    /// Such as `02.01.03.2E of 2023-11-22`.
    pub fn firmware_with_date(&self) -> String {
        let [century, year, month, day] = self.date;
        format!(
            "{} of {century:02X}{year:02X}-{month:02X}-{day:02X}",
            dotted(self.firmware)
        )
    }
}

pub(super) fn dotted(version: [u8; 4]) -> String {
    hex::grouped(&version, 1).replace(' ', ".")
}

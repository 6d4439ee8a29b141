//! Which chip a TID names, and where its serial number lies.

use std::ops::Range;

use crate::{bytes, hex};

const MAKERS: [(u16, &str); 6] = [
    (0x001, "Impinj"),
    (0x003, "Alien"),
    (0x006, "NXP"),
    (0x00B, "EM Microelectronic"),
    (0x00F, "Quanray"),
    (0x027, "Fudan"),
];

/// A maker, the bits of the model number that count, the model numbers, and a name.
/// From GS1's list of mask designers and the chips' datasheets.
const MODELS: [(u16, u16, &[u16], &str); 34] = [
    (0x001, 0xFFF, &[0x100], "Monza 4D"),
    (0x001, 0xFFF, &[0x105], "Monza 4QT"),
    (0x001, 0xFFF, &[0x10C], "Monza 4E"),
    (0x001, 0xFFF, &[0x114], "Monza 4i"),
    (0x001, 0xFFF, &[0x130], "Monza 5"),
    (0x001, 0xFFF, &[0x160], "Monza R6"),
    (0x001, 0xFFF, &[0x170], "Monza R6-P"),
    (0x001, 0xFFF, &[0x171], "Monza R6-A or R6-B"),
    (0x001, 0xFFF, &[0x191], "M730"),
    (0x001, 0xFFF, &[0x190], "M750"),
    (0x001, 0xFFF, &[0x1A0], "M770"),
    (0x001, 0xFFF, &[0x1A2], "M775"),
    (0x001, 0xFFF, &[0x1C0], "M780"),
    (0x001, 0xFFF, &[0x1C1], "M781"),
    (0x001, 0xFFF, &[0x1B0], "M830 or M850"),
    (0x003, 0xFFF, &[0x412], "Higgs-3"),
    (0x003, 0xFFF, &[0x414], "Higgs-4"),
    (0x003, 0xFFF, &[0x811], "Higgs-EC"),
    (0x003, 0xFFF, &[0x821], "Higgs-9"),
    (0x006, 0xFFF, &[0x003], "UCODE G2XM"),
    (0x006, 0xFFF, &[0x004], "UCODE G2XL"),
    (0x006, 0xFFF, &[0x806, 0x906, 0xB06], "UCODE G2iL"),
    (0x006, 0xFFF, &[0x80A], "UCODE G2iM"),
    (0x006, 0xFFF, &[0x810, 0x890], "UCODE 7"),
    (0x006, 0xFFF, &[0x811, 0x891], "UCODE 7m"),
    (0x006, 0xFFF, &[0xD12], "UCODE 7xm-1k"),
    (0x006, 0xFFF, &[0x894], "UCODE 8"),
    (0x006, 0xFFF, &[0x994], "UCODE 8m"),
    (0x006, 0xFFF, &[0x995, 0x915], "UCODE 9"),
    (0x006, 0xFFF, &[0xA16, 0xA96], "UCODE 9xe"),
    (0x00B, 0xFF0, &[0x040], "EM4325"),
    (0x00B, 0xFF0, &[0x110], "EM4425"),
    (0x027, 0xFFF, &[0x882], "FM13UF0051E"),
    (0x00F, 0xFFF, &[0x336], "Qstar-73 GB"),
];

/// What the first words of a TID bank say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chip {
    tid: Vec<u16>,
}

impl Chip {
    pub fn from_tid(words: &[u16]) -> Self {
        Self {
            tid: words.to_vec(),
        }
    }

    pub fn tid(&self) -> &[u16] {
        &self.tid
    }

    fn numbers(&self) -> Option<(u16, u16)> {
        let &[first @ 0xE200..=0xE2FF, second, ..] = self.tid.as_slice() else {
            return None;
        };
        Some(((first & 0x1F) << 4 | second >> 12, second & 0x0FFF))
    }

    pub fn maker(&self) -> Option<String> {
        let (maker, _) = self.numbers()?;
        Some(
            MAKERS
                .iter()
                .find(|known| known.0 == maker)
                .map_or(format!("Maker 0x{maker:03X}"), |known| known.1.into()),
        )
    }

    pub fn model(&self) -> Option<String> {
        let (maker, model) = self.numbers()?;
        let known = MODELS
            .iter()
            .find(|known| known.0 == maker && known.2.contains(&(model & known.1)));
        Some(known.map_or(format!("model 0x{model:03X}"), |known| known.3.into()))
    }

    /// The words that should hold a serial number, whether or not they have been read.
    pub(crate) fn serial_words(&self) -> Option<Range<usize>> {
        const EXTENDED: u16 = 0x0080;
        match (self.tid.as_slice(), self.numbers()) {
            ([0xE000..=0xE0FF, ..], _) => Some(1..4),
            (&[first, _, header, ..], Some(_)) if first & EXTENDED != 0 && header >> 13 != 0 => {
                Some(3..5 + usize::from(header >> 13))
            }
            // Chips from before the extended TID, whose datasheets promise a serial all the same.
            (_, Some((0x003, 0x412 | 0x414 | 0x811) | (0x006, 0x80A))) => Some(2..6),
            (_, Some((0x006, 0x003 | 0x004 | 0x806 | 0x906 | 0xB06))) => Some(2..4),
            _ => None,
        }
    }

    /// The TID up to the end of its serial, which no other tag has. `None` without a serial.
    pub(crate) fn unique(&self) -> Option<&[u16]> {
        let range = self.serial_words()?;
        let serial = self.tid.get(range.clone())?;
        let is_blank = [0, 0xFFFF]
            .iter()
            .any(|blank| serial.iter().all(|word| word == blank));
        (!is_blank).then(|| &self.tid[..range.end])
    }

    pub fn serial(&self) -> Option<String> {
        Some(hex::plain(&bytes::from_words(
            &self.unique()?[self.serial_words()?],
        )))
    }

    pub fn tid_hex(&self) -> String {
        hex::plain(&bytes::from_words(self.unique().unwrap_or(&self.tid)))
    }
}

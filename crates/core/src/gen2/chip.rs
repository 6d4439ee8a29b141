//! Which chip a TID names, and where its serial number lies.

use std::ops::Range;

use super::facts::{self, Commands, Facts, MAKERS, Model, Serial};
use crate::{bytes, hex};

/// The words that name the maker and the model.
const MODEL_WORDS: usize = 2;

/// What the first words of a TID bank say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chip {
    tid: Vec<u16>,
}

impl Chip {
    /// Takes as much of the TID bank as is known, from its first word.
    pub fn from_tid(words: &[u16]) -> Self {
        Self {
            tid: words.to_vec(),
        }
    }

    /// The words that it was made from.
    pub fn tid(&self) -> &[u16] {
        &self.tid
    }

    /// The maker's number and the model's, in a TID of GS1's class.
    fn numbers(&self) -> Option<(u16, u16)> {
        let &[first @ 0xE200..=0xE2FF, second, ..] = self.tid.as_slice() else {
            return None;
        };
        // The maker's nine bits straddle the two words.
        let maker = (first & 0x1F) << 4 | second >> 12;
        let model = second & 0x0FFF;
        Some((maker, model))
    }

    fn listed(&self) -> Option<&'static Model> {
        let (maker, number) = self.numbers()?;
        facts::find(maker, number)
    }

    /// The maker's name, or else its number. `None` if the TID is not of GS1's class.
    pub fn maker(&self) -> Option<String> {
        let (maker, _) = self.numbers()?;
        let known = MAKERS.iter().find(|(number, _)| *number == maker);
        Some(match known {
            Some(&(_, name)) => name.into(),
            None => format!("Maker 0x{maker:03X}"),
        })
    }

    /// The model's name, or else its number. `None` if the TID is not of GS1's class.
    pub fn model(&self) -> Option<String> {
        let (_, number) = self.numbers()?;
        Some(match self.listed() {
            Some(model) => model.name.into(),
            None => format!("model 0x{number:03X}"),
        })
    }

    /// The maker and the model, such as `Impinj Monza R6`. `None` if the TID is not of GS1's class.
    pub fn name(&self) -> Option<String> {
        Some(format!("{} {}", self.maker()?, self.model()?))
    }

    /// The subject of a sentence about it, such as "The Monza R6".
    pub(crate) fn subject(&self) -> String {
        match self.listed() {
            Some(model) => format!("The {}", model.name),
            None => "This chip".into(),
        }
    }

    pub(crate) fn facts(&self) -> &'static Facts {
        // Under ReadProtect an NXP chip may hide even its maker.
        const HIDDEN: Facts = Facts {
            commands: Commands::Nxp,
            ..facts::UNKNOWN
        };
        match (self.listed(), self.numbers()) {
            (Some(model), _) => &model.facts,
            (None, Some((maker, _))) => facts::of_maker(maker),
            (None, None) if self.tid.iter().all(|&word| word == 0) => &HIDDEN,
            (None, None) => &facts::UNKNOWN,
        }
    }

    /// A Monza 4QT's public map has a TID that ends after the model.
    pub(crate) fn shows_public_map(&self) -> bool {
        let has_qt = self
            .listed()
            .is_some_and(|model| model.facts.commands == Commands::Qt);
        has_qt && self.tid.len() == MODEL_WORDS
    }

    /// The words that should hold a serial number, whether or not they have been read.
    pub(crate) fn serial_words(&self) -> Option<Range<usize>> {
        const EXTENDED: u16 = 0x0080;
        match (&self.facts().serial, self.tid.as_slice()) {
            (Serial::Writable, _) => None,
            (Serial::Words(words), _) => Some(words.clone()),
            // ISO's class, with a serial of 48 bits.
            (_, [0xE000..=0xE0FF, ..]) => Some(1..4),
            (_, &[first @ 0xE200..=0xE2FF, _, header, ..]) if first & EXTENDED != 0 => {
                // Code 1 is a serial of three words, and each further code adds one.
                let size_code = usize::from(header >> 13);
                (size_code != 0).then_some(3..5 + size_code)
            }
            _ => None,
        }
    }

    /// The TID up to the end of its serial, which only a clone shares. `None` without a serial.
    pub(crate) fn unique(&self) -> Option<&[u16]> {
        let range = self.serial_words()?;
        let serial = self.tid.get(range.clone())?;
        let is_all = |blank: u16| serial.iter().all(|&word| word == blank);
        (!is_all(0) && !is_all(0xFFFF)).then(|| &self.tid[..range.end])
    }

    /// The serial number in hex, if it has one that can be trusted.
    pub fn serial(&self) -> Option<String> {
        let serial = &self.unique()?[self.serial_words()?];
        Some(hex::plain(&bytes::from_words(serial)))
    }

    /// The TID in hex, up to the end of any serial.
    pub fn tid_hex(&self) -> String {
        hex::plain(&bytes::from_words(self.unique().unwrap_or(&self.tid)))
    }
}

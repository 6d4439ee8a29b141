//! How a barcode's elements are to become an EPC, as the user has chosen it.

use backscatter_core::identity::{Encoding, Scheme};
use leptos::prelude::*;

use super::encode::USUAL_EPC_WORDS;

/// The fields for that choice.
#[derive(Clone, Copy, Default)]
pub struct SchemeForm {
    pub is_classic: RwSignal<bool>,
    pub prefix_digits: RwSignal<String>,
    /// `None` for the usual one.
    pub filter: RwSignal<Option<u8>>,
    /// Some chips take nothing shorter than 96 bits.
    pub is_padded: RwSignal<bool>,
}

impl SchemeForm {
    /// The encoding in a "+" scheme, whichever is chosen.
    pub fn plus(&self) -> Encoding {
        Encoding {
            scheme: Scheme::Plus,
            filter: self.filter.get(),
            least_words: if self.is_padded.get() {
                USUAL_EPC_WORDS
            } else {
                0
            },
        }
    }

    /// The encoding that is chosen, or what it still lacks.
    pub fn chosen(&self) -> Result<Encoding, String> {
        if !self.is_classic.get() {
            return Ok(self.plus());
        }
        let prefix_digits = self.prefix_digits.read().trim().parse();
        let prefix_digits = prefix_digits
            .map_err(|_| "A classic scheme needs the company prefix length, as a whole number.")?;
        Ok(Encoding {
            scheme: Scheme::Classic { prefix_digits },
            ..self.plus()
        })
    }
}

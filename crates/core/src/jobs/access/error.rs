//! Why a tag could not be read or changed.

use crate::{
    gen2::Epc,
    reader::{ReaderError, Refusal},
};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    #[error(transparent)]
    Reader(#[from] ReaderError),
    #[error("The tag did not answer.")]
    NoAnswer,
    #[error(
        "More than one tag in the field has this EPC, and {0}, so an operation could reach the wrong one."
    )]
    Twins(&'static str),
    #[error(
        "The tag {0} answers to the same aim, because its EPC starts alike, so it would be changed too."
    )]
    LookAlike(Epc),
    #[error("The tag that has this EPC now is another one: its TID differs.")]
    Replaced,
    #[error(
        "A tag in the field has the EPC {0}, which this one would have during or after the write. They could not be told apart."
    )]
    EpcTaken(Epc),
    #[error(
        "The reader reports that the tag {0} was reached, besides or in place of the chosen one."
    )]
    HitAnother(Epc),
    /// The command may or may not have taken effect, and reading could not tell.
    #[error("The outcome is unknown: {0}")]
    Unknown(String),
    /// Reading shows that the command did not take effect.
    #[error("{0}")]
    NotDone(&'static str),
    /// A write that failed midway, with an account of it.
    #[error("{0}")]
    Partly(String),
    /// Refused before anything was changed.
    #[error("{0}")]
    Invalid(String),
    #[error("It was cancelled.")]
    Cancelled,
}

impl AccessError {
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Reader(error) => error.remedy(),
            Self::NoAnswer => "Hold it still and nearer the antenna, or raise the power.",
            Self::Twins(_) | Self::LookAlike(_) | Self::EpcTaken(_) => {
                "Nothing more was sent. Take the other tags out of the field, or lower the power, and try again."
            }
            Self::Replaced => "Bring the first tag back, or choose the new one in Inventory.",
            Self::HitAnother(_) => "Read both tags to see what they hold, and keep them apart.",
            Self::Unknown(_) => {
                "It was not repeated. Check the password, bring the tag nearer, and look before you try again."
            }
            Self::NotDone(_) => {
                "Check the password and the locks, bring the tag nearer, and try again."
            }
            Self::Partly(_) => {
                "Bring the tag nearer and write the rest, or restore the former contents."
            }
            Self::Invalid(_) => "Nothing was changed.",
            Self::Cancelled => "",
        }
    }
}

impl From<Refusal> for AccessError {
    fn from(refusal: Refusal) -> Self {
        Self::Reader(refusal.into())
    }
}

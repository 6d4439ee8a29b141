//! Why a tag could not be read or changed.

use crate::{
    gen2::Epc,
    reader::{ReaderError, Refusal},
};

/// Why an operation on a tag failed or was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    /// The reader or its port failed, or the reader passed on the tag's refusal.
    #[error(transparent)]
    Reader(ReaderError),
    /// The tag is not in the field, or is too weak.
    #[error("The tag did not answer.")]
    NoAnswer,
    /// Another tag has its EPC. The text says why they cannot be told apart.
    #[error(
        "More than one tag in the field has this EPC, and {0}, \
         so an operation could reach the wrong one."
    )]
    Twins(&'static str),
    /// The tag with this EPC answers to the same mask or match.
    #[error(
        "The tag {0} answers to the same selection, because its EPC starts alike, \
         so an operation could reach it too."
    )]
    LookAlike(Epc),
    /// The tag appears in an inventory, and no read of it succeeds.
    #[error("The tag answers an inventory, but not a read.")]
    NoAccess,
    /// This other tag answers although the match names another EPC.
    #[error(
        "The reader ignores its EPC match: the tag {0} answers too, and would be changed as well."
    )]
    MatchIgnored(Epc),
    /// A tag with the chosen TID is there under this EPC, and none under the chosen one.
    #[error(
        "The tag did not answer. One with its TID has the EPC “{0}”: \
         it has been rewritten, or it is a clone."
    )]
    OtherEpc(Epc),
    /// The tag can be read, but the reader has no way to select it for a change.
    #[error(
        "The tag has an empty EPC, and this reader can select a tag only by its EPC, \
         so a change would reach every tag in the field."
    )]
    EmptyEpc,
    /// Another tag has taken the place of the chosen one.
    #[error("The tag that has this EPC now is another one: its TID differs.")]
    Replaced,
    /// A tag in the field has this EPC, which the write would give to the chosen one too.
    #[error(
        "A tag in the field has the EPC {0}, which this one would have during or after the write. \
         They could not be told apart."
    )]
    EpcTaken(Epc),
    /// The command went out, and reached the tag with this EPC.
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
    /// The user cancelled, and nothing more was sent.
    #[error("It was cancelled.")]
    Cancelled,
}

impl AccessError {
    /// A refusal that came before anything was changed.
    pub(crate) fn invalid(why: impl Into<String>) -> Self {
        Self::Invalid(why.into())
    }

    /// What the user can try, in whole sentences.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Reader(error) => error.remedy(),
            Self::NoAnswer => "Hold it still and nearer the antenna, or raise the power.",
            Self::NoAccess => {
                "Bring it nearer, or raise the power. \
                 A Monza 4QT in short range needs about 15 dB more for that."
            }
            Self::OtherEpc(_) => "If that is the tag that you want, choose it anew in Inventory.",
            Self::EmptyEpc => {
                "Nothing more was sent. A reader that can select by TID, \
                 such as an M100 or a Chainway, can repair it."
            }
            Self::Twins(_) | Self::LookAlike(_) | Self::MatchIgnored(_) | Self::EpcTaken(_) => {
                "Nothing more was sent. Take the other tags out of the field, or lower the power, \
                 and try again."
            }
            Self::Replaced => "Bring the first tag back, or choose the new one in Inventory.",
            Self::HitAnother(_) => "Read both tags to see what they hold, and keep them apart.",
            Self::Unknown(_) => {
                "It was not repeated. Check the password, bring the tag nearer, \
                 and look before you try again."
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

impl From<ReaderError> for AccessError {
    fn from(error: ReaderError) -> Self {
        match error {
            ReaderError::Cancelled => Self::Cancelled,
            error => Self::Reader(error),
        }
    }
}

impl From<Refusal> for AccessError {
    fn from(refusal: Refusal) -> Self {
        Self::Reader(refusal.into())
    }
}

/// Why twins matter on a reader that takes no masks.
pub(super) const EPC_ONLY: &str = "this reader can select a tag only by its EPC";

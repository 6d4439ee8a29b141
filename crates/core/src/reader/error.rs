//! What can go wrong between a request and its reply, and what to do about it.

use std::fmt;

use crate::transport::PortError;

/// What a reader's error code means to a job, whatever the family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// No tag answered, or its answer was lost on the air.
    NoTag,
    /// The tag did not take the password. A weak link can cause this too.
    Password,
    /// The tag says that the address lies beyond its memory.
    Overrun,
    /// The tag says that the memory is locked.
    Locked,
    /// The tag says that it has no such command, or does not take these values for it.
    NotSupported,
    /// The tag had too little power to write.
    TagPower,
    /// The operation failed at the tag, and the reader does not say why.
    AtTag,
    /// More words than the reader takes at once.
    TooLong,
    /// The antenna is not connected, or sends too much power back.
    Antenna,
    /// The reader has restarted, and lost what was not saved.
    Restarted,
    /// The reader does not know the command, or will not take its parameters.
    Request,
    /// A fault in the reader itself.
    Reader,
}

impl Cause {
    /// Whether it came from the air or from a tag, and not from the reader itself.
    pub(crate) fn is_at_tag(self) -> bool {
        !matches!(
            self,
            Self::Antenna | Self::Restarted | Self::Request | Self::Reader
        )
    }

    /// Whether trying again would fail in the same way. Readers give the code of a wrong password
    /// for any Access exchange that fails, which a weak link can cause too.
    pub(crate) fn is_definite(self) -> bool {
        !matches!(
            self,
            Self::NoTag
                | Self::Password
                | Self::TagPower
                | Self::AtTag
                | Self::Restarted
                | Self::Reader
        )
    }
}

/// An error code from a reader, in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The reader's own code, or the low byte of one that has two.
    pub code: u8,
    pub(crate) code_high: u8,
    /// What it means to a job.
    pub cause: Cause,
    /// What it means to the user.
    pub meaning: &'static str,
    /// What the user can try.
    pub remedy: &'static str,
}

impl Refusal {
    /// With the remedy that fits most errors of this cause.
    pub(crate) const fn new(code: u8, cause: Cause, meaning: &'static str) -> Self {
        let remedy = match cause {
            Cause::NoTag => "Hold the tag still and nearer the antenna, or raise the power.",
            Cause::Password => "Enter the tag's password. If it is right, bring the tag nearer.",
            Cause::Overrun => "Use an address and a length that this chip has.",
            Cause::Locked => {
                "Enter the access password. Memory that is permanently locked can never be changed."
            }
            Cause::TagPower => {
                "Writing takes more power than reading: bring the tag nearer, or raise the power."
            }
            Cause::AtTag => {
                "Check the access password and that the memory exists and is unlocked, \
                 and bring the tag nearer."
            }
            Cause::NotSupported => {
                "Trying again will not help. The chip's datasheet says what it takes."
            }
            Cause::TooLong => "Read or write fewer words at once.",
            Cause::Antenna => {
                "Connect an antenna to that port, check its cable, or choose another port."
            }
            Cause::Restarted => {
                "Try again. If it recurs, lower the power or use a stronger supply: USB often sags."
            }
            Cause::Request => "Choose another value; this model or firmware may not offer it.",
            Cause::Reader => {
                "Power the reader off and on. If it recurs, check its supply, then ask its maker."
            }
        };
        Self {
            code,
            code_high: 0,
            cause,
            meaning,
            remedy,
        }
    }

    /// Like `new`, for a family whose codes have two bytes.
    pub(crate) const fn wide(code: u16, cause: Cause, meaning: &'static str) -> Self {
        let [code_high, low] = code.to_be_bytes();
        Self {
            code_high,
            ..Self::new(low, cause, meaning)
        }
    }

    pub(crate) const fn whole_code(self) -> u16 {
        u16::from_be_bytes([self.code_high, self.code])
    }

    pub(crate) const fn advising(self, remedy: &'static str) -> Self {
        Self { remedy, ..self }
    }

    pub(crate) const fn unknown(code: u8) -> Self {
        Self::unknown_wide(code as u16)
    }

    pub(crate) const fn unknown_wide(code: u16) -> Self {
        Self::wide(
            code,
            Cause::Reader,
            "The reader sent an error that its manual does not list",
        )
        .advising("Try again, and look the code up with the reader's maker.")
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Some readers show a restart without any code.
        if self.whole_code() == 0 && self.cause == Cause::Restarted {
            return write!(f, "{}.", self.meaning);
        }
        let digits = if self.code_high == 0 { 2 } else { 4 };
        write!(
            f,
            "{} (code 0x{:0digits$X}).",
            self.meaning,
            self.whole_code()
        )
    }
}

/// A state of a reader that no error code stands for, such as having no region.
#[derive(Debug, PartialEq, Eq)]
pub struct Hindrance {
    /// A sentence on the state.
    pub(crate) state: &'static str,
    pub(crate) remedy: &'static str,
    pub(crate) cause: Cause,
}

/// Why a request to the reader failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReaderError {
    /// The port itself failed.
    #[error(transparent)]
    Port(#[from] PortError),
    /// The command was sent, and may or may not have been carried out.
    #[error("The reader did not answer “{command}”.")]
    NoReply {
        /// The command's name.
        command: &'static str,
    },
    /// The reader answers nothing, so the command was not sent.
    #[error("The reader has stopped answering.")]
    Silent,
    /// A stop went unconfirmed, so the radio may be on.
    #[error("The reader did not confirm that it has stopped, so it may still be transmitting.")]
    StillTransmitting,
    /// The reader answered with an error code.
    #[error("{0}")]
    Refused(Refusal),
    /// An intact answer came, whose contents made no sense.
    #[error("The reader's answer to “{command}” does not fit its manual.")]
    NotUnderstood {
        /// The command's name.
        command: &'static str,
    },
    /// The tag could not be selected, so the operation was not sent.
    #[error("{0}")]
    NotAimed(Box<ReaderError>),
    /// Reading back showed that the reader did not hold the Select or match that it had just been
    /// given.
    #[error(
        "The reader did not keep the tag selected, and so the command could reach \
         any tag."
    )]
    AimLost,
    /// The user cancelled before the command went out.
    #[error("It was cancelled.")]
    Cancelled,
    /// Nothing is connected to this antenna port, counted from 1.
    #[error("Antenna {0} is not connected.")]
    AntennaMissing(u8),
    /// The reader is in a state that keeps it from the work, and that the user can mend.
    #[error("{}", .0.state)]
    Hindered(&'static Hindrance),
    /// The reader lacks what the text names.
    #[error("This reader has no {0}.")]
    Unsupported(&'static str),
    /// A value that was refused before anything was sent.
    #[error("{0}")]
    Invalid(String),
}

impl ReaderError {
    /// What the user can try, in whole sentences.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Port(_) => "Check the cable and plug the reader in again.",
            Self::NoReply { .. } => {
                "Try again. If only this command goes unanswered, the firmware may lack it."
            }
            Self::Silent => {
                "Check its power and its cable. If it was reconfigured, \
                 disconnect and connect again."
            }
            Self::StillTransmitting => {
                "Press Stop transmitting again, or switch the reader's power off."
            }
            Self::Refused(refusal) => refusal.remedy,
            Self::NotUnderstood { .. } => {
                "The firmware may differ from the manual's. The Console shows the frame."
            }
            Self::NotAimed(cause) => cause.remedy(),
            Self::Hindered(hindrance) => hindrance.remedy,
            Self::AntennaMissing(_) => Refusal::new(0, Cause::Antenna, "").remedy,
            Self::AimLost => {
                "The command was not sent. If this recurs, the reader is restarting or its \
                 firmware cannot select a tag."
            }
            Self::Unsupported(_) | Self::Invalid(_) | Self::Cancelled => "Nothing was changed.",
        }
    }

    pub(crate) fn cause(&self) -> Option<Cause> {
        match self {
            Self::Refused(refusal) => Some(refusal.cause),
            Self::Hindered(hindrance) => Some(hindrance.cause),
            _ => None,
        }
    }

    /// Whether there is no point in sending anything more.
    pub(crate) fn is_fatal(&self) -> bool {
        match self {
            Self::NotAimed(cause) => cause.is_fatal(),
            _ => matches!(self, Self::Port(_) | Self::Silent | Self::StillTransmitting),
        }
    }

    /// Whether the same request may well work next time.
    pub(crate) fn is_transient(&self) -> bool {
        match self {
            Self::NotAimed(cause) => cause.is_transient(),
            Self::Refused(_) | Self::Hindered(_) => self.cause() == Some(Cause::Restarted),
            _ => matches!(
                self,
                Self::NoReply { .. } | Self::NotUnderstood { .. } | Self::AimLost
            ),
        }
    }

    /// `None` for a failure that is worth another try.
    pub(crate) fn unless_transient<T>(outcome: Result<T, Self>) -> Result<Option<T>, Self> {
        match outcome {
            Err(error) if error.is_transient() => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// For a query that only some firmware knows: `None` where it is refused or ignored.
    pub(crate) fn optional<T>(outcome: Result<T, Self>) -> Result<Option<T>, Self> {
        match outcome {
            Err(error) if error.is_fatal() => Err(error),
            outcome => Ok(outcome.ok()),
        }
    }
}

impl From<Refusal> for ReaderError {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

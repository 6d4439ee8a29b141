//! What a reader can be told to do apart from its settings: actions, and driving its pins.

/// Something that a reader can be told to do, such as restarting.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Action {
    /// The text of its button.
    pub label: &'static str,
    /// A sentence or two on what it does.
    pub help: &'static str,
    /// What to ask before doing it.
    pub question: Option<&'static str>,
    /// Whether the settings may be different afterwards.
    pub restarts: bool,
}

/// A state of the reader that the user must know of, and that only the user may change.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advisory {
    /// A sentence or two on the state.
    pub text: &'static str,
    /// What changes it. It has a question.
    pub action: &'static Action,
    /// When the action is to be offered unasked.
    pub occasion: Occasion,
}

/// A moment at which an [`Advisory`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occasion {
    /// The user wants the radio off, which nothing but the action can do.
    Stopping,
    /// The user is about to disconnect, and the action puts the reader back as it was found.
    Leaving,
}

/// One of a reader's general-purpose pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pin {
    /// The manual's number for it.
    pub number: u8,
    /// Whether it can be read.
    pub input: bool,
    /// Whether it can be driven.
    pub output: bool,
    /// What the reader's case calls it, where inputs and outputs are numbered apart.
    pub name: Option<&'static str>,
}

impl Pin {
    pub(crate) const fn input(number: u8) -> Self {
        Self {
            number,
            input: true,
            output: false,
            name: None,
        }
    }

    pub(crate) const fn output(number: u8) -> Self {
        Self {
            number,
            input: false,
            output: true,
            name: None,
        }
    }

    /// One that can be made an input or an output.
    pub(crate) const fn either(number: u8) -> Self {
        Self {
            output: true,
            ..Self::input(number)
        }
    }

    pub(crate) const fn named(self, name: &'static str) -> Self {
        Self {
            name: Some(name),
            ..self
        }
    }
}

/// What is done to a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinRequest {
    /// Reads its level.
    Read,
    /// Stops driving the pin, and reads it.
    Float,
    /// Drives it high, or with `false` low.
    Drive(bool),
}

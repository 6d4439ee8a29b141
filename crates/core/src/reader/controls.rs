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

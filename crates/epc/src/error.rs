//! Why bits or a text are no identity.

/// Why bits, a URI or a barcode's text are not a valid EPC.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The first byte names no scheme.
    #[error("It starts with no header of the Tag Data Standard.")]
    UnknownHeader,
    /// The bits have the header of this scheme, and break its rules.
    #[error("It has the header of {0}, but breaks that scheme's rules.")]
    Malformed(&'static str),
    /// The text is not an EPC URI.
    #[error("An EPC URI starts with urn:epc:tag: or urn:epc:id:.")]
    NotAUri,
    /// The URI names this, which is no scheme.
    #[error("“{0}” is not an EPC scheme.")]
    UnknownScheme(String),
    /// The URI has too many parts, or too few.
    #[error("{scheme} takes {wanted} parts separated by dots, not {found}.")]
    PartCount {
        /// The scheme that it names.
        scheme: &'static str,
        /// How many parts that scheme has.
        wanted: usize,
        /// How many it has.
        found: usize,
    },
    /// One part of the URI breaks its scheme's rules.
    #[error("The {part} “{value}” must be {rule}.")]
    Part {
        /// The part's name.
        part: &'static str,
        /// What the URI has there.
        value: String,
        /// What it must be.
        rule: String,
    },
    /// The text is neither an element string nor a Digital Link.
    #[error("It is not an element string, such as (01)09506000134352(21)42, or a Digital Link.")]
    NotElements,
    /// The text has this where an application identifier should be.
    #[error("“{0}” is no GS1 application identifier that a tag can hold.")]
    UnknownElement(String),
    /// The value of one element breaks its rules.
    #[error("{element} “{value}” must be {rule}.")]
    Element {
        /// The element's name and its application identifier.
        element: String,
        /// What the text has there.
        value: String,
        /// What it must be.
        rule: String,
    },
    /// None of the elements says which thing it is.
    #[error("It has no key that a tag can hold, such as a GTIN (01) or an SSCC (00).")]
    NoKey,
    /// The elements do not fit any tag.
    #[error("It needs {bits} bits, and no EPC has more than 496.")]
    TooLong {
        /// How many bits they take, in whole words.
        bits: usize,
    },
}

impl Error {
    pub(crate) fn bad_filter(filter: u8, bits: usize) -> Self {
        Self::Part {
            part: "filter value",
            value: filter.to_string(),
            rule: format!("below {}", 1 << bits),
        }
    }
}

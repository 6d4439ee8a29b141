//! What a connected reader tells of its protocol, so that its traffic can be explained.

use super::{
    coding::{Coding, KeyedSetting},
    inventory::Sink,
    opcode::{Opcode, Risk},
};
use crate::transport::{Direction, Framing};

/// One family's protocol, as one kind of its readers speaks it. Only this crate can implement it.
pub trait Dialect: Framing {
    /// The family's name, such as `M100`.
    fn family(&self) -> &'static str;

    /// The delimiters, such as `BB…7E`, or else the generation of the reader, such as `M7e`.
    fn name(&self) -> &'static str;

    /// A request frame around an opcode and its data, with the length and checksum filled in.
    /// `None` if the data is too long for a frame.
    fn wrap(&self, address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>>;

    /// Reports the tags in a whole frame from a reader, if it holds any. False if it made no sense.
    fn overhear(&self, frame: &[u8], sink: Sink) -> bool;

    /// Every opcode that the family is known to have.
    fn opcodes(&self) -> &'static [Opcode];

    /// The fields of every frame, in the notation of `console::layout`.
    #[doc(hidden)]
    fn envelope(&self) -> &'static str;

    /// The same for a reply, where that differs.
    #[doc(hidden)]
    fn reply_envelope(&self) -> &'static str {
        self.envelope()
    }

    /// What the field with this label stands for in the frames of an opcode. `None` for a plain
    /// number, or plain bytes.
    #[doc(hidden)]
    fn coding(&self, opcode: u8, label: &'static str) -> Option<Coding>;

    /// The settings that a request with this opcode chooses among by a key.
    #[doc(hidden)]
    fn keyed_settings(&self, _opcode: u8) -> Vec<KeyedSetting> {
        Vec::new()
    }

    /// Whether a request with this opcode can be made from its fields alone.
    #[doc(hidden)]
    fn can_compose(&self, _opcode: u8) -> bool {
        true
    }

    /// The risk of a request, where its data decides that and not its opcode alone.
    #[doc(hidden)]
    fn risk_of(&self, _request: &[u8]) -> Option<Risk> {
        None
    }

    /// Whether the tag records after this request may hold passwords. `None` unless it begins an
    /// inventory that could read them along.
    #[doc(hidden)]
    fn reads_passwords_along(&self, _request: &[u8]) -> Option<bool> {
        None
    }

    /// Whether a whole frame from a reader speaks for this dialect against others with the same
    /// delimiters.
    #[doc(hidden)]
    fn is_typical(&self, _frame: &[u8]) -> bool {
        false
    }

    /// The opcode under which a frame with this one is listed.
    #[doc(hidden)]
    fn request_opcode(&self, opcode: u8, _direction: Direction) -> u8 {
        opcode
    }

    /// Who sent a whole frame, where the frame itself tells.
    #[doc(hidden)]
    fn sender(&self, _frame: &[u8]) -> Option<Direction> {
        None
    }

    /// A reply in words, without any tag memory. Empty where its fields say it all; `None` if it
    /// makes no sense.
    #[doc(hidden)]
    fn meaning(&self, frame: &[u8]) -> Option<String>;

    /// A request that changes nothing but stops the radio, and that a reader always answers.
    #[doc(hidden)]
    fn probe(&self, address: Option<u8>) -> Vec<u8>;

    /// Whether a whole frame can only have come from a reader that speaks this dialect.
    #[doc(hidden)]
    fn betrays_reader(&self, frame: &[u8]) -> bool;
}

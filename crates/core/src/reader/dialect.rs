//! What a connected reader tells of its protocol, so that its traffic can be explained.

use super::{inventory::Sink, opcode::Opcode};
use crate::transport::{Direction, Framing};

/// One family's protocol under one pair of delimiters. Only this crate can implement it.
pub trait Dialect: Framing {
    /// The family's name, such as `M100`.
    fn family(&self) -> &'static str;

    /// The delimiters, such as `BB…7E`.
    fn name(&self) -> &'static str;

    /// A request frame around an opcode and its data, with the length and checksum filled in.
    /// `None` if the data is too long for a frame.
    fn wrap(&self, address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>>;

    /// Reports the tag in a whole frame from a reader, if it holds one. False if it made no sense.
    fn overhear(&self, frame: &[u8], sink: Sink) -> bool;

    /// Every opcode that the family is known to have.
    fn opcodes(&self) -> &'static [Opcode];

    /// The fields of every frame, in the notation of `console::layout`.
    #[doc(hidden)]
    fn envelope(&self) -> &'static str;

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

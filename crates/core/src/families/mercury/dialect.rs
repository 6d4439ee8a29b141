//! The Mercury dialects, as the Console and detection see them.

use super::{
    codings,
    frame::{self, Frame, HEADER, MAX_DATA, enclose},
    model::Model,
    opcode as op,
    reply::{Reply, first_metadata},
    risks, words,
};
use crate::{
    kit::report_tags,
    reader::{
        Sink,
        coding::{Coding, KeyedSetting},
        dialect::Dialect,
        opcode::{Opcode, Risk},
    },
    transport::{Checksum, Direction, Framing, Scanner},
};

/// The Mercury protocol, as one kind of module speaks it.
pub struct Mercury(Model);

/// ThingMagic's M6e, with the Micro and the Nano.
pub static M6E: Mercury = Mercury(Model::M6e);
/// ThingMagic's M7e modules.
pub static M7E: Mercury = Mercury(Model::M7e);
/// Silion's modules with an Impinj E310 to E910.
pub static SILION_EX10: Mercury = Mercury(Model::Ex10);
/// Silion's modules from before those.
pub static OLDER_SILION: Mercury = Mercury(Model::OlderSilion);
/// A module whose hardware is not listed.
pub static OTHER: Mercury = Mercury(Model::Other);

impl Mercury {
    pub(super) fn of(model: Model) -> &'static Self {
        match model {
            Model::M6e => &M6E,
            Model::M7e => &M7E,
            Model::Ex10 => &SILION_EX10,
            Model::OlderSilion => &OLDER_SILION,
            Model::Other => &OTHER,
        }
    }
}

impl Dialect for Mercury {
    fn family(&self) -> &'static str {
        "Mercury"
    }

    fn name(&self) -> &'static str {
        match self.0 {
            Model::M6e => "M6e",
            Model::M7e => "M7e",
            Model::Ex10 => "Silion EX10",
            Model::OlderSilion => "Silion",
            Model::Other => "other module",
        }
    }

    fn wrap(&self, _address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        (data.len() <= MAX_DATA).then(|| enclose(opcode, data))
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        report_tags(Reply::decode(self.0, frame), sink)
    }

    fn opcodes(&self) -> &'static [Opcode] {
        op::TABLE
    }

    fn envelope(&self) -> &'static str {
        "Header:1; Length:1; Opcode:1; Data:*; Checksum:2"
    }

    fn reply_envelope(&self) -> &'static str {
        "Header:1; Length:1; Opcode:1; Status:2; Data:*; Checksum:2"
    }

    fn coding(&self, opcode: u8, label: &'static str) -> Option<Coding> {
        codings::of(self.0, opcode, label)
    }

    fn keyed_settings(&self, opcode: u8) -> Vec<KeyedSetting> {
        codings::set_by_key(self.0, opcode)
    }

    fn can_compose(&self, opcode: u8) -> bool {
        // An extension has a checksum of its own among its fields.
        opcode != op::EXTENSION
    }

    fn risk_of(&self, request: &[u8]) -> Option<Risk> {
        risks::of(request)
    }

    fn reads_passwords_along(&self, request: &[u8]) -> Option<bool> {
        risks::reads_passwords_along(request)
    }

    fn sender(&self, frame: &[u8]) -> Option<Direction> {
        Some(if self.betrays_reader(frame) {
            Direction::Received
        } else {
            Direction::Sent
        })
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Some(words::of(
            self.0,
            Reply::decode(self.0, frame)?,
            &Frame::open(frame)?,
        ))
    }

    fn is_typical(&self, frame: &[u8]) -> bool {
        /// Ports up to 15 as two nibbles are at least this, and as a number they are less.
        const FIRST_NIBBLES: u32 = 0x11;
        if let Some(Reply::Version(version)) = Reply::decode(self.0, frame) {
            return version.model() == self.0;
        }
        if frame.get(2) == Some(&op::EXTENSION) {
            return self.0.is_silion();
        }
        let Some(metadata) = Frame::open(frame).and_then(|frame| first_metadata(&frame)) else {
            return false;
        };
        let has_nibbles = metadata.antenna >= Some(FIRST_NIBBLES);
        let is_in_degrees = metadata.phase <= Some(180);
        match self.0 {
            Model::M6e => has_nibbles && is_in_degrees,
            Model::M7e => !has_nibbles && is_in_degrees,
            Model::Ex10 => !has_nibbles,
            Model::OlderSilion | Model::Other => has_nibbles,
        }
    }

    fn probe(&self, _address: Option<u8>) -> Vec<u8> {
        enclose(op::GET_VERSION, &[])
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_some()
    }
}

impl Framing for Mercury {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: Some([HEADER; 2]),
            address_at: None,
            checksum: Checksum::Crc(frame::crc),
            scan: frame::scan,
        }
    }
}

//! The records in which a Mercury module reports its reads.

use super::Mercury;
use crate::{Fault, Model, bench::Bench, tag::crc};

/// One read of a tag, or several that the module has merged.
#[derive(Clone)]
pub(super) struct Read {
    /// Each tag that it stands for, once for each read.
    pub tags: Vec<usize>,
    /// What the tag sent as its PC and EPC.
    pub identity: Vec<u8>,
    pub rssi: i8,
    /// Counted from 1.
    pub port: u8,
    pub khz: u32,
    /// The part of a turn, from 0 to 1.
    pub phase: f64,
    pub embedded: Vec<u8>,
}

const PHASE: u16 = 0x0020;

impl Mercury {
    fn is_ex10(&self, bench: &Bench) -> bool {
        self.is_silion() && !bench.has(Fault::OlderFirmware)
    }

    /// The flags that this module has fields for.
    pub(super) fn known_flags(&self, asked: u16) -> u16 {
        asked & if self.is_silion() { 0x00FF } else { 0x0FFF }
    }

    fn phase_code(&self, bench: &Bench, read: &Read) -> [u8; 2] {
        let steps = if self.is_ex10(bench) { 4096.0 } else { 180.0 };
        ((read.phase * steps) as u16).to_be_bytes()
    }

    /// The fields that the flags ask for, lowest flag first.
    pub(super) fn metadata(&self, bench: &Bench, flags: u16, read: &Read) -> Vec<u8> {
        let gives_number = self.model == Model::MercuryM7e || self.is_ex10(bench);
        let embedded_bits = (8 * read.embedded.len() as u16).to_be_bytes();
        let fields = [
            vec![read.tags.len().min(255) as u8],
            vec![read.rssi as u8],
            vec![if gives_number {
                read.port
            } else {
                read.port * 0x11
            }],
            read.khz.to_be_bytes()[1..].to_vec(),
            (bench.clock.as_millis() as u32 % 1000)
                .to_be_bytes()
                .to_vec(),
            self.phase_code(bench, read).to_vec(),
            vec![0x05],
            [&embedded_bits, &read.embedded[..]].concat(),
            // The pins, Q, the link frequency and the target.
            vec![0x0F],
            vec![4],
            vec![0],
            vec![0],
        ];
        let asked = fields
            .into_iter()
            .zip(0..)
            .filter(|(_, bit)| flags & (1 << bit) != 0);
        asked.flat_map(|(field, _)| field).collect()
    }

    /// The tag's reply with its CRC, in whose place an E710 puts a second phase.
    fn reply_of_tag(&self, bench: &Bench, flags: u16, read: &Read) -> Vec<u8> {
        let has_second_phase = self.is_ex10(bench) && bench.config.quirks && flags & PHASE != 0;
        let end = if has_second_phase {
            self.phase_code(bench, read)
        } else {
            crc(&read.identity).to_be_bytes()
        };
        [&read.identity[..], &end].concat()
    }

    /// With the length of the tag's reply in bits.
    pub(super) fn record(&self, bench: &Bench, flags: u16, read: &Read) -> Vec<u8> {
        let reply = self.reply_of_tag(bench, flags, read);
        let bits = (8 * reply.len() as u16).to_be_bytes().to_vec();
        [self.metadata(bench, flags, read), bits, reply].concat()
    }

    /// With that length in bytes, as in a Silion's stream.
    pub(super) fn short_record(&self, bench: &Bench, flags: u16, read: &Read) -> Vec<u8> {
        let reply = self.reply_of_tag(bench, flags, read);
        [
            self.metadata(bench, flags, read),
            vec![reply.len() as u8],
            reply,
        ]
        .concat()
    }
}

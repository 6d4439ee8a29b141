//! The inventory rounds of a Mercury module, of which timed inventories and streams are made.

use super::{Mercury, records::Read, search::Search, status::*};
use crate::{
    Fault,
    bench::Bench,
    field::{Round, Sighting},
    tag::to_bytes,
};

const ROUND_MILLIS: u64 = 12;
pub(super) const READ_MILLIS: u64 = 2;
/// A port that returns less than this, in dB, is reported as reflecting too much.
const POOR_RETURN_LOSS: u8 = 9;
/// The key of the reader option that has each tag reported once.
pub(super) const MERGE_READS: u8 = 0x0C;

impl Mercury {
    pub(super) fn check_inventory(&self, bench: &Bench) -> Result<(), u16> {
        self.check_radio(
            bench,
            self.live.inventory_ports.first().copied().unwrap_or(0),
        )
    }

    /// The warning that a cycle on these antennas ends with, if any.
    pub(super) fn warning(&self, bench: &Bench) -> Option<u16> {
        let is_poor = |port: &u8| bench.field.return_loss(port - 1, 915_000) < POOR_RETURN_LOSS;
        if bench.has(Fault::Overheating) {
            Some(TOO_HOT)
        } else {
            self.live
                .inventory_ports
                .iter()
                .any(is_poor)
                .then_some(HIGH_REFLECTION)
        }
    }

    /// The round with this number. `None` if the module has browned out.
    pub(super) fn round(
        &mut self,
        bench: &mut Bench,
        search: &Search,
        number: usize,
    ) -> Option<Vec<Read>> {
        let ports = &self.live.inventory_ports;
        let port = ports[number % ports.len()];
        let target_b = self.live.is_target_b(number / ports.len());
        let power = self.live.power(port).read;
        if self.browns_out(bench, power) {
            return None;
        }
        // A module that is too hot transmits only part of the time.
        bench.spend_on_read(if bench.has(Fault::Overheating) {
            4 * ROUND_MILLIS
        } else {
            ROUND_MILLIS
        });
        let session = self.live.session();
        let select = search
            .select
            .as_ref()
            .map(|select| select.for_query(session, target_b));
        let round = Round {
            antenna: port - 1,
            dbm: f64::from(power) / 100.0,
            select: select.as_ref(),
            sel: 0,
            session: session.into(),
            target_b,
            slots: self.live.slots(),
            link: self.live.link_rate(),
        };
        let sightings = bench.inventory_round(round);
        Some(
            sightings
                .into_iter()
                .map(|sighting| self.hear(bench, search, sighting, port))
                .collect(),
        )
    }

    pub(super) fn hear(
        &self,
        bench: &mut Bench,
        search: &Search,
        sighting: Sighting,
        port: u8,
    ) -> Read {
        let identity = bench.field.tags[sighting.tag].pc_and_epc();
        let embedded = search
            .embedded
            .as_ref()
            .and_then(|read| bench.operate(sighting, 0, read).ok());
        Read {
            tags: vec![sighting.tag],
            identity,
            rssi: sighting.rssi.round() as i8,
            port,
            khz: bench
                .field
                .rng
                .choice(&self.live.hop_table)
                .copied()
                .unwrap_or(0),
            phase: bench.field.rng.f64(),
            embedded: to_bytes(&embedded.unwrap_or_default()),
        }
    }
}

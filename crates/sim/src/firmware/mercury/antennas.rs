//! A Mercury module's antennas, which each kind of module is given in its own way.

use super::{
    Answer, Mercury,
    settings::{Power, Settings},
    status::*,
};
use crate::{Model, bench::Bench};

const ACCESS: u8 = 0x00;
const INVENTORY: u8 = 0x02;
const INVENTORY_ON_M7E: u8 = 0x82;
const POWERS: u8 = 0x03;
const DETECT: u8 = 0x05;
const RETURN_LOSS: u8 = 0x06;

impl Settings {
    pub fn set_antennas(&mut self, model: Model, data: &[u8]) -> Result<(), u16> {
        let ports = if matches!(model, Model::MercuryNano | Model::MercuryM7e) {
            1
        } else {
            4
        };
        let checked = |port: u8| (1..=ports).contains(&port).then_some(port).ok_or(BAD_VALUE);
        let doubled = |pair: &[u8]| match *pair {
            [transmit, receive] if transmit == receive => checked(transmit),
            _ => Err(BAD_VALUE),
        };
        match (model, data) {
            (Model::MercuryM7e, &[port]) => self.access_port = checked(port)?,
            (Model::MercuryM7e, [INVENTORY_ON_M7E, list @ ..]) if !list.is_empty() => {
                self.inventory_ports = list
                    .iter()
                    .map(|&port| checked(port))
                    .collect::<Result<_, _>>()?;
            }
            (Model::MercuryM7e, _) => return Err(BAD_VALUE),
            (Model::MercuryNano | Model::MercuryM6e, pair @ [_, _])
            | (Model::MercurySilion, [ACCESS, pair @ ..]) => {
                self.access_port = doubled(pair)?;
            }
            (_, [INVENTORY, list @ ..]) if !list.is_empty() => {
                self.inventory_ports = list.chunks(2).map(doubled).collect::<Result<_, _>>()?;
            }
            (Model::MercurySilion, [POWERS, list @ ..]) if list.len().is_multiple_of(5) => {
                for port in list.chunks(5) {
                    let power = Power {
                        read: self.checked_power(&port[1..3])?,
                        write: self.checked_power(&port[3..])?,
                    };
                    self.powers[usize::from(checked(port[0])? - 1)] = power;
                }
            }
            _ => return Err(BAD_VALUE),
        }
        Ok(())
    }
}

impl Mercury {
    pub(super) fn report_antennas(&self, bench: &mut Bench, option: u8) -> Answer {
        let ports = 1..=self.ports();
        let fields: Vec<u8> = match option {
            // Whether an M7e reports its antennas is not known.
            ACCESS | INVENTORY if self.model == Model::MercuryM7e && bench.config.contrary => {
                return Err(BAD_VALUE);
            }
            ACCESS => return Ok(vec![self.live.access_port; 2]),
            INVENTORY => self
                .live
                .inventory_ports
                .iter()
                .flat_map(|&port| [port; 2])
                .collect(),
            POWERS if self.is_silion() => {
                let of_port = |port| {
                    let Power { read, write } = self.live.power(port);
                    [&[port][..], &read.to_be_bytes(), &write.to_be_bytes()].concat()
                };
                ports.flat_map(of_port).collect()
            }
            DETECT => {
                let can_detect = self.model != Model::MercuryNano;
                ports
                    .flat_map(|port| {
                        [
                            port,
                            (can_detect && bench.field.is_connected(port - 1)).into(),
                        ]
                    })
                    .collect()
            }
            RETURN_LOSS if self.model == Model::MercuryM6e => {
                self.check_radio(bench, 1)?;
                bench.spend_on_air(500);
                ports
                    .flat_map(|port| [port, bench.field.return_loss(port - 1, 915_000)])
                    .collect()
            }
            _ => return Err(BAD_VALUE),
        };
        Ok([vec![option], fields].concat())
    }
}

//! A Chainway's settings and measurements.

use super::{Chainway, access::split_mask};
use crate::{bench::Bench, field::Select, firmware::number};

#[derive(Clone)]
pub(super) struct Settings {
    pub antennas: u16,
    pub gen2: [u8; 4],
    pub filter: Select,
    pub fast_id: bool,
    pub read_along: [u8; 3],
    pub temperature_limit: u8,
    /// Hundredths of a dBm. A port that has none uses the first port's.
    power: [u16; 16],
    /// A bit for each port that has had a setting of its own since the last factory reset.
    own_power: u16,
    frequencies: Vec<u8>,
    region: u8,
    dwell: [u16; 16],
    interval: u16,
    link_profile: u8,
    tag_focus: bool,
}

impl Settings {
    pub fn new(newer: bool) -> Self {
        Self {
            antennas: 1,
            gen2: [0x01, 0x40, 0xFD, 0x03],
            filter: Select::default(),
            fast_id: false,
            read_along: [0; 3],
            temperature_limit: 75,
            power: std::array::from_fn(|port| if port == 0 || newer { 3000 } else { 0 }),
            own_power: 0,
            frequencies: vec![0],
            region: 0x08,
            dwell: [200; 16],
            interval: 0,
            link_profile: 1,
            tag_focus: false,
        }
    }

    /// On a UR4, higher ports follow unless they have had a setting of their own.
    fn set_power(&mut self, port: usize, hundredths: u16, newer: bool) {
        self.power[port] = hundredths;
        self.own_power |= 1 << port;
        for higher in port + 1..16 {
            if newer && self.own_power >> higher & 1 == 0 {
                self.power[higher] = hundredths;
            }
        }
    }

    pub fn dbm(&self, antenna: u8) -> f64 {
        let own = self.power[usize::from(antenna)];
        f64::from(if own == 0 { self.power[0] } else { own }) / 100.0
    }
}

impl Chainway {
    pub(super) fn query(&self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let live = &self.live;
        let ok = |value: &[u8]| [&[1], value].concat();
        Some(match (opcode, data) {
            (0x00, []) => vec![2, 0, 1],
            (0x02, []) => {
                if self.newer {
                    vec![7, 40, 1]
                } else {
                    vec![3, 0, 1]
                }
            }
            (0x04, []) => [[0x51, 0x4D], (bench.config.seed as u16).to_be_bytes()].concat(),
            (0x12, []) => {
                let entry = |(port, power): (u8, &u16)| {
                    [&[port][..], &power.to_be_bytes(), &power.to_be_bytes()].concat()
                };
                [0].into_iter()
                    .chain((1..=self.ports).zip(&live.power).flat_map(entry))
                    .collect()
            }
            (0x16, []) => live.frequencies.clone(),
            (0x22, []) => [&live.gen2[..], if self.newer { &[] } else { &[0; 4] }].concat(),
            (0x26, []) if self.newer => {
                bench.spend_on_air(80);
                (0..self.ports)
                    .flat_map(|port| [port + 1, bench.field.return_loss(port, 915_000)])
                    .collect()
            }
            (0x26, []) => vec![bench.carrier.into()],
            (0x2A, []) => live.antennas.to_be_bytes().into(),
            (0x2E, []) => ok(&[live.region]),
            (0x34, []) => ok(&(100 * u16::from(bench.temperature())).to_be_bytes()),
            (0x3A, []) => ok(&[live.temperature_limit]),
            (0x4C, &[port @ 1..=16, _]) if port <= self.ports => ok(&[
                &[port][..],
                &live.dwell[usize::from(port) - 1].to_be_bytes(),
            ]
            .concat()),
            (0x4E, []) if self.newer => (0..self.ports)
                .map(|port| u16::from(bench.field.is_connected(port)) << port)
                .sum::<u16>()
                .to_be_bytes()
                .into(),
            (0x50, [_, _]) if !self.newer => ok(&live.interval.to_be_bytes()),
            (0x54, [_, _]) => ok(&[0, live.link_profile]),
            (0x5E, [_, _]) => ok(&[live.fast_id.into()]),
            (0x62, [_, _]) => ok(&[live.tag_focus.into()]),
            (0x72, [_, _]) => {
                ok(&[&live.read_along[..], if self.newer { &[0] } else { &[] }].concat())
            }
            _ => return None,
        })
    }

    /// Whether the setting was accepted.
    pub(super) fn set(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> bool {
        let ports = usize::from(self.ports);
        let newer = self.newer;
        let word = |at: usize| number(&data[at..at + 2]) as u16;
        if let (0x24, &[on]) = (opcode, data) {
            bench.carrier = on == 1;
            return true;
        }
        let mut change = |save: bool, change: &dyn Fn(&mut Settings)| {
            change(&mut self.live);
            if save {
                change(&mut self.flash);
                bench.flash_writes += 1;
            }
        };
        match (opcode, data) {
            (0x10, &[status, port @ 1..=16, _, _, _, _])
                if usize::from(port) <= ports && (100..=3000).contains(&word(4)) =>
            {
                change(status & 2 != 0, &|held| {
                    held.set_power(usize::from(port) - 1, word(4), newer)
                });
            }
            (0x14, &[count @ 0..=1, ref list @ ..]) if list.len() == 3 * usize::from(count) => {
                change(false, &|held| held.frequencies = data.to_vec())
            }
            (0x20, &[a, b, c, d, ..]) if data.len() == if newer { 4 } else { 8 } => {
                change(false, &|held| held.gen2 = [a, b, c, d])
            }
            (0x28, &[save, _, _]) if word(1) != 0 && usize::from(word(1)) >> ports == 0 => {
                change(save == 1, &|held| held.antennas = word(1))
            }
            (0x2C, &[save, code])
                if matches!(code, 1 | 2 | 4 | 8 | 0x16 | 0x32)
                    || (newer && (0x33..=0x45).contains(&code)) =>
            {
                change(save == 1, &|held| {
                    (held.region, held.frequencies) = (code, vec![0])
                });
            }
            (0x30, &[_, _, _, _, banks @ 1..=7, _, at, _, words]) if !newer => {
                change(false, &|held| {
                    held.read_along = [[0, 1, 2, 0, 1, 2, 2][usize::from(banks) - 1], at, words]
                });
            }
            (0x38, &[celsius @ 50..=75]) => change(false, &|held| held.temperature_limit = celsius),
            // The UR4 refuses to save a dwell time.
            (0x4A, &[port, _, _]) if newer && port & 0x10 != 0 => return false,
            (0x4A, &[port, _, _])
                if usize::from(port.wrapping_sub(1) & 15) < ports && word(1) >= 10 =>
            {
                change(port & 0x10 != 0, &|held| {
                    held.dwell[usize::from(port.wrapping_sub(1) & 15)] = word(1)
                });
            }
            (0x4E, &[save, _, _]) if !newer => change(save == 1, &|held| held.interval = word(1)),
            (0x52, &[_, save, profile])
                if profile < 4 || (newer && matches!(profile, 4 | 5 | 10..=15)) =>
            {
                change(save == 1, &|held| held.link_profile = profile);
            }
            (0x5C, &[on, _]) => change(false, &|held| held.fast_id = on == 1),
            (0x60, &[on, _]) => change(false, &|held| held.tag_focus = on == 1),
            (0x6E, &[save, ref mask @ ..]) => match split_mask(mask) {
                Some((filter, [])) => change(save == 1, &|held| held.filter = filter.clone()),
                _ => return false,
            },
            (0x70, &[save, mode @ 0..=2, at, words]) => {
                change(save == 1, &|held| held.read_along = [mode, at, words])
            }
            _ => return false,
        }
        true
    }
}

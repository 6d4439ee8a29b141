//! A Chainway's settings and measurements.

use std::ops::RangeInclusive;

use super::{Chainway, EPC_ALONE, OK, WITH_TID, WITH_TID_AND_USER, access::split_mask, op};
use crate::{
    bench::Bench,
    contention::{LinkRate, Slots},
    field::Select,
    firmware::number,
};

const RETURN_LOSS_MILLIS: u64 = 80;
const RETURN_LOSS_KHZ: u32 = 915_000;

// The bits that ask for a power and for a dwell time to be saved.
const SAVE_POWER: u8 = 0x02;
const SAVE_DWELL: u8 = 0x10;

const UNITED_STATES: u8 = 0x08;
const REGIONS: [u8; 6] = [0x01, 0x02, 0x04, UNITED_STATES, 0x16, 0x32];
const NEWER_REGIONS: RangeInclusive<u8> = 0x33..=0x45;

#[derive(Clone)]
pub(super) struct Settings {
    pub antennas: u16,
    pub gen2: [u8; 4],
    pub filter: Select,
    pub fast_id: bool,
    /// The mode, the first User word and the count of User words.
    pub read_along: [u8; 3],
    pub temperature_limit: u8,
    /// Hundredths of a dBm. A port that has none uses the first port's.
    power: [u16; 16],
    /// A bit for each port that has had a setting of its own since the last factory reset.
    own_power: u16,
    /// As on the wire: their count, and three bytes for each.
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
            region: UNITED_STATES,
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
            let has_own = self.own_power & (1 << higher) != 0;
            if newer && !has_own {
                self.power[higher] = hundredths;
            }
        }
    }

    pub fn slots(&self) -> Slots {
        // The first byte ends with the bit for dynamic Q, and the second starts with Q itself.
        let [first, second, ..] = self.gen2;
        match first & 1 {
            0 => Slots::Fixed(second >> 4),
            _ => Slots::Fitted,
        }
    }

    pub fn link_rate(&self, newer: bool) -> LinkRate {
        if !newer {
            return LinkRate::of_r2000(self.link_profile);
        }
        // The Gen2X profiles, from 10 on, have the rates of the first six.
        match self.link_profile % 10 {
            0 => LinkRate::of(160, 8),
            1 => LinkRate::of(250, 4),
            2 => LinkRate::of(320, 4),
            3 => LinkRate::of(640, 4),
            4 => LinkRate::of(320, 2),
            _ => LinkRate::of(640, 2),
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
        let ok = |value: &[u8]| [&[OK], value].concat();
        Some(match (opcode, data) {
            (op::GET_HARDWARE, []) => vec![2, 0, 1],
            (op::GET_FIRMWARE, []) if self.newer => vec![7, 40, 1],
            (op::GET_FIRMWARE, []) => vec![3, 0, 1],
            (op::GET_ID, []) => [*b"QM", (bench.config.seed as u16).to_be_bytes()].concat(),
            (op::GET_POWER, []) => self.powers(),
            (op::GET_FREQUENCIES, []) => live.frequencies.clone(),
            (op::GET_GEN2, []) if self.newer => live.gen2.into(),
            (op::GET_GEN2, []) => [live.gen2, [0; 4]].concat(),
            (op::GET_CARRIER, []) if self.newer => self.return_losses(bench),
            (op::GET_CARRIER, []) => vec![bench.carrier.into()],
            (op::GET_ANTENNAS, []) => live.antennas.to_be_bytes().into(),
            (op::GET_REGION, []) => ok(&[live.region]),
            (op::GET_TEMPERATURE, []) => ok(&(100 * u16::from(bench.temperature())).to_be_bytes()),
            (op::GET_TEMPERATURE_LIMIT, []) => ok(&[live.temperature_limit]),
            (op::GET_DWELL, &[port @ 1..=16, _]) if port <= self.ports => {
                let [high, low] = live.dwell[usize::from(port) - 1].to_be_bytes();
                ok(&[port, high, low])
            }
            (op::SET_INTERVAL, []) if self.newer => self.connected(bench).to_be_bytes().into(),
            (op::GET_INTERVAL, [_, _]) if !self.newer => ok(&live.interval.to_be_bytes()),
            (op::GET_LINK_PROFILE, [_, _]) => ok(&[0, live.link_profile]),
            (op::GET_FAST_ID, [_, _]) => ok(&[live.fast_id.into()]),
            (op::GET_TAG_FOCUS, [_, _]) => ok(&[live.tag_focus.into()]),
            (op::GET_READ_ALONG, [_, _]) if self.newer => [ok(&live.read_along), vec![0]].concat(),
            (op::GET_READ_ALONG, [_, _]) => ok(&live.read_along),
            _ => return None,
        })
    }

    /// A reserved byte, and then each port with its power for reading and for writing.
    fn powers(&self) -> Vec<u8> {
        let mut reply = vec![0];
        for (port, power) in (1..=self.ports).zip(self.live.power) {
            reply.push(port);
            reply.extend(power.to_be_bytes().repeat(2));
        }
        reply
    }

    fn return_losses(&self, bench: &mut Bench) -> Vec<u8> {
        bench.spend_on_air(RETURN_LOSS_MILLIS);
        let port_and_db = |port| [port + 1, bench.field.return_loss(port, RETURN_LOSS_KHZ)];
        (0..self.ports).flat_map(port_and_db).collect()
    }

    /// A bit for each port that has an antenna.
    fn connected(&self, bench: &Bench) -> u16 {
        let connected = (0..self.ports).filter(|&port| bench.field.is_connected(port));
        connected.map(|port| 1 << port).sum()
    }

    /// Whether the setting was accepted.
    pub(super) fn set(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> bool {
        let ports = usize::from(self.ports);
        let newer = self.newer;
        let word = |at: usize| number(&data[at..at + 2]) as u16;
        if let (op::SET_CARRIER, &[on]) = (opcode, data) {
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
            (op::SET_POWER, &[status, port @ 1..=16, _, _, _, _])
                if usize::from(port) <= ports && (100..=3000).contains(&word(4)) =>
            {
                change(status & SAVE_POWER != 0, &|held| {
                    held.set_power(usize::from(port) - 1, word(4), newer)
                });
            }
            (op::SET_FREQUENCIES, &[count @ 0..=1, ref list @ ..])
                if list.len() == 3 * usize::from(count) =>
            {
                change(false, &|held| held.frequencies = data.to_vec())
            }
            (op::SET_GEN2, &[a, b, c, d, ..]) if data.len() == if newer { 4 } else { 8 } => {
                change(false, &|held| held.gen2 = [a, b, c, d])
            }
            (op::SET_ANTENNAS, &[save, _, _])
                if word(1) != 0 && usize::from(word(1)) >> ports == 0 =>
            {
                change(save == 1, &|held| held.antennas = word(1))
            }
            (op::SET_REGION, &[save, code])
                if REGIONS.contains(&code) || (newer && NEWER_REGIONS.contains(&code)) =>
            {
                change(save == 1, &|held| {
                    held.region = code;
                    held.frequencies = vec![0];
                });
            }
            (op::SET_INVENTORY_BANK, &[_, _, _, _, banks @ 1..=7, _, at, _, words]) if !newer => {
                // The codes are EPC, TID, User, Reserved, and then EPC with TID, User and both.
                let mode = match banks {
                    1 | 4 => EPC_ALONE,
                    2 | 5 => WITH_TID,
                    _ => WITH_TID_AND_USER,
                };
                change(false, &|held| held.read_along = [mode, at, words]);
            }
            (op::SET_TEMPERATURE_LIMIT, &[celsius @ 50..=75]) => {
                change(false, &|held| held.temperature_limit = celsius)
            }
            (op::SET_DWELL, &[save_and_port, _, _]) => {
                let save = save_and_port & SAVE_DWELL != 0;
                // The port has four bits, so 16 is sent as 0.
                let port = usize::from(save_and_port.wrapping_sub(1) & 0x0F);
                let millis = word(1);
                // The UR4 refuses to save a dwell time.
                if (newer && save) || port >= ports || millis < 10 {
                    return false;
                }
                change(save, &|held| held.dwell[port] = millis);
            }
            (op::SET_INTERVAL, &[save, _, _]) if !newer => {
                change(save == 1, &|held| held.interval = word(1))
            }
            (op::SET_LINK_PROFILE, &[_, save, profile])
                if profile < 4 || (newer && matches!(profile, 4 | 5 | 10..=15)) =>
            {
                change(save == 1, &|held| held.link_profile = profile);
            }
            (op::SET_FAST_ID, &[on, _]) => change(false, &|held| held.fast_id = on == 1),
            (op::SET_TAG_FOCUS, &[on, _]) => change(false, &|held| held.tag_focus = on == 1),
            (op::SET_FILTER, &[save, ref mask @ ..]) => match split_mask(mask) {
                Some((filter, [])) => change(save == 1, &|held| held.filter = filter.clone()),
                _ => return false,
            },
            (op::SET_READ_ALONG, &[save, mode @ 0..=2, at, words]) => {
                change(save == 1, &|held| held.read_along = [mode, at, words])
            }
            _ => return false,
        }
        true
    }
}

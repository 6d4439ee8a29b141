//! A Mercury module's settings. All are lost at a restart, unless they have been saved.

use std::collections::BTreeMap;

use super::{Answer, Mercury, frame, op, status::*};
use crate::{
    Fault, Model,
    bench::Bench,
    contention::{LinkRate, Slots},
    firmware::number,
};

const RATES: [u32; 8] = [
    9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600,
];
const GEN2: u8 = 0x05;
// The keys of the Gen2 parameters.
const SESSION: u8 = 0x00;
const TARGET: u8 = 0x01;
const CODING: u8 = 0x02;
const LINK_FREQUENCY: u8 = 0x10;
const TARI: u8 = 0x11;
const Q: u8 = 0x12;
const RF_MODE: u8 = 0x18;

/// In hundredths of a dBm.
#[derive(Clone, Copy)]
pub(super) struct Power {
    pub read: u16,
    pub write: u16,
}

#[derive(Clone)]
pub(super) struct Settings {
    model: Model,
    pub baud: u32,
    pub protocol: u8,
    pub region: u8,
    pub hop_table: Vec<u32>,
    pub powers: [Power; 4],
    /// Counted from 1.
    pub inventory_ports: Vec<u8>,
    /// Zero while it is not set.
    pub access_port: u8,
    gen2: BTreeMap<u8, Vec<u8>>,
    options: BTreeMap<u8, u8>,
    power_mode: u8,
}

pub(super) fn regions(model: Model) -> &'static [u8] {
    match model {
        Model::MercuryNano => &[0x0D, 0x0E, 0x08, 0x04, 0x06, 0x09, 0x0B, 0xFF],
        Model::MercurySilion => &[0x01, 0x06, 0x08, 0xFF],
        _ => &[0x01, 0x0D, 0x08, 0x04, 0x06, 0x09, 0x0B, 0xFF],
    }
}

/// In kHz.
pub(super) fn channels(region: u8) -> Vec<u32> {
    let (first, spacing, count) = match region {
        0x00 => (0, 0, 0),
        0x04 | 0x08 => (865_700, 600, if region == 0x04 { 3 } else { 4 }),
        0x06 => (920_625, 250, 16),
        0x09 => (917_300, 600, 6),
        0x0B => (920_750, 500, 10),
        0x0D | 0x0E => (917_400, 200, 50),
        _ => (902_750, 500, 50),
    };
    (0..count)
        .map(|channel| first + spacing * channel)
        .collect()
}

/// The lowest and the highest power.
pub(super) fn power_limits(model: Model) -> (u16, u16) {
    match model {
        Model::MercuryM6e => (500, 3150),
        Model::MercurySilion => (0, 3300),
        _ => (0, 2700),
    }
}

impl Settings {
    pub fn new(model: Model, baud: u32, region: Option<u8>) -> Self {
        let is_silion = model == Model::MercurySilion;
        let region = region.unwrap_or(is_silion.into());
        let power = power_limits(model).1.min(3000);
        let own_gen2 = match model {
            Model::MercuryM7e => vec![(RF_MODE, vec![0, 244])],
            Model::MercurySilion => vec![(CODING, vec![107])],
            _ => vec![
                (CODING, vec![2]),
                (LINK_FREQUENCY, vec![0]),
                (TARI, vec![0]),
            ],
        };
        let common_gen2 = [(SESSION, vec![0]), (TARGET, vec![1, 0]), (Q, vec![0])];
        let options = [(0x00, 0), (0x06, 0), (0x08, 1), (0x04, 0), (0x0C, 1)];
        // The Nano and the Hecto do not find their own antennas.
        let finds_antenna = is_silion || model == Model::MercuryM6e;
        Self {
            model,
            baud,
            protocol: if is_silion { GEN2 } else { 0 },
            region,
            hop_table: channels(region),
            powers: [Power {
                read: power,
                write: power,
            }; 4],
            inventory_ports: Vec::from_iter(finds_antenna.then_some(1)),
            access_port: finds_antenna.into(),
            gen2: common_gen2.into_iter().chain(own_gen2).collect(),
            options: options
                .into_iter()
                .take(if is_silion { 3 } else { 5 })
                .collect(),
            power_mode: 0,
        }
    }

    pub fn set_up_as_another_program(&mut self) {
        self.protocol = GEN2;
        self.region = regions(self.model)[0];
        self.hop_table = channels(self.region);
        self.inventory_ports = vec![1];
        self.options.entry(0x0C).and_modify(|merges| *merges = 0);
    }

    /// `port` is counted from 1.
    pub fn power(&self, port: u8) -> Power {
        self.powers[usize::from(port - 1)]
    }

    pub fn option(&self, key: u8) -> u8 {
        self.options.get(&key).copied().unwrap_or(0)
    }

    pub fn session(&self) -> u8 {
        self.gen2[&SESSION][0]
    }

    pub fn slots(&self) -> Slots {
        match self.gen2[&Q][..] {
            [1, q] => Slots::Fixed(q),
            _ => Slots::Fitted,
        }
    }

    /// A Silion's modes all count as the usual one.
    pub fn link_rate(&self) -> LinkRate {
        let held = |key| self.gen2.get(&key).map(|value| number(value));
        match (held(RF_MODE), held(LINK_FREQUENCY), held(CODING)) {
            (Some(285), ..) => LinkRate::of(160, 8),
            (Some(241), ..) => LinkRate::of(320, 4),
            (Some(222 | 223), ..) => LinkRate::of(320, 2),
            (Some(344), ..) => LinkRate::of(640, 4),
            (Some(323), ..) => LinkRate::of(640, 2),
            (Some(302), ..) => LinkRate::of(640, 1),
            (None, Some(0), Some(coding)) => LinkRate::of(250, 1 << coding),
            (None, Some(2), Some(coding)) => LinkRate::of(320, 1 << coding),
            (None, Some(4), Some(coding)) => LinkRate::of(640, 1 << coding),
            _ => LinkRate::default(),
        }
    }

    /// Where the target alternates, it does so from one pass over the antennas to the next.
    pub fn is_target_b(&self, pass: usize) -> bool {
        let target = &self.gen2[&TARGET];
        let has_turned = target[0] == 0 && pass % 2 == 1;
        (target[1] == 1) != has_turned
    }

    fn takes_gen2(&self, key: u8, value: &[u8]) -> bool {
        let is_nano = self.model == Model::MercuryNano;
        match (key, value) {
            (SESSION, [0..=3]) | (TARGET, [0..=1, 0..=1]) | (Q, [0] | [1, 0..=15]) => true,
            (CODING, &[mode]) if self.model == Model::MercurySilion => mode > 100,
            (CODING, [1..=3]) | (LINK_FREQUENCY | TARI, [0]) => true,
            (CODING, [0]) | (LINK_FREQUENCY, [2 | 4]) | (TARI, [1 | 2]) => !is_nano,
            (RF_MODE, [_, _]) => [285, 244, 241, 222, 223, 344, 323, 302].contains(&number(value)),
            _ => false,
        }
    }

    /// Carries out a command that only sets something.
    pub fn set(&mut self, opcode: u8, data: &[u8]) -> Result<(), u16> {
        let is_silion = self.model == Model::MercurySilion;
        match (opcode, data) {
            (op::SET_PROTOCOL, [0, GEN2]) => self.protocol = GEN2,
            (op::SET_PROTOCOL, _) => return Err(BAD_PROTOCOL),
            (op::SET_BAUD, [_, _, _, _]) if RATES.contains(&(number(data) as u32)) => {
                self.baud = number(data) as u32
            }
            (op::SET_BAUD, _) => return Err(BAD_BAUD),
            (op::SET_REGION, &[region]) if regions(self.model).contains(&region) => {
                self.region = region;
                self.hop_table = channels(region);
            }
            (op::SET_REGION, _) => return Err(BAD_REGION),
            (op::SET_HOP_TABLE, [_, ..]) if data.len().is_multiple_of(4) => {
                self.set_hop_table(data)?
            }
            (op::SET_READ_POWER | op::SET_WRITE_POWER, [_, _]) if !is_silion => {
                let power = self.checked_power(data)?;
                for port in &mut self.powers {
                    *(if opcode == op::SET_READ_POWER {
                        &mut port.read
                    } else {
                        &mut port.write
                    }) = power;
                }
            }
            (op::SET_ANTENNAS, _) => self.set_antennas(self.model, data)?,
            (op::SET_GEN2, [GEN2, key, ..]) if !self.gen2.contains_key(key) => {
                return Err(NOT_IMPLEMENTED);
            }
            (op::SET_GEN2, &[GEN2, key, ref value @ ..]) if self.takes_gen2(key, value) => {
                self.gen2.insert(key, value.into());
            }
            (op::SET_OPTION, &[1, key, value @ 0..=1]) if self.options.contains_key(&key) => {
                self.options.insert(key, value);
            }
            (op::SET_POWER_MODE, &[mode @ 0..=4]) if !is_silion => self.power_mode = mode,
            (op::SET_GEN2 | op::SET_OPTION | op::SET_HOP_TABLE, _) => return Err(BAD_VALUE),
            _ => return Err(UNKNOWN_OPCODE),
        }
        Ok(())
    }

    pub fn checked_power(&self, bytes: &[u8]) -> Result<u16, u16> {
        let (lowest, highest) = power_limits(self.model);
        match number(bytes) as i16 {
            power if power < lowest as i16 => Err(POWER_TOO_LOW),
            power if power > highest as i16 => Err(POWER_TOO_HIGH),
            power => Ok(power as u16),
        }
    }

    fn set_hop_table(&mut self, data: &[u8]) -> Result<(), u16> {
        let table: Vec<_> = data.chunks(4).map(|khz| number(khz) as u32).collect();
        let band = channels(self.region);
        let is_in_band = |khz| band.first() <= Some(khz) && Some(khz) <= band.last();
        if !table.iter().all(is_in_band) {
            return Err(BAD_FREQUENCY);
        }
        self.hop_table = table;
        Ok(())
    }
}

impl Mercury {
    /// `None` if the reply has been sent.
    pub(super) fn configure(
        &mut self,
        bench: &mut Bench,
        opcode: u8,
        data: &[u8],
    ) -> Option<Answer> {
        let is_thingmagic = !self.is_silion();
        let answer = match (opcode, data) {
            (op::GET_SERIAL | op::GET_ANTENNAS..=op::GET_TEMPERATURE, _) => {
                self.query(bench, opcode, data)
            }
            (op::SET_PINS, _) => self.set_pins(data),
            (op::PROFILE, &[action, 1, 1]) if is_thingmagic && !bench.has(Fault::OlderFirmware) => {
                self.profile(bench, action)
            }
            (op::SET_TEST_FREQUENCY, [_, _, _, _]) if is_thingmagic => Ok(Vec::new()),
            (op::CARRIER, _) if is_thingmagic => self.carrier(bench, data),
            // An EX10 acknowledges a new rate, and stays at the old one.
            (op::SET_BAUD, _) if !is_thingmagic && !bench.has(Fault::OlderFirmware) => {
                Ok(Vec::new())
            }
            _ => self.live.set(opcode, data).map(|()| Vec::new()),
        };
        if self.live.baud == bench.baud {
            return Some(answer);
        }
        // The reply comes at the old rate.
        bench.send(frame(opcode, SUCCESS, &answer.unwrap_or_default()));
        bench.baud = self.live.baud;
        None
    }

    fn query(&self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Answer {
        let live = &self.live;
        let serial = (bench.config.seed as u32).to_be_bytes();
        let with_limits = |now: u16| {
            let (lowest, highest) = power_limits(self.model);
            [
                &[1][..],
                &now.to_be_bytes(),
                &highest.to_be_bytes(),
                &lowest.to_be_bytes(),
            ]
            .concat()
        };
        Ok(match (opcode, data) {
            (op::GET_SERIAL, [] | [0, 0]) if self.is_silion() => {
                [&[0, 0, 0, 0x30, 0, 0, 0x26, 0x16][..], &serial].concat()
            }
            (op::GET_SERIAL, [0, 0x40]) if !self.is_silion() => [
                &[0, 0x40, 0x40, 8],
                format!("{:08X}", number(&serial)).as_bytes(),
            ]
            .concat(),
            (op::GET_ANTENNAS, &[option]) => return self.report_antennas(bench, option),
            (op::GET_READ_POWER, [1]) if self.is_silion() => with_limits(self.flash.powers[0].read),
            (op::GET_READ_POWER, [1]) => with_limits(live.powers[0].read),
            (op::GET_WRITE_POWER, [1]) if !self.is_silion() => with_limits(live.powers[0].write),
            (op::GET_PROTOCOL, []) => vec![0, live.protocol],
            (op::GET_HOP_TABLE, []) => live
                .hop_table
                .iter()
                .flat_map(|khz| khz.to_be_bytes())
                .collect(),
            (op::GET_PINS, []) if self.is_silion() => vec![0, 1],
            (op::GET_PINS, [1]) if !self.is_silion() => {
                let pins = self
                    .pins
                    .iter()
                    .zip(1..)
                    .flat_map(|(&(is_output, is_high), pin)| {
                        [pin, is_output.into(), is_high.into()]
                    });
                [1].into_iter().chain(pins).collect()
            }
            (op::GET_REGION, []) => vec![live.region],
            (op::GET_REGIONS, []) => regions(self.model).into(),
            (op::GET_POWER_MODE, []) if !self.is_silion() => vec![live.power_mode],
            (op::GET_OPTION, [1, key]) => {
                [data, &[*live.options.get(key).ok_or(BAD_VALUE)?]].concat()
            }
            (op::GET_GEN2, [GEN2, key]) => {
                [data, live.gen2.get(key).ok_or(NOT_IMPLEMENTED)?].concat()
            }
            (op::GET_TEMPERATURE, []) => vec![bench.temperature()],
            _ => return Err(UNKNOWN_OPCODE),
        })
    }

    fn set_pins(&mut self, data: &[u8]) -> Answer {
        match *data {
            [] if self.is_silion() => {
                return Ok(self.pins[..2]
                    .iter()
                    .map(|&(_, is_high)| is_high.into())
                    .collect());
            }
            [1, pin @ 1..=4, is_output, level] if !self.is_silion() => {
                self.pins[usize::from(pin - 1)] = (is_output == 1, level == 1)
            }
            _ => {
                for pair in data.chunks(2) {
                    let &[pin @ 1..=4, level @ 0..=1] = pair else {
                        return Err(BAD_VALUE);
                    };
                    self.pins[usize::from(pin - 1)].1 = level == 1;
                }
            }
        }
        Ok(Vec::new())
    }

    fn profile(&mut self, bench: &mut Bench, action: u8) -> Answer {
        const SAVE: u8 = 0x01;
        const RESTORE: u8 = 0x02;
        const FACTORY: u8 = 0x04;
        match action {
            SAVE => self.flash = self.live.clone(),
            RESTORE => {}
            FACTORY => self.flash = Settings::new(self.model, 115_200, None),
            _ => return Err(BAD_VALUE),
        }
        bench.flash_writes += u32::from(action != RESTORE);
        bench.spend(100);
        self.live = self.flash.clone();
        Ok(vec![action, 1])
    }

    /// The form that ends by itself is refused, as older firmware does.
    fn carrier(&mut self, bench: &mut Bench, data: &[u8]) -> Answer {
        match data {
            [0] => bench.carrier = false,
            [1] if self.live.region == 0 => return Err(RADIO_OFF),
            [1] => bench.carrier = true,
            _ => return Err(WRONG_LENGTH),
        }
        Ok(Vec::new())
    }
}

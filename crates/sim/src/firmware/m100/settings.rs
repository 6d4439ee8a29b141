//! The M100's settings and measurements. All of them outlast a restart.

use crate::{Fault, bench::Bench, firmware::number};

const UNKNOWN_COMMAND: u8 = 0x17;
const BAD_PARAMETER: u8 = 0x0E;

pub(super) struct Settings {
    pub power: u16,
    pub query: u16,
    pub sleep_minutes: u8,
    region: u8,
    channel: u8,
    hopping: bool,
    hop_list: Vec<u8>,
    demodulator: Option<[u8; 4]>,
    /// For each pin, whether it is an output, and its level.
    pins: [(bool, bool); 4],
}

impl Default for Settings {
    fn default() -> Self {
        let pins = [(false, false); 4];
        Self {
            power: 2600,
            query: 0x1020,
            sleep_minutes: 0,
            region: 2,
            channel: 0,
            hopping: true,
            hop_list: vec![],
            demodulator: None,
            pins,
        }
    }
}

fn channels(region: u8) -> Option<u8> {
    match region {
        1 | 4 => Some(20),
        2 => Some(52),
        3 => Some(15),
        6 => Some(32),
        _ => None,
    }
}

impl Settings {
    fn channels(&self) -> u8 {
        channels(self.region).unwrap_or(1)
    }

    pub fn hop(&mut self, bench: &mut Bench) {
        if self.hopping {
            let rng = &mut bench.field.rng;
            self.channel = rng
                .choice(&self.hop_list)
                .copied()
                .unwrap_or_else(|| rng.u8(..self.channels()));
        }
    }

    /// The reply's data, or an error code.
    pub fn serve(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Result<Vec<u8>, u8> {
        let quirks = bench.config.quirks;
        match (opcode, data) {
            (0x03, &[kind @ 0..=2]) => {
                let text = [
                    "M100 26dBm V1.0",
                    if quirks { "V2.3.5" } else { "V2.3.3" },
                    "Simulated",
                ][usize::from(kind)];
                return Ok([&[kind], text.as_bytes()].concat());
            }
            (0x08, []) => return Ok(vec![self.region]),
            (0x0D, []) => return Ok(self.query.to_be_bytes().into()),
            (0xAA, []) => return Ok(vec![self.channel]),
            (0xB7, []) => return Ok(self.power.to_be_bytes().into()),
            (0xF1, []) => {
                return Ok(self
                    .demodulator
                    .unwrap_or(if quirks {
                        [2, 6, 0, 0xB0]
                    } else {
                        [3, 6, 1, 0xB0]
                    })
                    .into());
            }
            (0xF2 | 0xF3, []) => return Ok(self.scan(bench, opcode == 0xF2)),
            (0x1A, &[request @ 0..=2, pin @ 1..=4, value @ 0..=1]) => {
                return Ok(vec![request, pin, self.io(request, pin, value == 1).into()]);
            }
            (0x1D, &[minutes @ 0..=30]) => {
                self.sleep_minutes = minutes;
                return Ok(vec![minutes]);
            }
            (0x04, [0 | 1, 1, 0..=30]) => {}
            (0x07, &[region]) if channels(region).is_some() => {
                (self.region, self.channel, self.hop_list) = (region, 0, vec![])
            }
            (0x0E, [_, _]) => self.query = number(data) as u16,
            (0xA9, &[count, ref list @ ..])
                if list.len() == count.into()
                    && list.iter().all(|&channel| channel < self.channels()) =>
            {
                self.hop_list = list.to_vec();
            }
            (0xAB, &[channel]) if channel < self.channels() => self.channel = channel,
            (0xAD, &[on @ (0 | 0xFF)]) => self.hopping = on != 0,
            (0xB0, &[on @ (0 | 0xFF)]) => bench.carrier = on != 0,
            // What hardware does out of range is unknown. This one accepts it and holds its limit.
            (0xB6, [_, _]) => {
                self.power = (number(data) as u16).clamp(if quirks { 1500 } else { 500 }, 2600)
            }
            (0xF0, &[mixer @ 0..=6, amplifier @ 0..=7, high, low]) => {
                self.demodulator = Some([mixer, amplifier, high, low])
            }
            (
                0x03 | 0x04 | 0x07 | 0x0C | 0x0E | 0x12 | 0x1A | 0x1D | 0xA9 | 0xAB | 0xAD | 0xB0
                | 0xB6 | 0xF0,
                _,
            ) => {
                return Err(BAD_PARAMETER);
            }
            _ => return Err(UNKNOWN_COMMAND),
        }
        Ok(vec![0])
    }

    fn io(&mut self, request: u8, pin: u8, value: bool) -> bool {
        let (is_output, level) = &mut self.pins[usize::from(pin) - 1];
        match request {
            0 => *is_output = value,
            1 if *is_output => *level = value,
            1 => return false,
            _ => return *is_output && *level,
        }
        true
    }

    /// The blocker is mostly the module's own carrier, reflected by the antenna.
    fn scan(&self, bench: &mut Bench, blocker: bool) -> Vec<u8> {
        let channels = self.channels();
        bench.spend_on_air(6 * u64::from(channels));
        let level = |channel: u8| {
            let distance = f64::from(channel.abs_diff(channels / 3));
            let interferer = if bench.has(Fault::Interferer) {
                -38.0 - 5.0 * distance
            } else {
                -100.0
            };
            let reflection = f64::from(self.power) / 100.0
                - 22.0
                - f64::from(
                    bench
                        .field
                        .return_loss(0, 902_250 + 500 * u32::from(channel)),
                );
            let level = if blocker { reflection } else { -70.0 };
            (level.max(interferer) + 2.0 * bench.field.rng.f64()) as i8 as u8
        };
        [0, channels - 1]
            .into_iter()
            .chain((0..channels).map(level))
            .collect()
    }
}

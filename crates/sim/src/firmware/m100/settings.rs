//! The M100's settings and measurements. All of them outlast a restart.

use super::{
    op,
    status::{BAD_PARAMETER, SUCCESS, UNKNOWN_COMMAND},
};
use crate::{Fault, bench::Bench, firmware::number};

// The manual's codes for the regions.
const CHINA_900: u8 = 1;
const UNITED_STATES: u8 = 2;
const EUROPE: u8 = 3;
const CHINA_800: u8 = 4;
const KOREA: u8 = 6;

/// The mixer's gain, the amplifier's gain and the threshold that the manual advises.
const ADVISED_DEMODULATOR: [u8; 4] = [3, 6, 0x01, 0xB0];
/// What modules are reported to be shipped with.
const SHIPPED_DEMODULATOR: [u8; 4] = [2, 6, 0x00, 0xB0];

/// In hundredths of a dBm.
const HIGHEST_POWER: u16 = 2600;

const SCAN_MILLIS_A_CHANNEL: u64 = 6;

/// The commands whose data can be wrong.
const TAKE_PARAMETERS: [u8; 14] = [
    op::INFO,
    op::IDLE,
    op::SET_REGION,
    op::SET_SELECT,
    op::SET_QUERY,
    op::SET_SELECT_MODE,
    op::IO,
    op::AUTO_SLEEP,
    op::SET_HOP_LIST,
    op::SET_CHANNEL,
    op::SET_HOPPING,
    op::CARRIER,
    op::SET_POWER,
    op::SET_DEMODULATOR,
];

pub(super) struct Settings {
    /// In hundredths of a dBm.
    pub power: u16,
    pub query: u16,
    pub sleep_minutes: u8,
    region: u8,
    channel: u8,
    hopping: bool,
    hop_list: Vec<u8>,
    /// `None` until it is set.
    demodulator: Option<[u8; 4]>,
    pins: [Pin; 4],
}

#[derive(Clone, Copy, Default)]
struct Pin {
    is_output: bool,
    is_high: bool,
}

impl Pin {
    /// Whether a change worked, or else the level.
    fn serve(&mut self, request: u8, value: bool) -> bool {
        const SET_DIRECTION: u8 = 0;
        const SET_LEVEL: u8 = 1;
        match request {
            SET_DIRECTION => self.is_output = value,
            SET_LEVEL if self.is_output => self.is_high = value,
            SET_LEVEL => return false,
            _ => return self.is_output && self.is_high,
        }
        true
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            power: HIGHEST_POWER,
            // A pilot tone, and a Q of 4.
            query: 0x1020,
            sleep_minutes: 0,
            region: UNITED_STATES,
            channel: 0,
            hopping: true,
            hop_list: vec![],
            demodulator: None,
            pins: Default::default(),
        }
    }
}

fn channels(region: u8) -> Option<u8> {
    match region {
        CHINA_900 | CHINA_800 => Some(20),
        UNITED_STATES => Some(52),
        EUROPE => Some(15),
        KOREA => Some(32),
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
            let listed = rng.choice(&self.hop_list).copied();
            self.channel = listed.unwrap_or_else(|| rng.u8(..self.channels()));
        }
    }

    /// The reply's data, or an error code.
    pub fn serve(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Result<Vec<u8>, u8> {
        if let Some(reply) = self.answer(bench, opcode, data) {
            return Ok(reply);
        }
        self.set(bench, opcode, data)?;
        Ok(vec![SUCCESS])
    }

    /// For the commands whose reply holds more than a status.
    fn answer(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let quirks = bench.config.quirks;
        Some(match (opcode, data) {
            (op::INFO, &[kind @ 0..=2]) => {
                let firmware = if quirks { "V2.3.5" } else { "V2.3.3" };
                let texts = ["M100 26dBm V1.0", firmware, "Simulated"];
                [&[kind], texts[usize::from(kind)].as_bytes()].concat()
            }
            (op::GET_REGION, []) => vec![self.region],
            (op::GET_QUERY, []) => self.query.to_be_bytes().into(),
            (op::GET_CHANNEL, []) => vec![self.channel],
            (op::GET_POWER, []) => self.power.to_be_bytes().into(),
            (op::GET_DEMODULATOR, []) => {
                let first = if quirks {
                    SHIPPED_DEMODULATOR
                } else {
                    ADVISED_DEMODULATOR
                };
                self.demodulator.unwrap_or(first).into()
            }
            (op::SCAN_BLOCKER | op::SCAN_RSSI, []) => self.scan(bench, opcode),
            (op::IO, &[request @ 0..=2, pin @ 1..=4, value @ 0..=1]) => {
                let result = self.pins[usize::from(pin) - 1].serve(request, value == 1);
                vec![request, pin, result.into()]
            }
            (op::AUTO_SLEEP, &[minutes @ 0..=30]) => {
                self.sleep_minutes = minutes;
                vec![minutes]
            }
            _ => return None,
        })
    }

    fn set(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Result<(), u8> {
        let is_channel = |&channel: &u8| channel < self.channels();
        match (opcode, data) {
            (op::IDLE, [0 | 1, 1, 0..=30]) => {}
            (op::SET_REGION, &[region]) if channels(region).is_some() => {
                self.region = region;
                self.channel = 0;
                self.hop_list.clear();
            }
            (op::SET_QUERY, [_, _]) => self.query = number(data) as u16,
            (op::SET_HOP_LIST, &[count, ref list @ ..])
                if list.len() == count.into() && list.iter().all(is_channel) =>
            {
                self.hop_list = list.to_vec();
            }
            (op::SET_CHANNEL, [channel]) if is_channel(channel) => self.channel = *channel,
            (op::SET_HOPPING, &[on @ (0 | 0xFF)]) => self.hopping = on != 0,
            (op::CARRIER, &[on @ (0 | 0xFF)]) => bench.carrier = on != 0,
            // What hardware does out of range is unknown. This one accepts it and holds its limit.
            (op::SET_POWER, [_, _]) => {
                let lowest = if bench.config.quirks { 1500 } else { 500 };
                self.power = (number(data) as u16).clamp(lowest, HIGHEST_POWER);
            }
            (op::SET_DEMODULATOR, &[mixer @ 0..=6, amplifier @ 0..=7, high, low]) => {
                self.demodulator = Some([mixer, amplifier, high, low]);
            }
            _ if TAKE_PARAMETERS.contains(&opcode) => return Err(BAD_PARAMETER),
            _ => return Err(UNKNOWN_COMMAND),
        }
        Ok(())
    }

    /// The first and the last channel, and a level for each.
    fn scan(&self, bench: &mut Bench, opcode: u8) -> Vec<u8> {
        const NOISE_FLOOR_DBM: f64 = -70.0;
        const JITTER_DB: f64 = 2.0;
        let channels = self.channels();
        bench.spend_on_air(SCAN_MILLIS_A_CHANNEL * u64::from(channels));
        let mut reply = vec![0, channels - 1];
        for channel in 0..channels {
            let mut dbm = match opcode {
                op::SCAN_BLOCKER => self.reflection_dbm(bench, channel),
                _ => NOISE_FLOOR_DBM,
            };
            if bench.has(Fault::Interferer) {
                dbm = dbm.max(self.interferer_dbm(channel));
            }
            dbm += JITTER_DB * bench.field.rng.f64();
            reply.push(dbm as i8 as u8);
        }
        reply
    }

    /// The blocker is mostly the module's own carrier, reflected by the antenna.
    fn reflection_dbm(&self, bench: &Bench, channel: u8) -> f64 {
        const COUPLER_LOSS_DB: f64 = 22.0;
        let khz = 902_250 + 500 * u32::from(channel);
        let return_loss = f64::from(bench.field.return_loss(0, khz));
        f64::from(self.power) / 100.0 - COUPLER_LOSS_DB - return_loss
    }

    /// Another transmitter, a third of the way up the band.
    fn interferer_dbm(&self, channel: u8) -> f64 {
        const PEAK_DBM: f64 = -38.0;
        const FALL_DB_A_CHANNEL: f64 = 5.0;
        let distance = channel.abs_diff(self.channels() / 3);
        PEAK_DBM - FALL_DB_A_CHANNEL * f64::from(distance)
    }
}

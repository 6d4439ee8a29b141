//! The R600's settings and measurements.

use super::{INVALID, R600, SUCCESS};
use crate::{Config, bench::Bench, firmware::Firmware};

#[derive(Clone)]
pub(super) struct Settings {
    pub address: u8,
    pub baud: u32,
    pub antenna: u8,
    pub power: [u8; 8],
    pub plan: Vec<u8>,
    pub detector: u8,
    pub fast_tid: bool,
    identifier: Vec<u8>,
    link_profile: u8,
    outputs: [u8; 2],
}

impl Settings {
    pub fn new(config: &Config) -> Self {
        Self {
            address: config.address,
            baud: config.baud,
            antenna: 0,
            power: [26; 8],
            plan: vec![1, 7, 59],
            detector: 3,
            fast_tid: false,
            identifier: vec![0xFF; 12],
            link_profile: 0xD1,
            outputs: [0; 2],
        }
    }
}

pub(super) fn khz(channel: u8) -> u32 {
    if channel < 7 {
        865_000 + 500 * u32::from(channel)
    } else {
        898_500 + 500 * u32::from(channel)
    }
}

fn check_plan(plan: &[u8]) -> Result<(), u8> {
    let (band, first, last) = match *plan {
        [1, first, last] => (7..=59, first, last),
        [2, first, last] => (0..=6, first, last),
        [3, first, last] => (43..=53, first, last),
        [4, _, 1..=255, _, _, _] => return Ok(()),
        _ => return Err(0x49),
    };
    if first <= last && band.contains(&first) && band.contains(&last) {
        Ok(())
    } else {
        Err(0x4F)
    }
}

impl R600 {
    pub(super) fn configure(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        // A D100 never answers these two, and only an 8-port reader knows the third.
        if (bench.config.quirks && matches!(opcode, 0x7B | 0x8E))
            || (opcode == 0x97 && self.ports < 8)
        {
            return;
        }
        if opcode == 0x70 {
            return self.restart(bench);
        }
        if let Some(value) = self.query(bench, opcode, data) {
            return self.reply(bench, opcode, &value);
        }
        let status = self.set(bench, opcode, data).err().unwrap_or(SUCCESS);
        self.reply(bench, opcode, &[status]);
        if status == SUCCESS && matches!(opcode, 0x69 | 0x71) {
            self.restart(bench);
        }
    }

    fn query(&self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let live = &self.live;
        Some(match (opcode, data) {
            // The outputs are wired back to the inputs.
            (0x60, []) => live.outputs.into(),
            (0x63, []) => vec![live.detector],
            (0x68, []) => live.identifier.clone(),
            (0x6A, []) => vec![live.link_profile],
            (0x72, []) => {
                if bench.config.quirks {
                    vec![1, 9]
                } else {
                    vec![8, 2]
                }
            }
            (0x75, []) => vec![live.antenna],
            (0x77, []) if live.power[..4].iter().all(|&dbm| dbm == live.power[0]) => {
                vec![live.power[0]]
            }
            (0x77, []) => live.power[..4].into(),
            (0x79, []) => live.plan.clone(),
            (0x7B, []) => vec![1, bench.temperature()],
            (0x7E, &[channel @ 0..=59]) => {
                bench.spend_on_air(25);
                vec![bench.field.return_loss(live.antenna, khz(channel))]
            }
            (0x7E, _) => vec![0xEE],
            (0x8E, []) => vec![if live.fast_tid { 0x8D } else { 0 }],
            (0x97, []) if bench.config.quirks && live.power == [live.power[0]; 8] => {
                vec![live.power[0]]
            }
            (0x97, []) => live.power.into(),
            _ => return None,
        })
    }

    fn set(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Result<(), u8> {
        let power_range = if bench.config.quirks { 18..=26 } else { 0..=33 };
        let in_range = data.iter().all(|dbm| power_range.contains(dbm));
        match (opcode, data) {
            (0x61, &[pin @ 3..=4, level @ 0..=1]) => {
                self.live.outputs[usize::from(pin) - 3] = level
            }
            (0x62, &[db]) => self.save(bench, |held| held.detector = db),
            (0x66, &[dbm]) if in_range => self.live.power = [dbm; 8],
            (0x67, _) if data.len() == 12 => {
                self.save(bench, |held| held.identifier = data.to_vec())
            }
            (0x69, &[profile @ 0xD0..=0xD3]) => {
                self.save(bench, |held| held.link_profile = profile)
            }
            (0x71, &[code @ 3..=4]) => self.save(bench, |held| {
                held.baud = if code == 3 { 38_400 } else { 115_200 }
            }),
            (0x73, &[address @ 0..=254]) => self.save(bench, |held| held.address = address),
            (0x74, &[antenna]) if antenna < self.ports => self.live.antenna = antenna,
            // That a 1-port reader refuses the others is inferred. This one stays on its port.
            (0x74, [1..=3]) if bench.config.contrary => {}
            (0x76, &[dbm]) if in_range => self.save(bench, |held| held.power = [dbm; 8]),
            (0x76, _) if in_range && data.len() == self.ports.into() => {
                self.save(bench, |held| held.power[..data.len()].copy_from_slice(data))
            }
            (0x78, _) => {
                check_plan(data).map(|()| self.save(bench, |held| held.plan = data.to_vec()))?
            }
            (0x7A, [0..=2]) => self.save(bench, |_| {}),
            (0x8C, &[code]) => self.live.fast_tid = code == 0x8D,
            (0x8D, &[code]) => self.save(bench, |held| held.fast_tid = code == 0x8D),
            (0x66 | 0x76, _) => return Err(0x48),
            (0x71, _) => return Err(0x4A),
            (0x73, _) => return Err(0x46),
            (0x74, _) => return Err(0x47),
            (0x7A, _) => return Err(0x4B),
            _ => return Err(INVALID),
        }
        Ok(())
    }

    fn save(&mut self, bench: &mut Bench, change: impl Fn(&mut Settings)) {
        change(&mut self.live);
        change(&mut self.flash);
        bench.flash_writes += 1;
        bench.spend(110);
    }
}

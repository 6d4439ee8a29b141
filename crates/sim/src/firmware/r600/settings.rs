//! The R600's settings and measurements.

use super::{R600, op, status::*};
use crate::{Config, bench::Bench, firmware::Firmware};

// The manual's codes for the regions.
const FCC: u8 = 1;
const ETSI: u8 = 2;
const CHINA: u8 = 3;
const CUSTOM: u8 = 4;

const FAST_TID_ON: u8 = 0x8D;
const ABOVE_ZERO: u8 = 1;

const RETURN_LOSS_MILLIS: u64 = 25;
const FLASH_MILLIS: u64 = 110;

#[derive(Clone)]
pub(super) struct Settings {
    pub address: u8,
    pub baud: u32,
    pub antenna: u8,
    pub power: [u8; 8],
    /// As on the wire. A standard plan is its region, first channel and last channel.
    pub plan: Vec<u8>,
    /// The least return loss, in dB, at which an antenna counts as connected.
    pub detector: u8,
    pub fast_tid: bool,
    identifier: Vec<u8>,
    pub link_profile: u8,
    outputs: [u8; 2],
}

impl Settings {
    pub fn new(config: &Config) -> Self {
        Self {
            address: config.address,
            baud: config.baud,
            antenna: 0,
            power: [26; 8],
            plan: vec![FCC, 7, 59],
            detector: 3,
            fast_tid: false,
            identifier: vec![0xFF; 12],
            link_profile: 0xD1,
            outputs: [0; 2],
        }
    }
}

/// The manual numbers the channels of both bands in one row.
pub(super) fn khz(channel: u8) -> u32 {
    match u32::from(channel) {
        low @ 0..=6 => 865_000 + 500 * low,
        high => 902_000 + 500 * (high - 7),
    }
}

fn check_plan(plan: &[u8]) -> Result<(), u8> {
    let band = match plan {
        [FCC, _, _] => 7..=59,
        [ETSI, _, _] => 0..=6,
        [CHINA, _, _] => 43..=53,
        [CUSTOM, _, 1..=255, _, _, _] => return Ok(()),
        _ => return Err(BAD_REGION),
    };
    let channels = &plan[1..];
    let is_valid = channels.is_sorted() && channels.iter().all(|channel| band.contains(channel));
    if is_valid {
        Ok(())
    } else {
        Err(BAD_FREQUENCIES)
    }
}

impl R600 {
    pub(super) fn configure(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let is_unanswered = match opcode {
            // As on a D100.
            op::GET_TEMPERATURE | op::GET_FAST_TID => bench.config.quirks,
            op::GET_EIGHT_POWERS => self.ports < 8,
            _ => false,
        };
        if is_unanswered {
            return;
        }
        if opcode == op::RESET {
            return self.restart(bench);
        }
        if let Some(value) = self.query(bench, opcode, data) {
            return self.reply(bench, opcode, &value);
        }
        let status = self.set(bench, opcode, data).err().unwrap_or(SUCCESS);
        self.reply(bench, opcode, &[status]);
        if status == SUCCESS && matches!(opcode, op::SET_LINK_PROFILE | op::SET_BAUD) {
            self.restart(bench);
        }
    }

    fn query(&self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let live = &self.live;
        Some(match (opcode, data) {
            // The outputs are wired back to the inputs.
            (op::READ_GPIO, []) => live.outputs.into(),
            (op::GET_DETECTOR, []) => vec![live.detector],
            (op::GET_IDENTIFIER, []) => live.identifier.clone(),
            (op::GET_LINK_PROFILE, []) => vec![live.link_profile],
            (op::GET_FIRMWARE, []) if bench.config.quirks => vec![1, 9],
            (op::GET_FIRMWARE, []) => vec![8, 2],
            (op::GET_ANTENNA, []) => vec![live.antenna],
            (op::GET_POWER, []) if live.power[..4].iter().all(|&dbm| dbm == live.power[0]) => {
                vec![live.power[0]]
            }
            (op::GET_POWER, []) => live.power[..4].into(),
            (op::GET_PLAN, []) => live.plan.clone(),
            (op::GET_TEMPERATURE, []) => vec![ABOVE_ZERO, bench.temperature()],
            (op::GET_RETURN_LOSS, &[channel @ 0..=59]) => {
                bench.spend_on_air(RETURN_LOSS_MILLIS);
                vec![bench.field.return_loss(live.antenna, khz(channel))]
            }
            (op::GET_RETURN_LOSS, _) => vec![RETURN_LOSS_FAILED],
            (op::GET_FAST_TID, []) => vec![if live.fast_tid { FAST_TID_ON } else { 0 }],
            (op::GET_EIGHT_POWERS, [])
                if bench.config.quirks && live.power == [live.power[0]; 8] =>
            {
                vec![live.power[0]]
            }
            (op::GET_EIGHT_POWERS, []) => live.power.into(),
            _ => return None,
        })
    }

    fn set(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Result<(), u8> {
        let power_range = if bench.config.quirks { 18..=26 } else { 0..=33 };
        let in_range = data.iter().all(|dbm| power_range.contains(dbm));
        match (opcode, data) {
            (op::WRITE_GPIO, &[pin @ 3..=4, level @ 0..=1]) => {
                self.live.outputs[usize::from(pin) - 3] = level
            }
            (op::SET_DETECTOR, &[db]) => self.save(bench, |held| held.detector = db),
            (op::SET_TEMPORARY_POWER, &[dbm]) if in_range => self.live.power = [dbm; 8],
            (op::SET_IDENTIFIER, _) if data.len() == 12 => {
                self.save(bench, |held| held.identifier = data.to_vec())
            }
            (op::SET_LINK_PROFILE, &[profile @ 0xD0..=0xD3]) => {
                self.save(bench, |held| held.link_profile = profile)
            }
            (op::SET_BAUD, &[code @ 3..=4]) => self.save(bench, |held| {
                held.baud = if code == 3 { 38_400 } else { 115_200 }
            }),
            (op::SET_ADDRESS, &[address @ 0..=254]) => {
                self.save(bench, |held| held.address = address)
            }
            (op::SET_ANTENNA, &[antenna]) if antenna < self.ports => self.live.antenna = antenna,
            // That a 1-port reader refuses the others is inferred. This one stays on its port.
            (op::SET_ANTENNA, [1..=3]) if bench.config.contrary => {}
            (op::SET_POWER, &[dbm]) if in_range => self.save(bench, |held| held.power = [dbm; 8]),
            (op::SET_POWER, _) if in_range && data.len() == self.ports.into() => {
                self.save(bench, |held| held.power[..data.len()].copy_from_slice(data))
            }
            (op::SET_PLAN, _) => {
                check_plan(data)?;
                self.save(bench, |held| held.plan = data.to_vec());
            }
            (op::SET_BEEPER, [0..=2]) => self.save(bench, |_| {}),
            (op::SET_FAST_TID, &[code]) => self.live.fast_tid = code == FAST_TID_ON,
            (op::SAVE_FAST_TID, &[code]) => {
                self.save(bench, |held| held.fast_tid = code == FAST_TID_ON)
            }
            (op::SET_TEMPORARY_POWER | op::SET_POWER, _) => return Err(BAD_POWER),
            (op::SET_BAUD, _) => return Err(BAD_BAUD),
            (op::SET_ADDRESS, _) => return Err(BAD_ADDRESS),
            (op::SET_ANTENNA, _) => return Err(BAD_ANTENNA),
            (op::SET_BEEPER, _) => return Err(BAD_BEEPER_MODE),
            _ => return Err(INVALID),
        }
        Ok(())
    }

    fn save(&mut self, bench: &mut Bench, change: impl Fn(&mut Settings)) {
        change(&mut self.live);
        change(&mut self.flash);
        bench.flash_writes += 1;
        bench.spend(FLASH_MILLIS);
    }
}

//! A UHFReader's settings. Nearly every command that sets one writes its flash.

use super::{Answer, UhfReader, op, status::*};
use crate::{Config, Fault, Model, bench::Bench, firmware::number};

/// Added to a power or a mask of antennas, it keeps that out of flash.
const UNSAVED: u8 = 0x80;
/// In the commands that ask and set in one byte, this marks a value to set.
const SET: u8 = 0x80;
/// The bit of an 18's state byte that turns its beeper off.
const BEEPER_OFF: u8 = 0x04;
const FLASH_MILLIS: u64 = 20;

/// For each band: its code, its first channel and its spacing in kHz, and its top channel.
const BANDS: [(u8, u32, u32, u8); 11] = [
    (0, 902_600, 400, 62),
    (1, 920_125, 250, 19),
    (2, 902_750, 500, 49),
    (3, 917_100, 200, 31),
    (4, 865_100, 200, 14),
    (6, 868_000, 100, 6),
    (7, 916_200, 900, 11),
    (8, 840_125, 250, 19),
    (9, 865_700, 600, 3),
    (10, 922_250, 500, 11),
    (12, 902_000, 500, 52),
];

#[derive(Clone)]
pub(super) struct Settings {
    pub address: u8,
    pub baud: u32,
    pub power: [u8; 16],
    write_power: u8,
    /// The highest and the lowest channel, each under two bits of the band.
    region: [u8; 2],
    pub scan_time: u8,
    pub antennas: u16,
    pub checks_antenna: bool,
    pub check_threshold: u8,
    write_retries: u8,
    profile: u8,
    dense_mode: u8,
    beeps: bool,
    /// The mode, the state, the source, the first word, the count and the hold time.
    pub work_mode: [u8; 6],
}

fn band([max, min]: [u8; 2]) -> Option<(u8, u32, u32, u8)> {
    let code = (max >> 6) * 4 + (min >> 6);
    BANDS.into_iter().find(|band| band.0 == code)
}

impl Settings {
    pub fn new(config: &Config) -> Self {
        let is_e710 = config.quirks && config.model == Model::UhfReader288;
        Self {
            address: config.address,
            baud: config.baud,
            power: [26; 16],
            write_power: 0,
            region: [0x31, 0x80],
            scan_time: if is_e710 { 0 } else { 10 },
            antennas: 1,
            checks_antenna: is_e710,
            check_threshold: 6,
            write_retries: 3,
            profile: if is_e710 { 7 } else { 1 },
            dense_mode: 0,
            beeps: true,
            work_mode: [0, 0x02, 4, 2, 6, 0],
        }
    }

    pub fn write_dbm(&self) -> Option<u8> {
        self.write_power.checked_sub(SET)
    }

    pub fn random_khz(&self, rng: &mut fastrand::Rng) -> u32 {
        let [highest, lowest] = self.region.map(|byte| u32::from(byte & 0x3F));
        band(self.region).map_or(0, |(_, first, spacing, _)| {
            first + spacing * rng.u32(lowest..=highest)
        })
    }
}

impl UhfReader {
    pub(super) fn configure(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        // These two are answered from the old address, and at the old rate.
        match (opcode, data) {
            (op::SET_ADDRESS, &[address @ 0..=0xFE]) => {
                self.confirm_and_move(bench, opcode, |settings| settings.address = address);
            }
            (op::SET_BAUD, &[code @ (0..=2 | 5 | 6)]) => {
                let baud = [9600, 19_200, 38_400, 0, 0, 57_600, 115_200][usize::from(code)];
                self.confirm_and_move(bench, opcode, |settings| settings.baud = baud);
                bench.baud = baud;
            }
            // An 18 is slow to notice a change of mode while it has tags to read.
            (op::SET_WORK_MODE, _)
                if bench.config.quirks && self.is_auto_reading() && bench.field.chance(0.3) => {}
            _ => {
                let answer = self.answer_of_all(bench, opcode, data);
                self.reply(bench, opcode, answer);
            }
        }
    }

    /// The reply goes out as before the change, and the reader listens again as soon as it has.
    fn confirm_and_move(&mut self, bench: &mut Bench, opcode: u8, change: impl Fn(&mut Settings)) {
        self.write_flash(bench, &change);
        self.reply(bench, opcode, Ok(Vec::new()));
        change(&mut self.live);
    }

    fn write_flash(&mut self, bench: &mut Bench, change: impl Fn(&mut Settings)) {
        bench.spend(FLASH_MILLIS);
        bench.flash_writes += 1;
        change(&mut self.flash);
    }

    fn save(&mut self, bench: &mut Bench, change: impl Fn(&mut Settings)) -> Answer {
        self.write_flash(bench, &change);
        self.hold(change)
    }

    fn hold(&mut self, change: impl Fn(&mut Settings)) -> Answer {
        change(&mut self.live);
        Ok(Vec::new())
    }

    fn answer_of_all(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Answer {
        let is_288 = self.is_288();
        match (opcode, data) {
            (op::GET_INFO, []) => Ok(self.info(bench)),
            (op::SET_POWER, [_, ..]) => self.set_power(bench, data),
            (op::SET_REGION, &[max, min]) => {
                let fits = |(code, _, _, top)| {
                    let is_offered = if is_288 { code != 0 } else { code <= 4 };
                    is_offered && min & 0x3F <= max & 0x3F && max & 0x3F <= top
                };
                if !band([max, min]).is_some_and(fits) {
                    return Err(BAD_PARAMETER);
                }
                self.save(bench, |settings| settings.region = [max, min])
            }
            (op::SET_SCAN_TIME, &[tenths]) => {
                let is_taken = tenths >= 3 || (is_288 && tenths == 0);
                self.save(bench, |settings| {
                    settings.scan_time = if is_taken { tenths } else { 10 }
                })
            }
            (op::BEEP, [_, _, _]) => Ok(Vec::new()),
            (op::SET_ADDRESS | op::SET_BAUD, [_]) => Err(BAD_PARAMETER),
            (op::GET_INFO | op::SET_POWER | op::SET_REGION | op::SET_SCAN_TIME | op::BEEP, _) => {
                Err(WRONG_LENGTH)
            }
            _ if is_288 => self.answer_of_288(bench, opcode, data),
            _ => self.answer_of_18(bench, opcode, data),
        }
    }

    fn info(&self, bench: &Bench) -> Vec<u8> {
        let is_older = bench.has(Fault::OlderFirmware);
        let Settings {
            region: [max, min],
            power,
            scan_time,
            antennas,
            ..
        } = self.live;
        let (identity, rest) = match self.model {
            Model::UhfReader18 if is_older => ([1, 23, 0x08, 0x03], vec![]),
            Model::UhfReader18 => ([3, 63, 0x09, 0x03], vec![]),
            Model::UhfReader188 => (
                [5, 1, 0x89, 0x02],
                if is_older { vec![] } else { vec![0, 0] },
            ),
            _ => {
                let model = match (is_older, bench.config.quirks) {
                    (true, _) => 0x0F,
                    (false, true) => 0x75,
                    (false, false) => 0x0C,
                };
                (
                    [1, 20, model, 0x02],
                    vec![
                        antennas as u8,
                        self.live.beeps.into(),
                        0,
                        self.live.checks_antenna.into(),
                    ],
                )
            }
        };
        [&identity[..], &[max, min, power[0], scan_time], &rest].concat()
    }

    fn set_power(&mut self, bench: &mut Bench, data: &[u8]) -> Answer {
        let has_unsaved_form = self.is_288() && !bench.has(Fault::OlderFirmware);
        let is_unsaved = has_unsaved_form && data[0] >= UNSAVED;
        let dbm: Vec<u8> = data
            .iter()
            .map(|byte| if is_unsaved { byte & !UNSAVED } else { *byte })
            .collect();
        let highest = if self.is_288() && bench.config.quirks {
            33
        } else {
            30
        };
        if dbm.len() != 1 && !(has_unsaved_form && dbm.len() == usize::from(self.ports)) {
            return Err(WRONG_LENGTH);
        }
        if dbm.iter().any(|&dbm| dbm > highest) {
            return Err(BAD_PARAMETER);
        }
        let change = |settings: &mut Settings| {
            settings.power = std::array::from_fn(|port| dbm[port % dbm.len()])
        };
        if is_unsaved {
            self.hold(change)
        } else {
            self.save(bench, change)
        }
    }

    fn answer_of_18(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Answer {
        const WIEGAND: [u8; 4] = [0x00, 0x1E, 0x0A, 0x0F];
        let is_desktop = self.model == Model::UhfReader18 && bench.has(Fault::OlderFirmware);
        match (opcode, data) {
            (op::SET_WORK_MODE, [0]) if is_desktop => {
                Ok(vec![(self.live.work_mode[1] & BEEPER_OFF == 0).into()])
            }
            (op::SET_WORK_MODE, &[beeper @ (0x80 | 0x81)]) if is_desktop => self
                .save(bench, |settings| {
                    settings.work_mode[1] = if beeper == 0x80 { BEEPER_OFF } else { 0 }
                }),
            _ if is_desktop => Err(UNRECOGNISED),
            (op::GET_WORK_MODE, []) => Ok([&WIEGAND[..], &self.live.work_mode, &[0, 0]].concat()),
            (op::SET_WORK_MODE, &[mode @ 0..=3, state, source @ 0..=6, first, count, hold]) => {
                self.unreported.clear();
                self.save(bench, |settings| {
                    settings.work_mode = [mode, state, source, first, count, hold]
                })
            }
            (op::SET_WORK_MODE, _) => Err(WRONG_LENGTH),
            _ => Err(UNRECOGNISED),
        }
    }

    fn answer_of_288(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Answer {
        match (opcode, data) {
            (op::GET_AUTO_READ, []) => {
                let mut parameters = vec![0; 44];
                parameters[..7].copy_from_slice(&[self.live.work_mode[0], 0, 1, 0, 4, 0, 1]);
                Ok(parameters)
            }
            (op::SET_AUTO_READ, &[mode @ 0..=2]) => {
                self.unreported.clear();
                self.save(bench, |settings| settings.work_mode[0] = mode)
            }
            (op::SET_BEEPER, &[on @ 0..=1]) => {
                self.save(bench, |settings| settings.beeps = on == 1)
            }
            (op::GET_SERIAL, []) => Ok((0x1743_9000 + bench.config.seed as u32)
                .to_be_bytes()
                .into()),
            _ if bench.has(Fault::OlderFirmware) => Err(UNRECOGNISED),
            (op::SET_ANTENNAS, &[mask]) if self.ports <= 4 => {
                self.set_antennas(bench, (mask & !UNSAVED).into(), mask >= UNSAVED)
            }
            (op::SET_ANTENNAS, &[unsaved, _, _]) if self.ports > 4 => {
                self.set_antennas(bench, number(&data[1..]) as u16, unsaved == 1)
            }
            (op::SET_ANTENNAS, _) => Err(WRONG_LENGTH),
            (op::SET_ANTENNA_CHECK, &[on @ 0..=1]) => {
                self.save(bench, |settings| settings.checks_antenna = on == 1)
            }
            (op::GET_POWERS, []) => Ok(self.live.power[..self.ports.into()].into()),
            (op::GET_WRITE_POWER, []) => Ok(vec![self.live.write_power]),
            (op::SET_WRITE_POWER, &[power @ (0 | 0x80..=0xA1)]) => {
                self.save(bench, |settings| settings.write_power = power)
            }
            (op::CHECK_THRESHOLD, &[byte]) => {
                self.ask_or_save(bench, byte, 20, |settings| &mut settings.check_threshold)
            }
            (op::WRITE_RETRIES, &[byte]) => {
                self.ask_or_save(bench, byte, 7, |settings| &mut settings.write_retries)
            }
            (op::PROFILE, &[byte]) => {
                let highest = if bench.config.quirks { 53 } else { 3 };
                self.ask_or_save(bench, byte, highest, |settings| &mut settings.profile)
            }
            (op::DENSE_MODE, &[byte @ (0 | 0x80 | 0x81)]) => {
                self.live.dense_mode = byte.checked_sub(SET).unwrap_or(self.live.dense_mode);
                Ok(vec![self.live.dense_mode])
            }
            (op::SET_PINS, &[levels]) => {
                self.outputs = levels & 0b11;
                Ok(Vec::new())
            }
            (op::GET_PINS, []) => Ok(vec![self.outputs << 4 | 1]),
            (op::GET_TEMPERATURE, []) => Ok(vec![1, bench.temperature()]),
            (op::GET_RETURN_LOSS, &[_, _, _, _, port]) => {
                self.return_loss(bench, number(&data[..4]) as u32, port)
            }
            _ => Err(UNRECOGNISED),
        }
    }

    fn set_antennas(&mut self, bench: &mut Bench, mask: u16, is_unsaved: bool) -> Answer {
        if mask == 0 || u32::from(mask) >> self.ports != 0 {
            return Err(BAD_PARAMETER);
        }
        let change = |settings: &mut Settings| settings.antennas = mask;
        if is_unsaved {
            self.hold(change)
        } else {
            self.save(bench, change)
        }
    }

    /// The reply holds the value either way.
    fn ask_or_save(
        &mut self,
        bench: &mut Bench,
        byte: u8,
        highest: u8,
        field: fn(&mut Settings) -> &mut u8,
    ) -> Answer {
        match byte.checked_sub(SET) {
            Some(value) if value > highest => return Err(BAD_PARAMETER),
            Some(value) => drop(self.save(bench, |settings| *field(settings) = value)),
            None => {}
        }
        Ok(vec![*field(&mut self.live)])
    }

    fn return_loss(&self, bench: &mut Bench, khz: u32, port: u8) -> Answer {
        if !khz.is_multiple_of(100) && !khz.is_multiple_of(125) {
            return Err(FAILED);
        }
        if port >= self.ports.min(4) {
            return Err(BAD_PARAMETER);
        }
        bench.spend_on_air(30);
        Ok(vec![bench.field.return_loss(port, khz)])
    }
}

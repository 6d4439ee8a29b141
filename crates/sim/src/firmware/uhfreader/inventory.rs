//! A UHFReader's rounds, asked for or not.

use std::time::Duration;

use super::{UhfReader, op, status::*};
use crate::{
    Fault, Model, Tag,
    bench::Bench,
    contention::Slots,
    field::{Round, Select, Sighting},
    firmware::Fields,
    tag::{EPC, TID, to_bytes},
};

pub(super) const ROUND_MILLIS: u64 = 20;
const READ_MILLIS: u64 = 3;
/// The pause between the rounds of an 18 in auto-read mode.
const AUTO_READ_PAUSE_MILLIS: u64 = 60;
/// The most bytes of records that the firmware packs into one frame.
const FRAME_RECORD_BYTES: usize = 200;

// The bits beside a 288's Q.
const FAST_ID: u8 = 0x20;
const PHASE: u8 = 0x10;
// The bits beside the length in a 288's record.
const HAS_TID: u8 = 0x80;
const HAS_PHASE: u8 = 0x40;

/// What a request for a round says.
#[derive(Default)]
struct Query {
    flags: u8,
    session: usize,
    slots: Slots,
    select: Option<Select>,
    /// The first word and the number of words. The records then hold the TID in place of the EPC.
    tid_span: Option<(usize, usize)>,
    target_b: bool,
    /// Counted from 0. `None` leaves it to the reader.
    antenna: Option<u8>,
    /// In tenths of a second. `None` is the reader's scan time.
    time: Option<u8>,
}

/// A tag's record, and whose it is.
struct Record {
    tag: usize,
    bytes: Vec<u8>,
}

pub(super) fn take_mask(fields: &mut Fields) -> Option<Select> {
    let bank = fields.number(1).filter(|bank| (1..=3).contains(bank))?;
    let start = fields.number(2)?;
    let bits = fields.number(1)?;
    let pattern = fields.bytes(bits.div_ceil(8))?.to_vec();
    Some(Select {
        bank,
        start,
        bits,
        pattern,
        ..Select::default()
    })
}

fn tid_span(word: u8, count: u8) -> Option<(usize, usize)> {
    (count > 0).then_some((word.into(), count.into()))
}

/// What follows Q and the session on a 288. Only its length says which options it holds.
fn parse_288_options(options: &[u8], query: &mut Query) -> Option<()> {
    let fields = &mut Fields(options);
    if !matches!(options.len(), 0 | 2 | 3 | 5) {
        query.select = Some(take_mask(fields)?);
    }
    if let &[word, count] | &[word, count, _, _, _] = fields.0 {
        query.tid_span = tid_span(word, count);
        fields.bytes(2)?;
    }
    match *fields.0 {
        [] => {}
        [target @ 0..=1, antenna @ 0x80..=0x8F, time] => {
            query.target_b = target == 1;
            query.antenna = Some(antenna - 0x80);
            query.time = Some(time);
        }
        _ => return None,
    }
    Some(())
}

/// The EPC that the firmware reports. That it takes the XPC words out is only a guess.
fn reported_epc(tag: &Tag, bench: &Bench) -> Vec<u8> {
    if bench.config.contrary {
        tag.pc_and_epc()[2..].to_vec()
    } else {
        tag.epc()
    }
}

impl UhfReader {
    fn parse_query(&self, bench: &Bench, data: &[u8]) -> Result<Query, u8> {
        let mut query = Query::default();
        match (self.model, data) {
            (Model::UhfReader18, []) => {}
            (Model::UhfReader18, &[word, count @ 0..=15]) => query.tid_span = tid_span(word, count),
            (Model::UhfReader188, &[0..=15, session @ 0..=3]) => query.session = session.into(),
            (Model::UhfReader188, &[0..=15, session @ 0..=3, word, count @ 0..=15]) => {
                query.session = session.into();
                query.tid_span = tid_span(word, count);
            }
            (Model::UhfReader288, &[flags, session @ (0..=3 | 0xFF), ref options @ ..]) => {
                if flags > 15 && bench.has(Fault::OlderFirmware) {
                    return Err(BAD_PARAMETER);
                }
                query.flags = flags;
                query.session = if session == 0xFF { 0 } else { session.into() };
                parse_288_options(options, &mut query).ok_or(BAD_PARAMETER)?;
            }
            (Model::UhfReader288, _) if bench.config.quirks => return Err(BAD_PARAMETER),
            _ => return Err(WRONG_LENGTH),
        }
        // Only an 18 takes no Q.
        if let (false, Some(first)) = (self.model == Model::UhfReader18, data.first()) {
            query.slots = Slots::Fixed(first & 0x0F);
        }
        Ok(query)
    }

    /// The ports in use, counted from 0.
    pub(super) fn enabled(&self) -> impl Iterator<Item = u8> + use<> {
        let antennas = self.live.antennas;
        (0..self.ports).filter(move |port| antennas & (1 << port) != 0)
    }

    pub(super) fn fails_check(&self, bench: &Bench, antenna: u8) -> bool {
        self.live.checks_antenna
            && bench.field.return_loss(antenna, 915_000) < self.live.check_threshold
    }

    pub(super) fn powered<'a>(&self, antenna: u8) -> Round<'a> {
        Round {
            dbm: self.live.power[usize::from(antenna)].into(),
            ..Round::on(antenna)
        }
    }

    fn antenna_byte(&self, antenna: u8) -> u8 {
        if self.ports > 8 {
            antenna
        } else {
            1 << antenna
        }
    }

    /// `None` if the tag lacks the TID words that were asked for.
    fn record(&self, bench: &mut Bench, query: &Query, sighting: Sighting) -> Option<Record> {
        let tag = &bench.field.tags[sighting.tag];
        let mut identity = match query.tid_span {
            Some((word, count)) => to_bytes(tag.bank(TID).get(word..word + count)?),
            None => reported_epc(tag, bench),
        };
        let mut flags = 0;
        if query.flags & FAST_ID != 0
            && tag.chip.has_fast_id()
            && identity.len() <= 50
            && let Some(tid) = tag.tid().first_chunk::<12>()
        {
            identity.extend(tid);
            flags |= HAS_TID;
        }
        let mut measured = match self.model {
            Model::UhfReader18 => Vec::new(),
            Model::UhfReader188 => vec![sighting.rssi.round() as i8 as u8],
            _ => vec![(sighting.rssi + 129.0).round() as u8],
        };
        if query.flags & PHASE != 0 {
            let phase = bench.field.rng.u16(..4096).to_be_bytes();
            let khz = self.live.random_khz(&mut bench.field.rng).to_be_bytes();
            measured.extend([&phase, &phase, &khz[1..]].concat());
            flags |= HAS_PHASE;
        }
        let bytes = [vec![flags | identity.len() as u8], identity, measured].concat();
        Some(Record {
            tag: sighting.tag,
            bytes,
        })
    }

    /// The records of a round, and whether its time ran out.
    fn round(&mut self, bench: &mut Bench, query: &Query, antenna: u8) -> (Vec<Record>, bool) {
        bench.spend_on_read(ROUND_MILLIS);
        if self.blind_rounds > 0 {
            self.blind_rounds -= 1;
            return (Vec::new(), false);
        }
        let select = query
            .select
            .as_ref()
            .map(|select| select.for_query(query.session as u8, query.target_b));
        let round = Round {
            select: select.as_ref(),
            session: query.session,
            target_b: query.target_b,
            slots: query.slots,
            ..self.powered(antenna)
        };
        let mut sightings = bench.inventory_round(round);

        let time =
            Duration::from_millis(100 * u64::from(query.time.unwrap_or(self.live.scan_time)));
        let most = (time.as_millis() as u64 / READ_MILLIS) as usize;
        let runs_out = most > 0 && sightings.len() > most && bench.config.rate.is_none();
        if runs_out {
            bench.field.leave_unread(sightings.drain(most..));
        }
        let mut records: Vec<_> = sightings
            .into_iter()
            .filter_map(|sighting| self.record(bench, query, sighting))
            .collect();
        // No manual says whether two tags with one EPC get a record each.
        if bench.config.contrary {
            let mut listed = std::collections::HashSet::new();
            let identity =
                |record: &Record| record.bytes[..=usize::from(record.bytes[0] & 0x3F)].to_vec();
            records.retain(|record| listed.insert(identity(record)));
        }
        (records, runs_out)
    }

    pub(super) fn inventory(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let query = match opcode {
            op::SINGLE_TAG => Ok(Query::default()),
            _ => self.parse_query(bench, data),
        };
        let query = match query {
            Ok(query) => query,
            Err(status) => return self.reply(bench, opcode, Err(status)),
        };
        let antenna = query.antenna.or(self.enabled().next()).unwrap_or(0);
        if antenna >= self.ports {
            return self.reply(bench, opcode, Err(BAD_PARAMETER));
        }
        if self.fails_check(bench, antenna) {
            return self.reply(bench, opcode, Err(ANTENNA_MISSING));
        }
        let (mut records, has_run_out) = self.round(bench, &query, antenna);
        if opcode == op::SINGLE_TAG {
            records.truncate(1);
        }
        // On hardware an empty round of a 188 or a 288 has a count of 0.
        if records.is_empty() && (self.model == Model::UhfReader18 || !bench.config.quirks) {
            return self.reply(bench, opcode, Err(NO_TAG));
        }
        let one_to_a_frame = self.is_288() && bench.config.quirks && opcode == op::INVENTORY;
        let mut packed: Vec<Record> = Vec::new();
        for record in records {
            bench.spend_on_read(READ_MILLIS);
            let is_full = packed.iter().map(|held| held.bytes.len()).sum::<usize>()
                + record.bytes.len()
                > FRAME_RECORD_BYTES;
            if is_full {
                self.send_records(
                    bench,
                    opcode,
                    MORE_TO_COME,
                    antenna,
                    std::mem::take(&mut packed),
                );
            }
            packed.push(record);
            if one_to_a_frame {
                self.send_records(
                    bench,
                    opcode,
                    MORE_TO_COME,
                    antenna,
                    std::mem::take(&mut packed),
                );
            }
        }
        let status = if has_run_out { TIME_RAN_OUT } else { FINISHED };
        self.send_records(bench, opcode, status, antenna, packed);
    }

    fn send_records(
        &self,
        bench: &mut Bench,
        opcode: u8,
        status: u8,
        antenna: u8,
        records: Vec<Record>,
    ) {
        let mut data = Vec::from_iter(self.is_288().then(|| self.antenna_byte(antenna)));
        data.push(records.len() as u8);
        data.extend(records.iter().flat_map(|record| &record.bytes));
        if bench.send(self.frame(opcode, status, &data)) {
            for record in records {
                bench.field.tags[record.tag].reads_sent += 1;
            }
        }
    }

    /// Begins a round, or reports one tag of it.
    pub(super) fn read_by_itself(&mut self, bench: &mut Bench) {
        let Some(sighting) = self.unreported.pop() else {
            let higher = self.enabled().find(|&port| port > self.antenna);
            self.antenna = higher.or(self.enabled().next()).unwrap_or(0);
            bench.spend_on_read(if self.is_288() {
                ROUND_MILLIS
            } else {
                AUTO_READ_PAUSE_MILLIS
            });
            self.unreported = bench.inventory_round(self.powered(self.antenna));
            return;
        };
        bench.spend_on_read(READ_MILLIS);
        let data = if self.is_288() {
            let record = self.record(bench, &Query::default(), sighting);
            record.map(|record| [vec![self.antenna_byte(self.antenna)], record.bytes].concat())
        } else {
            self.output_of_18(bench, &bench.field.tags[sighting.tag])
        };
        if let Some(data) = data {
            bench.send_read(sighting.tag, 1, self.frame(op::UNASKED, SUCCESS, &data));
        }
    }

    /// `None` if it sends nothing for this tag to the serial port.
    fn output_of_18(&self, bench: &Bench, tag: &Tag) -> Option<Vec<u8>> {
        const SERIAL_OUTPUT: u8 = 0x02;
        let [_, state, source, first, count, _] = self.live.work_mode.map(usize::from);
        match source {
            _ if state as u8 & SERIAL_OUTPUT == 0 => None,
            0..=3 => tag
                .bank(source.max(EPC))
                .get(first..first + count)
                .map(to_bytes),
            4 | 5 => Some(reported_epc(tag, bench)),
            _ => None,
        }
    }
}

//! A request for an inventory, timed or streaming.

use std::time::Duration;

use super::{op, select::take_select};
use crate::{field::Select, firmware::Fields, tag::Operation};

pub(super) const WITH_METADATA: u8 = 0x10;
// The bits of a search.
const EMBEDDED: u16 = 0x0004;
pub(super) const LONG_COUNT: u16 = 0x0010;
const OFF_TIME: u16 = 0x0400;
pub(super) const ROUND_MARKS: u16 = 0x2000;
pub(super) const HEARTBEATS: u16 = 0x8000;

/// What a request for an inventory says.
#[derive(Clone, Default)]
pub(super) struct Search {
    pub option: u8,
    pub bits: u16,
    pub cycle: Duration,
    pub rest: Duration,
    pub flags: u16,
    pub select: Option<Select>,
    pub embedded: Option<Operation>,
}

impl Search {
    pub fn parse(data: &[u8]) -> Option<Self> {
        let fields = &mut Fields(data);
        let millis = |fields: &mut Fields| {
            fields
                .number(2)
                .map(|millis| Duration::from_millis(millis as u64))
        };
        let mut search = Self {
            option: fields.number(1)? as u8,
            bits: fields.number(2)? as u16,
            cycle: millis(fields)?,
            ..Self::default()
        };
        if search.bits & OFF_TIME != 0 {
            search.rest = millis(fields)?;
        }
        if search.option & WITH_METADATA != 0 {
            search.flags = fields.number(2)? as u16;
        }
        search.with_closing_fields(fields)
    }

    /// Takes the select and the embedded read, with which every such request ends.
    pub fn with_closing_fields(mut self, fields: &mut Fields) -> Option<Self> {
        if self.option & 0b111 != 0 {
            fields.bytes(4)?;
        }
        self.select = take_select(self.option, fields)?;
        if self.bits & EMBEDDED != 0 {
            let &[1, 9, op::READ, _, _, 0, bank @ 0..=3] = fields.bytes(7)? else {
                return None;
            };
            let at = fields.number(4)?;
            let words = fields.number(1).filter(|&words| words <= 32)?;
            self.embedded = Some(Operation::Read {
                bank: bank.into(),
                at,
                words,
            });
        }
        fields.0.is_empty().then_some(self)
    }
}

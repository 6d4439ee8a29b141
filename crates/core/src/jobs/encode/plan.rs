//! What is to be written to a batch of tags.

use std::collections::HashMap;

use crate::{
    gen2::{Epc, PaddedText, Password},
    identity,
};

const MAX_TAGS: usize = 100_000;
const TOO_MANY: &str = "A batch holds 1 to 100,000 EPCs.";

/// What a batch writes to its tags.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    epcs: Vec<Epc>,
    /// From the first word of User memory.
    pub user_data: Vec<u16>,
    /// The access password that each tag is given, if any.
    pub password: Option<Password>,
    /// Locks the EPC, both passwords and any User data. The access password can undo it.
    pub lock: bool,
    /// The power for finding and writing the tags, in dBm. `None` leaves the reader's own.
    pub write_dbm: Option<f64>,
}

impl Plan {
    /// An EPC on each line, as hex or as a URI.
    pub fn from_lines(text: &str) -> Result<Self, String> {
        Self::from_each_line(text, identity::parse_epc)
    }

    /// A text on each line, which is written as the EPC with padding to at least so many words.
    pub fn from_texts(text: &str, least_words: usize) -> Result<Self, String> {
        Self::from_each_line(text, |line| PaddedText::new(line, least_words)?.to_epc())
    }

    fn from_each_line(
        text: &str,
        parse: impl Fn(&str) -> Result<Epc, String>,
    ) -> Result<Self, String> {
        let numbered = text.lines().zip(1_usize..);
        let lines = numbered.filter(|(line, _)| !line.trim().is_empty());
        if !(1..=MAX_TAGS).contains(&lines.clone().count()) {
            return Err(TOO_MANY.into());
        }
        let mut plan = Self::default();
        let mut line_numbers = HashMap::new();
        for (line, number) in lines {
            let epc = parse(line).map_err(|why| format!("Line {number}: {why}"))?;
            if let Some(first) = line_numbers.insert(epc, number) {
                return Err(format!("Line {number} repeats line {first}."));
            }
            plan.epcs.push(epc);
        }
        Ok(plan)
    }

    /// Consecutive serial numbers of one product.
    pub fn from_serials(
        gtin: &str,
        company_prefix_digits: usize,
        filter: u8,
        first: u64,
        count: usize,
    ) -> Result<Self, String> {
        if !(1..=MAX_TAGS).contains(&count) {
            return Err(TOO_MANY.into());
        }
        let end = first.checked_add(count as u64).ok_or(TOO_MANY)?;
        let epcs = (first..end).map(|serial| {
            identity::epc_from_gtin(gtin, company_prefix_digits, &serial.to_string(), filter)
        });
        Ok(Self {
            epcs: epcs.collect::<Result<_, _>>()?,
            ..Self::default()
        })
    }

    /// The EPCs, in the order in which they are given out.
    pub fn epcs(&self) -> &[Epc] {
        &self.epcs
    }
}

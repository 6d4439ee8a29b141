//! What is to be written to a batch of tags.

use std::collections::{HashMap, HashSet};

use crate::{
    gen2::{Epc, PaddedText, Password},
    identity::{self, Element, Elements, Encoding},
};

const MAX_TAGS: usize = 100_000;
const TOO_MANY: &str = "A batch holds 1 to 100,000 EPCs.";

/// What a batch writes to its tags.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub(super) epcs: Vec<Epc>,
    /// Its one EPC is that of the latest barcode, and it has none at first.
    pub(super) is_scanned: bool,
    cautions: Vec<String>,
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
    /// An EPC on each line, as hex or as a URI, or a barcode's text for its "+" scheme.
    pub fn from_lines(text: &str) -> Result<Self, String> {
        Self::from_lines_as(text, Encoding::default())
    }

    /// The same, with another encoding for the barcodes among the lines.
    pub fn from_lines_as(text: &str, encoding: Encoding) -> Result<Self, String> {
        let mut loss = None;
        let mut doubt = None;
        let mut names = HashSet::new();
        let mut plan = Self::from_each_line(text, |line| {
            let Some(elements) = identity::elements_in(line).transpose()? else {
                if doubt.is_none() && line.parse::<Elements>().is_ok() {
                    doubt = Some(format!(
                        "{} is taken as hex. If it is a barcode's text, put its identifiers in \
                         brackets.",
                        line.trim()
                    ));
                }
                return identity::parse_epc(line);
            };
            // Their EPCs may differ in the further data alone.
            if !names.insert(elements.name()) {
                return Err(format!("An earlier line names {} too.", elements.name()));
            }
            loss = loss.take().or(encoding.loss(&elements));
            encoding.encode(&elements)
        })?;
        plan.cautions.extend(loss.into_iter().chain(doubt));
        Ok(plan)
    }

    /// For tags that are written one by one, each with the EPC that [`super::Scans`] gives.
    pub fn from_scanner() -> Self {
        Self {
            is_scanned: true,
            ..Self::default()
        }
    }

    /// A text on each line, which is written as the EPC with padding to at least so many words.
    pub fn from_texts(text: &str, least_words: usize) -> Result<Self, String> {
        Self::from_each_line(text, |line| PaddedText::new(line, least_words)?.to_epc())
    }

    fn from_each_line(
        text: &str,
        mut parse: impl FnMut(&str) -> Result<Epc, String>,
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
        Self::from_each_serial(first, count, |serial| {
            identity::epc_from_gtin(gtin, company_prefix_digits, serial, filter)
        })
    }

    /// The same in any scheme, with elements that all the tags share: a GTIN, and perhaps a date
    /// and a batch.
    pub fn from_serials_as(
        shared: &[Element],
        first: u64,
        count: usize,
        encoding: Encoding,
    ) -> Result<Self, String> {
        let with_serial =
            |serial: &str| Elements::new([shared, &[Element::new("21", serial)?]].concat());
        let mut loss = None;
        let mut plan = Self::from_each_serial(first, count, |serial| {
            let elements = with_serial(serial).map_err(|error| error.to_string())?;
            loss = loss.take().or_else(|| encoding.loss(&elements));
            encoding.encode(&elements)
        })?;
        plan.cautions.extend(loss);
        Ok(plan)
    }

    fn from_each_serial(
        first: u64,
        count: usize,
        mut encode: impl FnMut(&str) -> Result<Epc, String>,
    ) -> Result<Self, String> {
        if !(1..=MAX_TAGS).contains(&count) {
            return Err(TOO_MANY.into());
        }
        let end = first.checked_add(count as u64).ok_or(TOO_MANY)?;
        let epcs = (first..end).map(|serial| encode(&serial.to_string()));
        Ok(Self {
            epcs: epcs.collect::<Result<_, _>>()?,
            ..Self::default()
        })
    }

    /// Whether its EPCs come from a scanner.
    pub fn is_scanned(&self) -> bool {
        self.is_scanned
    }

    /// Sentences on what was given and is not written, or is perhaps not written as it was meant.
    pub fn cautions(&self) -> &[String] {
        &self.cautions
    }

    /// The EPCs, in the order in which they are given out.
    pub fn epcs(&self) -> &[Epc] {
        &self.epcs
    }
}

//! Finding a tag's entry: by its very bits or its identity, and only failing that by a looser rule.

use std::collections::{BTreeSet, HashMap};

use super::{
    Key, Notation,
    cell::{Reading, after_pc},
};
use crate::{
    gen2::Epc,
    identity::{self, Elements},
};

/// A tag's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::jobs::stock) struct Match {
    pub entry: u32,
    /// Whether the tag has just what the entry gives.
    pub is_exact: bool,
}

/// What a 96-bit EPC with a GS1 key says besides its identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Form {
    filter: u8,
    prefix_digits: usize,
}

impl Form {
    /// The filter value and the partition follow the header in all of these schemes.
    fn of(epc: &Epc) -> Option<Self> {
        const HEADERS: [u8; 10] = [0x2C, 0x2D, 0x2E, 0x30, 0x31, 0x32, 0x33, 0x34, 0x3C, 0x3F];
        let [header, next, ..] = *<&[u8; 12]>::try_from(epc.as_bytes()).ok()?;
        HEADERS.contains(&header).then(|| Self {
            filter: next >> 5,
            prefix_digits: 12 - usize::from(next >> 2 & 0b111),
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    by_epc: HashMap<Epc, u32>,
    by_name: HashMap<String, u32>,
    /// Short entries without any words of zeros in front, and entries without what may be a PC.
    by_inner_epc: HashMap<Epc, u32>,
    /// Decoding every entry would double the time that a list takes to load. So a tag's identity is
    /// encoded in the few forms that the usual entries have, and only the others are decoded.
    forms: BTreeSet<Form>,
    by_name_of_epc: HashMap<String, u32>,
}

fn without_leading_zeros(epc: &Epc) -> Epc {
    let zero_bytes = epc.as_bytes().iter().take_while(|&&byte| byte == 0).count();
    Epc::new(&epc.as_bytes()[zero_bytes / 2 * 2..]).unwrap_or(*epc)
}

impl Index {
    /// Returns the position of an earlier entry with the same key, or else gives it this one.
    pub fn add(&mut self, reading: &Reading, fresh: u32) -> Option<u32> {
        let place = *match (&reading.key, &reading.name) {
            (Key::Epc(epc), _) => self.by_epc.entry(*epc).or_insert(fresh),
            (Key::Identity(shown), name) => self
                .by_name
                .entry(name.as_ref().unwrap_or(shown).clone())
                .or_insert(fresh),
        };
        if place != fresh {
            return Some(place);
        }
        if let Key::Epc(epc) = &reading.key {
            self.add_loose(epc, reading.notation, fresh);
        }
        None
    }

    fn add_loose(&mut self, epc: &Epc, notation: Notation, entry: u32) {
        let inner = match notation {
            Notation::ShortHex | Notation::Decimal => Some(*epc),
            // With no CRC, nothing proves that its first word is a PC.
            Notation::Hex => after_pc(epc.as_bytes()),
            _ => None,
        };
        if let Some(inner) = inner {
            self.by_inner_epc
                .entry(without_leading_zeros(&inner))
                .or_insert(entry);
        }
        if let Some(form) = Form::of(epc) {
            self.forms.insert(form);
        } else if let Some(identity) = identity::of_gs1(epc) {
            self.by_name_of_epc.entry(identity.name()).or_insert(entry);
        }
    }

    /// `name` is the tag's identity, as `Meaning::name` gives it.
    pub fn find(&self, epc: &Epc, name: Option<&str>) -> Option<Match> {
        let by_name = || self.by_name.get(name.or_else(|| identity::text(epc))?);
        if let Some(&entry) = self.by_epc.get(epc).or_else(by_name) {
            return Some(Match {
                entry,
                is_exact: true,
            });
        }
        let by_inner_epc = self.by_inner_epc.get(&without_leading_zeros(epc));
        let &entry = by_inner_epc.or_else(|| self.with_same_identity(name?))?;
        Some(Match {
            entry,
            is_exact: false,
        })
    }

    fn with_same_identity(&self, name: &str) -> Option<&u32> {
        if let entry @ Some(_) = self.by_name_of_epc.get(name) {
            return entry;
        }
        if self.forms.is_empty() || !name.starts_with('(') {
            return None;
        }
        let elements: Elements = name.parse().ok()?;
        self.forms.iter().find_map(|form| {
            let identity = elements.to_classic(form.prefix_digits, form.filter).ok()?;
            self.by_epc.get(&Epc::new(identity.as_bytes())?)
        })
    }
}

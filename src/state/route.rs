//! The part of the address after the `#`.

use backscatter_core::{gen2::Epc, hex};

#[derive(Clone, Debug, PartialEq)]
pub enum Route {
    Inventory,
    Locate(Epc),
    /// With no tag chosen.
    Memory,
    /// An EPC, and the start of a TID if one is known.
    Tag(Epc, Vec<u16>),
    Tag6b([u8; 8]),
    Encode,
    Configuration,
    Diagnostics,
    Console,
}

/// Stands for an EPC that has no digits.
const EMPTY_EPC: &str = "empty";

fn parse_epc(text: &str) -> Option<Epc> {
    if text == EMPTY_EPC {
        Some(Epc::EMPTY)
    } else {
        text.parse().ok()
    }
}

fn spell(epc: &Epc) -> String {
    if epc.is_empty() {
        EMPTY_EPC.into()
    } else {
        epc.to_string()
    }
}

impl Route {
    pub const PAGES: [Self; 6] = [
        Self::Inventory,
        Self::Memory,
        Self::Encode,
        Self::Configuration,
        Self::Diagnostics,
        Self::Console,
    ];

    pub fn parse(hash: &str) -> Self {
        let tag = |epc: &str, tid| Some(Self::Tag(parse_epc(epc)?, hex::parse_words(tid).ok()?));
        match *hash
            .split('/')
            .skip(1)
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
        {
            ["inventory", "locate", epc] => parse_epc(epc).map_or(Self::Inventory, Self::Locate),
            ["memory", "6b", uid] => hex::parse(uid)
                .ok()
                .and_then(|uid| uid.try_into().ok())
                .map_or(Self::Memory, Self::Tag6b),
            ["memory", epc] => tag(epc, "").unwrap_or(Self::Memory),
            ["memory", epc, tid] => tag(epc, tid).unwrap_or(Self::Memory),
            [page] => Self::PAGES
                .into_iter()
                .find(|route| route.page().eq_ignore_ascii_case(page))
                .unwrap_or(Self::Inventory),
            _ => Self::Inventory,
        }
    }

    pub fn page(&self) -> &'static str {
        match self {
            Self::Inventory | Self::Locate(_) => "Inventory",
            Self::Memory | Self::Tag(..) | Self::Tag6b(_) => "Memory",
            Self::Encode => "Encode",
            Self::Configuration => "Configuration",
            Self::Diagnostics => "Diagnostics",
            Self::Console => "Console",
        }
    }

    pub fn href(&self) -> String {
        let rest = match self {
            Self::Locate(epc) => format!("/locate/{}", spell(epc)),
            Self::Tag(epc, tid) => {
                format!(
                    "/{}/{}",
                    spell(epc),
                    tid.iter()
                        .map(|word| format!("{word:04X}"))
                        .collect::<String>()
                )
            }
            Self::Tag6b(uid) => format!("/6b/{}", hex::plain(uid)),
            _ => String::new(),
        };
        format!(
            "#/{}{}",
            self.page().to_lowercase(),
            rest.trim_end_matches('/')
        )
    }
}

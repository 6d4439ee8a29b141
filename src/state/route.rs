//! The part of the address after the `#`.

use backscatter_core::{gen2::Epc, hex};

/// A page, and the tag that is open on it. Users bookmark these, so their spelling cannot change.
#[derive(Clone, Debug, PartialEq)]
pub enum Route {
    Inventory,
    /// Finding this tag by its signal.
    Locate(Epc),
    /// With no tag chosen.
    Memory,
    /// An EPC, and the start of a TID if one is known.
    Tag(Epc, Vec<u16>),
    /// The UID of an ISO 18000-6B tag.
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
    /// The pages, in the order of the header's links.
    pub const PAGES: [Self; 6] = [
        Self::Inventory,
        Self::Memory,
        Self::Encode,
        Self::Configuration,
        Self::Diagnostics,
        Self::Console,
    ];

    /// An address that makes no sense leads to its page without a tag, or else to the Inventory.
    pub fn parse(hash: &str) -> Self {
        let after_the_hash_sign = hash.split('/').skip(1);
        let parts: Vec<_> = after_the_hash_sign
            .filter(|part| !part.is_empty())
            .collect();
        match *parts {
            ["inventory", "locate", epc] => parse_epc(epc).map_or(Self::Inventory, Self::Locate),
            ["memory", "6b", uid] => Self::tag_6b(uid).unwrap_or(Self::Memory),
            ["memory", epc] => Self::tag(epc, "").unwrap_or(Self::Memory),
            ["memory", epc, tid] => Self::tag(epc, tid).unwrap_or(Self::Memory),
            [page] => Self::named(page).unwrap_or(Self::Inventory),
            _ => Self::Inventory,
        }
    }

    fn tag(epc: &str, tid: &str) -> Option<Self> {
        Some(Self::Tag(parse_epc(epc)?, hex::parse_words(tid).ok()?))
    }

    fn tag_6b(uid: &str) -> Option<Self> {
        let uid = hex::parse(uid).ok()?;
        uid.try_into().ok().map(Self::Tag6b)
    }

    fn named(page: &str) -> Option<Self> {
        let mut pages = Self::PAGES.into_iter();
        pages.find(|route| route.page().eq_ignore_ascii_case(page))
    }

    /// The name of the page that it is on.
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

    /// The address that `parse` takes.
    pub fn href(&self) -> String {
        let page = self.page().to_lowercase();
        match self {
            Self::Locate(epc) => format!("#/{page}/locate/{}", spell(epc)),
            Self::Tag(epc, tid) if tid.is_empty() => format!("#/{page}/{}", spell(epc)),
            Self::Tag(epc, tid) => {
                let tid: String = tid.iter().map(|word| format!("{word:04X}")).collect();
                format!("#/{page}/{}/{tid}", spell(epc))
            }
            Self::Tag6b(uid) => format!("#/{page}/6b/{}", hex::plain(uid)),
            _ => format!("#/{page}"),
        }
    }
}

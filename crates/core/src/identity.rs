//! What an EPC stands for, and EPCs as people type them.

pub use backscatter_epc::Identity;

use crate::{
    gen2::{Epc, Pc},
    hex,
    reader::TagRead,
};

/// `None` unless the EPC is valid under the Tag Data Standard, and the PC does not mark it as
/// ISO's.
pub fn of(pc: Option<Pc>, epc: &Epc) -> Option<Identity> {
    if pc?.iso_family().is_some() {
        return None;
    }
    of_gs1(epc)
}

/// Where the reader leaves the PC out, nothing marks a tag as ISO's, so the EPC alone decides.
pub(crate) fn of_read(read: &TagRead) -> Option<Identity> {
    if read.is_pc_omitted {
        return of_gs1(&read.epc);
    }
    of(read.pc, &read.epc)
}

/// What the EPC stands for on a tag that has GS1 numbering.
pub(crate) fn of_gs1(epc: &Epc) -> Option<Identity> {
    Identity::decode(epc.as_bytes()).ok()
}

/// The EPC as text, where all of it prints but for padding.
pub fn text(epc: &Epc) -> Option<&str> {
    const SHORTEST_TEXT: usize = 3;
    let text = std::str::from_utf8(epc.as_bytes()).ok()?.trim_matches('\0');
    let is_text = text.len() >= SHORTEST_TEXT && text.bytes().all(hex::prints);
    is_text.then_some(text)
}

pub(crate) fn is_uri(text: &str) -> bool {
    has_scheme(text.trim_start(), "urn:")
}

/// Whether the text starts with this, in any case.
pub(crate) fn has_scheme(text: &str, scheme: &str) -> bool {
    let start = text.get(..scheme.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(scheme))
}

fn epc_of(identity: Result<Identity, backscatter_epc::Error>) -> Result<Epc, String> {
    let identity = identity.map_err(|error| error.to_string())?;
    let bytes = identity.as_bytes();
    let digits = 2 * bytes.len();
    Epc::new(bytes).ok_or_else(|| format!("{digits} digits are more than an EPC holds."))
}

/// Takes hex, a tag URI or a pure identity URI.
pub fn parse_epc(text: &str) -> Result<Epc, String> {
    if is_uri(text) {
        epc_of(text.parse())
    } else {
        text.parse()
            .map_err(|error: hex::HexError| error.to_string())
    }
}

/// An SGTIN. The filter value tells readers what kind of package the tag is on.
pub fn epc_from_gtin(
    gtin: &str,
    company_prefix_digits: usize,
    serial: &str,
    filter: u8,
) -> Result<Epc, String> {
    let digits = gtin.replace([' ', '-'], "");
    let sgtin = Identity::from_gtin(&digits, company_prefix_digits, serial.trim(), filter);
    epc_of(sgtin)
}

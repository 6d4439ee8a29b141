//! What an EPC stands for, and EPCs as people type them.

pub use backscatter_epc::Identity;

use crate::{
    gen2::{Epc, Pc},
    hex,
};

/// `None` unless the EPC is valid under the Tag Data Standard, and the PC does not mark it as ISO's.
pub fn of(pc: Option<Pc>, epc: &Epc) -> Option<Identity> {
    pc.filter(|pc| pc.iso_family().is_none())
        .and_then(|_| Identity::decode(epc.as_bytes()).ok())
}

/// The EPC as text, where all of it prints but for padding.
pub fn text(epc: &Epc) -> Option<&str> {
    let text = std::str::from_utf8(epc.as_bytes()).ok()?.trim_matches('\0');
    (text.len() >= 3 && text.bytes().all(|byte| (0x20..0x7F).contains(&byte))).then_some(text)
}

pub(crate) fn is_uri(text: &str) -> bool {
    text.trim_start()
        .get(..4)
        .is_some_and(|start| start.eq_ignore_ascii_case("urn:"))
}

fn epc_of(identity: Result<Identity, backscatter_epc::Error>) -> Result<Epc, String> {
    let identity = identity.map_err(|error| error.to_string())?;
    Epc::new(identity.as_bytes()).ok_or_else(|| {
        format!(
            "{} digits are more than an EPC holds.",
            hex::plain(identity.as_bytes()).len()
        )
    })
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
    epc_of(Identity::from_gtin(
        &gtin.replace([' ', '-'], ""),
        company_prefix_digits,
        serial.trim(),
        filter,
    ))
}

//! The host name for the Digital Link, which a "++" scheme holds after its key.

use crate::{bits::BitReader, text::Alphabet};

const COUNT_BITS: usize = 6;
const CODE_BITS: usize = 7;
/// With the code after it, one of these picks a domain ending from a table that is not kept here.
const LAST_TABLE_CODE: u8 = 3;

fn abbreviation(code: u8) -> Option<&'static str> {
    Some(match code {
        0x1E => "qr.",
        0x1F => "www.",
        0x20 => "id.",
        0x5B => ".com",
        0x5C => ".org",
        0x5D => ".net",
        0x5E => ".int",
        0x60 => ".edu",
        0x7B => ".gov",
        0x7C => ".mil",
        0x7D => ".biz",
        0x7E => ".eco",
        0x7F => ".med",
        _ => return None,
    })
}

/// Takes the host's bits. The outer `None` is for bits that are no host, and the inner for a host
/// that cannot be spelled out, or that could not stand in an address.
pub(crate) fn read(bits: &mut BitReader) -> Option<Option<String>> {
    let has_seven_bit_codes = bits.take(1)? == 1;
    let count = bits.take(COUNT_BITS).filter(|&count| count > 0)? as usize;
    let host = if has_seven_bit_codes {
        read_codes(bits, count)?
    } else {
        Some(Alphabet::Code40.read(bits, count)?)
    };
    let is_plain = |host: &String| {
        host.bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-.:".contains(&byte))
    };
    Some(host.filter(is_plain).map(|host| host.to_ascii_lowercase()))
}

fn read_codes(bits: &mut BitReader, count: usize) -> Option<Option<String>> {
    let codes: Vec<u8> = (0..count)
        .map(|_| Some(bits.take(CODE_BITS)? as u8))
        .collect::<Option<_>>()?;
    let mut codes = codes.into_iter();
    let mut host = String::new();
    let mut is_whole = true;
    while let Some(code) = codes.next() {
        match abbreviation(code) {
            Some(text) => host += text,
            None if code <= LAST_TABLE_CODE => {
                codes.next()?;
                is_whole = false;
            }
            None if Alphabet::Ascii.holds(code) => host.push(code.into()),
            None => return None,
        }
    }
    Some(is_whole.then_some(host))
}

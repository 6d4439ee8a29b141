//! Ready-made fields of tags.

use crate::{Chip, Tag};

/// Common chips first, so that a small field has those, and then some with awkward habits.
const MIXED_CHIPS: [Chip; 12] = [
    Chip::Monza4Qt,
    Chip::UcodeG2im,
    Chip::MonzaR6,
    Chip::Higgs3,
    Chip::Ucode8,
    Chip::Higgs9,
    Chip::M730,
    Chip::Ucode9,
    Chip::M750,
    Chip::MonzaR6P,
    Chip::Em4325,
    Chip::Ucode7,
];

/// Textbook tags with distinct EPCs, between 0.3 and 2.5 metres away: mostly retail items of three
/// products, among a pallet label, unencoded tags and one that holds text. A third also reach
/// antenna 2.
pub fn stock(count: usize, seed: u64) -> Vec<Tag> {
    fill(count, seed, &MIXED_CHIPS[..6], Tag::new)
}

/// Like [`stock`], with real chips, which take turns. With none named, it is a mix of common ones.
pub fn real_stock(count: usize, seed: u64, chips: &[Chip]) -> Vec<Tag> {
    let chips = if chips.is_empty() {
        &MIXED_CHIPS
    } else {
        chips
    };
    fill(count, seed, chips, Tag::real)
}

fn fill(count: usize, seed: u64, chips: &[Chip], make: fn(Chip, &[u8], u32) -> Tag) -> Vec<Tag> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let tag = |index: usize| {
        let chip = chips[index % chips.len()];
        let serial = 0x0B20_0000 + index as u32;
        let metres = 0.3 + 2.2 * rng.f64();
        let mut tag = make(chip, &epc(index), serial).at_metres(metres);
        tag.antennas = if index % 3 == 2 { 0b11 } else { 0b01 };
        tag
    };
    (0..count).map(tag).collect()
}

fn epc(index: usize) -> Vec<u8> {
    const SGTIN_96: u128 = 0x30;
    const SSCC_96: u128 = 0x31;
    /// An unencoded tag's EPC, which its maker derives from the TID.
    const UNENCODED: u128 = 0xE280_6894_0000_5000_0000_0000;

    let serial = index as u128;
    match index {
        3 => b"PALLET-7/BAY-C12".to_vec(),
        5 => {
            let pallet = 1_234_567_890;
            gs1(SSCC_96, pallet << 24)
        }
        _ if index % 6 == 4 => bits_96(UNENCODED | serial),
        _ => {
            let product = 12_345 + serial % 3;
            let item = 1000 + serial;
            gs1(SGTIN_96, (product << 38) | item)
        }
    }
}

/// `rest` is the 58 bits after the company prefix.
fn gs1(header: u128, rest: u128) -> Vec<u8> {
    const FILTER: u128 = 1;
    /// The partition for a company prefix of seven digits.
    const PARTITION: u128 = 5;
    /// GS1 keeps 0614141 for examples.
    const COMPANY_PREFIX: u128 = 614_141;
    bits_96((header << 88) | (FILTER << 85) | (PARTITION << 82) | (COMPANY_PREFIX << 58) | rest)
}

fn bits_96(value: u128) -> Vec<u8> {
    value.to_be_bytes()[4..].to_vec()
}

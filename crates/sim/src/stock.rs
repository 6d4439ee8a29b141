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
/// products, among a pallet label, unencoded tags and one that holds text. A third also reach antenna 2.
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
    let serial = index as u128;
    let bits_96 = |value: u128| value.to_be_bytes()[4..].to_vec();
    // The company prefix is 0614141, which GS1 keeps for examples.
    let gs1 =
        |header: u128, rest: u128| bits_96(header << 88 | 1 << 85 | 5 << 82 | 614_141 << 58 | rest);
    match index {
        3 => b"PALLET-7/BAY-C12".to_vec(),
        5 => gs1(0x31, 1_234_567_890 << 24),
        _ if index % 6 == 4 => bits_96(0xE280_6894_0000_5000_0000_0000 | serial),
        _ => gs1(0x30, (12_345 + serial % 3) << 38 | (1000 + serial)),
    }
}

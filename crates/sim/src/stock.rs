//! Tag chips, and a ready-made field of tags.

use crate::{
    Tag,
    tag::{Flags, to_words},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chip {
    Monza4Qt,
    MonzaR6,
    Higgs3,
    Higgs9,
    UcodeG2im,
    Ucode8,
    /// An early chip whose TID names only its maker and model.
    NoSerial,
}

impl Chip {
    /// The first two TID words, then the words of EPC and of User memory.
    fn build(self) -> ([u16; 2], usize, usize) {
        match self {
            Self::Monza4Qt => ([0xE280, 0x1105], 8, 32),
            Self::MonzaR6 => ([0xE280, 0x1160], 6, 0),
            Self::Higgs3 => ([0xE200, 0x3412], 30, 32),
            Self::Higgs9 => ([0xE280, 0x3821], 31, 43),
            Self::UcodeG2im => ([0xE200, 0x680A], 16, 32),
            Self::Ucode8 => ([0xE280, 0x6894], 8, 0),
            Self::NoSerial => ([0xE200, 0x1050], 8, 4),
        }
    }

    pub(crate) fn is_monza(self) -> bool {
        matches!(self, Self::Monza4Qt | Self::MonzaR6)
    }
}

impl Tag {
    /// A factory-fresh tag, half a metre from the first antenna. Its EPC bank grows to hold `epc`,
    /// of which whole words up to 31 are used.
    pub fn new(chip: Chip, epc: &[u8], serial: u32) -> Self {
        let (model, epc_words, user_words) = chip.build();
        let epc = to_words(&epc[..epc.len().min(62)]);
        let pc = (epc.len() as u16) << 11 | if user_words > 0 { 0x0400 } else { 0 };
        let mut epc_bank = [&[0, pc], &epc[..]].concat();
        epc_bank.resize(2 + epc_words.max(epc.len()), 0);
        let mut tid = model.to_vec();
        let [high, low] = [(serial >> 16) as u16, serial as u16];
        if chip != Chip::NoSerial {
            tid.extend([
                if model[0] & 0x0080 == 0 {
                    0x0133
                } else {
                    0x2000
                },
                0x5A01,
                high,
                low,
            ]);
        }
        let mut tag = Self {
            chip,
            memory: [vec![0; 4], epc_bank, tid, vec![0; user_words]],
            locks: [0, 0, 0, 0b11, 0],
            permalocked: 0,
            killed: false,
            read_protected: false,
            eas: false,
            config_word: 0x0040,
            qt: 0,
            present: true,
            turn_on_dbm: 0.0,
            antennas: 1,
            reads_sent: 0,
            hidden: [
                vec![0, 0x3000, 0, 0, 0, 0, high, low],
                model.to_vec(),
                Vec::new(),
            ],
            flags: Flags::default(),
        };
        tag.refresh_crc();
        tag.at_metres(0.5)
    }
}

/// Tags with distinct EPCs, between 0.3 and 2.5 metres away: mostly retail items of three products,
/// among a pallet label, unencoded tags and one that holds text. A third also reach antenna 2.
pub fn stock(count: usize, seed: u64) -> Vec<Tag> {
    const CHIPS: [Chip; 6] = [
        Chip::Monza4Qt,
        Chip::UcodeG2im,
        Chip::MonzaR6,
        Chip::Higgs3,
        Chip::Ucode8,
        Chip::Higgs9,
    ];
    let mut rng = fastrand::Rng::with_seed(seed);
    let tag = |index: usize| {
        let serial = index as u128;
        // The company prefix is 0614141, which GS1 keeps for examples.
        let gs1 = |header: u128, rest: u128| {
            (header << 88 | 1 << 85 | 5 << 82 | 614_141 << 58 | rest).to_be_bytes()[4..].to_vec()
        };
        let epc = match index {
            3 => b"PALLET-7/BAY-C12".to_vec(),
            5 => gs1(0x31, 1_234_567_890 << 24),
            _ if index % 6 == 4 => {
                (0xE280_6894_0000_5000_0000_0000 | serial).to_be_bytes()[4..].to_vec()
            }
            _ => gs1(0x30, (12_345 + serial % 3) << 38 | (1000 + serial)),
        };
        let mut tag = Tag::new(CHIPS[index % CHIPS.len()], &epc, 0x0B20_0000 + index as u32)
            .at_metres(0.3 + 2.2 * rng.f64());
        tag.antennas = if index % 3 == 2 { 0b11 } else { 0b01 };
        tag
    };
    (0..count).map(tag).collect()
}

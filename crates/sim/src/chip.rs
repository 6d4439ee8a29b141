//! The chips that a tag can have, and what their datasheets and owners say of them.
//!
//! This table is kept apart from the one in `backscatter-core`, so that the two check each other.

use std::str::FromStr;

use crate::config::named;

named! {
    /// A tag's chip. [`Tag::real`](crate::Tag::real) gives a tag its habits too.
    Chip {
        Monza4Qt = "monza-4qt", "Impinj Monza 4QT";
        MonzaR6 = "monza-r6", "Impinj Monza R6";
        Higgs3 = "higgs-3", "Alien Higgs-3";
        Higgs9 = "higgs-9", "Alien Higgs-9";
        UcodeG2im = "ucode-g2im", "NXP UCODE G2iM";
        Ucode8 = "ucode-8", "NXP UCODE 8";
        NoSerial = "no-serial", "An early chip without a serial";
        Monza4QtPublic = "monza-4qt-public", "Impinj Monza 4QT, showing its public map";
        MonzaR6P = "monza-r6-p", "Impinj Monza R6-P";
        M730 = "m730", "Impinj M730";
        M750 = "m750", "Impinj M750";
        M770 = "m770", "Impinj M770";
        M775 = "m775", "Impinj M775";
        M780 = "m780", "Impinj M780";
        M781 = "m781", "Impinj M781";
        M830 = "m830", "Impinj M830";
        M850 = "m850", "Impinj M850";
        Higgs4 = "higgs-4", "Alien Higgs-4";
        HiggsEc = "higgs-ec", "Alien Higgs-EC";
        Higgs10 = "higgs-10", "Alien Higgs-10";
        Ucode7 = "ucode-7", "NXP UCODE 7";
        Ucode7m = "ucode-7m", "NXP UCODE 7m";
        Ucode8m = "ucode-8m", "NXP UCODE 8m";
        Ucode9 = "ucode-9", "NXP UCODE 9";
        Ucode9xe = "ucode-9xe", "NXP UCODE 9xe";
        UcodeG2il = "ucode-g2il", "NXP UCODE G2iL";
        UcodeG2ilPlus = "ucode-g2il-plus", "NXP UCODE G2iL+";
        UcodeG2imPlus = "ucode-g2im-plus", "NXP UCODE G2iM+";
        Em4325 = "em4325", "EM4325";
        Em4425 = "em4425", "EM4425";
        Em4152 = "em4152", "EM4152";
        Em4324 = "em4324", "EM4324";
        Em4124 = "em4124", "EM4124";
        Em4126 = "em4126", "EM4126";
        Qstar73 = "qstar-73", "Quanray Qstar-73";
        Fm13uf0051e = "fm13uf0051e", "Fudan FM13UF0051E";
        Kx2005x = "kx2005x", "Kiloway KX2005X";
        Clone = "clone", "A clone tag, whose TID is writable";
    }
}

/// What follows the two words that name the maker and the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TidLayout {
    /// Nothing.
    ModelOnly,
    /// A serial in words 2 and 3.
    Short,
    /// An extended header, and a serial in words 3 to 5.
    Extended,
    /// A serial in words 2 to 5, with no header.
    Unannounced,
    /// A word of zero, and a serial in words 3 to 5.
    ZeroHeader,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Passwords {
    Separate,
    /// Reserved words 0 and 1 are the same cells as 2 and 3.
    Shared,
    /// The access password is zero for good.
    KillOnly,
    /// Both are zero for good, and can be read.
    ZerosInRom,
    /// Both act as zero, and can be neither read nor written.
    Absent,
}

/// What decides the PC's bit for User memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Umi {
    Writable,
    Fixed(bool),
    Computed,
}

/// How a chip behaves. Sizes are in words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Datasheet {
    /// The first two TID words.
    pub model: [u16; 2],
    pub tid: TidLayout,
    /// Words after the serial that are writable although the TID is locked.
    pub writable_tid_words: usize,
    pub epc_words: usize,
    pub user_words: usize,
    /// The longest EPC, on a chip whose PC moves the border between EPC and User memory.
    pub epc_grows_to: Option<usize>,
    pub passwords: Passwords,
    /// The one lock that it takes is FFFFF.
    pub locks_all_or_nothing: bool,
    /// The size of a block, on a chip that has BlockPermalock.
    pub block_words: Option<usize>,
    pub umi: Umi,
    /// The PC holds an even length and nothing else.
    pub has_plain_pc: bool,
    /// XPC_W1 and XPC_W2. XI is set when the first is not zero.
    pub xpc: Option<[u16; 2]>,
    /// A weakly written EPC makes it answer with an empty one.
    pub detects_weak_bits: bool,
    /// BlockWrite takes two words at most, from an even address.
    pub block_writes_pairs: bool,
    pub cannot_clear_bits: bool,
    /// How much more power a write needs than a read.
    pub write_db: f64,
}

impl Datasheet {
    /// The tag of the Gen2 textbook, which has no habits.
    const fn plain(model: [u16; 2], epc_words: usize, user_words: usize) -> Self {
        Self {
            model,
            tid: TidLayout::Extended,
            writable_tid_words: 0,
            epc_words,
            user_words,
            epc_grows_to: None,
            passwords: Passwords::Separate,
            locks_all_or_nothing: false,
            block_words: None,
            umi: Umi::Writable,
            has_plain_pc: false,
            xpc: None,
            detects_weak_bits: false,
            block_writes_pairs: false,
            cannot_clear_bits: false,
            write_db: 0.0,
        }
    }

    /// What a real chip has where its sources are silent.
    const fn usual(model: [u16; 2], epc_words: usize, user_words: usize) -> Self {
        Self {
            umi: Umi::Fixed(user_words > 0),
            write_db: 3.0,
            ..Self::plain(model, epc_words, user_words)
        }
    }

    const fn m700(model: u16, epc_words: usize, user_words: usize) -> Self {
        Self {
            passwords: Passwords::Shared,
            detects_weak_bits: true,
            block_writes_pairs: true,
            ..Self::usual([0xE280, model], epc_words, user_words)
        }
    }

    const fn ucode_7(model: u16, user_words: usize) -> Self {
        Self {
            umi: Umi::Writable,
            write_db: 5.0,
            ..Self::usual([0xE280, model], 8, user_words)
        }
    }

    const fn ucode_8(model: u16, epc_words: usize, user_words: usize) -> Self {
        Self {
            block_writes_pairs: true,
            write_db: 5.0,
            ..Self::usual([0xE280, model], epc_words, user_words)
        }
    }

    const fn ucode_9(model: u16, epc_words: usize) -> Self {
        Self {
            passwords: Passwords::KillOnly,
            locks_all_or_nothing: true,
            ..Self::usual([0xE280, model], epc_words, 0)
        }
    }

    const fn g2il(model: u16) -> Self {
        Self {
            tid: TidLayout::Short,
            umi: Umi::Writable,
            ..Self::usual([0xE200, model], 8, 0)
        }
    }

    const fn g2im(model: u16, epc_words: usize, user_words: usize) -> Self {
        Self {
            tid: TidLayout::ZeroHeader,
            writable_tid_words: 7,
            umi: Umi::Computed,
            ..Self::usual([0xE200, model], epc_words, user_words)
        }
    }
}

impl Chip {
    /// The chip's TID and its largest banks, without any of its habits.
    pub(crate) fn textbook(self) -> Datasheet {
        let real = self.datasheet();
        let epc_words = real.epc_grows_to.unwrap_or(real.epc_words);
        /// The bit by which a TID announces an extended header.
        const XTID: u16 = 0x0080;
        let is_extended = real.model[0] & XTID != 0;
        let tid = match real.tid {
            TidLayout::ModelOnly => TidLayout::ModelOnly,
            _ if is_extended => TidLayout::Extended,
            _ => TidLayout::Unannounced,
        };
        Datasheet {
            tid,
            block_words: Some(4),
            ..Datasheet::plain(real.model, epc_words, real.user_words)
        }
    }

    pub(crate) fn datasheet(self) -> Datasheet {
        match self {
            Self::Monza4Qt | Self::Monza4QtPublic => Datasheet {
                writable_tid_words: 6,
                block_words: Some(8),
                ..Datasheet::usual([0xE280, 0x1105], 8, 32)
            },
            Self::MonzaR6 => Datasheet {
                passwords: Passwords::Absent,
                locks_all_or_nothing: true,
                has_plain_pc: true,
                detects_weak_bits: true,
                block_writes_pairs: true,
                ..Datasheet::usual([0xE280, 0x1160], 6, 0)
            },
            Self::MonzaR6P => Datasheet {
                detects_weak_bits: true,
                ..Datasheet::usual([0xE280, 0x1170], 8, 2)
            },
            Self::M730 => Datasheet::m700(0x1191, 8, 0),
            Self::M750 => Datasheet::m700(0x1190, 6, 2),
            Self::M770 => Datasheet {
                xpc: Some([0, 0]),
                ..Datasheet::m700(0x11A0, 8, 2)
            },
            Self::M775 => Datasheet {
                xpc: Some([0, 0]),
                ..Datasheet::m700(0x11A2, 8, 2)
            },
            Self::M780 => Datasheet::m700(0x11C0, 31, 8),
            Self::M781 => Datasheet::m700(0x11C1, 8, 32),
            Self::M830 => Datasheet::m700(0x11B0, 8, 0),
            Self::M850 => Datasheet::m700(0x11B0, 6, 2),
            Self::Higgs3 => Datasheet {
                tid: TidLayout::Unannounced,
                epc_grows_to: Some(30),
                block_words: Some(4),
                umi: Umi::Computed,
                ..Datasheet::usual([0xE200, 0x3412], 6, 32)
            },
            Self::Higgs4 => Datasheet {
                tid: TidLayout::Unannounced,
                block_words: Some(2),
                ..Datasheet::usual([0xE200, 0x3414], 8, 8)
            },
            Self::HiggsEc => Datasheet {
                block_words: Some(2),
                ..Datasheet::usual([0xE280, 0x3811], 8, 8)
            },
            Self::Higgs9 => Datasheet {
                epc_grows_to: Some(31),
                block_words: Some(16),
                ..Datasheet::usual([0xE280, 0x3821], 6, 43)
            },
            Self::Higgs10 => Datasheet {
                epc_grows_to: Some(8),
                ..Datasheet::usual([0xE280, 0x3813], 6, 2)
            },
            Self::Ucode7 => Datasheet::ucode_7(0x6810, 0),
            Self::Ucode7m => Datasheet::ucode_7(0x6811, 2),
            Self::Ucode8 => Datasheet::ucode_8(0x6894, 8, 0),
            Self::Ucode8m => Datasheet::ucode_8(0x6994, 6, 2),
            Self::Ucode9 => Datasheet::ucode_9(0x6995, 6),
            Self::Ucode9xe => Datasheet::ucode_9(0x6A16, 8),
            Self::UcodeG2il => Datasheet::g2il(0x6806),
            Self::UcodeG2ilPlus => Datasheet::g2il(0x6807),
            Self::UcodeG2im => Datasheet::g2im(0x680A, 16, 32),
            Self::UcodeG2imPlus => Datasheet::g2im(0x680B, 8, 40),
            // Its battery flag is up, and so is an alarm.
            Self::Em4325 => Datasheet {
                xpc: Some([0x0180, 0]),
                block_words: Some(4),
                ..Datasheet::usual([0xE280, 0xB040], 22, 192)
            },
            Self::Em4425 => Datasheet::usual([0xE280, 0xB110], 8, 32),
            // It sends a sensor reading in its second XPC word. The model number is made up.
            Self::Em4152 => Datasheet {
                xpc: Some([0x8400, 0x2A5C]),
                ..Datasheet::usual([0xE280, 0xB7F0], 8, 16)
            },
            Self::Em4324 => Datasheet {
                tid: TidLayout::Short,
                ..Datasheet::usual([0xE200, 0xB001], 6, 45)
            },
            Self::Em4124 => Datasheet {
                tid: TidLayout::Short,
                ..Datasheet::usual([0xE200, 0xB080], 6, 0)
            },
            Self::Em4126 => Datasheet {
                tid: TidLayout::ModelOnly,
                passwords: Passwords::ZerosInRom,
                ..Datasheet::usual([0xE200, 0xB0C0], 8, 0)
            },
            Self::Qstar73 => Datasheet::usual([0xE280, 0xF336], 8, 32),
            Self::Fm13uf0051e => Datasheet::usual([0xE282, 0x7882], 8, 2),
            // Only the maker's number is reported. The model number is made up.
            Self::Kx2005x => Datasheet {
                cannot_clear_bits: true,
                ..Datasheet::usual([0xE281, 0xD7F0], 8, 8)
            },
            Self::Clone => Datasheet {
                umi: Umi::Fixed(false),
                ..Datasheet::usual([0xE280, 0x8848], 8, 32)
            },
            Self::NoSerial => Datasheet {
                tid: TidLayout::ModelOnly,
                umi: Umi::Writable,
                ..Datasheet::usual([0xE200, 0x1050], 8, 4)
            },
        }
    }

    /// Whether it sends its TID along with its EPC when asked, as Impinj's FastID has it.
    pub(crate) fn has_fast_id(self) -> bool {
        // Impinj's number as a chip maker is 1.
        matches!(self.datasheet().model, [0xE280, 0x1000..=0x1FFF])
    }

    pub(crate) fn has_qt(self) -> bool {
        matches!(self, Self::Monza4Qt | Self::Monza4QtPublic)
    }

    pub(crate) fn has_nxp_commands(self) -> bool {
        matches!(
            self,
            Self::UcodeG2il | Self::UcodeG2ilPlus | Self::UcodeG2im | Self::UcodeG2imPlus
        )
    }
}

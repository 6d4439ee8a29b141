//! What is known of each chip, from its datasheet or from people who have had it in hand.
//!
//! Jobs and pages ask this table, and never match on a model. Model numbers are from GS1's list of
//! mask designers. Sizes are in words, and are maxima: some chips can be set to less.

use std::ops::Range;

const IMPINJ: u16 = 0x001;
const ALIEN: u16 = 0x003;
const NXP: u16 = 0x006;
const CLONE_MAKER: u16 = 0x008;
const EM: u16 = 0x00B;
const QUANRAY: u16 = 0x00F;
const KILOWAY: u16 = 0x01D;
const FUDAN: u16 = 0x027;

pub(super) const MAKERS: [(u16, &str); 7] = [
    (IMPINJ, "Impinj"),
    (ALIEN, "Alien"),
    (NXP, "NXP"),
    (EM, "EM Microelectronic"),
    (QUANRAY, "Quanray"),
    (KILOWAY, "Kiloway"),
    (FUDAN, "Fudan"),
];

/// Where the TID holds a serial number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Serial {
    /// Where the extended header says, if there is one.
    AsAnnounced,
    /// In these words, which no header announces.
    Words(Range<usize>),
    /// Anyone can write it, so it tells no tag from another.
    Writable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passwords {
    Separate,
    /// Probably separate, but a newer chip may have one for both.
    Unknown,
    /// The kill password and the access password are the same cells, and are locked as one.
    Shared,
    KillOnly,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Locks {
    ByArea,
    /// The payload that locks everything for good. That it takes no other is only inferred.
    ProbablyAllAtOnce,
    AllAtOnce,
}

/// The PC's bit that flags User memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Umi {
    Writable,
    /// Fixed, or worked out from User memory.
    SetByChip,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockPermalock {
    Unknown,
    /// With blocks of this many words.
    Blocks(usize),
}

/// The commands that a maker has added to Gen2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Commands {
    None,
    Qt,
    /// ReadProtect, EAS and ChangeConfig.
    Nxp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Facts {
    pub serial: Serial,
    pub epc_words: Option<usize>,
    pub user_words: Option<usize>,
    /// On a chip whose PC moves the border between EPC and User memory: the longest EPC that takes
    /// no User word.
    pub free_epc_words: Option<usize>,
    pub passwords: Passwords,
    pub locks: Locks,
    pub umi: Umi,
    /// The PC holds an even length and nothing else.
    pub has_plain_pc: bool,
    pub block_permalock: BlockPermalock,
    /// BlockWrite takes two words at most, from an even address.
    pub block_writes_pairs: bool,
    /// EPC-bank word 0x20 is configuration, and writing it can flip bits in place of setting them.
    pub has_config_word: bool,
    pub cannot_clear_bits: bool,
    pub commands: Commands,
}

/// Nothing is assumed that the tag cannot be asked, or that reading back would not show.
pub(super) const UNKNOWN: Facts = Facts {
    serial: Serial::AsAnnounced,
    epc_words: None,
    user_words: None,
    free_epc_words: None,
    passwords: Passwords::Unknown,
    locks: Locks::ByArea,
    umi: Umi::Unknown,
    has_plain_pc: false,
    block_permalock: BlockPermalock::Unknown,
    block_writes_pairs: false,
    has_config_word: false,
    cannot_clear_bits: false,
    commands: Commands::None,
};

const fn usual(epc_words: usize, user_words: usize) -> Facts {
    Facts {
        epc_words: Some(epc_words),
        user_words: Some(user_words),
        passwords: Passwords::Separate,
        ..UNKNOWN
    }
}

const fn m700(epc_words: usize, user_words: usize) -> Facts {
    Facts {
        passwords: Passwords::Shared,
        umi: Umi::SetByChip,
        block_writes_pairs: true,
        ..usual(epc_words, user_words)
    }
}

const fn higgs(epc_words: usize, user_words: usize, block_words: usize) -> Facts {
    Facts {
        block_permalock: BlockPermalock::Blocks(block_words),
        ..usual(epc_words, user_words)
    }
}

const fn g2x(epc_words: usize, user_words: usize, serial: Range<usize>) -> Facts {
    Facts {
        serial: Serial::Words(serial),
        has_config_word: true,
        commands: Commands::Nxp,
        ..usual(epc_words, user_words)
    }
}

const fn ucode_7(user_words: usize) -> Facts {
    Facts {
        umi: Umi::Writable,
        has_config_word: true,
        ..usual(8, user_words)
    }
}

const fn ucode_8(epc_words: usize, user_words: usize) -> Facts {
    Facts {
        umi: Umi::SetByChip,
        block_writes_pairs: true,
        has_config_word: true,
        ..usual(epc_words, user_words)
    }
}

const fn ucode_9(epc_words: usize) -> Facts {
    Facts {
        passwords: Passwords::KillOnly,
        locks: Locks::ProbablyAllAtOnce,
        umi: Umi::SetByChip,
        ..usual(epc_words, 0)
    }
}

const MONZA_4QT: Facts = Facts {
    umi: Umi::SetByChip,
    block_permalock: BlockPermalock::Blocks(8),
    commands: Commands::Qt,
    ..usual(8, 32)
};
const MONZA_R6: Facts = Facts {
    passwords: Passwords::None,
    locks: Locks::AllAtOnce,
    umi: Umi::SetByChip,
    has_plain_pc: true,
    block_writes_pairs: true,
    ..usual(6, 0)
};
const MONZA_R6_P: Facts = Facts {
    umi: Umi::SetByChip,
    ..usual(8, 4)
};
const MONZA_R6_A: Facts = Facts {
    epc_words: Some(6),
    ..UNKNOWN
};
const HIGGS_3: Facts = Facts {
    serial: Serial::Words(2..6),
    free_epc_words: Some(6),
    ..higgs(30, 32, 4)
};
const HIGGS_4: Facts = Facts {
    serial: Serial::Words(2..6),
    ..higgs(8, 8, 2)
};
const HIGGS_EC: Facts = Facts {
    serial: Serial::Words(3..6),
    ..higgs(8, 8, 2)
};
const HIGGS_9: Facts = Facts {
    free_epc_words: Some(6),
    ..higgs(31, 43, 16)
};
const HIGGS_10: Facts = Facts {
    free_epc_words: Some(6),
    ..usual(8, 2)
};
const G2IL: Facts = Facts {
    umi: Umi::Writable,
    ..g2x(8, 0, 2..4)
};
const G2IM: Facts = Facts {
    umi: Umi::SetByChip,
    ..g2x(16, 32, 3..6)
};
const G2IM_PLUS: Facts = Facts {
    umi: Umi::SetByChip,
    ..g2x(28, 40, 3..6)
};
const EM4325: Facts = Facts {
    block_permalock: BlockPermalock::Blocks(4),
    ..usual(22, 192)
};
const EM4425: Facts = Facts {
    epc_words: Some(30),
    ..UNKNOWN
};
const EM4X24: Facts = Facts {
    serial: Serial::Words(2..4),
    passwords: Passwords::Separate,
    ..UNKNOWN
};
const EM4126: Facts = Facts {
    passwords: Passwords::None,
    ..UNKNOWN
};
const CLONE: Facts = Facts {
    serial: Serial::Writable,
    umi: Umi::SetByChip,
    ..UNKNOWN
};

/// The KX2005X's model number is not known, so all of this maker's chips are treated as it is.
const KILOWAY_ANY: Facts = Facts {
    cannot_clear_bits: true,
    ..UNKNOWN
};

pub(super) struct Model {
    maker: u16,
    numbers: &'static [u16],
    /// The bits of the model number that count. The others are options.
    significant: u16,
    pub name: &'static str,
    pub facts: Facts,
}

const fn model(maker: u16, numbers: &'static [u16], name: &'static str, facts: Facts) -> Model {
    Model {
        maker,
        numbers,
        significant: 0xFFF,
        name,
        facts,
    }
}

/// Sixteen consecutive model numbers.
const fn series(maker: u16, numbers: &'static [u16], name: &'static str, facts: Facts) -> Model {
    Model {
        significant: 0xFF0,
        ..model(maker, numbers, name, facts)
    }
}

static MODELS: &[Model] = &[
    model(IMPINJ, &[0x100], "Monza 4D", usual(8, 2)),
    model(IMPINJ, &[0x105], "Monza 4QT", MONZA_4QT),
    model(IMPINJ, &[0x10C], "Monza 4E", usual(31, 8)),
    model(IMPINJ, &[0x114], "Monza 4i", usual(16, 30)),
    model(IMPINJ, &[0x130], "Monza 5", usual(8, 2)),
    model(IMPINJ, &[0x160], "Monza R6", MONZA_R6),
    model(IMPINJ, &[0x170], "Monza R6-P", MONZA_R6_P),
    model(IMPINJ, &[0x171], "Monza R6-A or R6-B", MONZA_R6_A),
    model(IMPINJ, &[0x191], "M730", m700(8, 0)),
    model(IMPINJ, &[0x190], "M750", m700(6, 2)),
    model(IMPINJ, &[0x1A0], "M770", m700(8, 2)),
    model(IMPINJ, &[0x1A2], "M775", m700(8, 2)),
    model(IMPINJ, &[0x1C0], "M780", m700(31, 8)),
    model(IMPINJ, &[0x1C1], "M781", m700(8, 32)),
    model(IMPINJ, &[0x1B0], "M830 or M850", m700(8, 2)),
    model(ALIEN, &[0x412], "Higgs-3", HIGGS_3),
    model(ALIEN, &[0x414], "Higgs-4", HIGGS_4),
    model(ALIEN, &[0x811], "Higgs-EC", HIGGS_EC),
    model(ALIEN, &[0x821], "Higgs-9", HIGGS_9),
    model(ALIEN, &[0x813], "Higgs-10", HIGGS_10),
    model(NXP, &[0x003], "UCODE G2XM", g2x(15, 32, 2..4)),
    model(NXP, &[0x004], "UCODE G2XL", g2x(15, 0, 2..4)),
    model(NXP, &[0x806, 0x906, 0xB06], "UCODE G2iL", G2IL),
    model(NXP, &[0x807, 0x907, 0xB07], "UCODE G2iL+", G2IL),
    model(NXP, &[0x80A], "UCODE G2iM", G2IM),
    model(NXP, &[0x80B], "UCODE G2iM+", G2IM_PLUS),
    model(NXP, &[0x810, 0x890], "UCODE 7", ucode_7(0)),
    model(NXP, &[0x811, 0x891], "UCODE 7m", ucode_7(2)),
    model(NXP, &[0xD12], "UCODE 7xm-1k", usual(28, 64)),
    model(NXP, &[0x894], "UCODE 8", ucode_8(8, 0)),
    model(NXP, &[0x994], "UCODE 8m", ucode_8(6, 2)),
    model(NXP, &[0x995, 0x915], "UCODE 9", ucode_9(6)),
    model(NXP, &[0xA16, 0xA96], "UCODE 9xe", ucode_9(8)),
    series(EM, &[0x040], "EM4325", EM4325),
    series(EM, &[0x110], "EM4425", EM4425),
    model(EM, &[0x001, 0x002], "EM4324", EM4X24),
    model(EM, &[0x080], "EM4124", EM4X24),
    model(EM, &[0x0C0], "EM4126", EM4126),
    model(FUDAN, &[0x882], "FM13UF0051E", usual(8, 2)),
    model(QUANRAY, &[0x336], "Qstar-73 GB", UNKNOWN),
    model(CLONE_MAKER, &[0x848], "clone tag", CLONE),
];

pub(super) fn find(maker: u16, number: u16) -> Option<&'static Model> {
    MODELS
        .iter()
        .find(|model| model.maker == maker && model.numbers.contains(&(number & model.significant)))
}

/// For a model that the table lacks. It may well have its maker's commands.
pub(super) fn of_maker(maker: u16) -> &'static Facts {
    const IMPINJ_ANY: Facts = Facts {
        commands: Commands::Qt,
        ..UNKNOWN
    };
    const NXP_ANY: Facts = Facts {
        commands: Commands::Nxp,
        ..UNKNOWN
    };
    match maker {
        IMPINJ => &IMPINJ_ANY,
        NXP => &NXP_ANY,
        KILOWAY => &KILOWAY_ANY,
        _ => &UNKNOWN,
    }
}

//! What a Chainway's settings are. `registers` has the commands behind them.

use crate::{
    gen2::{Session, Target},
    kit::gen2_settings::{self as shared, BitField},
    reader::{Block, Choice, Group, Kind, Range, ReaderError, Setting, Storage, Value},
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Register {
    Power,
    Region,
    Frequencies,
    Antennas,
    Dwell,
    Interval,
    Gen2,
    FastId,
    TagFocus,
    ReadAlong,
    Filter,
    InventoryBank,
    LinkProfile,
    TemperatureLimit,
}

fn registers(newer: bool) -> impl Iterator<Item = Register> {
    use Register::*;
    let all = [
        Power,
        Region,
        Frequencies,
        Antennas,
        Dwell,
        Interval,
        Gen2,
        FastId,
        TagFocus,
        ReadAlong,
        Filter,
        InventoryBank,
        LinkProfile,
        TemperatureLimit,
    ];
    // On newer firmware the interval's opcode asks which antennas are connected.
    all.into_iter()
        .filter(move |&register| !(newer && register == Interval))
}

pub(super) fn register(block: usize, newer: bool) -> Result<Register, ReaderError> {
    registers(newer)
        .nth(block)
        .ok_or(ReaderError::Unsupported("such setting"))
}

/// Code, name, and band in MHz. The last two codes are literal, not bit flags.
pub(super) const REGIONS: [(u8, &str, f64, f64); 6] = [
    (0x08, "United States", 902.0, 928.0),
    (0x04, "Europe", 865.0, 868.0),
    (0x02, "China 900", 920.0, 925.0),
    (0x01, "China 800", 840.0, 845.0),
    (0x16, "Korea", 917.0, 923.0),
    (0x32, "Japan", 952.0, 953.0),
];

/// The regions that newer firmware adds, by consecutive codes. No source gives their bands.
const FIRST_NEWER_REGION: u8 = 0x33;
const NEWER_REGIONS: [&str; 19] = [
    "South Africa",
    "Taiwan",
    "Vietnam",
    "Peru",
    "Russia",
    "Sri Lanka",
    "Azerbaijan",
    "Iran",
    "Malaysia",
    "Brazil",
    "Europe, upper band",
    "Australia",
    "Indonesia",
    "Israel",
    "Hong Kong",
    "New Zealand",
    "880 to 930 MHz",
    "Singapore",
    "Thailand",
];

fn regions(newer: bool) -> Vec<Choice> {
    let with_band =
        |(code, name, low, high)| Choice::new(code, name, format!("{low} to {high} MHz"));
    let mut choices = Vec::from(REGIONS.map(with_band));
    if newer {
        let added = NEWER_REGIONS.into_iter().zip(FIRST_NEWER_REGION..);
        choices.extend(added.map(|(name, code)| Choice::new(code, name, String::new())));
    }
    choices
}

const SEL_BIT: u32 = 6;
const SESSION_BIT: u32 = 4;
const TARGET_BIT: u32 = 3;

pub(super) fn with_session(bits: u32, session: Session, target: Target) -> u32 {
    bits & !(3 << SESSION_BIT | 1 << TARGET_BIT)
        | (session as u32) << SESSION_BIT
        | (target as u32) << TARGET_BIT
}

pub(super) fn asking_all_tags(bits: u32) -> u32 {
    bits & !(3 << SEL_BIT)
}

pub(super) fn gen2_fields() -> [BitField; 14] {
    let q = |key, label, help| Setting::new(key, label, Kind::whole(0, 15, ""), help);
    let actions = [
        "Matching to A, others to B",
        "Matching to A",
        "Others to B",
        "Flip matching",
        "Matching to B, others to A",
        "Matching to B",
        "Others to A",
        "Flip others",
    ];
    let flags = Kind::counted(0, &["S0", "S1", "S2", "S3", "SL"]);
    [
        (shared::session(), SESSION_BIT, 2),
        (shared::target(), TARGET_BIT, 1),
        (
            Setting::new(
                "dynamic_q",
                "Dynamic Q",
                Kind::Switch,
                "Fits the number of slots in a round to the number of tags.",
            ),
            24,
            1,
        ),
        (
            q(
                "start_q",
                "Starting Q",
                "A round begins with 2 to the power Q slots.",
            ),
            20,
            4,
        ),
        (
            q("min_q", "Lowest Q", "The least that dynamic Q goes to."),
            16,
            4,
        ),
        (
            q("max_q", "Highest Q", "The most that dynamic Q goes to."),
            12,
            4,
        ),
        (shared::sel(), SEL_BIT, 2),
        (
            Setting::new(
                "select_target",
                "Select flag",
                flags,
                "The flag of a tag that a filter acts on.",
            ),
            29,
            3,
        ),
        (
            Setting::new(
                "select_action",
                "Select action",
                Kind::counted(0, &actions),
                "What a filter does to that flag. For SL, A means asserted.",
            ),
            26,
            3,
        ),
        (
            Setting::new(
                "truncate",
                "Truncate",
                Kind::Switch,
                "Filtered tags send only the part of their EPC that follows the mask.",
            ),
            25,
            1,
        ),
        (
            shared::divide_ratio("Sets the tag's reply rate, together with the link profile."),
            11,
            1,
        ),
        (
            shared::coding(
                "How tags encode replies. Higher Miller codes are slower and bear more noise.",
            ),
            9,
            2,
        ),
        (
            shared::pilot_tone("A tone before each tag reply, which helps the receiver lock on."),
            8,
            1,
        ),
        (
            Setting::new(
                "link_frequency",
                "Link frequency code",
                Kind::whole(0, 7, ""),
                "Reserved in the manual. Leave it as it is.",
            ),
            0,
            3,
        ),
    ]
}

fn link_profiles(newer: bool) -> Kind {
    if !newer {
        return Kind::counted(
            0,
            &[
                "FM0 40 kHz",
                "Miller 4 250 kHz",
                "Miller 4 300 kHz",
                "FM0 400 kHz",
            ],
        );
    }
    Kind::coded(&[
        (0x00, "Miller 8 160 kHz"),
        (0x01, "Miller 4 250 kHz"),
        (0x02, "Miller 4 320 kHz"),
        (0x03, "Miller 4 640 kHz"),
        (0x04, "Miller 2 320 kHz"),
        (0x05, "Miller 2 640 kHz"),
        (0x0A, "Gen2X Miller 8 160 kHz"),
        (0x0B, "Gen2X Miller 4 250 kHz"),
        (0x0C, "Gen2X Miller 4 320 kHz"),
        (0x0D, "Gen2X Miller 4 640 kHz"),
        (0x0E, "Gen2X Miller 2 320 kHz"),
        (0x0F, "Gen2X Miller 2 640 kHz"),
    ])
}

fn read_along() -> Block {
    let mode = Kind::counted(0, &["EPC", "EPC and TID", "EPC, TID and User"]);
    let settings = [
        Setting::new(
            "read_along",
            "Memory read with each tag",
            mode,
            "Reads more of every tag during an inventory, on any chip, at a lower rate.",
        ),
        Setting::new(
            "read_along_user_start",
            "First User word read",
            Kind::whole(0, 255, ""),
            "Where the User memory that is read along starts.",
        ),
        Setting::new(
            "read_along_user_words",
            "User words read",
            Kind::whole(0, 255, "words"),
            "Tags with less User memory than this may go unreported.",
        ),
    ];
    Block::new(Group::Inventory, Storage::Either, settings)
}

fn filter() -> Block {
    let settings = [
        Setting::new(
            "filter_bank",
            "Filter bank",
            Kind::counted(1, &["EPC", "TID", "User"]),
            "The memory that the standing filter looks at.",
        ),
        Setting::new(
            "filter_start_bit",
            "Filter start",
            Kind::whole(0, 65_535, "bits"),
            "The EPC itself starts at bit 32 of its bank.",
        ),
        Setting::new(
            "filter_pattern",
            "Filter pattern",
            Kind::Bytes(0, 62),
            "Only tags that hold these bytes are reported. With none, all tags are.",
        ),
    ];
    Block::new(Group::Filter, Storage::Either, settings).write_only([
        Value::Code(1),
        Value::Number(32.0),
        Value::Bytes(vec![]),
    ])
}

fn inventory_bank() -> Block {
    let banks = Kind::counted(
        1,
        &[
            "EPC",
            "TID",
            "User",
            "Reserved",
            "EPC and TID",
            "EPC and User",
            "EPC, TID and User",
        ],
    );
    let settings = [
        Setting::new(
            "inventory_bank",
            "Inventory bank",
            banks,
            "An older way to choose what an inventory reads. Prefer “Memory read with each tag”.",
        ),
        Setting::new(
            "inventory_bank_start",
            "Inventory bank start",
            Kind::whole(0, 65_535, ""),
            "The first word, for User memory.",
        ),
        Setting::new(
            "inventory_bank_words",
            "Inventory bank length",
            Kind::whole(0, 255, "words"),
            "How much User memory to read.",
        ),
    ];
    let warning = "On older modules the command for the inventory bank (0x30) starts a firmware upgrade, and the module may stop answering. Send it only if your module's own manual lists it.";
    let block = Block::new(Group::Filter, Storage::Unstated, settings).write_only([
        Value::Code(1),
        Value::Number(0.0),
        Value::Number(0.0),
    ]);
    Block {
        warning: Some(warning),
        ..block
    }
}

pub(super) fn describe(ports: u8, newer: bool) -> Vec<Block> {
    use Storage::{Either, Unstated};
    let one = |group, storage, key, label, kind, help| {
        Block::new(group, storage, [Setting::new(key, label, kind, help)])
    };
    let describe = |register| match register {
        Register::Power => {
            let kind = Kind::PerAntenna(Range::new(1.0, 30.0, 1.0, "dBm"), ports);
            Block::new(Group::PowerAndRegion, Either, [shared::power(kind)])
        }
        Register::Region => Block::new(
            Group::PowerAndRegion,
            Either,
            [shared::region(regions(newer))],
        ),
        Register::Frequencies => {
            let kind = Kind::List(Range::new(840.0, 960.0, 0.001, "MHz"), 0, 64);
            one(
                Group::Channels,
                Unstated,
                Setting::FIXED_FREQUENCY,
                "Fixed frequency",
                kind,
                "One frequency stops the hopping, which is for tests only. With none, the reader hops.",
            )
        }
        Register::Antennas => {
            let kind = Kind::List(Range::new(1.0, 16.0, 1.0, ""), 1, 16);
            one(
                Group::Antennas,
                Either,
                Setting::ANTENNAS,
                "Antennas in use",
                kind,
                "The ports that an inventory steps through, separated by commas.",
            )
        }
        Register::Dwell => {
            let kind = Kind::PerAntenna(Range::new(10.0, 65_535.0, 1.0, "ms"), ports);
            let (storage, help) = if newer {
                (
                    Unstated,
                    "How long an inventory stays on each antenna. This firmware may refuse to save it, so check it after a power-off.",
                )
            } else {
                (Either, "How long an inventory stays on each antenna.")
            };
            one(
                Group::Antennas,
                storage,
                "dwell_ms",
                "Dwell time",
                kind,
                help,
            )
        }
        Register::Interval => one(
            Group::Antennas,
            Either,
            "antenna_interval_ms",
            "Antenna interval",
            Kind::whole(0, 65_535, "ms"),
            "The pause between antennas, in which the radio cools.",
        ),
        Register::Gen2 => Block::new(Group::Gen2, Unstated, shared::settings(&gen2_fields())),
        Register::FastId => one(
            Group::Inventory,
            Unstated,
            "fast_id",
            "FastID",
            Kind::Switch,
            "Impinj Monza tags send their TID along with their EPC.",
        ),
        Register::TagFocus => one(
            Group::Inventory,
            Unstated,
            Setting::TAG_FOCUS,
            "TagFocus",
            Kind::Switch,
            "Impinj tags stay quiet once read in session S1, so that weaker ones are heard.",
        ),
        Register::ReadAlong => read_along(),
        Register::Filter => filter(),
        Register::InventoryBank => inventory_bank(),
        Register::LinkProfile => Block::new(
            Group::Radio,
            Either,
            [shared::link_profile(link_profiles(newer))],
        ),
        Register::TemperatureLimit => one(
            Group::Device,
            Unstated,
            "temperature_limit_c",
            "Temperature limit",
            Kind::whole(50, 75, "°C"),
            "Above this the reader pauses between reads to cool down.",
        ),
    };
    registers(newer).map(describe).collect()
}

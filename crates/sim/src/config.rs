//! Which reader is simulated, and what is wrong with it.

use std::str::FromStr;

/// Declares an enum whose variants have a name for the command line and a label for people.
macro_rules! named {
    ($(#[$doc:meta])* $enum:ident { $($variant:ident = $name:literal, $label:literal;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $enum { $(#[doc = $label] $variant),* }

        impl $enum {
            /// Every variant, in the order of declaration.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// Its name for people.
            pub fn label(self) -> &'static str {
                match self { $(Self::$variant => $label),* }
            }
        }

        impl FromStr for $enum {
            type Err = String;

            fn from_str(name: &str) -> Result<Self, String> {
                let known = Self::ALL.iter().copied().find(|known| known.name() == name);
                known.ok_or_else(|| format!("“{name}” is none of: {}", [$($name),*].join(", ")))
            }
        }
    };
}

pub(crate) use named;

named! {
    /// A family, and its delimiters or its generation.
    Model {
        M100Bb = "m100-bb", "M100 (BB…7E)";
        M100Aa = "m100-aa", "M100 (AA…DD)";
        R600 = "r600", "R600";
        ChainwayA5 = "chainway-a5", "Chainway (A5 5A)";
        ChainwayC8 = "chainway-c8", "Chainway (C8 8C)";
        UhfReader18 = "uhfreader-18", "UHFReader (18)";
        UhfReader188 = "uhfreader-188", "UHFReader (188)";
        UhfReader288 = "uhfreader-288", "UHFReader (288)";
        MercuryNano = "mercury-nano", "Mercury (M6e Nano)";
        MercuryM6e = "mercury-m6e", "Mercury (M6e)";
        MercuryM7e = "mercury-m7e", "Mercury (M7e Hecto)";
        MercurySilion = "mercury-silion", "Mercury (Silion)";
    }
}

named! {
    /// Something that is wrong with the reader, its surroundings or its tags.
    Fault {
        AntennaUnplugged = "antenna-unplugged", "Antenna unplugged";
        DetunedAntenna = "detuned-antenna", "Detuned antenna";
        Interferer = "interferer", "Interferer";
        NoisyCable = "noisy-cable", "Noisy cable";
        Overheating = "overheating", "Overheating";
        WeakTag = "weak-tag", "Weak tag";
        FilterLeftOn = "filter-left-on", "Filter left on";
        LeftStreaming = "left-streaming", "Left in an inventory by another program";
        Asleep = "asleep", "Asleep (M100)";
        Echo = "echo", "The adapter echoes requests";
        Mute = "mute", "Hears and says nothing";
        Garbled = "garbled", "Sends only noise";
        Late = "late", "Answers late";
        CrossedReplies = "crossed-replies", "Sometimes answers another command";
        TornWrites = "torn-writes", "Tags lose power in mid-write";
        StrayTag = "stray-tag", "The last tag is a stray";
        CarrierLeftOn = "carrier-left-on",
            "Carrier left on by another program (M100, Chainway, ThingMagic)";
        MasksLeftOn = "masks-left-on", "Tag masks left by another program (R600)";
        MatchIgnored = "match-ignored", "The EPC match is kept but ignored (R600)";
        OlderFirmware = "older-firmware", "Older firmware, which lacks some commands";
        RepeatedReports = "repeated-reports", "Goes through the tags twice in each round";
        RestartsOnOpen = "restarts-on-open", "The board restarts when the port opens";
        AutoRead = "auto-read", "In auto-read mode (UHFReader)";
        Bootloader = "bootloader", "Waiting in its bootloader (Mercury)";
        BrownOut = "brown-out", "Browns out above 22 dBm (Mercury)";
        LostRange = "lost-range", "Most of the range is lost, as with a damaged cable";
    }
}

impl Model {
    fn is_uhfreader(self) -> bool {
        matches!(
            self,
            Self::UhfReader18 | Self::UhfReader188 | Self::UhfReader288
        )
    }
}

impl Fault {
    /// The faults of an installation, as against those of a connection.
    pub const OF_INSTALLATION: &[Self] = Self::ALL.split_at(7).0;
}

/// Which reader is simulated, and how it behaves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Its family, and its delimiters or its generation.
    pub model: Model,
    /// The only rate at which it can be understood.
    pub baud: u32,
    /// The bus address of an R600 or a UHFReader.
    pub address: u8,
    /// Antenna ports: 1, 4 or 8 on an R600, 1, 4, 8 or 16 on a UHFReader 288, and up to 16 on a
    /// Chainway. The other models have a fixed number. Antennas are on the first two.
    pub ports: u8,
    /// The code of the region that a ThingMagic has saved. From the factory it has none.
    pub region: Option<u8>,
    /// Behaves as hardware is reported to, where that departs from the manual.
    pub quirks: bool,
    /// Where such a report is only inferred, or is unknown, it behaves in the other way. So do
    /// its tags.
    pub contrary: bool,
    /// Reads a second, beyond what the baud rate would allow. `None` is a real reader's pace.
    pub rate: Option<u32>,
    /// Tags that draw the same slot of a round collide, so Q matters. So does the link profile: a
    /// faster one takes less time, and needs a stronger answer.
    pub collisions: bool,
    /// The same seed gives the same chance events.
    pub seed: u64,
}

impl Config {
    /// A reader that follows its manual, as it leaves the factory.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            baud: if model.is_uhfreader() {
                57_600
            } else {
                115_200
            },
            address: if model.is_uhfreader() { 0 } else { 1 },
            region: None,
            ports: 4,
            quirks: false,
            contrary: false,
            rate: None,
            collisions: false,
            seed: 1,
        }
    }
}

/// The chance of each thing going wrong, from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Mishaps {
    /// A frame from the reader is lost.
    pub lost_frame: f64,
    /// The reader restarts in place of serving a request.
    pub restart: f64,
    /// An operation fails on the air: before, during or after the tag has done it.
    pub weak_link: f64,
    /// The tag leaves the field for good: before, during or after an operation.
    pub tag_leaves: f64,
    /// A write that a weak link or a leaving tag cuts off also spoils the word that it was at.
    pub torn_word: f64,
    /// An M100's Select or an R600's EPC match is acknowledged, and lost at once.
    pub lost_aim: f64,
}

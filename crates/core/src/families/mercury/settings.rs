//! What a Mercury module's settings are. `registers` has the commands behind them.

use super::{
    command::Keyed,
    model::Model,
    opcode::key,
    region::{self, UNSET},
};
use crate::{
    kit::gen2_settings as shared,
    reader::{Block, Choice, Group, Kind, Range, Setting, Storage, Value},
};

/// The settings that one command writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Register {
    Baud,
    Region,
    HopTable,
    ReadPower,
    WritePower,
    InventoryPorts,
    AccessPort,
    AntennaCheck,
    Session,
    Target,
    Q,
    Coding,
    LinkFrequency,
    Tari,
    RfMode,
    BestRssi,
    MergeReads,
    MergeAntennas,
    MergeData,
    Rest,
    PowerMode,
}

/// A block's number is its place here. The region comes before the hop table, which it replaces.
pub(super) fn registers(model: Model) -> Vec<Register> {
    use Register::*;
    let common = [
        Baud,
        Region,
        HopTable,
        ReadPower,
        WritePower,
        InventoryPorts,
        AccessPort,
        Session,
        Target,
        Q,
        BestRssi,
        MergeAntennas,
        MergeData,
    ];
    let own: &[_] = match model {
        Model::M6e => &[
            Tari,
            Coding,
            LinkFrequency,
            AntennaCheck,
            MergeReads,
            Rest,
            PowerMode,
        ],
        Model::M7e => &[RfMode, AntennaCheck, MergeReads, Rest, PowerMode],
        Model::Ex10 => &[RfMode],
        Model::OlderSilion | Model::Other => &[],
    };
    [&common, own].concat()
}

impl Register {
    /// `None` for a setting that has commands of its own.
    pub fn keyed(self, model: Model) -> Option<Keyed> {
        Some(match self {
            Self::Session => Keyed::Gen2(key::SESSION),
            Self::Target => Keyed::Gen2(key::TARGET),
            Self::Q => Keyed::Gen2(key::Q),
            Self::Coding => Keyed::Gen2(key::CODING),
            Self::LinkFrequency => Keyed::Gen2(key::LINK_FREQUENCY),
            Self::Tari => Keyed::Gen2(key::TARI),
            Self::RfMode if model == Model::M7e => Keyed::Gen2(key::RF_MODE),
            Self::RfMode => Keyed::Gen2(key::CODING),
            Self::AntennaCheck => Keyed::Option(key::ANTENNA_CHECK),
            Self::BestRssi => Keyed::Option(key::BEST_RSSI),
            Self::MergeReads => Keyed::Option(key::MERGE_READS),
            Self::MergeAntennas => Keyed::Option(key::MERGE_ANTENNAS),
            Self::MergeData => Keyed::Option(key::MERGE_DATA),
            _ => return None,
        })
    }
}

/// The code of the choice that leaves Q to the module. The others are Q itself.
pub(super) const DYNAMIC_Q: u32 = 255;

/// What the module has said of itself, on which its settings depend.
pub(super) struct Offer {
    pub model: Model,
    pub is_nano: bool,
    pub ports: u8,
    pub regions: Vec<u8>,
    pub has_region: bool,
    pub power: Range,
    pub reports_antennas: bool,
}

impl Offer {
    pub fn describe(&self, register: Register) -> Block {
        use Group::*;
        let block = |group, setting| Block::of(group, self.storage(), setting);
        let switch = |key, label, help| Setting::new(key, label, Kind::Switch, help);
        match register {
            Register::Baud => self.baud(),
            Register::Region => self.region(),
            Register::HopTable => self.hop_table(),
            Register::ReadPower => block(PowerAndRegion, shared::power(self.power_kind())),
            Register::WritePower => {
                let help = "The power for writing to a tag, locking it and killing it.";
                block(
                    PowerAndRegion,
                    Setting::new(Setting::WRITE_POWER, "Write power", self.power_kind(), help),
                )
            }
            Register::InventoryPorts => {
                let help = "The ports that an inventory steps through, separated by commas.";
                self.antenna_block(
                    shared::antennas(self.ports, help),
                    Value::Numbers(vec![1.0]),
                )
            }
            Register::AccessPort => {
                let help = "The port for memory operations and for encoding.";
                self.antenna_block(
                    shared::working_antenna(self.ports, help),
                    Value::Number(1.0),
                )
            }
            Register::AntennaCheck => {
                let help = "Has the module refuse to transmit on a port where it finds no \
                    antenna. It misses antennas that pass no direct current.";
                block(Antennas, switch("antenna_check", "Antenna check", help))
            }
            Register::Session => block(Gen2, shared::session()),
            Register::Target => {
                let kind = Kind::counted(0, &["A", "B", "A, then B", "B, then A"]);
                block(
                    Gen2,
                    Setting {
                        kind,
                        ..shared::target()
                    },
                )
            }
            Register::Q => block(Gen2, q()),
            Register::Coding => block(Radio, self.coding()),
            Register::LinkFrequency => {
                let kind =
                    self.first_alone_on_nano(&[(0, "250 kHz"), (2, "320 kHz"), (4, "640 kHz")]);
                let help = "How fast tags answer. Faster reads more tags a second, and not as far.";
                block(
                    Radio,
                    Setting::new("link_frequency", "Link frequency", kind, help),
                )
            }
            Register::Tari => {
                let kind =
                    self.first_alone_on_nano(&[(0, "25 µs"), (1, "12.5 µs"), (2, "6.25 µs")]);
                let help = "The length of a zero that the module sends. Shorter is faster.";
                block(Radio, Setting::new("tari", "Tari", kind, help))
            }
            Register::RfMode => block(Radio, self.rf_mode()),
            Register::BestRssi => {
                let help = "A record that stands for several reads gives the strongest, and not \
                    the latest.";
                block(Inventory, switch("best_rssi", "Keep the best RSSI", help))
            }
            Register::MergeReads => {
                let help = "Gives a tag one record however often it is read. The page turns this \
                    off while it streams.";
                block(
                    Inventory,
                    switch("merge_reads", "Merge repeated reads", help),
                )
            }
            Register::MergeAntennas => {
                let help = "Gives a tag one record for all antennas.";
                block(
                    Inventory,
                    switch("merge_antennas", "Merge reads across antennas", help),
                )
            }
            Register::MergeData => {
                let help = "Gives one record to tags that share an EPC, even if other memory that \
                    is read along differs.";
                block(
                    Inventory,
                    switch("merge_data", "Merge reads across data", help),
                )
            }
            Register::Rest => rest(),
            Register::PowerMode => self.power_mode(),
        }
    }

    fn storage(&self) -> Storage {
        if self.model == Model::Other {
            Storage::Unstated
        } else {
            Storage::Either
        }
    }

    fn baud(&self) -> Block {
        let setting = shared::baud(&[
            (9600, "9600"),
            (19_200, "19200"),
            (38_400, "38400"),
            (57_600, "57600"),
            (115_200, "115200"),
            (230_400, "230400"),
            (460_800, "460800"),
            (921_600, "921600"),
        ]);
        if self.model != Model::Ex10 {
            return Block::of(Group::Connection, self.storage(), setting);
        }
        let help = "The speed of the serial line from the module's next power-up on.";
        Block::of(
            Group::Connection,
            Storage::Saved,
            Setting { help, ..setting },
        )
        .write_only([Value::Code(115_200)])
    }

    fn region(&self) -> Block {
        let unset = (!self.has_region).then_some(UNSET);
        let choice = |code| {
            Some(Choice::new(
                code,
                region::name(self.model, code)?,
                String::new(),
            ))
        };
        let codes = unset
            .into_iter()
            .chain(self.regions.iter().copied().filter(|&code| code != UNSET));
        let setting = shared::region(codes.filter_map(choice).collect());
        Block {
            // That keeps "Not set" out of a profile.
            drifts: !self.has_region,
            ..Block::of(Group::PowerAndRegion, self.storage(), setting)
        }
    }

    fn hop_table(&self) -> Block {
        let (most, storage) = if self.model.is_silion() {
            (50, Storage::Unstated)
        } else {
            (62, self.storage())
        };
        let kind = Kind::List(Range::new(840.0, 960.0, 0.001, "MHz"), 1, most);
        let help = "The frequencies that the module hops over, separated by commas. They must lie \
            in its region, and choosing a region replaces them.";
        Block::of(
            Group::Channels,
            storage,
            Setting::new(Setting::HOP_TABLE, "Hop table", kind, help),
        )
    }

    fn power_kind(&self) -> Kind {
        if self.model.is_silion() && self.ports > 1 {
            Kind::PerAntenna(self.power, self.ports)
        } else {
            Kind::Number(self.power)
        }
    }

    fn antenna_block(&self, setting: Setting, fallback: Value) -> Block {
        let block = Block::of(Group::Antennas, self.storage(), setting);
        if self.reports_antennas {
            block
        } else {
            block.write_only([fallback])
        }
    }

    fn first_alone_on_nano(&self, choices: &[(u32, &'static str)]) -> Kind {
        Kind::coded(if self.is_nano { &choices[..1] } else { choices })
    }

    fn coding(&self) -> Setting {
        let mut setting = shared::coding(
            "FM0 is the fastest. Miller 8 reaches farthest and bears the most noise.",
        );
        if let (true, Kind::Choice(choices)) = (self.is_nano, &mut setting.kind) {
            choices.remove(0);
        }
        setting
    }

    fn rf_mode(&self) -> Setting {
        if self.model == Model::Ex10 {
            let help = "The number of one of Impinj's RF modes, such as 7 for Miller 4 at 250 kHz.";
            return Setting {
                help,
                ..shared::link_profile(Kind::whole(0, 155, ""))
            };
        }
        shared::link_profile(Kind::coded(&[
            (285, "Miller 8 160 kHz"),
            (244, "Miller 4 250 kHz"),
            (241, "Miller 4 320 kHz"),
            (222, "Miller 2 320 kHz (222)"),
            (223, "Miller 2 320 kHz (223)"),
            (344, "Miller 4 640 kHz"),
            (323, "Miller 2 640 kHz"),
            (302, "FM0 640 kHz"),
        ]))
    }

    fn power_mode(&self) -> Block {
        let kind = Kind::counted(
            0,
            &[
                "Full",
                "Least saving",
                "Medium saving",
                "Most saving",
                "Sleep",
            ],
        );
        let help = "How much power the module saves while it is idle.";
        Block {
            warning: Some(
                "With Most saving or Sleep, the module may answer only at 9600 baud, or only \
                 after its power is cycled.",
            ),
            ..Block::of(
                Group::Device,
                self.storage(),
                Setting::new("power_mode", "Power mode", kind, help),
            )
        }
    }
}

fn q() -> Setting {
    const FIXED: [&str; 16] = [
        "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15",
    ];
    let mut choices = vec![(DYNAMIC_Q, "Dynamic")];
    choices.extend((0..).zip(FIXED));
    let help = "A round has 2 to the power Q slots. Dynamic has the module fit that to the number \
        of tags.";
    Setting {
        kind: Kind::coded(&choices),
        help,
        ..shared::q()
    }
}

fn rest() -> Block {
    let help = "A pause after each quarter of a second of reading, which keeps the module cool. \
        The page sends it with each inventory, so it lasts until you disconnect.";
    let setting = Setting::new(
        "rest_ms",
        "Rest between cycles",
        Kind::whole(0, 2000, "ms"),
        help,
    );
    Block::of(Group::Inventory, Storage::Unstated, setting)
}

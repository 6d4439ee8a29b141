//! Settings as data, so that the form, profiles and reports are written once for all families.

use std::slice;

use super::error::ReaderError;
use crate::hex;

/// The value of one setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// In the setting's unit.
    Number(f64),
    /// One for each antenna, or the items of a list.
    Numbers(Vec<f64>),
    /// The reader's own code for a choice. It need not be one that the setting lists.
    Code(u32),
    /// On or off.
    Switch(bool),
    /// Raw bytes.
    Bytes(Vec<u8>),
}

impl Value {
    /// One number if all antennas agree.
    pub(crate) fn per_antenna(values: Vec<f64>) -> Self {
        match values.as_slice() {
            [first, rest @ ..] if rest.iter().all(|value| value == first) => Self::Number(*first),
            _ => Self::Numbers(values),
        }
    }

    /// The number, or all of them.
    pub fn numbers(&self) -> &[f64] {
        match self {
            Self::Number(number) => slice::from_ref(number),
            Self::Numbers(numbers) => numbers,
            _ => &[],
        }
    }
}

/// The numbers that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// The lowest.
    pub min: f64,
    /// The highest.
    pub max: f64,
    /// The distance between two of them.
    pub step: f64,
    /// Such as `dBm`. It is empty for a plain count.
    pub unit: &'static str,
}

impl Range {
    pub(crate) const fn new(min: f64, max: f64, step: f64, unit: &'static str) -> Self {
        Self {
            min,
            max,
            step,
            unit,
        }
    }

    /// Says what is wrong with a value, if it is not one of these.
    pub fn check(&self, value: f64) -> Result<(), String> {
        /// Decimal steps are not exact in binary, so a value may miss one by this part of a step.
        const TOLERANCE: f64 = 1e-4;
        let shown = self.show(value);
        if !(self.min..=self.max).contains(&value) {
            let max = self.show(self.max);
            return Err(format!("{shown} is outside {} to {max}.", self.min));
        }
        let steps = (value - self.min) / self.step;
        if (steps - steps.round()).abs() > TOLERANCE {
            let step = self.show(self.step);
            return Err(format!("{shown} falls between the steps of {step}."));
        }
        Ok(())
    }

    fn check_each(&self, values: &[f64]) -> Result<(), String> {
        values.iter().try_for_each(|&value| self.check(value))
    }

    fn show(&self, value: impl std::fmt::Display) -> String {
        format!("{value} {}", self.unit).trim_end().to_owned()
    }
}

/// One of the values that a setting can have.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The reader's own code for it.
    pub code: u32,
    /// Profiles store this, so it never changes.
    pub name: &'static str,
    /// What is shown beside its name, such as a region's band.
    pub note: String,
    /// The values that other settings take when this one is chosen.
    pub implies: Vec<(&'static str, Value)>,
}

impl Choice {
    pub(crate) fn new(code: impl Into<u32>, name: &'static str, note: String) -> Self {
        Self {
            code: code.into(),
            name,
            note,
            implies: Vec::new(),
        }
    }
}

/// What kind of value a setting takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// One number.
    Number(Range),
    /// One number for all antennas, or one for each of this many.
    PerAntenna(Range, u8),
    /// A list whose length lies between these two.
    List(Range, usize, usize),
    /// One of these.
    Choice(Vec<Choice>),
    /// On or off.
    Switch,
    /// Bytes, between these two in number, shown as hex.
    Bytes(usize, usize),
}

impl Kind {
    pub(crate) fn whole(min: u32, max: u32, unit: &'static str) -> Self {
        Self::Number(Range::new(min.into(), max.into(), 1.0, unit))
    }

    /// Choices with consecutive codes.
    pub(crate) fn counted(first: u32, names: &[&'static str]) -> Self {
        let choice = |(&name, code): (&&'static str, u32)| Choice::new(code, name, String::new());
        Self::Choice(names.iter().zip(first..).map(choice).collect())
    }

    pub(crate) fn coded(choices: &[(u32, &'static str)]) -> Self {
        let choice = |&(code, name): &(u32, &'static str)| Choice::new(code, name, String::new());
        Self::Choice(choices.iter().map(choice).collect())
    }
}

/// One thing that can be set in a reader.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// Profiles store this, so it never changes.
    pub key: &'static str,
    /// Its name for people.
    pub label: &'static str,
    /// A sentence or two on what it does.
    pub help: &'static str,
    /// The values that it takes.
    pub kind: Kind,
}

impl Setting {
    pub(crate) const POWER: &'static str = "power_dbm";
    pub(crate) const WRITE_POWER: &'static str = "write_power_dbm";
    pub(crate) const Q: &'static str = "q";
    pub(crate) const DYNAMIC_Q: &'static str = "dynamic_q";
    pub(crate) const START_Q: &'static str = "start_q";
    pub(crate) const LINK_PROFILE: &'static str = "link_profile";
    pub(crate) const CODING: &'static str = "coding";
    pub(crate) const REGION: &'static str = "region";
    pub(crate) const SESSION: &'static str = "session";
    pub(crate) const TARGET: &'static str = "target";
    pub(crate) const THRESHOLD: &'static str = "demodulator_threshold";
    pub(crate) const FIXED_FREQUENCY: &'static str = "fixed_frequency_mhz";
    pub(crate) const HOP_TABLE: &'static str = "hop_table_mhz";
    pub(crate) const TAG_FOCUS: &'static str = "tag_focus";
    pub(crate) const SEL: &'static str = "sel";
    pub(crate) const CHANNEL: &'static str = "channel_mhz";
    pub(crate) const LOWEST: &'static str = "lowest_mhz";
    pub(crate) const HIGHEST: &'static str = "highest_mhz";
    pub(crate) const WORKING_ANTENNA: &'static str = "antenna";
    pub(crate) const ANTENNAS: &'static str = "antennas";

    pub(crate) fn new(
        key: &'static str,
        label: &'static str,
        kind: Kind,
        help: &'static str,
    ) -> Self {
        Self {
            key,
            label,
            help,
            kind,
        }
    }

    /// Says what is wrong with a value for this setting.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        match (&self.kind, value) {
            (Kind::Number(range) | Kind::PerAntenna(range, _), Value::Number(value)) => {
                range.check(*value)
            }
            (Kind::PerAntenna(range, antennas), Value::Numbers(values)) => {
                let antennas = usize::from(*antennas);
                check_count(values.len(), antennas, antennas, "values")?;
                range.check_each(values)
            }
            (Kind::List(range, min, max), Value::Numbers(values)) => {
                check_count(values.len(), *min, *max, "values")?;
                range.check_each(values)
            }
            (Kind::Bytes(min, max), Value::Bytes(bytes)) => {
                check_count(bytes.len(), *min, *max, "bytes")
            }
            (Kind::Choice(_), Value::Code(_)) | (Kind::Switch, Value::Switch(_)) => Ok(()),
            _ => Err("That is the wrong kind of value.".into()),
        }
    }

    /// The listed choice that this value stands for, if any.
    pub fn choice(&self, value: &Value) -> Option<&Choice> {
        let Kind::Choice(choices) = &self.kind else {
            return None;
        };
        choices
            .iter()
            .find(|choice| *value == Value::Code(choice.code))
    }

    /// The value in words, with its unit.
    pub fn show(&self, value: &Value) -> String {
        let with_unit = |text: String| match &self.kind {
            Kind::Number(range) | Kind::PerAntenna(range, _) | Kind::List(range, ..) => {
                range.show(text)
            }
            _ => text,
        };
        match value {
            Value::Number(number) => with_unit(number.to_string()),
            Value::Numbers(numbers) if numbers.is_empty() => "none".into(),
            Value::Numbers(numbers) => {
                let each: Vec<_> = numbers.iter().map(f64::to_string).collect();
                with_unit(each.join(", "))
            }
            Value::Code(code) => match self.choice(value) {
                Some(choice) => choice.name.into(),
                None => format!("unknown code 0x{code:02X}"),
            },
            Value::Switch(true) => "on".into(),
            Value::Switch(false) => "off".into(),
            Value::Bytes(bytes) if bytes.is_empty() => "none".into(),
            Value::Bytes(bytes) => hex::grouped(bytes, 2),
        }
    }

    /// The value in words after the label, as in `Session S2`.
    pub(crate) fn show_with_label(&self, value: &Value) -> String {
        format!("{} {}", self.label, self.show(value))
    }

    /// Reads what a user typed for a number, a list or bytes, and checks it.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        // That is how `show` writes an empty list.
        let is_none = text.trim().eq_ignore_ascii_case("none");
        let text = if is_none { "" } else { text };
        let is_per_antenna = matches!(self.kind, Kind::PerAntenna(..));
        let value = match self.kind {
            Kind::Bytes(..) => Value::Bytes(hex::parse(text).map_err(|error| error.to_string())?),
            Kind::List(..) => Value::Numbers(parse_numbers(text)?),
            _ => match parse_numbers(text)?.as_slice() {
                &[one] => Value::Number(one),
                each @ [_, ..] if is_per_antenna => Value::Numbers(each.to_vec()),
                _ => return Err("Enter one number, with a point before any decimals.".into()),
            },
        };
        self.check(&value)?;
        match value {
            Value::Numbers(each) if is_per_antenna => Ok(Value::per_antenna(each)),
            value => Ok(value),
        }
    }

    /// The value that a field of bits stands for.
    pub(crate) fn value_of(&self, bits: u32) -> Value {
        match self.kind {
            Kind::Choice(_) => Value::Code(bits),
            Kind::Switch => Value::Switch(bits != 0),
            _ => Value::Number(bits.into()),
        }
    }
}

fn check_count(found: usize, min: usize, max: usize, things: &str) -> Result<(), String> {
    if (min..=max).contains(&found) {
        Ok(())
    } else if min == max {
        Err(format!("It takes {max} {things}, not {found}."))
    } else {
        Err(format!("It takes {min} to {max} {things}, not {found}."))
    }
}

fn parse_numbers(text: &str) -> Result<Vec<f64>, String> {
    let parse = |item: &str| {
        item.parse()
            .map_err(|_| format!("“{item}” is not a number."))
    };
    let items = text.split([',', ';', ' ']).filter(|item| !item.is_empty());
    items.map(parse).collect()
}

/// The heading under which a setting is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Group {
    /// The transmit power and the radio region.
    PowerAndRegion,
    /// The frequencies, and hopping between them.
    Channels,
    /// Which antennas are used, and for how long.
    Antennas,
    /// What an inventory reports.
    Inventory,
    /// The parameters of the Gen2 protocol.
    Gen2,
    /// What keeps tags out of an inventory.
    Filter,
    /// The receiver, and the link to the tags.
    Radio,
    /// The reader's own habits, such as beeping and sleeping.
    Device,
    /// The baud rate and the address.
    Connection,
}

impl Group {
    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::PowerAndRegion => "Power and region",
            Self::Channels => "Channels",
            Self::Antennas => "Antennas",
            Self::Inventory => "Inventory",
            Self::Gen2 => "Gen2 parameters",
            Self::Filter => "Standing filter and bank",
            Self::Radio => "Radio link",
            Self::Device => "Device",
            Self::Connection => "Serial connection",
        }
    }
}

/// Whether a setting survives a power cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// The manual does not say.
    Unstated,
    /// It always does.
    Saved,
    /// As the user chooses.
    Either,
}

/// How long a change is to last, where the reader offers the choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Persistence {
    /// Until the reader restarts.
    UntilPowerOff,
    /// For good.
    Saved,
}

/// The settings that one command writes together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// The heading under which they are shown.
    pub group: Group,
    /// The settings, in the order of their values.
    pub settings: Vec<Setting>,
    /// Whether they survive a power cycle.
    pub storage: Storage,
    /// For a block that cannot be read back: the values to send for settings left blank.
    pub fallback: Option<Vec<Value>>,
    /// The reader changes it by itself, so a profile takes it only once it has been set.
    pub drifts: bool,
    /// What the user has to agree to before it is written.
    pub warning: Option<&'static str>,
}

impl Block {
    pub(crate) fn new(group: Group, storage: Storage, settings: impl Into<Vec<Setting>>) -> Self {
        Self {
            group,
            settings: settings.into(),
            storage,
            fallback: None,
            drifts: false,
            warning: None,
        }
    }

    /// A block of one setting.
    pub(crate) fn of(group: Group, storage: Storage, setting: Setting) -> Self {
        Self::new(group, storage, [setting])
    }

    pub(crate) fn write_only(self, fallback: impl Into<Vec<Value>>) -> Self {
        Self {
            fallback: Some(fallback.into()),
            ..self
        }
    }

    /// Whether the reader can tell what it holds.
    pub fn is_readable(&self) -> bool {
        self.fallback.is_none()
    }
}

/// Hands a driver the values of a block, in order and with their kinds checked.
pub(crate) struct Values<'a>(slice::Iter<'a, Value>);

impl<'a> Values<'a> {
    pub fn new(values: &'a [Value]) -> Self {
        Self(values.iter())
    }

    fn misfit() -> ReaderError {
        ReaderError::Invalid("The value does not fit the setting.".into())
    }

    pub fn number(&mut self) -> Result<f64, ReaderError> {
        match self.0.next() {
            Some(&Value::Number(number)) => Ok(number),
            _ => Err(Self::misfit()),
        }
    }

    /// A code, a switch or a whole number.
    pub fn int<T: TryFrom<u32>>(&mut self) -> Result<T, ReaderError> {
        let bits = match self.0.next() {
            Some(&Value::Code(code)) => code,
            Some(&Value::Switch(on)) => on.into(),
            Some(&Value::Number(number)) => number.round() as u32,
            _ => return Err(Self::misfit()),
        };
        T::try_from(bits).map_err(|_| Self::misfit())
    }

    pub fn switch(&mut self) -> Result<bool, ReaderError> {
        Ok(self.int::<u8>()? != 0)
    }

    pub fn numbers(&mut self) -> Result<&'a [f64], ReaderError> {
        match self.0.next() {
            Some(Value::Numbers(numbers)) => Ok(numbers),
            Some(Value::Number(number)) => Ok(slice::from_ref(number)),
            _ => Err(Self::misfit()),
        }
    }

    pub fn bytes(&mut self) -> Result<&'a [u8], ReaderError> {
        match self.0.next() {
            Some(Value::Bytes(bytes)) => Ok(bytes),
            _ => Err(Self::misfit()),
        }
    }
}

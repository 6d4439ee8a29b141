//! What the bytes of a field in a frame stand for, in the terms of the reader's settings.

use super::settings::{Kind, Range, Setting, Value};
use crate::bytes;

/// The values in one field. Most fields hold one, and some pack several into their bits.
#[derive(Clone, Debug)]
pub struct Coding(pub(crate) Vec<Part>);

/// One of the settings that a command tells apart by a key, so that its fields alone say little.
#[derive(Clone, Debug)]
pub struct KeyedSetting {
    pub(crate) setting: Setting,
    /// Each value that it takes, with the whole data of the request that sets it.
    pub(crate) requests: Vec<(Value, Vec<u8>)>,
}

impl KeyedSetting {
    /// The data of the request that sets this value.
    pub(crate) fn encode(&self, value: &Value) -> Result<Vec<u8>, String> {
        let label = self.setting.label;
        self.setting
            .check(value)
            .map_err(|why| format!("{label}: {why}"))?;
        let request = self.requests.iter().find(|(own, _)| own == value);
        let (_, data) = request.ok_or_else(|| format!("{label}: It has no such value."))?;
        Ok(data.clone())
    }

    /// The setting and its value in words, if a request with this data sets it.
    pub(crate) fn describe(&self, data: &[u8]) -> Option<String> {
        let (value, _) = self.requests.iter().find(|(_, own)| own == data)?;
        Some(self.setting.show_with_label(value))
    }
}

/// One value in a field.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub setting: Setting,
    /// What to send where the user has no reason to choose.
    pub usual: Option<Value>,
    /// The field's bits that hold it.
    mask: u32,
    /// How many of the field's counts make one of the setting's unit.
    counts_a_unit: f64,
    /// The value that a count of zero stands for.
    origin: f64,
    /// The size of each number, if it is a list.
    item_bytes: usize,
}

impl From<Part> for Coding {
    fn from(part: Part) -> Self {
        Self(vec![part])
    }
}

impl From<Setting> for Coding {
    fn from(setting: Setting) -> Self {
        Part::new(setting).into()
    }
}

impl Part {
    /// It takes the whole field, and counts in the setting's own unit.
    pub fn new(setting: Setting) -> Self {
        Self {
            setting,
            usual: None,
            mask: u32::MAX,
            counts_a_unit: 1.0,
            origin: 0.0,
            item_bytes: 1,
        }
    }

    /// For a value that is no setting of the reader's.
    pub fn named(label: &'static str, kind: Kind) -> Self {
        Self::new(Setting::new("", label, kind, ""))
    }

    /// A number up to this one.
    pub fn number(label: &'static str, highest: f64, unit: &'static str) -> Self {
        Self::named(label, Kind::Number(Range::new(0.0, highest, 1.0, unit)))
    }

    pub fn usually(self, value: Value) -> Self {
        Self {
            usual: Some(value),
            ..self
        }
    }

    pub fn in_bits(self, mask: u32) -> Self {
        Self { mask, ..self }
    }

    /// The field counts in this many parts of the unit, such as 100 for hundredths.
    pub fn counted_in(self, counts_a_unit: f64) -> Self {
        Self {
            counts_a_unit,
            ..self
        }
    }

    /// The field has 0 where people say 1.
    pub fn counted_from_zero(self) -> Self {
        Self {
            origin: 1.0,
            ..self
        }
    }

    pub fn in_items_of(self, item_bytes: usize) -> Self {
        Self { item_bytes, ..self }
    }

    fn count_in(&self, field: &[u8]) -> u32 {
        (bytes::number(field) & self.mask) >> self.mask.trailing_zeros()
    }

    fn number_in(&self, field: &[u8]) -> f64 {
        f64::from(self.count_in(field)) / self.counts_a_unit + self.origin
    }

    /// The value in words, after its label.
    fn describe(&self, field: &[u8]) -> String {
        let value = match self.setting.kind {
            Kind::Bytes(..) => Value::Bytes(field.into()),
            Kind::List(..) => {
                let items = field.chunks_exact(self.item_bytes);
                Value::Numbers(items.map(|item| self.number_in(item)).collect())
            }
            Kind::Number(_) | Kind::PerAntenna(..) => Value::Number(self.number_in(field)),
            Kind::Choice(_) | Kind::Switch => self.setting.value_of(self.count_in(field)),
        };
        self.setting.show_with_label(&value)
    }

    fn count_of(&self, number: f64) -> u32 {
        ((number - self.origin) * self.counts_a_unit).round() as u32
    }

    /// The part's bytes, with zeros in the bits of the other parts. A number takes `size` bytes.
    fn encode(&self, value: &Value, size: usize) -> Result<Vec<u8>, String> {
        self.setting.check(value)?;
        let count = match value {
            Value::Bytes(bytes) => return Ok(bytes.clone()),
            Value::Numbers(numbers) => {
                let item = |&number: &f64| self.place(self.count_of(number), self.item_bytes);
                let items: Result<Vec<_>, _> = numbers.iter().map(item).collect();
                return Ok(items?.concat());
            }
            Value::Number(number) => self.count_of(*number),
            Value::Code(code) => *code,
            Value::Switch(on) => u32::from(*on),
        };
        self.place(count, size)
    }

    fn place(&self, count: u32, size: usize) -> Result<Vec<u8>, String> {
        let bits = u64::from(count) << self.mask.trailing_zeros();
        let all = bits.to_be_bytes();
        let (beyond, field) = all.split_at(all.len().saturating_sub(size));
        if bits & !u64::from(self.mask) != 0 || beyond.iter().any(|&byte| byte != 0) {
            return Err("It is too large for its place in the frame.".into());
        }
        Ok(field.into())
    }
}

impl Coding {
    /// Each value of the field in words.
    pub(crate) fn describe(&self, field: &[u8]) -> impl Iterator<Item = String> {
        self.0.iter().map(|part| part.describe(field))
    }

    /// The field's bytes, from a value for each part. A field of numbers takes `size` bytes.
    pub(crate) fn encode(&self, values: &[Value], size: usize) -> Result<Vec<u8>, String> {
        let mut field = Vec::new();
        for (part, value) in self.0.iter().zip(values) {
            let with_label = |why| format!("{}: {why}", part.setting.label);
            let own = part.encode(value, size).map_err(with_label)?;
            field.resize(own.len(), 0);
            for (byte, own) in field.iter_mut().zip(own) {
                *byte |= own;
            }
        }
        Ok(field)
    }
}

//! A family's commands by name, with their parameters as values.

use super::{
    Field,
    layout::{self, Size, Spec},
};
use crate::{
    bytes,
    families::{Dialect, Opcode, Risk},
    reader::{
        Kind, Setting, Value,
        coding::{Coding, KeyedSetting, Part},
    },
};

/// No family's frame holds more data.
const LONGEST_FIELD: usize = 1024;

/// One thing that a [`Request`] has to be told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameter<'a> {
    /// Its name, and the values that it takes.
    pub setting: &'a Setting,
    /// What to send where the user has no reason to choose.
    pub usual: Option<&'a Value>,
}

/// One form of one command.
#[derive(Clone, Debug)]
pub struct Request {
    name: String,
    opcode: u8,
    body: Body,
}

/// How a request's data is made.
#[derive(Clone, Debug)]
enum Body {
    Fields(Vec<(Spec, Coding)>),
    Keyed(KeyedSetting),
}

impl Request {
    /// Every form of every command that the family has, but for those that can harm the reader.
    pub fn all(dialect: &dyn Dialect) -> Vec<Self> {
        let is_offered = |opcode: &&Opcode| {
            !matches!(opcode.risk, Risk::Unsafe(_)) && dialect.can_compose(opcode.code)
        };
        let opcodes = dialect.opcodes().iter().filter(is_offered);
        opcodes
            .flat_map(|opcode| Self::forms_of(dialect, opcode))
            .collect()
    }

    fn forms_of(dialect: &dyn Dialect, opcode: &Opcode) -> Vec<Self> {
        let alternatives: Vec<_> = layout::alternatives(opcode.request).collect();
        let is_in_all = |label: &&str| {
            let has_it = |specs: &Vec<Spec>| specs.iter().any(|spec| spec.label == *label);
            alternatives.iter().all(has_it)
        };

        let mut forms: Vec<Self> = Vec::new();
        for specs in &alternatives {
            let labels = specs.iter().map(|spec| spec.label);
            let own: Vec<_> = labels.filter(|label| !is_in_all(label)).collect();
            let mut name = opcode.name.to_owned();
            if !own.is_empty() {
                name += &format!(" ({})", own.join(", "));
            }
            if forms.iter().any(|form| form.name == name) {
                name += &format!(", form {}", forms.len() + 1);
            }
            let with_coding = |&spec: &Spec| {
                let coding = dialect.coding(opcode.code, spec.label);
                (spec, coding.unwrap_or_else(|| plain(spec).into()))
            };
            forms.push(Self {
                name,
                opcode: opcode.code,
                body: Body::Fields(specs.iter().map(with_coding).collect()),
            });
        }

        for keyed in dialect.keyed_settings(opcode.code) {
            forms.push(Self {
                name: format!("{} ({})", opcode.name, keyed.setting.label),
                opcode: opcode.code,
                body: Body::Keyed(keyed),
            });
        }
        forms
    }

    /// The command's name, with what sets this form apart if there are several.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The byte that names it in a frame.
    pub fn opcode(&self) -> u8 {
        self.opcode
    }

    /// What it has to be told, in order.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'_>> {
        let parameters = match &self.body {
            Body::Fields(fields) => {
                let parts = fields.iter().flat_map(|(_, coding)| &coding.0);
                Vec::from_iter(parts.map(|part| Parameter {
                    setting: &part.setting,
                    usual: part.usual.as_ref(),
                }))
            }
            Body::Keyed(keyed) => vec![Parameter {
                setting: &keyed.setting,
                usual: None,
            }],
        };
        parameters.into_iter()
    }

    /// The frame's data for a value of each parameter, or what is wrong with one.
    pub fn data(&self, values: &[Value]) -> Result<Vec<u8>, String> {
        match (&self.body, values.first()) {
            (Body::Fields(fields), _) => encode_fields(fields, values),
            (Body::Keyed(keyed), Some(value)) => keyed.encode(value),
            (Body::Keyed(keyed), None) => Err(format!("{} has no value.", keyed.setting.label)),
        }
    }
}

fn encode_fields(fields: &[(Spec, Coding)], mut values: &[Value]) -> Result<Vec<u8>, String> {
    let mut data = Vec::new();
    let mut numbers = Vec::new();
    for (spec, coding) in fields {
        let label = spec.label;
        let own = values.split_off(..coding.0.len());
        let own = own.ok_or_else(|| format!("{label} has no value."))?;
        let length = spec.length_after(&numbers);
        let field = coding.encode(own, length.unwrap_or(1))?;
        if let Some(length) = length.filter(|&length| length != field.len()) {
            return Err(format!(
                "{label}: It takes {length} bytes here, not {}.",
                field.len()
            ));
        }

        let number = bytes::number(&field);
        if !spec.accepts(number) {
            return Err(format!(
                "{label}: {number} belongs to another form of this command."
            ));
        }
        numbers.push((label, number));
        data.extend(field);
    }
    Ok(data)
}

/// For a field of which the family says no more than its size.
fn plain(spec: Spec) -> Part {
    let bytes = |least, most| Part::named(spec.label, Kind::Bytes(least, most));
    match spec.size {
        Size::Bytes(length) if spec.is_secret => {
            bytes(length, length).usually(Value::Bytes(vec![0; length]))
        }
        Size::Bytes(length) if length > Field::LONGEST_NUMBER => bytes(length, length),
        Size::Bytes(length) => {
            let number = Part::number(spec.label, 256_f64.powi(length as i32) - 1.0, "");
            match spec.condition {
                Some(condition) => number.usually(Value::Number(condition.value.into())),
                None => number,
            }
        }
        _ => bytes(0, LONGEST_FIELD),
    }
}

//! A reader's settings as a file that people can read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::configure::{Configuration, Edits};
use crate::{
    files::{FileError, Format},
    hex,
    reader::{Choice, Kind, Setting, Value},
};

const FORMAT: Format = Format {
    kind: "profile",
    version: 1,
    max_bytes: Profile::MAX_BYTES,
};

/// A set of settings that can be stored, and applied to another reader of the same family.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// What the user has called it.
    #[serde(default)]
    pub name: String,
    family: String,
    settings: BTreeMap<String, Json>,
}

/// Why a profile cannot be applied to a reader.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misfit {
    /// It was made for another family.
    #[error("The profile is for the {profile} family, and this reader is of the {reader} family.")]
    Family {
        /// The profile's family.
        profile: String,
        /// The reader's family.
        reader: String,
    },
    /// One of its values is not one that the reader takes.
    #[error("The profile's value for “{label}” cannot be used. {why}")]
    Value {
        /// The setting's name.
        label: &'static str,
        /// What is wrong with the value.
        why: String,
    },
}

/// How a profile differs from what a reader holds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Differences {
    /// The changes that would make the reader agree with it.
    pub edits: Edits,
    /// Keys in the profile that this reader has no setting for.
    pub unknown: Vec<String>,
}

impl Profile {
    /// The size of the largest file that is opened.
    pub const MAX_BYTES: usize = 1_000_000;

    /// Holds every value that is known.
    pub fn of(configuration: &Configuration, family: &str, name: &str) -> Self {
        let mut settings = BTreeMap::new();
        for held in configuration.blocks() {
            // A value that the reader changes by itself is no setting, unless the user has set it.
            if held.block.drifts && held.written.is_none() {
                continue;
            }
            let values = held.values.iter().flatten();
            for (setting, value) in held.block.settings.iter().zip(values) {
                settings.insert(setting.key.into(), to_json(setting, value));
            }
        }
        Self {
            name: name.into(),
            family: family.into(),
            settings,
        }
    }

    /// Reads a profile file.
    pub fn open(file: &[u8]) -> Result<Self, FileError> {
        FORMAT.open(file)
    }

    /// The text of a profile file.
    pub fn to_json(&self) -> String {
        FORMAT.pretty(self)
    }

    /// The family of the reader that it was made from.
    pub fn family(&self) -> &str {
        &self.family
    }

    /// What would have to change for the reader to match. One bad value refuses the whole profile.
    pub fn compare(
        &self,
        configuration: &Configuration,
        family: &str,
    ) -> Result<Differences, Misfit> {
        if self.family != family {
            return Err(Misfit::Family {
                profile: self.family.clone(),
                reader: family.into(),
            });
        }
        let mut differences = Differences::default();
        for (key, json) in &self.settings {
            let offered = configuration
                .find(key)
                .filter(|(held, _)| held.is_offered());
            let Some((held, setting)) = offered else {
                differences.unknown.push(key.clone());
                continue;
            };
            let misfit = |why| Misfit::Value {
                label: setting.label,
                why,
            };
            let value = from_json(setting, json)
                .ok_or_else(|| misfit(format!("It has no value {json}.")))?;
            if held.value(key) != Some(&value) {
                setting.check(&value).map_err(misfit)?;
                differences.edits.insert(setting.key, value);
            }
        }
        Ok(differences)
    }
}

fn to_json(setting: &Setting, value: &Value) -> Json {
    let number = |&number: &f64| {
        if number.fract() == 0.0 {
            json!(number as i64)
        } else {
            json!(number)
        }
    };
    match value {
        Value::Number(one) => number(one),
        Value::Numbers(each) => each.iter().map(number).collect(),
        Value::Code(code) => match setting.choice(value) {
            Some(choice) => json!(choice.name),
            None => json!({ "code": code }),
        },
        Value::Switch(on) => json!(on),
        Value::Bytes(bytes) => json!(hex::plain(bytes)),
    }
}

fn from_json(setting: &Setting, json: &Json) -> Option<Value> {
    let numbers = || -> Option<Vec<f64>> { json.as_array()?.iter().map(Json::as_f64).collect() };
    Some(match (&setting.kind, json) {
        (Kind::Choice(_), Json::Object(unlisted)) => {
            Value::Code(unlisted.get("code")?.as_u64()?.try_into().ok()?)
        }
        (Kind::Choice(choices), _) => {
            let name = json.as_str().map_or_else(|| json.to_string(), String::from);
            let is_named = |choice: &&Choice| choice.name.eq_ignore_ascii_case(&name);
            Value::Code(choices.iter().find(is_named)?.code)
        }
        (Kind::Switch, _) => Value::Switch(json.as_bool()?),
        (Kind::Bytes(..), _) => Value::Bytes(hex::parse(json.as_str()?).ok()?),
        (Kind::List(..), _) => Value::Numbers(numbers()?),
        (Kind::PerAntenna(..) | Kind::Number(_), Json::Array(_)) => Value::per_antenna(numbers()?),
        _ => Value::Number(json.as_f64()?),
    })
}

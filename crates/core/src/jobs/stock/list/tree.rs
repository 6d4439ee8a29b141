//! Rows from a document that is a tree: another program's JSON or XML, or EPCIS in either.

use std::collections::HashMap;

use csv::StringRecord;
use serde_json::Value;

use super::{
    ListError, MAX_COLUMNS, MAX_ROWS,
    likeness::{Likeness, likeness},
    rows::Row,
};
use crate::hex::is_decimal;

/// The fields of an EPCIS event that name things. Its other identifiers are places and documents.
const EPCIS_FIELDS: [&str; 5] = [
    "epcList",
    "childEPCs",
    "parentID",
    "inputEPCList",
    "outputEPCList",
];
/// A longer key is cut off, since each of its values would carry it.
const LONGEST_NAME: usize = 60;
/// So many of a collection's first records are searched for EPCs.
const SAMPLE_RECORDS: usize = 100;
/// As many as the largest CSV file can have.
const MAX_CELLS: usize = 50_000_000;

/// A header, and a row for each record of the collections that hold EPCs.
pub(super) fn rows(document: &Value) -> Result<Vec<Row>, ListError> {
    let mut events = Collection::default();
    gather_epcis(document, "", &mut events);
    if !events.records.is_empty() {
        return table(vec![events]);
    }

    let mut walk = Walk::default();
    walk.record("", None, document);
    let best = walk
        .collections
        .iter()
        .map(Collection::likeness)
        .max()
        .unwrap_or(Likeness::None);
    walk.collections
        .retain(|collection| collection.likeness() >= best.min(Likeness::Wrapped));
    table(walk.collections)
}

/// The cells of a record, each with the position of its column.
type Record = Vec<(usize, String)>;

/// Records of one kind.
#[derive(Default)]
struct Collection {
    name: String,
    columns: Vec<String>,
    places: HashMap<String, usize>,
    records: Vec<Record>,
}

impl Collection {
    fn add(&mut self, fields: Vec<(String, String)>) {
        let place = |(name, text): (String, String)| {
            let place = *self.places.entry(name).or_insert_with_key(|name| {
                self.columns.push(name.clone());
                self.columns.len() - 1
            });
            (place, text)
        };
        let record = fields.into_iter().map(place).collect();
        self.records.push(record);
    }

    /// A column that is named for the EPC counts for as much as a long one.
    fn likeness(&self) -> Likeness {
        let of_cell = |(place, text): &(usize, String)| match likeness(text) {
            Likeness::Number | Likeness::Short
                if self.columns[*place].eq_ignore_ascii_case("epc") =>
            {
                Likeness::Long
            }
            likeness => likeness,
        };
        self.records
            .iter()
            .take(SAMPLE_RECORDS)
            .flatten()
            .map(of_cell)
            .max()
            .unwrap_or(Likeness::None)
    }
}

fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

fn shortened(key: &str) -> &str {
    &key[..key.floor_char_boundary(LONGEST_NAME)]
}

fn gather_epcis(value: &Value, field: &str, events: &mut Collection) {
    match value {
        Value::String(epc) if !field.is_empty() && !epc.is_empty() => {
            events.add(vec![
                ("epc".into(), epc.clone()),
                ("field".into(), field.into()),
            ]);
        }
        Value::Array(items) => items
            .iter()
            .for_each(|item| gather_epcis(item, field, events)),
        Value::Object(members) => {
            for (key, member) in members {
                // In XML, each item of such a field is an element of its own.
                let own = if key == "epc" {
                    Some(field)
                } else {
                    EPCIS_FIELDS.into_iter().find(|known| known == key)
                };
                gather_epcis(member, own.unwrap_or(""), events);
            }
        }
        _ => {}
    }
}

/// Sorts a document's values into collections, by the name that each list of them has.
#[derive(Default)]
struct Walk {
    collections: Vec<Collection>,
    places: HashMap<String, usize>,
}

impl Walk {
    /// `key` is what the record is filed under, where its collection is an object.
    fn record(&mut self, name: &str, key: Option<&str>, value: &Value) {
        let mut fields = Vec::from_iter(key.map(|key| ("key".to_owned(), key.to_owned())));
        self.flatten(name, "", value, &mut fields);
        if fields.is_empty() {
            return;
        }
        let place = *self.places.entry(name.into()).or_insert_with(|| {
            self.collections.push(Collection {
                name: name.into(),
                ..Collection::default()
            });
            self.collections.len() - 1
        });
        self.collections[place].add(fields);
    }

    /// A field is named by its own key and its parent's.
    fn flatten(
        &mut self,
        key: &str,
        parent: &str,
        value: &Value,
        fields: &mut Vec<(String, String)>,
    ) {
        let is_an_id = |key: &String| is_decimal(key) || likeness(key) == Likeness::Long;
        match value {
            Value::Array(items) => items.iter().for_each(|item| self.record(key, None, item)),
            Value::Object(members) if members.keys().take(SAMPLE_RECORDS).all(is_an_id) => {
                members
                    .iter()
                    .for_each(|(id, member)| self.record(key, Some(id), member));
            }
            Value::Object(members) => {
                for (own, member) in members {
                    let is_nested = member.is_object();
                    self.flatten(
                        shortened(own),
                        if is_nested { shortened(own) } else { parent },
                        member,
                        fields,
                    );
                }
            }
            _ => {
                let name = if parent.is_empty() || parent == key {
                    key.into()
                } else {
                    format!("{parent}.{key}")
                };
                fields.extend(text_of(value).map(|text| (name, text)));
            }
        }
    }
}

/// Each collection has columns of its own, so that the user is asked which of them is meant.
fn table(collections: Vec<Collection>) -> Result<Vec<Row>, ListError> {
    let width: usize = collections
        .iter()
        .map(|collection| collection.columns.len())
        .sum();
    let height: usize = collections
        .iter()
        .map(|collection| collection.records.len())
        .sum();
    if height > MAX_ROWS {
        return Err(ListError::TooManyRows);
    } else if width > MAX_COLUMNS || width * height > MAX_CELLS {
        return Err(ListError::TooManyColumns);
    }

    let has_several = collections.len() > 1;
    let mut header = StringRecord::new();
    let mut rows = Vec::new();
    for Collection {
        name,
        columns,
        records,
        ..
    } in collections
    {
        let first_column = header.len();
        for column in &columns {
            let is_shared = has_several && !name.is_empty() && *column != name;
            header.push_field(&if is_shared {
                format!("{name}.{column}")
            } else {
                column.clone()
            });
        }
        for record in records {
            let mut cells = vec![String::new(); first_column + columns.len()];
            for (place, text) in record {
                cells[first_column + place] = text;
            }
            rows.push(Row {
                number: rows.len() + 1,
                cells: cells.into(),
            });
        }
    }
    // The document has no such row, so it has no number.
    rows.insert(
        0,
        Row {
            number: 0,
            cells: header,
        },
    );
    Ok(rows)
}

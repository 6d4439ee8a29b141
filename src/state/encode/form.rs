//! What the user has asked to be written.

use backscatter_core::{
    gen2::{PaddedText, Password},
    hex,
    identity::{self, Element, Elements, Encoding},
    jobs::encode::Plan,
};
use leptos::prelude::*;
use serde_json::json;

use crate::state::scheme::SchemeForm;

/// The filter value of an SGTIN that marks an item for sale, which most tags are.
pub const ITEM_FOR_SALE: u8 = 1;
/// The filter value has three bits.
pub const HIGHEST_FILTER_VALUE: u8 = 7;

/// Every chip holds an EPC of 96 bits, and some take no odd number of words.
pub const USUAL_EPC_WORDS: usize = 6;

/// The dates that a serial range can carry, by their application identifiers.
pub const DATES: [(&str, &str); 5] = [
    ("17", "Expiry"),
    ("15", "Best before"),
    ("16", "Sell by"),
    ("11", "Produced"),
    ("13", "Packed"),
];

/// Where the EPCs come from. The numbers are stored.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Source {
    #[default]
    List = 0,
    SerialRange = 1,
    Texts = 2,
    Scanner = 3,
}

impl Source {
    pub const ALL: [Self; 4] = [Self::List, Self::SerialRange, Self::Texts, Self::Scanner];

    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::List => "A list of EPCs",
            Self::SerialRange => "A serial range for a GTIN",
            Self::Texts => "A list of texts",
            Self::Scanner => "A barcode scanner, tag by tag",
        }
    }
}

/// The form's fields, as typed.
#[derive(Default)]
pub struct Form {
    pub source: RwSignal<Source>,
    pub epcs: RwSignal<String>,
    /// For the barcodes in a list, and those from a scanner.
    pub scheme: SchemeForm,
    /// Whether a serial range is in a "+" scheme, which can carry a batch and a date.
    pub is_range_plus: RwSignal<bool>,
    pub batch: RwSignal<String>,
    /// A position in `DATES`.
    pub date_kind: RwSignal<usize>,
    pub date: RwSignal<String>,
    pub gtin: RwSignal<String>,
    pub prefix_digits: RwSignal<String>,
    pub first_serial: RwSignal<String>,
    pub count: RwSignal<String>,
    /// The SGTIN's filter value, which tells the kind of package.
    pub filter: RwSignal<u8>,
    /// To be written as EPCs, with padding to at least so many words.
    pub epc_texts: RwSignal<String>,
    pub least_words: RwSignal<usize>,
    pub user_data: RwSignal<String>,
    pub is_user_data_text: RwSignal<bool>,
    /// Empty for the reader's own power.
    pub write_dbm: RwSignal<String>,
    pub sets_password: RwSignal<bool>,
    /// Never stored.
    pub password: RwSignal<String>,
    pub lock: RwSignal<bool>,
}

impl Form {
    /// The text fields that are stored, by the names that they are stored under.
    fn texts(&self) -> [(&'static str, RwSignal<String>); 11] {
        [
            ("batch", self.batch),
            ("date", self.date),
            ("barcode_prefix_digits", self.scheme.prefix_digits),
            ("epc_texts", self.epc_texts),
            ("write_dbm", self.write_dbm),
            ("epcs", self.epcs),
            ("gtin", self.gtin),
            ("prefix_digits", self.prefix_digits),
            ("first_serial", self.first_serial),
            ("count", self.count),
            ("user_data", self.user_data),
        ]
    }

    pub(super) fn save(&self) -> serde_json::Value {
        let mut texts = serde_json::Map::new();
        for (name, text) in self.texts() {
            texts.insert(name.into(), text.get().into());
        }
        json!({
            "texts": texts,
            "source": self.source.get() as u8,
            "filter": self.filter.get(),
            "sets_password": self.sets_password.get(),
            "lock": self.lock.get(),
            "is_range_plus": self.is_range_plus.get(),
            "date_kind": DATES[self.date_kind.get()].0,
            "are_barcodes_classic": self.scheme.is_classic.get(),
            "barcode_filter": self.scheme.filter.get(),
            "are_barcodes_padded": self.scheme.is_padded.get(),
            "least_words": self.least_words.get(),
            "is_user_data_text": self.is_user_data_text.get(),
        })
    }

    /// Takes what `save` gave. A field that is missing gets its first value.
    pub(super) fn fill(&self, saved: &serde_json::Value) {
        for (name, text) in self.texts() {
            text.set(saved["texts"][name].as_str().unwrap_or_default().into());
        }
        let is_saved = |source: &Source| saved["source"] == *source as u8;
        self.source
            .set(Source::ALL.into_iter().find(is_saved).unwrap_or_default());
        let least_words = saved["least_words"].as_u64().filter(|&words| words <= 8);
        self.least_words
            .set(least_words.map_or(USUAL_EPC_WORDS, |words| words as usize));
        self.is_user_data_text
            .set(saved["is_user_data_text"] == true);
        self.filter.set(match saved["filter"].as_u64() {
            Some(value) => value.min(HIGHEST_FILTER_VALUE.into()) as u8,
            None => ITEM_FOR_SALE,
        });
        self.sets_password.set(saved["sets_password"] == true);
        self.lock.set(saved["lock"] == true);
        self.password.set(String::new());

        self.is_range_plus.set(saved["is_range_plus"] == true);
        self.date_kind.set(
            DATES
                .iter()
                .position(|&(identifier, _)| saved["date_kind"] == identifier)
                .unwrap_or(0),
        );
        self.scheme
            .is_classic
            .set(saved["are_barcodes_classic"] == true);
        self.scheme.filter.set(
            saved["barcode_filter"]
                .as_u64()
                .map(|value| value.min(HIGHEST_FILTER_VALUE.into()) as u8),
        );
        self.scheme
            .is_padded
            .set(saved["are_barcodes_padded"] == true);
    }

    /// The plan that the form describes, or the first thing that is wrong with it.
    pub(super) fn plan(&self) -> Result<Plan, String> {
        let mut plan = match self.source.get() {
            Source::List if self.first_barcode().is_none() => Plan::from_lines(&self.epcs.read())?,
            Source::List => Plan::from_lines_as(&self.epcs.read(), self.scheme.chosen()?)?,
            Source::Scanner => self.scheme.chosen().map(|_| Plan::from_scanner())?,
            Source::SerialRange => self.serial_range()?,
            Source::Texts => Plan::from_texts(&self.epc_texts.read(), self.least_words.get())?,
        };
        plan.user_data = self
            .user_words()
            .map_err(|why| format!("The user data is not valid: {why}"))?;
        plan.write_dbm = self.write_power()?;
        if self.sets_password.get() {
            plan.password = Some(self.typed_password()?);
            plan.lock = self.lock.get();
        }
        Ok(plan)
    }

    /// The user data with its padding, where it is given as text.
    pub fn user_text(&self) -> Option<Result<PaddedText, String>> {
        let text = self.user_data.read();
        (self.is_user_data_text.get() && !text.is_empty()).then(|| PaddedText::new(&text, 0))
    }

    fn user_words(&self) -> Result<Vec<u16>, String> {
        match self.user_text() {
            Some(padded) => Ok(padded?.words()),
            None => hex::parse_words(&self.user_data.read()).map_err(|why| why.to_string()),
        }
    }

    fn write_power(&self) -> Result<Option<f64>, &'static str> {
        match self.write_dbm.read().trim() {
            "" => Ok(None),
            typed => match typed.parse::<f64>() {
                Ok(dbm) if dbm.is_finite() => Ok(Some(dbm)),
                _ => Err("The write power must be a number of dBm, or empty."),
            },
        }
    }

    /// The first line of the list that is a barcode's text.
    pub fn first_barcode(&self) -> Option<Result<Elements, String>> {
        self.epcs.read().lines().find_map(identity::elements_in)
    }

    /// The GTIN, the date and the batch. The date comes first, where readers can select by it.
    fn shared_elements(&self) -> Result<Vec<Element>, String> {
        let gtin = self.gtin.read().replace([' ', '-'], "");
        let mut typed = vec![("01", gtin)];
        if self.is_range_plus.get() {
            let date = match *self.date.read().trim().split('-').collect::<Vec<_>>() {
                [year, month, day] if year.len() == 4 && year.starts_with("20") => {
                    format!("{}{month:0>2}{day:0>2}", &year[2..])
                }
                _ => self.date.read().trim().into(),
            };
            let optional = [
                (DATES[self.date_kind.get()].0, date),
                ("10", self.batch.read().trim().into()),
            ];
            typed.extend(optional.into_iter().filter(|(_, value)| !value.is_empty()));
        }
        let element = |(identifier, value): (_, String)| {
            Element::new(identifier, &value).map_err(|why| why.to_string())
        };
        typed.into_iter().map(element).collect()
    }

    /// The elements of the range's last tag, which has the longest serial.
    pub fn last_of_range(&self) -> Option<Elements> {
        let count = whole_number(self.count, "").unwrap_or(1);
        let last = whole_number(self.first_serial, "")
            .ok()?
            .checked_add(count.checked_sub(1)?)?;
        let mut elements = self.shared_elements().ok()?;
        elements.push(Element::new("21", &last.to_string()).ok()?);
        Elements::new(elements).ok()
    }

    fn serial_range(&self) -> Result<Plan, String> {
        // A number that is too large for its purpose is refused by the plan, with the limit.
        let saturated = |number| usize::try_from(number).unwrap_or(usize::MAX);
        let first = whole_number(self.first_serial, "first serial")?;
        let count = saturated(whole_number(self.count, "number of tags")?);
        let filter = self.filter.get();
        if self.is_range_plus.get() {
            let encoding = Encoding {
                filter: Some(filter),
                ..Encoding::default()
            };
            return Plan::from_serials_as(&self.shared_elements()?, first, count, encoding);
        }
        let prefix_digits = saturated(whole_number(self.prefix_digits, "company prefix length")?);
        Plan::from_serials(&self.gtin.read(), prefix_digits, filter, first, count)
    }

    fn typed_password(&self) -> Result<Password, String> {
        match self.password.read().parse() {
            Ok(Password::ZERO) => Err("A password of zero protects nothing.".into()),
            Ok(password) => Ok(password),
            Err(why) => Err(format!(
                "The password is not valid: {why} It is never stored, \
                 so type it again after a reload."
            )),
        }
    }
}

fn whole_number(text: RwSignal<String>, name: &str) -> Result<u64, String> {
    let number = text.read().trim().parse();
    number.map_err(|_| format!("The {name} must be a whole number."))
}

//! Loading and keeping the expected list.

use std::sync::Arc;

use backscatter_core::{
    files::FileError,
    jobs::{
        list::{self, Candidate, Choices, List, ListError, Notation},
        stocktake::Show,
    },
};
use leptos::{prelude::*, task::spawn_local};
use serde_json::json;

use super::{
    inventory::Inventory,
    leak,
    notices::Notices,
    storage::{Change, Storage, stored, to_stored},
};
use crate::browser::{
    encoding,
    files::{self, File},
    workbook,
};

const KEY: &str = "list";
/// The file's bytes, where its encoding is a guess that the user may correct.
const BYTES_KEY: &str = "bytes-of-list";
/// What errors call the stored document.
const KIND: &str = "stored list";
/// The first bytes of an old xls file, and of a password-protected xlsx.
const COMPOUND_FILE: [u8; 4] = [0xD0, 0xCF, 0x11, 0xE0];
/// The first bytes of a plain xlsx file.
const ZIP_FILE: [u8; 4] = *b"PK\x03\x04";
/// So many of a sheet's first rows are searched for EPCs, to choose among sheets.
const ROWS_TRIED: usize = 1000;

/// A list as it was given. It is kept like this, and parsed at each load.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    text: Arc<str>,
    /// What the user has settled about it.
    pub choices: Choices,
    /// The encoding in which its file was read, where that was a guess.
    pub encoding: Option<String>,
    /// The file itself, in that case.
    bytes: Arc<[u8]>,
}

impl Source {
    fn new(name: String, text: String) -> Self {
        Self {
            name,
            text: text.into(),
            choices: Choices::default(),
            encoding: None,
            bytes: Arc::default(),
        }
    }

    fn parse(&self) -> Result<List, ListError> {
        List::parse_as(&self.text, self.choices)
    }

    fn to_stored(&self) -> Vec<u8> {
        to_stored(json!({
            "name": self.name,
            "text": *self.text,
            "column": self.choices.column,
            "notation": self.choices.notation.map(Notation::name),
            "serial_column": self.choices.serial_column,
            "encoding": self.encoding,
        }))
    }

    fn from_stored(bytes: &[u8]) -> Result<Self, FileError> {
        let mut fields = stored(KIND, bytes)?;
        // Taken and not copied, since the text can have megabytes.
        let mut take_text = |field| match fields[field].take() {
            serde_json::Value::String(text) => text,
            _ => String::new(),
        };
        let source = Self::new(take_text("name"), take_text("text"));
        let position = |field: &str| fields[field].as_u64().map(|column| column as usize);
        let choices = Choices {
            column: position("column"),
            notation: Notation::ALL
                .iter()
                .copied()
                .find(|notation| fields["notation"] == notation.name()),
            serial_column: position("serial_column"),
        };
        Ok(Self {
            choices,
            encoding: fields["encoding"].as_str().map(String::from),
            ..source
        })
    }
}

/// The expected list, which all workspaces share.
pub struct Expected {
    inventory: &'static Inventory,
    storage: &'static Storage,
    notices: &'static Notices,
    pub source: RwSignal<Option<Source>>,
    /// A list that waits for the user to pick its EPC column.
    pub undecided: RwSignal<Option<(Source, Vec<Candidate>)>>,
    pub is_loading: RwSignal<bool>,
}

impl Expected {
    pub fn new(
        inventory: &'static Inventory,
        storage: &'static Storage,
        notices: &'static Notices,
    ) -> &'static Self {
        leak(Self {
            inventory,
            storage,
            notices,
            source: RwSignal::default(),
            undecided: RwSignal::default(),
            is_loading: RwSignal::default(),
        })
    }

    /// Puts the stored list in use, if there is one.
    pub async fn load(&self) {
        let stored = self.storage.read_one(KEY).await;
        let Some(mut source) =
            stored.and_then(|bytes| self.storage.understood(Source::from_stored(&bytes)))
        else {
            return;
        };
        source.bytes = self
            .storage
            .read_one(BYTES_KEY)
            .await
            .unwrap_or_default()
            .into();
        // An earlier release may have misread it, and taken it for a list though it is none.
        match source.parse() {
            Ok(list) => self.show(Some((source, list))),
            Err(ListError::Ambiguous(candidates)) => self.undecided.set(Some((source, candidates))),
            Err(why) => self.notices.fail(
                format!("The stored list “{}” was not loaded. {why}", source.name),
                "It is kept until you load another.",
            ),
        }
    }

    fn show(&self, list: Option<(Source, List)>) {
        let (source, list) = list.unzip();
        self.inventory.view.show.set(Show::All);
        self.inventory.change(|stock| stock.set_list(list));
        self.source.set(source);
    }

    /// Loads a list from a text file or a workbook.
    pub fn open(&'static self, file: File) {
        self.is_loading.set(true);
        spawn_local(async move {
            let source = read(&file).await;
            if let Some(source) = self.notices.or_fail_with(source, &not_loaded(&file.name())) {
                self.adopt(source);
            }
            self.is_loading.set(false);
        });
    }

    /// Loads a list from pasted text. False if it was refused.
    pub fn paste(&self, text: String) -> bool {
        self.adopt(Source::new("Pasted list".into(), text))
    }

    /// Loads the undecided list, with its EPCs taken from this column.
    pub fn decide(&self, column: usize) {
        if let Some((source, _)) = self.undecided.get_untracked() {
            let choices = Choices {
                column: Some(column),
                ..source.choices
            };
            self.adopt(Source { choices, ..source });
        }
    }

    /// Reads the list that is in use anew, in another way.
    pub fn choose(&self, change: impl FnOnce(&mut Choices)) {
        if let Some(mut source) = self.source.get_untracked() {
            change(&mut source.choices);
            self.adopt_change(source);
        }
    }

    /// Reads its file anew, in another encoding.
    pub fn choose_encoding(&self, name: &str) {
        if let Some(source) = self.source.get_untracked() {
            let text = encoding::decode_as(&source.bytes, name).into();
            self.adopt_change(Source {
                text,
                encoding: Some(name.into()),
                ..source
            });
        }
    }

    fn adopt_change(&self, source: Source) {
        // The controls have to go back to what is still in use.
        if !self.adopt(source) {
            self.source.notify();
        }
    }

    /// False if the list was refused.
    fn adopt(&self, source: Source) -> bool {
        self.notices.clear_failure();
        self.undecided.set(None);
        let parsed = source.parse();
        if let Err(ListError::Ambiguous(candidates)) = parsed {
            self.undecided.set(Some((source, candidates)));
            return true;
        }
        let Some(list) = self.notices.or_fail_with(parsed, &not_loaded(&source.name)) else {
            return false;
        };
        self.storage.save(vec![
            Change::Put(KEY.into(), source.to_stored()),
            Change::Put(BYTES_KEY.into(), source.bytes.to_vec()),
        ]);
        self.show(Some((source, list)));
        true
    }

    /// Removes the list, and offers to bring it back.
    pub fn remove(&'static self) {
        let Some(source) = self.source.get_untracked() else {
            return;
        };
        self.show(None);
        self.storage
            .save(vec![Change::delete(KEY), Change::delete(BYTES_KEY)]);
        let news = format!("Removed “{}”.", source.name);
        self.notices.offer_undo(news, move || {
            self.adopt(source.clone());
        });
    }
}

fn not_loaded(name: &str) -> String {
    format!("“{name}” was not loaded.")
}

async fn read(file: &File) -> Result<Source, String> {
    let bytes = files::read(file, list::MAX_BYTES).await?;
    if bytes.starts_with(&COMPOUND_FILE) {
        let why =
            "It is an old xls or a password-protected workbook. Save it as plain xlsx or CSV.";
        return Err(why.into());
    }
    if bytes.starts_with(&ZIP_FILE) {
        return read_workbook(file.name(), &bytes).await;
    }
    let decoded = encoding::decode(&bytes).await?;
    let mut source = Source::new(file.name(), decoded.text);
    if let Some(guess) = decoded.guess {
        source.encoding = Some(guess.into());
        source.bytes = bytes.into();
    }
    Ok(source)
}

/// Takes the first of the sheets that promise most.
async fn read_workbook(mut name: String, bytes: &[u8]) -> Result<Source, String> {
    let mut sheets = workbook::read(bytes).await?;
    let count = sheets.len();
    if let [(_, text)] = &mut sheets[..] {
        return Ok(Source::new(name, std::mem::take(text)));
    }
    // Any number could be an EPC that has lost its zeros, so a sheet with more than those comes
    // first.
    let with_epcs = sheets
        .into_iter()
        .filter_map(|sheet| Some((promise(&sheet.1)?, sheet)))
        .min_by_key(|(promise, _)| *promise)
        .map(|(_, sheet)| sheet);
    let (sheet, text) = with_epcs.ok_or(ListError::NoEpcs.to_string())?;
    name += &format!(" (only the sheet {sheet}, of {count})");
    Ok(Source::new(name, text))
}

/// What a sheet holds, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    Epcs,
    ShortNumbers,
}

/// `None` if it holds nothing like an EPC.
fn promise(text: &str) -> Option<Promise> {
    let start: String = text.split_inclusive('\n').take(ROWS_TRIED).collect();
    match List::parse(&start, None) {
        Err(ListError::NoEpcs | ListError::File(_)) => None,
        Err(ListError::Ambiguous(candidates))
            if candidates
                .iter()
                .all(|candidate| candidate.example.len() < 16) =>
        {
            Some(Promise::ShortNumbers)
        }
        Ok(list)
            if list
                .interpretation()
                .notations
                .iter()
                .all(|&notation| notation == Notation::ShortHex) =>
        {
            Some(Promise::ShortNumbers)
        }
        _ => Some(Promise::Epcs),
    }
}

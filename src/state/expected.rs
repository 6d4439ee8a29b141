//! Loading and keeping the expected list.

use backscatter_core::{
    files::FileError,
    jobs::{
        list::{self, Candidate, List, ListError},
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
    files::{self, File},
    workbook,
};

const KEY: &str = "list";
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
    text: String,
    /// The column of the EPCs, where the user had to choose it.
    column: Option<usize>,
}

impl Source {
    fn new(name: String, text: String) -> Self {
        Self {
            name,
            text,
            column: None,
        }
    }

    fn parse(&self) -> Result<List, ListError> {
        List::parse(&self.text, self.column)
    }

    fn to_stored(&self) -> Vec<u8> {
        to_stored(json!({ "name": self.name, "text": self.text, "column": self.column }))
    }

    fn from_stored(bytes: &[u8]) -> Result<Self, FileError> {
        let mut fields = stored(KIND, bytes)?;
        // Taken and not copied, since the text can have megabytes.
        let mut take_text = |field| match fields[field].take() {
            serde_json::Value::String(text) => text,
            _ => String::new(),
        };
        Ok(Self {
            name: take_text("name"),
            text: take_text("text"),
            column: fields["column"].as_u64().map(|column| column as usize),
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
        if let Some(bytes) = self.storage.read_one(KEY).await {
            self.show(self.storage.understood(open_stored(&bytes)));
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
            self.adopt(Source {
                column: Some(column),
                ..source
            });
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
        self.storage
            .save(vec![Change::Put(KEY.into(), source.to_stored())]);
        self.show(Some((source, list)));
        true
    }

    /// Removes the list, and offers to bring it back.
    pub fn remove(&'static self) {
        let Some(source) = self.source.get_untracked() else {
            return;
        };
        self.show(None);
        self.storage.save(vec![Change::delete(KEY)]);
        let news = format!("Removed “{}”.", source.name);
        self.notices.offer_undo(news, move || {
            self.adopt(source.clone());
        });
    }
}

fn not_loaded(name: &str) -> String {
    format!("“{name}” was not loaded.")
}

fn open_stored(bytes: &[u8]) -> Result<(Source, List), FileError> {
    let source = Source::from_stored(bytes)?;
    let list = source.parse().map_err(|why| FileError::Damaged {
        kind: KIND,
        why: why.to_string(),
    })?;
    Ok((source, list))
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
    Ok(Source::new(file.name(), files::decode(&bytes)))
}

/// Takes the first sheet that has EPCs.
async fn read_workbook(mut name: String, bytes: &[u8]) -> Result<Source, String> {
    let sheets = workbook::read(bytes).await?;
    let count = sheets.len();
    let with_epcs = sheets.into_iter().find(|(_, text)| has_epcs(text));
    let (sheet, text) = with_epcs.ok_or(ListError::NoEpcs.to_string())?;
    if count > 1 {
        name += &format!(" (only the sheet {sheet}, of {count})");
    }
    Ok(Source::new(name, text))
}

fn has_epcs(text: &str) -> bool {
    let start: String = text.split_inclusive('\n').take(ROWS_TRIED).collect();
    let parsed = List::parse(&start, None);
    !matches!(parsed, Err(ListError::NoEpcs | ListError::File(_)))
}

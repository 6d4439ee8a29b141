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

/// A list as it was given. It is kept like this, and parsed at each load.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    text: String,
    column: Option<usize>,
}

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
        let (source, undecided, is_loading) = Default::default();
        leak(Self {
            inventory,
            storage,
            notices,
            source,
            undecided,
            is_loading,
        })
    }

    pub async fn load(&self) {
        let Some((_, bytes)) = self.storage.read(KEY).await.pop() else {
            return;
        };
        let parsed = stored("stored list", &bytes).and_then(|mut fields| {
            let mut text = |field| {
                if let serde_json::Value::String(text) = fields[field].take() {
                    text
                } else {
                    String::new()
                }
            };
            let source = Source {
                name: text("name"),
                text: text("text"),
                column: fields["column"].as_u64().map(|column| column as usize),
            };
            let list =
                List::parse(&source.text, source.column).map_err(|why| FileError::Damaged {
                    kind: "stored list",
                    why: why.to_string(),
                })?;
            Ok((source, list))
        });
        self.show(self.storage.understood(parsed));
    }

    fn show(&self, list: Option<(Source, List)>) {
        let (source, list) = list.unzip();
        self.inventory.view.show.set(Show::All);
        self.inventory.change(|stock| stock.set_list(list));
        self.source.set(source);
    }

    pub fn open(&'static self, file: File) {
        self.is_loading.set(true);
        spawn_local(async move {
            if let Some(source) = self.notices.or_fail_with(
                read(&file).await,
                &format!("“{}” was not loaded.", file.name()),
            ) {
                self.adopt(source);
            }
            self.is_loading.set(false);
        });
    }

    pub fn paste(&self, text: String) -> bool {
        self.adopt(Source {
            name: "Pasted list".into(),
            text,
            column: None,
        })
    }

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
        match List::parse(&source.text, source.column) {
            Err(ListError::Ambiguous(candidates)) => self.undecided.set(Some((source, candidates))),
            parsed => {
                let Some(list) = self
                    .notices
                    .or_fail_with(parsed, &format!("“{}” was not loaded.", source.name))
                else {
                    return false;
                };
                let fields =
                    json!({ "name": source.name, "text": source.text, "column": source.column });
                self.storage
                    .save(vec![Change::Put(KEY.into(), to_stored(fields))]);
                self.show(Some((source, list)));
            }
        }
        true
    }

    pub fn remove(&'static self) {
        let Some(source) = self.source.get_untracked() else {
            return;
        };
        self.show(None);
        self.storage.save(vec![Change::delete(KEY)]);
        self.notices
            .offer_undo(format!("Removed “{}”.", source.name), move || {
                _ = self.adopt(source.clone())
            });
    }
}

async fn read(file: &File) -> Result<Source, String> {
    let bytes = files::read(file, list::MAX_BYTES).await?;
    let (name, text) = match bytes.as_slice() {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(
                "It is an old xls or a password-protected workbook. Save it as plain xlsx or CSV."
                    .into(),
            );
        }
        [b'P', b'K', 3, 4, ..] => {
            let sheets = workbook::read(&bytes).await?;
            let has_epcs = |text: &str| {
                let start: String = text.split_inclusive('\n').take(1000).collect();
                !matches!(
                    List::parse(&start, None),
                    Err(ListError::NoEpcs | ListError::File(_))
                )
            };
            let count = sheets.len();
            let (sheet, text) = sheets
                .into_iter()
                .find(|(_, text)| has_epcs(text))
                .ok_or(ListError::NoEpcs.to_string())?;
            (
                if count > 1 {
                    format!("{} (only the sheet {sheet}, of {count})", file.name())
                } else {
                    file.name()
                },
                text,
            )
        }
        _ => (file.name(), files::decode(&bytes)),
    };
    Ok(Source {
        name,
        text,
        column: None,
    })
}

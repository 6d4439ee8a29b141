//! The browser's storage, and what the page does without it.

use std::rc::Rc;

use backscatter_core::files::FileError;
use leptos::{prelude::*, task::spawn_local};

use super::Local;
pub use crate::browser::database::Change;
use crate::browser::{
    database::{Database, Durability},
    page,
};

#[derive(Clone, PartialEq)]
pub enum Trouble {
    /// Another tab does the writing.
    SecondTab,
    Unusable(String),
}

pub struct Storage {
    /// With any trouble, nothing more is written: what is stored stays whole.
    pub trouble: RwSignal<Option<Trouble>>,
    database: Local<Option<Rc<Database>>>,
}

impl Default for Storage {
    fn default() -> Self {
        Self {
            trouble: RwSignal::default(),
            database: Local::new_local(None),
        }
    }
}

impl Storage {
    pub async fn open(&self) {
        if !page::become_the_only_writer().await {
            self.trouble.set(Some(Trouble::SecondTab));
        }
        self.database
            .set_value(self.or_give_up(Database::open().await).map(Rc::new));
    }

    fn or_give_up<T>(&self, outcome: Result<T, String>) -> Option<T> {
        outcome
            .map_err(|why| {
                self.trouble.set(Some(Trouble::Unusable(format!(
                    "The browser's storage cannot be used: {why}."
                ))))
            })
            .ok()
    }

    /// What cannot be understood is left as it is, for the release that can.
    pub fn understood<T>(&self, outcome: Result<T, FileError>) -> Option<T> {
        outcome
            .map_err(|error| self.trouble.set(Some(Trouble::Unusable(error.to_string()))))
            .ok()
    }

    pub async fn read(&self, prefix: &str) -> Vec<(String, Vec<u8>)> {
        let Some(database) = self.database.get_value() else {
            return Vec::new();
        };
        self.or_give_up(database.read(prefix).await)
            .unwrap_or_default()
    }

    /// Why nothing is being stored, if that is so.
    pub fn obstacle(&self) -> Option<String> {
        Some(match self.trouble.get_untracked()? {
            Trouble::SecondTab => "Another tab keeps the stored data.".into(),
            Trouble::Unusable(why) => why,
        })
    }

    /// Begins at once.
    fn write(
        &'static self,
        changes: Vec<Change>,
        durability: Durability,
    ) -> impl Future<Output = Result<(), String>> {
        let database = self
            .database
            .get_value()
            .filter(|_| self.obstacle().is_none());
        let writing = database.map(|database| database.write(changes, durability));
        async move {
            if let Some(writing) = writing
                && self.or_give_up(writing.await).is_some()
            {
                return Ok(());
            }
            Err(self
                .obstacle()
                .unwrap_or("The browser's storage is not open.".into()))
        }
    }

    /// Succeeds only once the changes are on the disk.
    pub async fn commit(&'static self, changes: Vec<Change>) -> Result<(), String> {
        self.write(changes, Durability::Strict).await
    }

    /// For what the page can work on without. A failure shows as `trouble`.
    pub fn save(&'static self, changes: Vec<Change>) {
        let writing = self.write(changes, Durability::Usual);
        spawn_local(async move { drop(writing.await) });
    }
}

/// A key that sorts by its number.
pub fn numbered(prefix: &str, number: usize) -> String {
    format!("{prefix}{number:010}")
}

/// A small document of the app's own, in the shape that `stored` reads.
pub fn to_stored(fields: serde_json::Value) -> Vec<u8> {
    serde_json::json!({ "version": 1, "value": fields })
        .to_string()
        .into_bytes()
}

pub fn stored(kind: &'static str, bytes: &[u8]) -> Result<serde_json::Value, FileError> {
    let mut document: serde_json::Value =
        serde_json::from_slice(bytes).map_err(|why| FileError::Damaged {
            kind,
            why: why.to_string(),
        })?;
    match document["version"].as_u64() {
        Some(1) => Ok(document["value"].take()),
        Some(version) => Err(FileError::Newer { kind, version }),
        None => Err(FileError::OtherKind(kind)),
    }
}

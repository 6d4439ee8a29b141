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

/// The version of the small documents that [`to_stored`] makes.
const VERSION: u64 = 1;

/// Why nothing is being stored.
#[derive(Clone, Debug, PartialEq)]
pub enum Trouble {
    /// Another tab does the writing.
    SecondTab,
    /// The browser refuses, or something stored cannot be understood. It holds a whole sentence.
    Unusable(String),
}

/// The database, for as long as it works.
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
    /// Opens the database of this name. A failure shows as `trouble`.
    pub async fn open(&self, name: &str) {
        if !page::become_the_only_writer(name).await {
            self.trouble.set(Some(Trouble::SecondTab));
        }
        let database = self.or_give_up(Database::open(name).await);
        self.database.set_value(database.map(Rc::new));
    }

    fn give_up(&self, why: String) {
        self.trouble.set(Some(Trouble::Unusable(why)));
    }

    fn or_give_up<T>(&self, outcome: Result<T, String>) -> Option<T> {
        if let Err(why) = &outcome {
            self.give_up(format!("The browser's storage cannot be used: {why}."));
        }
        outcome.ok()
    }

    /// Takes the outcome of parsing something stored. What cannot be understood is left as it is,
    /// for the release that can.
    pub fn understood<T>(&self, outcome: Result<T, FileError>) -> Option<T> {
        if let Err(error) = &outcome {
            self.give_up(error.to_string());
        }
        outcome.ok()
    }

    /// The entries whose keys start with a prefix, in the order of the keys and without the prefix.
    pub async fn read(&self, prefix: &str) -> Vec<(String, Vec<u8>)> {
        let Some(database) = self.database.get_value() else {
            return Vec::new();
        };
        let entries = database.read(prefix).await;
        self.or_give_up(entries).unwrap_or_default()
    }

    /// The bytes under a key that is the prefix of no other.
    pub async fn read_one(&self, key: &str) -> Option<Vec<u8>> {
        let (_, bytes) = self.read(key).await.pop()?;
        Some(bytes)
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
        let writing = match (self.database.get_value(), self.obstacle()) {
            (Some(database), None) => Some(database.write(changes, durability)),
            _ => None,
        };
        async move {
            if let Some(writing) = writing
                && self.or_give_up(writing.await).is_some()
            {
                return Ok(());
            }
            let obstacle = self.obstacle();
            Err(obstacle.unwrap_or("The browser's storage is not open.".into()))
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
    let mut document = serde_json::json!({ "version": VERSION });
    // Moved and not copied, since a list's text can have megabytes.
    document["value"] = fields;
    document.to_string().into_bytes()
}

/// The fields of a document that `to_stored` made. Errors call it by its `kind`.
pub fn stored(kind: &'static str, bytes: &[u8]) -> Result<serde_json::Value, FileError> {
    let damaged = |why: serde_json::Error| FileError::Damaged {
        kind,
        why: why.to_string(),
    };
    let mut document: serde_json::Value = serde_json::from_slice(bytes).map_err(damaged)?;
    match document["version"].as_u64() {
        Some(VERSION) => Ok(document["value"].take()),
        Some(version) => Err(FileError::Newer { kind, version }),
        None => Err(FileError::OtherKind(kind)),
    }
}

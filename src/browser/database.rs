//! IndexedDB as a sorted map from text to bytes.

use idb::{
    DatabaseEvent, Error, Factory, KeyRange, ObjectStore, ObjectStoreParams, Query,
    TransactionFuture, TransactionMode,
};
use js_sys::Uint8Array;
use leptos::prelude::window;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{IdbDatabase, IdbTransactionDurability, IdbTransactionMode, IdbTransactionOptions};

const VERSION: u32 = 1;
const STORE: &str = "data";

/// One part of a write.
pub enum Change {
    /// A key, and the bytes that it is to have.
    Put(String, Vec<u8>),
    /// From the first key, up to but not including the second.
    Delete(String, String),
}

impl Change {
    /// Deletes every key that starts with this.
    pub fn delete_all(prefix: &str) -> Self {
        Self::Delete(prefix.into(), after_all(prefix))
    }

    /// Deletes one key.
    pub fn delete(key: &str) -> Self {
        Self::Delete(key.into(), format!("{key}\0"))
    }

    fn apply(self, store: &ObjectStore) -> Result<(), Error> {
        match self {
            Self::Put(key, bytes) => {
                store.put(&Uint8Array::from(bytes.as_slice()), Some(&key.into()))?;
            }
            Self::Delete(from, to) if from < to => {
                store.delete(range(&from, &to)?)?;
            }
            // IndexedDB takes an empty range for an error.
            Self::Delete(..) => {}
        }
        Ok(())
    }
}

/// A key that sorts after all that start with this.
fn after_all(prefix: &str) -> String {
    format!("{prefix}\u{FFFF}")
}

/// From the first key, up to but not including the second.
fn range(from: &str, to: &str) -> Result<Query, Error> {
    Ok(KeyRange::bound(&from.into(), &to.into(), None, Some(true))?.into())
}

/// Why storage cannot be used, as the end of a sentence.
fn explain(error: Error) -> String {
    match error {
        Error::DomException(exception) if exception.name() == "VersionError" => {
            "a newer Backscatter has used it".into()
        }
        Error::DomException(exception) => exception.name(),
        _ => "the browser denies it".into(),
    }
}

/// When a write counts as done.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    /// Once the system has it. A power cut can still lose it.
    Usual,
    /// Once it is on the disk.
    Strict,
}

/// Asks the browser never to evict the stored data by itself, and says whether it agreed.
pub async fn ask_to_persist() -> bool {
    let navigator = window().navigator();
    if !super::has(&navigator, "storage") {
        return false;
    }
    let Ok(answer) = navigator.storage().persist() else {
        return false;
    };
    let answer = JsFuture::from(answer).await;
    answer.is_ok_and(|agreed| agreed.is_truthy())
}

/// An open database. Its errors are reasons that can end a sentence.
pub struct Database(IdbDatabase);

impl Database {
    /// Opens the database of this name, and makes it if there is none.
    pub async fn open(name: &str) -> Result<Self, String> {
        let factory = Factory::new().map_err(explain)?;
        let mut request = factory.open(name, Some(VERSION)).map_err(explain)?;
        request.on_upgrade_needed(|event| {
            // If this fails, so does every use of the store, and that is reported.
            if let Ok(database) = event.database() {
                let _ = database.create_object_store(STORE, ObjectStoreParams::new());
            }
        });
        let database = request.await.map_err(explain)?;
        Ok(Self(database.into()))
    }

    /// The entries whose keys start with a prefix, in the order of the keys and without the prefix.
    pub async fn read(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>, String> {
        let (keys, values) = self.keys_and_values(prefix).await.map_err(explain)?;
        let entry = |(key, value): (JsValue, JsValue)| {
            let key = key.as_string().unwrap_or_default();
            let rest = key.strip_prefix(prefix).unwrap_or(&key);
            (rest.to_owned(), Uint8Array::new(&value).to_vec())
        };
        Ok(keys.into_iter().zip(values).map(entry).collect())
    }

    async fn keys_and_values(&self, prefix: &str) -> Result<(Vec<JsValue>, Vec<JsValue>), Error> {
        let database = idb::Database::from(self.0.clone());
        let transaction = database.transaction(&[STORE], TransactionMode::ReadOnly)?;
        let store = transaction.object_store(STORE)?;
        let all = range(prefix, &after_all(prefix))?;
        let keys = store.get_all_keys(Some(all.clone()), None)?;
        let values = store.get_all(Some(all), None)?;
        futures::future::try_join(keys.into_future(), values.into_future()).await
    }

    /// All of the changes or none. They are begun at once, so they keep the order of the calls.
    pub fn write(
        &self,
        changes: Vec<Change>,
        durability: Durability,
    ) -> impl Future<Output = Result<(), String>> + use<> {
        let begun = self.begin_write(changes, durability);
        async move {
            let ending = begun.map_err(|_| "it is full or denied")?;
            if ending.await.map_err(explain)?.is_committed() {
                Ok(())
            } else {
                Err("it is full".into())
            }
        }
    }

    fn begin_write(
        &self,
        changes: Vec<Change>,
        durability: Durability,
    ) -> Result<TransactionFuture, Error> {
        // The idb crate has no way to ask for a durability.
        let options = IdbTransactionOptions::new();
        if durability == Durability::Strict {
            options.set_durability(IdbTransactionDurability::Strict);
        }
        let mode = IdbTransactionMode::Readwrite;
        let opened = self
            .0
            .transaction_with_str_and_mode_and_options(STORE, mode, &options);
        let transaction = idb::Transaction::from(opened.map_err(Error::TransactionOpenFailed)?);

        let store = transaction.object_store(STORE)?;
        for change in changes {
            if let Err(error) = change.apply(&store) {
                transaction.abort()?;
                return Err(error);
            }
        }
        Ok(transaction.commit()?.into_future())
    }
}

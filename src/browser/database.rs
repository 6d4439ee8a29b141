//! IndexedDB as a sorted map from text to bytes.

use idb::{DatabaseEvent, Error, Factory, KeyRange, ObjectStoreParams, Query, TransactionMode};
use js_sys::Uint8Array;
use leptos::prelude::window;
use wasm_bindgen_futures::JsFuture;
use web_sys::{IdbDatabase, IdbTransactionDurability, IdbTransactionMode, IdbTransactionOptions};

const NAME: &str = "backscatter";
const VERSION: u32 = 1;
const STORE: &str = "data";

pub enum Change {
    Put(String, Vec<u8>),
    /// From the first key, up to but not including the second.
    Delete(String, String),
}

impl Change {
    pub fn delete_all(prefix: &str) -> Self {
        Self::Delete(prefix.into(), after(prefix))
    }

    pub fn delete(key: &str) -> Self {
        Self::Delete(key.into(), format!("{key}\0"))
    }
}

fn after(prefix: &str) -> String {
    format!("{prefix}\u{FFFF}")
}

fn range(from: &str, to: &str) -> Result<Query, Error> {
    Ok(KeyRange::bound(&from.into(), &to.into(), None, Some(true))?.into())
}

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
    JsFuture::from(answer)
        .await
        .is_ok_and(|agreed| agreed.is_truthy())
}

pub struct Database(IdbDatabase);

impl Database {
    pub async fn open() -> Result<Self, String> {
        let opened = async {
            let mut request = Factory::new()?.open(NAME, Some(VERSION))?;
            // If this fails, so does every use of the store, and that is reported.
            request.on_upgrade_needed(|event| {
                drop(event.database().and_then(|database| {
                    database.create_object_store(STORE, ObjectStoreParams::new())
                }))
            });
            request.await
        };
        opened
            .await
            .map(|database| Self(database.into()))
            .map_err(explain)
    }

    /// In the order of the keys, which are returned without the prefix.
    pub async fn read(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>, String> {
        let entries = async {
            let store = idb::Database::from(self.0.clone())
                .transaction(&[STORE], TransactionMode::ReadOnly)?
                .object_store(STORE)?;
            let all = range(prefix, &after(prefix))?;
            let keys = store.get_all_keys(Some(all.clone()), None)?;
            let values = store.get_all(Some(all), None)?;
            let (keys, values) =
                futures::future::try_join(keys.into_future(), values.into_future()).await?;
            let key = |key: wasm_bindgen::JsValue| {
                key.as_string().unwrap_or_default().split_off(prefix.len())
            };
            Ok(keys
                .into_iter()
                .map(key)
                .zip(values.iter().map(|value| Uint8Array::new(value).to_vec()))
                .collect())
        };
        entries.await.map_err(explain)
    }

    /// All of the changes or none. They are begun at once, so they keep the order of the calls.
    pub fn write(
        &self,
        changes: Vec<Change>,
        durability: Durability,
    ) -> impl Future<Output = Result<(), String>> + use<> {
        let options = IdbTransactionOptions::new();
        if durability == Durability::Strict {
            options.set_durability(IdbTransactionDurability::Strict);
        }
        let begin = || {
            let mode = IdbTransactionMode::Readwrite;
            let opened = self
                .0
                .transaction_with_str_and_mode_and_options(STORE, mode, &options);
            let transaction = idb::Transaction::from(opened.map_err(Error::TransactionOpenFailed)?);
            let store = transaction.object_store(STORE)?;
            let apply = |change| match change {
                Change::Put(key, bytes) => store
                    .put(&Uint8Array::from(bytes.as_slice()), Some(&key.into()))
                    .map(drop),
                Change::Delete(from, to) if from < to => store.delete(range(&from, &to)?).map(drop),
                Change::Delete(..) => Ok(()),
            };
            match changes.into_iter().try_for_each(apply) {
                Ok(()) => Ok(transaction.commit()?.into_future()),
                Err(error) => transaction.abort().and(Err(error)),
            }
        };
        let begun = begin();
        async move {
            match begun {
                Ok(ending) => ending
                    .await
                    .map_err(explain)?
                    .is_committed()
                    .then_some(())
                    .ok_or("it is full".into()),
                Err(_) => Err("it is full or denied".into()),
            }
        }
    }
}

//! Files that the user gives, and files that the user gets.

use std::time::Duration;

use backscatter_core::files::FileError;
use js_sys::{Array, Uint8Array};
use leptos::prelude::{document, set_timeout};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
pub use web_sys::{Blob, File};
use web_sys::{HtmlAnchorElement, Url};

use super::{describe, encoding, time::now};

/// Nothing tells when a download has ended, so its contents are freed after this long.
const DOWNLOAD_LIFETIME: Duration = Duration::from_secs(60);

/// A file's bytes. One over the limit is refused unread.
pub async fn read(file: &File, limit: usize) -> Result<Vec<u8>, String> {
    if file.size() > limit as f64 {
        return Err(FileError::TooLarge(limit).to_string());
    }
    let buffer = JsFuture::from(file.array_buffer()).await;
    let buffer = buffer.map_err(|error| describe(&error))?;
    Ok(Uint8Array::new(&buffer).to_vec())
}

/// Reads and parses a file of one of the page's own formats.
pub async fn open<T>(
    file: &File,
    limit: usize,
    parse: fn(&[u8]) -> Result<T, FileError>,
) -> Result<T, String> {
    let mut bytes = read(file, limit).await?;
    // An editor may have saved it in another encoding.
    if std::str::from_utf8(&bytes).is_err() {
        bytes = encoding::decode(&bytes).await?.text.into();
    }
    parse(&bytes).map_err(|error| error.to_string())
}

/// A file that is being put together. Its parts are kept by the browser, outside the page's memory.
#[derive(Default)]
pub struct Parts(Array);

impl Parts {
    /// Adds to its end.
    pub fn push(&self, bytes: &[u8]) -> Result<(), String> {
        let part = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes)));
        self.0.push(&part.map_err(|error| describe(&error))?.into());
        Ok(())
    }

    /// The whole file.
    pub fn join(&self) -> Result<Blob, String> {
        Blob::new_with_blob_sequence(&self.0).map_err(|error| describe(&error))
    }
}

/// A file with these contents.
pub fn blob_of(bytes: &[u8]) -> Result<Blob, String> {
    let parts = Parts::default();
    parts.push(bytes)?;
    parts.join()
}

/// Hands the user a file that is named `stem`, then the time, then the extension.
pub fn download(stem: &str, extension: &str, contents: &Blob) -> Result<(), String> {
    let time = now().to_string();
    let to_the_second = time.split(['.', 'Z']).next().unwrap_or_default();
    // Windows allows no colon in a file's name.
    let name = format!("{stem}-{}Z.{extension}", to_the_second.replace(':', ""));
    offer(&name, contents).map_err(|error| describe(&error))
}

fn offer(name: &str, contents: &Blob) -> Result<(), JsValue> {
    let url = Url::create_object_url_with_blob(contents)?;
    let link: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
    link.set_href(&url);
    link.set_download(name);
    link.click();
    set_timeout(
        move || drop(Url::revoke_object_url(&url)),
        DOWNLOAD_LIFETIME,
    );
    Ok(())
}

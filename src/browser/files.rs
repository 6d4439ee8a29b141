//! Files that the user gives, and files that the user gets.

use std::time::Duration;

use backscatter_core::files::{self, FileError, Legacy};
use js_sys::{Array, Uint8Array};
use leptos::prelude::{document, set_timeout};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
pub use web_sys::File;
use web_sys::{Blob, HtmlAnchorElement, TextDecoder, Url};

use super::{describe, time::now};

/// A file over the limit is refused unread.
pub async fn read(file: &File, limit: usize) -> Result<Vec<u8>, String> {
    if file.size() > limit as f64 {
        return Err(FileError::TooLarge(limit).to_string());
    }
    let buffer = JsFuture::from(file.array_buffer())
        .await
        .map_err(|error| describe(&error))?;
    Ok(Uint8Array::new(&buffer).to_vec())
}

pub async fn open<T>(
    file: &File,
    limit: usize,
    parse: fn(&[u8]) -> Result<T, FileError>,
) -> Result<T, String> {
    parse(&read(file, limit).await?).map_err(|error| error.to_string())
}

pub fn decode(bytes: &[u8]) -> String {
    files::decode(bytes, |bytes, legacy| {
        let decoder = TextDecoder::new_with_label(if legacy == Legacy::Gbk {
            "gbk"
        } else {
            "windows-1252"
        });
        decoder
            .and_then(|decoder| decoder.decode_with_u8_array(bytes))
            .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into())
    })
}

/// The file is named `stem`, then the time, then the extension.
pub fn download(stem: &str, extension: &str, contents: &[u8]) -> Result<(), String> {
    let offer = || -> Result<(), JsValue> {
        let url = Url::create_object_url_with_blob(&Blob::new_with_u8_array_sequence(
            &Array::of1(&Uint8Array::from(contents)),
        )?)?;
        let link: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
        link.set_href(&url);
        link.set_download(&format!(
            "{stem}-{}Z.{extension}",
            now().to_string()[..19].replace(':', "")
        ));
        link.click();
        set_timeout(
            move || drop(Url::revoke_object_url(&url)),
            Duration::from_secs(60),
        );
        Ok(())
    };
    offer().map_err(|error| describe(&error))
}

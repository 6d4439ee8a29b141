//! The only code that calls Web Serial, storage, files, audio and timers.

pub mod audio;
pub mod database;
pub mod files;
pub mod page;
pub mod serial;
pub mod simulated;
pub mod time;
pub mod workbook;

use wasm_bindgen::{JsCast, JsValue};

/// What JavaScript threw, in words.
fn describe(error: &JsValue) -> String {
    let message = error
        .dyn_ref::<js_sys::Error>()
        .map(|error| error.message().into());
    message
        .or_else(|| error.as_string())
        .unwrap_or_else(|| "no reason given".into())
}

/// Such as `NetworkError`.
fn error_name(error: &JsValue) -> String {
    error
        .dyn_ref::<js_sys::Error>()
        .map(|error| error.name().into())
        .unwrap_or_default()
}

fn has(object: &JsValue, property: &str) -> bool {
    js_sys::Reflect::has(object, &property.into()).unwrap_or(false)
}

//! The only code that calls Web Serial, storage, files, audio and timers.

pub mod audio;
pub mod database;
pub mod encoding;
pub mod files;
pub mod page;
pub mod ports;
pub mod serial;
pub mod simulated;
pub mod slices;
pub mod time;
pub mod wake_lock;
pub mod workbook;

use wasm_bindgen::{JsCast, JsValue};

/// What JavaScript threw, in words.
fn describe(error: &JsValue) -> String {
    match error.dyn_ref::<js_sys::Error>() {
        Some(error) => error.message().into(),
        None => error.as_string().unwrap_or("no reason given".into()),
    }
}

/// The kind of what JavaScript threw, such as `NetworkError`.
fn error_name(error: &JsValue) -> String {
    match error.dyn_ref::<js_sys::Error>() {
        Some(error) => error.name().into(),
        None => String::new(),
    }
}

/// Whether this browser has a property, which web-sys would take for granted.
fn has(object: &JsValue, property: &str) -> bool {
    js_sys::Reflect::has(object, &property.into()).unwrap_or(false)
}

//! The xlsx worker. It is started for one request, which also frees its memory afterwards.
//!
//! The worker first says that it is ready. It then answers a request with `[result, error]`.

use std::time::Duration;

use futures::{StreamExt, channel::mpsc};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, MessageEvent, Worker};

use super::{describe, time::within};

const FAILED: &str = "The code for workbooks did not load, or failed on this file. Try CSV.";
const TIME_LIMIT: Duration = Duration::from_secs(120);

async fn ask(request: &JsValue) -> Result<JsValue, String> {
    let worker = Worker::new("./workbook_loader.js").map_err(|error| describe(&error))?;
    // A message's data, or `None` for an error.
    let (sender, mut events) = mpsc::unbounded();
    let listener = Closure::<dyn Fn(_)>::new(move |event: JsValue| {
        let data = event.dyn_ref().map(MessageEvent::data);
        let _ = sender.unbounded_send(data);
    });
    worker.set_onmessage(Some(listener.as_ref().unchecked_ref()));
    worker.set_onerror(Some(listener.as_ref().unchecked_ref()));

    let conversation = async {
        let _ready = events.next().await??;
        worker.post_message(request).ok()?;
        events.next().await?
    };
    let reply = within(TIME_LIMIT, conversation).await.flatten();
    worker.terminate();

    let reply: Array = reply.ok_or(FAILED)?.unchecked_into();
    match reply.get(1).as_string() {
        Some(error) => Err(error),
        None => Ok(reply.get(0)),
    }
}

/// The name and the CSV of each sheet.
pub async fn read(file: &[u8]) -> Result<Vec<(String, String)>, String> {
    let reply = ask(&Uint8Array::from(file)).await?;
    let sheet = |pair: JsValue| {
        let pair: Array = pair.dyn_into().ok()?;
        let csv: Uint8Array = pair.get(1).dyn_into().ok()?;
        pair.get(0)
            .as_string()
            .zip(String::from_utf8(csv.to_vec()).ok())
    };
    let sheets: Option<_> = Array::from(&reply).iter().map(sheet).collect();
    sheets.ok_or(FAILED.into())
}

/// A workbook with one sheet, from a table as `Sheet::to_json` gives it.
pub async fn write(table_json: &Blob) -> Result<Blob, String> {
    ask(table_json).await?.dyn_into().map_err(|_| FAILED.into())
}

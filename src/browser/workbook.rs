//! The xlsx worker. It is started for one request, which also frees its memory afterwards.

use futures::{StreamExt, channel::mpsc};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker};

use super::{describe, time::within};

const FAILED: &str = "The code for workbooks did not load, or failed on this file. Try CSV.";

async fn ask(request: &JsValue) -> Result<JsValue, String> {
    let worker = Worker::new("./workbook_loader.js").map_err(|error| describe(&error))?;
    let (sender, mut events) = mpsc::unbounded();
    let listener = Closure::<dyn Fn(_)>::new(move |event: JsValue| {
        let _ = sender.unbounded_send(
            event
                .dyn_into::<MessageEvent>()
                .map(|message| message.data())
                .ok(),
        );
    });
    worker.set_onmessage(Some(listener.as_ref().unchecked_ref()));
    worker.set_onerror(Some(listener.as_ref().unchecked_ref()));
    let conversation = async {
        events.next().await??;
        worker.post_message(request).ok()?;
        events.next().await?
    };
    let reply = within(std::time::Duration::from_secs(120), conversation)
        .await
        .flatten();
    worker.terminate();
    let reply: Array = reply.ok_or(FAILED)?.unchecked_into();
    reply.get(1).as_string().map_or(Ok(reply.get(0)), Err)
}

/// The name and the CSV of each sheet.
pub async fn read(file: &[u8]) -> Result<Vec<(String, String)>, String> {
    serde_json::from_str(
        &ask(&Uint8Array::from(file))
            .await?
            .as_string()
            .unwrap_or_default(),
    )
    .map_err(|_| FAILED.into())
}

pub async fn write(table_json: &str) -> Result<Vec<u8>, String> {
    Ok(Uint8Array::new(&ask(&table_json.into()).await?).to_vec())
}

//! The worker's side of the conversation. It says "ready", then answers one message with
//! `[result]` or `[null, why]`: bytes get the sheets as JSON, and JSON gets a workbook's bytes.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

fn answer(request: &JsValue) -> Result<JsValue, String> {
    if let Some(table) = request.as_string() {
        return Ok(Uint8Array::from(backscatter_workbook::write(&table)?.as_slice()).into());
    }
    let sheets = backscatter_workbook::read(&Uint8Array::new(request).to_vec())?;
    Ok(serde_json::to_string(&sheets)
        .map_err(|error| error.to_string())?
        .into())
}

fn main() {
    let scope = || js_sys::global().unchecked_into::<DedicatedWorkerGlobalScope>();
    let on_message = Closure::<dyn Fn(MessageEvent) -> Result<(), JsValue>>::new(
        move |message: MessageEvent| {
            let reply = answer(&message.data()).map_or_else(
                |why| Array::of2(&JsValue::NULL, &why.into()),
                |result| Array::of1(&result),
            );
            scope().post_message(&reply)
        },
    );
    scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    scope().post_message(&"ready".into()).unwrap_throw();
}

//! The worker's side of the conversation. It says "ready", then answers one message with
//! `[result]` or `[null, why]`: bytes get the sheets as JSON, and JSON gets a workbook's bytes.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

fn answer(request: &JsValue) -> Result<JsValue, String> {
    if let Some(table) = request.as_string() {
        let workbook = backscatter_workbook::write(&table)?;
        return Ok(Uint8Array::from(workbook.as_slice()).into());
    }
    let sheets = backscatter_workbook::read(&Uint8Array::new(request).to_vec())?;
    let json = serde_json::to_string(&sheets).map_err(|error| error.to_string())?;
    Ok(json.into())
}

fn main() {
    let scope = || js_sys::global().unchecked_into::<DedicatedWorkerGlobalScope>();
    let on_message = Closure::<dyn Fn(MessageEvent) -> Result<(), JsValue>>::new(
        move |message: MessageEvent| {
            let reply = match answer(&message.data()) {
                Ok(result) => Array::of1(&result),
                Err(why) => Array::of2(&JsValue::NULL, &why.into()),
            };
            scope().post_message(&reply)
        },
    );
    scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    scope().post_message(&"ready".into()).unwrap_throw();
}

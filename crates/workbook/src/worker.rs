//! The worker's side of the conversation. It says "ready", then answers one message with
//! `[result]` or `[null, why]`: a workbook's bytes get a `[name, CSV in UTF-8]` for each sheet, and
//! a blob of JSON gets a workbook's blob.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, DedicatedWorkerGlobalScope, FileReaderSync, MessageEvent};

fn write(table: &Blob) -> Result<JsValue, String> {
    let out_of_memory = |_| "The table is too large for the browser's memory.";
    let json = FileReaderSync::new().and_then(|reader| reader.read_as_text(table));
    let workbook = backscatter_workbook::write(&json.map_err(out_of_memory)?)?;
    let parts = Array::of1(&Uint8Array::from(workbook.as_slice()));
    Ok(Blob::new_with_u8_array_sequence(&parts)
        .map_err(out_of_memory)?
        .into())
}

fn answer(request: &JsValue) -> Result<JsValue, String> {
    if let Some(table) = request.dyn_ref() {
        return write(table);
    }
    let sheets = backscatter_workbook::read_lean(&Uint8Array::new(request).to_vec())?;
    // Bytes are only copied, where a string would be converted on each side.
    let pair =
        |(name, csv): (String, String)| Array::of2(&name.into(), &Uint8Array::from(csv.as_bytes()));
    Ok(sheets.into_iter().map(pair).collect::<Array>().into())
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

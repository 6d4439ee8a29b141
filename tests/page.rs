//! The whole page in a real browser, on the simulated reader. Controls are found by their text.
#![cfg(target_family = "wasm")]

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::{document, window};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};
use web_sys::HtmlElement;

wasm_bindgen_test_configure!(run_in_browser);

/// Waits for an element that this selector finds and that holds this text.
async fn find(selector: &str, text: &str) -> HtmlElement {
    for _ in 0..1500 {
        let all = js_sys::Array::from(&document().query_selector_all(selector).unwrap());
        let mut elements = all.iter().map(JsCast::unchecked_into::<HtmlElement>);
        if let Some(found) =
            elements.find(|element| element.text_content().unwrap_or_default().contains(text))
        {
            return found;
        }
        TimeoutFuture::new(20).await;
    }
    panic!("no {selector} holds “{text}”");
}

async fn press(label: &str) {
    find("button:not([aria-disabled])", label).await.click();
}

#[wasm_bindgen_test]
async fn a_simulated_tag_is_listed_opened_and_checked() {
    backscatter::start();
    press("Try a simulated reader").await;
    find("[aria-label=Connection]", "Simulated M100").await;
    press("Single round").await;
    find("tr", "Text: PALLET-7/BAY-C12").await;
    find("td a", "3034257BF40C0E40000003E8").await.click();
    find("dd", "(01)00614141123452(21)1000").await;
    find("h3", "32 words, 512 bits").await;

    window().location().set_hash("#/diagnostics").unwrap();
    press("Run health check").await;
    find(".report", "No problem found").await;
    press("Disconnect").await;
    find("[aria-label=Connection]", "Not connected").await;
}

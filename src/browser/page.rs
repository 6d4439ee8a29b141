//! The document: its address, its end, and its place among other tabs.

use std::{cell::RefCell, time::Duration};

use futures::channel::oneshot;
use js_sys::{Object, Promise, Reflect};
use leptos::prelude::{document, window, window_event_listener_untyped};
use wasm_bindgen::prelude::*;

use super::time::sleep;

thread_local! {
    static LAST_ACT: RefCell<Option<Box<dyn Fn()>>> = const { RefCell::new(None) };
}

/// Sets what is done when the page is left or panics. It cannot wait for anything.
pub fn set_emergency_stop(act: Option<Box<dyn Fn()>>) {
    LAST_ACT.set(act);
}

fn do_last_act() {
    if let Some(act) = LAST_ACT.take() {
        act();
    }
}

/// After a panic no Rust code can be relied on, so the message is ready-made in `index.html`.
pub fn show_panics() {
    window_event_listener_untyped("pagehide", |_| do_last_act());
    std::panic::set_hook(Box::new(|panic| {
        do_last_act();
        wasm_bindgen::throw_str(&format!("Backscatter panicked: {panic}"));
    }));
}

pub fn on(event: &str, handle: impl Fn() + 'static) {
    window_event_listener_untyped(event, move |_| handle());
}

pub fn hash() -> String {
    window().location().hash().unwrap_or_default()
}

pub fn go_to(hash: &str) {
    let _ = window().location().set_hash(hash);
}

/// Corrects the address without going anywhere.
pub fn replace_hash(hash: &str) {
    let _ = window()
        .history()
        .and_then(|history| history.replace_state_with_url(&JsValue::NULL, "", Some(hash)));
}

pub fn show_page(title: &str) {
    document().set_title(&format!("{title} · Backscatter"));
    window().scroll_to_with_x_and_y(0.0, 0.0);
}

pub async fn copy(text: &str) -> Result<(), String> {
    if !super::has(&window().navigator(), "clipboard") {
        return Err("the page is not served over HTTPS".into());
    }
    let written =
        wasm_bindgen_futures::JsFuture::from(window().navigator().clipboard().write_text(text));
    written
        .await
        .map(drop)
        .map_err(|error| super::describe(&error))
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = ["navigator", "locks"], js_name = request, catch)]
    fn request_lock(name: &str, options: &Object, granted: &JsValue) -> Result<Promise, JsValue>;
}

/// Whether this tab may write the stored data. It keeps that right until it closes.
pub async fn become_the_only_writer() -> bool {
    let options = Object::new();
    let _ = Reflect::set(&options, &"ifAvailable".into(), &true.into());
    // After a reload, the page before may take a moment to let go.
    for _ in 0..6 {
        let (sender, answer) = oneshot::channel();
        let granted = Closure::once_into_js(move |lock: JsValue| {
            let _ = sender.send(!lock.is_null());
            Promise::new(&mut |_, _| {})
        });
        // Where there are no locks, or storage is denied, there is nobody to share with.
        let Ok(refusal) = request_lock("backscatter", &options, &granted) else {
            return true;
        };
        match futures::future::select(answer, wasm_bindgen_futures::JsFuture::from(refusal)).await {
            futures::future::Either::Left((Ok(false), _)) => {
                sleep(Duration::from_millis(100)).await
            }
            _ => return true,
        }
    }
    false
}

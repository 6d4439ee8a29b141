//! The document: its address, its end, and its place among other tabs.

use std::{cell::RefCell, time::Duration};

use futures::{
    channel::oneshot,
    future::{Either, select},
};
use js_sys::{Object, Promise, Reflect};
use leptos::prelude::{document, window, window_event_listener_untyped};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use super::time::sleep;

/// After a reload, the page before may take a moment to give up its lock.
const LOCK_TRIES: usize = 6;
const LOCK_RETRY_DELAY: Duration = Duration::from_millis(100);

thread_local! {
    static EMERGENCY_STOP: RefCell<Option<Box<dyn Fn()>>> = const { RefCell::new(None) };
}

/// Sets what stops the radio when the page is left or panics. It cannot wait for anything.
pub fn set_emergency_stop(stop: Option<Box<dyn Fn()>>) {
    EMERGENCY_STOP.set(stop);
}

fn do_emergency_stop() {
    if let Some(stop) = EMERGENCY_STOP.take() {
        stop();
    }
}

/// Has the emergency stop done when the page ends, and a panic shown.
///
/// After a panic no Rust code can be relied on, so the message is ready-made in `index.html`.
pub fn guard_against_the_end() {
    on("pagehide", do_emergency_stop);
    std::panic::set_hook(Box::new(|panic| {
        do_emergency_stop();
        wasm_bindgen::throw_str(&format!("Backscatter panicked: {panic}"));
    }));
}

/// Listens to one of the window's events for as long as the page lasts.
pub fn on(event: &str, handle: impl Fn() + 'static) {
    window_event_listener_untyped(event, move |_| handle());
}

/// Has the browser ask before the page is closed or reloaded, whenever this holds.
pub fn warn_before_leaving(is_busy: impl Fn() -> bool + 'static) {
    window_event_listener_untyped("beforeunload", move |event| {
        if is_busy() {
            event.prevent_default();
        }
    });
}

/// The end of the address, from its `#` on.
pub fn hash() -> String {
    window().location().hash().unwrap_or_default()
}

/// Goes to a route, as a link would.
pub fn go_to(hash: &str) {
    let _ = window().location().set_hash(hash);
}

/// Corrects the address without going anywhere.
pub fn replace_hash(hash: &str) {
    if let Ok(history) = window().history() {
        let _ = history.replace_state_with_url(&JsValue::NULL, "", Some(hash));
    }
}

/// Names the tab for a page that is being opened, and scrolls to its top.
pub fn show_page(title: &str) {
    document().set_title(&format!("{title} · Backscatter"));
    window().scroll_to_with_x_and_y(0.0, 0.0);
}

/// Puts text on the clipboard.
pub async fn copy(text: &str) -> Result<(), String> {
    let navigator = window().navigator();
    if !super::has(&navigator, "clipboard") {
        return Err("the page is not served over HTTPS".into());
    }
    let written = JsFuture::from(navigator.clipboard().write_text(text)).await;
    written.map(drop).map_err(|error| super::describe(&error))
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = ["navigator", "locks"], js_name = request, catch)]
    fn request_lock(name: &str, options: &Object, granted: &JsValue) -> Result<Promise, JsValue>;
}

/// Whether this tab may write the database of this name. It keeps that right until it closes.
pub async fn become_the_only_writer(name: &str) -> bool {
    for _ in 0..LOCK_TRIES {
        if try_lock(name).await {
            return true;
        }
        sleep(LOCK_RETRY_DELAY).await;
    }
    false
}

/// False only if another tab holds the lock. Where there are no locks, or storage is denied, there
/// is nobody to share with.
async fn try_lock(name: &str) -> bool {
    let options = Object::new();
    let _ = Reflect::set(&options, &"ifAvailable".into(), &true.into());
    let (sender, answer) = oneshot::channel();
    let on_answer = Closure::once_into_js(move |lock: JsValue| {
        let _ = sender.send(!lock.is_null());
        // The lock is held until this promise settles, which it never does.
        Promise::new(&mut |_, _| {})
    });
    let Ok(refusal) = request_lock(name, &options, &on_answer) else {
        return true;
    };
    let first = select(answer, JsFuture::from(refusal)).await;
    !matches!(first, Either::Left((Ok(false), _)))
}

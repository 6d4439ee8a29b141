//! Keeping the screen on, and with it the computer awake.

use js_sys::Promise;
use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use super::page;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = ["navigator", "wakeLock"], catch)]
    fn request(kind: &str) -> Result<Promise, JsValue>;

    type Sentinel;

    #[wasm_bindgen(method)]
    fn release(this: &Sentinel);
}

/// A lock that has been asked for. Dropping it releases it, also if it is granted only later.
struct WakeLock(Option<JsFuture>);

impl WakeLock {
    /// A browser may lack wake locks or refuse one, and the page works all the same.
    fn request() -> Self {
        Self(request("screen").ok().map(JsFuture::from))
    }
}

impl Drop for WakeLock {
    fn drop(&mut self) {
        let Some(granted) = self.0.take() else {
            return;
        };
        spawn_local(async move {
            if let Ok(sentinel) = granted.await {
                sentinel.unchecked_into::<Sentinel>().release();
            }
        });
    }
}

/// Holds a wake lock whenever it is wanted, for as long as the page lasts.
pub fn hold_while(is_wanted: Memo<bool>) {
    // The browser takes the lock away from a tab that is hidden.
    let visibility = Trigger::new();
    page::on("visibilitychange", move || visibility.notify());
    Effect::new(move |former: Option<Option<WakeLock>>| {
        drop(former);
        visibility.track();
        (is_wanted.get() && !document().hidden()).then(WakeLock::request)
    });
}

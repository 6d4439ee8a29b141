//! Clocks and timers.

use std::{pin::pin, time::Duration};

use backscatter_core::units::Timestamp;
use futures::future::{self, Either};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn performance_now() -> f64;
}

/// Since the page was loaded.
pub fn uptime() -> Duration {
    Duration::from_micros((performance_now() * 1000.0) as u64)
}

pub fn now() -> Timestamp {
    Timestamp(js_sys::Date::now() as u64)
}

/// The time of day where the user is.
pub fn clock(at: Timestamp) -> String {
    let date = js_sys::Date::new(&(at.0 as f64).into());
    format!(
        "{:02}:{:02}:{:02}",
        date.get_hours(),
        date.get_minutes(),
        date.get_seconds()
    )
}

pub async fn sleep(time: Duration) {
    gloo_timers::future::TimeoutFuture::new(
        time.as_micros().div_ceil(1000).min(i32::MAX as u128) as u32
    )
    .await;
}

/// `None` if the time passes first.
pub async fn within<T>(time: Duration, work: impl Future<Output = T>) -> Option<T> {
    match future::select(pin!(work), pin!(sleep(time))).await {
        Either::Left((result, _)) => Some(result),
        Either::Right(_) => None,
    }
}

/// Never comes in a hidden tab.
pub async fn next_frame() {
    let (sender, frame) = futures::channel::oneshot::channel();
    leptos::prelude::request_animation_frame(move || _ = sender.send(()));
    let _ = frame.await;
}

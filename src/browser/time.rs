//! Clocks and timers.

use std::{pin::pin, time::Duration};

use backscatter_core::units::Timestamp;
use futures::future::{self, Either};
use leptos::prelude::{on_cleanup, request_animation_frame, set_interval_with_handle};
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

/// The time by the calendar. The user can set it back.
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

/// Waits for at least this long, or for the 24 days that are the most that a timer takes.
pub async fn sleep(time: Duration) {
    let millis = time.as_micros().div_ceil(1000).min(i32::MAX as u128);
    gloo_timers::future::TimeoutFuture::new(millis as u32).await;
}

/// `None` if the time passes first.
pub async fn within<T>(time: Duration, work: impl Future<Output = T>) -> Option<T> {
    match future::select(pin!(work), pin!(sleep(time))).await {
        Either::Left((result, _)) => Some(result),
        Either::Right(_) => None,
    }
}

/// Calls `tick` now and then at this interval, for as long as the present view lasts.
pub fn every(interval: Duration, tick: impl Fn() + 'static) {
    tick();
    if let Ok(timer) = set_interval_with_handle(tick, interval) {
        on_cleanup(move || timer.clear());
    }
}

/// Waits for the next animation frame, which never comes in a hidden tab.
pub async fn next_frame() {
    let (sender, frame) = futures::channel::oneshot::channel();
    request_animation_frame(move || _ = sender.send(()));
    let _ = frame.await;
}

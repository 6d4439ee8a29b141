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

fn local(at: Timestamp) -> js_sys::Date {
    js_sys::Date::new(&(at.0 as f64).into())
}

/// The time of day where the user is.
pub fn clock(at: Timestamp) -> String {
    let date = local(at);
    format!(
        "{:02}:{:02}:{:02}",
        date.get_hours(),
        date.get_minutes(),
        date.get_seconds()
    )
}

/// The same to the millisecond.
pub fn fine_clock(at: Timestamp) -> String {
    format!("{}.{:03}", clock(at), at.0 % 1000)
}

/// The date and the time of day where the user is.
pub fn date_and_clock(at: Timestamp) -> String {
    let date = local(at);
    format!(
        "{}-{:02}-{:02} {}",
        date.get_full_year(),
        date.get_month() + 1,
        date.get_date(),
        clock(at)
    )
}

/// The moment of a time of day where the user is, on a day such as `2026-01-31` or else today.
pub fn at_local_time(date: Option<&str>, time_of_day: Duration) -> Timestamp {
    let today = date_and_clock(now());
    let date = date.or(today.split(' ').next()).unwrap_or_default();
    let seconds = time_of_day.as_secs();
    let text = format!(
        "{date}T{:02}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    );
    Timestamp(js_sys::Date::parse(&text) as u64 + u64::from(time_of_day.subsec_millis()))
}

/// Like `date_and_clock`, for a time in ISO 8601. Any other text is returned as it is.
pub fn in_local_time(text: &str) -> String {
    let millis = js_sys::Date::parse(text);
    if millis >= 0.0 {
        date_and_clock(Timestamp(millis as u64))
    } else {
        text.into()
    }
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

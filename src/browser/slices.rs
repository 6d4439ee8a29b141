//! Long work in slices, between which the browser takes reads, answers clicks and draws.

use std::time::Duration;

use js_sys::Promise;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::MessageChannel;

use super::time::{sleep, uptime};

/// Half a frame at 60 Hz.
const SLICE: Duration = Duration::from_millis(8);

/// Keeps the time for one piece of work that is done in small steps.
pub struct Slices {
    began: Duration,
    earlier: Duration,
}

impl Slices {
    /// Begins the first slice.
    pub fn begin() -> Self {
        Self {
            began: uptime(),
            earlier: Duration::ZERO,
        }
    }

    /// Call it after each step. Anything may have changed by the time that it returns.
    pub async fn pause_if_due(&mut self) {
        if uptime() - self.began >= SLICE {
            self.pause().await;
        }
    }

    /// Ends the present slice, however short it was.
    pub async fn pause(&mut self) {
        self.earlier = self.busy();
        next_task().await;
        self.began = uptime();
    }

    /// How long all the slices have taken, without the pauses.
    pub fn busy(&self) -> Duration {
        self.earlier + (uptime() - self.began)
    }
}

/// A message is used since a timer takes 4 ms at least, and a second in a hidden tab.
async fn next_task() {
    let Ok(channel) = MessageChannel::new() else {
        return sleep(Duration::ZERO).await;
    };
    let arrival = Promise::new(&mut |resolve, _| channel.port1().set_onmessage(Some(&resolve)));
    if channel.port2().post_message(&JsValue::NULL).is_ok() {
        let _ = JsFuture::from(arrival).await;
    }
    channel.port1().close();
}

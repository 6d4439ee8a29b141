//! What the tests stand on: a screen to act on as a user would, and the whole app on one.

mod app;
pub mod browser;
mod screen;

use std::time::Duration;

pub use self::{
    app::{FIRST_EPC, Tab, fresh_database},
    screen::Screen,
};
use crate::browser::time::{sleep, uptime};

/// Only a failing test waits this long, so it is generous to a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);
const POLL: Duration = Duration::from_millis(15);

/// Waits for `probe` to give something. `None` if it never does.
async fn eventually<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = uptime() + PATIENCE;
    while uptime() < deadline {
        // Sleeping first lets the page draw what the last action changed.
        sleep(POLL).await;
        if let Some(found) = probe() {
            return Some(found);
        }
    }
    None
}

/// Waits for a condition, and fails the test with its name if it never holds.
pub async fn until(name: &str, mut holds: impl FnMut() -> bool) {
    let outcome = eventually(|| holds().then_some(())).await;
    assert!(outcome.is_some(), "it never happened that {name}");
}

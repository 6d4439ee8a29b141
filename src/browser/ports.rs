//! Which serial ports this browser has, and why it may have none.

use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::Serial;
pub use web_sys::SerialPort;

use super::{describe, error_name};

const NO_WEB_SERIAL: &str = "This browser has no Web Serial, so it cannot reach a reader. \
    Use Chrome or Edge on a computer.";
const NOT_SECURE: &str = "Browsers offer Web Serial only to pages served over HTTPS or from \
    localhost, and this one is neither.";

const BUSY_ON_ANDROID: &str = "Another app or tab may hold the port: close it. Otherwise, plug \
    the reader in again. Only some Android devices offer their USB port to the browser.";
const BUSY_ON_LINUX: &str = "Another program or tab may hold the port: close it. Otherwise, join \
    the dialout group and log in again, or stop ModemManager and brltty, which seize USB adapters.";
const BUSY_ON_WINDOWS: &str = "Another program or tab may hold the port, such as the vendor's \
    demo: close it. Otherwise, install the adapter's driver (often CH340) again.";
const BUSY_ELSEWHERE: &str = "Another program or tab may hold the port: close it. Otherwise, plug \
    the reader in again.";

/// Why this page cannot reach a real reader, if it cannot.
pub fn obstacle() -> Option<&'static str> {
    if super::has(&window().navigator(), "serial") {
        None
    } else if window().is_secure_context() {
        Some(NO_WEB_SERIAL)
    } else {
        Some(NOT_SECURE)
    }
}

/// What to try when a port will not open. Browsers give one and the same error for every reason.
pub fn why_ports_fail_here() -> &'static str {
    match window().navigator().user_agent().unwrap_or_default() {
        // Android calls itself Linux too.
        agent if agent.contains("Android") => BUSY_ON_ANDROID,
        agent if agent.contains("Linux") => BUSY_ON_LINUX,
        agent if agent.contains("Windows") => BUSY_ON_WINDOWS,
        _ => BUSY_ELSEWHERE,
    }
}

/// Only for use where there is no [`obstacle`].
fn web_serial() -> Serial {
    window().navigator().serial()
}

/// The ports that are plugged in, and that the user has let this page use.
pub async fn granted() -> Vec<SerialPort> {
    match JsFuture::from(web_serial().get_ports()).await {
        Ok(ports) => ports.iter().collect(),
        Err(_) => Vec::new(),
    }
}

/// Opens the browser's chooser. `None` if the user dismisses it.
pub async fn choose() -> Result<Option<SerialPort>, String> {
    match JsFuture::from(web_serial().request_port()).await {
        Ok(port) => Ok(Some(port)),
        Err(error) if error_name(&error) == "NotFoundError" => Ok(None),
        Err(error) => Err(describe(&error)),
    }
}

/// Calls `handle` whenever a granted port is plugged in.
pub fn on_plugged(handle: impl Fn(SerialPort) + 'static) {
    listen("connect", Box::new(handle));
}

/// Calls `handle` whenever a granted port is unplugged.
pub fn on_unplugged(handle: impl Fn(SerialPort) + 'static) {
    listen("disconnect", Box::new(handle));
}

fn listen(event: &str, handle: Box<dyn Fn(SerialPort)>) {
    if obstacle().is_some() {
        return;
    }
    let listener = Closure::<dyn Fn(_)>::new(move |event: web_sys::Event| {
        if let Some(port) = event.target() {
            handle(port.unchecked_into());
        }
    });
    let listener = listener.into_js_value();
    let _ = web_serial().add_event_listener_with_callback(event, listener.unchecked_ref());
}

/// The vendor's id and the product's, such as `1A86:7523`. That is all that a page is told of a
/// port, and one that is not on USB has zeros.
pub fn usb_ids(port: &SerialPort) -> String {
    let info = port.get_info();
    let vendor = info.get_usb_vendor_id().unwrap_or(0);
    let product = info.get_usb_product_id().unwrap_or(0);
    format!("{vendor:04X}:{product:04X}")
}

/// Whether nothing tells two ports apart.
pub fn look_alike(one: &SerialPort, other: &SerialPort) -> bool {
    usb_ids(one) == usb_ids(other)
}

//! Changing the browser under the page: its features, its storage and its files.

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use web_sys::{Element, File};

#[wasm_bindgen(module = "/src/tests/rig/browser.js")]
extern "C" {
    /// Makes this a browser without Web Serial.
    #[wasm_bindgen(js_name = removeWebSerial)]
    pub fn remove_web_serial() -> Patch;

    /// Makes the browser name another system.
    #[wasm_bindgen(js_name = pretendUserAgent)]
    pub fn pretend_user_agent(agent: &str) -> Patch;

    /// Keeps any database from opening.
    #[wasm_bindgen(js_name = denyStorage)]
    pub fn deny_storage() -> Patch;

    /// Fails just those writes that ask to reach the disk.
    #[wasm_bindgen(js_name = refuseStrictWrites)]
    pub fn refuse_strict_writes() -> Patch;

    /// Declines to promise that stored data is kept.
    #[wasm_bindgen(js_name = refuseToPersist)]
    pub fn refuse_to_persist() -> Patch;

    /// Grants every wake lock, and counts those that are held in the body's `data-wake-locks`.
    #[wasm_bindgen(js_name = countWakeLocks)]
    pub fn count_wake_locks() -> Patch;

    /// Frees a lock, as closing the tab that holds it would.
    #[wasm_bindgen(js_name = releaseLock)]
    pub async fn release_lock(name: &str);

    /// Makes a database without the app's help. In `entries_json`, an array stands for its bytes,
    /// a string for its text, and an object for its JSON.
    #[wasm_bindgen(js_name = createDatabase)]
    pub async fn create_database(name: &str, version: u32, entries_json: &str);

    /// A file such as a user would pick.
    #[wasm_bindgen(js_name = makeFile)]
    pub fn make_file(name: &str, bytes: &[u8]) -> File;

    #[wasm_bindgen(js_name = pickFile)]
    pub(super) fn pick_file(input: &Element, file: &File);

    #[wasm_bindgen(js_name = dropFile)]
    pub(super) fn drop_file(element: &Element, file: &File);

    /// Takes the next download as a `File`, in place of saving it.
    #[wasm_bindgen(js_name = nextDownload)]
    pub(super) fn next_download() -> Promise;

    /// A change to the browser, as the function that undoes it.
    #[wasm_bindgen(extends = Function)]
    pub type Patch;
}

impl Patch {
    /// Runs `test` on the changed browser, and then undoes the change.
    pub async fn during(self, test: impl Future<Output = ()>) {
        test.await;
        self.call0(&JsValue::NULL).unwrap();
    }
}

//! Tests that run in a headless browser: `scripts/test wasm`.
//!
//! They are inside the crate because the state and the widgets are private. Whatever needs a serial
//! port is tested end to end, in `tests/e2e`.

mod files;
mod pages;
mod rig;
mod state;
mod storage;
mod widgets;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);

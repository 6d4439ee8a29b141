//! The Console page.

use backscatter_sim::Model;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::tests::rig::Tab;

async fn explain(text: &str) -> Tab {
    let tab = Tab::open().await;
    tab.follow("Console").await;
    tab.fill("Hex to explain", text).await;
    tab.press("Explain").await;
    tab
}

#[wasm_bindgen_test]
async fn pasted_hex_is_explained_with_no_reader() {
    let request = "12:00:01.250 TX: 0xA0, 0x03, 0x01, 0x72, 0xEA";
    let reply = "12:00:01.261 RX: a0 05 01 72 01 09 de ff";
    let tab = explain(&format!("{request}\n{reply}")).await;
    tab.sees("recognised as R600").await;
    tab.mentions("Frames", "Get firmware version: 1.9").await;
    tab.mentions("Frames", "Skipped: part of no frame").await;
}

#[wasm_bindgen_test]
async fn a_password_is_masked_until_it_is_asked_for() {
    // The M100 manual's example of a kill.
    let tab = explain("BB 00 65 00 04 00 00 FF FF 67 7E").await;
    tab.mentions("Frames", "00 04 •• •• •• ••").await;
    tab.tick("Show passwords").await;
    tab.mentions("Frames", "00 04 00 00 FF FF").await;
}

#[wasm_bindgen_test]
async fn a_command_is_framed_and_its_reply_is_taken_apart() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.follow("Console").await;
    tab.fill("Opcode", "B7").await;
    tab.press("Send command").await;
    tab.press("Get power: 26 dBm").await;
    tab.mentions("Fields", "Hundredths of a dBm0A 282600").await;
}

#[wasm_bindgen_test]
async fn a_capture_is_replayed_apart_from_the_users_own_tags() {
    let tab = Tab::open().await;
    tab.follow("Console").await;
    let capture = include_str!("../../../crates/core/tests/samples/capture-v1.jsonl");
    tab.give("Open capture", capture).await;
    tab.sees("Its tags are in Inventory").await;
    tab.follow("Inventory").await;
    tab.sees("30751FEB705C5904E3D50D70").await;
    tab.press("Show my own").await;
    tab.shows("Unique tags", "0").await;
}

#[wasm_bindgen_test]
async fn a_command_is_sent_by_name_once_each_parameter_has_a_value() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.follow("Console").await;
    tab.choose("Command", "Set demodulator").await;
    tab.choose("Mixer gain", "9 dB").await;
    tab.press("Send").await;
    tab.is_alerted("Nothing was sent. IF gain: Choose one.")
        .await;

    tab.choose("IF gain", "36 dB").await;
    tab.fill("Demodulator threshold", "432").await;
    tab.press("Send").await;
    // The manual's example.
    tab.mentions("Frames", "BB 00 F0 00 04 03 06 01 B0 AE 7E")
        .await;
    tab.mentions("Frames", "Set demodulator: done").await;
}

#[wasm_bindgen_test]
async fn a_log_keeps_its_times_and_is_replayed_from_a_file_or_from_pasted_text() {
    let log = include_str!("../../../crates/core/tests/cases/log-split-reads.txt");
    let tab = explain(log).await;
    tab.sees("read as hex and recognised as M100 (BB…7E): 4 frames.")
        .await;
    tab.mentions("Frames", "08:30:00.021RX").await;
    tab.press("Replay into the Inventory").await;
    tab.sees("Inventory now shows 2 tags").await;

    tab.give(
        "Open log",
        include_str!("../../../crates/core/tests/cases/log-analyser.txt"),
    )
    .await;
    tab.sees("Inventory has its 1 tag.").await;
    tab.follow("Inventory").await;
    tab.shows("Unique tags", "1").await;
}

//! The Encode page.

use backscatter_sim::Model;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::tests::rig::Tab;

#[wasm_bindgen_test]
async fn a_serial_range_is_previewed_with_no_reader() {
    let tab = Tab::open().await;
    tab.follow("Encode").await;
    tab.choose("Source", "A serial range for a GTIN").await;
    tab.fill("GTIN", "80614141123458").await;
    tab.fill("Company prefix length", "7").await;
    tab.fill("First serial", "6789").await;
    tab.fill("Number of tags", "50").await;
    tab.choose("Filter value", "3: reserved").await;
    tab.press("Preview").await;
    // The Tag Data Standard's own example.
    tab.mentions("Next EPCs", "3074257BF7194E4000001A85").await;
    tab.shows("EPCs left", "50").await;
    assert!(tab.is_disabled("Start encoding").await);
}

#[wasm_bindgen_test]
async fn a_password_of_zero_is_refused() {
    let tab = Tab::open().await;
    tab.follow("Encode").await;
    tab.fill("EPCs, one on each line", "AAAA0001").await;
    tab.tick("Set an access password").await;
    tab.fill("Access password", "00000000").await;
    tab.press("Preview").await;
    tab.is_alerted("A password of zero protects nothing").await;
    assert!(!tab.text().contains("Start encoding"));
}

#[wasm_bindgen_test]
async fn the_simulated_reader_changes_its_family_and_presents_a_blank_tag() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.choose("Simulated reader", "R600").await;
    tab.mentions("Connection", "Simulated R600").await;
    tab.start_encoding("AAAA0001").await;
    tab.sees("24 new tags are in the field").await;
    tab.press("Present one blank tag").await;
    tab.sees("The batch is complete").await;
    tab.shows("Encoded", "1").await;
    assert_eq!(tab.tags()[24].epc(), [0xAA, 0xAA, 0x00, 0x01]);
    tab.radio_goes(false).await;
}

#[wasm_bindgen_test]
async fn leaving_the_page_stops_the_batch() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.leave_tags(0);
    tab.start_encoding("AAAA0001").await;
    tab.sees("Present a tag").await;
    tab.follow("Inventory").await;
    tab.finishes().await;
    tab.radio_goes(false).await;
}

#[wasm_bindgen_test]
async fn texts_are_previewed_with_their_padding_and_written_at_the_write_power() {
    let tab = Tab::simulating(Model::R600).await;
    tab.press("Present one blank tag").await;
    tab.follow("Encode").await;
    tab.choose("Source", "A list of texts").await;
    tab.fill("Texts, one on each line", "BAY-7").await;
    tab.tick("The user data is text").await;
    tab.fill("User text (optional)", "abc").await;
    tab.sees("6162 6300: 3 characters and 1 zero byte of padding")
        .await;
    tab.fill("Write power in dBm", "20").await;
    tab.press("Preview").await;
    tab.mentions("Next EPCs", "“BAY-7” and 7 zero bytes").await;

    tab.press("Start encoding").await;
    tab.sees("The batch is complete").await;
    assert_eq!(tab.tags()[24].epc(), b"BAY-7\0\0\0\0\0\0\0");
    assert_eq!(
        tab.simulator(|simulator| simulator.take_highest_dbm()),
        Some(20.0)
    );
}

#[wasm_bindgen_test]
async fn a_serial_range_in_a_plus_scheme_carries_its_batch_and_its_date() {
    let tab = Tab::open().await;
    tab.follow("Encode").await;
    tab.choose("Source", "A serial range for a GTIN").await;
    tab.choose("Scheme", "“+” (TDS 2)").await;
    for (field, text) in [
        ("GTIN", "9506000134352"),
        ("First serial", "1"),
        ("Number of tags", "2"),
        ("Batch (optional)", "b7e0"),
        ("Date (optional)", "2028-11-31"),
    ] {
        tab.fill(field, text).await;
    }
    tab.press("Preview").await;
    tab.is_alerted("Expiry (17) “281131” must be a date").await;

    tab.fill("Date (optional)", "2028-11-30").await;
    tab.press("Preview").await;
    tab.mentions(
        "Next EPCs",
        "DSGTIN+ with GTIN 09506000134352, serial 2, Expiry 2028-11-30, Batch b7e0",
    )
    .await;
}

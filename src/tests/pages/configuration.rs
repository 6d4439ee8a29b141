//! The Configuration page.

use backscatter_sim::{Model, Simulator};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::tests::rig::Tab;

async fn on_the_settings(model: Model) -> Tab {
    let tab = Tab::simulating(model).await;
    tab.follow("Configuration").await;
    tab.shows("Transmit power", "26").await;
    tab
}

fn request_count(simulator: &mut Simulator) -> usize {
    simulator.requests().count()
}

#[wasm_bindgen_test]
async fn an_edit_is_listed_and_is_sent_only_by_apply() {
    // The manual's example of setting 20 dBm.
    const SET_POWER: [u8; 9] = [0xBB, 0x00, 0xB6, 0x00, 0x02, 0x07, 0xD0, 0x8F, 0x7E];
    let tab = on_the_settings(Model::M100Bb).await;
    let is_sent = || tab.simulator(|reader| reader.requests().any(|sent| sent == SET_POWER));
    tab.fill("Transmit power", "20").await;
    tab.mentions("Differences", "Transmit power26 dBm20 dBm")
        .await;
    assert!(!is_sent());

    tab.press("Apply").await;
    tab.sees("Applied and read back").await;
    assert!(is_sent());
}

#[wasm_bindgen_test]
async fn a_value_out_of_range_is_marked_and_never_sent() {
    let tab = on_the_settings(Model::R600).await;
    let before = tab.simulator(request_count);
    tab.fill("Transmit power", "99").await;
    tab.press("Apply").await;
    tab.is_alerted("outside 0 to 33 dBm").await;
    tab.find("input[aria-invalid=true]").await;
    tab.finishes().await;
    assert_eq!(tab.simulator(request_count), before);
}

#[wasm_bindgen_test]
async fn a_profile_of_another_family_changes_nothing() {
    let tab = on_the_settings(Model::M100Bb).await;
    let profile = include_str!("../../../crates/core/tests/samples/profile-v1.json");
    tab.give("Import profile", profile).await;
    tab.is_alerted("for the R600 family").await;
    assert!(tab.is_disabled("Apply").await);
}

#[wasm_bindgen_test]
async fn a_profile_is_kept_by_its_name_through_a_reload() {
    let tab = on_the_settings(Model::M100Bb).await;
    tab.fill("Profile name", "<b>Bench</b>").await;
    tab.press("Keep in this browser").await;

    let tab = tab.reload().await;
    tab.connect(Model::M100Bb).await;
    tab.follow("Configuration").await;
    tab.sees("<b>Bench</b>").await;
    tab.press("Compare").await;
    tab.sees("The reader matches the profile").await;
}

#[wasm_bindgen_test]
async fn a_pin_is_driven() {
    // By the manual's layout: set the level, of pin 1, to high.
    const DRIVE_HIGH: [u8; 10] = [0xBB, 0x00, 0x1A, 0x00, 0x03, 0x01, 0x01, 0x01, 0x20, 0x7E];
    let tab = on_the_settings(Model::M100Bb).await;
    tab.press("Drive high").await;
    tab.mentions("GPIO 1", "Pin 1: high").await;
    assert!(tab.simulator(|reader| reader.requests().any(|sent| sent == DRIVE_HIGH)));
}

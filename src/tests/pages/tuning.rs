//! The Inventory's power, its trials and its search for the best settings.

use backscatter_sim::Model;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::tests::rig::{FIRST_EPC, Tab};

async fn set_power(tab: &Tab, dbm: &str) {
    tab.finishes().await;
    tab.fill("Power", dbm).await;
    tab.sees(&format!("The reader holds {dbm} dBm")).await;
}

async fn run_trial(tab: &Tab, name: &str) {
    tab.fill("Trial name", name).await;
    tab.fill("Seconds", "1").await;
    tab.press("Run trial").await;
    tab.mentions("Trials side by side", name).await;
}

#[wasm_bindgen_test]
async fn the_power_changes_during_a_run_with_no_write_to_flash_and_can_then_be_saved() {
    let tab = Tab::simulating(Model::R600).await;
    tab.press("Start").await;
    set_power(&tab, "20").await;
    tab.radio_goes(true).await;
    tab.press("Stop").await;
    assert_eq!(tab.simulator(|simulator| simulator.flash_writes()), 0);

    tab.follow("Configuration").await;
    tab.shows("Transmit power", "20").await;
    tab.press("Apply").await;
    tab.sees("Applied and read back").await;
    assert_eq!(tab.simulator(|simulator| simulator.flash_writes()), 1);
}

#[wasm_bindgen_test]
async fn a_power_that_can_only_be_saved_is_sent_once_the_slider_is_let_go() {
    let tab = Tab::simulating(Model::UhfReader18).await;
    for dbm in ["25", "22", "19"] {
        tab.fill("Power slider", dbm).await;
        tab.shows("Power", dbm).await;
    }
    assert_eq!(tab.simulator(|simulator| simulator.flash_writes()), 0);

    let release = web_sys::Event::new("change").unwrap();
    tab.labelled("Power slider")
        .await
        .dispatch_event(&release)
        .unwrap();
    tab.sees("The reader holds 19 dBm").await;
    assert_eq!(tab.simulator(|simulator| simulator.flash_writes()), 1);
}

#[wasm_bindgen_test]
async fn trials_are_compared_exported_and_kept_over_a_reload() {
    let tab = Tab::simulating(Model::R600).await;
    tab.give("Expected list", FIRST_EPC).await;
    tab.unfold("Trials").await;
    tab.leave_tags(3);
    run_trial(&tab, "=three").await;
    tab.leave_tags(0);
    run_trial(&tab, "<i>none</i>").await;

    let tab = tab.reload().await;
    tab.unfold("Trials").await;
    tab.mentions("Trials side by side", "Tags found1 of 10 of 1Strays20")
        .await;
    tab.mentions("Differences between the trials", FIRST_EPC)
        .await;
    assert!(
        tab.download("Export trials as CSV")
            .await
            .text
            .contains("\n'=three,")
    );
    assert!(
        !tab.download("Save a printable report")
            .await
            .text
            .contains("<i>")
    );

    tab.press("Delete =three").await;
    tab.mentions("Trials side by side", "Tags found0 of 1Strays")
        .await;
    tab.press("Undo").await;
    tab.mentions("Trials side by side", "=three").await;
}

#[wasm_bindgen_test]
async fn a_trial_with_a_bad_length_is_refused() {
    let tab = Tab::simulating(Model::R600).await;
    tab.unfold("Trials").await;
    tab.fill("Seconds", "NaN").await;
    tab.press("Run trial").await;
    tab.is_alerted("A trial lasts from 1 to 3,600 seconds")
        .await;
}

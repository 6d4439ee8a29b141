//! The Diagnostics page.

use backscatter_sim::{Fault, Model};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::{browser::time::uptime, tests::rig::Tab};

async fn on_diagnostics(model: Model) -> Tab {
    let tab = Tab::simulating(model).await;
    tab.follow("Diagnostics").await;
    tab.button("Run margin test").await;
    tab
}

#[wasm_bindgen_test]
async fn the_health_report_names_a_fault_and_says_that_it_was_simulated() {
    let tab = on_diagnostics(Model::R600).await;
    tab.simulator(|reader| reader.set_fault(uptime(), Fault::Overheating, true));
    tab.press("Run health check").await;
    tab.sees("Health report").await;
    tab.sees("78 °C").await;
    tab.radio_goes(false).await;

    let file = tab.download("Save as JSON").await;
    let report: serde_json::Value = serde_json::from_str(&file.text).unwrap();
    assert_eq!(report["simulated"], true);
}

#[wasm_bindgen_test]
async fn a_reader_is_offered_only_the_instruments_that_it_has() {
    for (model, has, lacks) in [
        (Model::M100Bb, "Spectrum", "Antenna"),
        (Model::R600, "Antenna", "Spectrum"),
    ] {
        let titles = on_diagnostics(model).await.texts("h2");
        assert!(titles.contains(&has.to_owned()), "{titles:?}");
        assert!(!titles.contains(&lacks.to_owned()), "{titles:?}");
    }
}

#[wasm_bindgen_test]
async fn leaving_the_page_ends_a_scan() {
    let tab = on_diagnostics(Model::M100Bb).await;
    tab.press("Start scanning").await;
    tab.labelled("Chart of Noise (dBm) against Frequency (MHz)")
        .await;
    tab.follow("Inventory").await;
    tab.finishes().await;
    tab.radio_goes(false).await;
}

#[wasm_bindgen_test]
async fn cancel_turns_the_carrier_off() {
    let tab = on_diagnostics(Model::M100Bb).await;
    // That is longer than the test waits, so the time limit cannot be what turns it off.
    tab.choose("Turn off after", "60 s").await;
    tab.press("Turn the carrier on").await;
    tab.radio_goes(true).await;
    tab.press("Cancel").await;
    tab.radio_goes(false).await;
}

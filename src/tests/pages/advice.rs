//! What a reader needs the user to decide or to know.

use backscatter_sim::{Fault, Model};
use leptos::prelude::*;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::{
    browser::time::uptime,
    tests::rig::{Tab, until},
};

fn suffer(tab: &Tab, fault: Fault) {
    tab.simulator(|simulator| simulator.set_fault(uptime(), fault, true));
}

#[wasm_bindgen_test]
async fn no_region_is_chosen_for_the_user() {
    let tab = Tab::simulating(Model::MercuryM7e).await;
    tab.sees("This reader has no region yet").await;
    tab.press("Start").await;
    assert!(tab.is_disabled("Set the region").await);
    tab.choose("Region", "Europe").await;
    tab.press("Set the region").await;
    tab.shows("Unique tags", "24").await;
    assert!(!tab.text().contains("has no region"));
}

#[wasm_bindgen_test]
async fn overheating_and_a_poor_antenna_are_named_with_their_remedies() {
    for (fault, name, remedy) in [
        (Fault::Overheating, "overheating", "heat sink"),
        (Fault::DetunedAntenna, "too much power back", "its cable"),
    ] {
        let tab = Tab::simulating(Model::MercuryM7e).await;
        tab.pick_region().await;
        suffer(&tab, fault);
        tab.press("Start").await;
        tab.is_alerted(name).await;
        tab.is_alerted(remedy).await;
    }
}

#[wasm_bindgen_test]
async fn auto_read_ends_only_if_the_user_agrees() {
    let tab = Tab::simulating(Model::UhfReader18).await;
    suffer(&tab, Fault::AutoRead);
    tab.sees("This reader is in auto-read mode").await;
    tab.shows("Unique tags", "24").await;
    until("the clock ran", || {
        !tab.app.inventory.trend.elapsed.get_untracked().is_zero()
    })
    .await;
    tab.press("Stop transmitting").await;
    tab.sees("such as a gate or a till").await;
    tab.press("Cancel").await;
    tab.radio_goes(true).await;
    assert_eq!(tab.simulator(|simulator| simulator.flash_writes()), 0);
}

#[wasm_bindgen_test]
async fn an_estimated_level_is_marked_and_no_pc_is_made_up() {
    let tab = Tab::simulating(Model::UhfReader288).await;
    tab.read_tags(24).await;
    tab.sees("A level marked ≈ is an estimate").await;

    let file = tab.download("Export CSV").await;
    let mut lines = file
        .text
        .lines()
        .map(|line| Vec::from_iter(line.split(',')));
    let columns = lines.next().unwrap();
    let column = |name| columns.iter().position(|&column| column == name).unwrap();
    let rows = Vec::from_iter(lines);
    assert_eq!(rows.len(), 24);
    for cells in rows {
        assert_eq!(cells[column("pc")], "");
        assert_eq!(cells[column("rssi_is_estimate")], "yes");
    }
}

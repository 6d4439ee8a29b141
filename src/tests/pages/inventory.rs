//! The Inventory page.

use backscatter_sim::{Chip, Fault, Model, Tag};
use leptos::prelude::document;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::{
    browser::time::uptime,
    tests::rig::{
        FIRST_EPC, Tab,
        browser::{self, make_file},
        until,
    },
};

/// An EPC that no simulated tag has.
const ABSENT: &str = "3074257BF7194E4000001A85";

#[wasm_bindgen_test]
async fn every_family_lists_its_tags_with_their_identities() {
    for &model in Model::ALL {
        let tab = Tab::simulating(model).await;
        tab.pick_region().await;
        tab.read_tags(24).await;
        tab.sees("GTIN 00614141123452, serial 1000").await;
        tab.tick("as URI").await;
        tab.sees("urn:epc:id:sgtin:0614141.012345.1000").await;
        tab.sees("Text: PALLET-7/BAY-C12").await;
        tab.radio_goes(false).await;
    }
}

#[wasm_bindgen_test]
async fn the_export_has_the_released_columns_and_only_the_filtered_rows() {
    const COLUMNS: &str =
        "epc,pc,tid,reads,rssi_dbm,antenna,frequency_mhz,first_seen,last_seen,identity";
    let tab = Tab::simulating(Model::R600).await;
    tab.read_tags(24).await;
    tab.fill("Filter", FIRST_EPC).await;
    tab.sees("The filter leaves 1 row").await;

    let file = tab.download("Export CSV").await;
    let lines: Vec<_> = file.text.lines().collect();
    assert_eq!(lines.len(), 2);
    assert!(lines[0].starts_with(COLUMNS), "{}", lines[0]);
    assert!(
        lines[1].starts_with(&format!("{FIRST_EPC},3400,")),
        "{}",
        lines[1]
    );
    // Windows allows no colon in a file's name.
    assert!(
        file.name.ends_with(".csv") && !file.name.contains(':'),
        "{}",
        file.name
    );
}

#[wasm_bindgen_test]
async fn a_heading_sorts_by_its_column_and_then_turns_the_order_round() {
    let tab = Tab::simulating(Model::R600).await;
    tab.read_tags(24).await;
    let epcs = || tab.texts("td .words");
    tab.press("EPC").await;
    until("the EPCs rose", || epcs().len() == 24 && epcs().is_sorted()).await;
    tab.press("EPC").await;
    until("the EPCs fell", || epcs().iter().rev().is_sorted()).await;
    assert_eq!(tab.texts("[aria-sort=descending]"), ["EPC"]);
}

#[wasm_bindgen_test]
async fn clear_can_be_undone() {
    let tab = Tab::simulating(Model::R600).await;
    tab.read_tags(24).await;
    tab.press("Clear").await;
    tab.shows("Unique tags", "0").await;
    tab.sees("No tags yet.").await;
    tab.press("Undo").await;
    tab.shows("Unique tags", "24").await;
    tab.labelled(FIRST_EPC).await;
}

#[wasm_bindgen_test]
async fn markup_on_a_tag_stays_text() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.leave_tags(0);
    tab.simulator(|simulator| simulator.add_tag(Tag::real(Chip::M780, b"x<i>Bolt</i>", 1)));
    tab.read_tags(1).await;
    tab.sees("Text: x<i>Bolt</i>").await;
    assert!(tab.all("i").is_empty());
}

#[wasm_bindgen_test]
async fn a_reader_filter_is_in_sight_until_it_is_removed() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.unfold("Options").await;
    tab.fill("Mask in hex", FIRST_EPC).await;
    tab.sees("Reader filter on").await;
    tab.read_tags(1).await;
    tab.press("Remove the filter").await;
    tab.read_tags(24).await;
    assert!(!tab.text().contains("Reader filter on"));
}

#[wasm_bindgen_test]
async fn a_dropped_list_is_counted_against() {
    let tab = Tab::simulating(Model::R600).await;
    let list = format!("epc,name\n{FIRST_EPC},Bolt\n{ABSENT},Nut\n");
    tab.drop_on("Tags", &make_file("stock.csv", list.as_bytes()))
        .await;
    tab.sees("stock.csv: 2 expected tags").await;
    tab.read_tags(24).await;
    tab.counts(1, 1, 23).await;
    tab.mentions("Tags", "✓ FoundBolt").await;
    tab.choose("Show", "Missing").await;
    tab.mentions("Tags", "Nut").await;
}

#[wasm_bindgen_test]
async fn a_pasted_list_with_two_columns_of_epcs_is_not_guessed_at() {
    let tab = Tab::open().await;
    tab.unfold("Paste an expected list").await;
    tab.fill("Pasted rows", &format!("old\tnew\n{FIRST_EPC}\t{ABSENT}"))
        .await;
    tab.press("Use these rows").await;
    tab.press(&format!("new: {ABSENT}")).await;
    tab.counts(0, 1, 0).await;
    tab.choose("Show", "Missing").await;
    tab.sees(ABSENT).await;
    assert_eq!(tab.texts("td .words"), [ABSENT]);
}

#[wasm_bindgen_test]
async fn a_list_in_gbk_loads_and_a_huge_one_does_not_replace_it() {
    let tab = Tab::open().await;
    tab.give(
        "Expected list",
        [ABSENT.as_bytes(), b",\xC2\xDD\xCB\xA8"].concat(),
    )
    .await;
    tab.choose("Show", "Missing").await;
    tab.sees("螺栓").await;
    tab.give("Expected list", vec![0; 50_000_001]).await;
    tab.is_alerted("limit of 50 MB").await;
    tab.counts(0, 1, 0).await;
}

#[wasm_bindgen_test]
async fn locating_shows_a_level_and_ends_when_its_page_is_left() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.read_tags(24).await;
    tab.follow("Locate").await;
    tab.shows("Signal", "No signal").await;
    tab.press("Start locating").await;
    tab.mentions("Signal", "dBm").await;
    tab.follow("Inventory").await;
    tab.sees("Radio off").await;
    tab.radio_goes(false).await;
}

#[wasm_bindgen_test]
async fn every_read_is_exported_and_a_reload_says_that_they_were_dropped() {
    let tab = Tab::simulating(Model::R600).await;
    tab.read_tags(24).await;
    let reads = tab
        .app
        .inventory
        .read_untracked(|stock| stock.tally().total_reads());

    let file = tab.download("Export reads").await.text;
    assert!(file.starts_with("time,epc,tid,rssi_dbm,antenna,frequency_mhz,phase_deg\n"));
    assert_eq!(file.lines().count() as u64, 1 + reads);

    let tab = tab.reload().await;
    assert_eq!(tab.download("Export reads").await.text.lines().count(), 1);
    tab.sees(&format!("{reads} older ones were dropped")).await;
}

#[wasm_bindgen_test]
async fn an_m100_has_no_column_for_tids_until_it_has_fetched_them() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.leave_tags(3);
    tab.read_tags(3).await;
    tab.labelled(FIRST_EPC).await;
    let has_column = |name: &str| tab.texts("th").iter().any(|heading| heading == name);
    assert!(has_column("Reads") && !has_column("TID") && !has_column("MHz"));

    tab.leave_tags(2);
    tab.press("Fetch TIDs").await;
    tab.sees("Fetched 2 TIDs. Not in the field: 1 tag.").await;
    tab.mentions("Tags", "Impinj Monza 4QT").await;
    assert!(has_column("TID"));
    tab.radio_goes(false).await;
}

#[wasm_bindgen_test]
async fn lost_range_raises_an_alarm_that_stays_when_the_reads_are_back() {
    let tab = Tab::simulating(Model::ChainwayA5).await;
    let set_fault =
        |on| tab.simulator(|simulator| simulator.set_fault(uptime(), Fault::LostRange, on));
    tab.press("Start").await;
    tab.mentions("Elapsed", "0:05").await;

    set_fault(true);
    tab.is_alerted("The reads collapsed at").await;
    set_fault(false);
    tab.is_alerted("They were back at").await;
    tab.press("Dismiss the alarm").await;
    until("the alarm went", || tab.all("[role=alert]").is_empty()).await;
}

#[wasm_bindgen_test]
async fn a_wake_lock_is_held_only_while_reading() {
    let held = || {
        document()
            .body()
            .unwrap()
            .get_attribute("data-wake-locks")
            .unwrap()
    };
    let test = async {
        let tab = Tab::simulating(Model::R600).await;
        tab.press("Start").await;
        until("a lock was held", || held() == "1").await;
        tab.press("Stop").await;
        until("it was released", || held() == "0").await;
    };
    browser::count_wake_locks().during(test).await;
}

#[wasm_bindgen_test]
async fn a_list_that_matches_no_tag_says_so_and_can_be_read_in_another_way() {
    let tab = Tab::simulating(Model::R600).await;
    tab.leave_tags(1);
    tab.give(
        "Expected list",
        format!("epc,label\n{ABSENT},(01)00614141123452(21)1000"),
    )
    .await;
    tab.sees("“epc” was read as hex.").await;
    tab.read_tags(1).await;
    tab.sees(&format!(
        "The list has {ABSENT}, for example, and a tag has {FIRST_EPC}"
    ))
    .await;

    tab.choose("EPC column", "label").await;
    tab.counts(1, 0, 0).await;
    let tab = tab.reload().await;
    tab.sees("“label” was read as GS1 barcode text.").await;
    tab.choose("Read as", "hex").await;
    tab.is_alerted("is not an EPC").await;
}

#[wasm_bindgen_test]
async fn a_lists_encoding_is_shown_and_can_be_changed_after_a_reload() {
    let tab = Tab::open().await;
    tab.give(
        "Expected list",
        [
            ABSENT.as_bytes(),
            b",\xC1\xEE\xEB\xF2 \xF1\xF2\xE0\xEB\xFC\xED\xEE\xE9",
        ]
        .concat(),
    )
    .await;
    tab.sees("Its encoding was taken to be windows-1251.").await;
    tab.choose("Show", "Missing").await;
    tab.sees("Болт стальной").await;

    let tab = tab.reload().await;
    tab.choose("Encoding", "windows-1252 (Western European)")
        .await;
    tab.choose("Show", "Missing").await;
    tab.sees("Áîëò").await;
}

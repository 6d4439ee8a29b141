//! What is stored, against the browser's real IndexedDB.

use backscatter_sim::Model;
use wasm_bindgen_test::wasm_bindgen_test;

use super::rig::{Tab, browser, fresh_database};
use crate::browser::database::{Change, Database, Durability};

fn put(key: &str) -> Change {
    Change::Put(key.into(), key.into())
}

async fn keys(database: &Database, prefix: &str) -> Vec<String> {
    let entries = database.read(prefix).await.unwrap();
    entries.into_iter().map(|(key, _)| key).collect()
}

#[wasm_bindgen_test]
async fn entries_are_read_by_prefix_in_the_order_of_their_keys() {
    let database = Database::open(fresh_database()).await.unwrap();
    let changes = vec![put("log/2"), put("logo"), put("log/1"), put("list")];
    database.write(changes, Durability::Strict).await.unwrap();
    let wanted = [
        ("1".into(), b"log/1".to_vec()),
        ("2".into(), b"log/2".to_vec()),
    ];
    assert_eq!(database.read("log/").await.unwrap(), wanted);
}

#[wasm_bindgen_test]
async fn a_deletion_takes_no_neighbour_with_it() {
    let database = Database::open(fresh_database()).await.unwrap();
    let mut changes = Vec::from(["a", "ab", "b/1", "b/2", "b0", "c1", "c2"].map(put));
    changes.extend([
        Change::delete("a"),
        Change::delete_all("b/"),
        Change::Delete("c1".into(), "c2".into()),
        Change::Delete("c2".into(), "c2".into()),
    ]);
    database.write(changes, Durability::Usual).await.unwrap();
    assert_eq!(keys(&database, "").await, ["ab", "b0", "c2"]);
}

#[wasm_bindgen_test]
async fn what_version_1_stored_opens() {
    let database = fresh_database();
    let sample = include_str!("../../tests/samples/storage-v1.json");
    browser::create_database(database, 1, sample).await;
    let tab = Tab::open_on(database).await;
    tab.counts(1, 1, 0).await;
    tab.follow("Encode").await;
    tab.shows("EPCs, one on each line", "AAAA0001\nAAAA0002")
        .await;
    tab.mentions("Encoding log", "AAAA0001").await;
    tab.connect(Model::M100Bb).await;
    tab.follow("Configuration").await;
    tab.mentions("Bench", "M100").await;
    assert!(tab.all("[role=alert]").is_empty());
}

#[wasm_bindgen_test]
async fn a_version_2_inventory_opens_with_its_estimates_marked() {
    let database = fresh_database();
    let sample = include_str!("../../tests/samples/storage-v2.json");
    browser::create_database(database, 1, sample).await;
    let tab = Tab::open_on(database).await;
    tab.shows("Total reads", "7").await;
    tab.sees("≈ -55").await;
    assert!(tab.all("[role=alert]").is_empty());
}

#[wasm_bindgen_test]
async fn a_version_3_inventory_opens_with_its_levels_and_its_trial() {
    let database = fresh_database();
    let sample = include_str!("../../tests/samples/storage-v3.json");
    browser::create_database(database, 1, sample).await;

    let tab = Tab::open_on(database).await;
    tab.mentions("Tags", "Impinj Monza R6-60 / -55 / -50").await;
    tab.unfold("Trials").await;
    tab.mentions("Trials side by side", "Tags found").await;
    assert!(tab.all("[role=alert]").is_empty());
}

#[wasm_bindgen_test]
async fn a_database_of_a_newer_release_is_named() {
    let database = fresh_database();
    browser::create_database(database, 2, "{}").await;
    let tab = Tab::open_on(database).await;
    tab.is_alerted("a newer Backscatter has used it").await;
}

#[wasm_bindgen_test]
async fn a_list_of_a_newer_release_is_not_written_over() {
    const NEWER: &str = r#"{"version":2}"#;
    let name = fresh_database();
    browser::create_database(name, 1, &format!(r#"{{"list": {NEWER}}}"#)).await;
    let tab = Tab::open_on(name).await;
    tab.is_alerted("newer").await;
    tab.give("Expected list", "ABCD0001ABCD0001ABCD0001").await;
    tab.counts(0, 1, 0).await;

    let database = Database::open(name).await.unwrap();
    assert_eq!(
        database.read("list").await.unwrap(),
        [(String::new(), NEWER.into())]
    );
}

#[wasm_bindgen_test]
async fn the_inventory_outlasts_a_reload_and_is_still_called_simulated() {
    let tab = Tab::simulating(Model::R600).await;
    tab.read_tags(24).await;
    let before = tab.download("Export CSV").await.text;
    let tab = tab.reload().await;
    tab.sees("These tags are simulated.").await;
    assert_eq!(tab.download("Export CSV").await.text, before);

    tab.press("Show my own").await;
    tab.shows("Unique tags", "0").await;
}

#[wasm_bindgen_test]
async fn the_encoding_form_outlasts_a_reload_but_its_password_is_never_stored() {
    let tab = Tab::open().await;
    tab.follow("Encode").await;
    tab.fill("EPCs, one on each line", "AAAA0001").await;
    tab.tick("Set an access password").await;
    tab.fill("Access password", "5EC2E7ED").await;
    tab.press("Preview").await;

    let tab = tab.reload().await;
    tab.follow("Encode").await;
    tab.shows("EPCs, one on each line", "AAAA0001").await;
    let database = Database::open(tab.database).await.unwrap();
    for (key, bytes) in database.read("").await.unwrap() {
        assert!(
            !String::from_utf8_lossy(&bytes).contains("5EC2E7ED"),
            "{key}"
        );
    }
}

#[wasm_bindgen_test]
async fn a_second_tab_stores_nothing_and_encodes_nothing() {
    let first = Tab::open().await;
    let second = Tab::open_on(first.database).await;
    second.is_alerted("open in another tab").await;
    second.connect(Model::R600).await;
    second.start_encoding("AAAA0001").await;
    second.is_alerted("could give an EPC out twice").await;

    let database = Database::open(first.database).await.unwrap();
    assert!(keys(&database, "simulated/").await.is_empty());
}

#[wasm_bindgen_test]
async fn with_storage_denied_it_says_so_and_works_on() {
    let test = async {
        let tab = Tab::simulating(Model::R600).await;
        tab.is_alerted("storage cannot be used").await;
        tab.read_tags(24).await;
        assert_eq!(
            tab.download("Export CSV").await.text.lines().count(),
            1 + 24
        );
    };
    browser::deny_storage().during(test).await;
}

#[wasm_bindgen_test]
async fn with_a_record_that_cannot_be_read_a_tag_is_written_only_once_the_risk_is_accepted() {
    let database = fresh_database();
    browser::create_database(database, 1, r#"{"simulated/encode/log/0000000000": "{"}"#).await;
    let tab = Tab::open_on(database).await;
    tab.connect(Model::R600).await;
    tab.leave_tags(1);
    let before = tab.tags()[0].epc();
    tab.start_encoding("AAAA0001").await;
    tab.sees("The same EPCs can then go to other tags").await;
    tab.press("Cancel").await;
    tab.finishes().await;
    assert_eq!(tab.tags()[0].epc(), before);

    tab.press("Start encoding").await;
    tab.press("Encode without a stored log").await;
    tab.sees("The batch is complete").await;
    assert_eq!(tab.tags()[0].epc(), [0xAA, 0xAA, 0x00, 0x01]);
}

#[wasm_bindgen_test]
async fn no_tag_is_written_unless_the_intent_has_reached_the_disk() {
    let test = async {
        let tab = Tab::simulating(Model::R600).await;
        tab.leave_tags(1);
        let before = tab.tags()[0].epc();
        tab.start_encoding("AAAA0001").await;
        tab.is_alerted("Encoding stopped, because the log could not be stored")
            .await;
        assert_eq!(tab.tags()[0].epc(), before);
    };
    browser::refuse_strict_writes().during(test).await;
}

#[wasm_bindgen_test]
async fn the_user_is_told_when_the_browser_may_evict_the_log() {
    let test = async {
        let tab = Tab::simulating(Model::R600).await;
        tab.leave_tags(1);
        tab.start_encoding("AAAA0001").await;
        tab.sees("The browser has not promised to keep the log")
            .await;
    };
    browser::refuse_to_persist().during(test).await;
}

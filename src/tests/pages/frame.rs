//! The header, and what every page shows while there is no reader.

use backscatter_sim::Model;
use leptos::prelude::document;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::{
    browser::ports,
    tests::rig::{Tab, browser},
};

#[wasm_bindgen_test]
async fn with_no_reader_each_page_says_what_to_do_next() {
    let tab = Tab::open().await;
    for (page, advice) in [
        ("Memory", "Connect a reader to read and write a tag"),
        ("Encode", "Connect a reader to encode tags"),
        ("Configuration", "Connect a reader to set it up"),
        (
            "Diagnostics",
            "Connect a reader to find out why it reads badly",
        ),
        (
            "Console",
            "Connect a reader, paste hex below, or open a capture",
        ),
        ("Inventory", "Connect a reader to see its tags"),
    ] {
        tab.follow(page).await;
        tab.sees(advice).await;
        assert_eq!(tab.texts("[aria-current=page]"), [page]);
        assert_eq!(document().title(), format!("{page} · Backscatter"));
    }
}

#[wasm_bindgen_test]
async fn without_web_serial_it_says_so_and_the_simulated_reader_works() {
    let test = async {
        let tab = Tab::open().await;
        tab.sees("This browser has no Web Serial").await;
        tab.press("Connect").await;
        tab.is_alerted("The simulated reader works without it")
            .await;
        tab.press("Try a simulated reader").await;
        tab.mentions("Connection", "Simulated M100").await;
        tab.read_tags(24).await;
    };
    browser::remove_web_serial().during(test).await;
}

#[wasm_bindgen_test]
async fn only_a_linux_computer_is_told_of_the_dialout_group() {
    for (system, is_told) in [
        ("X11; Linux x86_64", true),
        ("Linux; Android 10; K", false),
        ("Windows NT 10.0; Win64; x64", false),
    ] {
        let test = async {
            assert_eq!(
                ports::why_ports_fail_here().contains("dialout"),
                is_told,
                "{system}"
            );
        };
        let agent = format!("Mozilla/5.0 ({system})");
        browser::pretend_user_agent(&agent).during(test).await;
    }
}

#[wasm_bindgen_test]
async fn the_header_shows_the_radio_and_stops_it_from_another_page() {
    let tab = Tab::simulating(Model::ChainwayA5).await;
    tab.press("Start").await;
    tab.follow("Console").await;
    tab.radio_goes(true).await;
    tab.sees("Transmitting").await;
    tab.press("Stop transmitting").await;
    tab.sees("Radio off").await;
    tab.radio_goes(false).await;
    tab.press("Disconnect").await;
    tab.shows("Connection", "Not connected").await;
}

//! The state's rules, without the views.

use backscatter_core::{
    gen2::{Bank, Epc, Mask},
    jobs::session::Radio,
    units::BitAddress,
};
use backscatter_sim::Model;
use futures::future::join;
use leptos::prelude::*;
use wasm_bindgen_test::wasm_bindgen_test;

use super::rig::{Tab, until};
use crate::state::{notices::Notices, route::Route};

#[wasm_bindgen_test]
fn each_released_address_is_read_and_written_alike() {
    let epc: Epc = "ABCD0001".parse().unwrap();
    let uid = [0xE0, 0x04, 0, 0, 0x5A, 0x01, 0x6B, 0x01];
    for (address, route) in [
        ("#/inventory", Route::Inventory),
        ("#/inventory/locate/ABCD0001", Route::Locate(epc)),
        ("#/memory", Route::Memory),
        ("#/memory/ABCD0001", Route::Tag(epc, vec![])),
        (
            "#/memory/ABCD0001/E2801105",
            Route::Tag(epc, vec![0xE280, 0x1105]),
        ),
        ("#/memory/empty", Route::Tag(Epc::EMPTY, vec![])),
        ("#/memory/6b/E00400005A016B01", Route::Tag6b(uid)),
        ("#/encode", Route::Encode),
        ("#/configuration", Route::Configuration),
        ("#/diagnostics", Route::Diagnostics),
        ("#/console", Route::Console),
    ] {
        assert_eq!(Route::parse(address), route);
        assert_eq!(route.href(), address);
    }
}

#[wasm_bindgen_test]
fn a_damaged_address_opens_no_tag() {
    assert_eq!(Route::parse("#/memory/ABCD000"), Route::Memory);
    assert_eq!(Route::parse("#/memory/ABCD0001/E28"), Route::Memory);
    assert_eq!(Route::parse("#/memory/6b/E004"), Route::Memory);
    assert_eq!(Route::parse("#/nowhere"), Route::Inventory);
    assert_eq!(Route::parse(""), Route::Inventory);
}

#[wasm_bindgen_test]
async fn a_question_that_another_replaces_counts_as_declined() {
    let notices = Notices::default();
    let first = notices.confirm("Kill", "One tag.", None);
    let second = notices.confirm("Lock", "Another tag.", None);
    let agree = async { notices.answer(true) };
    let (answers, ()) = join(join(first, second), agree).await;
    assert_eq!(answers, (false, true));
}

#[wasm_bindgen_test]
fn a_failure_takes_the_news_of_a_success_away() {
    let notices = Notices::default();
    notices.offer_undo("Written.", || {});
    notices.fail("The tag is locked.", "Enter its password.");
    assert!(notices.news.read_untracked().is_none());
    assert_eq!(
        notices.failure.get_untracked().unwrap().text,
        "The tag is locked."
    );
}

#[wasm_bindgen_test]
async fn a_question_about_one_reader_is_declined_when_another_connects() {
    let tab = Tab::simulating(Model::M100Bb).await;
    let question = tab
        .app
        .notices
        .confirm("Factory reset", "All is lost.", None);
    let (is_agreed, ()) = join(question, tab.connect(Model::R600)).await;
    assert!(!is_agreed);
}

#[wasm_bindgen_test]
async fn a_job_that_is_cancelled_before_its_turn_never_runs() {
    let tab = Tab::simulating(Model::M100Bb).await;
    let jobs = tab.app.jobs;
    let first = jobs.run("First", Radio::Off, async move |_, _| jobs.cancel_all());
    let second = jobs.run("Second", Radio::Off, async |_, _| "ran");
    assert!(!jobs.is_free.get_untracked());
    assert_eq!(join(first, second).await, (Some(()), None));
    assert!(jobs.is_free.get_untracked());
}

#[wasm_bindgen_test]
async fn a_filter_in_the_epc_bank_counts_from_the_epc_and_not_from_the_crc() {
    let tab = Tab::simulating(Model::M100Bb).await;
    let options = tab.app.options;
    let filter = || untrack(|| options.chosen()).map(|chosen| chosen.filter);
    options.form.filter_digits.set("AB".into());
    options.form.filter_offset.set("8".into());
    let mask = |bank, start| Some(Mask::new(bank, BitAddress(start), &[0xAB], 8));
    assert_eq!(filter(), Ok(mask(Bank::Epc, 40)));

    options.form.filter_bank.set(Bank::Tid);
    assert_eq!(filter(), Ok(mask(Bank::Tid, 8)));
    options.form.filter_offset.set("16001".into());
    assert!(filter().unwrap_err().contains("up to 16,000"));
}

#[wasm_bindgen_test]
async fn any_change_to_the_form_withdraws_the_previewed_batch() {
    let tab = Tab::open().await;
    let encode = tab.app.encode;
    encode.form.epcs.set("AAAA0001".into());
    leptos::task::tick().await;
    encode.preview();
    leptos::task::tick().await;
    assert!(encode.previewed.read_untracked().is_some());

    encode.form.password.set("1".into());
    until("the preview was withdrawn", || {
        encode.previewed.read_untracked().is_none()
    })
    .await;
}

#[wasm_bindgen_test]
async fn the_console_keeps_its_latest_ten_thousand_lines() {
    let tab = Tab::open().await;
    let console = tab.app.console;
    let get_power = "BB 00 B7 00 00 B7 7E\n";
    let stop = "BB 00 28 00 00 28 7E\n";
    console
        .explain(get_power.repeat(5) + &stop.repeat(10_000))
        .await;

    let lines = console.lines.read_untracked();
    let oldest = lines.get(lines.shown[0]).unwrap();
    assert_eq!(lines.shown.len(), 10_000);
    assert_eq!(oldest.bytes[2], 0x28);
}

//! The Memory page.

use backscatter_sim::{Model, Tag};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::{
    browser::page,
    tests::rig::{FIRST_EPC, Tab},
};

/// The simulated reader's third tag, a Monza R6.
const R6_EPC: &str = "3034257BF40C0EC0000003EA";
// Positions among a simulated tag's banks.
const RESERVED: usize = 0;
const USER: usize = 3;

async fn on_the_first_tag() -> Tab {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.open_tag(FIRST_EPC).await;
    tab
}

fn memories(tags: &[Tag]) -> Vec<[Vec<u16>; 4]> {
    tags.iter().map(|tag| tag.memory.clone()).collect()
}

#[wasm_bindgen_test]
async fn a_listed_tag_opens_with_its_chip_and_its_identity() {
    let tab = Tab::simulating(Model::M100Bb).await;
    tab.read_tags(24).await;
    tab.follow(FIRST_EPC).await;
    tab.sees("Impinj Monza 4QT").await;
    tab.sees("(01)00614141123452(21)1000").await;
    tab.sees("32 words, 512 bits").await;
}

#[wasm_bindgen_test]
async fn an_edited_word_changes_alone_and_can_be_restored() {
    let tab = on_the_first_tag().await;
    let before = memories(&tab.tags());
    tab.fill("User word 3", "beef").await;
    tab.press("Write changes").await;
    tab.sees("Written and read back: User word 3.").await;
    let mut wanted = before.clone();
    wanted[0][USER][3] = 0xBEEF;
    assert_eq!(memories(&tab.tags()), wanted);

    tab.press("Restore former contents").await;
    tab.shows("User word 3", "0000").await;
    assert_eq!(memories(&tab.tags()), before);
}

#[wasm_bindgen_test]
async fn one_bad_word_keeps_all_from_being_written_and_stays_as_typed() {
    let tab = on_the_first_tag().await;
    let before = memories(&tab.tags());
    tab.fill("User word 0", "1111").await;
    tab.fill("User word 1", "12G").await;
    tab.press("Write changes").await;
    tab.is_alerted("Word 1 of the User bank must be 4 hex digits")
        .await;
    tab.shows("User word 1", "12G").await;
    tab.finishes().await;
    assert_eq!(memories(&tab.tags()), before);
}

#[wasm_bindgen_test]
async fn a_new_epc_is_read_back_and_the_address_follows_it() {
    let tab = on_the_first_tag().await;
    tab.fill("New EPC", "urn:epc:tag:sgtin-96:3.0614141.812345.6789")
        .await;
    tab.press("Write EPC").await;
    tab.sees("The EPC is now 3074257BF7194E4000001A85").await;
    assert_eq!(tab.tags()[0].epc()[..4], [0x30, 0x74, 0x25, 0x7B]);
    assert_eq!(page::hash(), "#/memory/3074257BF7194E4000001A85");
}

#[wasm_bindgen_test]
async fn a_monza_r6_is_offered_its_one_lock_and_no_kill() {
    let tab = Tab::simulating(Model::ChainwayA5).await;
    tab.open_tag(R6_EPC).await;
    tab.button("Permalock the whole tag").await;
    let buttons = tab.texts("button");
    for lacking in ["Kill the tag", "Set the lock", "Set access password"] {
        assert!(!buttons.contains(&lacking.to_owned()), "{lacking}");
    }
}

/// Gives the first two tags one kill password, and asks to kill the first, up to the last press.
async fn about_to_kill() -> Tab {
    let tab = on_the_first_tag().await;
    tab.simulator(|simulator| {
        for tag in &mut simulator.tags_mut()[..2] {
            tag.memory[RESERVED][..2].copy_from_slice(&[0xDE, 0xAD]);
        }
    });
    tab.fill("Kill password", "00DE00AD").await;
    tab.press("Kill the tag").await;
    tab.fill("Last four digits of the EPC", "03E8").await;
    tab
}

fn killed(tab: &Tab) -> Vec<usize> {
    let tags = tab.tags();
    (0..tags.len())
        .filter(|&index| tags[index].killed)
        .collect()
}

#[wasm_bindgen_test]
async fn a_kill_reaches_the_open_tag_alone() {
    let tab = about_to_kill().await;
    tab.press("Kill").await;
    tab.sees("The tag confirmed the kill").await;
    assert_eq!(killed(&tab), [0]);
}

#[wasm_bindgen_test]
async fn a_kill_is_dropped_when_another_tag_was_opened_behind_its_question() {
    const SECOND_EPC: &str = "3034257BF40C0E80000003E9";
    let tab = about_to_kill().await;
    page::go_to(&format!("#/memory/{SECOND_EPC}"));
    tab.sees("UCODE G2iM").await;
    tab.press("Kill").await;
    // This button can be reached once the question has closed, and its job waits for any before it.
    tab.press("Read the tag").await;
    tab.finishes().await;
    assert!(killed(&tab).is_empty());
}

#[wasm_bindgen_test]
async fn text_is_written_as_the_epc_and_into_user_memory() {
    let tab = Tab::simulating(Model::R600).await;
    tab.leave_tags(1);
    tab.open_tag(FIRST_EPC).await;
    tab.fill("User text", "Hi!").await;
    tab.sees("3 characters and 61 zero bytes of padding").await;
    tab.press("Write text").await;
    tab.shows("User word 1", "2100").await;

    tab.unfold("Make it from text").await;
    tab.fill("EPC as text", "BAY-7").await;
    tab.shows("New EPC", "4241592D3700000000000000").await;
    tab.fill("EPC as text", "BAY-7ä").await;
    tab.shows("New EPC", "").await;
    tab.fill("EPC as text", "BAY-8").await;
    tab.sees("5 characters and 7 zero bytes of padding").await;
    tab.press("Write EPC").await;
    tab.sees("The EPC is now").await;
    assert_eq!(tab.tags()[0].epc(), b"BAY-8\0\0\0\0\0\0\0");
}

#[wasm_bindgen_test]
async fn a_barcode_that_does_not_fit_is_refused_with_the_bits_and_fits_in_another_scheme() {
    let tab = Tab::simulating(Model::R600).await;
    tab.leave_tags(1);
    tab.open_tag(FIRST_EPC).await;
    tab.fill("New EPC", "]d201806141411234581728113010b7e0\u{1D}216789")
        .await;
    tab.sees(
        "DSGTIN+ needs 144 bits. SGTIN-96 needs 96 bits. A classic scheme leaves out: \
        Expiry, Batch.",
    )
    .await;
    tab.press("Write EPC").await;
    tab.is_alerted("It needs 144 bits, and there are 128.")
        .await;

    tab.fill(
        "New EPC",
        "https://id.gs1.org/01/80614141123458/21/6789?17=281130",
    )
    .await;
    tab.press("Write EPC").await;
    tab.sees("GTIN 80614141123458, serial 6789, Expiry 2028-11-30")
        .await;
    tab.sees("The EPC is now FB14").await;

    tab.choose("Scheme", "Classic").await;
    tab.fill("Digits of the company prefix", "7").await;
    tab.choose("Filter value", "3").await;
    tab.press("Write EPC").await;
    // The Tag Data Standard's own example.
    tab.sees("The EPC is now 3074257BF7194E4000001A85").await;
}

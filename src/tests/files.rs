//! Reading files, with the browser's own tables for legacy encodings.

use backscatter_core::jobs::profile::Profile;
use wasm_bindgen_test::wasm_bindgen_test;

use super::rig::browser::make_file;
use crate::browser::{
    encoding,
    files::{open, read},
};

async fn decode(bytes: &[u8]) -> String {
    encoding::decode(bytes).await.unwrap().text
}

#[wasm_bindgen_test]
async fn a_file_from_western_windows_keeps_its_accents_and_its_euro_sign() {
    assert_eq!(
        decode(b"Gr\xF6\xDFe;5 \x80;Caf\xE9").await,
        "Größe;5 €;Café"
    );
}

#[wasm_bindgen_test]
async fn chinese_korean_japanese_and_russian_names_are_told_apart() {
    assert_eq!(decode(b"ABCD,\xC2\xDD\xCB\xA8").await, "ABCD,螺栓");
    assert_eq!(
        decode(b"ABCD,\xBA\xBC\xC6\xAE\xBF\xCD \xB3\xCA\xC6\xAE").await,
        "ABCD,볼트와 너트"
    );
    assert_eq!(
        decode(b"ABCD,\x83\x7B\x83\x8B\x83\x67").await,
        "ABCD,ボルト"
    );
    assert_eq!(decode(b"ABCD,\xC3\xE0\xE9\xEA\xE0").await, "ABCD,Гайка");
}

#[wasm_bindgen_test]
async fn unicode_is_read_with_or_without_a_byte_order_mark() {
    assert_eq!(decode(b"\xEF\xBB\xBFepc,\xC3\xA9").await, "epc,é");
    assert_eq!(decode(b"\xFF\xFEe\0p\0c\0\xE9\0").await, "epcé");
    assert_eq!(decode(b"\0e\0p\0c\0\xE9").await, "epcé");
}

#[wasm_bindgen_test]
async fn a_profile_in_a_legacy_encoding_keeps_its_name() {
    let start = br#"{"format": "backscatter-profile", "version": 1, "family": "M100", "settings": {}, "name": ""#;
    let file = make_file(
        "profile.json",
        &[
            start,
            &b"\xD1\xEA\xEB\xE0\xE4 \xE2\xEE\xF0\xEE\xF2\xE0\"}"[..],
        ]
        .concat(),
    );
    assert_eq!(
        open(&file, 1000, Profile::open).await.unwrap().name,
        "Склад ворота"
    );
}

#[wasm_bindgen_test]
async fn a_file_is_read_whole_up_to_its_limit_and_refused_past_it() {
    let bytes = vec![0xA5; 1_000_001];
    let file = make_file("list.csv", &bytes);
    assert_eq!(read(&file, bytes.len()).await, Ok(bytes));
    let refusal = read(&file, 1_000_000).await.unwrap_err();
    assert!(refusal.contains("limit of 1 MB"), "{refusal}");
}

//! Reading files, with the browser's own tables for legacy encodings.

use wasm_bindgen_test::wasm_bindgen_test;

use super::rig::browser::make_file;
use crate::browser::files::{decode, read};

#[wasm_bindgen_test]
fn a_file_from_western_windows_keeps_its_accents_and_its_euro_sign() {
    assert_eq!(decode(b"Gr\xF6\xDFe;5 \x80;Caf\xE9"), "Größe;5 €;Café");
}

#[wasm_bindgen_test]
fn a_file_from_chinese_windows_is_read_as_gbk() {
    assert_eq!(decode(b"ABCD,\xC2\xDD\xCB\xA8"), "ABCD,螺栓");
}

#[wasm_bindgen_test]
fn unicode_is_read_with_or_without_a_byte_order_mark() {
    assert_eq!(decode(b"\xEF\xBB\xBFepc,\xC3\xA9"), "epc,é");
    assert_eq!(decode(b"\xFF\xFEe\0p\0c\0\xE9\0"), "epcé");
    assert_eq!(decode(b"\0e\0p\0c\0\xE9"), "epcé");
}

#[wasm_bindgen_test]
async fn a_file_is_read_whole_up_to_its_limit_and_refused_past_it() {
    let bytes = vec![0xA5; 1_000_001];
    let file = make_file("list.csv", &bytes);
    assert_eq!(read(&file, bytes.len()).await, Ok(bytes));
    let refusal = read(&file, 1_000_000).await.unwrap_err();
    assert!(refusal.contains("limit of 1 MB"), "{refusal}");
}

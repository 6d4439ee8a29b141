//! Text as an EPC or as User memory.

use backscatter_core::{gen2::PaddedText, identity, jobs::encode::Plan};

#[test]
fn a_text_is_padded_with_zeros_and_says_so() {
    let said = |text, least_words| PaddedText::new(text, least_words).unwrap().to_string();
    assert_eq!(
        said("HELLO", 0),
        "4845 4C4C 4F00: 5 characters and 1 zero byte of padding"
    );
    assert_eq!(
        said("A", 2),
        "4100 0000: 1 character and 3 zero bytes of padding"
    );
    assert_eq!(said("A B~", 1), "4120 427E: 4 characters and no padding");
}

#[test]
fn a_text_reads_back_from_its_epc() {
    let plan = Plan::from_texts("BAY-7\r\n\r\nPALLET 12345678", 6).unwrap();
    let epcs = plan.epcs();
    assert_eq!(
        Vec::from_iter(epcs.iter().map(identity::text)),
        [Some("BAY-7"), Some("PALLET 12345678")]
    );
    assert_eq!(
        Vec::from_iter(epcs.iter().map(|epc| epc.words().len())),
        [6, 8]
    );
}

#[test]
fn what_other_programs_could_not_read_back_is_refused() {
    let refusal = |text: &str| Plan::from_texts(text, 0).unwrap_err();
    assert!(refusal("ok\nGröße").starts_with("Line 2: 'ö' cannot be written"));
    assert!(refusal("a\tb").starts_with("Line 1: '\\t' cannot be written"));
    assert!(refusal(&"x".repeat(63)).contains("more than the 62"));
    assert_eq!(refusal("A\nA"), "Line 2 repeats line 1.");
}

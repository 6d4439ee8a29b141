//! The "+" schemes and ISO identifiers in an inventory, and barcodes as what is to be encoded.

use backscatter_core::{
    gen2::Pc,
    identity::{Element, Encoding, Scheme},
    jobs::{
        encode::Plan,
        list::List,
        stocktake::{Show, Stocktake},
        table::{Order, Search},
    },
    reader::TagRead,
    units::Timestamp,
};

const CLASSIC: Encoding = Encoding {
    scheme: Scheme::Classic { prefix_digits: 7 },
    filter: Some(3),
    least_words: 0,
};

#[test]
fn elements_are_shown_found_grouped_and_exported() {
    let dated = Plan::from_lines("(01)80614141123458(17)281130(10)b7e0(21)42")
        .unwrap()
        .epcs()[0];
    let mut stock = Stocktake::default();
    for (pc, epc) in [
        (0x3000, "3074257BF7194E4000001A85".parse().unwrap()),
        (0x4800, dated),
        // A freight container, and the same bits under a family that is not decoded.
        (0x29A9, "DC20420D5C72CF4D76C2".parse().unwrap()),
        (0x3155, "3074257BF7194E4000001A86".parse().unwrap()),
    ] {
        stock.record(TagRead::new(Some(Pc(pc)), epc), Timestamp(0));
    }

    let in_words = |position| stock.tag(position).unwrap().in_words.unwrap();
    assert_eq!(
        in_words(1),
        "GTIN 80614141123458, serial 42, Expiry 2028-11-30, Batch b7e0"
    );
    assert!(in_words(2).starts_with("Freight container 7BABCU1234560"));
    assert_eq!(in_words(3), "ISO numbering, AFI 55");
    let shown = |text| stock.arrange(Show::All, &Search::new(text), Order::default());
    for text in ["expiry 2028-11", "Batch b7e0", "(17)281130"] {
        assert_eq!(shown(text), [1], "{text}");
    }
    assert_eq!(stock.products(Show::All, &Search::new(""))[0].tags, 2);

    let csv = String::from_utf8(stock.export(&[1, 2], &[]).to_csv()).unwrap();
    assert!(csv.contains(",strongest_at,element_string,"));
    assert!(csv.contains(",https://id.gs1.org/01/80614141123458/10/b7e0/21/42?17=281130,"));
    assert!(csv.contains(",(01)80614141123458(21)42(17)281130(10)b7e0,"));
    assert!(csv.contains(",7BABCU1234560,"));

    stock.set_list(List::parse("7BABCU1234560", None).ok());
    assert_eq!(stock.count(Show::Found), 1);
}

#[test]
fn a_batch_of_barcodes_says_what_it_leaves_out_and_what_it_takes_for_hex() {
    let plan = Plan::from_lines_as(
        "(01)80614141123458(10)A(21)6789\n018061414112345821123456",
        CLASSIC,
    )
    .unwrap();
    assert_eq!(plan.epcs()[0].to_string(), "3074257BF7194E4000001A85");
    assert_eq!(plan.epcs()[1].to_string(), "018061414112345821123456");
    assert_eq!(plan.cautions()[0], "A classic scheme leaves out: Batch.");
    assert!(plan.cautions()[1].contains("is taken as hex"));

    let same_item = Plan::from_lines("(01)80614141123458(21)1(10)A\n(01)80614141123458(21)1(10)B");
    assert!(
        same_item
            .unwrap_err()
            .starts_with("Line 2: An earlier line names")
    );
}

#[test]
fn a_serial_range_carries_a_date_and_a_batch() {
    let shared = [
        ("01", "09506000134352"),
        ("15", "270228"),
        ("10", "L7"),
        ("3103", "001250"),
    ];
    let shared = shared.map(|(identifier, value)| Element::new(identifier, value).unwrap());
    let encoding = Encoding {
        filter: Some(2),
        ..Encoding::default()
    };
    let plan = Plan::from_serials_as(&shared, 1000, 2, encoding).unwrap();
    // As GS1's translator encodes it.
    assert_eq!(
        plan.epcs()[1].to_string(),
        "FBA2365C09506000134352040FA44188BECC40C01388"
    );
}

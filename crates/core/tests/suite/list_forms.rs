//! Expected lists in the forms that other programs give them, and the matching of their entries.

use backscatter_core::{
    files::FileError,
    gen2::{Epc, Pc},
    identity::{Elements, Encoding, Scheme},
    jobs::{
        list::{Choices, List, ListError, Notation},
        stocktake::{Show, Stocktake},
        table::{Order, Search},
    },
    reader::TagRead,
    units::Timestamp,
};

use crate::{
    lists::{A, B, parse},
    logs::case,
};

/// What the EPC `A` stands for, by the Tag Data Standard.
const A_AS_BARCODE: &str = "(01)80614141123458(21)6789";

fn encoded(barcode: &str, scheme: Scheme) -> String {
    let encoding = Encoding {
        scheme,
        filter: Some(2),
        least_words: 0,
    };
    encoding
        .encode(&barcode.parse::<Elements>().unwrap())
        .unwrap()
        .to_string()
}

fn counted(list: List, tags: &[impl AsRef<str>]) -> Stocktake {
    let mut stock = Stocktake::default();
    stock.set_list(Some(list));
    for tag in tags {
        let epc: Epc = tag.as_ref().parse().unwrap();
        stock.record(TagRead::new(Some(Pc(0)), epc), Timestamp(0));
    }
    stock
}

#[test]
fn a_total_under_race_numbers_is_no_expected_tag() {
    for label in ["Total", "TOTAL:", "Grand total", "Summe", "合计"] {
        let list = parse(&format!("name,epc\nAda,207\nTotal Energies,208\n{label},2"));
        let rows = list.entries().iter().map(|entry| entry.row);
        assert_eq!(Vec::from_iter(rows), [2, 3], "{label}");
        assert_eq!(list.problems().len(), 1);
        assert!(
            list.problems()[0]
                .to_string()
                .starts_with("Row 4: it looks like a total")
        );
    }

    let with_a_footer = parse("name,epc\nAda,207\nCount,1\nTotal,207\nPrinted today");
    assert_eq!(with_a_footer.entries().len(), 1);
    assert_eq!(with_a_footer.problems().len(), 3);

    // A firm may have that name, but a total has no tags after it and is no long EPC.
    assert_eq!(parse("name,epc\nTotal,207\nAda,208").entries().len(), 2);
    assert_eq!(parse("brand,epc\nTotal,207\nTotal,208").entries().len(), 2);
    assert_eq!(
        parse(&format!("name,epc\nAda,{A}\nTotal,{B}"))
            .entries()
            .len(),
        2
    );
}

/// Found, missing and unexpected.
fn counts(stock: &Stocktake) -> [usize; 3] {
    [Show::Found, Show::Missing, Show::Unexpected].map(|show| stock.count(show))
}

#[test]
fn each_kind_of_list_finds_its_four_tags() {
    let hex = |digits: &str| Vec::from_iter(digits.split(' ').map(|rest| format!("E2F1{rest}")));
    let mugs = |gtins: [&str; 2], scheme| {
        let serials = [(0, 1200), (0, 1207), (1, 1214), (1, 1221)];
        serials
            .map(|(product, serial)| {
                encoded(&format!("(01){}(21){serial}", gtins[product]), scheme)
            })
            .to_vec()
    };
    let classic = |prefix_digits| Scheme::Classic { prefix_digits };
    let bits = case("list-bits.csv");
    let of_bits = |line: &str| format!("{:024X}", u128::from_str_radix(&line[5..], 2).unwrap());
    for (name, tags) in [
        (
            "python-cells.csv",
            hex(
                "5F2D1CFB10F62827688D 3F1FDE5271007814E8A2 1A1A8B33E968617959CE \
                 035B3FD4235992EDCF45",
            ),
        ),
        (
            "gtin-serial.csv",
            mugs(["09521234420002", "09521234420019"], classic(9)),
        ),
        (
            "pc-epc-crc.txt",
            hex(
                "9E30238642EA126A1E48 206F71E0C07E9E115E4B F8EB0074513021DA8978 \
                 359E015C33B2DF1461AA",
            ),
        ),
        (
            "no-leading-zeros.csv",
            [207, 208, 1450, 1451]
                .map(|number| format!("{number:024}"))
                .into(),
        ),
        (
            "labelled.txt",
            hex(
                "87B0EC1D7DA0A6EB8C9E 7733D7210DFF076CE2EF 3FC1F17FD374C6A53877 \
                 E6A10D464138A6233255",
            ),
        ),
        (
            "other.json",
            hex(
                "687C377B9AA2BB2EDB20 EA952E9C82B1478C281D 63B2C4069545DE11CC9D \
                 CC11C30D8B7628DBD25E",
            ),
        ),
        (
            "epcis.xml",
            mugs(["09521234310006", "09521234310013"], classic(7)),
        ),
        (
            "element-strings.csv",
            mugs(["09521234530008", "09521234530015"], Scheme::Plus),
        ),
        ("bits.csv", bits.lines().map(of_bits).collect()),
    ] {
        let list = parse(&case(&format!("list-{name}")));
        assert_eq!(list.problems(), [], "{name}");
        assert_eq!(counts(&counted(list, &tags)), [4, 0, 0], "{name}");
    }
}

#[test]
fn other_labels_separators_and_orders_give_the_same_two_tags() {
    for text in [
        "[12:00:01] Tag:$A\n[12:00:02] Tag:$B",
        "TID: E2801160200074CF085D0A01 EPC: $A\nTID: E2801160200074CF085D0A02 EPC: $B",
        "tid=E2801160200074CF085D0A01,epc=$A\ntid=E2801160200074CF085D0A02,epc=$B",
        "EPC[1]: 30 74 25 7B F7 19 4E 40 00 00 1A 85 RSSI -40\nBolt $B 2",
        "$A, $B, $A",
        r"epc
b'0t%{\xf7\x19N@\x00\x00\x1a\x85'
b'$B'",
        r#"["$A", "$B"]"#,
        r#"{"reader": {"serial": "12345678"}, "ports": [1, 2], "tags": [{"id": {"epcHex": "$A"}, "reads": [{"rssi": -40}]}, {"id": {"epcHex": "$B"}}]}"#,
        "{\"data\": {\"idHex\": \"$A\"}, \"n\": 1000}\n{\"data\": {\"idHex\": \"$B\"}, \"n\": \
         1001}",
        r#"{"$A": {"count": 3}, "$B": {"count": 4}}"#,
        r#"{"@context": [], "epcisBody": {"eventList": [{"childEPCs": ["https://id.gs1.org/01/80614141123458/21/6789", "$B"], "readPoint": {"id": "urn:epc:id:sgln:0614141.12345.0"}}]}}"#,
        r#"<tags><tag epc="$A" name="a &amp; b"/><tag epc="$B"/></tags>"#,
        "<Alien-RFID-Tag-List><Tag><TagID>$A</TagID><Count>1000</Count></Tag><Tag><TagID>$B</TagID></Tag></Alien-RFID-Tag-List>",
        "3000$A\n3400$B",
        "]d20180614141123458216789\n$B",
    ] {
        let list = parse(text);
        assert_eq!(counts(&counted(list, &[A, B])), [2, 0, 0], "{text}");
    }
    for text in [
        "S/N;Qty;EAN\n6789;1000;80614141123458",
        "80614141123458,6789\n80614141123458,1\n614141123452,x2",
    ] {
        assert_eq!(counted(parse(text), &[A]).count(Show::Found), 1, "{text}");
    }
}

#[test]
fn a_column_headed_as_the_epc_is_never_passed_over_in_silence() {
    let unreadable = parse("epc,phase\nn/a,2048");
    assert_eq!(
        (unreadable.entries().len(), unreadable.problems().len()),
        (0, 1)
    );
    assert!(
        unreadable
            .interpretation()
            .to_string()
            .starts_with("“epc” was taken")
    );

    let outvoted = parse("epc,tag\nn/a,$A");
    assert!(outvoted.problems()[0].cause.contains("“epc” does not hold"));
    assert_eq!(
        outvoted.interpretation().to_string(),
        "“tag” was read as hex."
    );
}

#[test]
fn a_serial_that_was_formatted_as_a_number_is_remarked_on() {
    let list =
        parse("gtin;serial\n80614141123458;1200.0\n80614141123458;1,201\n80614141123458;1.2a");
    let rows: Vec<_> = list.problems().iter().map(|problem| problem.row).collect();
    assert_eq!((list.entries().len(), rows), (3, vec![2, 3]));
}

#[test]
fn the_user_can_choose_the_column_and_the_notation() {
    let text = "bib,code\n207,BAY-7";
    let read_as = |column, notation, tag| {
        let choices = Choices {
            column: Some(column),
            notation: Some(notation),
            serial_column: None,
        };
        counts(&counted(List::parse_as(text, choices).unwrap(), &[tag]))
    };
    assert_eq!(
        read_as(0, Notation::Decimal, "0000000000000000000000CF"),
        [1, 0, 0]
    );
    assert_eq!(read_as(0, Notation::Hex, "0207"), [0, 0, 1]);
    assert_eq!(
        read_as(1, Notation::Text, "4241592D3700000000000000"),
        [1, 0, 0]
    );
}

#[test]
fn a_list_matches_by_identity_whichever_scheme_carries_it() {
    let with_data = encoded(&format!("{A_AS_BARCODE}(17)281130(10)b7e0"), Scheme::Plus);
    let padded = format!("{A}00000000");
    let other_prefix = encoded(A_AS_BARCODE, Scheme::Classic { prefix_digits: 9 });
    let tags = [A, &with_data, &padded, &other_prefix];
    for entry in tags
        .into_iter()
        .chain([A_AS_BARCODE, "urn:epc:id:sgtin:0614141.812345.6789"])
    {
        for tag in tags {
            assert_eq!(
                counts(&counted(parse(entry), &[tag])),
                [1, 0, 0],
                "{entry} {tag}"
            );
        }
    }
}

#[test]
fn a_loose_match_gives_way_to_an_exact_one_and_two_tags_for_one_entry_are_reported() {
    let long = format!("{:024}", 1450);
    for tags in [["1450", &long], [&long, "1450"]] {
        let stock = counted(parse("epc\n1450"), &tags);
        assert_eq!((counts(&stock), stock.doubts().len()), ([1, 0, 1], 1));
        let found = stock.arrange(Show::Found, &Search::new(""), Order::default());
        assert_eq!(
            stock.tag(found[0]).unwrap().row.latest.epc.to_string(),
            "1450"
        );
    }
    let both_listed = counted(parse(&format!("epc\n1450\n{long}")), &[&long]);
    assert_eq!(both_listed.tag(0).unwrap().entry.unwrap().row, 3);
    let both_loose = counted(parse("epc\n1450"), &[&long, "00001450"]);
    assert_eq!(
        (counts(&both_loose), both_loose.doubts()[0].tags),
        ([1, 0, 0], [0, 1])
    );
}

#[test]
fn a_log_of_reads_gives_one_remark_on_its_repeats() {
    let list = parse(&"$A,-40\n$B,-41\n".repeat(500));
    assert_eq!((list.entries().len(), list.problems().len()), (2, 1));
    assert!(list.problems()[0].cause.contains("997 more repeats"));
}

#[test]
fn entities_are_not_expanded_and_nesting_is_limited() {
    let xml = format!(
        "<?xml version=\"1.0\"?><!DOCTYPE a [<!ENTITY e \
         \"{A}\">]><epcList><epc>&e;</epc><epc>{B}</epc></epcList>"
    );
    let list = parse(&xml);
    assert_eq!(list.entries().len(), 1);
    assert!(list.problems()[0].cause.contains("“&e;”"));

    for deep in [
        "<?xml?>".to_owned() + &"<a>".repeat(100_000),
        "{\"a\":".repeat(100_000),
        format!("[\"{A}\", "),
    ] {
        let error = List::parse(&deep, None).unwrap_err();
        assert!(
            matches!(error, ListError::File(FileError::Damaged { .. })),
            "{error}"
        );
    }
}

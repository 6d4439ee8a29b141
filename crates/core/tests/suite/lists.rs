//! Expected lists as people save them, and the count against one.

use backscatter_core::{
    files::{self, Legacy},
    gen2::Pc,
    jobs::{
        list::{List, ListError},
        stocktake::{Show, Stocktake},
        table::{Order, Search},
    },
    reader::TagRead,
    units::Timestamp,
};

pub const A: &str = "3074257BF7194E4000001A85";
pub const B: &str = "E28068940000500000000004";

pub fn parse(text: &str) -> List {
    List::parse(&text.replace("$A", A).replace("$B", B), None)
        .unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn entries(list: &List) -> Vec<String> {
    list.entries()
        .iter()
        .map(|entry| {
            let cells: Vec<_> = entry.cells().collect();
            format!("{} {} {}", entry.row, entry.key, cells.join("+"))
        })
        .collect()
}

#[test]
fn the_epc_column_is_found_in_any_layout() {
    // The text, the names of its other columns, and its two entries as row, EPC and cells.
    for (text, columns, first, second) in [
        ("$A\n$B", "", "1 $A ", "2 $B "),
        ("\r\n$A\r\n\r\n\r\n$B\r\n", "", "2 $A ", "5 $B "),
        ("$A\r$B\r", "", "1 $A ", "2 $B "),
        (
            ",,\n,epc,name\n,$A,Bolt\n,$B,Nut",
            "name",
            "3 $A Bolt",
            "4 $B Nut",
        ),
        ("Stock 2026\nEPC\n$A\n$B", "", "3 $A ", "4 $B "),
        (
            "Name;Tag;Year\nBolt, M8;$A;2024\n;;\nNut;$B;2025",
            "Name+Year",
            "2 $A Bolt, M8+2024",
            "4 $B Nut+2025",
        ),
        (
            "Stock list,,\n\nItem,EPC code,Count\n\"Two\nlines\",$A,1000\nNut,$B",
            "Item+Count",
            "4 $A Two\nlines+1000",
            "5 $B Nut",
        ),
        ("sep=;\nepc;tid\n$A;$B\n$B;$A", "tid", "3 $A $B", "4 $B $A"),
        (
            "Bolt\t3074 257b f719 4e40 0000 1a85\nNut\t0x$B",
            "Column 1",
            "1 $A Bolt",
            "2 $B Nut",
        ),
        (
            "urn:epc:tag:sgtin-96:3.0614141.812345.6789\n=\"$B\"",
            "",
            "1 $A ",
            "2 $B ",
        ),
        ("$A,\"Bolt\n$B,Nut", "Column 2", "1 $A \"Bolt", "2 $B Nut"),
    ] {
        let list = parse(text);
        assert_eq!(
            entries(&list),
            [first, second].map(|entry| entry.replace("$A", A).replace("$B", B)),
            "{text}"
        );
        assert_eq!(list.columns().join("+"), columns, "{text}");
        assert_eq!(list.problems(), &[][..], "{text}");
    }
}

#[test]
fn two_likely_columns_are_asked_about() {
    let text = format!("old,new\n{A},{B}");
    let Err(ListError::Ambiguous(candidates)) = List::parse(&text, None) else {
        panic!()
    };
    assert_eq!(
        candidates
            .iter()
            .map(|candidate| (&*candidate.name, &*candidate.example))
            .collect::<Vec<_>>(),
        [("old", A), ("new", B)]
    );
    assert_eq!(
        entries(&List::parse(&text, Some(1)).unwrap()),
        [format!("2 {B} {A}")]
    );
}

#[test]
fn no_row_is_dropped_in_silence() {
    let rows = [
        "epc,name",
        "lost,z",
        "3.00833E+23,a",
        "$A,b",
        "$A,c",
        ",d",
        "30G4257B,e",
        "123,f",
        "300833000000000000000000,g",
        "$B,h",
    ];
    let list = parse(&rows.join("\n"));
    let expected = [
        (2, "not an EPC"),
        (3, "rounded number “3.00833E+23”"),
        (5, "repeats row 4"),
        (6, "empty"),
        (7, "“G” is not a hex digit"),
        (8, "leading zeros"),
        (9, "end in zeros"),
    ];
    assert_eq!(list.problems().len(), expected.len());
    for (problem, (row, cause)) in list.problems().iter().zip(expected) {
        assert_eq!(problem.row, row);
        assert!(problem.cause.contains(cause), "{problem}");
    }
    assert_eq!(list.entries().len(), 4);
    assert_eq!(list.heading_rows(), &[1][..]);
    assert_eq!(parse("3,00833E+23;a\n3,00834E+23;b").problems().len(), 2);
}

#[test]
fn what_is_no_list_is_refused() {
    assert_eq!(
        List::parse(&"1\n".repeat(1_000_002), None).err(),
        Some(ListError::TooManyRows)
    );
    assert_eq!(
        List::parse("name\nbolt", None).err(),
        Some(ListError::NoEpcs)
    );
}

#[test]
fn legacy_encodings_are_told_apart() {
    let guess = |bytes: &[u8]| files::decode(bytes, |_, legacy| format!("{legacy:?}"));
    for western in [&b"Gr\xF6\xDFe"[..], b"M\xFCller", b"Caf\xE9"] {
        assert_eq!(guess(western), format!("{:?}", Legacy::Windows1252));
    }
    assert_eq!(
        guess(b"\xC3\xFB\xB3\xC6,\xC2\xDD\xCB\xA8"),
        format!("{:?}", Legacy::Gbk)
    );
    assert_eq!(guess(b"\xFE\xFF\0E\0P\0C"), "EPC");
    assert_eq!(guess(b"Gr\xC3\xB6\xC3\x9Fe \xFF"), "Größe \u{FFFD}");
}

#[test]
fn a_count_matches_by_epc_or_identity_and_its_exports_load_again() {
    let mut stock = Stocktake::default();
    let see = |stock: &mut Stocktake, pc, epc: &str| {
        stock.record(
            TagRead::new(Some(Pc(pc)), epc.parse().unwrap()),
            Timestamp(0),
        )
    };
    see(&mut stock, 0x3000, A);
    let rows = [
        "epc,name",
        "urn:epc:id:sgtin:0614141.812345.6789,=1+1",
        "$B,Nut",
        "urn:epc:id:sgtin:0614141.812345.6790,Bolt",
    ];
    stock.set_list(Some(parse(&rows.join("\n"))));
    // The same bits as the third entry, but the PC says that ISO numbered them.
    see(&mut stock, 0x31A1, "3074257BF7194E4000001A86");
    assert_eq!(
        [Show::Found, Show::Missing, Show::Unexpected].map(|show| stock.count(show)),
        [1, 2, 1]
    );
    let shown = |show, text| stock.arrange(show, &Search::new(text), Order::default());
    assert_eq!(shown(Show::Missing, "BOLT"), [2]);
    assert_eq!(shown(Show::All, "80614141123458"), [0]);
    assert_eq!(shown(Show::Unexpected, ""), [1]);

    let sheet = stock.export(&shown(Show::All, ""), &shown(Show::Missing, ""));
    let csv = String::from_utf8(sheet.to_csv()).unwrap();
    assert!(
        csv.contains(",urn:epc:id:sgtin:0614141.812345.6789,,found,'=1+1,"),
        "{csv}"
    );
    for file in [csv, sheet.to_json()] {
        let again = List::parse(&file, None).unwrap();
        assert_eq!(again.entries().len(), 4);
        assert!(again.entries()[0].cells().any(|cell| cell == "=1+1"));
    }
}

//! The "+" schemes, barcodes' text and ISO identifiers, against published examples and themselves.

use std::{collections::BTreeSet, env, fs, path::Path};

use backscatter_epc::{Element, Elements, Error, Identity, IsoIdentity};

fn decode(hex: &str) -> Result<Identity, Error> {
    Identity::decode(&hex::decode(hex).unwrap())
}

fn elements(text: &str) -> Elements {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn table(name: &str) -> Vec<Vec<String>> {
    let folder = env::var_os("BACKSCATTER_DATA").expect("BACKSCATTER_DATA names a folder");
    let text = fs::read_to_string(Path::new(&folder).join(name)).unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split('\t').map(String::from).collect())
        .collect()
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn every_published_vector_holds() {
    for row in table("identity-vectors.tsv") {
        let [scheme, hex, pc, text, source] = &row[..] else {
            panic!("{row:?}")
        };
        let bytes = hex::decode(hex).unwrap();
        if scheme.starts_with("ISO") {
            let identity = IsoIdentity::decode(hex::decode(pc).unwrap()[1], &bytes);
            assert_eq!(
                (identity.standard(), identity.identifier()),
                (Some(&**scheme), Some(&**text))
            );
            continue;
        }

        let identity = decode(hex).unwrap_or_else(|error| panic!("{row:?}: {error}"));
        assert_eq!(
            (identity.scheme(), &identity.element_string().unwrap()),
            (&**scheme, text)
        );
        assert!(!identity.has_unreadable_rest(), "{row:?}");
        if source.contains("decode only") || scheme.ends_with("++") {
            continue;
        }
        let encoded = match scheme.ends_with('+') {
            true => elements(text).to_plus(bytes[1] >> 4 & 7),
            false => elements(text).to_classic(12, bytes[1] >> 5),
        };
        assert_eq!(
            &hex::encode_upper(encoded.unwrap().as_bytes()),
            hex,
            "{row:?}"
        );
    }
}

/// The longest value that a format of the table takes, and the bits that it needs.
fn longest_value(format: &str) -> (String, usize) {
    let (method, size) = format.split_once('(').unwrap_or((format, "0)"));
    let size: usize = size.trim_end_matches(')').parse().unwrap();
    let integer_bits = (size as f64 * 10_f64.log2()).ceil() as usize;
    let length_bits = format!("{size:b}").len();
    match method {
        "bcd" => ("0".repeat(size), 4 * size),
        "int" => ("9".repeat(size), integer_bits),
        "num" => ("9".repeat(size), length_bits + integer_bits),
        "text" => ("9".repeat(size), 3 + length_bits + integer_bits),
        "delim" => ("9".repeat(size), 4 * size + 4),
        "date" => ("991231".into(), 16),
        "datetime" => ("9912312400".into(), 27),
        "daterange" => ("990101991231".into(), 33),
        "moment" => ("991231235959".into(), 35),
        "country" => ("ZZ".into(), 12),
        "flag" => ("1".into(), 1),
        "minus" => ("-".into(), 1),
        "sequence" => ("9/9".into(), 8),
        other => panic!("{other}"),
    }
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn exactly_the_published_identifiers_are_known_each_with_its_format() {
    let mut published = BTreeSet::new();
    for row in table("aidc-formats.tsv") {
        let (values, widths): (String, Vec<usize>) = row[2].split(' ').map(longest_value).unzip();
        for number in row[0].parse::<u16>().unwrap()..=row[1].parse().unwrap() {
            let identifier = format!("{number:02}");
            assert!(
                Element::new(&identifier, &format!("{values}9")).is_err(),
                "{identifier}"
            );
            published.insert(identifier.clone());
            if identifier == "00" {
                continue;
            }

            // An SSCC+ has 84 bits.
            let given = elements(&format!("(00)095201234567891235({identifier}){values}"));
            let identity = given.to_plus(0).unwrap();
            let bits = 84 + 4 * identifier.len() + widths.iter().sum::<usize>();
            assert_eq!(
                identity.as_bytes().len(),
                2 * bits.div_ceil(16),
                "{identifier}"
            );
            assert_eq!(
                Identity::decode(identity.as_bytes()).unwrap().elements(),
                Some(&given)
            );
            assert!(identity.in_words().contains(given.data()[0].name()));
        }
    }
    let all = (2..=4).flat_map(|digits| {
        (0..10_u32.pow(digits as u32)).map(move |number| format!("{number:0digits$}"))
    });
    let known = all.filter(|identifier| {
        !matches!(Element::new(identifier, ""), Err(Error::UnknownElement(_)))
    });
    assert_eq!(BTreeSet::from_iter(known), published);
}

#[test]
fn elements_are_named_and_linked() {
    let identity = elements("(01)79521141123453(21)32a/b(10)AB1(17)260101")
        .to_plus(3)
        .unwrap();
    assert_eq!(
        identity.pure_uri(),
        "https://id.gs1.org/01/79521141123453/10/AB1/21/32a%2Fb?17=260101"
    );
    assert_eq!(
        identity.in_words(),
        "GTIN 79521141123453, serial 32a/b, Batch AB1, Expiry 2026-01-01"
    );
    assert_eq!(identity.name(), "(01)79521141123453(21)32a/b");
    for (identifier, value, shown) in [
        ("3103", "001250", "1.250 kg"),
        ("3205", "000007", "0.00007 lb"),
        ("3932", "97801999", "19.99 in currency 978"),
        ("4331", "001850-", "-18.50 °C"),
        ("17", "270200", "2027-02"),
        ("7007", "260901260915", "2026-09-01 to 2026-09-15"),
        ("8008", "260916235958", "2026-09-16 23:59:58"),
    ] {
        assert_eq!(Element::new(identifier, value).unwrap().shown(), shown);
    }
}

#[test]
fn a_plus_plus_scheme_links_to_its_own_host() {
    // The standard's example, from its annex E.
    let identity = decode("FD3795211411234538566CB0AFC525065F1876F0D996D800").unwrap();
    assert_eq!(
        identity.digital_link().unwrap(),
        "https://id.example.com/01/79521141123453/21/32a%2Fb"
    );
}

#[test]
fn every_spelling_of_a_barcode_gives_the_same_elements() {
    for text in [
        "(01)09506000134352(17)281130(10)b7e0(21)4(2)",
        " (01) 9506000134352 (17) 281130 (21) 4(2) (10) b7e0\r\n",
        "]d201095060001343521728113010b7e0\u{1D}214(2)",
        "]C1\u{1D}0109506000134352\u{1D}17281130214(2)<GS>10b7e0",
        "01095060001343521728113010b7e0␝214(2)",
        "]Q1HTTPS://example.com/shop/01/09506000134352/21/4%282%29/?linkType=all&17=281130&10=b7e0#top",
    ] {
        assert!(Elements::is_marked_in(text), "{text}");
        assert_eq!(
            elements(text).to_string(),
            "(01)09506000134352(21)4(2)(17)281130(10)b7e0"
        );
    }
    assert!(!Elements::is_marked_in("010950600013435221123456"));
}

#[test]
fn bad_text_names_the_element_and_its_rule() {
    let long_notes = format!("(21)1(91){0}(92){0}", "a.".repeat(30));
    for (rest, fault) in [
        (
            "(21)1(17)281330",
            "Expiry (17) “281330” must be a date as YYMMDD",
        ),
        ("(21)1(17)280431", "must be a date"),
        ("(21)1(7003)2801012401", "must be a date and a time"),
        (
            "(21)1(10)a b",
            "Batch (10) “a b” must be 1 to 20 characters",
        ),
        ("(21)é", "GS1's set"),
        ("(21)1#", "without #"),
        ("(21)1(10)A(10)B", "must be given only once"),
        ("(10)A", "must be given with a serial (21)"),
        ("(21)1(02)09506000134353", "check digit would be 2"),
        ("(21)1(00)000000000000000000", "more than zeros"),
        (&long_notes, "no EPC has more than 496"),
    ] {
        let text = format!("(01)09506000134352{rest}");
        let error = text.parse::<Identity>().unwrap_err().to_string();
        assert!(error.contains(fault), "{text}: {error}");
    }
    let refusal = |text: &str| text.parse::<Elements>().unwrap_err();
    assert_eq!(refusal("(14)1"), Error::UnknownElement("14".into()));
    assert_eq!(refusal("(10)A"), Error::NoKey);
    assert_eq!(refusal("hello"), Error::NotElements);
    assert!(
        refusal("(8003)09521141123454")
            .to_string()
            .contains("serial part")
    );
}

#[test]
fn what_follows_an_epc_is_judged_by_its_toggle() {
    // The standard's SSCC+, then the unknown identifier 14.
    assert_eq!(
        decode("F90095201234567891235140"),
        Err(Error::Malformed("SSCC+"))
    );
    let announced = decode("F98095201234567891235140").unwrap();
    assert_eq!(
        announced.in_words(),
        "SSCC 095201234567891235, and data that is unreadable"
    );
    assert_eq!(
        decode("F9809520123456789123514000"),
        Err(Error::Malformed("SSCC+")),
        "cut off in the middle of a word"
    );
    // The variant 05 is read though the toggle is not set.
    assert_eq!(
        decode("F90095201234567891235200A000")
            .unwrap()
            .element_string()
            .unwrap(),
        "(00)095201234567891235(20)05"
    );
    assert!(
        decode("F90095201234567891234000").is_err(),
        "a wrong check digit"
    );
}

fn random_text(rng: &mut fastrand::Rng, longest: usize) -> String {
    const ALPHABETS: [&str; 6] = [
        "0123456789",
        "09AF",
        "09af",
        "azAZ09-_",
        "aZ0!\"%&'*+,/;<=>?",
        "AZ-.:09",
    ];
    let alphabet = ALPHABETS[rng.usize(..ALPHABETS.len())].as_bytes();
    (0..rng.usize(1..=longest))
        .map(|_| char::from(alphabet[rng.usize(..alphabet.len())]))
        .collect()
}

#[test]
fn random_elements_come_back_through_bits_and_both_texts() {
    let mut rng = fastrand::Rng::with_seed(14);
    let mut schemes = BTreeSet::new();
    for _ in 0..3000 {
        let serial = random_text(&mut rng, 16);
        let number = rng.u64(..1_000_000_000_000);
        let keys = [
            format!("(01)09506000134352(21){serial}"),
            format!("(8006)095211411234540102(21){serial}"),
            format!("(414)9521141123454(254){serial}"),
            format!("(8003)09521141123454{serial}"),
            format!("(253)9521141123454{serial}"),
            format!("(8004)9521141{serial}"),
            format!("(8010)9521141#{number}(8011){number}"),
            format!("(255)9521141678909{number}"),
            "(00)095201234567891235".into(),
            "(8017)952114112345678906".into(),
            "(8018)952114112345678906".into(),
        ];
        let mut data = [
            format!("(10){}", random_text(&mut rng, 8)),
            format!(
                "(17){:02}{:02}{:02}",
                rng.u8(..100),
                rng.u8(1..=12),
                rng.u8(..=29)
            ),
            format!("(3102){:06}", number % 1_000_000),
        ];
        rng.shuffle(&mut data);
        let given =
            elements(&(keys[rng.usize(..keys.len())].clone() + &data[..rng.usize(..=3)].concat()));

        let identity = given.to_plus(rng.u8(..8)).unwrap();
        let padded = [identity.as_bytes(), &vec![0; 2 * rng.usize(..6)]].concat();
        assert_eq!(Identity::decode(&padded).as_ref(), Ok(&identity), "{given}");
        assert_eq!(elements(&given.to_string()), given);
        let sorted = |all: &Elements| BTreeSet::from_iter(all.iter().map(Element::to_string));
        assert_eq!(sorted(&elements(&given.digital_link())), sorted(&given));
        schemes.insert(identity.scheme());
    }
    assert_eq!(schemes.len(), 12);
}

#[test]
fn random_bits_rarely_pass_for_a_plus_scheme() {
    const TRIES: usize = 4000;
    let mut rng = fastrand::Rng::with_seed(15);
    for header in (0xE6..=0xFD).chain([0xE2]) {
        let passes = |_: &usize| {
            let mut bytes = [0; 16];
            rng.fill(&mut bytes);
            bytes[0] = header;
            Identity::decode(&bytes).is_ok()
        };
        // A CPI and a GIAI have no check digit, so four digits and an end mark are all that can be
        // asked.
        let most = if matches!(header, 0xF0 | 0xFA) {
            TRIES / 25
        } else {
            TRIES / 100
        };
        assert!((0..TRIES).filter(passes).count() <= most, "{header:02X}");
    }
}

#[test]
fn an_iso_identifier_is_split_where_it_conforms_and_any_other_family_is_named() {
    // “25SOD1A2B7” with an end mark, in codes of six bits.
    let codes = [
        0x32, 0x35, 0x13, 0x0F, 0x04, 0x31, 0x01, 0x32, 0x02, 0x37, 0x21, 0x20,
    ];
    let packed = codes
        .into_iter()
        .fold(0_u128, |bits, code| bits << 6 | code)
        .to_be_bytes();
    let part = IsoIdentity::decode(0xA4, &packed[7..]);
    assert_eq!(part.in_words(), "Product with hazardous goods 25SOD1A2B7");
    assert_eq!(
        part.parts(),
        [
            ("Data identifier", "25S"),
            ("Odette company code", "1A2B"),
            ("Serial", "7")
        ]
    );

    let in_words = |afi, bytes: &[u8]| IsoIdentity::decode(afi, bytes).in_words();
    assert_eq!(in_words(0x55, &packed[7..]), "ISO numbering, AFI 55");
    assert!(in_words(0xC1, &packed[7..]).contains("Baggage"));
    for (afi, bytes) in [
        (0xA1, [0x78, 0x00]),
        (0xA1, [0x00, 0x00]),
        (0xC2, [0xFF, 0x00]),
        (0xC2, [0xFA, 0x01]),
        (0xC2, [0xFC, 0x0A]),
    ] {
        assert!(
            in_words(afi, &bytes).ends_with("does not decode"),
            "{bytes:?}"
        );
    }
}

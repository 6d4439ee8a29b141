//! The codec against published examples, and against itself.

use std::{collections::BTreeSet, env, fs, path::Path};

use backscatter_epc::{Elements, Error, Identity};

fn decode(hex: &str) -> Result<Identity, Error> {
    Identity::decode(&hex::decode(hex).unwrap())
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn published_vectors_decode_and_encode() {
    let folder = env::var_os("BACKSCATTER_DATA").expect("BACKSCATTER_DATA names a folder");
    let table = fs::read_to_string(Path::new(&folder).join("epc-vectors.tsv")).unwrap();
    for line in table.lines().skip(1) {
        let [scheme, hex, tag_uri, pure_uri] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let identity = decode(hex).unwrap();
        assert_eq!(
            [identity.scheme(), &identity.tag_uri(), &identity.pure_uri()],
            [scheme, tag_uri, pure_uri]
        );
        assert_eq!(
            hex::encode_upper(tag_uri.parse::<Identity>().unwrap().as_bytes()),
            hex
        );
        assert_eq!(pure_uri.parse::<Identity>().unwrap().pure_uri(), pure_uri);
    }
}

/// The pairs are the Tag Data Standard's own, from its section 7 and its appendix E.
#[test]
fn element_strings_have_their_check_digits() {
    for (uri, elements) in [
        (
            "sgtin:0614141.712345.32a%2Fb",
            "(01)70614141123451(21)32a/b",
        ),
        ("sscc:0614141.1234567890", "(00)106141412345678908"),
        ("sgln:0614141.12345.0", "(414)0614141123452"),
        ("sgln:0614141.12345.32a%2Fb", "(414)0614141123452(254)32a/b"),
        ("grai:0614141.12345.32a%2Fb", "(8003)0061414112345232a/b"),
        ("giai:0614141.32a%2Fb", "(8004)061414132a/b"),
        ("gsrn:0614141.1234567890", "(8018)061414112345678902"),
        ("gsrnp:0614141.1234567890", "(8017)061414112345678902"),
        ("gdti:0614141.12345.006847", "(253)0614141123452006847"),
        (
            "cpi:0614141.5PQ7%2FZ43.12345",
            "(8010)06141415PQ7/Z43(8011)12345",
        ),
        ("sgcn:4012345.67890.04711", "(255)401234567890104711"),
        (
            "itip:4012345.012345.01.02.987",
            "(8006)040123451234560102(21)987",
        ),
    ] {
        let identity: Identity = format!("urn:epc:id:{uri}").parse().unwrap();
        assert_eq!(identity.element_string().as_deref(), Some(elements));
        let back: Elements = elements.parse().unwrap();
        assert_eq!(back.to_classic(7, 0), Ok(identity));
    }
    let no_gs1_key: Identity = "urn:epc:id:gid:95100000.12345.400".parse().unwrap();
    assert_eq!(no_gs1_key.element_string(), None);
}

#[test]
fn a_gtin_and_a_serial_make_an_sgtin() {
    let short = Identity::from_gtin("80614141123458", 7, "6789", 3).unwrap();
    assert_eq!(
        hex::encode_upper(short.as_bytes()),
        "3074257BF7194E4000001A85"
    );
    let long = Identity::from_gtin("70614141123451", 7, "32a/b", 3).unwrap();
    assert_eq!(long.scheme(), "SGTIN-198");
    assert_eq!(
        long.digital_link().unwrap(),
        "https://id.gs1.org/01/70614141123451/21/32a%2Fb"
    );
    let leading_zeros = Identity::from_gtin("80614141123458", 7, "007", 3).unwrap();
    assert_eq!(leading_zeros.scheme(), "SGTIN-198");
    let slip = Identity::from_gtin("80614141123459", 7, "1", 3).unwrap_err();
    assert!(slip.to_string().contains("would be 8"));
}

#[test]
fn what_breaks_a_rule_is_not_guessed_at() {
    for (hex, why) in [
        ("307C257BF7194E4000001A85", "partition 7"),
        (
            "3077FFFFFF194E4000001A85",
            "a company prefix of eight digits",
        ),
        (
            "3074257BF7194E4000001A850001",
            "a further word that is not zero",
        ),
        ("3074257BF7194E400000", "a word too few"),
        ("3174257BF4499602D2000001", "a reserved bit"),
    ] {
        assert!(matches!(decode(hex), Err(Error::Malformed(_))), "{why}");
    }
    assert_eq!(
        decode("E28068940000500000000004"),
        Err(Error::UnknownHeader)
    );
    assert_eq!(decode(""), Err(Error::UnknownHeader));
}

#[test]
fn a_gtin_8_and_a_company_prefix_of_unusual_length_follow_the_standard() {
    let uri = |gtin, digits| {
        Identity::from_gtin(gtin, digits, "1", 1).map(|identity| identity.pure_uri())
    };
    for digits in [6, 8, 12] {
        assert_eq!(
            uri("95010939", digits).unwrap(),
            "urn:epc:id:sgtin:00000950.01093.1"
        );
    }
    assert_eq!(
        uri("09526567890126", 12).unwrap(),
        "urn:epc:id:sgtin:952656789012.0.1"
    );
    assert_eq!(
        uri("09526567890126", 4).unwrap(),
        "urn:epc:id:sgtin:952656.0789012.1"
    );
    assert!(
        uri("09526567890126", 3)
            .unwrap_err()
            .to_string()
            .contains("4 to 12")
    );
    assert!(
        uri("20000004", 8)
            .unwrap_err()
            .to_string()
            .contains("internal use")
    );
}

#[test]
fn zero_words_may_follow_any_scheme() {
    assert_eq!(
        decode("3074257BF7194E4000001A8500000000"),
        decode("3074257BF7194E4000001A85")
    );
}

#[test]
fn a_bad_uri_names_its_fault() {
    for (uri, fault) in [
        (
            "urn:epc:tag:sgtin-96:3.0614141.812345.06789",
            "without leading zeros",
        ),
        (
            "urn:epc:tag:sgtin-96:3.0614141.812345.274877906944",
            "below 274877906944",
        ),
        ("urn:epc:tag:sgtin-96:8.0614141.812345.1", "filter value"),
        ("urn:epc:id:sgtin:06141.812345.1", "6 to 12 digits"),
        ("urn:epc:id:sgtin:0614141.812345", "3 parts"),
        ("urn:epc:id:sgtin:0614141.812345.é", "GS1's set"),
        ("urn:epc:id:gtin:1", "not an EPC scheme"),
        ("http://example.com", "starts with urn:epc"),
    ] {
        let error = uri.parse::<Identity>().unwrap_err().to_string();
        assert!(error.contains(fault), "{uri}: {error}");
    }
}

/// Flipping bits walks from one valid EPC of each scheme through its partitions, lengths and
/// characters.
#[test]
fn whatever_decodes_comes_back_through_both_uris() {
    let mut rng = fastrand::Rng::with_seed(96);
    let mut schemes = BTreeSet::new();
    // P stands for the company prefix.
    let starts = [
        "sgtin-96:1.P.123456.1",
        "sgtin-198:1.P.123456.a.b",
        "sscc-96:1.P.1234567890",
        "sgln-96:1.P.12345.1",
        "sgln-195:1.P.12345.a",
        "grai-96:1.P.12345.1",
        "grai-170:1.P.12345.a",
        "giai-96:1.P.1",
        "giai-202:1.P.a",
        "gsrn-96:1.P.1234567890",
        "gsrnp-96:1.P.1234567890",
        "gdti-96:1.P.12345.1",
        "gdti-113:1.P.12345.01",
        "gdti-174:1.P.12345.a",
        "cpi-96:1.P.1.1",
        "cpi-var:1.P.AB.1",
        "sgcn-96:1.P.12345.01",
        "itip-110:1.P.123456.01.02.1",
        "itip-212:1.P.123456.01.02.a",
        "gid-96:1.2.3",
        "usdod-96:1.2S194.1",
        "adi-var:1.2S194.AB.CD",
    ];
    for start in starts {
        let mut latest: Identity = format!("urn:epc:tag:{}", start.replace('P', "0614141"))
            .parse()
            .unwrap();
        for _ in 0..1500 {
            let mut bytes = latest.as_bytes().to_vec();
            let at = rng.usize(1..bytes.len());
            bytes[at] ^= 1 << rng.u8(..8);
            let Ok(identity) = Identity::decode(&bytes) else {
                continue;
            };
            assert_eq!(identity.tag_uri().parse().as_ref(), Ok(&identity));
            let from_pure_uri: Identity = identity.pure_uri().parse().unwrap();
            assert_eq!(from_pure_uri.element_string(), identity.element_string());
            schemes.insert(identity.scheme());
            latest = identity;
        }
    }
    assert_eq!(schemes.len(), 22);
}

//! Frames that people have published from real readers.

use backscatter_core::{
    families::{Dialect, chainway, m100, r600},
    reader::{Event, TagRead},
};

use crate::reference::{framed, table};

fn dialect(frame: &str) -> &'static dyn Dialect {
    match &frame[..2] {
        "BB" => &m100::BB,
        "AA" => &m100::AA,
        "A0" => &r600::A0,
        _ => &chainway::A5,
    }
}

/// The word before or after a marker in a row's description.
fn before<'a>(meaning: &'a str, marker: &str) -> Option<&'a str> {
    meaning.split_once(marker)?.0.rsplit(' ').next()
}

fn after<'a>(meaning: &'a str, marker: &str) -> Option<&'a str> {
    meaning.split_once(marker)?.1.split([' ', ',', ';']).next()
}

fn check_tag(read: &TagRead, meaning: &str) {
    let stated = |value: Option<&str>| value.map(|value| value.parse::<f64>().unwrap());
    let agrees = |stated: Option<f64>, found: Option<f64>| {
        assert!(stated.is_none() || stated == found, "{meaning}: {read:?}")
    };
    agrees(
        stated(before(meaning, " dBm")),
        read.rssi.map(|rssi| rssi.value()),
    );
    agrees(
        stated(before(meaning, " kHz")),
        read.frequency.map(|khz| khz.0.into()),
    );
    match after(meaning, "antenna id ") {
        Some(id) => agrees(stated(Some(id)), Some(f64::from(read.antenna) - 1.0)),
        None => agrees(
            stated(after(meaning, "antenna ")),
            Some(read.antenna.into()),
        ),
    }
    if let Some(epc) = after(meaning, ", EPC ") {
        assert_eq!(read.epc.to_string(), epc);
    }
    assert_eq!(
        read.tid.is_some(),
        meaning.contains("TID") && !meaning.contains("no TID"),
        "{meaning}"
    );
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn every_published_frame_is_framed_and_every_tag_has_its_stated_values() {
    let rows = table("field-frames.tsv");
    let mut tags = 0;
    for row in &rows {
        let hex = &row["frame"];
        let meaning = &row["meaning"];
        let frame = framed(dialect(hex), hex);
        if row["sender"] == "reader" {
            let mut found = None;
            assert!(
                dialect(hex).overhear(&frame, &mut |event| found = Some(event)),
                "not understood: {meaning}"
            );
            let lower = meaning.to_lowercase();
            let is_tag = [
                "tag: ",
                "tag a ",
                "tag -",
                "card, ",
                "tag report",
                "single-inventory",
            ]
            .iter()
            .any(|sign| lower.contains(sign));
            assert_eq!(found.is_some(), is_tag, "{meaning}");
            if let Some(Event::Tag(read)) = found {
                check_tag(&read, meaning);
                tags += 1;
            }
        }
    }
    assert!(tags >= 40, "only {tags} tag reports were checked");
}

//! Counting, sorting, filtering and exporting.

use backscatter_core::{
    gen2::{Pc, Tid},
    jobs::{
        stocktake::{Show, Stocktake},
        table::{Column, Order, Search},
        tally::Tally,
    },
    reader::TagRead,
    units::{Dbm, Khz, Timestamp},
};

pub fn read(epc: &str) -> TagRead {
    TagRead::new(Some(Pc(0x3000)), epc.parse().unwrap())
}

fn tally(epcs: &[&str]) -> Stocktake {
    let mut tally = Stocktake::default();
    for (epc, at) in epcs.iter().zip(0..) {
        tally.record(read(epc), Timestamp(at));
    }
    tally
}

#[test]
fn tags_that_share_an_epc_get_a_row_each_once_their_tids_are_known() {
    let mut tally = Tally::default();
    for tid in [None, Some(1), Some(2), Some(2), None, Some(1)] {
        let mut read = read("ABCD");
        read.tid = tid.map(|serial| Tid([serial; 12]));
        tally.record(read, Timestamp(0));
    }
    let rows: Vec<_> = tally
        .rows()
        .iter()
        .map(|row| (row.latest.tid.unwrap().0[0], row.reads))
        .collect();
    assert_eq!(rows, vec![(1, 4), (2, 2)]);
    assert_eq!(tally.total_reads(), 6);
}

#[test]
fn rows_sort_by_the_whole_epc_and_ties_keep_their_order() {
    let long = "AA".repeat(16);
    let tally = tally(&[
        &format!("{long}0002"),
        "BBBB",
        &format!("{long}0001"),
        "BBBB",
    ]);
    let sorted = |column, descending| {
        tally.arrange(Show::All, &Search::new(""), Order { column, descending })
    };
    assert_eq!(sorted(Column::Epc, false), [2, 0, 1]);
    assert_eq!(sorted(Column::Epc, true), [1, 0, 2]);
    assert_eq!(sorted(Column::Reads, true), [1, 0, 2]);
}

#[test]
fn the_filter_finds_digits_at_any_position_however_they_are_typed() {
    let tally = tally(&["E2801160", "30083312"]);
    let found = |text| tally.arrange(Show::All, &Search::new(text), Order::default());
    assert_eq!(found("2 80"), [0]);
    assert_eq!(found("0x3312"), [1]);
    assert_eq!(found(""), [0, 1]);
    assert!(found("zz").is_empty());
    let long = self::tally(&["00112233445566778899AABB", "00112233445566778899AACC"]);
    let found = |text| long.arrange(Show::All, &Search::new(text), Order::default());
    assert_eq!(found("0112233445566778899AAC"), [1]);
    assert!(found("000112").is_empty());
    assert!(found("112233445566778899AABB0").is_empty());
}

#[test]
fn the_csv_has_the_stable_columns_the_latest_readings_and_blanks_for_the_unknown() {
    let mut tally = tally(&["00E1"]);
    let mut latest = read("00E1");
    latest.rssi = Some(Dbm::new(-65.7));
    latest.antenna = 2;
    latest.frequency = Some(Khz(915_250));
    tally.record(latest, Timestamp(1_000_000_000_250));
    assert_eq!(
        String::from_utf8(tally.export(&[0], &[]).to_csv()).unwrap(),
        "epc,pc,tid,reads,rssi_dbm,antenna,frequency_mhz,first_seen,last_seen,identity,extra_data,\
         rssi_is_estimate,rssi_raw,phase_deg\n\
         00E1,3000,,2,-65.7,2,915.25,1970-01-01T00:00:00.000Z,2001-09-09T01:46:40.250Z,,,no,,\n"
    );
}

fn lasting(stock: &Stocktake) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    stock
        .tally()
        .rows()
        .iter()
        .map(|row| {
            (
                row.latest.clone(),
                row.by_antenna.clone(),
                row.first_seen,
                row.last_seen,
            )
        })
        .collect()
}

#[test]
fn the_kept_batches_always_hold_the_whole_tally_and_stay_few() {
    let mut stock = Stocktake::default();
    let mut store = Vec::new();
    let mut rng = fastrand::Rng::with_seed(7);
    for at in 0..600 {
        for _ in 0..rng.usize(..30) {
            stock.record(read(&format!("{:04X}", rng.u16(..200))), Timestamp(at));
        }
        if rng.u8(..100) == 0 {
            stock.replace(Tally::default());
        }
        if let Some(batch) = stock.next_batch() {
            store.push((batch.number, batch.bytes));
            store.retain(|kept| kept.0 >= batch.keep_from);
        }
        let loaded = Stocktake::load(&store).unwrap();
        assert_eq!(lasting(&loaded), lasting(&stock));
        assert!(store.len() < 80);
        if rng.u8(..40) == 0 {
            stock = loaded;
        }
    }
}

#[test]
fn a_version_1_batch_loads_and_a_newer_one_is_named() {
    let mut batch = crate::rig::bytes("01 00 02ABCD 018060 00 00 01F755 02 00 010207 05 09");
    let stock = Stocktake::load(&[(0, batch.clone())]).unwrap();
    let row = &stock.tally().rows()[0];
    assert_eq!(row.latest.to_string(), "tag ABCD on antenna 2, -55 dBm");
    assert_eq!(row.reads, 7);
    assert_eq!(row.last_seen, Timestamp(9));
    assert_eq!(row.latest.rssi_raw, None);

    batch[0] = 3;
    let error = Stocktake::load(&[(0, batch)]).unwrap_err();
    assert!(error.to_string().contains("newer"));
}

#[test]
fn a_version_2_batch_keeps_what_marks_an_estimate_and_an_omitted_pc() {
    let batch = crate::rig::bytes("02 00 02ABCD 00 00 00 01F755 02 00 010207 05 09 01 014A 01A846");
    let stock = Stocktake::load(&[(0, batch)]).unwrap();
    let read = &stock.tally().rows()[0].latest;
    assert_eq!(
        read.to_string(),
        "tag ABCD on antenna 2, about -55 dBm (RSSI byte 74), phase 90°"
    );
    assert!(read.is_gen2() && read.pc.is_none());
    let csv = String::from_utf8(stock.export(&[0], &[]).to_csv()).unwrap();
    assert!(
        csv.contains("\nABCD,,,7,-55,2,") && csv.ends_with(",yes,74,90\n"),
        "{csv}"
    );
}

#[test]
fn undoing_a_clear_keeps_what_was_read_since() {
    let mut stock = tally(&["AAAA", "BBBB"]);
    let former = stock.replace(Tally::default());
    for epc in ["CCCC", "AAAA"] {
        stock.record(read(epc), Timestamp(5));
    }
    stock.bring_back(former);
    let reads: Vec<_> = stock.tally().rows().iter().map(|row| row.reads).collect();
    assert_eq!(reads, [2, 1, 1]);
}

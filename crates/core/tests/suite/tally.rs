//! Counting, sorting, filtering and exporting.

use backscatter_core::{
    gen2::{Pc, Tid},
    jobs::{
        export,
        table::{Column, Order, Search, arrange},
        tally::Tally,
    },
    reader::TagRead,
    units::{Dbm, Khz, Timestamp},
};

pub fn read(epc: &str) -> TagRead {
    TagRead::new(Some(Pc(0x3000)), epc.parse().unwrap())
}

pub fn tally(epcs: &[&str]) -> Tally {
    let mut tally = Tally::default();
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
    let rows: Vec<_> = tally.rows().iter().map(|row| (row.latest.tid.unwrap().0[0], row.reads)).collect();
    assert_eq!((rows, tally.total_reads()), (vec![(1, 4), (2, 2)], 6));
}

#[test]
fn rows_sort_by_the_whole_epc_and_ties_keep_their_order() {
    let long = "AA".repeat(16);
    let tally = tally(&[&format!("{long}0002"), "BBBB", &format!("{long}0001"), "BBBB"]);
    let sorted = |column, descending| arrange(tally.rows(), Order { column, descending }, |_| true);
    assert_eq!(sorted(Column::Epc, false), [2, 0, 1]);
    assert_eq!(sorted(Column::Epc, true), [1, 0, 2]);
    assert_eq!(sorted(Column::Reads, true), [1, 0, 2]);
}

#[test]
fn the_filter_finds_digits_at_any_position_however_they_are_typed() {
    let tally = tally(&["E2801160", "30083312"]);
    let found = |text| arrange(tally.rows(), Order::default(), |row| Search::new(text).matches(row));
    assert_eq!([found("2 80"), found("0x3312"), found(""), found("zz")], [vec![0], vec![1], vec![0, 1], vec![]]);
}

#[test]
fn the_csv_has_the_stable_columns_the_latest_readings_and_blanks_for_the_unknown() {
    let mut tally = tally(&["00E1"]);
    let mut latest = read("00E1");
    (latest.rssi, latest.antenna, latest.frequency) = (Some(Dbm::new(-65.7)), 2, Some(Khz(915_250)));
    tally.record(latest, Timestamp(1_000_000_000_250));
    assert_eq!(
        String::from_utf8(export::csv(tally.rows()).unwrap()).unwrap(),
        "epc,pc,tid,reads,rssi_dbm,antenna,frequency_mhz,first_seen,last_seen,identity,extra_data\n\
         00E1,3000,,2,-65.7,2,915.25,1970-01-01T00:00:00.000Z,2001-09-09T01:46:40.250Z,,\n"
    );
}

//! The log of single reads, and its export.

use backscatter_core::{
    gen2::Tid,
    jobs::{stocktake::Stocktake, tally::Tally},
    units::{Khz, Timestamp},
};

use crate::tally::{read, read_at};

fn csv(tally: &Tally) -> String {
    let sheet = tally.export_reads(tally.log(), 0..tally.log().reports());
    String::from_utf8(sheet.to_csv()).unwrap()
}

#[test]
fn every_read_is_a_row_in_order_with_what_was_reported_of_it() {
    let mut tally = Tally::default();
    let mut with_all = read_at("AAAA", -51.5);
    with_all.tid = Some(Tid([0xE2; 12]));
    with_all.frequency = Some(Khz(866_300));
    with_all.antenna = 3;
    let mut buffered = read_at("BBBB", -60.0);
    buffered.count = 2;
    for (read, at) in [(with_all, 1), (buffered, 2), (read("AAAA"), 3)] {
        tally.record(read, Timestamp(at));
    }
    assert_eq!(
        csv(&tally),
        "time,epc,tid,rssi_dbm,antenna,frequency_mhz,phase_deg\n\
         1970-01-01T00:00:00.001Z,AAAA,E2E2E2E2E2E2E2E2E2E2E2E2,-51.5,3,866.3,\n\
         1970-01-01T00:00:00.002Z,BBBB,,,1,,\n\
         1970-01-01T00:00:00.002Z,BBBB,,-60,1,,\n\
         1970-01-01T00:00:00.003Z,AAAA,,,1,,\n"
    );
    assert_eq!(tally.log().reads(), 4);
}

#[test]
fn at_least_the_last_million_are_kept_and_a_clone_stays_as_it_was() {
    let mut tally = Tally::default();
    let one = read("AAAA");
    let mut early = None;
    for at in 0..1_100_000 {
        tally.record(one.clone(), Timestamp(at));
        assert!(tally.log().reads() >= (at + 1).min(1_000_000));
        if at == 9_999 {
            early = Some(tally.log().clone());
        }
    }
    let log = tally.log();
    assert!(log.reports() < 1_020_000);
    assert_eq!(log.reads(), log.reports() as u64);

    let time = |log, report| {
        format!(
            "{:?}",
            tally.export_reads(log, report..report + 1).rows[0][0]
        )
    };
    let dropped = tally.total_reads() - log.reads();
    assert!(time(log, 0).contains(&Timestamp(dropped).to_string()));
    assert!(time(log, log.reports() - 1).contains("00:18:19.999"));
    assert!(time(early.as_ref().unwrap(), 9_000).contains("00:00:09.000"));
}

#[test]
fn undoing_a_clear_joins_the_reads_from_before_and_after() {
    let mut stock = Stocktake::default();
    stock.record(read("AAAA"), Timestamp(1));
    let former = stock.replace(Tally::default());
    stock.record(read("BBBB"), Timestamp(2));
    stock.record(read("AAAA"), Timestamp(3));
    stock.bring_back(former);
    let text = csv(stock.tally());
    let epcs: Vec<_> = text
        .lines()
        .filter_map(|line| line.split(',').nth(1))
        .collect();
    assert_eq!(epcs, ["epc", "AAAA", "BBBB", "AAAA"]);
}

//! Counting, sorting, filtering and exporting.

use backscatter_core::{
    files::{Sheet, SheetWriter},
    gen2::{Pc, Tid},
    jobs::{
        stocktake::{Arranging, Listing, Show, Stocktake},
        table::{Column, Order, Search},
        tally::Tally,
    },
    reader::TagRead,
    units::{Dbm, Khz, Timestamp},
};

pub fn read(epc: &str) -> TagRead {
    TagRead::new(Some(Pc(0x3000)), epc.parse().unwrap())
}

pub fn read_at(epc: &str, dbm: f64) -> TagRead {
    let mut read = read(epc);
    read.rssi = Some(Dbm::new(dbm));
    read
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
         rssi_min_dbm,rssi_max_dbm,strongest_at,element_string,rssi_mean_dbm,rssi_is_estimate,\
         rssi_raw,phase_deg,chip\n\
         00E1,3000,,2,-65.7,2,915.25,1970-01-01T00:00:00.000Z,2001-09-09T01:46:40.250Z,,,\
         -65.7,-65.7,2001-09-09T01:46:40.250Z,,-65.7,no,,,\n"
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
                row.levels,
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
            let level = -f64::from(rng.u8(30..80));
            stock.record(
                read_at(&format!("{:04X}", rng.u16(..200)), level),
                Timestamp(at),
            );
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
    assert_eq!(row.levels, None);

    batch[0] = 4;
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
        csv.contains("\nABCD,,,7,-55,2,") && csv.ends_with(",,,,,yes,74,90,\n"),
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

#[test]
fn a_version_3_batch_keeps_the_levels_and_a_fetched_tid() {
    // After the row of version 2: -60, -50 at 7 ms, a sum of -385 over 7 reads, and a short TID.
    let row = "03 00 02ABCD 018060 00 00 01F755 02 00 010207 05 09 00 00 00";
    let batch = crate::rig::bytes(&format!("{row} 01 DF5D 8F4E 07 C7D904 07 04E2801160"));
    let stock = Stocktake::load(&[(0, batch)]).unwrap();
    let csv = String::from_utf8(stock.export(&[0], &[]).to_csv()).unwrap();
    assert!(csv.contains("\nABCD,3000,E2801160,7,"), "{csv}");
    assert!(
        csv.ends_with(",-60,-50,1970-01-01T00:00:00.007Z,,-55,no,,,Impinj Monza R6\n"),
        "{csv}"
    );
}

#[test]
fn a_tag_keeps_its_weakest_mean_and_strongest_level_and_when_that_first_came() {
    let mut stock = Stocktake::default();
    for (dbm, at) in [(-70.0, 10), (-48.0, 20), (-48.0, 30)] {
        stock.record(read_at("ABCD", dbm), Timestamp(at));
    }
    let former = stock.replace(Tally::default());
    stock.record(read("ABCD"), Timestamp(40));
    stock.record(read_at("ABCD", -55.0), Timestamp(50));
    stock.bring_back(former);

    let levels = stock.tally().rows()[0].levels.unwrap();
    let found = [levels.weakest(), levels.mean(), levels.strongest()];
    assert_eq!(found.map(Dbm::value), [-70.0, -55.25, -48.0]);
    assert_eq!((levels.strongest_at(), levels.reads()), (Timestamp(20), 4));
}

/// Many tags, of which half have long EPCs that start alike.
fn large_stock(rng: &mut fastrand::Rng) -> Stocktake {
    let mut stock = Stocktake::default();
    for at in 0..20_000 {
        let start = if rng.bool() {
            "AA".repeat(16)
        } else {
            String::new()
        };
        let epc = format!("{start}{:04X}", rng.u16(..5000));
        stock.record(read_at(&epc, -f64::from(rng.u8(40..60))), Timestamp(at));
    }
    stock
}

#[test]
fn arranging_in_steps_gives_the_order_of_a_plain_sort_while_reads_arrive() {
    let mut stock = large_stock(&mut fastrand::Rng::with_seed(3));
    for descending in [false, true] {
        let rows = stock.tally().rows();
        let mut wanted: Vec<u32> = (0..rows.len() as u32).collect();
        wanted.sort_by_key(|&position| rows[position as usize].latest.epc.to_string());
        if descending {
            wanted.reverse();
        }

        let listing = Listing::Tags(Order {
            column: Column::Epc,
            descending,
        });
        let mut arranging = Arranging::new(&stock, Show::All, Search::new(""), listing);
        let mut steps = 0;
        let arranged = loop {
            steps += 1;
            stock.record(read(&format!("FFFF{steps:04X}")), Timestamp(0));
            if let Some(arranged) = arranging.step(&stock) {
                break arranged;
            }
        };
        assert_eq!(arranged.positions, wanted);
        assert!(steps > 4);
    }
}

#[test]
fn a_batch_that_is_made_in_steps_loses_no_read_that_comes_meanwhile() {
    let rng = &mut fastrand::Rng::with_seed(4);
    let mut stock = large_stock(rng);
    while !stock.prepare_batch() {
        for _ in 0..50 {
            stock.record(read(&format!("{:04X}", rng.u16(..6000))), Timestamp(30_000));
        }
    }
    let batches = std::iter::from_fn(|| stock.next_batch());
    let store: Vec<_> = batches.map(|batch| (batch.number, batch.bytes)).collect();
    assert_eq!(store.len(), 2);
    assert_eq!(lasting(&Stocktake::load(&store).unwrap()), lasting(&stock));
}

#[test]
fn a_table_that_is_written_in_parts_is_one_file() {
    let stock = tally(&["AAAA", "BBBB", "CCCC"]);
    let parts: Vec<Sheet> = [&[][..], &[0], &[], &[1, 2]]
        .iter()
        .map(|rows| stock.export(rows, &[]))
        .collect();
    let written = |mut writer: SheetWriter| {
        let mut bytes: Vec<u8> = parts.iter().flat_map(|part| writer.write(part)).collect();
        bytes.extend(writer.finish());
        String::from_utf8(bytes).unwrap()
    };
    let csv = written(SheetWriter::csv());
    let starts: Vec<_> = csv.lines().map(|line| &line[..4]).collect();
    assert_eq!(starts, ["epc,", "AAAA", "BBBB", "CCCC"]);

    let json: serde_json::Value = serde_json::from_str(&written(SheetWriter::json())).unwrap();
    assert_eq!(json["format"], "backscatter-table");
    let epcs: Vec<_> = json["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| &row["epc"])
        .collect();
    assert_eq!(epcs, ["AAAA", "BBBB", "CCCC"]);
}

#[test]
fn an_identity_is_found_by_its_words_and_by_its_uri() {
    let stock = tally(&["3034257BF40C0E40000003EE", "3034257BF40C0E40000003EF"]);
    assert_eq!(
        stock.tag(0).unwrap().in_words,
        Some("GTIN 00614141123452, serial 1006")
    );
    for text in ["serial 1007", "012345.1007"] {
        assert_eq!(
            stock.arrange(Show::All, &Search::new(text), Order::default()),
            [1]
        );
    }
}

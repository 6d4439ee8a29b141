//! Costs that must not grow with the size of the input, each at two sizes a tenfold apart.

use std::{hint::black_box, time::Instant};

use backscatter_core::{
    console::Log,
    gen2::{Epc, Pc, Tid},
    identity::{Element, Encoding, Scheme},
    jobs::{
        encode::{Allotment, Plan, Record, State},
        list::List,
        stocktake::Stocktake,
    },
    reader::TagRead,
    units::Timestamp,
};

/// Prints the best of five runs at each size. A run returns the nanoseconds of one unit of work.
fn compare(name: &str, size: usize, run: impl Fn(usize) -> f64) {
    let best = |size| (0..5).map(|_| run(size)).fold(f64::INFINITY, f64::min);
    let (small, large) = (best(size / 10), best(size));
    println!(
        "{name}: {small:.0} ns at {}, {large:.0} ns at {size}",
        size / 10
    );
}

fn nanoseconds_each(units: usize, work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_nanos() as f64 / units as f64
}

fn read_of_twins(tags: usize) -> f64 {
    const READS: usize = 500_000;
    let read = |number: usize| {
        let mut read = TagRead::new(
            Some(Pc(0x3000)),
            Epc::new(&[0xAB; 12]).unwrap_or(Epc::EMPTY),
        );
        let mut tid = [0xE2; 12];
        tid[8..].copy_from_slice(&((number % tags) as u32).to_be_bytes());
        read.tid = Some(Tid(tid));
        read
    };
    let mut stock = Stocktake::default();
    let each = nanoseconds_each(READS, || {
        for number in 0..READS {
            stock.record(read(number), Timestamp(number as u64));
        }
    });
    assert_eq!(stock.tally().rows().len(), tags);
    each
}

/// What the Encoder and the page work out for a tag, after so many records.
fn tag_after_records(records: usize) -> Result<f64, Box<dyn std::error::Error>> {
    const TAGS: usize = 1000;
    let plan = Plan::from_serials("80614141123458", 7, 1, 0, records)?;
    let mut record = Record::open(include_bytes!("../tests/samples/encoding-record-v1.json"))?;
    record.state = State::Done;
    let record_of = |&epc: &Epc| {
        let mut record = record.clone();
        record.new_epc = epc;
        record
    };
    let log: Vec<_> = plan.epcs().iter().map(record_of).collect();
    let (earlier, latest) = log.split_at(records - TAGS);
    let mut allotment = Allotment::new(&plan, earlier);
    Ok(nanoseconds_each(TAGS, || {
        for record in latest {
            black_box((
                allotment.unused().next(),
                allotment.unused().next_back(),
                allotment.done(),
            ));
            allotment.note(None, record);
        }
    }))
}

/// For a byte of a text that has so many rows between this start and this end.
fn byte_of_text(
    rows: usize,
    around: [&str; 2],
    row: impl Fn(usize) -> String,
    read: impl Fn(&str) -> usize,
) -> f64 {
    let text = [
        around[0],
        &(0..rows).map(row).collect::<String>(),
        around[1],
    ]
    .concat();
    nanoseconds_each(text.len(), || assert_eq!(read(&text), rows))
}

fn compare_files() {
    const ROWS: usize = 200_000;
    let epc = |row: usize| format!("3074257BF7194E40{row:08X}");
    let entries = |text: &str| List::parse(text, None).map_or(0, |list| list.entries().len());
    let frames = |text: &str| Log::read(text).map_or(0, |log| log.lines.len());
    compare("A byte of a labelled list", ROWS, |rows| {
        byte_of_text(
            rows,
            ["", ""],
            |row| format!("EPC: {} RSSI -40\n", epc(row)),
            entries,
        )
    });
    compare("A byte of a JSON list", ROWS, |rows| {
        byte_of_text(
            rows,
            ["[", "{}]"],
            |row| format!(r#"{{"epc":"{}","rssi":-40}},"#, epc(row)),
            entries,
        )
    });
    compare("A byte of an EPCIS list", ROWS, |rows| {
        let row = |row| format!("<epc>urn:epc:id:sgtin:0614141.812345.{row}</epc>");
        byte_of_text(rows, ["<epcList>", "</epcList>"], row, entries)
    });
    compare("A byte of a log", ROWS, |rows| {
        byte_of_text(
            rows,
            ["", ""],
            |_| "08:30:00.023 RX: BB 01 FF 00 01 15 16 7E\n".into(),
            frames,
        )
    });
}

fn first_read_of(epcs: &[Epc]) -> f64 {
    let mut stock = Stocktake::default();
    nanoseconds_each(epcs.len(), || {
        for &epc in epcs {
            stock.record(TagRead::new(Some(Pc(0)), epc), Timestamp(0));
        }
    })
}

/// An identity is decoded only at its tag's first read.
fn compare_identities() {
    let elements = [("01", "80614141123458"), ("17", "281130"), ("10", "b7e0")];
    let shared: Vec<_> = elements
        .iter()
        .flat_map(|(identifier, value)| Element::new(identifier, value))
        .collect();
    for (name, scheme) in [
        ("SGTIN-96", Scheme::Classic { prefix_digits: 7 }),
        ("DSGTIN+ with a batch", Scheme::Plus),
    ] {
        let encoding = Encoding {
            scheme,
            ..Encoding::default()
        };
        let plan = Plan::from_serials_as(&shared, 0, 100_000, encoding).unwrap_or_default();
        compare(&format!("The first read of a {name}"), 100_000, |tags| {
            first_read_of(&plan.epcs()[..tags])
        });
    }
}

fn main() {
    compare_files();
    compare_identities();
    compare("A read among tags that share an EPC", 10_000, read_of_twins);
    compare(
        "Giving out an EPC after a log of records",
        100_000,
        |records| tag_after_records(records).unwrap_or(f64::NAN),
    );
}

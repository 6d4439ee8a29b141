//! Costs that must not grow with the size of the input, each at two sizes a tenfold apart.

use std::{hint::black_box, time::Instant};

use backscatter_core::{
    gen2::{Epc, Pc, Tid},
    jobs::{
        encode::{Allotment, Plan, Record, State},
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

fn main() {
    compare("A read among tags that share an EPC", 10_000, read_of_twins);
    compare(
        "Giving out an EPC after a log of records",
        100_000,
        |records| tag_after_records(records).unwrap_or(f64::NAN),
    );
}

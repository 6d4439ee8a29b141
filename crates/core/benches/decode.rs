//! Bytes to typed tag reads, from memory, beside the `r200_uhf` crate on the same stream.

use std::{
    hint::black_box,
    io::{self, Read, Write},
    time::{Duration, Instant},
};

use backscatter_core::{
    families::{Dialect, chainway, m100, r600},
    link::{Framer, Piece, Quiet},
    reader::Event,
};
use backscatter_sim::{Config, Model, Simulator, stock};
use r200_uhf::connector::{Connector, sync::SyncIO};

const READS: usize = 200_000;
/// What `r200_uhf` takes in at a time.
const CHUNK: usize = 1024;

/// The tag frames that the simulator sends for this request.
fn stream(model: Model, dialect: &dyn Dialect, opcode: u8, data: &[u8]) -> Vec<Vec<u8>> {
    let mut simulator = Simulator::new(Config::new(model), stock(1000, 1));
    let mut framer = Framer::new(dialect);
    let mut frames = Vec::new();
    let mut now = Duration::ZERO;
    while frames.len() < READS {
        simulator.receive(
            now,
            115_200,
            &dialect.wrap(None, opcode, data).unwrap_or_default(),
        );
        now += Duration::from_secs(60);
        framer.push(&simulator.transmit(now, 115_200));
        while let Some(Piece::Frame(frame)) = framer.next_piece() {
            dialect.overhear(frame, &mut |_| frames.push(frame.to_vec()));
        }
    }
    frames.truncate(READS);
    frames
}

fn decode(dialect: &dyn Dialect, bytes: &[u8]) -> usize {
    let mut framer = Framer::new(dialect);
    let mut reads = 0;
    for chunk in bytes.chunks(CHUNK).map(Some).chain([None]) {
        match chunk {
            Some(chunk) => framer.push(chunk),
            None => framer.line_is(Quiet::Long),
        }
        while let Some(piece) = framer.next_piece() {
            if let Piece::Frame(frame) = piece {
                dialect.overhear(frame, &mut |event| {
                    reads += usize::from(matches!(black_box(event), Event::Tag(_)))
                });
            }
        }
    }
    reads
}

/// `r200_uhf` drops what follows the 100 frames that it asks for, so each request gets exactly 100.
struct Replies<'a> {
    batches: std::slice::Iter<'a, Vec<u8>>,
    current: &'a [u8],
}

impl Read for Replies<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.current.read(into)
    }
}

impl Write for Replies<'_> {
    fn write(&mut self, request: &[u8]) -> io::Result<usize> {
        self.current = self.batches.next().map_or(&[], Vec::as_slice);
        Ok(request.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The best of five runs, in seconds, and what it counted.
fn time(work: impl Fn() -> usize) -> (f64, usize) {
    let run = |_| {
        let began = Instant::now();
        let count = work();
        (began.elapsed().as_secs_f64(), count)
    };
    (0..5)
        .map(run)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default()
}

fn report(name: &str, (seconds, reads): (f64, usize)) -> f64 {
    let rate = reads as f64 / seconds / 1e6;
    println!("{name}: {rate:.2} million reads a second ({reads} of {READS} decoded)");
    rate
}

fn main() {
    let families: [(&dyn Dialect, _); 3] = [
        (
            &m100::AA,
            stream(Model::M100Aa, &m100::AA, 0x27, &[0x22, 0, 1]),
        ),
        (&r600::A0, stream(Model::R600, &r600::A0, 0x89, &[1])),
        (
            &chainway::A5,
            stream(Model::ChainwayA5, &chainway::A5, 0x82, &[0, 1]),
        ),
    ];
    let batches: Vec<_> = families[0].1.chunks(100).map(<[_]>::concat).collect();
    let theirs = time(|| {
        let mut connector = Connector::new(Replies {
            batches: batches.iter(),
            current: &[],
        });
        batches
            .iter()
            .map(|_| {
                connector
                    .multi_polling_instruction()
                    .map_or(0, |tags| tags.len())
            })
            .sum()
    });
    let theirs = report("r200_uhf", theirs);
    for (dialect, frames) in &families {
        let bytes = frames.concat();
        println!(
            "  {:.0} times r200_uhf",
            report(dialect.family(), time(|| decode(*dialect, &bytes))) / theirs
        );
    }

    // Nothing but headers, each of which promises the longest frame.
    let garbage: [&[u8]; 3] = [
        &[0xAA, 0x01, 0x39, 0x02, 0x3F],
        &[0xA0],
        &[0xA5, 0x5A, 0x02, 0x88],
    ];
    for ((dialect, _), pattern) in families.iter().zip(garbage) {
        let nanoseconds = [1, 4, 16].map(|megabytes| {
            let bytes = pattern.repeat(megabytes * 1_000_000 / pattern.len());
            (time(|| decode(*dialect, &bytes)).0 * 1e9 / bytes.len() as f64).round()
        });
        println!(
            "{} garbage: {nanoseconds:?} ns a byte at 1, 4 and 16 MB",
            dialect.family()
        );
    }
}

//! Bytes to typed tag reads, from memory, beside the `r200_uhf` crate on the same stream.

use std::{
    hint::black_box,
    io::{self, Read, Write},
    time::{Duration, Instant},
};

use backscatter_core::{
    families::{Dialect, chainway, m100, mercury, r600, uhfreader},
    link::{Framer, Piece, Quiet},
    reader::Event,
};
use backscatter_sim::{Config, Model, Simulator, stock};
use r200_uhf::connector::{Connector, sync::SyncIO};

const READS: usize = 200_000;
/// What `r200_uhf` takes in at a time.
const CHUNK: usize = 1024;

/// The tag frames that the simulator sends for these requests, each an opcode and its data.
fn stream(mut config: Config, dialect: &dyn Dialect, requests: &[(u8, &[u8])]) -> Vec<Vec<u8>> {
    config.baud = 115_200;
    let mut simulator = Simulator::new(config, stock(1000, 1));
    let mut framer = Framer::new(dialect);
    let mut frames = Vec::new();
    let mut now = Duration::ZERO;
    while frames.len() < READS {
        for &(opcode, data) in requests {
            simulator.receive(
                now,
                115_200,
                &dialect.wrap(None, opcode, data).unwrap_or_default(),
            );
        }
        now += Duration::from_secs(60);
        framer.push(&simulator.transmit(now, 115_200));
        while let Some(Piece::Frame(frame)) = framer.next_piece() {
            dialect.overhear(frame, &mut |_| frames.push(frame.to_vec()));
        }
    }
    frames.truncate(READS);
    frames
}

/// An E710 sends each tag in a frame of its own, which costs the most for each read.
fn uhfreader_stream() -> Vec<Vec<u8>> {
    let mut e710 = Config::new(Model::UhfReader288);
    e710.quirks = true;
    stream(e710, &uhfreader::GENERATION_288, &[(0x01, &[4, 0])])
}

fn mercury_stream() -> Vec<Vec<u8>> {
    let start = [
        0, 0, 1, 0x22, 0, 0, 5, 7, 0x22, 0x10, 0, 0x1B, 0x03, 0xE8, 0, 0xFF,
    ];
    // Gen2, a region, every read of a tag, and the stream.
    let requests = [
        (0x93, &[0, 5][..]),
        (0x97, &[1]),
        (0x9A, &[1, 0x0C, 0]),
        (0x2F, &start),
    ];
    stream(Config::new(Model::MercuryM6e), &mercury::M6E, &requests)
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

struct Timing {
    seconds: f64,
    reads: usize,
}

/// The best of five runs of some work, which returns how many reads it decoded.
fn time(work: impl Fn() -> usize) -> Timing {
    let mut best = Timing {
        seconds: f64::INFINITY,
        reads: 0,
    };
    for _ in 0..5 {
        let began = Instant::now();
        best.reads = work();
        best.seconds = best.seconds.min(began.elapsed().as_secs_f64());
    }
    best
}

/// Prints the rate, and returns it.
fn report(name: &str, Timing { seconds, reads }: Timing) -> f64 {
    let rate = reads as f64 / seconds / 1e6;
    println!("{name}: {rate:.2} million reads a second ({reads} of {READS} decoded)");
    rate
}

fn time_r200_uhf(frames: &[Vec<u8>]) -> Timing {
    let batches: Vec<_> = frames.chunks(100).map(<[_]>::concat).collect();
    time(|| {
        let mut connector = Connector::new(Replies {
            batches: batches.iter(),
            current: &[],
        });
        let mut reads = 0;
        for _ in &batches {
            let tags = connector.multi_polling_instruction();
            reads += tags.map_or(0, |tags| tags.len());
        }
        reads
    })
}

struct Family {
    dialect: &'static dyn Dialect,
    frames: Vec<Vec<u8>>,
    /// A header that promises the longest frame. Nothing but these is the framer's worst case.
    garbage: &'static [u8],
}

fn report_garbage(family: &Family) {
    let nanoseconds = [1, 2, 4].map(|megabytes| {
        let bytes = family
            .garbage
            .repeat(megabytes * 1_000_000 / family.garbage.len());
        let timing = time(|| decode(family.dialect, &bytes));
        (timing.seconds * 1e9 / bytes.len() as f64).round()
    });
    let name = family.dialect.family();
    println!("{name} garbage: {nanoseconds:?} ns a byte at 1, 2 and 4 MB");
}

fn main() {
    // The first three answer the family's request for an inventory of one round.
    let families = [
        Family {
            dialect: &m100::AA,
            frames: stream(
                Config::new(Model::M100Aa),
                &m100::AA,
                &[(0x27, &[0x22, 0, 1])],
            ),
            garbage: &[0xAA, 0x01, 0x39, 0x02, 0x3F],
        },
        Family {
            dialect: &r600::A0,
            frames: stream(Config::new(Model::R600), &r600::A0, &[(0x89, &[1])]),
            garbage: &[0xA0],
        },
        Family {
            dialect: &chainway::A5,
            frames: stream(
                Config::new(Model::ChainwayA5),
                &chainway::A5,
                &[(0x82, &[0, 1])],
            ),
            garbage: &[0xA5, 0x5A, 0x02, 0x88],
        },
        Family {
            dialect: &uhfreader::GENERATION_288,
            frames: uhfreader_stream(),
            garbage: &[0xEE],
        },
        Family {
            dialect: &mercury::M6E,
            frames: mercury_stream(),
            garbage: &[0xFF, 0xFA],
        },
    ];
    let theirs = report("r200_uhf", time_r200_uhf(&families[0].frames));
    for family in &families {
        let bytes = family.frames.concat();
        let timing = time(|| decode(family.dialect, &bytes));
        let ours = report(family.dialect.family(), timing);
        println!("  {:.0} times r200_uhf", ours / theirs);
    }
    families.iter().for_each(report_garbage);
}

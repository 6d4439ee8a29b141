//! Noise, split frames and false headers lose no intact frame and make up no tag.

use backscatter_core::{
    families::{Dialect, dialects},
    link::{Framer, Piece, Quiet},
    reader::Event,
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::{
    manual_r600, mercury,
    rig::{bytes, seeded},
    uhfreader,
};

/// A tag report, built from the manuals' tables and not by the code under test.
pub fn report(dialect: &dyn Dialect, epc: &[u8]) -> Vec<u8> {
    let pc = [(epc.len() as u8 / 2) << 3, 0];
    let identity = [&pc, epc].concat();
    let delimiters = || bytes(&dialect.name().replace('…', ""));
    match dialect.family() {
        "M100" => m100_report(&delimiters(), &identity),
        "R600" => manual_r600::frame(&format!("89 84 {} 50", hex::encode(identity))),
        "Chainway" => chainway_report(&delimiters(), &identity),
        "UHFReader" => uhfreader_report(dialect.name(), epc),
        _ => mercury_report(dialect.name(), &identity),
    }
}

/// A frame of a round, with one tag.
fn uhfreader_report(generation: &str, epc: &[u8]) -> Vec<u8> {
    let (antenna, rssi) = match generation {
        "18" => ("", ""),
        "188" => ("", "C9"),
        _ => ("01", "50"),
    };
    uhfreader::frame(&format!(
        "00 01 03 {antenna} 01 {:02X} {} {rssi}",
        epc.len(),
        hex::encode(epc)
    ))
}

/// A frame of a stream, with all metadata up to the embedded data.
fn mercury_report(model: &str, identity: &[u8]) -> Vec<u8> {
    let metadata = |antenna| format!("01 C4 {antenna} 0E1640 00000127 0020 05 0000");
    let len = identity.len() + 2;
    let tag = format!("{} E94A", hex::encode(identity));
    match model {
        "Silion EX10" => mercury::reply(
            "AA 0000",
            &format!("00FF {} {len:02X} {tag}", metadata("01")),
        ),
        "M7e" => mercury::reply(
            "22 0000",
            &format!("10 001B 00FF 01 {} {:04X} {tag}", metadata("01"), 8 * len),
        ),
        _ => mercury::reply(
            "22 0000",
            &format!("10 001B 00FF 01 {} {:04X} {tag}", metadata("11"), 8 * len),
        ),
    }
}

fn m100_report(delimiters: &[u8], identity: &[u8]) -> Vec<u8> {
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_GENIBUS).checksum(identity);
    let up_to_rssi = [2, 0x22, 0, identity.len() as u8 + 3, 0xC9];
    let body = [&up_to_rssi, identity, &crc.to_be_bytes()].concat();
    let sum = body.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8;
    [&delimiters[..1], &body, &[sum], &delimiters[1..]].concat()
}

fn chainway_report(header: &[u8], identity: &[u8]) -> Vec<u8> {
    let length_and_opcode = [0, identity.len() as u8 + 11, 0x83];
    let rssi_and_antenna = [0xFD, 0x6F, 1];
    let body = [&length_and_opcode, identity, &rssi_and_antenna].concat();
    let xor = body.iter().fold(0, |xor, byte| xor ^ byte);
    [header, &body, &[xor, 0x0D, 0x0A]].concat()
}

#[derive(Debug, Default, PartialEq)]
struct Output {
    frames: Vec<Vec<u8>>,
    epcs: Vec<Vec<u8>>,
    skipped: usize,
}

fn drain(framer: &mut Framer, dialect: &dyn Dialect, output: &mut Output) {
    while let Some(piece) = framer.next_piece() {
        match piece {
            Piece::Skipped(bytes, _) => output.skipped += bytes.len(),
            Piece::Frame(frame) => {
                output.frames.push(frame.to_vec());
                dialect.overhear(frame, &mut |event| {
                    if let Event::Tag(read) = event {
                        output.epcs.push(read.epc.as_bytes().to_vec());
                    }
                });
            }
        }
    }
}

/// Feeds the stream in chunks of these sizes, over and over, and then lets the line fall silent.
fn run(dialect: &dyn Dialect, mut stream: &[u8], sizes: &[usize], silence: Quiet) -> Output {
    let mut framer = Framer::new(dialect);
    let mut output = Output::default();
    let total = stream.len();
    for &size in sizes.iter().cycle() {
        if stream.is_empty() {
            break;
        }
        let (chunk, rest) = stream.split_at(size.min(stream.len()));
        stream = rest;
        framer.push(chunk);
        drain(&mut framer, dialect, &mut output);
    }
    framer.line_is(silence);
    drain(&mut framer, dialect, &mut output);
    assert_eq!(
        output.frames.concat().len() + output.skipped + framer.pending().len(),
        total,
        "every byte is accounted for"
    );
    output
}

fn dialect_position() -> impl Strategy<Value = usize> {
    0..dialects().count()
}

fn awkward_byte() -> impl Strategy<Value = u8> {
    prop_oneof![
        any::<u8>(),
        select(bytes(
            "BB 7E AA DD A0 A5 5A C8 8C 0D 0A 00 01 02 22 83 89 FF 03 EE"
        ))
    ]
}

fn epc() -> impl Strategy<Value = Vec<u8>> {
    (1..=31usize).prop_flat_map(|words| vec(awkward_byte(), 2 * words))
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_chunking_gives_the_same_frames(
        position in dialect_position(),
        parts in vec((epc(), 0..100usize, vec(awkward_byte(), 0..12)), 1..8),
        sizes in vec(1..40usize, 1..6),
    ) {
        let dialect = dialects().nth(position).unwrap();
        let mut stream = Vec::new();
        for (epc, cut, noise) in parts {
            stream.extend(report(dialect, &epc).into_iter().take(cut));
            stream.extend(noise);
        }
        let at_once = run(dialect, &stream, &[usize::MAX], Quiet::Long);
        prop_assert_eq!(run(dialect, &stream, &sizes, Quiet::Long), at_once);
    }

    #[test]
    fn noise_between_frames_loses_none_and_makes_up_none(
        position in dialect_position(),
        parts in vec((vec(awkward_byte(), 0..16), epc()), 1..8),
        sizes in vec(1..40usize, 1..6),
    ) {
        let dialect = dialects().nth(position).unwrap();
        let mut stream = Vec::new();
        let mut epcs = Vec::new();
        for (noise, epc) in parts {
            stream.extend(noise);
            stream.extend(report(dialect, &epc));
            epcs.push(epc);
        }
        prop_assert_eq!(run(dialect, &stream, &sizes, Quiet::Long).epcs, epcs);
    }

    #[test]
    fn any_bytes_give_no_panic(
        position in dialect_position(),
        stream in vec(awkward_byte(), 0..600),
    ) {
        let dialect = dialects().nth(position).unwrap();
        dialect.overhear(&stream, &mut drop);
        prop_assert!(run(dialect, &stream, &[7], Quiet::Long).skipped <= stream.len());
    }

    #[test]
    fn any_data_under_any_opcode_gives_no_panic(
        position in dialect_position(),
        opcode: u8,
        data in vec(awkward_byte(), 0..24),
    ) {
        let dialect = dialects().nth(position).unwrap();
        let mut frame = dialect.wrap(None, opcode, &data).unwrap();
        // Its second byte tells a reply from a request.
        if dialect.family() == "M100" {
            frame[1] = 1;
        }
        // A Mercury's length leaves the status of a reply out.
        if dialect.family() == "Mercury" && data.len() >= 2 {
            frame[1] -= 2;
        }
        let mut tags = 0;
        dialect.overhear(&frame, &mut |_| tags += 1);
        prop_assert!(tags <= data.len() / 2);
        prop_assert!(tags == 0 || dialect.meaning(&frame).is_some());
    }
}

#[test]
fn a_frame_that_is_cut_short_costs_only_itself() {
    let mut rng = fastrand::Rng::with_seed(1);
    for dialect in dialects() {
        // Enough cases for the R600's checksum to pass by chance many times.
        for _ in 0..4000 {
            let epcs: Vec<Vec<u8>> = (0..3)
                .map(|_| (0..12).map(|_| rng.u8(..)).collect())
                .collect();
            let [cut, second, third] = [0, 1, 2].map(|index| report(dialect, &epcs[index]));
            let stream = [&cut[..rng.usize(1..cut.len())], &second, &third].concat();
            assert_eq!(
                run(dialect, &stream, &[5], Quiet::Long).epcs,
                epcs[1..],
                "{}",
                hex::encode(&stream)
            );
        }
    }
}

#[test]
fn a_false_header_with_a_long_length_holds_nothing_back() {
    for dialect in dialects() {
        let header = match (dialect.family(), dialect.name()) {
            (_, "BB…7E") => "BB 02 22 01 F0",
            (_, "AA…DD") => "AA 01 39 00 FF",
            (_, "A0") => "A0 FF 01 89",
            (_, "A5 5A") => "A5 5A 02 00 83",
            (_, "C8 8C") => "C8 8C 01 00 85",
            ("UHFReader", _) => "FF 00 01 03 01",
            ("Mercury", _) => "FF F0 22",
            other => panic!("no false header for {other:?}"),
        };
        let stream = [bytes(header), report(dialect, &[0x12; 12])].concat();
        let output = run(dialect, &stream, &[1], Quiet::No);
        assert_eq!(output.epcs, vec![vec![0x12; 12]], "{header}");
        assert_eq!(output.skipped, bytes(header).len(), "{header}");
    }
}

fn epc_holding_a_frame(dialect: &dyn Dialect) -> Vec<u8> {
    let mut epc = [vec![0x11], report(dialect, &[0xEE; 12])].concat();
    epc.resize(40.max(epc.len() + 4).next_multiple_of(2), 0x22);
    epc
}

#[test]
fn a_frame_inside_an_epc_is_data() {
    for dialect in dialects() {
        let epc = epc_holding_a_frame(dialect);
        assert_eq!(
            run(dialect, &report(dialect, &epc), &[1], Quiet::Briefly).epcs,
            [epc]
        );
    }
}

#[test]
fn a_frame_inside_the_epc_of_a_damaged_report_is_still_data() {
    for dialect in dialects() {
        let mut damaged = report(dialect, &epc_holding_a_frame(dialect));
        let in_the_padding = damaged.iter().rposition(|&byte| byte == 0x22).unwrap();
        damaged[in_the_padding - 1] ^= 4;
        let stream = [damaged.clone(), report(dialect, &[0x12; 12])].concat();
        let output = run(dialect, &stream, &[3], Quiet::Briefly);
        assert_eq!(output.epcs, vec![vec![0x12; 12]]);
        assert_eq!(output.skipped, damaged.len());
    }
}

#[test]
fn a_reply_inside_a_serial_number_is_data_however_it_arrives() {
    use backscatter_core::families::{mercury::M6E, uhfreader::GENERATION_18};
    // The numbers look like a write's confirmation.
    let of_uhfreader = hex::encode(uhfreader::frame("00 03 00"));
    let of_mercury = hex::encode(mercury::reply("24 0000", ""));
    let replies: [(&dyn Dialect, _); 2] = [
        (
            &GENERATION_18,
            uhfreader::frame(&format!("00 4C 00 {of_uhfreader} 0000")),
        ),
        (
            &M6E,
            mercury::reply("10 0000", &format!("0000 {of_mercury} 00")),
        ),
    ];
    for (dialect, reply) in replies {
        let mut framer = Framer::new(dialect);
        let (last, others) = reply.split_last().unwrap();
        framer.push(others);
        assert_eq!(framer.next_piece(), None);
        framer.push(&[*last]);
        assert_eq!(framer.next_piece(), Some(Piece::Frame(&reply)));
    }
}

//! The fuzz targets. The variable `TARGET` picks one; `scripts/fuzz` runs them.
#![no_main]

use std::{sync::LazyLock, time::Duration};

use backscatter_core::{
    console::{Capture, Line, Log, Transcript, decode_paste, reader_check::ReaderCheck, warnings},
    families::{Dialect, chainway, dialects, m100, r600},
    files,
    gen2::{Bank, Mask, Password},
    hex,
    identity::{self, Elements, Identity, IsoIdentity},
    jobs::{
        access::Dump,
        encode::{Plan, Record},
        health::Report,
        list::{Choices, List, Notation},
        profile::Profile,
        stocktake::Stocktake,
    },
    link::{Chunk, Direction, FOREVER},
    units::Timestamp,
};

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("TARGET").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = || files::decode(input, |bytes, _| String::from_utf8_lossy(bytes).into());
    match TARGET.as_str() {
        "m100" => frames(&m100::BB, input),
        "r600" => frames(&r600::A0, input),
        "chainway" => frames(&chainway::A5, input),
        "uhfreader" => frames_of_any_generation("UHFReader", input),
        "mercury" => frames_of_any_generation("Mercury", input),
        "epc" => epc(input, &text()),
        "plus" => plus(input),
        "barcode" => barcode(&text()),
        "list" => list(&text()),
        "log" => log(&text()),
        "profile" => Profile::open(input)
            .iter()
            .for_each(|profile| assert!(Profile::open(profile.to_json().as_bytes()).is_ok())),
        "capture" => Capture::open(input)
            .iter()
            .for_each(|capture| replay(capture.dialect, &capture.lines)),
        "hex" => typed(&text()),
        "documents" => documents(input),
        other => panic!("there is no target “{other}”"),
    }
});

fn cut(dialect: &'static dyn Dialect, stream: &[u8], chunk: usize) -> Vec<Line> {
    let mut transcript = Transcript::new(dialect);
    let mut lines = Vec::new();
    for bytes in stream.chunks(chunk) {
        transcript.push(
            &Chunk {
                at: Duration::ZERO,
                direction: Direction::Received,
                bytes: bytes.into(),
            },
            &mut lines,
        );
    }
    transcript.wait_until(FOREVER, &mut lines);
    lines
}

/// The first byte picks the dialect.
fn frames_of_any_generation(family: &str, input: &[u8]) {
    let Some((&choice, rest)) = input.split_first() else {
        return;
    };
    let mut own = dialects()
        .filter(|dialect| dialect.family() == family)
        .cycle();
    if let Some(dialect) = own.nth(choice.into()) {
        frames(dialect, rest);
    }
}

/// A Mercury's length leaves a reply's status out, and its CRC covers the length.
fn as_mercury_reply(request: &[u8]) -> Option<Vec<u8>> {
    let [0xFF, len @ 2..=255, rest @ .., _, _] = request else {
        return None;
    };
    let checked = [&[len - 2], rest].concat();
    let bits = checked
        .iter()
        .flat_map(|byte| (0..8).rev().map(move |bit| u16::from(byte >> bit & 1)));
    let crc = bits.fold(0xFFFF_u16, |crc, bit| {
        (crc << 1 | bit) ^ (0x1021 * (crc >> 15))
    });
    Some([&[0xFF], &checked[..], &crc.to_be_bytes()].concat())
}

/// The input as a stream, and as the inside of a reply whose length and checksum are right.
fn frames(dialect: &'static dyn Dialect, input: &[u8]) {
    let [chunk, opcode, data @ ..] = input else {
        return;
    };
    let mut sealed = dialect.wrap(Some(1), *opcode, data).unwrap_or_default();
    // As a request, it has its risk judged and its fields labelled.
    drop(warnings(dialect, &sealed));
    if dialect.family() == "Mercury" {
        sealed = as_mercury_reply(&sealed).unwrap_or(sealed);
    } else if let ("M100", [_, kind, .., sum, _]) = (dialect.family(), sealed.as_mut_slice()) {
        *kind = 1 + chunk % 2;
        *sum = sum.wrapping_add(*kind);
    }
    for stream in [data, &sealed] {
        let intact = |chunk| {
            cut(dialect, stream, chunk)
                .into_iter()
                .filter(|line| line.skipped.is_none())
                .collect::<Vec<_>>()
        };
        let whole = intact(usize::MAX);
        assert_eq!(intact(usize::from(*chunk) + 1), whole);
        whole.iter().for_each(|line| drop(line.explain(dialect)));
    }
}

fn replay(dialect: &'static dyn Dialect, lines: &[Line]) {
    for line in lines {
        line.hex(0..line.bytes.len(), &line.explain(dialect).fields);
    }
    let file = Capture::write(dialect, Timestamp(0), &lines[..lines.len().min(8)], true);
    Capture::open(file.as_bytes())
        .expect("a capture that was written opens")
        .replay();
}

fn epc(bytes: &[u8], text: &str) {
    for identity in [Identity::decode(bytes), text.parse()]
        .into_iter()
        .flatten()
    {
        if identity.has_urn() {
            assert_eq!(identity.tag_uri().parse().as_ref(), Ok(&identity));
        }
        assert_eq!(
            Identity::decode(identity.as_bytes()).as_ref(),
            Ok(&identity)
        );
        assert_eq!(
            identity.element_string().is_some(),
            identity.digital_link().is_some()
        );
    }
    let (gtin, serial) = text.split_once(' ').unwrap_or_default();
    drop(identity::epc_from_gtin(gtin, serial.len(), serial, 1));
}

/// The first byte picks one of the "+" and "++" headers, and is an AFI too.
fn plus(input: &[u8]) {
    let Some((&first, rest)) = input.split_first() else {
        return;
    };
    let iso = IsoIdentity::decode(first, rest);
    drop((iso.in_words(), iso.parts()));

    let bytes = [&[0xE6 + first % 24], &rest[..rest.len().min(61)]].concat();
    let Ok(identity) = Identity::decode(&bytes) else {
        return;
    };
    drop((identity.in_words(), identity.digital_link()));
    assert_eq!(
        Identity::decode(identity.as_bytes()).map(|again| again.element_string()),
        Ok(identity.element_string())
    );
    identity
        .elements()
        .into_iter()
        .for_each(comes_back_through_bits);
}

fn comes_back_through_bits(elements: &Elements) {
    if let Ok(identity) = elements.to_plus(0) {
        assert_eq!(Identity::decode(identity.as_bytes()), Ok(identity));
    }
    for prefix_digits in [4, 9, 12] {
        if let Ok(identity) = elements.to_classic(prefix_digits, 0) {
            assert_eq!(
                Identity::decode(identity.as_bytes()).map(|again| again.name()),
                Ok(elements.name())
            );
        }
    }
}

/// With a valid start too, since a check digit is hard to come upon.
fn barcode(text: &str) {
    let starts = [
        "",
        "(01)09506000134352(21)",
        "]d200095201234567891235",
        "https://a.b/8004/9521",
    ];
    for elements in starts
        .iter()
        .flat_map(|start| format!("{start}{text}").parse::<Elements>())
    {
        elements.iter().for_each(|element| drop(element.shown()));
        comes_back_through_bits(&elements);
        drop(elements.digital_link());
    }
}

fn log(text: &str) {
    for text in [text.into(), format!("BB 00 22 00 00 22 7E\n{text}")] {
        if let Ok(log) = Log::read(&text) {
            replay(log.dialect, &log.lines);
        }
    }
}

fn list(text: &str) {
    let notation = Notation::ALL[text.len() % Notation::ALL.len()];
    let chosen = Choices {
        column: Some(text.len() % 3),
        notation: Some(notation),
        serial_column: None,
    };
    for list in [Choices::default(), chosen]
        .into_iter()
        .filter_map(|choices| List::parse_as(text, choices).ok())
    {
        let mut stock = Stocktake::default();
        let all = Vec::from_iter(0..list.entries().len() as u32);
        drop(list.interpretation().to_string());
        stock.set_list(Some(list));
        assert_eq!(stock.export(&[], &all).rows.len(), all.len());
    }
}

fn typed(text: &str) {
    hex::parse(text)
        .into_iter()
        .for_each(|bytes| assert_eq!(hex::parse(&hex::grouped(&bytes, 2)), Ok(bytes)));
    drop((
        text.parse::<Password>(),
        Plan::from_lines(text),
        Mask::parse(Bank::Epc, Mask::EPC_START, text).map(|mask| mask.to_string()),
    ));
    decode_paste(text)
        .into_iter()
        .for_each(|(dialect, lines)| replay(dialect, &lines));
}

fn documents(input: &[u8]) {
    Dump::open(input)
        .iter()
        .for_each(|dump| drop(dump.edits_towards(dump)));
    Report::open(input)
        .iter()
        .for_each(|report| assert!(Report::open(report.to_html().as_bytes()).is_ok()));
    if let Ok(check) = ReaderCheck::open(input) {
        assert!(ReaderCheck::open(check.to_file().as_bytes()).is_ok());
    }
    drop((Record::open(input), Stocktake::load(&[(0, input.into())])));
}

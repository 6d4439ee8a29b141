//! The kit under a made-up family that is as unlike the real ones as a family can be: its frames
//! have no header, its records have no PC and come several to a frame, and its rounds are polled.
//!
//! A frame is `length, opcode, data, CRC (2)`, where the length counts what follows it.

use std::{collections::VecDeque, ops::ControlFlow, time::Duration};

use async_trait::async_trait;
use futures::executor::block_on;

use super::{AntennaTurns, Exchange, Protocol, Reply, RequestRules};
use crate::{
    bytes::join,
    gen2::Epc,
    reader::{Event, Progress, ReaderError, Refusal, Run, Sink, TagRead},
    transport::{Checksum, Framing, Link, Monitor, Port, PortError, Scan, Scanner, Shape},
};

const ROUND: u8 = 0x01;
const VERSION: u8 = 0x21;
const POWER: u8 = 0x22;
const UNASKED: u8 = 0xEE;
/// The first byte of a round's frame. Two-byte EPCs follow it.
const MORE_TO_COME: u8 = 3;
const FINISHED: u8 = 1;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MCRF4XX);
const SILENCE: Duration = Duration::from_secs(1);
const REPLY_DELAY: Duration = Duration::from_millis(5);

fn frame(opcode: u8, data: &[u8]) -> Vec<u8> {
    let checked = join!([data.len() as u8 + 3, opcode], data);
    join!(checked, CRC.checksum(&checked).to_le_bytes())
}

fn scan(bytes: &[u8]) -> Scan {
    let len = 1 + usize::from(bytes[0]);
    match bytes.get(..len) {
        _ if len < 4 => Scan::NoHeader,
        None => Scan::Partial(Shape::Plain),
        Some(frame) if CRC.checksum(frame) == 0 => Scan::Whole(Shape::Plain, len),
        Some(_) => Scan::NoHeader,
    }
}

struct Headless;

impl Framing for Headless {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: None,
            address_at: None,
            checksum: Checksum::Crc(|checked| CRC.checksum(checked).to_le_bytes()),
            scan,
        }
    }
}

enum Answer {
    Done,
    Tags { epcs: Vec<Epc>, is_last: bool },
}

impl Reply for Answer {
    fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    fn refusal(&self) -> Option<Refusal> {
        None
    }

    fn report_tags(self, sink: Sink) {
        if let Self::Tags { epcs, .. } = self {
            for epc in epcs {
                sink(Event::Tag(TagRead::new(None, epc)));
            }
        }
    }
}

impl Protocol for Headless {
    type Command = u8;
    type Reply = Answer;

    const SYNC_QUERIES: [u8; 2] = [VERSION, POWER];
    const PING: u8 = VERSION;

    fn encode(&self, &opcode: &u8) -> Vec<u8> {
        frame(opcode, &[])
    }

    fn decode(&self, frame: &[u8]) -> Option<Answer> {
        match frame {
            [_, ROUND | UNASKED, status, epcs @ .., _, _] => Some(Answer::Tags {
                epcs: epcs.chunks(2).map(Epc::new).collect::<Option<_>>()?,
                is_last: *status == FINISHED,
            }),
            _ => Some(Answer::Done),
        }
    }

    fn rules(&self, _command: &u8) -> RequestRules {
        RequestRules {
            name: "Command",
            timeout: Duration::from_millis(300),
            repeatable: true,
        }
    }

    fn answers(&self, &opcode: &u8, frame: &[u8]) -> bool {
        frame[1] == opcode
    }
}

/// Answers each request with the next bytes of its script, on a virtual clock.
struct Scripted {
    script: VecDeque<Vec<u8>>,
    due: Vec<u8>,
    now: Duration,
}

#[async_trait(?Send)]
impl Port for Scripted {
    fn now(&self) -> Duration {
        self.now
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        let arrival = self.now() + REPLY_DELAY;
        if self.due.is_empty() || arrival > deadline {
            self.now = deadline;
        } else {
            self.now = arrival;
            into.append(&mut self.due);
        }
        Ok(())
    }

    async fn write(&mut self, _bytes: &[u8]) -> Result<(), PortError> {
        self.due.extend(self.script.pop_front().unwrap_or_default());
        Ok(())
    }

    async fn reopen(&mut self, _baud: u32) -> Result<(), PortError> {
        Ok(())
    }
}

fn exchange_with(script: &[Vec<u8>]) -> Exchange<Headless> {
    let port = Scripted {
        script: script.iter().cloned().collect(),
        due: Vec::new(),
        now: Duration::ZERO,
    };
    let mut link = Link::new(Box::new(port), &Headless, Monitor::default());
    block_on(link.reopen(57_600)).unwrap();
    Exchange::new(link, Headless)
}

/// What a round reported, and whether its last frame came.
#[derive(Debug, PartialEq)]
struct Round {
    epcs: Vec<String>,
    has_ended: bool,
}

fn poll(exchange: &mut Exchange<Headless>) -> Result<Round, ReaderError> {
    let mut epcs = Vec::new();
    let mut sink = |event| {
        if let Event::Tag(read) = event {
            epcs.push(read.epc.to_string());
        }
    };
    let take = |answer: Answer, sink: Sink| {
        let is_last = matches!(answer, Answer::Tags { is_last: true, .. });
        answer.report_tags(sink);
        if is_last {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let end = block_on(exchange.poll_round(&ROUND, SILENCE, &mut sink, take))?;
    Ok(Round {
        epcs,
        has_ended: end.is_some(),
    })
}

#[test]
fn a_reply_without_a_header_is_taken_as_soon_as_it_is_whole() {
    // Each 0xF0 could be the length of a long frame that has yet to arrive.
    let mut exchange = exchange_with(&[frame(POWER, &[0xF0; 6])]);

    block_on(exchange.execute(POWER)).unwrap();

    assert_eq!(exchange.link.now(), REPLY_DELAY);
}

#[test]
fn a_round_is_gathered_from_several_frames_with_noise_between_them() {
    let first = frame(ROUND, &[MORE_TO_COME, 0xAA, 0x01, 0xAA, 0x02]);
    let false_length = [0xFF, 0x00];
    let last = frame(ROUND, &[FINISHED, 0xAA, 0x03]);
    let mut exchange = exchange_with(&[join!(first, false_length, last)]);

    let round = poll(&mut exchange).unwrap();

    assert_eq!(round.epcs, ["AA01", "AA02", "AA03"]);
    assert!(round.has_ended);
    assert_eq!(exchange.link.monitor().counters().skipped_bytes, 2);
}

#[test]
fn a_tag_that_comes_unasked_during_a_round_is_reported_with_the_next() {
    let unasked = frame(UNASKED, &[FINISHED, 0xBB, 0x01]);
    let empty = frame(ROUND, &[FINISHED]);
    let mut exchange = exchange_with(&[join!(unasked, empty), empty]);

    assert!(poll(&mut exchange).unwrap().epcs.is_empty());
    assert_eq!(poll(&mut exchange).unwrap().epcs, ["BB01"]);
}

#[test]
fn a_round_that_loses_its_last_frame_keeps_its_tags_and_checks_on_the_reader() {
    let unfinished = frame(ROUND, &[MORE_TO_COME, 0xAA, 0x01]);

    let mut exchange = exchange_with(&[unfinished.clone(), frame(VERSION, &[])]);
    let round = poll(&mut exchange).unwrap();
    assert_eq!(round.epcs, ["AA01"]);
    assert!(!round.has_ended);

    let mut gone = exchange_with(&[unfinished]);
    assert_eq!(poll(&mut gone), Err(ReaderError::Silent));
}

#[test]
fn antennas_take_turns_until_every_one_is_missing_in_the_same_pass() {
    let mut turns = AntennaTurns::new(vec![2, 4]);

    assert_eq!(turns.next_turn(), Some(2));
    turns.report_missing(2, &mut drop);
    assert_eq!(turns.progress(Run::OneRound), Ok(Progress::Running));
    assert_eq!(turns.next_turn(), Some(4));
    assert_eq!(turns.progress(Run::OneRound), Ok(Progress::Done));

    assert_eq!(turns.next_turn(), Some(2));
    assert_eq!(turns.next_turn(), Some(4));
    turns.report_missing(4, &mut drop);
    assert_eq!(turns.progress(Run::UntilStopped), Ok(Progress::Running));
    turns.report_missing(2, &mut drop);
    let all_missing = Err(ReaderError::AntennaMissing(2));
    assert_eq!(turns.progress(Run::UntilStopped), all_missing);
}

//! Commands on standard input, each answered with one line of JSON.

use std::time::Duration;

use backscatter_sim::{Chip, Simulator, Tag};
use serde_json::{Value, json};

const HELP: [&str; 13] = [
    "report: the radio's state, the latest requests, and every tag",
    "add EPC [monza4qt|monzar6|higgs3|higgs9|g2im|ucode8|noserial]: \
     puts a new textbook tag in the field",
    "add EPC CHIP: puts a new tag with a real chip's habits in the field",
    "chips: the names of the real chips",
    "clone N EPC: adds a tag with tag N's TID and this EPC",
    "weaken N: tag N answers with an empty EPC until that is written again",
    "remove N, return N: takes tag N out of the field, and puts it back",
    "move N METRES: sets tag N's distance",
    "fault NAME on|off",
    "ignore OPCODE: requests with this opcode, in hex, go unanswered",
    "restart: the reader restarts by itself",
    "power-cycle: the reader loses power for a moment",
    "quit",
];

pub enum Outcome {
    Answer(Value),
    Quit,
}

/// The delays between the reader's last byte and the host's next request.
#[derive(Default)]
pub struct Turnaround {
    last_sent: Option<Duration>,
    delays: Vec<Duration>,
}

impl Turnaround {
    pub fn sent(&mut self, now: Duration) {
        self.last_sent = Some(now);
    }

    pub fn received(&mut self, now: Duration) {
        const MOST_DELAYS: usize = 100_000;
        if self.delays.len() < MOST_DELAYS
            && let Some(sent) = self.last_sent.take()
        {
            self.delays.push(now - sent);
        }
    }

    fn take_median_ms(&mut self) -> Option<f64> {
        let mut delays = std::mem::take(&mut self.delays);
        delays.sort();
        let median = delays.get(delays.len() / 2)?;
        Some(median.as_secs_f64() * 1000.0)
    }
}

pub fn obey(
    simulator: &mut Simulator,
    now: Duration,
    turnaround: &mut Turnaround,
    line: &str,
) -> Outcome {
    let words: Vec<_> = line.split_whitespace().collect();
    let answer = match words[..] {
        ["quit"] => return Outcome::Quit,
        ["help"] => Ok(json!({ "commands": HELP })),
        ["report"] => Ok(json!({
            "transmitting": simulator.is_transmitting(now),
            "flash_writes": simulator.flash_writes(),
            "turnaround_ms": turnaround.take_median_ms(),
            "requests": simulator.requests().map(hex::encode_upper).collect::<Vec<_>>(),
            "tags": simulator.tags().iter().map(describe).collect::<Vec<_>>(),
        })),
        ["chips"] => {
            let names: Vec<_> = Chip::ALL.iter().map(|chip| chip.name()).collect();
            Ok(json!({ "chips": names }))
        }
        ["clone", index, epc] => clone(simulator, index, epc),
        ["add", epc] => add(simulator, epc, "higgs9"),
        ["add", epc, chip] => add(simulator, epc, chip),
        _ => change(simulator, now, &words).map(|()| json!({})),
    };
    Outcome::Answer(answer.unwrap_or_else(|error| json!({ "error": error })))
}

fn change(simulator: &mut Simulator, now: Duration, words: &[&str]) -> Result<(), String> {
    match *words {
        [verb @ ("remove" | "return"), index] => tag(simulator, index)?.present = verb == "return",
        ["move", index, metres] => {
            let tag = tag(simulator, index)?;
            *tag = tag.clone().at_metres(parse_metres(metres)?);
        }
        ["fault", name, state @ ("on" | "off")] => {
            simulator.set_fault(now, name.parse()?, state == "on")
        }
        ["weaken", index] => {
            if !tag(simulator, index)?.weaken() {
                return Err("only a Monza R6 or R6-P, an M700 or an M800 does that".into());
            }
        }
        ["ignore", opcode] => {
            let parsed = u8::from_str_radix(opcode, 16);
            simulator.ignore_opcode(parsed.map_err(|_| format!("“{opcode}” is no byte of hex"))?);
        }
        ["restart"] => simulator.restart(now),
        ["power-cycle"] => simulator.power_cycle(now),
        _ => return Err("unknown command; `help` lists them".into()),
    }
    Ok(())
}

fn tag<'a>(simulator: &'a mut Simulator, index: &str) -> Result<&'a mut Tag, String> {
    let position: Option<usize> = index.parse().ok();
    let tag = position.and_then(|position| simulator.tags_mut().get_mut(position));
    tag.ok_or(format!("there is no tag {index}"))
}

fn parse_metres(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(metres @ 0.01..=1000.0) => Ok(metres),
        _ => Err(format!("“{text}” is no distance from 0.01 to 1000")),
    }
}

fn parse_epc(text: &str) -> Result<Vec<u8>, String> {
    let epc = hex::decode(text).ok();
    let epc = epc.filter(|epc| epc.len() % 2 == 0 && epc.len() <= 62);
    epc.ok_or("an EPC is 1 to 31 words of hex".into())
}

fn add(simulator: &mut Simulator, epc: &str, name: &str) -> Result<Value, String> {
    let epc = parse_epc(epc)?;
    let serial = 0x0C00_0000 + simulator.tags().len() as u32;
    let textbook = |chip| Tag::new(chip, &epc, serial);
    let tag = match name {
        "monza4qt" => textbook(Chip::Monza4Qt),
        "monzar6" => textbook(Chip::MonzaR6),
        "higgs3" => textbook(Chip::Higgs3),
        "higgs9" => textbook(Chip::Higgs9),
        "g2im" => textbook(Chip::UcodeG2im),
        "ucode8" => textbook(Chip::Ucode8),
        "noserial" => textbook(Chip::NoSerial),
        _ => {
            let unknown = |_| format!("there is no chip “{name}”; `chips` lists them");
            Tag::real(name.parse().map_err(unknown)?, &epc, serial)
        }
    };
    place(simulator, tag, &epc)
}

fn clone(simulator: &mut Simulator, index: &str, epc: &str) -> Result<Value, String> {
    let epc = parse_epc(epc)?;
    let clone = tag(simulator, index)?.clone_with_epc(&epc);
    place(simulator, clone, &epc)
}

/// Puts the tag in the field, unless its chip could not take the EPC that was asked for.
fn place(simulator: &mut Simulator, tag: Tag, epc: &[u8]) -> Result<Value, String> {
    if tag.epc() != epc {
        return Err(format!("this chip holds no EPC of {} words", epc.len() / 2));
    }
    simulator.add_tag(tag);
    Ok(json!({ "index": simulator.tags().len() - 1 }))
}

fn describe(tag: &Tag) -> Value {
    let bank = |index: usize| {
        tag.memory[index]
            .iter()
            .map(|word| format!("{word:04X}"))
            .collect::<String>()
    };
    json!({
        "chip": tag.chip.name(),
        "epc": hex::encode_upper(tag.epc()),
        "banks": { "reserved": bank(0), "epc": bank(1), "tid": bank(2), "user": bank(3) },
        "locks": tag.locks,
        "permalocked": tag.permalocked,
        "killed": tag.killed,
        "present": tag.present,
        "turn_on_dbm": tag.turn_on_dbm,
        "reads_sent": tag.reads_sent,
    })
}

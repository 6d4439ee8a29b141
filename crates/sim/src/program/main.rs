//! Serves a simulated reader on a pseudo-terminal.

#[cfg(unix)]
mod control;
#[cfg(unix)]
mod pty;

use std::{path::PathBuf, process::ExitCode};

use backscatter_sim::{Chip, Config, Fault, Model, Simulator, real_stock, stock};
use clap::Parser;

/// A simulated UHF RFID reader on a pseudo-terminal.
///
/// It prints the terminal's path, then serves until it is interrupted or told to quit. It takes
/// commands on standard input: type `help` for the list.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// m100-bb, m100-aa, r600, chainway-a5, chainway-c8, uhfreader-18, uhfreader-188,
    /// uhfreader-288, mercury-nano, mercury-m6e, mercury-m7e or mercury-silion
    #[arg(long, default_value = "m100-bb")]
    reader: Model,
    /// The rate that the reader listens at [default: 57600 on a UHFReader, else 115200]
    #[arg(long, value_parser = clap::value_parser!(u32).range(300..))]
    baud: Option<u32>,
    /// How many tags are in the field
    #[arg(long, default_value_t = 12, value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    tags: u32,
    /// Real chips for those tags, in place of textbook ones: names with commas between them,
    /// `mixed` or `all`. A wrong name lists the right ones
    #[arg(long, value_parser = parse_chips)]
    chips: Option<ChipList>,
    /// The bus address [default: 0 on a UHFReader, 1 on an R600]
    #[arg(long, value_parser = clap::value_parser!(u8).range(..255))]
    address: Option<u8>,
    /// The code of the region that a ThingMagic has saved, in decimal. It has none otherwise
    #[arg(long)]
    region: Option<u8>,
    /// Antenna ports: 1, 4 or 8 on an R600, up to 16 on a Chainway or a UHFReader 288
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=16))]
    ports: u8,
    /// Behave as hardware is reported to, where that departs from the manual
    #[arg(long)]
    quirks: bool,
    /// Where a habit of the reader or of a real chip is only inferred, do the other thing
    #[arg(long)]
    contrary: bool,
    /// Let tags collide, so that Q and the link profile matter
    #[arg(long)]
    collisions: bool,
    /// A fault to start with; may be repeated. A wrong name lists the right ones
    #[arg(long)]
    fault: Vec<Fault>,
    /// Reads a second, regardless of the baud rate
    #[arg(long)]
    rate: Option<u32>,
    /// Seeds the tags' distances and every chance event
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also make a symbolic link to the terminal here
    #[arg(long)]
    link: Option<PathBuf>,
}

/// Empty for the usual mix.
#[derive(Clone)]
struct ChipList(Vec<Chip>);

fn parse_chips(text: &str) -> Result<ChipList, String> {
    let chips = match text {
        "mixed" => Vec::new(),
        "all" => Chip::ALL.to_vec(),
        _ => text.split(',').map(str::parse).collect::<Result<_, _>>()?,
    };
    Ok(ChipList(chips))
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut config = Config::new(arguments.reader);
    config.baud = arguments.baud.unwrap_or(config.baud);
    config.address = arguments.address.unwrap_or(config.address);
    config.region = arguments.region;
    config.ports = arguments.ports;
    config.quirks = arguments.quirks;
    config.rate = arguments.rate;
    config.collisions = arguments.collisions;
    config.seed = arguments.seed;
    config.contrary = arguments.contrary;
    let count = arguments.tags as usize;
    let tags = match arguments.chips {
        Some(ChipList(chips)) => real_stock(count, arguments.seed, &chips),
        None => stock(count, arguments.seed),
    };
    let mut simulator = Simulator::new(config, tags);
    for fault in arguments.fault {
        simulator.set_fault(std::time::Duration::ZERO, fault, true);
    }

    #[cfg(unix)]
    let outcome = pty::serve(simulator, arguments.link.as_deref());
    #[cfg(not(unix))]
    let outcome: Result<(), _> = Err("pseudo-terminals exist only on Linux and macOS");

    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("backscatter-sim: {error}");
            ExitCode::FAILURE
        }
    }
}

//! Finds the reader on a native serial port, reads for three seconds, and lists the tags.
//!
//! `cargo run -p backscatter-core --example inventory -- /dev/ttyUSB0`

use std::{
    error::Error,
    io::ErrorKind,
    time::{Duration, Instant},
};

use async_trait::async_trait;
use backscatter_core::{
    jobs::{inventory::run_while, tally::Tally},
    link::{self, Hints, Monitor, Port, PortError},
    reader::{Event, InventoryOptions, Run},
    units::Timestamp,
};

/// A read may return early with nothing, so an endless deadline need not be passed on.
const LONGEST_BLOCK: Duration = Duration::from_secs(1);

/// It blocks, which is all that a program with one reader needs.
struct NativePort {
    port: Box<dyn serialport::SerialPort>,
    opened: Instant,
}

#[async_trait(?Send)]
impl Port for NativePort {
    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        let mut buffer = [0; 4096];
        let time_left = deadline.saturating_sub(self.now());
        self.port
            .set_timeout(time_left.min(LONGEST_BLOCK))
            .map_err(|_| PortError::Gone)?;
        match self.port.read(&mut buffer) {
            Ok(count) => into.extend(&buffer[..count]),
            Err(error) if error.kind() == ErrorKind::TimedOut => {}
            Err(_) => return Err(PortError::Gone),
        }
        Ok(())
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        self.port
            .set_timeout(LONGEST_BLOCK)
            .map_err(|_| PortError::Gone)?;
        self.port
            .write_all(bytes)
            .and_then(|()| self.port.flush())
            .map_err(|_| PortError::Gone)
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.port
            .set_baud_rate(baud)
            .map_err(|error| PortError::CannotOpen(error.to_string()))
    }
}

async fn list_tags() -> Result<(), Box<dyn Error>> {
    let path = std::env::args()
        .nth(1)
        .ok_or("Give the port, such as /dev/ttyUSB0 or COM3.")?;
    let port = NativePort {
        port: serialport::new(path, 115_200).open()?,
        opened: Instant::now(),
    };
    let mut reader = link::connect(Box::new(port), &Hints::default(), Monitor::default()).await?;
    println!("{}", reader.info().summary());

    let mut tally = Tally::default();
    let mut count = |event| {
        if let Event::Tag(read) = event {
            tally.record(read, Timestamp::default());
        }
    };
    let wanted = |elapsed| elapsed < Duration::from_secs(3);
    run_while(
        reader.as_mut(),
        &InventoryOptions::default(),
        Run::UntilStopped,
        wanted,
        &mut count,
    )
    .await?;
    for row in tally.rows() {
        println!("{} reads of {}", row.reads, row.latest);
    }
    Ok(())
}

fn main() {
    if let Err(error) = futures::executor::block_on(list_tags()) {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

//! The pseudo-terminal, and the loop that carries bytes between it and the simulator.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    os::unix::fs::symlink,
    path::Path,
    time::{Duration, Instant},
};

use backscatter_sim::Simulator;
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    fs::{Mode, OFlags},
    pty::{self, OpenptFlags},
    termios::{self, OptionalActions},
};

use crate::control::{self, Outcome, Turnaround};

struct Terminal {
    master: File,
    /// Held open, so that the master outlives each host that comes and goes.
    slave: File,
    path: String,
}

impl Terminal {
    fn open() -> io::Result<Self> {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        pty::grantpt(&master)?;
        pty::unlockpt(&master)?;
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
        let path = pty::ptsname(&master, Vec::new())?
            .to_string_lossy()
            .into_owned();
        let slave = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
        let mut settings = termios::tcgetattr(&slave)?;
        settings.make_raw();
        settings.set_speed(115_200)?;
        termios::tcsetattr(&slave, OptionalActions::Now, &settings)?;
        Ok(Self {
            master: master.into(),
            slave: slave.into(),
            path,
        })
    }

    /// The rate that the host has chosen.
    fn baud(&self) -> io::Result<u32> {
        Ok(termios::tcgetattr(&self.slave)?.output_speed())
    }
}

/// Tells when a host opens the terminal, which only Linux announces.
struct Openings(Option<File>);

impl Openings {
    #[cfg(target_os = "linux")]
    fn watch(path: &str) -> Self {
        use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
        let events = inotify::init(CreateFlags::NONBLOCK).ok();
        let watching =
            events.filter(|events| inotify::add_watch(events, path, WatchFlags::OPEN).is_ok());
        Self(watching.map(File::from))
    }

    #[cfg(not(target_os = "linux"))]
    fn watch(_path: &str) -> Self {
        Self(None)
    }

    fn any_since_last_asked(&mut self) -> bool {
        let Some(events) = &mut self.0 else {
            return false;
        };
        events.read(&mut [0; 1024]).is_ok()
    }
}

/// What a host has not read beyond this is lost, as on a real line.
const BACKLOG: usize = 1 << 20;
/// A USB adapter passes bytes on once a millisecond.
const USB_FRAME: Duration = Duration::from_millis(1);

/// How long the loop sleeps while the reader is idle, unless bytes arrive.
const IDLE_WAIT: Duration = Duration::from_secs(1);

const READ_SIZE: usize = 4096;

/// Serves until `quit` is typed.
pub fn serve(simulator: Simulator, link: Option<&Path>) -> io::Result<()> {
    let terminal = Terminal::open()?;
    if let Some(link) = link {
        if link.is_symlink() {
            fs::remove_file(link)?;
        }
        symlink(&terminal.path, link)
            .map_err(|error| io::Error::other(format!("{}: {error}", link.display())))?;
    }
    println!("{}", terminal.path);
    let server = Server {
        simulator,
        openings: Openings::watch(&terminal.path),
        terminal,
        began: Instant::now(),
        unsent: Vec::new(),
        typed: Vec::new(),
        stdin_is_open: true,
        turnaround: Turnaround::default(),
    };
    server.run()?;
    link.map_or(Ok(()), fs::remove_file)
}

struct Server {
    simulator: Simulator,
    terminal: Terminal,
    openings: Openings,
    began: Instant,
    /// What the reader has sent and the terminal has not taken yet.
    unsent: Vec<u8>,
    /// What has come on standard input and has not been obeyed yet.
    typed: Vec<u8>,
    stdin_is_open: bool,
    turnaround: Turnaround,
}

impl Server {
    fn now(&self) -> Duration {
        self.began.elapsed()
    }

    fn run(mut self) -> io::Result<()> {
        loop {
            self.send()?;
            let has_typed = self.wait()?;
            // A host sends as soon as it has opened the port, so this is noticed in time.
            if self.openings.any_since_last_asked() {
                self.simulator.port_opened(self.now());
            }
            self.receive()?;
            if has_typed {
                self.read_stdin()?;
            }
            while let Some(line) = self.take_line() {
                let now = self.now();
                match control::obey(&mut self.simulator, now, &mut self.turnaround, &line) {
                    Outcome::Answer(answer) => println!("{answer}"),
                    Outcome::Quit => return Ok(()),
                }
            }
        }
    }

    fn send(&mut self) -> io::Result<()> {
        let due = self.simulator.transmit(self.now(), self.terminal.baud()?);
        self.unsent.extend(due);
        self.unsent.truncate(BACKLOG);
        if !self.unsent.is_empty() {
            let written = unless_blocked(self.terminal.master.write(&self.unsent))?;
            self.unsent.drain(..written);
            self.turnaround.sent(self.now());
        }
        Ok(())
    }

    /// Sleeps until there is something to do, and says whether standard input has something.
    fn wait(&self) -> io::Result<bool> {
        let wait = match self.simulator.next_due() {
            Some(due) => due.saturating_sub(self.now()).max(USB_FRAME),
            None => IDLE_WAIT,
        };
        let wanted = if self.unsent.is_empty() {
            PollFlags::IN
        } else {
            PollFlags::IN | PollFlags::OUT
        };
        let stdin = io::stdin();
        let mut watched = vec![PollFd::new(&self.terminal.master, wanted)];
        if self.stdin_is_open {
            watched.push(PollFd::new(&stdin, PollFlags::IN));
        }
        match poll(&mut watched, Timespec::try_from(wait).ok().as_ref()) {
            Err(rustix::io::Errno::INTR) => return Ok(false),
            polled => polled?,
        };
        Ok(watched
            .get(1)
            .is_some_and(|stdin| !stdin.revents().is_empty()))
    }

    fn receive(&mut self) -> io::Result<()> {
        let mut buffer = [0; READ_SIZE];
        let count = unless_blocked(self.terminal.master.read(&mut buffer))?;
        if count > 0 {
            self.turnaround.received(self.now());
            let baud = self.terminal.baud()?;
            self.simulator.receive(self.now(), baud, &buffer[..count]);
        }
        Ok(())
    }

    /// Reads past the standard library's buffer, whose contents `poll` could not see.
    fn read_stdin(&mut self) -> io::Result<()> {
        let mut buffer = [0; READ_SIZE];
        let count = rustix::io::read(io::stdin(), &mut buffer)?;
        self.stdin_is_open = count > 0;
        self.typed.extend(&buffer[..count]);
        Ok(())
    }

    fn take_line(&mut self) -> Option<String> {
        let end = self.typed.iter().position(|&byte| byte == b'\n')?;
        let line: Vec<u8> = self.typed.drain(..=end).collect();
        Some(String::from_utf8_lossy(&line).into_owned())
    }
}

fn unless_blocked(transferred: io::Result<usize>) -> io::Result<usize> {
    match transferred {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
        other => other,
    }
}

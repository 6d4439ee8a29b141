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

use crate::control::{self, Outcome};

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

pub fn serve(mut simulator: Simulator, link: Option<&Path>) -> io::Result<()> {
    let mut terminal = Terminal::open()?;
    if let Some(link) = link {
        if link.is_symlink() {
            fs::remove_file(link)?;
        }
        symlink(&terminal.path, link)
            .map_err(|error| io::Error::other(format!("{}: {error}", link.display())))?;
    }
    println!("{}", terminal.path);

    let mut openings = Openings::watch(&terminal.path);
    let began = Instant::now();
    let stdin = io::stdin();
    let mut unsent = Vec::new();
    let mut typed = Vec::new();
    let mut stdin_is_open = true;
    let mut buffer = [0; 4096];
    let mut turnaround = control::Turnaround::default();
    loop {
        unsent.extend(simulator.transmit(began.elapsed(), terminal.baud()?));
        unsent.truncate(BACKLOG);
        if !unsent.is_empty() {
            unsent.drain(..unless_blocked(terminal.master.write(&unsent))?);
            turnaround.sent(began.elapsed());
        }

        let wait = simulator.next_due().map_or(Duration::from_secs(1), |due| {
            due.saturating_sub(began.elapsed()).max(USB_FRAME)
        });
        let wanted = if unsent.is_empty() {
            PollFlags::IN
        } else {
            PollFlags::IN | PollFlags::OUT
        };
        let mut watched = vec![PollFd::new(&terminal.master, wanted)];
        watched.extend(stdin_is_open.then(|| PollFd::new(&stdin, PollFlags::IN)));
        match poll(&mut watched, Timespec::try_from(wait).ok().as_ref()) {
            Err(rustix::io::Errno::INTR) => continue,
            polled => polled?,
        };
        let has_typed = watched
            .get(1)
            .is_some_and(|stdin| !stdin.revents().is_empty());

        // A host sends as soon as it has opened the port, so this is noticed in time.
        if openings.any_since_last_asked() {
            simulator.port_opened(began.elapsed());
        }
        let received = unless_blocked(terminal.master.read(&mut buffer))?;
        if received > 0 {
            turnaround.received(began.elapsed());
            simulator.receive(began.elapsed(), terminal.baud()?, &buffer[..received]);
        }
        if has_typed {
            let count = rustix::io::read(&stdin, &mut buffer)?;
            stdin_is_open = count > 0;
            typed.extend(&buffer[..count]);
        }
        while let Some(end) = typed.iter().position(|&byte| byte == b'\n') {
            let line: Vec<u8> = typed.drain(..=end).collect();
            match control::obey(
                &mut simulator,
                began.elapsed(),
                &mut turnaround,
                &String::from_utf8_lossy(&line),
            ) {
                Outcome::Answer(answer) => println!("{answer}"),
                Outcome::Quit => return link.map_or(Ok(()), fs::remove_file),
            }
        }
    }
}

fn unless_blocked(transferred: io::Result<usize>) -> io::Result<usize> {
    match transferred {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
        other => other,
    }
}

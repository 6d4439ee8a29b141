//! The one task that owns a reader. Requests queue, and one made during an inventory pauses it.

use std::{pin::pin, time::Duration};

use futures::{
    FutureExt, StreamExt,
    channel::{mpsc, oneshot},
    future::{self, Either, LocalBoxFuture},
};

use crate::{
    reader::{Event, InventoryOptions, Progress, Reader, ReaderError, ReaderInfo, Run},
    transport::{FOREVER, PortError},
};

/// What the owner tells whoever shows it.
#[non_exhaustive]
pub enum Report {
    /// Something that the running inventory has heard.
    Event(Event),
    /// Whether an inventory is wanted. It stays true while a request pauses it.
    Inventory(bool),
    /// Whether the radio is on, or may be.
    Transmitting(bool),
    /// A request has ended or an inventory has begun or failed, and may have changed this.
    Info(ReaderInfo),
    /// The inventory or the connection has failed.
    Failed(ReaderError),
}

/// Whether a job turns the radio on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radio {
    /// It only talks to the reader.
    Off,
    /// It transmits.
    On,
}

type Job = Box<dyn for<'a> FnOnce(&'a mut dyn Reader) -> LocalBoxFuture<'a, ()>>;

enum Request {
    Start(InventoryOptions, Run),
    Stop,
    Job(Radio, Job),
    Close,
}

/// A handle on the owner. Requests are served in the order in which they are made.
#[derive(Clone)]
pub struct Session(mpsc::UnboundedSender<Request>);

impl Session {
    /// Returns the handle and the owner, which the caller must run. The owner ends, with the radio
    /// stopped, on `close` or when the last handle is dropped; or with an error if the port fails.
    pub fn new(
        reader: Box<dyn Reader>,
        report: impl FnMut(Report) + 'static,
    ) -> (Self, impl Future<Output = Result<(), PortError>>) {
        let (sender, requests) = mpsc::unbounded();
        let owner = Owner {
            reader,
            requests,
            report: Box::new(report),
            wanted: None,
            radio: State::Off,
        };
        (Self(sender), owner.serve())
    }

    /// Begins an inventory, whose reads come as [`Report::Event`]s.
    pub fn start(&self, options: InventoryOptions, run: Run) {
        self.send(Request::Start(options, run));
    }

    /// Ends the inventory.
    pub fn stop(&self) {
        self.send(Request::Stop);
    }

    /// Stops the radio and ends the connection.
    pub fn close(&self) {
        self.send(Request::Close);
    }

    /// Queues a job at once. The result is `None` if the connection ends before the job runs.
    pub fn run<T: 'static, F>(
        &self,
        radio: Radio,
        job: F,
    ) -> impl Future<Output = Option<T>> + use<T, F>
    where
        F: AsyncFnOnce(&mut dyn Reader) -> T + 'static,
    {
        let (sender, result) = oneshot::channel();
        let job: Job =
            Box::new(|reader| Box::pin(async move { drop(sender.send(job(reader).await)) }));
        self.send(Request::Job(radio, job));
        result.map(Result::ok)
    }

    fn send(&self, request: Request) {
        // Once the owner has ended there is no radio left to start or stop.
        let _ = self.0.unbounded_send(request);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Off,
    Polling,
    /// A stop went unconfirmed.
    Unknown,
}

struct Owner {
    reader: Box<dyn Reader>,
    requests: mpsc::UnboundedReceiver<Request>,
    report: Box<dyn FnMut(Report)>,
    /// The inventory that is to run whenever no job does.
    wanted: Option<(InventoryOptions, Run)>,
    radio: State,
}

impl Owner {
    async fn serve(mut self) -> Result<(), PortError> {
        if self.reader.may_be_transmitting() {
            self.set_radio(State::Unknown);
        }
        loop {
            let Some(request) = self.next_request().await? else {
                if self.wanted.is_some() {
                    self.keep_polling().await?;
                } else {
                    self.mind_unasked_tags().await?;
                }
                continue;
            };
            match request {
                Request::Close => return self.end_inventory().await,
                Request::Stop => self.end_inventory().await?,
                Request::Start(options, run) => {
                    self.pause().await?;
                    self.wanted = Some((options, run));
                    (self.report)(Report::Inventory(true));
                }
                Request::Job(radio, job) => self.run(radio, job).await?,
            }
        }
    }

    /// `None` if the reader is to be served first: an inventory runs, or bytes have come.
    async fn next_request(&mut self) -> Result<Option<Request>, PortError> {
        // The requests end when the last handle is dropped.
        let request = self
            .requests
            .next()
            .map(|next| next.unwrap_or(Request::Close));
        if self.wanted.is_some() {
            return Ok(request.now_or_never());
        }
        let bytes = pin!(self.reader.link().wait(FOREVER));
        match future::select(request, bytes).await {
            Either::Left((request, _)) => Ok(Some(request)),
            Either::Right((waited, _)) => waited.map(|_| None),
        }
    }

    /// Tags that nobody asked for mean that the radio is on.
    async fn mind_unasked_tags(&mut self) -> Result<(), PortError> {
        let mut any = false;
        let mut sink = |event| {
            any = true;
            (self.report)(Report::Event(event));
        };
        let line = self.reader.line();
        let listened = line.listen_for(Duration::ZERO, &mut sink).await;
        self.settle(listened)?;
        if any && self.radio == State::Off {
            self.set_radio(State::Unknown);
            self.pause().await?;
            // Stopping may have shown why the reader sends them.
            (self.report)(Report::Info(self.reader.info()));
        }
        Ok(())
    }

    async fn keep_polling(&mut self) -> Result<(), PortError> {
        let starting = self.radio != State::Polling;
        if starting {
            self.set_radio(State::Polling);
        }
        let mut sink = |event| (self.report)(Report::Event(event));
        let progress = match &self.wanted {
            Some((options, run)) if starting => {
                let started = self.reader.start(options, *run, &mut sink).await;
                started.map(|()| Progress::Running)
            }
            _ => self.reader.poll(&mut sink).await,
        };
        if starting {
            // Starting may have shown that the reader holds a filter.
            (self.report)(Report::Info(self.reader.info()));
        }
        if progress != Ok(Progress::Running) {
            self.settle(progress.map(drop))?;
            self.end_inventory().await?;
            // A restart may have cost the reader a setting that it needs.
            (self.report)(Report::Info(self.reader.info()));
        }
        Ok(())
    }

    async fn run(&mut self, radio: Radio, job: Job) -> Result<(), PortError> {
        self.pause().await?;
        if radio == Radio::On {
            (self.report)(Report::Transmitting(true));
        }
        job(self.reader.as_mut()).await;
        (self.report)(Report::Info(self.reader.info()));
        // The tags that a job's own rounds left behind are not the user's inventory.
        let line = self.reader.line();
        let listened = line.listen_for(Duration::ZERO, &mut drop).await;
        self.set_radio_off_unless_in_doubt();
        self.settle(listened)
    }

    async fn end_inventory(&mut self) -> Result<(), PortError> {
        let paused = self.pause().await;
        self.wanted = None;
        (self.report)(Report::Inventory(false));
        paused
    }

    async fn pause(&mut self) -> Result<(), PortError> {
        if self.radio == State::Off {
            return Ok(());
        }
        let mut sink = |event| (self.report)(Report::Event(event));
        let stopped = self.reader.stop(&mut sink).await;
        self.set_radio_off_unless_in_doubt();
        self.settle(stopped)
    }

    fn set_radio_off_unless_in_doubt(&mut self) {
        let is_in_doubt = self.reader.may_be_transmitting();
        self.set_radio(if is_in_doubt {
            State::Unknown
        } else {
            State::Off
        });
    }

    fn set_radio(&mut self, radio: State) {
        self.radio = radio;
        (self.report)(Report::Transmitting(radio != State::Off));
    }

    /// Reports a failure, unless it is the port's and so ends the session.
    fn settle(&mut self, outcome: Result<(), ReaderError>) -> Result<(), PortError> {
        match outcome {
            Err(ReaderError::Port(error)) => return Err(error),
            Err(error) => (self.report)(Report::Failed(error)),
            Ok(()) => {}
        }
        Ok(())
    }
}

//! Pairs requests with their replies, for any family.

use std::{collections::BTreeMap, time::Duration};

use async_trait::async_trait;

use crate::{
    reader::{CancelCheck, Cause, Event, Line, Probe, ReaderError, Sink},
    transport::{Link, Monitor},
};

/// How a request is to be treated.
pub(crate) struct RequestRules {
    pub name: &'static str,
    /// How long the reader may take, on top of the time on the line.
    pub timeout: Duration,
    /// Whether sending it twice does no more than sending it once.
    pub repeatable: bool,
}

/// A family's commands and replies, as spoken to one reader.
pub(crate) trait Protocol {
    type Command;
    type Reply;

    /// Two different queries that change nothing and that every reader of the family answers.
    const BARRIERS: [Self::Command; 2];
    const PING: Self::Command;

    fn encode(&self, command: &Self::Command) -> Vec<u8>;

    fn rules(command: &Self::Command) -> RequestRules;

    /// `None` where the frame is no answer to this command.
    fn answer(
        &self,
        command: &Self::Command,
        frame: &[u8],
    ) -> Option<Result<Self::Reply, ReaderError>>;

    /// Reports the tag in a frame that no request is waiting for. False if it made no sense.
    fn overhear(&self, frame: &[u8], sink: Sink) -> bool;
}

/// One request at a time, with a guard against late replies.
///
/// Frames carry no sequence number. So after a time-out, a barrier query must be answered before
/// the next request goes out: readers answer in order, and whatever was late has passed by then.
pub(crate) struct Exchange<P> {
    pub link: Link,
    pub protocol: P,
    pub stop_unconfirmed: bool,
    overdue: bool,
    barrier: usize,
    /// Whether answers to repeats of the other barrier may still be on their way.
    other_barrier_may_echo: bool,
    /// By the names of the commands that only some firmware has.
    support: BTreeMap<&'static str, Support>,
    overheard: Vec<Event>,
}

#[derive(Clone, Copy, PartialEq)]
enum Support {
    Answered,
    /// It has been asked this often, and never answered.
    Ignored(usize),
}

/// A reader that streams unasked must not fill the memory.
const MAX_OVERHEARD: usize = 20_000;
const BARRIER_TRIES: usize = 3;
/// Frames get lost, so one silence does not show that the firmware lacks a command.
const SILENCES_TO_GIVE_UP: usize = 2;

impl<P: Protocol> Exchange<P> {
    pub fn new(link: Link, protocol: P) -> Self {
        Self {
            link,
            protocol,
            stop_unconfirmed: false,
            overdue: false,
            barrier: 0,
            other_barrier_may_echo: false,
            support: BTreeMap::new(),
            overheard: Vec::new(),
        }
    }

    pub async fn ask(&mut self, command: &P::Command) -> Result<P::Reply, ReaderError> {
        let rules = P::rules(command);
        self.send_in_turn(command).await?;
        match self.reply(command, rules.timeout).await {
            Err(ReaderError::NoReply { .. }) if rules.repeatable => {
                self.send_in_turn(command).await?;
                self.reply(command, rules.timeout).await
            }
            outcome => outcome,
        }
    }

    /// Asks once, unless the user has cancelled by the time that the line is free.
    pub async fn ask_unless(
        &mut self,
        command: &P::Command,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<P::Reply, ReaderError> {
        self.catch_up().await?;
        self.listen(Duration::ZERO).await?;
        if is_cancelled() {
            return Err(ReaderError::Cancelled);
        }
        self.link.send(&self.protocol.encode(command)).await?;
        self.reply(command, P::rules(command).timeout).await
    }

    /// For a harmless command that some firmware lacks: `None` if it is refused or never answered.
    /// One that is known to go unanswered is not sent again.
    pub async fn ask_optional(
        &mut self,
        command: &P::Command,
    ) -> Result<Option<P::Reply>, ReaderError> {
        let name = P::rules(command).name;
        loop {
            let support = self
                .support
                .get(name)
                .copied()
                .unwrap_or(Support::Ignored(0));
            if support == Support::Ignored(SILENCES_TO_GIVE_UP) {
                return Ok(None);
            }
            match (self.ask(command).await, support) {
                (Err(ReaderError::NoReply { .. }), Support::Ignored(times)) => {
                    self.support.insert(name, Support::Ignored(times + 1));
                }
                (Err(error), _) if error.cause() == Some(Cause::Request) => return Ok(None),
                (Err(error), _) => return Err(error),
                (Ok(reply), _) => {
                    self.support.insert(name, Support::Answered);
                    return Ok(Some(reply));
                }
            }
        }
    }

    /// Like `ask_optional`, where the work can go on without the answer whatever kept it away.
    pub async fn ask_if_able(
        &mut self,
        command: &P::Command,
    ) -> Result<Option<P::Reply>, ReaderError> {
        Ok(ReaderError::optional(self.ask_optional(command).await)?.flatten())
    }

    /// Reads back what has just been set, where the firmware can. A missed reply counts as a no,
    /// since the reader may have restarted meanwhile.
    pub async fn still_holds(
        &mut self,
        query: &P::Command,
        expected: &P::Reply,
    ) -> Result<bool, ReaderError>
    where
        P::Reply: PartialEq,
    {
        let timeouts_before = self.link.monitor().counters().timeouts;
        let held = self.ask_optional(query).await?;
        let has_missed_a_reply = self.link.monitor().counters().timeouts != timeouts_before;
        Ok(!has_missed_a_reply && held.is_none_or(|held| held == *expected))
    }

    pub async fn probe(&mut self, command: &P::Command) -> Probe {
        Probe {
            command: P::rules(command).name,
            request: self.protocol.encode(command),
            outcome: self.ask(command).await.map(drop),
        }
    }

    /// Asks once, with no barrier first: for a reader that may be busy, asleep or restarting.
    pub async fn ask_at_once(
        &mut self,
        command: &P::Command,
        timeout: Duration,
    ) -> Result<P::Reply, ReaderError> {
        self.send(command).await?;
        self.reply(command, timeout).await
    }

    /// Asks again and again until the reader answers or `within` has passed.
    pub async fn ask_until_answered(
        &mut self,
        command: &P::Command,
        within: Duration,
    ) -> Result<P::Reply, ReaderError> {
        let deadline = self.link.now() + within;
        loop {
            match self.ask_at_once(command, Duration::from_millis(120)).await {
                Err(ReaderError::NoReply { .. }) if self.link.now() < deadline => {}
                outcome => return outcome,
            }
        }
    }

    /// Sends a command and leaves its replies, if any, to the caller.
    pub async fn send_in_turn(&mut self, command: &P::Command) -> Result<(), ReaderError> {
        self.catch_up().await?;
        self.send(command).await
    }

    async fn send(&mut self, command: &P::Command) -> Result<(), ReaderError> {
        self.listen(Duration::ZERO).await?;
        Ok(self.link.send(&self.protocol.encode(command)).await?)
    }

    /// Waits for the next answer to a command that has been sent.
    pub async fn reply(
        &mut self,
        command: &P::Command,
        timeout: Duration,
    ) -> Result<P::Reply, ReaderError> {
        let deadline = self.link.now() + timeout + self.link.line_time(96);
        let protocol = &self.protocol;
        let overheard = &mut self.overheard;
        let monitor = self.link.monitor().clone();
        let take = |frame: &[u8]| {
            let answer = protocol.answer(command, frame);
            if answer.is_none() {
                Self::overhear(protocol, frame, overheard, &monitor);
            }
            answer
        };
        let answer = self.link.await_frame(deadline, take).await?;
        if let Some(Err(ReaderError::NotUnderstood { .. })) = answer {
            monitor.count(|counters| counters.not_understood += 1);
        }
        answer.unwrap_or_else(|| {
            self.missed_a_reply();
            Err(ReaderError::NoReply {
                command: P::rules(command).name,
            })
        })
    }

    pub fn missed_a_reply(&mut self) {
        self.link.monitor().count(|counters| counters.timeouts += 1);
        self.distrust();
    }

    /// Has the next request wait behind a barrier.
    pub fn distrust(&mut self) {
        self.overdue = true;
    }

    pub async fn catch_up(&mut self) -> Result<(), ReaderError> {
        if !self.overdue {
            return Ok(());
        }
        let may_use_other = !std::mem::take(&mut self.other_barrier_may_echo);
        let mut tries = self.pass_barrier().await?;
        // A look-alike may lack one of the two queries.
        if tries.is_none() && may_use_other {
            self.barrier ^= 1;
            tries = self.pass_barrier().await?;
        }
        let tries = tries.ok_or(ReaderError::Silent)?;
        // Answers to the repeats may still come, and must not pass for the next barrier's.
        self.barrier ^= 1;
        self.other_barrier_may_echo = tries > 1;
        self.overdue = false;
        Ok(())
    }

    /// How many tries it took to get an answer to the barrier query. `None` if none came.
    async fn pass_barrier(&mut self) -> Result<Option<usize>, ReaderError> {
        let barrier = &P::BARRIERS[self.barrier];
        for tries in 1..=BARRIER_TRIES {
            match self.ask_at_once(barrier, P::rules(barrier).timeout).await {
                Err(ReaderError::NoReply { .. }) => {}
                Err(error @ ReaderError::Port(_)) => return Err(error),
                _ => return Ok(Some(tries)),
            }
        }
        Ok(None)
    }

    /// Takes in whatever arrives for this long.
    pub async fn listen(&mut self, time: Duration) -> Result<(), ReaderError> {
        self.watch_for(time, |_| false).await.map(drop)
    }

    /// Like `listen`, but returns true as soon as a frame passes the test.
    pub async fn watch_for(
        &mut self,
        time: Duration,
        test: impl Fn(&[u8]) -> bool,
    ) -> Result<bool, ReaderError> {
        let deadline = self.link.now() + time;
        let protocol = &self.protocol;
        let overheard = &mut self.overheard;
        let monitor = self.link.monitor().clone();
        let take = |frame: &[u8]| {
            Self::overhear(protocol, frame, overheard, &monitor);
            test(frame).then_some(())
        };
        Ok(self.link.await_frame(deadline, take).await?.is_some())
    }

    /// Repeats a stop command until it is answered and no more tags come, and reports the last tags.
    pub async fn stop_inventory(
        &mut self,
        stop: &P::Command,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        const LIMIT: Duration = Duration::from_secs(2);
        const STRAGGLERS: Duration = Duration::from_millis(40);
        let deadline = self.link.now() + LIMIT;
        self.stop_unconfirmed = true;
        loop {
            let answer = self
                .ask_until_answered(stop, deadline.saturating_sub(self.link.now()))
                .await;
            self.deliver(sink);
            match answer {
                Err(error @ ReaderError::Port(_)) => return Err(error),
                Err(ReaderError::NoReply { .. }) => return Err(ReaderError::StillTransmitting),
                _ => self.listen(STRAGGLERS + self.link.line_time(80)).await?,
            }
            if !self.deliver(sink) && answer.is_ok() {
                self.stop_unconfirmed = false;
                return Ok(());
            }
            if self.link.now() >= deadline {
                return Err(ReaderError::StillTransmitting);
            }
        }
    }

    /// Passes on the tags that came while something else was awaited. False if there were none.
    pub fn deliver(&mut self, sink: Sink) -> bool {
        let any = !self.overheard.is_empty();
        self.overheard.drain(..).for_each(sink);
        any
    }

    fn overhear(protocol: &P, frame: &[u8], overheard: &mut Vec<Event>, monitor: &Monitor) {
        let mut keep = |event| {
            if overheard.len() < MAX_OVERHEARD {
                overheard.push(event);
            }
        };
        if !protocol.overhear(frame, &mut keep) {
            monitor.count(|counters| counters.not_understood += 1);
        }
    }
}

#[async_trait(?Send)]
impl<P: Protocol> Line for Exchange<P> {
    fn link(&mut self) -> &mut Link {
        &mut self.link
    }

    async fn ping(&mut self) -> Result<(), ReaderError> {
        self.ask(&P::PING).await.map(drop)
    }

    async fn overhear_for(&mut self, time: Duration, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.listen(time).await?;
        self.deliver(sink);
        Ok(())
    }

    /// Whatever answers the bytes is kept from passing for a later reply.
    async fn send_raw(&mut self, bytes: &[u8]) -> Result<(), ReaderError> {
        self.distrust();
        Ok(self.link.send(bytes).await?)
    }
}

/// Asks, and takes the reply apart. Any other kind of reply is `NotUnderstood`.
macro_rules! ask_for {
    ($exchange:expr, $command:expr, $pattern:pat $(if $guard:expr)? => $value:expr) => {{
        let command = $command;
        match $exchange.ask(&command).await {
            Ok($pattern) $(if $guard)? => Ok($value),
            Ok(_) => Err($crate::reader::ReaderError::NotUnderstood { command: command.name() }),
            Err(error) => Err(error),
        }
    }};
}
pub(crate) use ask_for;

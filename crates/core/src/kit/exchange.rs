//! Pairs requests with their replies, for any family.

use std::{collections::BTreeMap, time::Duration};

use async_trait::async_trait;

use super::protocol::{Protocol, Reply, report_tags};
use crate::{
    reader::{CancelCheck, Cause, Event, Line, Probe, ReaderError, Sink},
    transport::{Link, Monitor},
};

/// One request at a time, with a guard against late replies.
///
/// Frames carry no sequence number. So after a time-out, one of the protocol's sync queries must be
/// answered before the next request goes out: readers answer in order, and whatever was late has
/// passed by then.
pub(crate) struct Exchange<P> {
    pub link: Link,
    pub protocol: P,
    /// Whether a stop has been asked for, and the reader has not been seen to obey.
    pub stop_unconfirmed: bool,
    /// Whether a reply to an earlier request may still arrive.
    is_out_of_step: bool,
    /// The position of the sync query that is to be used next.
    next_sync_query: usize,
    /// Whether answers to repeats of the other sync query may still be on their way.
    other_sync_query_may_be_answered: bool,
    /// By the names of the commands that only some firmware has.
    support: BTreeMap<&'static str, Support>,
    pub(super) unsolicited: Unsolicited,
}

/// What is known of a command that only some firmware has.
#[derive(Clone, Copy, PartialEq)]
enum Support {
    Answered,
    /// It has been asked this often, and never answered.
    Ignored(usize),
}

/// The tags that arrive while something else is awaited, until an inventory takes them.
pub(super) struct Unsolicited {
    events: Vec<Event>,
    monitor: Monitor,
}

impl Unsolicited {
    /// A reader that streams unasked must not fill the memory.
    const CAPACITY: usize = 20_000;

    /// Takes a frame that no request is waiting for.
    pub fn take(&mut self, protocol: &impl Protocol, frame: &[u8]) {
        if protocol.is_foreign(frame) {
            return;
        }
        let mut keep = |event| {
            if self.events.len() < Self::CAPACITY {
                self.events.push(event);
            }
        };
        if !report_tags(protocol.decode(frame), &mut keep) {
            self.monitor.count(|counters| counters.not_understood += 1);
        }
    }
}

const SYNC_TRIES: usize = 3;
/// Frames get lost, so one silence does not show that the firmware lacks a command.
const SILENCES_TO_GIVE_UP: usize = 2;
/// How often a request is repeated to a reader that may be asleep or restarting.
const REPEAT_INTERVAL: Duration = Duration::from_millis(120);
/// What a request and its reply take together, for allowing their time on a slow line.
const ROUND_TRIP_BYTES: usize = 96;

impl<P: Protocol> Exchange<P> {
    pub fn new(link: Link, protocol: P) -> Self {
        let unsolicited = Unsolicited {
            events: Vec::new(),
            monitor: link.monitor().clone(),
        };
        Self {
            link,
            protocol,
            stop_unconfirmed: false,
            is_out_of_step: false,
            next_sync_query: 0,
            other_sync_query_may_be_answered: false,
            support: BTreeMap::new(),
            unsolicited,
        }
    }

    /// Sends a command and waits for its reply. A repeatable one is retried once after a time-out.
    pub async fn ask(&mut self, command: &P::Command) -> Result<P::Reply, ReaderError> {
        let rules = self.protocol.rules(command);
        self.send_in_turn(command).await?;
        match self.reply(command, rules.timeout).await {
            Err(ReaderError::NoReply { .. }) if rules.repeatable => {
                self.send_in_turn(command).await?;
                self.reply(command, rules.timeout).await
            }
            outcome => outcome,
        }
    }

    /// Like `ask`, for a command whose reply says only that it was carried out.
    pub async fn execute(&mut self, command: P::Command) -> Result<(), ReaderError> {
        if self.ask(&command).await?.is_done() {
            return Ok(());
        }
        Err(ReaderError::NotUnderstood {
            command: self.protocol.rules(&command).name,
        })
    }

    /// Asks once, unless the user has cancelled by the time that the line is free.
    pub async fn ask_unless(
        &mut self,
        command: &P::Command,
        is_cancelled: CancelCheck<'_>,
    ) -> Result<P::Reply, ReaderError> {
        self.resynchronise().await?;
        self.listen(Duration::ZERO).await?;
        if is_cancelled() {
            return Err(ReaderError::Cancelled);
        }
        self.link.send(&self.protocol.encode(command)).await?;
        self.reply(command, self.protocol.rules(command).timeout)
            .await
    }

    /// For a harmless command that some firmware lacks: `None` if it is refused or never answered.
    /// One that is known to go unanswered is not sent again.
    pub async fn ask_optional(
        &mut self,
        command: &P::Command,
    ) -> Result<Option<P::Reply>, ReaderError> {
        let name = self.protocol.rules(command).name;
        loop {
            let support = *self.support.get(name).unwrap_or(&Support::Ignored(0));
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
        let outcome = self.ask_optional(command).await;
        Ok(ReaderError::optional(outcome)?.flatten())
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

    /// Sends a harmless command for the reader check, which wants to know only how it went.
    pub async fn probe(&mut self, command: &P::Command) -> Probe {
        Probe {
            command: self.protocol.rules(command).name,
            request: self.protocol.encode(command),
            outcome: self.ask(command).await.map(drop),
        }
    }

    /// Asks once, with no sync query first: for a reader that may be busy, asleep or restarting.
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
            match self.ask_at_once(command, REPEAT_INTERVAL).await {
                Err(ReaderError::NoReply { .. }) if self.link.now() < deadline => {}
                outcome => return outcome,
            }
        }
    }

    /// Sends a command and leaves its replies, if any, to the caller.
    pub async fn send_in_turn(&mut self, command: &P::Command) -> Result<(), ReaderError> {
        self.resynchronise().await?;
        self.send(command).await
    }

    async fn send(&mut self, command: &P::Command) -> Result<(), ReaderError> {
        // What has already arrived cannot be the answer.
        self.listen(Duration::ZERO).await?;
        Ok(self.link.send(&self.protocol.encode(command)).await?)
    }

    /// Waits for the next answer to a command that has been sent.
    pub async fn reply(
        &mut self,
        command: &P::Command,
        timeout: Duration,
    ) -> Result<P::Reply, ReaderError> {
        let name = self.protocol.rules(command).name;
        let deadline = self.link.now() + timeout + self.link.line_time(ROUND_TRIP_BYTES);
        let decode_answer = |frame: &[u8]| {
            if self.protocol.answers(command, frame) {
                return Some(self.protocol.decode(frame));
            }
            self.unsolicited.take(&self.protocol, frame);
            None
        };
        let Some(decoded) = self.link.await_frame(deadline, decode_answer).await? else {
            self.missed_a_reply();
            return Err(ReaderError::NoReply { command: name });
        };
        let Some(reply) = decoded else {
            let monitor = self.link.monitor();
            monitor.count(|counters| counters.not_understood += 1);
            return Err(ReaderError::NotUnderstood { command: name });
        };
        match reply.refusal() {
            Some(refusal) => Err(refusal.into()),
            None => Ok(reply),
        }
    }

    pub(super) fn missed_a_reply(&mut self) {
        self.link.monitor().count(|counters| counters.timeouts += 1);
        self.mark_out_of_step();
    }

    /// Has the next request wait until a sync query has been answered.
    pub fn mark_out_of_step(&mut self) {
        self.is_out_of_step = true;
    }

    /// Lets any late reply pass, if one may be on its way.
    pub(super) async fn resynchronise(&mut self) -> Result<(), ReaderError> {
        if !self.is_out_of_step {
            return Ok(());
        }
        self.flush().await?;
        let may_use_other = !std::mem::take(&mut self.other_sync_query_may_be_answered);
        let mut tries = self.ask_sync_query().await?;
        // A look-alike may lack one of the two queries.
        if tries.is_none() && may_use_other {
            self.switch_sync_query();
            tries = self.ask_sync_query().await?;
        }
        let tries = tries.ok_or(ReaderError::Silent)?;
        // Answers to the repeats may still come, and must not pass for the next sync query's.
        self.switch_sync_query();
        self.other_sync_query_may_be_answered = tries > 1;
        self.is_out_of_step = false;
        Ok(())
    }

    /// Finishes any half request that the reader holds, and waits until those bytes have left.
    pub async fn flush(&mut self) -> Result<(), ReaderError> {
        if P::FLUSH.is_empty() {
            return Ok(());
        }
        self.link.send(P::FLUSH).await?;
        self.listen(self.link.line_time(P::FLUSH.len())).await
    }

    fn switch_sync_query(&mut self) {
        self.next_sync_query = 1 - self.next_sync_query;
    }

    /// How many tries it took to get an answer. `None` if none came.
    async fn ask_sync_query(&mut self) -> Result<Option<usize>, ReaderError> {
        let query = &P::SYNC_QUERIES[self.next_sync_query];
        for tries in 1..=SYNC_TRIES {
            match self
                .ask_at_once(query, self.protocol.rules(query).timeout)
                .await
            {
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
        let take = |frame: &[u8]| {
            self.unsolicited.take(&self.protocol, frame);
            test(frame).then_some(())
        };
        Ok(self.link.await_frame(deadline, take).await?.is_some())
    }

    /// Passes on the tags that came while something else was awaited. False if there were none.
    pub fn deliver(&mut self, sink: Sink) -> bool {
        let events = &mut self.unsolicited.events;
        let has_any = !events.is_empty();
        events.drain(..).for_each(sink);
        has_any
    }

    /// Forgets the tags that came while something else was awaited. False if there were none.
    pub fn discard_tags(&mut self) -> bool {
        self.deliver(&mut drop)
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

    async fn listen_for(&mut self, time: Duration, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.listen(time).await?;
        self.deliver(sink);
        Ok(())
    }

    async fn send_raw(&mut self, bytes: &[u8]) -> Result<(), ReaderError> {
        self.mark_out_of_step();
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

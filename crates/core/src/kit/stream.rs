//! The inventory loop for readers that, once started, send tags without being asked again.
//!
//! Such a reader goes on transmitting if the page dies. Where it takes a number of rounds, it is
//! therefore asked for short runs, and each is renewed before or as it ends.

use std::time::Duration;

use super::{exchange::Exchange, protocol::Protocol};
use crate::reader::{Progress, ReaderError, Sink};

/// How long one call of `Reader::poll` waits for frames.
const SLICE: Duration = Duration::from_millis(100);
/// A tag record with a TID, for allowing its time on a slow line.
const RECORD_BYTES: usize = 80;
/// How long a stop is repeated before the radio is reported as still on.
const STOP_LIMIT: Duration = Duration::from_secs(2);
/// Tags can follow the reply to a stop for this long.
const STRAGGLERS: Duration = Duration::from_millis(40);

/// What a family makes of its stream. It does no I/O.
pub(crate) trait StreamRules {
    type Reply;

    /// Takes the next frame of the stream. An error ends the inventory.
    fn take(&mut self, reply: Self::Reply, sink: Sink) -> Result<(), ReaderError>;

    /// What to do now that every frame so far has been taken.
    fn next_step(&mut self, timing: Timing) -> Step;
}

/// How the present run has gone in time.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    /// Since the run was launched.
    pub elapsed: Duration,
    /// Since the run's last frame. `None` before its first.
    pub since_last_frame: Option<Duration>,
    /// How long a tag record takes on the line.
    pub record_time: Duration,
}

/// What the loop does after a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// The run goes on.
    Listen,
    /// The inventory is over.
    Finish,
    /// The reader has said that its run is over, and another is wanted.
    Launch,
    /// The run may still be going, and must be stopped before the next.
    Relaunch,
}

/// An inventory in progress: the family's own state, and the loop's clock.
pub(crate) struct Stream<R> {
    pub rules: R,
    launched: Duration,
    last_frame: Option<Duration>,
}

impl<R> Stream<R> {
    pub fn new(rules: R) -> Self {
        Self {
            rules,
            launched: Duration::ZERO,
            last_frame: None,
        }
    }
}

/// The two parts of a driver that the loop works on.
pub(crate) struct Streaming<'a, P, R> {
    pub exchange: &'a mut Exchange<P>,
    pub stream: &'a mut Stream<R>,
}

/// A driver whose reader streams. It supplies the commands, and gets the loop.
pub(crate) trait Streamer {
    type Protocol: Protocol;
    type Rules: StreamRules<Reply = <Self::Protocol as Protocol>::Reply>;

    /// `None` if there is no inventory.
    fn streaming(&mut self) -> Option<Streaming<'_, Self::Protocol, Self::Rules>>;

    /// Has an idle reader begin a run.
    async fn send_start(&mut self) -> Result<(), ReaderError>;

    /// Ends a run that may still be going, so that the next can begin.
    async fn interrupt(&mut self, sink: Sink<'_>) -> Result<(), ReaderError>;

    /// Begins a run, and times it from now.
    async fn launch(&mut self) -> Result<(), ReaderError> {
        self.send_start().await?;
        if let Some(Streaming { exchange, stream }) = self.streaming() {
            stream.launched = exchange.link.now();
            stream.last_frame = None;
        }
        Ok(())
    }

    /// One turn of the loop: reports what arrives in a slice of time, and keeps the stream going.
    async fn poll_stream(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        let Some(Streaming { exchange, stream }) = self.streaming() else {
            return Ok(Progress::Done);
        };
        exchange.deliver(sink);
        exchange.link.wait(exchange.link.now() + SLICE).await?;
        match exchange.take_arrived(stream, sink)? {
            Step::Listen => {}
            Step::Finish => return Ok(Progress::Done),
            Step::Launch => self.launch().await?,
            Step::Relaunch => {
                self.interrupt(sink).await?;
                self.launch().await?;
            }
        }
        Ok(Progress::Running)
    }
}

impl<P: Protocol> Exchange<P> {
    /// Hands the frames that have arrived to the family's rules, and asks those what comes next.
    fn take_arrived(
        &mut self,
        stream: &mut Stream<impl StreamRules<Reply = P::Reply>>,
        sink: Sink,
    ) -> Result<Step, ReaderError> {
        let monitor = self.link.monitor().clone();
        let mut has_heard = false;
        let failure = self.link.find_frame(|frame| {
            has_heard = true;
            let Some(reply) = self.protocol.decode(frame) else {
                monitor.count(|counters| counters.not_understood += 1);
                return None;
            };
            stream.rules.take(reply, sink).err()
        });
        if let Some(error) = failure {
            return Err(error);
        }

        let now = self.link.now();
        if has_heard {
            stream.last_frame = Some(now);
        }
        Ok(stream.rules.next_step(Timing {
            elapsed: now - stream.launched,
            since_last_frame: stream.last_frame.map(|at| now - at),
            record_time: self.link.line_time(RECORD_BYTES),
        }))
    }

    /// Repeats a stop command until it is answered and no more tags come, and reports the last
    /// tags.
    pub async fn stop_stream(
        &mut self,
        stop: &P::Command,
        sink: Sink<'_>,
    ) -> Result<(), ReaderError> {
        let deadline = self.link.now() + STOP_LIMIT;
        self.stop_unconfirmed = true;
        loop {
            let time_left = deadline.saturating_sub(self.link.now());
            let answer = match self.ask_until_answered(stop, time_left).await {
                Err(ReaderError::Refused(refusal)) if self.protocol.means_stopped(refusal) => {
                    Ok(())
                }
                answer => answer.map(drop),
            };
            self.deliver(sink);
            match answer {
                Err(error @ ReaderError::Port(_)) => return Err(error),
                Err(ReaderError::NoReply { .. }) => return Err(ReaderError::StillTransmitting),
                _ => {}
            }

            let record_time = self.link.line_time(RECORD_BYTES);
            self.listen(STRAGGLERS + record_time).await?;
            let tags_went_on = self.deliver(sink);
            if answer.is_ok() && !tags_went_on {
                self.stop_unconfirmed = false;
                return Ok(());
            }
            if self.link.now() >= deadline {
                return Err(ReaderError::StillTransmitting);
            }
        }
    }
}

/// The limits within which a run is sized.
///
/// A run is asked for in rounds, and a round takes longer the more tags there are. So each run is
/// sized by the one before it.
pub(crate) struct RunLength {
    pub fewest_rounds: u16,
    pub most_rounds: u16,
}

impl RunLength {
    /// How many rounds last for `wanted`, given that `rounds` took `elapsed`.
    pub fn fit(&self, rounds: u16, elapsed: Duration, wanted: Duration) -> u16 {
        let fitting = f64::from(rounds) * wanted.div_duration_f64(elapsed);
        (fitting as u16).clamp(self.fewest_rounds, self.most_rounds)
    }
}

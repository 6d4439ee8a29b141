//! Inventory on a Mercury module: a stream where it has one, and otherwise timed cycles.
//!
//! A stream does not end if the page dies. Jobs and single rounds therefore use timed cycles, after
//! each of which the radio is off.

use std::time::Duration;

use super::{
    command::Command,
    driver::{Driver, not_understood},
    error::{self, BROWN_OUT, BUFFER_FULL, WARNINGS},
    model::Model,
    opcode as op,
    record::COMMON_FLAGS,
    reply::Reply,
    run::{Method, Running},
    search::{Search, Select},
    station::Station,
};
use crate::{
    bytes::join,
    kit::{Step, Stream, Streamer, Streaming},
    reader::{Cause, Event, InventoryOptions, Mode, Progress, Reach, ReaderError, Run, Sink},
};

const TIMED_CYCLE: Duration = Duration::from_millis(200);
/// Jobs go by how often they have heard a tag, and a cycle reports it once.
const JOB_CYCLE: Duration = Duration::from_millis(50);
/// A module that keeps giving records is not followed for ever.
const MOST_RECORDS: u32 = 10_000;

impl Driver {
    pub async fn begin_inventory(
        &mut self,
        options: &InventoryOptions,
        run: Run,
    ) -> Result<(), ReaderError> {
        let can_stream = self.model() != Model::Other && !self.refuses_to_stream;
        let method = match (options.mode, run) {
            _ if options.reach == Reach::EveryTag => Method::Timed(JOB_CYCLE),
            (Mode::Live, Run::UntilStopped) if can_stream => Method::Stream,
            _ => Method::Timed(TIMED_CYCLE),
        };
        self.plan_inventory(options, run, method).await?;
        if method != Method::Stream {
            return Ok(());
        }
        match self.launch().await {
            // Timed cycles would fail over the antenna too, and a restart calls for another try.
            Err(ReaderError::Refused(refusal))
                if !matches!(refusal.cause, Cause::Antenna | Cause::Restarted) =>
            {
                // Heat and the like pass, so only a refusal of the request itself is remembered.
                self.refuses_to_stream = refusal.cause == Cause::Request;
                self.end_inventory(&mut drop).await?;
                self.plan_inventory(options, run, Method::Timed(TIMED_CYCLE))
                    .await
            }
            launched => self.survive(launched).map(drop),
        }
    }

    async fn plan_inventory(
        &mut self,
        options: &InventoryOptions,
        run: Run,
        method: Method,
    ) -> Result<(), ReaderError> {
        let select = options.filter.as_ref().map(Select::of).transpose()?;
        let is_for_a_job = options.reach == Reach::EveryTag;
        self.set_up().await?;
        let overrides = self.overrides_for(options, method).await?;
        self.inventory = Some(Stream::new(Running {
            model: self.model(),
            method,
            run,
            search: Search {
                select: select.unwrap_or_default(),
                with_tid: options.with_tid,
            },
            needs_every_record: is_for_a_job || run == Run::OneRound,
            rest: if is_for_a_job {
                Duration::ZERO
            } else {
                self.rest
            },
            overrides,
            overridden_in: None,
            due: None,
            reported: Vec::new(),
            has_worked: false,
        }));
        self.line.discard_tags();

        Ok(())
    }

    fn running(&mut self) -> Option<&mut Running> {
        self.inventory.as_mut().map(|stream| &mut stream.rules)
    }

    pub async fn go_on(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        let progress = match self.running().map(|running| running.method) {
            None => return Ok(Progress::Done),
            Some(Method::Stream) => self.poll_stream(sink).await,
            Some(Method::Timed(time)) => self.timed_cycle(time, sink).await,
        };
        if self
            .running()
            .is_some_and(|running| std::mem::take(&mut running.has_worked))
        {
            self.restarts.in_a_row = 0;
        }
        if std::mem::take(&mut self.restarts.is_unreported) {
            sink(Event::Trouble(BROWN_OUT));
        }
        Ok(self.survive(progress)?.unwrap_or(Progress::Running))
    }

    /// `None` for a failure after which the inventory is begun anew, such as a restart.
    fn survive<T>(&mut self, outcome: Result<T, ReaderError>) -> Result<Option<T>, ReaderError> {
        let Some(running) = self.running().filter(|running| !running.needs_every_record) else {
            return outcome.map(Some);
        };
        let outcome = ReaderError::unless_transient(outcome)?;
        if outcome.is_none() {
            running.due = Some(Step::Relaunch);
            self.is_set_up = false;
        }
        Ok(outcome)
    }

    /// Sets the module up and sends the overrides, unless it still has both.
    async fn prepare_run(&mut self) -> Result<(), ReaderError> {
        self.set_up().await?;
        let set_up = Some(self.set_ups);
        let Some(running) = self
            .running()
            .filter(|running| running.overridden_in != set_up)
        else {
            return Ok(());
        };
        for change in running.overrides.clone() {
            self.execute(change.apply).await?;
        }
        if let Some(running) = self.running() {
            running.overridden_in = set_up;
        }
        Ok(())
    }

    async fn timed_cycle(
        &mut self,
        time: Duration,
        sink: Sink<'_>,
    ) -> Result<Progress, ReaderError> {
        self.prepare_run().await?;
        let Some(running) = self.running() else {
            return Ok(Progress::Done);
        };
        let command = running.search.timed(running.model, time);
        self.execute(Command::bare(op::CLEAR_BUFFER)).await?;

        let outcome = self.ask(&command).await;
        let has_left_records =
            error::is_among(&outcome, &WARNINGS) || error::is_among(&outcome, &[BUFFER_FULL]);
        let (records, warning) = match outcome {
            Ok(Reply::Found(records)) => (records, None),
            Ok(_) => return Err(not_understood(op::INVENTORY)),
            Err(ReaderError::Refused(refusal)) if has_left_records => (MOST_RECORDS, Some(refusal)),
            Err(error) => {
                // A Silion can restart without any other sign than this silence.
                if let ReaderError::NoReply { .. } = error {
                    self.restarts.in_a_row += 1;
                    self.check_restarts()?;
                }
                return Err(error);
            }
        };
        let fetched = self.fetch(records.min(MOST_RECORDS), sink).await?;

        let Some(running) = self.running() else {
            return Ok(Progress::Done);
        };
        running.has_worked = true;
        match warning {
            // A job would otherwise blame the tag for not answering.
            Some(refusal) if running.needs_every_record && fetched == 0 => {
                return Err(refusal.into());
            }
            Some(refusal) => running.warn_once(refusal, sink),
            None => {}
        }
        if running.run == Run::OneRound {
            return Ok(Progress::Done);
        }
        let rest = running.rest;
        self.line.listen(rest).await?;
        Ok(Progress::Running)
    }

    /// Reports the buffer's records until so many have come or it is empty, and counts them.
    async fn fetch(&mut self, expected: u32, sink: Sink<'_>) -> Result<u32, ReaderError> {
        let command = Command::new(op::FETCH, join!(COMMON_FLAGS.to_be_bytes(), [0]));
        let mut fetched = 0;
        while fetched < expected {
            match self.ask(&command).await {
                Ok(Reply::Fetched {
                    records: records @ 1..,
                    reads,
                }) => {
                    fetched += u32::from(records);
                    reads.report(sink);
                }
                Err(error) if error.is_fatal() || error.is_transient() => return Err(error),
                _ => break,
            }
        }
        Ok(fetched)
    }

    async fn stop_streaming(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        let stopped = self
            .line
            .stop_stream(&Command::stop_stream(self.model()), sink)
            .await;
        match self.unless_restarted(stopped).await {
            // The restart has ended the stream.
            Err(error) if error.cause() == Some(Cause::Restarted) => self.recover().await,
            stopped => stopped,
        }
    }

    pub async fn end_inventory(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        // With no inventory to end, the caller suspects a stream that another has begun.
        let may_stream = self
            .running()
            .is_none_or(|running| running.method == Method::Stream);
        if may_stream && self.model() != Model::Other {
            self.stop_streaming(sink).await?;
        }
        self.line.deliver(sink);
        let Some(Stream { rules: running, .. }) = self.inventory.take() else {
            return Ok(());
        };
        self.recover().await?;
        // The user may mend the cause before the next run. A job's rounds count together.
        if !running.needs_every_record {
            self.restarts.in_a_row = 0;
        }
        for change in running.overrides {
            self.execute(change.restore).await?;
        }
        Ok(())
    }
}

impl Streamer for Driver {
    type Protocol = Station;
    type Rules = Running;

    fn streaming(&mut self) -> Option<Streaming<'_, Station, Running>> {
        Some(Streaming {
            exchange: &mut self.line,
            stream: self.inventory.as_mut()?,
        })
    }

    async fn send_start(&mut self) -> Result<(), ReaderError> {
        self.prepare_run().await?;
        let Some(running) = self.running() else {
            return Ok(());
        };
        let command = running.search.stream(running.model, running.rest);
        self.execute(command).await.map(drop)
    }

    async fn interrupt(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        self.stop_streaming(sink).await?;
        // The stream may have ended in a restart that nothing has announced.
        self.is_set_up = false;
        if self.model().is_silion() {
            // Its stream is as silent over an empty field as after a brown-out.
            // A cycle is answered.
            self.timed_cycle(JOB_CYCLE, sink).await?;
        }
        Ok(())
    }
}

//! Inventory on a UHFReader: one round at a time, each asked for as soon as the last has ended.

use std::{collections::HashSet, ops::ControlFlow, time::Duration};

use super::{
    driver::{Driver, Inventory, Rounds},
    error::{BAD_PARAMETER, MEMORY_FULL, MORE_TO_COME, UNRECOGNISED, WRONG_LENGTH, has_status},
    generation::Generation,
    query::{Form, Query, ROUND_TENTHS},
    reply::Reply,
};
use crate::{
    gen2::{Session, Target},
    kit::AntennaTurns,
    reader::{Cause, Event, InventoryOptions, Progress, Reach, ReaderError, Refusal, Run, Sink},
};

/// The longest that a 288 takes over a round.
pub(super) const ROUND_TIME: Duration = Duration::from_millis(100 * ROUND_TENTHS as u64);
/// A 288's round that has been silent for this long has lost its last frame.
const SILENCE: Duration = Duration::from_secs(1);
/// Some firmware sends another frame after the one that says that its memory is full.
const LATE_FRAME: Duration = Duration::from_millis(100);
/// How long a reader in auto-read mode is listened to in one call, and for a single round.
const SLICE: Duration = Duration::from_millis(100);
const OVERHEARD_ROUND: Duration = Duration::from_secs(1);

/// How a round ended.
enum End {
    Complete,
    MemoryFull,
    Refused(Refusal),
    /// The last frame never came.
    Lost,
}

impl Rounds {
    fn is_first_report(&mut self, event: &Event) -> bool {
        match (&mut self.heard, event) {
            (Some(heard), Event::Tag(read)) => heard.insert((read.epc, read.tid, read.antenna)),
            _ => true,
        }
    }
}

impl Driver {
    pub async fn begin_inventory(
        &mut self,
        options: &InventoryOptions,
        run: Run,
    ) -> Result<(), ReaderError> {
        let leaves_reader_as_it_is = options.filter.is_none()
            && options.session.is_none()
            && options.antennas.is_empty()
            && !options.with_tid
            && options.reach != Reach::EveryTag;
        if self.is_auto_reading() && leaves_reader_as_it_is {
            let ends_at = (run == Run::OneRound).then(|| self.line.link.now() + OVERHEARD_ROUND);
            self.inventory = Some(Inventory::Overheard { ends_at });
            return Ok(());
        }
        self.require_answer_mode()?;

        let (session, target) = options.session.unwrap_or((Session::S0, Target::A));
        let query = Query {
            q: self.q,
            session,
            target,
            mask: options.filter.clone().filter(|mask| mask.bits() > 0),
            names_antennas: options.antennas.iter().any(|&antenna| antenna != 1),
            wants_tid: options.with_tid && self.is_288(),
            wants_phase: self.wants_phase,
        };
        // Some readers go through the field more than once in a round.
        let drops_repeats = run == Run::OneRound && options.reach != Reach::EveryTag;
        self.inventory = Some(Inventory::Polled(Rounds {
            query,
            run,
            turns: AntennaTurns::new(self.antennas_for(options).await?),
            heard: drops_repeats.then(HashSet::new),
        }));
        self.line.discard_tags();
        Ok(())
    }

    async fn antennas_for(&mut self, options: &InventoryOptions) -> Result<Vec<u8>, ReaderError> {
        if !self.is_288() {
            return Ok(vec![1]);
        }
        // The number of ports decides how a record names its antenna.
        self.ports().await?;
        if !options.antennas.is_empty() {
            return Ok(options.antennas.clone());
        }
        let in_use = self.read_info().await?.ports_in_use();
        Ok(if in_use.is_empty() { vec![1] } else { in_use })
    }

    pub async fn go_on(&mut self, sink: Sink<'_>) -> Result<Progress, ReaderError> {
        let Some(mut inventory) = self.inventory.take() else {
            return Ok(Progress::Done);
        };
        let progress = match &mut inventory {
            Inventory::Polled(rounds) => self.take_turn(rounds, sink).await,
            Inventory::Overheard { ends_at } => self.overhear(*ends_at, sink).await,
        };
        self.inventory = Some(inventory);
        progress
    }

    async fn overhear(
        &mut self,
        ends_at: Option<Duration>,
        sink: Sink<'_>,
    ) -> Result<Progress, ReaderError> {
        self.line.listen(SLICE).await?;
        self.line.deliver(sink);
        let is_over = ends_at.is_some_and(|end| self.line.link.now() >= end);
        Ok(if is_over {
            Progress::Done
        } else {
            Progress::Running
        })
    }

    async fn take_turn(
        &mut self,
        rounds: &mut Rounds,
        sink: Sink<'_>,
    ) -> Result<Progress, ReaderError> {
        let antenna = rounds.turns.next_turn().unwrap_or(1);
        match self.round_in_any_form(rounds, antenna, sink).await? {
            End::Complete => {}
            End::MemoryFull => self.line.listen(LATE_FRAME).await?,
            // The reader may have restarted in another mode.
            End::Lost => {
                self.account_for_unasked_tags().await?;
                self.require_answer_mode()?;
            }
            End::Refused(refusal) if has_status(refusal, &[UNRECOGNISED]) => {
                self.line.mark_out_of_step();
                // From a reader that has taken this request before, it means that it was damaged.
                if self.proven_form.is_none() {
                    return Err(refusal.into());
                }
            }
            End::Refused(refusal) if is_missing(refusal, antenna) => {
                rounds.turns.report_missing(antenna, sink)
            }
            End::Refused(refusal) => return Err(refusal.into()),
        }
        rounds.turns.progress(rounds.run)
    }

    /// A reader's information does not always tell which request it takes, so a refusal has the
    /// next form tried.
    async fn round_in_any_form(
        &mut self,
        rounds: &mut Rounds,
        antenna: u8,
        sink: Sink<'_>,
    ) -> Result<End, ReaderError> {
        let forms = match self.proven_form {
            Some(form) => vec![form],
            None => Form::ladder(self.generation()).to_vec(),
        };
        let mut end = End::Lost;
        for form in forms {
            end = self.round(form, rounds, antenna, sink).await?;
            if is_misshapen(&end) && rounds.query.drop_extras() {
                end = self.round(form, rounds, antenna, sink).await?;
            }
            if let End::Complete | End::MemoryFull = end {
                self.settle_on(form);
            }
            // A port that the reader lacks is refused in the same way, and in every form.
            if !is_misshapen(&end) || antenna > 1 {
                break;
            }
        }
        Ok(end)
    }

    /// An 18 and a 188 differ in nothing else, so the form that works tells which it is.
    fn settle_on(&mut self, form: Form) {
        self.proven_form = Some(form);
        if !self.is_288() {
            let is_18 = form == Form::Bare;
            self.line.protocol.generation = if is_18 {
                Generation::G18
            } else {
                Generation::G188
            };
        }
    }

    async fn round(
        &mut self,
        form: Form,
        rounds: &mut Rounds,
        antenna: u8,
        sink: Sink<'_>,
    ) -> Result<End, ReaderError> {
        let command = rounds.query.command(form, antenna)?;
        let silence = if form == Form::Full {
            SILENCE
        } else {
            self.line.protocol.patience()
        };
        let monitor = self.line.link.monitor().clone();
        let take = |reply, sink: Sink| match reply {
            Reply::Round { status, reads } => {
                match reads {
                    Some(reads) => reads.report(&mut |event| {
                        if rounds.is_first_report(&event) {
                            sink(event);
                        }
                    }),
                    None => monitor.count(|counters| counters.not_understood += 1),
                }
                match status {
                    MORE_TO_COME => ControlFlow::Continue(()),
                    MEMORY_FULL => ControlFlow::Break(End::MemoryFull),
                    _ => ControlFlow::Break(End::Complete),
                }
            }
            Reply::Failed(refusal) => ControlFlow::Break(End::Refused(refusal)),
            _ => ControlFlow::Continue(()),
        };
        let end = self.line.poll_round(&command, silence, sink, take).await?;
        Ok(end.unwrap_or(End::Lost))
    }

    /// There is no stop command: the radio goes off at the end of each round.
    pub async fn end_inventory(&mut self, sink: Sink<'_>) -> Result<(), ReaderError> {
        // With no inventory to end, the caller suspects a stream. An empty field would not show it.
        if self.inventory.take().is_none() {
            self.line.protocol.has_heard_unasked.set(true);
        }
        let settled = self.account_for_unasked_tags().await;
        self.line.deliver(sink);
        settled
    }
}

fn is_misshapen(end: &End) -> bool {
    matches!(end, End::Refused(refusal) if has_status(*refusal, &[WRONG_LENGTH, BAD_PARAMETER]))
}

fn is_missing(refusal: Refusal, antenna: u8) -> bool {
    let lacks_port = antenna > 1 && has_status(refusal, &[BAD_PARAMETER]);
    lacks_port || refusal.cause == Cause::Antenna
}

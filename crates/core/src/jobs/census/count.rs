//! Counting the tags that share an EPC.
//!
//! Single rounds without a repeat show that a tag is alone. A repeat shows nothing, since many
//! readers go through the field more than once in what they call a round. Then the tags' own flags
//! decide: in session S3 a tag that has answered stays silent until the target changes, so each
//! report is another tag.

use std::{
    collections::{HashMap, HashSet},
    time::Duration,
};

use super::{Clock, Listener, every_tag, listen};
use crate::{
    gen2::{Epc, Mask, Session, Target, Tid},
    jobs::running::watch::Watch,
    reader::{Feature, Reader, ReaderError, Run, TagRead},
};

/// How many rounds or passes in a row may miss the tag before it counts as absent.
const MISSES: usize = 6;
/// A pass is over when no tag has answered for this long.
const QUIET: Duration = Duration::from_millis(200);
/// A pass in which only known tags have answered for this long will never end.
const ENDLESS: Duration = Duration::from_millis(1000);
const ENDLESS_PASSES: usize = 3;
/// Once a pass has shown two tags, this many more must show one than have shown two.
const LEAD_AFTER_DOUBT: isize = 8;
/// The lead that the passes with two tags need, in turn.
const LEAD_FOR_SEVERAL: isize = 4;
/// Where twins are expected, a pass that shows two counts as this many.
const WEIGHT_OF_EXPECTED_TWINS: isize = 3;

/// The tags that are to be counted.
pub(crate) struct Alike {
    pub epc: Epc,
    /// Only those with this TID, where the reader reports TIDs.
    pub tid: Option<Vec<u16>>,
    /// How many rounds must show a single tag. Each can miss one, so this sets the risk.
    pub rounds: usize,
    /// Whether a second tag is to be expected, as where nothing but the EPC tells tags apart.
    /// A tag at the edge of the field can fail to turn its flag, so that is otherwise assumed
    /// first.
    pub expects_twins: bool,
}

impl Alike {
    fn includes(&self, read: &TagRead) -> bool {
        let has_other_tid = match (&self.tid, read.tid) {
            (Some(own), Some(tid)) => own.iter().zip(tid.words()).any(|(own, word)| *own != word),
            _ => false,
        };
        read.epc == self.epc && !has_other_tid
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    Absent,
    One,
    Several,
    /// The reader does not keep to the session that it is given.
    Unknown,
}

/// One round, in which the same tag may be heard on each antenna.
struct Round<'a> {
    alike: &'a Alike,
    by_antenna: HashMap<u8, usize>,
}

impl Round<'_> {
    fn reports(&self) -> usize {
        self.by_antenna.values().copied().max().unwrap_or(0)
    }
}

impl Listener for Round<'_> {
    fn hear(&mut self, read: TagRead, _at: Duration) {
        if read.epc == self.alike.epc {
            *self.by_antenna.entry(read.antenna).or_default() += usize::from(read.count);
        }
    }

    fn has_heard_enough(&self, _clock: Clock) -> bool {
        self.reports() > 1
    }
}

/// Whether the EPC is reported twice in any of a few single rounds. `None` if it is not heard.
pub(crate) async fn shows_repeats(
    reader: &mut dyn Reader,
    watch: &Watch,
    alike: &Alike,
    filter: Option<Mask>,
) -> Result<Option<bool>, ReaderError> {
    let options = every_tag(filter);
    let mut singles = 0;
    let mut misses = 0;
    while singles < alike.rounds {
        let mut round = Round {
            alike,
            by_antenna: HashMap::new(),
        };
        let outcome = listen(reader, watch, &options, Run::OneRound, &mut round).await;
        let is_whole = ReaderError::unless_transient(outcome)?.is_some();
        match round.reports() {
            2.. => return Ok(Some(true)),
            1 if is_whole => {
                singles += 1;
                misses = 0;
            }
            _ if misses + 1 == MISSES => return Ok(None),
            _ => misses += 1,
        }
    }
    Ok(Some(false))
}

/// One inventory towards one target, until every tag has turned its flag.
struct Pass<'a> {
    alike: &'a Alike,
    reports: usize,
    known: HashSet<(Epc, Option<Tid>)>,
    last_report: Duration,
    last_news: Duration,
}

impl Pass<'_> {
    fn is_endless(&self) -> bool {
        self.last_report > self.last_news + ENDLESS
    }
}

impl Listener for Pass<'_> {
    fn hear(&mut self, read: TagRead, at: Duration) {
        if self.alike.includes(&read) {
            self.reports += usize::from(read.count);
        }
        self.last_report = at;
        if self.known.insert((read.epc, read.tid)) {
            self.last_news = at;
        }
    }

    fn has_heard_enough(&self, clock: Clock) -> bool {
        clock.has_waited(self.last_report, QUIET) || self.is_endless()
    }
}

/// No mask is used, because its Select would turn the flags back before each round.
async fn pass(
    reader: &mut dyn Reader,
    watch: &Watch,
    alike: &Alike,
    target: Target,
) -> Result<Count, ReaderError> {
    let mut options = every_tag(None);
    options.session = Some((Session::S3, target));
    options.with_tid = alike.tid.is_some();
    let mut pass = Pass {
        alike,
        reports: 0,
        known: HashSet::new(),
        last_report: Duration::ZERO,
        last_news: Duration::ZERO,
    };
    let outcome = match listen(reader, watch, &options, Run::UntilStopped, &mut pass).await {
        Err(ReaderError::Unsupported(_)) => return Ok(Count::Unknown),
        outcome => ReaderError::unless_transient(outcome)?,
    };
    Ok(match pass.reports {
        _ if pass.is_endless() => Count::Unknown,
        2.. => Count::Several,
        1 if outcome.is_some() => Count::One,
        _ => Count::Absent,
    })
}

/// Sends the tags to and fro between the two states of their S3 flags, and counts them each time.
pub(crate) async fn count_by_flags(
    reader: &mut dyn Reader,
    watch: &Watch,
    alike: &Alike,
) -> Result<Count, ReaderError> {
    if !reader.info().capabilities.has(Feature::TargetB) {
        return Ok(Count::Unknown);
    }
    // Two tags whose flags differ would answer this pass singly. After it they are in step.
    pass(reader, watch, alike, Target::B).await?;

    let weight_of_several = if alike.expects_twins {
        WEIGHT_OF_EXPECTED_TWINS
    } else {
        1
    };
    let mut lead_needed = alike.rounds as isize;
    let mut lead = 0;
    let mut misses = 0;
    let mut endless = 0;
    let mut has_shown_several = false;
    let mut target = Target::A;
    loop {
        let count = pass(reader, watch, alike, target).await?;
        misses = if count == Count::Absent {
            misses + 1
        } else {
            0
        };
        match count {
            Count::One => lead += 1,
            Count::Several => {
                lead -= weight_of_several;
                lead_needed = LEAD_AFTER_DOUBT;
                has_shown_several = true;
            }
            Count::Unknown => endless += 1,
            Count::Absent => {}
        }
        if lead >= lead_needed {
            return Ok(Count::One);
        }
        if endless == ENDLESS_PASSES && has_shown_several {
            // The reader can count, then, and the doubt has not been lifted.
            return Ok(Count::Several);
        }
        if lead <= -LEAD_FOR_SEVERAL || misses == MISSES || endless == ENDLESS_PASSES {
            // The pass that reached a limit is of that limit's kind.
            return Ok(count);
        }
        target = if target == Target::A {
            Target::B
        } else {
            Target::A
        };
    }
}

//! What an inventory is asked for, and what it reports.

use super::error::Refusal;
use crate::{
    gen2::{Announcement, Epc, Mask, Pc, Session, Target, Tid, Xpc},
    units::{Dbm, Khz, Phase},
};

/// One report of a tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TagRead {
    /// The EPC, or the UID of an ISO 18000-6B tag.
    pub epc: Epc,
    /// `None` for an ISO 18000-6B tag, and where the reader leaves the PC out.
    pub pc: Option<Pc>,
    /// The chip's TID, where the reader reports it.
    pub tid: Option<Tid>,
    /// Other memory that the reader was set to read along.
    pub extra: Vec<u8>,
    /// The strength of the tag's answer, where the reader reports it.
    pub rssi: Option<Dbm>,
    /// The reader's own byte for that strength, where it has no documented unit. `rssi` is then
    /// only an estimate.
    pub rssi_raw: Option<u8>,
    /// Counted from 1.
    pub antenna: u8,
    /// The frequency of the read, where the reader reports it.
    pub frequency: Option<Khz>,
    /// The phase of the tag's answer, where the reader reports it.
    pub phase: Option<Phase>,
    /// How many reads the report stands for: more than one only from a reader's buffer.
    pub count: u8,
    pub(crate) xpc: Xpc,
    /// It is a Gen2 tag, and the reader has left its PC out.
    pub(crate) is_pc_omitted: bool,
}

impl TagRead {
    /// One read of this tag, of which nothing else is known.
    #[inline]
    pub fn new(pc: Option<Pc>, epc: Epc) -> Self {
        Self {
            epc,
            pc,
            tid: None,
            extra: Vec::new(),
            rssi: None,
            rssi_raw: None,
            phase: None,
            is_pc_omitted: false,
            antenna: 1,
            frequency: None,
            count: 1,
            xpc: Xpc::default(),
        }
    }

    /// One read of a Gen2 tag, from a reader that reports no PC.
    #[inline]
    pub(crate) fn without_pc(epc: Epc) -> Self {
        Self {
            is_pc_omitted: true,
            ..Self::new(None, epc)
        }
    }

    /// Whether it is a Gen2 tag. Otherwise it is an ISO 18000-6B tag.
    pub fn is_gen2(&self) -> bool {
        self.pc.is_some() || self.is_pc_omitted
    }

    /// From the PC and the words after it, as a Gen2 tag sent them.
    #[inline]
    pub(crate) fn heard(sent: Announcement) -> Self {
        let (stored, xpc) = sent.split_xpc();
        Self {
            xpc,
            ..Self::new(Some(stored.pc), stored.words)
        }
    }
}

impl std::fmt::Display for TagRead {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "tag {} on antenna {}", self.epc, self.antenna)?;
        match (self.rssi, self.rssi_raw) {
            (Some(rssi), Some(raw)) => write!(f, ", about {rssi} (RSSI byte {raw})")?,
            (Some(rssi), None) => write!(f, ", {rssi}")?,
            (None, _) => {}
        }
        if let Some(frequency) = self.frequency {
            write!(f, ", {frequency}")?;
        }
        if let Some(phase) = self.phase {
            write!(f, ", phase {phase}")?;
        }
        if let Some(tid) = self.tid {
            write!(f, ", TID {tid}")?;
        }
        if self.count > 1 {
            write!(f, ", read {} times", self.count)?;
        }
        Ok(())
    }
}

/// What a running inventory reports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A tag was heard.
    Tag(TagRead),
    /// The inventory goes on with the other antennas.
    AntennaMissing(u8),
    /// A fault that the inventory survives.
    Trouble(Refusal),
}

/// Takes the events of an inventory as they come.
pub type Sink<'a> = &'a mut dyn FnMut(Event);

/// A way to run an inventory. Each reader lists those that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Each read is reported as it happens.
    #[default]
    Live,
    /// The reader collects a round's reads, and reports each tag once.
    Buffered,
    /// The reader steps through the antennas itself.
    FastSwitch,
    /// What the reader's buffer holds is fetched once.
    Stored,
    /// ISO 18000-6B tags are looked for in place of Gen2 tags.
    Iso6b,
    /// Each round ends with the first tag that answers.
    FirstTag,
}

impl Mode {
    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Live => "Live",
            Self::Buffered => "Buffered",
            Self::FastSwitch => "Fast antenna switching",
            Self::Stored => "Buffer contents",
            Self::FirstTag => "One tag at a time",
            Self::Iso6b => "ISO 18000-6B tags",
        }
    }

    /// A sentence or two on what it does.
    pub fn help(self) -> &'static str {
        match self {
            Self::Live => "Each read is reported as it happens.",
            Self::Buffered => {
                "The reader collects a round's reads and reports each tag once, with its count."
            }
            Self::FastSwitch => "The reader steps through the antennas itself. Best with few tags.",
            Self::Stored => {
                "Fetches what the reader's buffer holds now, once, and leaves it there."
            }
            Self::FirstTag => "Each round ends with the first tag that answers.",
            Self::Iso6b => {
                "Looks for ISO 18000-6B tags in place of Gen2 tags. They are listed by UID."
            }
        }
    }
}

/// The default leaves everything as the reader has it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InventoryOptions {
    /// How the inventory is run.
    pub mode: Mode,
    /// Counted from 1.
    pub antennas: Vec<u8>,
    /// The Gen2 session, and the state of its flag in which tags answer.
    pub session: Option<(Session, Target)>,
    /// What tags must hold to be reported.
    pub filter: Option<Mask>,
    /// Whether to ask for each tag's TID too, where the reader can report it.
    pub with_tid: bool,
    pub(crate) reach: Reach,
}

/// What an inventory does about things in the reader that keep tags from answering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reach {
    /// A standing filter holds, unless it could hide tags without the user seeing that it does.
    #[default]
    Usual,
    /// Every report of every tag that the options allow, whatever the reader is set to. With no
    /// session chosen, each tag answers each round. For jobs that must know what is in the field.
    EveryTag,
    /// As another program would find the reader. For the health check.
    Undisturbed,
}

/// How long an inventory goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Run {
    /// Round after round.
    UntilStopped,
    /// Once through the field.
    OneRound,
}

/// Whether an inventory has more to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It goes on.
    Running,
    /// It has ended by itself.
    Done,
}

//! What a chip and a reader can do together, and why not the rest.

use crate::{
    gen2::{
        Area, Chip, Lock, LockAction,
        facts::{BlockPermalock, Commands, Facts, Locks, Passwords, Serial},
    },
    reader::{Capabilities, Feature},
};

pub(super) const CANNOT_CLEAR: &str = "This maker's KX2005X is reported to be unable to clear a \
    bit that is set, so only writes that set bits are sent.";
const ONLY_NXP: &str = "ReadProtect, EAS and ChangeConfig are for NXP's G2X and G2i chips.";
const WRITABLE_TID: &str =
    "Anyone can write this chip's TID, so it does not tell the tag from others.";

const MAY_HIDE_A_TWIN: &str = "This chip has no serial number, and this reader may show two tags \
    with one EPC as one tag. Keep all others out of the field before you change it.";

// These follow the chip's name.
const ONE_PASSWORD: &str = "has one password for both access and kill. Whoever knows or can read \
    it can kill the tag";
const PROBABLY_ONE_LOCK: &str = "probably takes no lock but the one that freezes the whole tag";

/// Something that can be done to some tags, with some readers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ability {
    /// Writing the banks that the tag shows.
    Write,
    /// Setting an access password.
    AccessPassword,
    /// Setting a kill password, and killing with it.
    Kill,
    /// Locking one area at a time. [`Abilities::check_lock`] judges each lock.
    LockAreas,
    /// Locking everything for good in one command, on chips that have no other lock.
    PermalockAll,
    /// Locking blocks of User memory for good.
    BlockPermalock,
    /// Writing several words in one command to the tag.
    BlockWrite,
    /// Setting several words to zero in one command.
    BlockErase,
    /// NXP's ReadProtect, EAS and configuration word.
    Nxp,
    /// A Monza 4QT's maps and short range.
    Qt,
    /// Reading and writing a Monza 4QT's private map while it shows its public one.
    QtPrivateAccess,
}

/// The answers for one chip on one reader. Each refusal is a sentence for the user.
#[derive(Clone)]
pub struct Abilities {
    chip: Chip,
    facts: &'static Facts,
    features: &'static [Feature],
    may_merge_twins: bool,
}

impl Abilities {
    /// An unknown chip is offered what can be tried without harm.
    pub fn of(chip: &Chip, reader: &Capabilities) -> Self {
        Self {
            chip: chip.clone(),
            facts: chip.facts(),
            features: reader.features,
            may_merge_twins: reader.limits.may_merge_twins,
        }
    }

    /// Says why this cannot be done, if it cannot.
    pub fn check(&self, ability: Ability) -> Result<(), String> {
        let facts = self.facts;
        match ability {
            Ability::Write if self.chip.shows_public_map() => {
                Err(self.says("shows its public map, which cannot be written or locked"))
            }
            Ability::Write => Ok(()),
            Ability::AccessPassword => match facts.passwords {
                Passwords::None => Err(self.says("has no passwords")),
                Passwords::KillOnly => Err(self.says("is reported to have no access password")),
                _ => self.check(Ability::Write),
            },
            Ability::Kill => match facts.passwords {
                Passwords::None => Err(self.says("has no passwords, and cannot be killed")),
                _ => Ok(()),
            },
            Ability::LockAreas if facts.locks == Locks::AllAtOnce => {
                Err(self.says("has no passwords, and its one lock freezes the whole tag for good"))
            }
            Ability::LockAreas => self.check(Ability::Write),
            Ability::PermalockAll if facts.locks == Locks::ByArea => {
                Err(self.says("is locked one area at a time"))
            }
            Ability::PermalockAll => self.needs_payload("this chip's lock names them all"),
            Ability::BlockPermalock => {
                self.needs_user_memory()?;
                self.check(Ability::Write)?;
                self.needs(Feature::BlockPermalock, "BlockPermalock")
            }
            Ability::BlockWrite => self.needs(Feature::BlockWrite, "block write"),
            Ability::BlockErase => self.needs(Feature::BlockErase, "block erase"),
            Ability::Nxp if facts.commands != Commands::Nxp => Err(ONLY_NXP.into()),
            Ability::Nxp => self.needs(Feature::Nxp, "NXP commands"),
            Ability::Qt if facts.commands != Commands::Qt => Err("Only a Monza 4QT has QT.".into()),
            Ability::Qt => self.needs(Feature::Qt, "QT commands"),
            Ability::QtPrivateAccess => {
                self.check(Ability::Qt)?;
                self.needs(Feature::QtPrivateAccess, "way to reach a private map")
            }
        }
    }

    /// Says why this lock cannot be set, if it cannot.
    pub fn check_lock(&self, lock: Lock) -> Result<(), String> {
        self.check(Ability::LockAreas)?;
        if !lock.action.is_permanent() {
            let only_permanent = |why| format!("{why} Only a permanent lock protects it.");
            self.check(Ability::AccessPassword)
                .map_err(only_permanent)?;
        }
        match lock.area {
            Area::User => self.needs_user_memory(),
            Area::KillPassword | Area::AccessPassword if self.shares_one_password() => {
                self.needs_payload("this chip's one password must be locked as two areas at once")
            }
            Area::KillPassword => self.check(Ability::Kill),
            Area::AccessPassword => self.check(Ability::AccessPassword),
            Area::Epc | Area::Tid => Ok(()),
        }
    }

    /// The payload for these locks together, as this chip takes it.
    pub(super) fn payload(&self, areas: &[Area], action: LockAction) -> u32 {
        let passwords = [Area::KillPassword, Area::AccessPassword];
        let names_a_password = areas.iter().any(|area| passwords.contains(area));
        let mut areas = areas.to_vec();
        if names_a_password && self.shares_one_password() {
            areas.extend(passwords);
        }
        let mut payload = 0;
        for area in areas {
            payload |= Lock { area, action }.payload();
        }
        payload
    }

    /// Whether the access password and the kill password are one and the same.
    pub fn shares_one_password(&self) -> bool {
        self.facts.passwords == Passwords::Shared
    }

    /// The longest EPC in words, on a chip whose EPC bank grows to hold it.
    pub fn epc_grows_to(&self) -> Option<usize> {
        self.facts.free_epc_words.and(self.facts.epc_words)
    }

    /// How many User words the chip gives up to hold an EPC of this many words.
    pub fn user_words_taken_by(&self, epc_words: usize) -> usize {
        self.facts
            .free_epc_words
            .map_or(0, |free| epc_words.saturating_sub(free))
    }

    /// The words in a block of BlockPermalock, where that is known.
    pub fn block_words(&self) -> Option<usize> {
        match self.facts.block_permalock {
            BlockPermalock::Blocks(words) => Some(words),
            BlockPermalock::Unknown => None,
        }
    }

    /// What somebody who is about to change this chip should know.
    pub fn cautions(&self) -> Vec<String> {
        let facts = self.facts;
        let mut cautions = Vec::new();
        if self.shares_one_password() {
            cautions.push(self.says(ONE_PASSWORD));
        }
        if let Some(free) = facts.free_epc_words {
            let sharing = format!(
                "shares its memory: each EPC word beyond {free} takes a User word, \
                 with what it holds"
            );
            cautions.push(self.says(&sharing));
        }
        if facts.locks == Locks::ProbablyAllAtOnce {
            cautions.push(self.says(PROBABLY_ONE_LOCK));
        }
        if facts.cannot_clear_bits {
            cautions.push(CANNOT_CLEAR.into());
        }
        if facts.serial == Serial::Writable {
            cautions.push(WRITABLE_TID.into());
        }
        if self.may_merge_twins && self.chip.unique().is_none() {
            cautions.push(MAY_HIDE_A_TWIN.into());
        }
        cautions
    }

    /// A sentence whose subject is the chip.
    fn says(&self, predicate: &str) -> String {
        format!("{} {predicate}.", self.chip.subject())
    }

    fn needs(&self, feature: Feature, name: &str) -> Result<(), String> {
        if self.features.contains(&feature) {
            return Ok(());
        }
        Err(format!("This reader has no {name}."))
    }

    fn needs_payload(&self, need: &str) -> Result<(), String> {
        if self.features.contains(&Feature::LockPayload) {
            return Ok(());
        }
        Err(format!("This reader locks one area at a time, and {need}."))
    }

    fn needs_user_memory(&self) -> Result<(), String> {
        match self.facts.user_words {
            Some(0) => Err(self.says("has no User memory")),
            _ => Ok(()),
        }
    }
}

//! What a chip and a reader can do together, and why not the rest.

use crate::{
    gen2::{
        Area, Chip, Lock, LockAction,
        facts::{BlockPermalock, Commands, Facts, Locks, Passwords, Serial},
    },
    reader::{Capabilities, Feature},
};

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
}

fn unless(is_refused: bool, why: impl FnOnce() -> String) -> Result<(), String> {
    if is_refused { Err(why()) } else { Ok(()) }
}

impl Abilities {
    /// An unknown chip is offered what can be tried without harm.
    pub fn of(chip: &Chip, reader: &Capabilities) -> Self {
        Self {
            chip: chip.clone(),
            facts: chip.facts(),
            features: reader.features,
        }
    }

    /// Says why this cannot be done, if it cannot.
    pub fn check(&self, ability: Ability) -> Result<(), String> {
        let facts = self.facts;
        match ability {
            Ability::Write => unless(self.chip.shows_public_map(), || {
                self.says("shows its public map, which cannot be written or locked")
            }),
            Ability::AccessPassword => match facts.passwords {
                Passwords::None => Err(self.says("has no passwords")),
                Passwords::KillOnly => Err(self.says("is reported to have no access password")),
                _ => self.check(Ability::Write),
            },
            Ability::Kill => match facts.passwords {
                Passwords::None => Err(self.says("has no passwords, and cannot be killed")),
                _ => Ok(()),
            },
            Ability::LockAreas => {
                match facts.locks {
                    Locks::AllAtOnce => Err(self
                        .says("has no passwords, and its one lock freezes the whole tag for good")),
                    _ => self.check(Ability::Write),
                }
            }
            Ability::PermalockAll => {
                unless(facts.locks == Locks::ByArea, || {
                    self.says("is locked one area at a time")
                })?;
                self.needs_payload("this chip's lock names them all")
            }
            Ability::BlockPermalock => {
                self.needs_user_memory()?;
                self.check(Ability::Write)?;
                self.needs(Feature::BlockPermalock, "BlockPermalock")
            }
            Ability::BlockWrite => self.needs(Feature::BlockWrite, "block write"),
            Ability::BlockErase => self.needs(Feature::BlockErase, "block erase"),
            Ability::Nxp => {
                unless(facts.commands != Commands::Nxp, || {
                    "ReadProtect, EAS and ChangeConfig are for NXP's G2X and G2i chips.".into()
                })?;
                self.needs(Feature::Nxp, "NXP commands")
            }
            Ability::Qt => {
                unless(facts.commands != Commands::Qt, || {
                    "Only a Monza 4QT has QT.".into()
                })?;
                self.needs(Feature::Qt, "QT commands")
            }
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
        let both: &[Area] = if names_a_password && self.shares_one_password() {
            &passwords
        } else {
            &[]
        };
        let payloads = areas
            .iter()
            .chain(both)
            .map(|&area| Lock { area, action }.payload());
        payloads.fold(0, |all, payload| all | payload)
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
            cautions.push(self.says(
                "has one password for both access and kill. Whoever knows or can read it can kill the tag",
            ));
        }
        if let Some(free) = facts.free_epc_words {
            cautions.push(self.says(&format!(
                "shares its memory: each EPC word beyond {free} takes a User word, with what it holds"
            )));
        }
        if facts.locks == Locks::ProbablyAllAtOnce {
            cautions
                .push(self.says("probably takes no lock but the one that freezes the whole tag"));
        }
        if facts.cannot_clear_bits {
            cautions.push(CANNOT_CLEAR.into());
        }
        if facts.serial == Serial::Writable {
            cautions.push(
                "Anyone can write this chip's TID, so it does not tell the tag from others.".into(),
            );
        }
        cautions
    }

    fn says(&self, predicate: &str) -> String {
        format!("{} {predicate}.", self.chip.subject())
    }

    fn needs(&self, feature: Feature, name: &str) -> Result<(), String> {
        unless(!self.features.contains(&feature), || {
            format!("This reader has no {name}.")
        })
    }

    fn needs_payload(&self, need: &str) -> Result<(), String> {
        unless(!self.features.contains(&Feature::LockPayload), || {
            format!("This reader locks one area at a time, and {need}.")
        })
    }

    fn needs_user_memory(&self) -> Result<(), String> {
        unless(self.facts.user_words == Some(0), || {
            self.says("has no User memory")
        })
    }
}

pub(super) const CANNOT_CLEAR: &str = "This maker's KX2005X is reported to be unable to clear a bit that is set, so only writes that set bits are sent.";

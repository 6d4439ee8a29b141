//! Checking a write against the chip, and reading what it may change, before any of it is sent.

use std::collections::BTreeSet;

use super::{
    abilities::{Ability, CANNOT_CLEAR},
    epc_write::EpcWrite,
    error::AccessError,
    ledger::Ledger,
    select::THOROUGH,
    tag::{SelectBy, Tag},
    words::{Method, PC_WORD, Words, runs, words_from},
};
use crate::gen2::{
    Bank, Epc, Pc,
    facts::{Passwords, Umi},
};

const CRC_WORD: (Bank, u16) = (Bank::Epc, 0);
const CONFIG_WORD: (Bank, u16) = (Bank::Epc, 0x20);
/// Where a Monza 4QT's private TID holds its public EPC.
const PUBLIC_EPC: std::ops::Range<u16> = 6..12;

/// A write that has passed its checks.
pub(super) struct Plan {
    pub method: Method,
    pub ledger: Ledger,
    /// The PC is written, on a chip where that moves the border between EPC and User memory.
    pub moves_border: bool,
    /// Whether it writes a word that the tag announces.
    pub changes_epc: bool,
    pub bystanders: BTreeSet<Epc>,
}

fn invalid<T>(why: impl Into<String>) -> Result<T, AccessError> {
    Err(AccessError::Invalid(why.into()))
}

impl Tag<'_> {
    pub(super) async fn plan_write(
        &mut self,
        words: &Words,
        method: Method,
    ) -> Result<Plan, AccessError> {
        self.check_places(words, method)?;
        let mut wanted = self.with_shared_password(words)?;
        let is_on_show = self.writes_shown_banks(method);
        let asked_pc = wanted.get(&PC_WORD).copied().filter(|_| is_on_show);
        if let Some(asked) = asked_pc {
            let pc = self.pc_as_the_chip_takes_it(Pc(asked))?;
            if wanted.len() == 1 && pc == self.identity.pc && pc.0 != asked {
                return invalid(
                    "The chip sets the PC's UMI and XI bits by itself, so they cannot be written.",
                );
            }
            wanted.insert(PC_WORD, pc.0);
        }
        let new_pc = asked_pc.and(wanted.get(&PC_WORD)).map(|&pc| Pc(pc));
        let facts = self.identity.chip.facts();
        let moves_border =
            facts.free_epc_words.is_some() && new_pc.is_some_and(|pc| pc != self.identity.pc);
        if let Some(pc) = new_pc {
            self.check_epc_length(pc.epc_words()).await?;
        }

        let former = self.read_former(&wanted, method, moves_border).await?;
        if let Some(pc) = new_pc.filter(|_| moves_border) {
            self.check_user_room(&wanted, &former, pc)?;
        }
        let clears_a_bit = |(place, word): (&(Bank, u16), &u16)| {
            former.get(place).is_some_and(|held| held & !word != 0)
        };
        if facts.cannot_clear_bits && wanted.iter().any(clears_a_bit) {
            return invalid(CANNOT_CLEAR);
        }

        let mut ledger = Ledger::new(wanted, former);
        ledger.asked_pc = asked_pc;
        ledger.chips_pc_bits = if facts.umi == Umi::Writable {
            Pc::XI
        } else {
            Pc::XI | Pc::UMI
        };
        let changes_epc = !self.announced_words(&ledger.wanted, method).is_empty();
        let mut plan = Plan {
            method,
            ledger,
            moves_border,
            changes_epc,
            bystanders: BTreeSet::new(),
        };
        self.prepare_to_reacquire(&mut plan).await?;
        Ok(plan)
    }

    fn writes_shown_banks(&self, method: Method) -> bool {
        method != Method::Private || !self.identity.chip.shows_public_map()
    }

    /// Those of the words that the tag announces, by their places in the EPC bank that it shows.
    pub(super) fn announced_words(&self, words: &Words, method: Method) -> Words {
        let announced = |(&(bank, at), &word): (&(Bank, u16), &u16)| {
            if self.writes_shown_banks(method) {
                return (bank == Bank::Epc).then_some(((bank, at), word));
            }
            let is_public_epc = bank == Bank::Tid && PUBLIC_EPC.contains(&at);
            is_public_epc.then(|| ((Bank::Epc, at - PUBLIC_EPC.start + 2), word))
        };
        words.iter().filter_map(announced).collect()
    }

    fn check_places(&self, words: &Words, method: Method) -> Result<(), AccessError> {
        let mut needs = match method {
            Method::Words => vec![Ability::Write],
            Method::Block => vec![Ability::Write, Ability::BlockWrite],
            Method::Erase => vec![Ability::Write, Ability::BlockErase],
            Method::Private => vec![Ability::QtPrivateAccess],
        };
        for &place in words.keys() {
            match place {
                CRC_WORD => {
                    return invalid(
                        "The tag works out its CRC by itself, so that word cannot be written.",
                    );
                }
                CONFIG_WORD if self.identity.chip.facts().has_config_word => {
                    return invalid(
                        "That word is the chip's configuration, whose bits a write can flip in place of setting them.",
                    );
                }
                (Bank::Reserved, _) if method == Method::Private => {}
                (Bank::Reserved, 0 | 1) => needs.push(Ability::Kill),
                (Bank::Reserved, 2 | 3) => needs.push(Ability::AccessPassword),
                _ => {}
            }
        }
        let abilities = self.abilities();
        needs
            .into_iter()
            .try_for_each(|need| abilities.check(need))
            .map_err(AccessError::Invalid)
    }

    /// Where both passwords are the same cells, writing one is writing the other.
    fn with_shared_password(&self, words: &Words) -> Result<Words, AccessError> {
        let mut wanted = words.clone();
        if self.identity.chip.facts().passwords != Passwords::Shared {
            return Ok(wanted);
        }
        for (&(_, at), &word) in words.range((Bank::Reserved, 0)..(Bank::Reserved, 4)) {
            let same_cell = (Bank::Reserved, (at + 2) % 4);
            if wanted
                .insert(same_cell, word)
                .is_some_and(|other| other != word)
            {
                let chip = self.identity.chip.subject();
                return invalid(format!(
                    "{chip} has one password for both access and kill, so they cannot differ."
                ));
            }
        }
        Ok(wanted)
    }

    fn pc_as_the_chip_takes_it(&self, asked: Pc) -> Result<Pc, AccessError> {
        let facts = self.identity.chip.facts();
        let chips_bits = if facts.umi == Umi::SetByChip {
            Pc::XI | Pc::UMI
        } else {
            Pc::XI
        };
        let pc = asked.with_bits_of(self.identity.pc, chips_bits);
        if pc.epc_words() == 0 {
            return invalid(
                "That PC would leave the tag with an empty EPC, by which it could not be found.",
            );
        }
        if facts.has_plain_pc && pc != pc.without_iso_numbering() {
            let chip = self.identity.chip.subject();
            return invalid(format!(
                "{chip} keeps only a length in its PC, and no ISO numbering."
            ));
        }
        Ok(pc)
    }

    /// Refuses an EPC of this many words if the chip cannot hold it.
    pub(crate) async fn check_epc_length(&mut self, words: usize) -> Result<(), AccessError> {
        let facts = self.identity.chip.facts();
        // A bank that grows cannot be read beyond its present EPC, nor can one with a weak word.
        let known = if self.identity.epc.is_empty() {
            facts.epc_words
        } else {
            self.abilities().epc_grows_to()
        };
        let fits = match known {
            _ if words <= self.identity.epc.words().len() => true,
            Some(longest) => words <= longest,
            None => self
                .read_if_readable(Bank::Epc, 1 + words, 1)
                .await?
                .is_some(),
        };
        if !fits {
            return invalid(format!("This chip cannot hold an EPC of {words} words."));
        }
        if facts.has_plain_pc && !words.is_multiple_of(2) {
            let chip = self.identity.chip.subject();
            return invalid(format!(
                "{chip} holds only an even number of EPC words, and this EPC has {words}."
            ));
        }
        Ok(())
    }

    fn check_user_room(&self, wanted: &Words, former: &Words, pc: Pc) -> Result<(), AccessError> {
        let abilities = self.abilities();
        let present = former
            .keys()
            .filter(|(bank, _)| *bank == Bank::User)
            .count();
        let all = present + abilities.user_words_taken_by(self.identity.pc.epc_words());
        let room = all.saturating_sub(abilities.user_words_taken_by(pc.epc_words()));
        if wanted
            .keys()
            .any(|&(bank, at)| bank == Bank::User && usize::from(at) >= room)
        {
            return invalid(format!(
                "With an EPC of that length, this chip has only {room} User words."
            ));
        }
        Ok(())
    }

    /// The words that are to be written, and all others that could change with them.
    async fn read_former(
        &mut self,
        wanted: &Words,
        method: Method,
        moves_border: bool,
    ) -> Result<Words, AccessError> {
        let mut former = Words::new();
        let mut places = wanted.clone();
        if moves_border {
            for bank in [Bank::Epc, Bank::User] {
                former.extend(self.read_whole_bank(bank).await?);
                places.retain(|place, _| place.0 != bank);
            }
        } else if self.writes_shown_banks(method) && wanted.keys().any(|place| place.0 == Bank::Epc)
        {
            let new_pc = wanted.get(&PC_WORD).map_or(self.identity.pc, |&pc| Pc(pc));
            let length = new_pc.epc_words().max(self.identity.pc.epc_words());
            places.extend(words_from(Bank::Epc, 1, &vec![0; 1 + length]));
        }
        for run in runs(&places, usize::MAX) {
            self.check_cancelled()?;
            former.extend(self.read_run(&run, method).await?);
        }
        // An unknown chip may have one password for both, so the other is watched too.
        let writes_reserved = wanted.keys().any(|place| place.0 == Bank::Reserved);
        if writes_reserved && self.identity.chip.facts().passwords == Passwords::Unknown {
            for at in [0, 2] {
                let stored = self.stored_password(at).await?;
                former.extend(
                    stored
                        .iter()
                        .flat_map(|stored| words_from(Bank::Reserved, at, stored)),
                );
            }
        }
        Ok(former)
    }

    /// Without the CRC, which is the tag's own.
    pub(super) async fn read_whole_bank(&mut self, bank: Bank) -> Result<Words, AccessError> {
        let words: Vec<u16> = self
            .probe(bank, false)
            .await?
            .into_iter()
            .flatten()
            .collect();
        let mut words = words_from(bank, 0, &words);
        words.remove(&CRC_WORD);
        Ok(words)
    }

    /// Makes sure that the tag can be told from all others at each step of the write.
    async fn prepare_to_reacquire(&mut self, plan: &mut Plan) -> Result<(), AccessError> {
        let pending = plan.ledger.pending();
        if self.select_by == SelectBy::Tid && self.rewrites_tid(&pending, plan.method) {
            self.select_by_epc(THOROUGH).await?;
        }
        let epc_write = self.epc_write(plan, &pending);
        if plan.changes_epc && (!epc_write.written.is_empty() || self.identity.epc.is_empty()) {
            self.singulate().await?;
            plan.bystanders = self.prove_unused(&epc_write.epcs()).await?;
        }
        Ok(())
    }

    /// Whether any of the words is among those by which the tag is known.
    pub(super) fn rewrites_tid(&self, words: &Words, method: Method) -> bool {
        let known = self.identity.chip.tid().len();
        let is_known = |&(bank, at): &(Bank, u16)| bank == Bank::Tid && usize::from(at) < known;
        self.writes_shown_banks(method) && words.keys().any(is_known)
    }

    /// What writing these words does to the EPC that the tag announces.
    pub(super) fn epc_write(&self, plan: &Plan, words: &Words) -> EpcWrite {
        let mut before = words_from(Bank::Epc, 2, &self.identity.epc.words());
        before.insert(PC_WORD, self.identity.pc.0);
        before.extend(self.announced_words(&plan.ledger.now, plan.method));
        EpcWrite {
            before,
            written: self.announced_words(words, plan.method),
            bystanders: plan.bystanders.clone(),
        }
    }
}

//! Checking a write against the chip, and reading what it may change, before any of it is sent.

use std::collections::BTreeSet;

use super::{
    abilities::{Ability, CANNOT_CLEAR},
    epc_write::EpcWrite,
    error::AccessError,
    ledger::Ledger,
    select::THOROUGH,
    tag::{SelectBy, Tag},
    words::{
        ACCESS_PASSWORD, CRC_WORD, FIRST_EPC_WORD, KILL_PASSWORD, Method, PASSWORD_WORDS, PC_WORD,
        Place, RESERVED_WORDS, Words, pc_and_epc, runs, touches, words_from,
    },
};
use crate::gen2::{
    Bank, Epc, Pc,
    facts::{Passwords, Umi},
};

const CONFIG_WORD: Place = (Bank::Epc, 0x20);
/// Where a Monza 4QT's private TID holds its public EPC.
const PUBLIC_EPC: std::ops::Range<u16> = 6..12;

const IS_CRC: &str = "The tag works out its CRC by itself, so that word cannot be written.";
const IS_CONFIG: &str = "That word is the chip's configuration, whose bits a write can flip in \
    place of setting them.";
const ONLY_CHIPS_BITS: &str =
    "The chip sets the PC's UMI and XI bits by itself, so they cannot be written.";
const NO_LENGTH: &str =
    "That PC would leave the tag with an empty EPC, by which it could not be found.";

/// A write that has passed its checks.
pub(super) struct Plan {
    pub method: Method,
    pub ledger: Ledger,
    /// The PC is written, on a chip where that moves the border between EPC and User memory.
    pub moves_border: bool,
    /// Whether it writes a word that the tag announces.
    pub changes_epc: bool,
    /// The EPCs of the other tags, which must not be taken for this one's afterwards.
    pub bystanders: BTreeSet<Epc>,
}

fn invalid<T>(why: impl Into<String>) -> Result<T, AccessError> {
    Err(AccessError::invalid(why))
}

fn clears_a_bit(wanted: &Words, former: &Words) -> bool {
    let clears = |(place, word): (_, &u16)| former.get(place).is_some_and(|held| held & !word != 0);
    wanted.iter().any(clears)
}

impl Tag<'_> {
    /// Refuses the write, or else returns what is needed to carry it out and account for it.
    pub(super) async fn plan_write(
        &mut self,
        words: &Words,
        method: Method,
    ) -> Result<Plan, AccessError> {
        self.check_places(words, method)?;
        let mut wanted = self.with_shared_password(words)?;
        let is_on_show = self.writes_shown_banks(method);
        let asked_pc = wanted.get(&PC_WORD).copied().filter(|_| is_on_show);
        let facts = self.identity.chip.facts();
        let mut pc_that_moves_border = None;
        if let Some(asked) = asked_pc {
            let pc = self.pc_as_the_chip_takes_it(Pc(asked))?;
            let is_as_stored = pc == self.identity.pc;
            if wanted.len() == 1 && is_as_stored && pc.0 != asked {
                return invalid(ONLY_CHIPS_BITS);
            }
            self.check_epc_length(pc.epc_words()).await?;
            wanted.insert(PC_WORD, pc.0);
            if facts.free_epc_words.is_some() && !is_as_stored {
                pc_that_moves_border = Some(pc);
            }
        }

        if self.identity.may_have_copy {
            // The former words could otherwise be those of a copy that leaves before the count.
            self.singulate().await?;
        }
        let moves_border = pc_that_moves_border.is_some();
        let former = self.read_former(&wanted, method, moves_border).await?;
        if let Some(pc) = pc_that_moves_border {
            self.check_user_room(&wanted, &former, pc)?;
        }
        if facts.cannot_clear_bits && clears_a_bit(&wanted, &former) {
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

    /// False for a write to a Monza 4QT's private map while it shows its public one.
    fn writes_shown_banks(&self, method: Method) -> bool {
        method != Method::Private || !self.identity.chip.shows_public_map()
    }

    /// Those of the words that the tag announces, by their places in the EPC bank that it shows.
    pub(super) fn announced_words(&self, words: &Words, method: Method) -> Words {
        let is_on_show = self.writes_shown_banks(method);
        let mut announced = Words::new();
        for (&(bank, at), &word) in words {
            let shown_at = match bank {
                Bank::Epc if is_on_show => at,
                Bank::Tid if !is_on_show && PUBLIC_EPC.contains(&at) => {
                    FIRST_EPC_WORD + at - PUBLIC_EPC.start
                }
                _ => continue,
            };
            announced.insert((Bank::Epc, shown_at), word);
        }
        announced
    }

    /// Refuses words that cannot be written, and a method that the chip or the reader lacks.
    fn check_places(&self, words: &Words, method: Method) -> Result<(), AccessError> {
        let mut needs = match method {
            Method::Words => vec![Ability::Write],
            Method::Block => vec![Ability::Write, Ability::BlockWrite],
            Method::Erase => vec![Ability::Write, Ability::BlockErase],
            Method::Private => vec![Ability::QtPrivateAccess],
        };
        let has_config_word = self.identity.chip.facts().has_config_word;
        for &place in words.keys() {
            match place {
                CRC_WORD => return invalid(IS_CRC),
                CONFIG_WORD if has_config_word => return invalid(IS_CONFIG),
                (Bank::Reserved, _) if method == Method::Private => {}
                (Bank::Reserved, KILL_PASSWORD..ACCESS_PASSWORD) => needs.push(Ability::Kill),
                (Bank::Reserved, ACCESS_PASSWORD..RESERVED_WORDS) => {
                    needs.push(Ability::AccessPassword)
                }
                _ => {}
            }
        }
        needs.into_iter().try_for_each(|need| self.require(need))
    }

    /// Where both passwords are the same cells, writing one is writing the other.
    fn with_shared_password(&self, words: &Words) -> Result<Words, AccessError> {
        let mut wanted = words.clone();
        if self.identity.chip.facts().passwords != Passwords::Shared {
            return Ok(wanted);
        }
        let passwords = (Bank::Reserved, KILL_PASSWORD)..(Bank::Reserved, RESERVED_WORDS);
        for (&(_, at), &word) in words.range(passwords) {
            let same_cell = (Bank::Reserved, (at + PASSWORD_WORDS) % RESERVED_WORDS);
            let also_given = wanted.insert(same_cell, word);
            if also_given.is_some_and(|other| other != word) {
                let chip = self.identity.chip.subject();
                return invalid(format!(
                    "{chip} has one password for both access and kill, so they cannot differ."
                ));
            }
        }
        Ok(wanted)
    }

    /// Leaves the bits that the chip sets as they are, and refuses a PC that it cannot hold.
    fn pc_as_the_chip_takes_it(&self, asked: Pc) -> Result<Pc, AccessError> {
        let facts = self.identity.chip.facts();
        let chips_bits = if facts.umi == Umi::SetByChip {
            Pc::XI | Pc::UMI
        } else {
            Pc::XI
        };
        let pc = asked.with_bits_of(self.identity.pc, chips_bits);
        if pc.epc_words() == 0 {
            return invalid(NO_LENGTH);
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
        self.check_reader_takes_epc_of(words)?;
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
            None => {
                let last = usize::from(FIRST_EPC_WORD) + words - 1;
                self.read_if_readable(Bank::Epc, last, 1).await?.is_some()
            }
        };
        if !fits {
            let room = match known {
                Some(longest) => longest,
                None => self
                    .probe(Bank::Epc, false)
                    .await?
                    .len()
                    .saturating_sub(FIRST_EPC_WORD.into()),
            };
            return invalid(format!(
                "This chip cannot hold an EPC of {words} words. It needs {} bits, and the chip \
                 has {}.",
                16 * words,
                16 * room
            ));
        }
        if facts.has_plain_pc && !words.is_multiple_of(2) {
            let chip = self.identity.chip.subject();
            return invalid(format!(
                "{chip} holds only an even number of EPC words, and this EPC has {words}."
            ));
        }
        Ok(())
    }

    /// Refuses User words that would no longer exist under this PC.
    fn check_user_room(&self, wanted: &Words, former: &Words, pc: Pc) -> Result<(), AccessError> {
        let abilities = self.abilities();
        let is_user_word = |&&(bank, _): &&Place| bank == Bank::User;
        let present = former.keys().filter(is_user_word).count();
        let all = present + abilities.user_words_taken_by(self.identity.pc.epc_words());
        let room = all.saturating_sub(abilities.user_words_taken_by(pc.epc_words()));
        let last_wanted = wanted.keys().rfind(is_user_word);
        if last_wanted.is_some_and(|&(_, at)| usize::from(at) >= room) {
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
        } else if self.writes_shown_banks(method) && touches(wanted, Bank::Epc) {
            // All that the tag announces, before or after, is needed to find it again.
            let new_pc = wanted.get(&PC_WORD).map_or(self.identity.pc, |&pc| Pc(pc));
            let length = new_pc.epc_words().max(self.identity.pc.epc_words());
            places.insert(PC_WORD, 0);
            places.extend(words_from(Bank::Epc, FIRST_EPC_WORD, &vec![0; length]));
        }
        for run in runs(&places, usize::MAX) {
            self.check_cancelled()?;
            former.extend(self.read_run(&run, method).await?);
        }
        // An unknown chip may have one password for both, so the other is watched too.
        let may_share = self.identity.chip.facts().passwords == Passwords::Unknown;
        if may_share && touches(wanted, Bank::Reserved) {
            for at in [KILL_PASSWORD, ACCESS_PASSWORD] {
                if let Some(stored) = self.stored_password(at).await? {
                    former.extend(words_from(Bank::Reserved, at, &stored));
                }
            }
        }
        Ok(former)
    }

    /// Without the CRC, which is the tag's own.
    pub(super) async fn read_whole_bank(&mut self, bank: Bank) -> Result<Words, AccessError> {
        let probed = self.probe(bank, false).await?;
        let readable: Vec<u16> = probed.into_iter().flatten().collect();
        let mut words = words_from(bank, 0, &readable);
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
        // An empty EPC is written anew even where its words read back right.
        let has_epc_to_write = !epc_write.written.is_empty() || self.identity.epc.is_empty();
        if plan.changes_epc && has_epc_to_write {
            self.singulate().await?;
            plan.bystanders = self.prove_unused(&epc_write.epcs()).await?;
        }
        Ok(())
    }

    /// Whether any of the words is among those by which the tag is known.
    pub(super) fn rewrites_tid(&self, words: &Words, method: Method) -> bool {
        let known = self.identity.chip.tid().len();
        let is_known = |&(bank, at): &Place| bank == Bank::Tid && usize::from(at) < known;
        self.writes_shown_banks(method) && words.keys().any(is_known)
    }

    /// What writing these words does to the EPC that the tag announces.
    pub(super) fn epc_write(&self, plan: &Plan, words: &Words) -> EpcWrite {
        let mut before = pc_and_epc(self.identity.pc, &self.identity.epc);
        before.extend(self.announced_words(&plan.ledger.now, plan.method));
        EpcWrite {
            before,
            written: self.announced_words(words, plan.method),
            bystanders: plan.bystanders.clone(),
        }
    }
}

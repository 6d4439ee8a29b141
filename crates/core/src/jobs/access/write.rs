//! Writing words. Whatever the reader says, only reading them back counts.

use super::{
    error::AccessError,
    plan::Plan,
    read::reading,
    send::Sent,
    tag::{SelectBy, Tag},
    words::{
        ACCESS_PASSWORD, Method, PASSWORD_WORDS, PC_WORD, Place, RESERVED_WORDS, Run, Words,
        pc_and_epc, runs, words_from,
    },
    written::Written,
};
use crate::{
    gen2::{Bank, Epc, Password, facts::Passwords},
    identity,
    reader::{Cause, ReaderError},
};

/// How often a write is sent without any more of it landing. That is safe, unlike for a lock or a
/// kill.
const WRITE_TRIES: usize = 3;
/// How often a whole EPC is written anew because the tag announces none.
const REPAIRS: usize = 2;

const ANNOUNCES_ANOTHER: &str = "The tag stores the EPC, but announces another.";
const STILL_EMPTY: &str = "The tag still answers with an empty EPC.";

impl Tag<'_> {
    /// Changes the EPC and the PC's length. A GS1 EPC also clears any ISO numbering, under which
    /// nothing would decode it. The PC's other bits are kept.
    pub async fn write_epc(&mut self, epc: &Epc) -> Written {
        let mut pc = self.identity.pc.with_epc_words(epc.words().len());
        if pc.iso_family().is_some() && identity::of_gs1(epc).is_some() {
            pc = pc.without_iso_numbering();
        }
        let mut written = self.write(&pc_and_epc(pc, epc), Method::Words).await;
        // The user gave no PC, so whatever the chip has made of its own bits is no news.
        written.pc_kept_by_chip = None;
        if written.error.is_none() && self.identity.epc != *epc {
            written.error = Some(AccessError::NotDone(ANNOUNCES_ANOTHER));
        }
        written
    }

    /// Writes the words that differ from the tag's, and accounts for every word that has changed.
    pub async fn write(&mut self, words: &Words, method: Method) -> Written {
        let mut plan = match self.plan_write(words, method).await {
            Ok(plan) => plan,
            Err(error) => return Written::refused(error),
        };
        let error = self.carry_out(&mut plan).await.err();
        let is_weak = self.identity.epc.is_empty() && self.identity.pc.epc_words() > 0;
        Written {
            error,
            ..plan.ledger.close(is_weak)
        }
    }

    /// Writes, and then writes the whole EPC anew while the tag announces none.
    async fn carry_out(&mut self, plan: &mut Plan) -> Result<(), AccessError> {
        for _ in 0..=REPAIRS {
            if self.needs_repair(plan) {
                plan.ledger.distrust_epc();
            }
            self.write_pending(plan).await?;
            if !self.needs_repair(plan) {
                return Ok(());
            }
        }
        Err(AccessError::NotDone(STILL_EMPTY))
    }

    fn needs_repair(&self, plan: &Plan) -> bool {
        plan.changes_epc && self.identity.epc.is_empty()
    }

    /// Sends run after run, until all words have landed or several in a row have brought nothing.
    async fn write_pending(&mut self, plan: &mut Plan) -> Result<(), AccessError> {
        let mut longest = self.capabilities.max_words;
        let mut fewest_pending = plan.ledger.pending().len();
        let mut fruitless = 0;
        while let Some((run, method)) = self.next_run(plan, longest) {
            let done = 1.0 - fewest_pending as f64 / plan.ledger.wanted.len() as f64;
            self.watch.proceed(done, "Writing");
            let sent = self.write_run(plan, &run, method).await?;

            let pending = plan.ledger.pending();
            let has_landed = run.words().keys().all(|place| !pending.contains_key(place));
            fruitless = if pending.len() < fewest_pending {
                0
            } else {
                fruitless + 1
            };
            fewest_pending = fewest_pending.min(pending.len());
            // Moving the border between the banks can undo words that were right before.
            if has_landed && plan.moves_border && run.at == PC_WORD.1 {
                fewest_pending = pending.len();
            }
            match sent {
                Sent::Refused(refusal) if refusal.cause == Cause::TooLong && run.data.len() > 1 => {
                    longest = run.data.len().div_ceil(2);
                    fruitless = 0;
                }
                Sent::Refused(refusal) if !has_landed => return Err(refusal.into()),
                _ if fruitless >= WRITE_TRIES && !pending.is_empty() => {
                    return Err(why_fruitless(sent));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The first words that have yet to land, cut to what the chip takes in one command.
    fn next_run(&self, plan: &Plan, longest: usize) -> Option<(Run, Method)> {
        let mut run = runs(&plan.ledger.pending(), longest).into_iter().next()?;
        let mut method = plan.method;
        if plan.moves_border && run.starts_at(PC_WORD) {
            // The words of a longer EPC exist only once the PC says so.
            run.data.truncate(1);
        }
        if method == Method::Block && self.identity.chip.facts().block_writes_pairs {
            if run.at.is_multiple_of(2) {
                run.data.truncate(2);
            } else {
                // One plain write brings the next run to an even address.
                run.data.truncate(1);
                method = Method::Words;
            }
        }
        Some((run, method))
    }

    /// Sends one run, and finds out what it did.
    async fn write_run(
        &mut self,
        plan: &mut Plan,
        run: &Run,
        method: Method,
    ) -> Result<Sent, AccessError> {
        let moves_border = plan.moves_border && run.starts_at(PC_WORD);
        let affected = match run.bank {
            Bank::Reserved => plan.ledger.watched_in(&[Bank::Reserved]),
            _ if moves_border => plan.ledger.watched_in(&[Bank::Epc, Bank::User]),
            _ => Vec::new(),
        };
        let operation = run.operation(method);
        let receipt = self.send_change(&operation, self.password).await;
        let has_gone_out = matches!(
            receipt,
            Ok(_) | Err(AccessError::Unknown(_) | AccessError::HitAnother(_))
        );
        if has_gone_out {
            plan.ledger.note_sent(&run.words(), &affected);
        }
        let receipt = receipt?;

        let verify = async |tag: &mut Self| {
            tag.find_again(plan, run).await?;
            if moves_border {
                tag.read_back_both_banks(plan).await
            } else {
                tag.read_back(plan, run, &affected).await
            }
        };
        self.uninterrupted(verify).await?;
        if receipt.was_counted_twice {
            self.prove_no_twin_was_hit().await?;
        }
        Ok(receipt.sent)
    }

    /// Reads the run's words, and the others that it can have changed.
    async fn read_back(
        &mut self,
        plan: &mut Plan,
        run: &Run,
        affected: &[Place],
    ) -> Result<(), AccessError> {
        let mut places = run.words();
        // Only the places matter here, and not what is put in them.
        places.extend(affected.iter().map(|&place| (place, 0)));
        for run in runs(&places, usize::MAX) {
            let held = self.read_run(&run, plan.method).await?;
            plan.ledger.note_read(held);
        }
        Ok(())
    }

    /// Once the border has moved, the EPC bank and the User bank both have another size.
    async fn read_back_both_banks(&mut self, plan: &mut Plan) -> Result<(), AccessError> {
        for bank in [Bank::Epc, Bank::User] {
            let held = self.read_whole_bank(bank).await?;
            plan.ledger.note_whole_bank(bank, held);
        }
        Ok(())
    }

    /// Follows whatever the run may have changed of the EPC, the TID, the PC's flags and the
    /// password.
    async fn find_again(&mut self, plan: &Plan, run: &Run) -> Result<(), AccessError> {
        let words = run.words();
        let epc_write = self.epc_write(plan, &words);
        if !epc_write.written.is_empty() {
            return self.reacquire_after(epc_write).await;
        }
        if self.rewrites_tid(&words, plan.method) {
            self.identity.chip = self.read_chip(&self.selection()).await?;
            return Ok(());
        }
        if let SelectBy::PcAndEpc(_) | SelectBy::AsSent(_) = self.select_by {
            self.select_again().await?;
        }
        match run.bank {
            // Some chips work out the PC's UMI bit from this word.
            Bank::User if run.at == 0 => self.read_stored_pc().await,
            Bank::Reserved => self.adopt_password(plan, run).await,
            _ => Ok(()),
        }
    }

    /// Goes on with the access password that the tag holds after a write to its Reserved bank.
    async fn adopt_password(&mut self, plan: &Plan, run: &Run) -> Result<(), AccessError> {
        let is_access_password = run.at >= ACCESS_PASSWORD;
        let are_separate = matches!(
            self.identity.chip.facts().passwords,
            Passwords::Separate | Passwords::KillOnly
        );
        if are_separate && !is_access_password {
            return Ok(());
        }
        let known = |at| plan.ledger.now.get(&(Bank::Reserved, at)).copied();
        let known_high = known(ACCESS_PASSWORD);
        let known_low = known(ACCESS_PASSWORD + 1);
        if !is_access_password && known_high.is_none() && known_low.is_none() {
            // It cannot be read, and the kill password can. So they are not the same cells.
            return Ok(());
        }

        let [high, low] = self.password.words();
        let former = [known_high.unwrap_or(high), known_low.unwrap_or(low)];
        let mut wanted = former;
        for ((_, at), word) in run.words() {
            if at < RESERVED_WORDS {
                wanted[usize::from(at % PASSWORD_WORDS)] = word;
            }
        }
        let stored = self.recover_password(former, wanted).await?;
        if is_access_password || stored != former {
            self.password = Password::from_words(stored);
        }
        Ok(())
    }

    /// A tag that announces no EPC may refuse to give a weak word of it. The others are then read
    /// singly.
    pub(super) async fn read_run(
        &mut self,
        run: &Run,
        method: Method,
    ) -> Result<Words, AccessError> {
        let read = reading(run.bank, method == Method::Private);
        let may_be_weak = run.bank == Bank::Epc && self.identity.epc.is_empty();
        let whole_run = self.read_with(read, run.at.into(), run.data.len(), self.password);
        match whole_run.await {
            Err(AccessError::Reader(ReaderError::Refused(_))) if may_be_weak => {}
            outcome => return Ok(words_from(run.bank, run.at, &outcome?)),
        }
        let mut words = Words::new();
        for (bank, at) in run.words().into_keys() {
            let word = self.read_if_readable(bank, at.into(), 1).await?;
            words.extend(words_from(bank, at, &word.unwrap_or_default()));
        }
        Ok(words)
    }
}

/// The former words were read with the password in use, so that is not to blame.
fn why_fruitless(last: Sent) -> AccessError {
    match last {
        Sent::Confirmed => {
            AccessError::NotDone("The tag confirmed the write, but holds something else.")
        }
        Sent::Uncertain(error) if error.cause() == Some(Cause::TagPower) => error.into(),
        _ => AccessError::NotDone(
            "The tag refused the write: the memory may be locked, or the signal too weak.",
        ),
    }
}

//! Writing words. Whatever the reader says, only reading them back counts.

use super::{
    error::AccessError,
    plan::Plan,
    read::reading,
    send::Sent,
    tag::{SelectBy, Tag},
    words::{ACCESS_PASSWORD, Method, PC_WORD, Run, Words, runs, words_from},
    written::Written,
};
use crate::{
    gen2::{Bank, Epc, Password, Pc, facts::Passwords},
    identity,
    reader::{Cause, ReaderError},
};

/// How often a write is sent without any more of it landing. That is safe, unlike for a lock or a kill.
const WRITE_TRIES: usize = 3;
/// How often a whole EPC is written anew because the tag announces none.
const REPAIRS: usize = 2;

impl Tag<'_> {
    /// Changes the EPC and the PC's length. A GS1 EPC also clears any ISO numbering, under which
    /// nothing would decode it. The PC's other bits are kept.
    pub async fn write_epc(&mut self, epc: &Epc) -> Written {
        let mut pc = self.identity.pc.with_epc_words(epc.words().len());
        if pc.iso_family().is_some() && identity::of(Some(Pc(0)), epc).is_some() {
            pc = pc.without_iso_numbering();
        }
        let mut words = words_from(Bank::Epc, 2, &epc.words());
        words.insert(PC_WORD, pc.0);

        let mut written = self.write(&words, Method::Words).await;
        // The user gave no PC, so whatever the chip has made of its own bits is no news.
        written.pc_kept_by_chip = None;
        if written.error.is_none() && self.identity.epc != *epc {
            written.error = Some(AccessError::NotDone(
                "The tag stores the EPC, but announces another.",
            ));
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

    async fn carry_out(&mut self, plan: &mut Plan) -> Result<(), AccessError> {
        for repairs in 0.. {
            if plan.changes_epc && self.identity.epc.is_empty() {
                if repairs > REPAIRS {
                    return Err(AccessError::NotDone(
                        "The tag still answers with an empty EPC.",
                    ));
                }
                plan.ledger.distrust_epc();
            } else if repairs > 0 {
                break;
            }
            self.write_pending(plan).await?;
        }
        Ok(())
    }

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
        if plan.moves_border && (run.bank, run.at) == PC_WORD {
            // The words of a longer EPC exist only once the PC says so.
            run.data.truncate(1);
        }
        if method == Method::Block && self.identity.chip.facts().block_writes_pairs {
            let is_even = run.at.is_multiple_of(2);
            run.data.truncate(if is_even { 2 } else { 1 });
            method = if is_even {
                Method::Block
            } else {
                Method::Words
            };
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
        let moves_border = plan.moves_border && (run.bank, run.at) == PC_WORD;
        let affected = match run.bank {
            Bank::Reserved => plan.ledger.watched_in(&[Bank::Reserved]),
            _ if moves_border => plan.ledger.watched_in(&[Bank::Epc, Bank::User]),
            _ => Vec::new(),
        };
        let receipt = self
            .send_change(&run.operation(method), self.password)
            .await;
        if let Ok(_) | Err(AccessError::Unknown(_) | AccessError::HitAnother(_)) = receipt {
            plan.ledger.note_sent(&run.words(), &affected);
        }
        let receipt = receipt?;

        self.uninterrupted(async |tag| {
            tag.find_again(plan, run).await?;
            if moves_border {
                for bank in [Bank::Epc, Bank::User] {
                    plan.ledger
                        .note_whole_bank(bank, tag.read_whole_bank(bank).await?);
                }
                return Ok(());
            }
            let mut places = run.words();
            places.extend(affected.into_iter().map(|place| (place, 0)));
            for run in runs(&places, usize::MAX) {
                plan.ledger
                    .note_read(tag.read_run(&run, plan.method).await?);
            }
            Ok::<_, AccessError>(())
        })
        .await?;
        if receipt.was_counted_twice {
            self.prove_no_twin_was_hit().await?;
        }
        Ok(receipt.sent)
    }

    /// Follows whatever the run may have changed of the EPC, the TID, the PC's flags and the password.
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
            Bank::User if run.at == 0 => self.read_stored_pc().await,
            Bank::Reserved => self.adopt_password(plan, run).await,
            _ => Ok(()),
        }
    }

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
        let in_use = self.password.words();
        let former =
            [0, 1].map(|half| known(ACCESS_PASSWORD + half).unwrap_or(in_use[usize::from(half)]));
        if !is_access_password
            && known(ACCESS_PASSWORD)
                .or(known(ACCESS_PASSWORD + 1))
                .is_none()
        {
            // It cannot be read, and the kill password can. So they are not the same cells.
            return Ok(());
        }
        let mut wanted = former;
        for ((_, at), word) in run.words().into_iter().filter(|&((_, at), _)| at < 4) {
            wanted[usize::from(at % 2)] = word;
        }
        let stored = self.recover_password(former, wanted).await?;
        if is_access_password || stored != former {
            self.password = Password::from_words(stored);
        }
        Ok(())
    }

    /// A tag that announces no EPC may refuse to give a weak word of it. The others are then read singly.
    pub(super) async fn read_run(
        &mut self,
        run: &Run,
        method: Method,
    ) -> Result<Words, AccessError> {
        let read = reading(run.bank, method == Method::Private);
        let may_be_weak = run.bank == Bank::Epc && self.identity.epc.is_empty();
        match self
            .read_with(read, run.at.into(), run.data.len(), self.password)
            .await
        {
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

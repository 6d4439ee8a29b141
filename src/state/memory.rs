//! The tag that is open in Memory, and the running of operations on it.

use std::collections::BTreeMap;

use backscatter_core::{
    gen2::{Bank, Epc, Password},
    hex,
    jobs::{
        access::{
            Abilities, Ability, AccessError, Choice, Dump, Identity, Method, Tag, Words, Written,
            with_tag,
        },
        session::Radio,
    },
};
use futures::future::LocalBoxFuture;
use leptos::{prelude::*, task::spawn_local};

use super::{jobs::Jobs, leak, notices::Notices, route::Route};
use crate::browser::{
    files::{self, File},
    page,
};

type Operation =
    Box<dyn for<'a> FnOnce(&'a mut Tag) -> LocalBoxFuture<'a, Result<After, AccessError>>>;

/// What is to follow an operation that succeeded.
pub enum After {
    /// Nothing changed in the banks.
    Nothing,
    Say(String),
    /// The tag no longer answers under its name.
    Gone(&'static str),
}

/// The write that would undo the last one.
#[derive(Clone)]
struct Former {
    words: Words,
    /// Whether they are of a Monza 4QT's private map. They fit no other.
    private: bool,
    /// The write failed, so these words are still wanted after further tries.
    is_after_failure: bool,
}

#[derive(Default)]
pub struct Open {
    pub choice: RwSignal<Option<Choice>>,
    pub dump: RwSignal<Option<Dump>>,
    /// What is typed in place of words.
    pub edits: RwSignal<BTreeMap<(Bank, u16), String>>,
    pub password: RwSignal<String>,
    /// Whether the banks are those of a Monza 4QT's private map.
    pub private: RwSignal<bool>,
    former: RwSignal<Option<Former>>,
    /// As of the last time that the tag was reached, so that the page keeps its shape through an unplug.
    pub abilities: RwSignal<Option<Abilities>>,
    pub why_gone: RwSignal<Option<&'static str>>,
}

pub struct Memory {
    pub jobs: &'static Jobs,
    pub notices: &'static Notices,
    pub open: Open,
    /// Counts the tags opened, so that a late result is not shown for the next tag.
    visit: StoredValue<u32>,
}

impl Memory {
    pub fn new(jobs: &'static Jobs, notices: &'static Notices) -> &'static Self {
        leak(Self {
            jobs,
            notices,
            open: Open::default(),
            visit: StoredValue::default(),
        })
    }

    pub fn identity(&self) -> Option<Identity> {
        if let Choice::Known(identity) = self.open.choice.get()? {
            Some(identity)
        } else {
            None
        }
    }

    pub fn epc(&self) -> Option<Epc> {
        self.open
            .choice
            .get()
            .map(|(Choice::Listed { epc, .. } | Choice::Known(Identity { epc, .. }))| epc)
    }

    /// Why the open tag cannot have this done to it, if it cannot.
    pub fn check(&self, ability: Ability) -> Result<(), String> {
        match &*self.open.abilities.read() {
            // The private map is written through another command.
            Some(_) if ability == Ability::Write && self.open.private.get() => Ok(()),
            Some(abilities) => abilities.check(ability),
            None => Err("No tag is open.".into()),
        }
    }

    pub fn can(&self, ability: Ability) -> bool {
        self.check(ability).is_ok()
    }

    /// A link that names only an EPC may mean another tag than last time, so the tag is found anew.
    pub fn choose(&'static self, epc: Epc, tid: Vec<u16>) {
        if untrack(|| self.epc()) != Some(epc) {
            self.open.password.set(String::new());
        }
        self.close();
        self.open.choice.set(Some(Choice::Listed { epc, tid }));
        if untrack(|| self.jobs.connection.is_up()) {
            self.read();
        }
    }

    pub fn close(&self) {
        let open = &self.open;
        self.visit.update_value(|visit| *visit += 1);
        open.choice.set(None);
        open.dump.set(None);
        open.edits.set(BTreeMap::new());
        open.private.set(false);
        open.former.set(None);
        open.abilities.set(None);
        open.why_gone.set(None);
    }

    pub fn read(&'static self) {
        let private = self.open.private.get_untracked();
        self.query(
            "Reading the tag",
            async move |tag| tag.dump(private).await,
            move |dump| self.open.dump.set(Some(dump)),
        );
    }

    /// Runs something that changes nothing, and hands its result on.
    pub fn query<T>(
        &'static self,
        doing: &'static str,
        ask: impl AsyncFnOnce(&mut Tag) -> Result<T, AccessError> + 'static,
        show: impl FnOnce(T) + 'static,
    ) {
        let visit = self.visit.get_value();
        self.operate(doing, async move |tag| {
            let answer = ask(tag).await?;
            if self.visit.get_value() == visit {
                show(answer);
            }
            Ok(After::Nothing)
        });
    }

    pub fn operate(
        &'static self,
        doing: &'static str,
        operation: impl AsyncFnOnce(&mut Tag) -> Result<After, AccessError> + 'static,
    ) {
        spawn_local(self.run(doing, Box::new(move |tag| Box::pin(operation(tag)))));
    }

    /// Asks for the EPC's last digits first.
    pub fn operate_permanently(
        &'static self,
        action: &'static str,
        warning: String,
        operation: impl AsyncFnOnce(&mut Tag) -> Result<After, AccessError> + 'static,
    ) {
        let (Some(epc), visit) = (
            untrack(|| self.epc()).map(|epc| epc.to_string()),
            self.visit.get_value(),
        ) else {
            return;
        };
        if epc.is_empty() {
            let remedy =
                "A permanent change is confirmed by the EPC's last digits, so write an EPC first.";
            return self.notices.fail("This tag has an empty EPC.", remedy);
        }
        spawn_local(async move {
            let text =
                format!("{warning} This is permanent: nothing can undo it. The tag is {epc}.");
            // The Back button can open another tag behind the question.
            if self
                .notices
                .confirm(
                    action,
                    text,
                    Some(epc[epc.len().saturating_sub(4)..].into()),
                )
                .await
                && self.visit.get_value() == visit
            {
                self.operate(action, operation);
            }
        });
    }

    async fn run(&'static self, doing: &'static str, operation: Operation) {
        let typed = self.open.password.get_untracked();
        let password = if typed.trim().is_empty() {
            Ok(Password::ZERO)
        } else {
            typed.parse()
        };
        let (Some(choice), Some(password)) = (
            self.open.choice.get_untracked(),
            self.notices
                .or_fail_with(password, "The access password is not valid:"),
        ) else {
            return;
        };
        let visit = self.visit.get_value();
        let work = async move |tag: &mut Tag| {
            let outcome = operation(tag).await;
            if self.visit.get_value() == visit {
                self.follow(tag, password, &outcome).await;
            }
            outcome
        };
        let outcome = self.jobs.run(doing, Radio::On, async move |reader, job| {
            with_tag(reader, &choice, password, &job.watch, work)
                .await
                .flatten()
        });
        match outcome.await {
            Some(Ok(After::Say(news))) => self.notices.tell(news),
            Some(Err(AccessError::Cancelled)) => self.notices.tell("Cancelled."),
            Some(Err(error)) => self.notices.fail(&error, error.remedy()),
            _ => {}
        }
    }

    /// Brings the page up to date with the tag.
    async fn follow(
        &self,
        tag: &mut Tag<'_>,
        entered: Password,
        outcome: &Result<After, AccessError>,
    ) {
        let open = &self.open;
        let identity = tag.identity().clone();
        open.abilities.set(Some(tag.abilities()));
        if let Route::Tag(epc, tid) = Route::parse(&page::hash())
            && Some(epc) == untrack(|| self.epc())
            && (epc != identity.epc
                || tid
                    .iter()
                    .zip(identity.chip.tid())
                    .any(|(then, now)| then != now))
        {
            page::replace_hash(&Route::Tag(identity.epc, Vec::new()).href());
        }
        open.choice.set(Some(Choice::Known(identity)));
        if tag.password() != entered {
            open.password.set(format!("{:08X}", tag.password().0));
        }
        match (outcome, open.dump.get_untracked()) {
            (Ok(After::Gone(why)), _) => {
                open.why_gone.set(Some(why));
                open.former.set(None);
            }
            (Ok(After::Nothing) | Err(AccessError::Invalid(_) | AccessError::Cancelled), _)
            | (_, None) => {}
            // What cannot be read again is not left on show as if it were still so.
            (_, Some(earlier)) => open.dump.set(
                tag.dump_like(&earlier, open.private.get_untracked())
                    .await
                    .ok(),
            ),
        }
    }

    /// The typed words that differ from the tag's, or the first that is no word.
    pub fn edited(&self) -> Result<Words, String> {
        let parse = |(&(bank, at), text): (&(Bank, u16), &String)| match hex::parse_words(text)
            .as_deref()
        {
            Ok(&[word]) => Ok(((bank, at), word)),
            _ => Err(format!(
                "Word {at} of the {} bank must be 4 hex digits, not “{text}”.",
                bank.name()
            )),
        };
        self.open.edits.read().iter().map(parse).collect()
    }

    pub fn write(&'static self, words: Words, method: Method) {
        let private = self.open.private.get_untracked();
        let method = if private { Method::Private } else { method };
        let visit = self.visit.get_value();
        self.operate("Writing", async move |tag| {
            let written = tag.write(&words, method).await;
            self.settle(visit, &written, private);
            written.account().map(After::Say)
        });
    }

    pub fn write_epc(&'static self, epc: Epc) {
        let visit = self.visit.get_value();
        self.operate("Writing the EPC", async move |tag| {
            let written = tag.write_epc(&epc).await;
            self.settle(visit, &written, false);
            written.account()?;
            let more = written.side_effects();
            Ok(After::Say(format!(
                "The EPC is now {epc}, as read back from the tag.{more}"
            )))
        });
    }

    /// Only in the map that the words came from.
    fn restorable(&self) -> Option<Words> {
        let former = self.open.former.get()?;
        (former.private == self.open.private.get()).then_some(former.words)
    }

    pub fn can_restore(&self) -> bool {
        self.restorable().is_some()
    }

    pub fn restore(&'static self) {
        if let Some(words) = untrack(|| self.restorable()) {
            self.write(words, Method::Words);
        }
    }

    /// Drops the edits that have landed, and keeps what would undo the write.
    fn settle(&self, visit: u32, written: &Written, private: bool) {
        // One tag's former contents must never be offered for restoring to the next.
        if self.visit.get_value() != visit {
            return;
        }
        if private == self.open.private.get_untracked() {
            self.open
                .edits
                .update(|edits| edits.retain(|place, _| !written.landed.contains_key(place)));
        }
        let mut words = written.undo();
        if words.is_empty() {
            return;
        }
        let earlier = self.open.former.get_untracked();
        if let Some(earlier) =
            earlier.filter(|earlier| earlier.is_after_failure && earlier.private == private)
        {
            // What this write found was left by the failed one, and is nothing to go back to.
            words.extend(earlier.words);
            words.retain(|place, word| written.landed.get(place) != Some(word));
        }
        let former = Former {
            words,
            private,
            is_after_failure: written.error.is_some(),
        };
        self.open
            .former
            .set(Some(former).filter(|former| !former.words.is_empty()));
    }

    /// Marks the differences as edits, for the user to look at and write.
    pub fn load_dump(&'static self, file: File) {
        spawn_local(async move {
            let saved = files::open(&file, Dump::MAX_BYTES, Dump::open).await;
            let edits = saved.and_then(|saved| {
                self.open
                    .dump
                    .get_untracked()
                    .unwrap_or_default()
                    .edits_towards(&saved)
                    .map_err(|error| error.to_string())
            });
            if let Some(edits) = self.notices.or_fail_with(edits, "The dump was not loaded.") {
                self.notices.clear_failure();
                self.notices.tell(format!(
                    "{} words differ from the dump, and are marked. Write changes puts them on the tag.",
                    edits.len()
                ));
                self.open.edits.update(|typed| {
                    typed.extend(
                        edits
                            .into_iter()
                            .map(|(place, word)| (place, format!("{word:04X}"))),
                    )
                });
            }
        });
    }
}

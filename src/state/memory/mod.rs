//! The tag that is open in Memory, and the running of operations on it.

mod epc;
mod open;
mod write;

use std::str::FromStr;

use backscatter_core::{
    gen2::{Epc, Password},
    jobs::{
        access::{AccessError, Choice, Identity, Tag, with_tag},
        session::Radio,
    },
};
use futures::future::LocalBoxFuture;
use leptos::{prelude::*, task::spawn_local};

pub use self::open::{OpenTag, WORDS_BEFORE_EPC, parse_word};
use super::{jobs::Jobs, leak, notices::Notices, route::Route, scheme::SchemeForm};
use crate::browser::page;

/// So many of the EPC's last digits are typed to confirm a permanent change.
pub const CONFIRMING_DIGITS: usize = 4;

/// It is boxed so that the code that runs it is compiled once.
type Operation =
    Box<dyn for<'a> FnOnce(&'a mut Tag) -> LocalBoxFuture<'a, Result<After, AccessError>>>;

/// What is to follow an operation that succeeded.
pub enum After {
    /// Nothing changed in the banks.
    Nothing,
    /// The banks are read again, and the user is told this.
    Say(String),
    /// The tag no longer answers under its EPC, for this reason.
    Gone(&'static str),
}

/// One opening of a tag. What ends after the next has begun is not shown for that one.
#[derive(Clone, Copy, Default, PartialEq)]
struct Visit(u32);

/// The Memory page's tag, and what can be done to it.
pub struct Memory {
    pub jobs: &'static Jobs,
    pub notices: &'static Notices,
    pub open: OpenTag,
    /// For a new EPC that is given as a barcode's text.
    pub scheme: SchemeForm,
    visit: StoredValue<Visit>,
}

impl Memory {
    pub fn new(jobs: &'static Jobs, notices: &'static Notices) -> &'static Self {
        leak(Self {
            jobs,
            notices,
            open: OpenTag::default(),
            scheme: SchemeForm::default(),
            visit: StoredValue::default(),
        })
    }

    /// Whether the tag that was open then is still the open one.
    fn is_still(&self, visit: Visit) -> bool {
        self.visit.get_value() == visit
    }

    /// Opens a tag, and reads it if there is a reader. A link that names only an EPC may mean
    /// another tag than last time, so the tag is found anew.
    pub fn choose(&'static self, epc: Epc, tid: Vec<u16>) {
        if untrack(|| self.open.epc()) != Some(epc) {
            self.open.password.set(String::new());
        }
        self.close();
        self.open.choice.set(Some(Choice::Listed { epc, tid }));
        if untrack(|| self.jobs.connection.is_up()) {
            self.read();
        }
    }

    /// Leaves no tag open.
    pub fn close(&self) {
        self.visit.update_value(|visit| visit.0 += 1);
        self.open.forget();
    }

    /// Reads all four banks.
    pub fn read(&'static self) {
        let private = self.open.private.get_untracked();
        self.query(
            "Reading the tag",
            async move |tag| tag.dump(private).await,
            move |dump| self.open.dump.set(Some(dump)),
        );
    }

    /// Goes over to a Monza 4QT's private map, or back, and reads it.
    pub fn switch_map(&'static self, private: bool) {
        self.open.private.set(private);
        self.open.edits.write().clear();
        self.open.dump.set(None);
        self.read();
    }

    /// A number that the user typed, or else nothing and an alert.
    pub fn typed_number<T: FromStr>(&self, text: RwSignal<String>, name: &str) -> Option<T> {
        let number = text.read_untracked().trim().parse();
        let why = |_| format!("The {name} must be a whole number within the tag's memory.");
        self.notices.or_fail(number.map_err(why))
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
            if self.is_still(visit) {
                show(answer);
            }
            Ok(After::Nothing)
        });
    }

    /// Singulates the open tag, runs an operation on it, and shows how that went.
    pub fn operate(
        &'static self,
        doing: &'static str,
        operation: impl AsyncFnOnce(&mut Tag) -> Result<After, AccessError> + 'static,
    ) {
        spawn_local(self.run(doing, Box::new(move |tag| Box::pin(operation(tag)))));
    }

    /// Like `operate`, for what cannot be undone. It asks for the EPC's last digits first.
    pub fn operate_permanently(
        &'static self,
        action: &'static str,
        warning: String,
        operation: impl AsyncFnOnce(&mut Tag) -> Result<After, AccessError> + 'static,
    ) {
        let Some(epc) = untrack(|| self.open.epc()) else {
            return;
        };
        if epc.is_empty() {
            let remedy =
                "A permanent change is confirmed by the EPC's last digits, so write an EPC first.";
            return self.notices.fail("This tag has an empty EPC.", remedy);
        }
        let visit = self.visit.get_value();
        let text = format!("{warning} This is permanent: nothing can undo it. The tag is {epc}.");
        let mut digits = epc.to_string();
        let last_digits = digits.split_off(digits.len().saturating_sub(CONFIRMING_DIGITS));
        spawn_local(async move {
            let is_agreed = self.notices.confirm(action, text, Some(last_digits)).await;
            // The Back button can open another tag behind the question.
            if is_agreed && self.is_still(visit) {
                self.operate(action, operation);
            }
        });
    }

    fn typed_password(&self) -> Option<Password> {
        let typed = self.open.password.get_untracked();
        if typed.trim().is_empty() {
            return Some(Password::ZERO);
        }
        self.notices
            .or_fail_with(typed.parse(), "The access password is not valid:")
    }

    async fn run(&'static self, doing: &'static str, operation: Operation) {
        let Some(password) = self.typed_password() else {
            return;
        };
        let Some(choice) = self.open.choice.get_untracked() else {
            return;
        };
        let visit = self.visit.get_value();
        let operate_and_show = async move |tag: &mut Tag| {
            let outcome = operation(tag).await;
            if self.is_still(visit) {
                self.refresh(tag, password, &outcome).await;
            }
            outcome
        };
        let outcome = self.jobs.run(doing, Radio::On, async move |reader, job| {
            with_tag(reader, &choice, password, &job.watch, operate_and_show).await?
        });
        match outcome.await {
            Some(Ok(After::Say(news))) => self.notices.tell(news),
            Some(Err(AccessError::Cancelled)) => self.notices.tell("Cancelled."),
            Some(Err(error)) => self.notices.fail(&error, error.remedy()),
            _ => {}
        }
    }

    /// Brings the page up to date with the tag.
    async fn refresh(
        &self,
        tag: &mut Tag<'_>,
        typed_password: Password,
        outcome: &Result<After, AccessError>,
    ) {
        let open = &self.open;
        open.abilities.set(Some(tag.abilities()));
        self.correct_address(tag.identity());
        open.choice.set(Some(Choice::Known(tag.identity().clone())));
        if tag.password() != typed_password {
            open.password.set(format!("{:08X}", tag.password().0));
        }
        match outcome {
            Ok(After::Gone(why)) => {
                open.why_gone.set(Some(why));
                open.former.set(None);
            }
            Ok(After::Nothing) | Err(AccessError::Invalid(_) | AccessError::Cancelled) => {}
            Ok(After::Say(_)) | Err(_) => self.read_again(tag).await,
        }
    }

    async fn read_again(&self, tag: &mut Tag<'_>) {
        if let Some(earlier) = self.open.dump.get_untracked() {
            let private = self.open.private.get_untracked();
            // What cannot be read again is not left on show as if it were still so.
            self.open
                .dump
                .set(tag.dump_like(&earlier, private).await.ok());
        }
    }

    /// After a write to its EPC or its TID, a reload must still open this tag.
    fn correct_address(&self, identity: &Identity) {
        let Route::Tag(epc, tid) = Route::parse(&page::hash()) else {
            return;
        };
        let names_the_open_tag = Some(epc) == untrack(|| self.open.epc());
        let mut tid_words = tid.iter().zip(identity.chip.tid());
        let is_outdated = epc != identity.epc || tid_words.any(|(then, now)| then != now);
        if names_the_open_tag && is_outdated {
            page::replace_hash(&Route::Tag(identity.epc, Vec::new()).href());
        }
    }
}

//! The transmit power on the Inventory page.

use std::time::Duration;

use backscatter_core::{
    jobs::configure::{Configuration, Power},
    reader::{Reader, ReaderError},
};
use leptos::{prelude::*, task::spawn_local};

use super::{jobs::Jobs, leak, notices::Notices, settings::Settings};
use crate::browser::time::sleep;

/// A value is sent once no key has changed it for this long, so that a run of them sends only one.
const SETTLING_TIME: Duration = Duration::from_millis(600);
/// Each change pauses the inventory, which gets this long to read between two of them.
const TIME_BETWEEN_CHANGES: Duration = Duration::from_millis(150);

/// What is to be asked of the reader.
#[derive(Clone, Copy, PartialEq)]
enum Request {
    Read,
    /// The slider is on its way, so nothing may be saved.
    Try(f64),
    Set(f64),
}

/// The reader's power, and what the user has made of it.
pub struct PowerControl {
    jobs: &'static Jobs,
    settings: &'static Settings,
    notices: &'static Notices,
    /// As it was last read. `None` until then, and for a reader that cannot tell it.
    pub held: RwSignal<Option<Power>>,
    /// What the slider and the field show.
    pub text: RwSignal<String>,
    /// Whether that is the user's, and has yet to be set.
    is_edited: StoredValue<bool>,
    /// Whether the user has changed it on this connection.
    pub has_been_set: RwSignal<bool>,
    settling: StoredValue<Option<TimeoutHandle>>,
    /// Only the latest request waits, so that a slow reader does not lag behind the slider.
    waiting: StoredValue<Option<Request>>,
    is_asking: StoredValue<bool>,
}

impl PowerControl {
    pub fn new(
        jobs: &'static Jobs,
        settings: &'static Settings,
        notices: &'static Notices,
    ) -> &'static Self {
        let control = leak(Self {
            jobs,
            settings,
            notices,
            held: RwSignal::default(),
            text: RwSignal::default(),
            is_edited: StoredValue::default(),
            has_been_set: RwSignal::default(),
            settling: StoredValue::default(),
            waiting: StoredValue::default(),
            is_asking: StoredValue::default(),
        });
        // What was meant for one reader must not reach the next.
        jobs.connection.on_each(move |_| {
            control.is_edited.set_value(false);
            control.has_been_set.set(false);
            control.waiting.set_value(None);
            control.show(None);
        });
        control
    }

    /// Asks the reader for its power.
    pub fn read(&'static self) {
        if self.waiting.get_value().is_none() {
            self.request(Request::Read);
        }
    }

    /// Takes a step of the slider, which is still held.
    pub fn slide(&'static self, text: String) {
        self.edit(text);
        let has_unsaved_form = self
            .held
            .get_untracked()
            .is_some_and(|held| held.has_unsaved_form);
        if let (true, Ok(dbm)) = (has_unsaved_form, self.wanted()) {
            self.request(Request::Try(dbm));
        }
    }

    /// Takes a value that is set unless another follows soon. What is only half typed is left be.
    pub fn enter(&'static self, text: String) {
        self.edit(text);
        if self.wanted().is_ok() {
            let timer = set_timeout_with_handle(move || self.commit(), SETTLING_TIME);
            self.settling.set_value(timer.ok());
        }
    }

    /// Sets what has been entered at once, or says what is wrong with it.
    pub fn commit(&'static self) {
        if !self.is_edited.get_value() {
            return;
        }
        self.is_edited.set_value(false);
        match self
            .notices
            .or_fail_with(self.wanted(), "The power is not valid:")
        {
            Some(dbm) => self.request(Request::Set(dbm)),
            // The slider may have tried another on its way.
            None => self.read(),
        }
    }

    fn edit(&self, text: String) {
        if let Some(timer) = self.settling.write_value().take() {
            timer.clear();
        }
        self.text.set(text);
        self.is_edited.set_value(true);
    }

    fn wanted(&self) -> Result<f64, String> {
        let held = self
            .held
            .get_untracked()
            .ok_or("The reader's own is not known.")?;
        let dbm = self
            .text
            .read_untracked()
            .trim()
            .parse()
            .map_err(|_| "Enter a number of dBm.")?;
        held.range.check(dbm)?;
        Ok(dbm)
    }

    fn request(&'static self, request: Request) {
        self.waiting.set_value(Some(request));
        if self.is_asking.get_value() {
            return;
        }
        self.is_asking.set_value(true);
        spawn_local(async move {
            while let Some(request) = self.waiting.try_update_value(Option::take).flatten() {
                self.ask(request).await;
                if matches!(request, Request::Try(_)) {
                    sleep(TIME_BETWEEN_CHANGES).await;
                }
            }
            self.is_asking.set_value(false);
        });
    }

    async fn ask(&'static self, request: Request) {
        let asking = self
            .jobs
            .quietly(async move |reader| Ok(self.exchange(reader, request).await));
        let Some(outcome) = asking.await else {
            return;
        };
        match (outcome, request) {
            (Ok(power), Request::Set(dbm)) => {
                self.has_been_set.set(true);
                if power.each_dbm.iter().any(|&held| held != dbm) {
                    let what = format!(
                        "The reader was asked for {dbm} dBm, and holds {} dBm.",
                        power.dbm
                    );
                    self.notices
                        .fail(what, "Its range may be smaller than its maker states.");
                }
                self.show(Some(power));
            }
            (Ok(power), _) => self.show(Some(power)),
            (Err(_), Request::Read) => self.show(None),
            (Err(error), _) => {
                self.notices.fail(
                    format!("The power was not confirmed. {error}"),
                    error.remedy(),
                );
                self.read();
            }
        }
    }

    /// It works on the Configuration page's settings, which then know that the power is unsaved.
    async fn exchange(
        &self,
        reader: &mut dyn Reader,
        request: Request,
    ) -> Result<Power, ReaderError> {
        let mut known = match self.settings.known() {
            Some(known) => known,
            None => Configuration::described(reader).await?,
        };
        let outcome = match request {
            Request::Read => known.read_power(reader).await,
            Request::Try(dbm) => known.try_power(reader, dbm).await,
            Request::Set(dbm) => known.set_power(reader, dbm).await,
        };
        self.settings.keep(known);
        outcome
    }

    fn show(&self, power: Option<Power>) {
        let is_superseded =
            self.is_edited.get_value() || matches!(self.waiting.get_value(), Some(Request::Set(_)));
        if !is_superseded {
            self.text.set(
                power
                    .as_ref()
                    .map(|power| power.dbm.to_string())
                    .unwrap_or_default(),
            );
        }
        self.held.set(power);
    }
}

//! How an inventory is run.

use backscatter_core::{
    gen2::{Bank, Epc, Mask, Session, Target},
    jobs::session::Radio,
    reader::{Feature, InventoryOptions, Mode, Occasion, Run},
    units::BitAddress,
};
use leptos::{prelude::*, task::spawn_local};

use super::{advice::Advice, connection::Connection, jobs::Jobs, leak, notices::Notices};

const MAX_FILTER_OFFSET: u32 = 16_000;

/// The options as the user has set them.
pub struct Form {
    pub mode: RwSignal<Mode>,
    /// In rising order. With none, the reader uses those that it is set to.
    pub antennas: RwSignal<Vec<u8>>,
    /// `None` leaves the session and the target to the reader.
    pub session: RwSignal<Option<Session>>,
    pub target: RwSignal<Target>,
    pub filter_bank: RwSignal<Bank>,
    pub filter_offset: RwSignal<String>,
    pub filter_digits: RwSignal<String>,
    pub with_tid: RwSignal<bool>,
}

impl Form {
    fn new() -> Self {
        Self {
            mode: RwSignal::default(),
            antennas: RwSignal::default(),
            session: RwSignal::default(),
            target: RwSignal::new(Target::A),
            filter_bank: RwSignal::new(Bank::Epc),
            filter_offset: RwSignal::default(),
            filter_digits: RwSignal::default(),
            with_tid: RwSignal::default(),
        }
    }

    /// Ticks or unticks an antenna.
    pub fn set_antenna(&self, antenna: u8, is_chosen: bool) {
        let antennas = &mut *self.antennas.write();
        antennas.retain(|&other| other != antenna);
        if is_chosen {
            let place = antennas.partition_point(|&other| other < antenna);
            antennas.insert(place, antenna);
        }
    }

    fn has_filter(&self) -> bool {
        !self.filter_digits.read().trim().is_empty()
    }

    fn filter(&self) -> Result<Mask, String> {
        let offset = match self.filter_offset.read().trim() {
            "" => Some(0),
            typed => typed.parse().ok(),
        };
        let offset = offset.filter(|&bits| bits <= MAX_FILTER_OFFSET);
        let offset = offset.ok_or("The filter's offset must be a number of bits up to 16,000.")?;

        // In the EPC bank the user counts from the EPC, and not from the CRC and the PC before it.
        let bank = self.filter_bank.get();
        let origin = if bank == Bank::Epc {
            Mask::EPC_START.0
        } else {
            0
        };
        let mask = Mask::parse(
            bank,
            BitAddress(origin + offset),
            &self.filter_digits.read(),
        );
        mask.map_err(|why| format!("The filter is not valid: {why}"))
    }
}

/// Starts and stops inventories.
pub struct Options {
    connection: &'static Connection,
    jobs: &'static Jobs,
    advice: &'static Advice,
    notices: &'static Notices,
    pub form: Form,
    /// Zero until the reader has been asked.
    pub antenna_count: RwSignal<u8>,
    /// What the running inventory was started with.
    running: RwSignal<InventoryOptions>,
}

impl Options {
    pub fn new(
        connection: &'static Connection,
        jobs: &'static Jobs,
        advice: &'static Advice,
        notices: &'static Notices,
    ) -> &'static Self {
        let options = leak(Self {
            connection,
            jobs,
            advice,
            notices,
            form: Form::new(),
            antenna_count: RwSignal::default(),
            running: RwSignal::default(),
        });
        connection.on_each(move |is_another_family| {
            options.antenna_count.set(0);
            if is_another_family {
                options.form.mode.set(Mode::default());
                options.form.antennas.set(Vec::new());
            }
        });
        options
    }

    /// Asks the reader for its number of antennas, unless that is known.
    pub fn count_antennas(&'static self) {
        if self.antenna_count.get_untracked() > 0 {
            return;
        }
        spawn_local(async move {
            let count = self
                .jobs
                .quietly(async |reader| reader.antenna_count().await);
            self.antenna_count.set(count.await.unwrap_or(0));
        });
    }

    /// What the form says, as far as the connected reader can do it.
    pub fn chosen(&self) -> Result<InventoryOptions, String> {
        let form = &self.form;
        let mut options = InventoryOptions::default();
        let Some(can) = self.connection.capabilities() else {
            return Ok(options);
        };
        if can.modes.contains(&form.mode.get()) {
            options.mode = form.mode.get();
        }
        options.antennas = form.antennas.get();
        if can.has(Feature::Session) {
            let has_targets = can.has(Feature::TargetB);
            let target = if has_targets {
                form.target.get()
            } else {
                Target::A
            };
            options.session = form.session.get().map(|session| (session, target));
        }
        options.with_tid = can.reports_tid && form.with_tid.get();
        if can.mask_bits > 0 && form.has_filter() {
            options.filter = Some(form.filter()?);
        }
        Ok(options)
    }

    /// The filter that hides tags now, or that will once the inventory starts.
    pub fn filter(&self) -> Option<Mask> {
        let own = if self.connection.is_running.get() {
            self.running.read().filter.clone()
        } else {
            self.chosen().ok()?.filter
        };
        own.or_else(|| self.standing_filter())
    }

    fn standing_filter(&self) -> Option<Mask> {
        let info = self.connection.info.read();
        info.as_ref()?.standing_filter.clone()
    }

    /// Whether the form has changed since the running inventory was started.
    pub fn is_stale(&self) -> bool {
        let differs = |chosen| chosen != *self.running.read();
        self.connection.is_running.get() && self.chosen().is_ok_and(differs)
    }

    /// Starts an inventory with what the form says, in place of any that runs.
    pub fn start(&'static self, run: Run) {
        if let Some(options) = self.notices.or_fail(untrack(|| self.chosen())) {
            self.start_with(options, run);
        }
    }

    /// Asks for this tag alone where the reader can, which gives many more reads of it.
    pub fn start_locating(&'static self, epc: &Epc) {
        let mut options = InventoryOptions::default();
        // A reader that reads by itself takes no options.
        if self.advice.action_for(Occasion::Stopping).is_some() {
            return self.start_with(options, Run::UntilStopped);
        }
        let mask_bits = untrack(|| self.connection.capabilities()).map_or(0, |can| can.mask_bits);
        options.antennas = self.form.antennas.get_untracked();
        // In session 0 a tag answers every round.
        options.session = Some((Session::S0, Target::A));
        if mask_bits > 0 {
            let this_tag = Mask::new(Bank::Epc, Mask::EPC_START, epc.as_bytes(), mask_bits);
            options.filter = Some(this_tag);
        }
        self.start_with(options, Run::UntilStopped);
    }

    fn start_with(&'static self, options: InventoryOptions, run: Run) {
        self.notices.clear_failure();
        let start = move || {
            self.running.set(options.clone());
            self.connection
                .with_session(|session| session.start(options, run));
        };
        // Requests are served in their order, so a Stop that follows must not get ahead of this.
        if untrack(|| self.advice.unset_setting()).is_none() {
            return start();
        }
        spawn_local(async move {
            if self.advice.make_ready().await {
                start();
            }
        });
    }

    /// Stops the inventory.
    pub fn stop(&self) {
        self.connection.with_session(|session| session.stop());
    }

    /// Removes the filter that the reader itself holds.
    pub fn clear_stored_filter(&'static self) {
        spawn_local(async move {
            let clearing =
                self.jobs
                    .attempt("Clearing the filter", Radio::Off, async |reader, _| {
                        reader.clear_filter().await
                    });
            if clearing.await.is_some() {
                self.notices.tell("The filter is cleared.");
            }
        });
    }

    /// Removes the form's filter, or else the reader's.
    pub fn remove_filter(&'static self) {
        let is_standing = !untrack(|| self.form.has_filter());
        self.form.filter_digits.set(String::new());
        if is_standing {
            self.clear_stored_filter();
        } else if self.connection.is_running.get_untracked() {
            self.start(Run::UntilStopped);
        }
    }
}

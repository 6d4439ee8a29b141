//! How an inventory is run.

use backscatter_core::{
    gen2::{Bank, Epc, Mask, Session, Target},
    jobs::session::Radio,
    reader::{InventoryOptions, Run},
    units::BitAddress,
};
use leptos::{prelude::*, task::spawn_local};

use super::{connection::Connection, jobs::Jobs, leak, notices::Notices};

pub const FILTER_BANKS: [Bank; 3] = [Bank::Epc, Bank::Tid, Bank::User];

/// Each number is a position in a list of choices.
#[derive(Default)]
pub struct Form {
    pub mode: RwSignal<usize>,
    pub antennas: RwSignal<Vec<u8>>,
    /// The first choice leaves it to the reader.
    pub session: RwSignal<usize>,
    pub target: RwSignal<usize>,
    pub filter_bank: RwSignal<usize>,
    pub filter_offset: RwSignal<String>,
    pub filter_digits: RwSignal<String>,
    pub with_tid: RwSignal<bool>,
}

pub struct Options {
    connection: &'static Connection,
    jobs: &'static Jobs,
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
        notices: &'static Notices,
    ) -> &'static Self {
        let (form, antenna_count, running) = Default::default();
        let options = leak(Self {
            connection,
            jobs,
            notices,
            form,
            antenna_count,
            running,
        });
        connection.on_each(move |is_another_family| {
            options.antenna_count.set(0);
            if is_another_family {
                options.form.mode.set(0);
                options.form.antennas.set(Vec::new());
            }
        });
        options
    }

    pub fn count_antennas(&'static self) {
        if self.antenna_count.get_untracked() == 0 {
            spawn_local(async move {
                self.antenna_count.set(
                    self.jobs
                        .quietly(async |reader| reader.antenna_count().await)
                        .await
                        .unwrap_or(0),
                )
            });
        }
    }

    /// What the form says, as far as the connected reader can do it.
    pub fn chosen(&self) -> Result<InventoryOptions, String> {
        let form = &self.form;
        let mut options = InventoryOptions::default();
        let Some(can) = self.connection.capabilities() else {
            return Ok(options);
        };
        options.mode = can.modes.get(form.mode.get()).copied().unwrap_or_default();
        options.antennas = form.antennas.get();
        options.session = Session::ALL
            .get(form.session.get().wrapping_sub(1))
            .map(|&session| (session, [Target::A, Target::B][form.target.get()]));
        options.with_tid = can.reports_tid && form.with_tid.get();
        if can.mask_bits > 0 && !form.filter_digits.read().trim().is_empty() {
            let bank = FILTER_BANKS[form.filter_bank.get()];
            let offset = format!("0{}", form.filter_offset.read().trim());
            let offset: u16 = offset
                .parse()
                .ok()
                .filter(|&bits| bits <= 16_000)
                .ok_or("The filter's offset must be a number of bits up to 16,000.")?;
            let start = BitAddress(
                u32::from(offset)
                    + if bank == Bank::Epc {
                        Mask::EPC_START.0
                    } else {
                        0
                    },
            );
            options.filter = Some(
                Mask::parse(bank, start, &form.filter_digits.read())
                    .map_err(|why| format!("The filter is not valid: {why}"))?,
            );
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
        own.or_else(|| {
            self.connection
                .info
                .read()
                .as_ref()?
                .standing_filter
                .clone()
        })
    }

    pub fn is_stale(&self) -> bool {
        self.connection.is_running.get()
            && self
                .chosen()
                .is_ok_and(|chosen| chosen != *self.running.read())
    }

    pub fn start(&self, run: Run) {
        if let Some(options) = self.notices.or_fail(untrack(|| self.chosen())) {
            self.start_with(options, run);
        }
    }

    /// Asks for this tag alone where the reader can, which gives many more reads of it.
    pub fn start_locating(&self, epc: &Epc) {
        let mut options = InventoryOptions::default();
        let mask_bits = untrack(|| self.connection.capabilities()).map_or(0, |can| can.mask_bits);
        options.antennas = self.form.antennas.get_untracked();
        options.session = Some((Session::S0, Target::A));
        options.filter = (mask_bits > 0)
            .then(|| Mask::new(Bank::Epc, Mask::EPC_START, epc.as_bytes(), mask_bits));
        self.start_with(options, Run::UntilStopped);
    }

    fn start_with(&self, options: InventoryOptions, run: Run) {
        self.notices.clear_failure();
        self.running.set(options.clone());
        self.connection
            .with_session(|session| session.start(options, run));
    }

    pub fn stop(&self) {
        self.connection.with_session(|session| session.stop());
    }

    pub fn clear_stored_filter(&'static self) {
        spawn_local(async move {
            if self
                .jobs
                .attempt("Clearing the filter", Radio::Off, async |reader, _| {
                    reader.clear_filter().await
                })
                .await
                .is_some()
            {
                self.notices.tell("The filter is cleared.");
            }
        });
    }

    pub fn remove_filter(&'static self) {
        let is_standing = self.form.filter_digits.read_untracked().trim().is_empty();
        self.form.filter_digits.set(String::new());
        if is_standing {
            self.clear_stored_filter();
        } else if self.connection.is_running.get_untracked() {
            self.start(Run::UntilStopped);
        }
    }
}

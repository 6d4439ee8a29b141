//! Operations on an ISO 18000-6B tag, which is known by its UID and has bytes in place of banks.

use backscatter_core::{
    hex,
    jobs::{
        access::{AccessError, iso6b},
        session::Radio,
        watch::Watch,
    },
    reader::Reader,
};
use leptos::{prelude::*, task::spawn_local};

use super::memory::{CONFIRMING_DIGITS, Memory};

/// The bytes that were last read.
#[derive(Clone, Default)]
pub struct Contents {
    pub first: u8,
    pub bytes: Vec<u8>,
}

/// A tag that is open. It lasts as long as the view that made it.
#[derive(Clone, Copy)]
pub struct Tag6b {
    memory: &'static Memory,
    uid: [u8; 8],
    /// The byte at which each operation starts, as typed.
    pub first: RwSignal<String>,
    /// How many bytes to read, as typed.
    pub count: RwSignal<String>,
    /// What to write, as typed.
    pub data: RwSignal<String>,
    pub contents: RwSignal<Contents>,
}

impl Tag6b {
    pub fn new(memory: &'static Memory, uid: [u8; 8]) -> Self {
        Self {
            memory,
            uid,
            first: RwSignal::new("0".into()),
            count: RwSignal::new("64".into()),
            data: RwSignal::default(),
            contents: RwSignal::default(),
        }
    }

    fn first_byte(self) -> Option<u8> {
        self.memory.typed_number(self.first, "first byte")
    }

    /// Runs a job that ends in a sentence for the user.
    fn run(
        self,
        doing: &'static str,
        work: impl AsyncFnOnce(&mut dyn Reader, &Watch) -> Result<String, AccessError> + 'static,
    ) {
        let Memory { jobs, notices, .. } = self.memory;
        spawn_local(async move {
            let outcome = jobs.run(doing, Radio::On, async move |reader, job| {
                work(reader, &job.watch).await
            });
            match outcome.await {
                Some(Ok(news)) => notices.tell(news),
                Some(Err(error)) => notices.fail(&error, error.remedy()),
                None => {}
            }
        });
    }

    /// Reads into `contents`.
    pub fn read(self) {
        let Some(first) = self.first_byte() else {
            return;
        };
        let Some(count) = self
            .memory
            .typed_number::<u16>(self.count, "number of bytes")
        else {
            return;
        };
        self.run("Reading", async move |reader, _| {
            let bytes = iso6b::read(reader, self.uid, first, count.into()).await?;
            self.contents.set(Contents { first, bytes });
            Ok("Read.".into())
        });
    }

    /// Writes the data, and reads it back.
    pub fn write(self) {
        let Some(first) = self.first_byte() else {
            return;
        };
        let Some(data) = self
            .memory
            .notices
            .or_fail(hex::parse(&self.data.read_untracked()))
        else {
            return;
        };
        self.contents.set(Contents::default());
        self.run("Writing", async move |reader, watch| {
            let landed =
                iso6b::write_unless_cancelled(reader, watch, self.uid, first, &data).await?;
            let wanted = data.len();
            if landed != wanted {
                return Err(AccessError::Partly(format!(
                    "Only the first {landed} of {wanted} bytes landed. The next may be locked."
                )));
            }
            Ok(format!("{landed} bytes are written and read back."))
        });
    }

    /// Tells whether the first byte is locked.
    pub fn query_lock(self) {
        let Some(at) = self.first_byte() else {
            return;
        };
        self.run("Asking", async move |reader, _| {
            let is_locked = iso6b::is_locked(reader, self.uid, at).await?;
            let state = if is_locked { "locked" } else { "not locked" };
            Ok(format!("Byte {at} is {state}."))
        });
    }

    /// Locks the first byte for good, once the user has typed the UID's last digits.
    pub fn lock(self) {
        let Some(at) = self.first_byte() else {
            return;
        };
        let uid = hex::plain(&self.uid);
        let warning = format!(
            "Byte {at} can then never be changed. This is permanent. \
             The tag's UID, which stands for its EPC, is {uid}."
        );
        let last_digits = uid[uid.len() - CONFIRMING_DIGITS..].to_owned();
        let notices = self.memory.notices;
        spawn_local(async move {
            if notices
                .confirm("Lock the byte", warning, Some(last_digits))
                .await
            {
                self.run("Locking", async move |reader, _| {
                    iso6b::lock(reader, self.uid, at).await?;
                    Ok(format!("Byte {at} is locked, as read back."))
                });
            }
        });
    }
}

//! What a test has changed in a reader and has yet to put back.
//!
//! A pulled cable can end a test early, and the reader that is plugged in next may be another of
//! the same model. So nothing of an earlier connection is put back unless the caller asks for it.

use std::{cell::RefCell, rc::Rc};

use crate::{
    jobs::settings::configure::Configuration,
    reader::{Reader, ReaderError, Value},
};

const TRIES: usize = 4;

#[derive(Clone, PartialEq)]
enum Restore {
    Setting(&'static str, Value),
    CarrierOff,
}

impl Restore {
    /// A sentence on a setting that differs from what it was.
    fn describe(&self, configuration: &Configuration) -> Option<String> {
        let Self::Setting(key, former) = self else {
            return None;
        };
        if configuration.value(key) == Some(former) {
            return None;
        }
        let (_, setting) = configuration.find(key)?;
        let now = configuration.shown(key).unwrap_or("unknown".into());
        let then = setting.show(former);
        Some(format!("{} is {now}, and was {then}.", setting.label))
    }
}

#[derive(Clone, PartialEq)]
struct Entry {
    model: String,
    serial_number: Option<Vec<u8>>,
    connection: u32,
    restore: Restore,
}

/// What a test that was cut off seems to have left in a reader.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leftovers {
    /// Whether a serial number shows that this is the reader that the test ran on.
    pub is_same_reader: bool,
    /// A sentence for each setting, with the value that it has and the one that it had.
    pub settings: Vec<String>,
}

/// A handle that outlives the connection. After a pulled cable, ask for the [`Undo::leftovers`] in
/// the new one, and call [`Undo::put_back`] if it is the same reader.
#[derive(Clone, Default)]
pub struct Undo(Rc<RefCell<Vec<Entry>>>);

/// All that is known of a reader before anything is asked of it.
fn model(reader: &dyn Reader) -> String {
    let info = reader.info();
    let family = info.dialect.family();
    let version = info.details.first();
    format!("{family} {:?} {version:?}", info.address)
}

impl Undo {
    /// Whether anything is to be put back in some reader of this model.
    pub fn is_owed_to(&self, reader: &dyn Reader) -> bool {
        let model = model(reader);
        self.0.borrow().iter().any(|entry| entry.model == model)
    }

    fn forget(&self, is_settled: impl Fn(&Entry) -> bool) {
        self.0.borrow_mut().retain(|entry| !is_settled(entry));
    }

    fn of_connection(&self, connection: u32) -> Vec<Entry> {
        let mut entries = self.0.borrow().clone();
        entries.retain(|entry| entry.connection == connection);
        entries
    }

    /// The entries of the latest connection that may have led to this reader.
    async fn latest_for(&self, reader: &mut dyn Reader) -> Result<Vec<Entry>, ReaderError> {
        if !self.is_owed_to(reader) {
            return Ok(Vec::new());
        }
        let model = model(reader);
        let serial_number = reader.serial_number().await?;
        let may_be_this = |entry: &&Entry| {
            let serial_numbers = entry.serial_number.as_ref().zip(serial_number.as_ref());
            entry.model == model && serial_numbers.is_none_or(|(then, now)| then == now)
        };
        Ok(match self.0.borrow().iter().rfind(may_be_this) {
            Some(latest) => self.of_connection(latest.connection),
            None => Vec::new(),
        })
    }

    /// The settings that [`Undo::put_back`] would change. `None` if there is none, or if this is
    /// known to be another reader.
    pub async fn leftovers(
        &self,
        reader: &mut dyn Reader,
    ) -> Result<Option<Leftovers>, ReaderError> {
        // Connecting has seen to any carrier.
        let model = model(reader);
        self.forget(|entry| entry.model == model && entry.restore == Restore::CarrierOff);
        let entries = self.latest_for(reader).await?;
        let Some(first) = entries.first() else {
            return Ok(None);
        };
        let is_same_reader =
            first.serial_number.is_some() && first.serial_number == reader.serial_number().await?;

        let configuration = Configuration::read(reader).await?;
        let describe = |entry: &Entry| entry.restore.describe(&configuration);
        let settings: Vec<_> = entries.iter().filter_map(describe).collect();
        if settings.is_empty() && is_same_reader {
            self.forget(|entry| entries.contains(entry));
        }
        Ok((!settings.is_empty()).then_some(Leftovers {
            is_same_reader,
            settings,
        }))
    }

    /// Notes that the carrier may be on, so that the end of the test turns it off.
    pub(crate) fn note_carrier(&self, reader: &mut dyn Reader) {
        let entry = Entry {
            model: model(reader),
            serial_number: None,
            connection: reader.link().number,
            restore: Restore::CarrierOff,
        };
        self.0.borrow_mut().push(entry);
    }

    /// Notes the setting's first value, changes it, and returns what the reader then holds.
    pub(crate) async fn change(
        &self,
        reader: &mut dyn Reader,
        configuration: &mut Configuration,
        key: &'static str,
        value: Value,
    ) -> Result<Value, ReaderError> {
        let connection = reader.link().number;
        let is_this_setting =
            |entry: &Entry| matches!(entry.restore, Restore::Setting(noted, _) if noted == key);
        if !self.of_connection(connection).iter().any(is_this_setting) {
            let unread = ReaderError::Unsupported(
                "way to read the setting, which could then not be put back",
            );
            let former = configuration.value(key).ok_or(unread)?.clone();
            let entry = Entry {
                model: model(reader),
                serial_number: reader.serial_number().await?,
                connection,
                restore: Restore::Setting(key, former),
            };
            self.0.borrow_mut().push(entry);
        }
        configuration.set_briefly(reader, key, value).await
    }

    /// Puts back what the latest test on a reader of this model changed. The caller vouches that it
    /// is the same reader, unless a serial number shows that it is not. What fails stays noted.
    pub async fn put_back(&self, reader: &mut dyn Reader) -> Result<(), ReaderError> {
        let entries = self.latest_for(reader).await?;
        self.restore_all(reader, entries).await
    }

    /// Ends a test: puts back what this connection changed, and returns the test's result unless
    /// that fails.
    pub(crate) async fn finish<T>(
        &self,
        reader: &mut dyn Reader,
        outcome: Result<T, ReaderError>,
    ) -> Result<T, ReaderError> {
        let entries = self.of_connection(reader.link().number);
        self.restore_all(reader, entries).await.and(outcome)
    }

    async fn restore_all(
        &self,
        reader: &mut dyn Reader,
        entries: Vec<Entry>,
    ) -> Result<(), ReaderError> {
        for entry in entries.iter().rev() {
            let mut tries = 1;
            while let Err(error) = restore(reader, &entry.restore).await {
                if !error.is_transient() || tries == TRIES {
                    return Err(error);
                }
                tries += 1;
            }
            self.forget(|noted| noted == entry);
        }
        Ok(())
    }
}

async fn restore(reader: &mut dyn Reader, restore: &Restore) -> Result<(), ReaderError> {
    let Restore::Setting(key, value) = restore else {
        return reader.carrier(false).await;
    };
    let mut configuration = Configuration::described(reader).await?;
    let held = configuration
        .set_briefly(reader, key, value.clone())
        .await?;
    if held != *value {
        let why = format!("The reader did not take its former {key} back.");
        return Err(ReaderError::Invalid(why));
    }
    Ok(())
}

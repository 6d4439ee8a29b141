//! What a test has changed in a reader and has yet to put back.

use std::{cell::RefCell, rc::Rc};

use super::configure::Configuration;
use crate::reader::{Reader, ReaderError, Value};

#[derive(Clone, PartialEq)]
enum Debt {
    Setting(&'static str, Value),
    CarrierOff,
}

/// A handle that outlives the connection: after a pulled cable, call `put_back` on the new one.
#[derive(Clone, Default)]
pub struct Undo(Rc<RefCell<Vec<(String, Debt)>>>);

/// As much as tells one reader from another before anything is asked of it.
fn creditor(reader: &dyn Reader) -> String {
    let info = reader.info();
    format!(
        "{} {:?} {:?}",
        info.dialect.family(),
        info.address,
        info.details.first()
    )
}

impl Undo {
    pub fn is_owed_to(&self, reader: &dyn Reader) -> bool {
        self.next(reader).is_some()
    }

    fn next(&self, reader: &dyn Reader) -> Option<(String, Debt)> {
        let creditor = creditor(reader);
        self.0
            .borrow()
            .iter()
            .rfind(|debt| debt.0 == creditor)
            .cloned()
    }

    pub(crate) fn owe_carrier_off(&self, reader: &dyn Reader) {
        self.0
            .borrow_mut()
            .push((creditor(reader), Debt::CarrierOff));
    }

    /// Notes the setting's first value, changes it, and returns what the reader then holds.
    pub(crate) async fn change(
        &self,
        reader: &mut dyn Reader,
        configuration: &mut Configuration,
        key: &'static str,
        value: Value,
    ) -> Result<Value, ReaderError> {
        let creditor = creditor(reader);
        if !self.0.borrow().iter().any(|(to, debt)| {
            *to == creditor && matches!(debt, Debt::Setting(owed, _) if *owed == key)
        }) {
            let former = configuration.value(key).ok_or(ReaderError::Unsupported(
                "way to read the setting, which could then not be put back",
            ))?;
            self.0
                .borrow_mut()
                .push((creditor, Debt::Setting(key, former.clone())));
        }
        configuration.set_briefly(reader, key, value).await
    }

    /// What cannot be put back stays owed.
    pub async fn put_back(&self, reader: &mut dyn Reader) -> Result<(), ReaderError> {
        let mut failures = 0;
        while let Some(owed) = self.next(reader) {
            match repay(reader, &owed.1).await {
                Ok(()) => self.0.borrow_mut().retain(|debt| *debt != owed),
                Err(error) if error.is_passing() && failures < 3 => failures += 1,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Ends a test: puts everything back, and returns the test's result unless that fails.
    pub(crate) async fn finish<T>(
        &self,
        reader: &mut dyn Reader,
        outcome: Result<T, ReaderError>,
    ) -> Result<T, ReaderError> {
        self.put_back(reader).await.and(outcome)
    }
}

async fn repay(reader: &mut dyn Reader, debt: &Debt) -> Result<(), ReaderError> {
    let Debt::Setting(key, value) = debt else {
        return reader.carrier(false).await;
    };
    let held = Configuration::described(reader)
        .await?
        .set_briefly(reader, key, value.clone())
        .await?;
    if held == *value {
        Ok(())
    } else {
        Err(ReaderError::Invalid(format!(
            "The reader did not take its former {key} back."
        )))
    }
}

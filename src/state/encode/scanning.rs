//! Taking barcodes from a scanner while a batch runs.

use backscatter_core::{
    gen2::Epc,
    identity::{self, Elements},
    jobs::encode::{State, Step},
};
use leptos::prelude::*;

use super::Encode;

impl Encode {
    /// Keeps the next tag from getting an earlier barcode's EPC, as soon as another is being
    /// scanned.
    pub fn withdraw_scan(&self) {
        self.scans.read_value().offer(None);
        self.scanned.set(None);
        self.step.set(Some(Step::AwaitsScan));
    }

    /// Has the next tag get this barcode's EPC, or says why none will.
    pub fn scan(&self, text: &str) {
        self.withdraw_scan();
        match untrack(|| self.understand(text)) {
            Ok((epc, meaning)) => {
                self.notices.clear_failure();
                self.scans.read_value().offer(Some(epc));
                self.scanned.set(Some(meaning));
                self.step.set(Some(Step::NoNewTag));
            }
            Err(why) => {
                self.notices.fail(
                    format!("The scan was refused. {why}"),
                    "No tag is written until the next.",
                );
                self.sound(State::Failed);
            }
        }
    }

    /// Digits are never taken for hex here, or a product's plain barcode would become an EPC.
    fn understand(&self, text: &str) -> Result<(Epc, String), String> {
        if text.trim_start().starts_with("urn:") {
            return Ok((identity::parse_epc(text)?, text.into()));
        }
        let elements = text.parse::<Elements>().map_err(|why| why.to_string())?;
        let encoding = self.form.scheme.chosen()?;
        let each: Vec<_> = elements
            .iter()
            .map(|element| format!("{} {}", element.name(), element.shown()))
            .collect();
        let loss = encoding.loss(&elements).unwrap_or_default();
        Ok((
            encoding.encode(&elements)?,
            format!("{}. {loss}", each.join(", ")),
        ))
    }
}

//! Trials, and the search for the best settings.

mod finder;
mod trials;

use backscatter_core::{jobs::list::List, reader::InventoryOptions};
use leptos::prelude::*;

pub use self::{
    finder::Finder,
    trials::{Kept, Trials},
};
use super::App;

impl App {
    /// The options to tune with, once the reader can transmit. It stops the inventory, which would
    /// otherwise go on afterwards and leave tags quiet for the next trial.
    async fn prepare_to_tune(&self) -> Option<InventoryOptions> {
        let options = self.notices.or_fail(untrack(|| self.options.chosen()))?;
        self.options.stop();
        self.advice.make_ready().await.then_some(options)
    }

    fn expected_list(&self) -> Option<List> {
        self.inventory.read_untracked(|stock| stock.list().cloned())
    }
}

//! Exporting the tags and their reads.

use std::ops::Range;

use backscatter_core::{files::Sheet, jobs::stocktake::Stocktake};
use leptos::{prelude::*, task::spawn_local};

use super::{Inventory, view::Arranged};
use crate::{
    browser::slices::Slices,
    state::export::{LongTable, TableFormat},
};

const OVERTAKEN: &str = "The tags were cleared or the list was changed meanwhile.";

impl Inventory {
    /// Rows of an export that was begun in this edition.
    fn rows_of(
        &self,
        edition: u32,
        rows: impl FnOnce(&Stocktake) -> Sheet,
    ) -> Result<Sheet, String> {
        if self.edition.get_untracked() != edition {
            return Err(OVERTAKEN.into());
        }
        Ok(self.read_untracked(rows))
    }

    /// Exports what the view shows, in its order. During a run, each row is as it is in its turn.
    pub fn export(&'static self, format: TableFormat) {
        let edition = self.edition.get_untracked();
        let show = self.view.show.get_untracked();
        let stem = untrack(|| self.view.file_stem());
        let is_grouped = untrack(|| self.view.groups_by_product());
        let arranging = untrack(|| self.read_untracked(|stock| self.view.arranging(stock)));
        spawn_local(async move {
            let is_current = || self.edition.get_untracked() == edition;
            let Some(rows) = self
                .finish(arranging, &mut Slices::begin(), &is_current)
                .await
            else {
                return self.notices.fail("The export failed.", OVERTAKEN);
            };
            let arranged = Arranged { show, rows };
            let rows = |range: Range<usize>| {
                self.rows_of(edition, |stock| match is_grouped {
                    true => arranged.products_sheet(range),
                    false => arranged.tags_sheet(stock, range),
                })
            };
            let table = LongTable {
                count: arranged.count(),
                rows: &rows,
            };
            self.notices.export_long(stem, table, format).await;
        });
    }

    /// Exports every read that is kept, whatever the view shows, and says if some are not.
    pub fn export_reads(&'static self) {
        let edition = self.edition.get_untracked();
        let (log, total) =
            self.read_untracked(|stock| (stock.tally().log().clone(), stock.tally().total_reads()));
        spawn_local(async move {
            let rows =
                |range| self.rows_of(edition, |stock| stock.tally().export_reads(&log, range));
            let table = LongTable {
                count: log.reports(),
                rows: &rows,
            };
            let is_exported = self
                .notices
                .export_long("reads", table, TableFormat::Csv)
                .await;

            let dropped = total.saturating_sub(log.reads());
            if is_exported && dropped > 0 {
                self.notices.tell(format!(
                    "The file holds the last {} reads, and {dropped} older ones were dropped: \
                     the page keeps the last million, and none over a reload.",
                    log.reads()
                ));
            }
        });
    }
}

//! Fetching the TIDs of the listed tags.

use backscatter_core::{
    gen2::Epc,
    jobs::{
        access::{Fetched, fetch_tids},
        session::Radio,
        stocktake::Show,
    },
    reader::Reader,
};
use leptos::prelude::*;

use super::Inventory;
use crate::{plural::count, state::jobs::JobContext};

impl Inventory {
    /// The tags that the table lists, and whose TIDs are not known.
    fn listed_without_tid(&self) -> Vec<Epc> {
        let arranged = self.arranged.read_untracked();
        if arranged.show == Show::Missing {
            return Vec::new();
        }
        self.read_untracked(|stock| {
            let tags = arranged
                .rows
                .positions
                .iter()
                .filter_map(|&position| stock.tag(position));
            let lacking = tags.filter(|tag| tag.row.tid().is_none() && tag.row.latest.is_gen2());
            lacking.map(|tag| tag.row.latest.epc).collect()
        })
    }

    /// Reads their TIDs one by one, and says how that went.
    pub async fn fetch_tids(&'static self) {
        let epcs = self.listed_without_tid();
        if epcs.is_empty() {
            return self
                .notices
                .tell("The table lists no tag that lacks its TID.");
        }

        let fetch = async move |reader: &mut dyn Reader, job: JobContext| {
            let mut keep = |epc: &Epc, tid: &[u16]| {
                let live = &mut *self.live.write_value();
                live.stock.set_fetched_tid(epc, tid);
                live.is_unpainted = true;
                live.is_unsorted = true;
            };
            fetch_tids(reader, &epcs, &job.watch, &mut keep).await
        };
        if let Some(fetched) = self
            .jobs
            .attempt("Looking for the listed tags", Radio::On, fetch)
            .await
        {
            self.notices.tell(account(fetched));
        }
    }
}

fn account(fetched: Fetched) -> String {
    let mut account = format!("Fetched {}.", count(fetched.read, "TID"));
    let others = [
        ("Not in the field", fetched.absent, "tag"),
        ("On more than one tag", fetched.shared, "EPC"),
        ("Heard, but not readable", fetched.unreadable, "tag"),
    ];
    for (why, number, noun) in others.into_iter().filter(|&(_, number, _)| number > 0) {
        account += &format!(" {why}: {}.", count(number, noun));
    }
    account
}

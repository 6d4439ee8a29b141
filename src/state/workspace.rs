//! Keeps simulated and replayed tags apart from the user's own, and saves whichever are on show.

use std::time::Duration;

use backscatter_core::jobs::stocktake::Stocktake;
use leptos::{prelude::*, task::spawn_local};

use super::{
    encode::{Batch, Encode},
    inventory::Inventory,
    leak,
    notices::Notices,
    storage::{Change, Storage, numbered},
};
use crate::browser::{page, slices::Slices, time::sleep};

const SAVE_EVERY: Duration = Duration::from_millis(400);
/// The key under which the name of the space on show is stored.
const CURRENT: &str = "space";

/// Where the tags on show came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Own,
    Simulated,
    Replay,
}

impl Space {
    /// In the order of their numbers.
    pub const ALL: [Self; 3] = [Self::Own, Self::Simulated, Self::Replay];

    /// The start of its keys in storage.
    pub fn name(self) -> &'static str {
        match self {
            Self::Own => "own",
            Self::Simulated => "simulated",
            Self::Replay => "replay",
        }
    }

    fn inventory_prefix(self) -> String {
        format!("{}/inventory/", self.name())
    }
}

/// What each space has for itself.
struct Contents {
    stock: Stocktake,
    encoding: Batch,
}

/// The space that is on show, and the saving of it.
pub struct Workspace {
    storage: &'static Storage,
    pub inventory: &'static Inventory,
    encode: &'static Encode,
    notices: &'static Notices,
    pub space: RwSignal<Space>,
    /// Whether what was stored has been loaded.
    pub is_ready: RwSignal<bool>,
    /// What the other spaces held when they were left, for a page that cannot store it.
    parked: StoredValue<[Option<Contents>; Space::ALL.len()]>,
    switching: futures::lock::Mutex<()>,
}

impl Workspace {
    pub fn new(
        storage: &'static Storage,
        inventory: &'static Inventory,
        encode: &'static Encode,
        notices: &'static Notices,
    ) -> &'static Self {
        leak(Self {
            storage,
            inventory,
            encode,
            notices,
            space: RwSignal::new(Space::Own),
            is_ready: RwSignal::default(),
            parked: StoredValue::default(),
            switching: futures::lock::Mutex::default(),
        })
    }

    /// Opens the space that was last on show, and keeps saving.
    pub async fn resume(&'static self) {
        let last_name = self.storage.read_one(CURRENT).await.unwrap_or_default();
        let is_the_last = |space: &Space| space.name().as_bytes() == last_name;
        let last = Space::ALL.into_iter().find(is_the_last);
        self.show(last.unwrap_or(Space::Own)).await;
        self.is_ready.set(true);
        page::on("pagehide", || self.save());
        spawn_local(async move {
            loop {
                sleep(SAVE_EVERY).await;
                let mut slices = Slices::begin();
                while !self.inventory.prepare_batch() {
                    slices.pause_if_due().await;
                }
                // Handing a large batch to the browser takes a slice of its own.
                slices.pause().await;
                self.save_batch();
            }
        });
    }

    /// Puts a space on show, unless it already is.
    pub async fn enter(&'static self, space: Space) {
        let _one_at_a_time = self.switching.lock().await;
        let former = self.space.get_untracked();
        if space == former {
            return;
        }
        // An Undo that is on offer belongs to the space that is left.
        self.notices.news.set(None);
        let left = self.show(space).await;
        self.parked.write_value()[former as usize] = Some(left);
        let current = Change::Put(CURRENT.into(), space.name().into());
        self.storage.save(vec![current]);
    }

    /// Returns what was on show before.
    async fn show(&'static self, space: Space) -> Contents {
        let parked = self.parked.write_value()[space as usize].take();
        let contents = match parked {
            Some(contents) => contents,
            None => self.load(space).await,
        };
        self.save();
        self.space.set(space);
        Contents {
            stock: self.inventory.swap(contents.stock),
            encoding: self.encode.swap(contents.encoding),
        }
    }

    async fn load(&self, space: Space) -> Contents {
        let stored = self.storage.read(&space.inventory_prefix()).await;
        let with_number = |(key, bytes): (String, _)| (key.parse().unwrap_or(0), bytes);
        let batches: Vec<_> = stored.into_iter().map(with_number).collect();
        let stock = self.storage.understood(Stocktake::load(&batches));
        Contents {
            stock: stock.unwrap_or_default(),
            encoding: self.encode.load(space.name()).await,
        }
    }

    /// Stores all that has changed at once. A batch that was begun earlier may not hold it all.
    fn save(&'static self) {
        while self.save_batch() {}
    }

    /// Stores the next batch of rows, and drops the batches that it replaces. False if there is
    /// none.
    fn save_batch(&'static self) -> bool {
        let Some(batch) = self.inventory.next_batch() else {
            return false;
        };
        let prefix = self.space.get_untracked().inventory_prefix();
        let key = |number: u32| numbered(&prefix, number as usize);
        self.storage.save(vec![
            Change::Put(key(batch.number), batch.bytes),
            Change::Delete(key(0), key(batch.keep_from)),
        ]);
        true
    }
}

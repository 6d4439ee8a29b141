//! Keeps simulated and replayed tags apart from the user's own, and saves whichever are on show.

use std::time::Duration;

use backscatter_core::jobs::stocktake::Stocktake;
use leptos::{prelude::*, task::spawn_local};

use super::{
    encode::Encode,
    inventory::Inventory,
    leak,
    notices::Notices,
    storage::{Change, Storage, numbered},
};
use crate::browser::{page, time::sleep};

const SAVE_EVERY: Duration = Duration::from_millis(400);
const CURRENT: &str = "space";

#[derive(Clone, Copy, PartialEq)]
pub enum Space {
    Own,
    Simulated,
    Replay,
}

impl Space {
    const ALL: [Self; 3] = [Self::Own, Self::Simulated, Self::Replay];

    fn name(self) -> &'static str {
        ["own", "simulated", "replay"][self as usize]
    }
}

pub struct Workspace {
    storage: &'static Storage,
    pub inventory: &'static Inventory,
    encode: &'static Encode,
    notices: &'static Notices,
    pub space: RwSignal<Space>,
    pub is_ready: RwSignal<bool>,
    /// What the other spaces held when they were left, for a page that cannot store it.
    parked: StoredValue<[Option<(Stocktake, super::encode::Batch)>; 3]>,
    switching: futures::lock::Mutex<()>,
}

impl Workspace {
    pub fn new(
        storage: &'static Storage,
        inventory: &'static Inventory,
        encode: &'static Encode,
        notices: &'static Notices,
    ) -> &'static Self {
        let (is_ready, parked, switching) = Default::default();
        leak(Self {
            storage,
            inventory,
            encode,
            notices,
            space: RwSignal::new(Space::Own),
            is_ready,
            parked,
            switching,
        })
    }

    /// Opens the space that was last on show, and keeps saving.
    pub async fn resume(&'static self) {
        let last = self.storage.read(CURRENT).await.pop().unwrap_or_default().1;
        self.load(
            Space::ALL
                .into_iter()
                .find(|space| space.name().as_bytes() == last)
                .unwrap_or(Space::Own),
        )
        .await;
        self.is_ready.set(true);
        page::on("pagehide", || self.save());
        spawn_local(async move {
            loop {
                sleep(SAVE_EVERY).await;
                self.save();
            }
        });
    }

    pub async fn enter(&'static self, space: Space) {
        let _one_at_a_time = self.switching.lock().await;
        let former = self.space.get_untracked();
        if space != former {
            self.notices.news.set(None);
            let left = self.load(space).await;
            self.parked.write_value()[former as usize] = Some(left);
            self.storage
                .save(vec![Change::Put(CURRENT.into(), space.name().into())]);
        }
    }

    /// Returns what was on show before.
    async fn load(&'static self, space: Space) -> (Stocktake, super::encode::Batch) {
        let parked = self.parked.write_value()[space as usize].take();
        let (stock, batch) = match parked {
            Some(parked) => parked,
            None => {
                let stored = self
                    .storage
                    .read(&format!("{}/inventory/", space.name()))
                    .await;
                let batches: Vec<_> = stored
                    .into_iter()
                    .map(|(number, bytes)| (number.parse().unwrap_or(0), bytes))
                    .collect();
                (
                    self.storage
                        .understood(Stocktake::load(&batches))
                        .unwrap_or_default(),
                    self.encode.load(space.name()).await,
                )
            }
        };
        self.save();
        self.space.set(space);
        (self.inventory.swap(stock), self.encode.swap(batch))
    }

    fn save(&'static self) {
        let Some(batch) = self.inventory.next_batch() else {
            return;
        };
        let prefix = format!("{}/inventory/", self.space.get_untracked().name());
        let key = |number: u32| numbered(&prefix, number as usize);
        self.storage.save(vec![
            Change::Put(key(batch.number), batch.bytes),
            Change::Delete(key(0), key(batch.keep_from)),
        ]);
    }
}

//! The tags that have been read, and what of them is on show.
//!
//! Reads go into the stocktake without touching a signal. A loop on animation frames then tells
//! the views, so their cost does not depend on the read rate.

use std::{collections::VecDeque, time::Duration};

use backscatter_core::{
    files::{Cell, Sheet},
    gen2::Epc,
    jobs::{
        stocktake::{Batch, Product, Show, Stocktake},
        table::{Order, Search},
        tally::Tally,
    },
    reader::{Event, ReaderError},
    units::{Dbm, Timestamp},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    connection::Connection,
    leak,
    notices::{Notices, TableFormat},
};
use crate::browser::time::{next_frame, now, sleep, uptime};

const PAINT_EVERY: Duration = Duration::from_millis(120);
const SAMPLE_EVERY: Duration = Duration::from_secs(1);
const SAMPLES: usize = 120;
const TRACE_MS: u64 = 30_000;
/// Sorting is repeated only so often that it takes this share of the time.
const SORTING_SHARE: u32 = 40;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Sample {
    pub elapsed: Duration,
    pub total_reads: u64,
    pub rate: f64,
    pub tags: usize,
}

/// Which rows are wanted, and how.
#[derive(Default)]
pub struct View {
    pub search: RwSignal<String>,
    pub order: RwSignal<Order>,
    pub show: RwSignal<Show>,
    pub by_product: RwSignal<bool>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Arranged {
    pub show: Show,
    pub positions: Vec<u32>,
    pub products: Vec<Product>,
}

#[derive(Default)]
struct Live {
    stock: Stocktake,
    is_unpainted: bool,
    is_unsorted: bool,
    located: Option<Epc>,
    trace: VecDeque<(Timestamp, Dbm)>,
}

pub struct Inventory {
    connection: &'static Connection,
    notices: &'static Notices,
    live: StoredValue<Live>,
    pub view: View,
    pub arranged: RwSignal<Arranged>,
    /// The time of the latest painting.
    pub painted: RwSignal<Timestamp>,
    /// Changes when positions come to mean other rows.
    pub edition: RwSignal<u32>,
    pub elapsed: RwSignal<Duration>,
    pub samples: RwSignal<VecDeque<Sample>>,
    missing_antennas: StoredValue<Vec<u8>>,
}

impl Inventory {
    pub fn new(connection: &'static Connection, notices: &'static Notices) -> &'static Self {
        let (live, view, arranged, painted, edition, elapsed, samples, missing_antennas) =
            Default::default();
        let inventory = leak(Self {
            connection,
            notices,
            live,
            view,
            arranged,
            painted,
            edition,
            elapsed,
            samples,
            missing_antennas,
        });
        Effect::new(move || {
            inventory.edition.track();
            inventory.arrange();
        });
        Effect::new(move || {
            connection.is_running.track();
            inventory.missing_antennas.write_value().clear();
        });
        spawn_local(inventory.keep_painting());
        inventory
    }

    pub fn take(&self, event: Event) {
        match event {
            Event::Tag(read) => {
                let live = &mut *self.live.write_value();
                let at = now();
                if let Some(level) = read.rssi.filter(|_| live.located == Some(read.epc)) {
                    live.trace.push_back((at, level));
                    while live
                        .trace
                        .pop_front_if(|oldest| oldest.0.0 + TRACE_MS < at.0)
                        .is_some()
                    {}
                }
                live.stock.record(read, at);
                live.is_unpainted = true;
                live.is_unsorted = true;
            }
            Event::AntennaMissing(antenna)
                if !self.missing_antennas.read_value().contains(&antenna) =>
            {
                self.missing_antennas.write_value().push(antenna);
                let missing = self
                    .missing_antennas
                    .get_value()
                    .into_iter()
                    .map(ReaderError::AntennaMissing);
                self.notices.fail(
                    missing
                        .map(|error| error.to_string())
                        .collect::<Vec<_>>()
                        .join(" "),
                    ReaderError::AntennaMissing(antenna).remedy(),
                );
            }
            Event::Trouble(refusal) => self.notices.fail(refusal, refusal.remedy),
            _ => {}
        }
    }

    /// Whoever calls this is run again at each painting.
    pub fn read<T>(&self, look: impl FnOnce(&Stocktake) -> T) -> T {
        self.painted.track();
        self.peek(look)
    }

    pub fn peek<T>(&self, look: impl FnOnce(&Stocktake) -> T) -> T {
        look(&self.live.read_value().stock)
    }

    pub fn change<T>(&self, change: impl FnOnce(&mut Stocktake) -> T) -> T {
        let result = change(&mut self.live.write_value().stock);
        self.edition.update(|edition| *edition += 1);
        self.painted.set(now());
        result
    }

    pub fn next_batch(&self) -> Option<Batch> {
        self.live.write_value().stock.next_batch()
    }

    /// Puts another stocktake on show, under the same expected list.
    pub fn swap(&self, mut stock: Stocktake) -> Stocktake {
        self.restart_clock();
        self.change(|former| {
            stock.set_list(former.set_list(None));
            std::mem::replace(former, stock)
        })
    }

    fn restart_clock(&self) {
        self.elapsed.set(Duration::ZERO);
        self.samples.set(VecDeque::new());
    }

    pub fn clear(&'static self) {
        let former = self.change(|stock| stock.replace(Tally::default()));
        self.restart_clock();
        if !former.rows().is_empty() {
            self.notices.offer_undo(
                format!("Cleared {} tags.", former.rows().len()),
                move || self.change(|stock| stock.bring_back(former.clone())),
            );
        }
    }

    pub fn locate(&self, epc: Option<Epc>) {
        let live = &mut *self.live.write_value();
        live.located = epc;
        live.trace = VecDeque::new();
    }

    pub fn trace(&self) -> Vec<(Timestamp, Dbm)> {
        self.painted.track();
        self.live.read_value().trace.iter().copied().collect()
    }

    fn arrange(&'static self) {
        let show = self.view.show.get();
        let search = Search::new(&self.view.search.read());
        let order = self.view.order.get();
        let by_product = self.view.by_product.get() && show != Show::Missing;
        let arranged = self.peek(|stock| match by_product {
            true => Arranged {
                show,
                positions: Vec::new(),
                products: stock.products(show, &search),
            },
            false => Arranged {
                show,
                positions: stock.arrange(show, &search, order),
                products: Vec::new(),
            },
        });
        let show = move || {
            if self.arranged.with_untracked(|shown| *shown != arranged) {
                self.arranged.set(arranged);
            }
        };
        // In a task of its own: sorting 100,000 rows and drawing the result are too long for one.
        set_timeout(show, Duration::ZERO);
    }

    async fn keep_painting(&'static self) {
        let mut last = uptime();
        let mut next_sort = Duration::ZERO;
        let mut was_running = false;
        loop {
            sleep(PAINT_EVERY).await;
            let since = uptime() - last;
            let is_running = self.connection.is_running.get_untracked();
            last += since;
            if is_running && was_running {
                self.elapsed.update(|elapsed| *elapsed += since);
                self.sample();
            }
            was_running = is_running;
            // A hidden tab has no frames, and the clock above must go on there.
            if crate::browser::time::within(PAINT_EVERY, next_frame())
                .await
                .is_none()
                && document().hidden()
            {
                continue;
            }
            if std::mem::take(&mut self.live.write_value().is_unpainted)
                || is_running
                || now().0 > self.painted.get_untracked().0 + 1000
            {
                self.painted.set(now());
            }
            if (last >= next_sort || !is_running)
                && std::mem::take(&mut self.live.write_value().is_unsorted)
            {
                let began = uptime();
                untrack(|| self.arrange());
                next_sort = began + SORTING_SHARE * (uptime() - began);
            }
        }
    }

    fn sample(&self) {
        let elapsed = self.elapsed.get_untracked();
        let previous = self.samples.read_untracked().back().copied();
        let (total_reads, tags) =
            self.peek(|stock| (stock.tally().total_reads(), stock.count(Show::All)));
        let rate = match previous {
            Some(previous) if elapsed < previous.elapsed + SAMPLE_EVERY => return,
            Some(previous) => {
                total_reads.saturating_sub(previous.total_reads) as f64
                    / (elapsed - previous.elapsed).as_secs_f64()
            }
            None => f64::NAN,
        };
        self.samples.update(|samples| {
            samples.push_back(Sample {
                elapsed,
                total_reads,
                rate,
                tags,
            });
            samples.drain(..samples.len().saturating_sub(SAMPLES));
        });
    }

    /// Exports what the view shows, in its order.
    pub fn export(&self, format: TableFormat) {
        let (show, search, order) = untrack(|| {
            (
                self.view.show.get(),
                Search::new(&self.view.search.read()),
                self.view.order.get(),
            )
        });
        let (stem, sheet) = self.peek(|stock| match show {
            Show::Missing => (
                "missing",
                stock.export(&[], &stock.arrange(show, &search, order)),
            ),
            _ if self.view.by_product.get_untracked() => {
                let row = |product: Product| {
                    vec![
                        Cell::maybe_text(product.gtin),
                        Cell::Whole(product.tags as u64),
                        Cell::Whole(product.reads),
                    ]
                };
                (
                    "products",
                    Sheet::new(
                        &["gtin", "tags", "reads"],
                        stock.products(show, &search).into_iter().map(row),
                    ),
                )
            }
            _ => (
                ["inventory", "found", "", "unexpected"][show as usize],
                stock.export(&stock.arrange(show, &search, order), &[]),
            ),
        });
        self.notices.export(stem, &sheet, format);
    }
}

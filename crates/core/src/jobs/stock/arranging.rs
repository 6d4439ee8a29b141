//! Filtering, sorting and grouping a stocktake in small steps, so that a page stays responsive.
//!
//! Each step first filters and sorts one stretch of rows. Further steps merge the stretches.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap, binary_heap::PeekMut},
    ops::Range,
    vec,
};

use super::{
    stocktake::{Product, Show, Stocktake},
    table::{Order, Search, SortKey},
};

/// So many rows take a millisecond or two in a browser.
const ROWS_A_STEP: usize = 2048;

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// A row for each tag, in this order. Missing entries keep the order of their list.
    Tags(Order),
    /// A row for each GTIN.
    Products,
}

/// The rows of a table. One of the two lists is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrangement {
    /// Positions in the tally, or in the list for [`Show::Missing`].
    pub positions: Vec<u32>,
    /// The products, by GTIN. The tags that are no trade item come last.
    pub products: Vec<Product>,
}

/// An arrangement that is being worked out. The stocktake may take reads between its steps, and
/// tags that are new since it began are left out.
pub struct Arranging {
    show: Show,
    search: Search,
    listing: Listing,
    /// The rows, or the list's entries, that have yet to be looked at.
    unseen: Range<usize>,
    /// Each sorted stretch, without the key that stands for it in `heads`.
    stretches: Vec<vec::IntoIter<SortKey>>,
    heads: BinaryHeap<Reverse<(SortKey, usize)>>,
    positions: Vec<u32>,
    by_gtin: BTreeMap<Box<str>, Product>,
    without_gtin: Product,
}

impl Arranging {
    /// For the tags that pass both filters.
    pub fn new(stock: &Stocktake, show: Show, search: Search, listing: Listing) -> Self {
        let count = match (show, listing) {
            (Show::Missing, Listing::Tags(_)) => {
                stock.list().map_or(0, |list| list.entries().len())
            }
            _ => stock.count(Show::All),
        };
        Self {
            show,
            search,
            listing,
            unseen: 0..count,
            stretches: Vec::new(),
            heads: BinaryHeap::new(),
            positions: Vec::new(),
            by_gtin: BTreeMap::new(),
            without_gtin: Product::default(),
        }
    }

    /// Does a little of the work, and returns the result once there is no more.
    pub fn step(&mut self, stock: &Stocktake) -> Option<Arrangement> {
        let stretch = self.unseen.start..self.unseen.end.min(self.unseen.start + ROWS_A_STEP);
        self.unseen.start = stretch.end;
        match self.listing {
            _ if stretch.is_empty() => self.merge(),
            Listing::Products => self.group(stock, stretch),
            Listing::Tags(_) if self.show == Show::Missing => {
                let missing = stretch.filter(|&entry| stock.is_missing(entry, &self.search));
                self.positions.extend(missing.map(|entry| entry as u32));
            }
            Listing::Tags(order) => self.sort(stock, stretch, order),
        }
        (self.unseen.is_empty() && self.heads.is_empty()).then(|| self.take_result())
    }

    /// Does all the work that is left.
    pub(super) fn finish(mut self, stock: &Stocktake) -> Arrangement {
        loop {
            if let Some(arrangement) = self.step(stock) {
                return arrangement;
            }
        }
    }

    fn sort(&mut self, stock: &Stocktake, stretch: Range<usize>, order: Order) {
        let key = |position| {
            let tag = stock.passing(position, self.show, &self.search)?;
            Some(SortKey::of(tag.row, position, order))
        };
        let mut keys: Vec<_> = stretch.filter_map(key).collect();
        keys.sort_unstable();
        let mut keys = keys.into_iter();
        if let Some(head) = keys.next() {
            self.heads.push(Reverse((head, self.stretches.len())));
            self.stretches.push(keys);
        }
    }

    fn merge(&mut self) {
        for _ in 0..ROWS_A_STEP {
            let Some(mut lowest) = self.heads.peek_mut() else {
                return;
            };
            let Reverse((head, stretch)) = &mut *lowest;
            self.positions.push(head.position);
            match self.stretches[*stretch].next() {
                Some(next) => *head = next,
                None => drop(PeekMut::pop(lowest)),
            }
        }
    }

    fn group(&mut self, stock: &Stocktake, stretch: Range<usize>) {
        for tag in stretch.filter_map(|position| stock.passing(position, self.show, &self.search)) {
            let product = match tag.gtin {
                Some(gtin) => self.by_gtin.entry(gtin.into()).or_default(),
                None => &mut self.without_gtin,
            };
            product.tags += 1;
            product.reads = product.reads.saturating_add(tag.row.reads);
        }
    }

    fn take_result(&mut self) -> Arrangement {
        let named = |(gtin, product): (Box<str>, Product)| Product {
            gtin: Some(gtin.into()),
            ..product
        };
        let mut products: Vec<_> = std::mem::take(&mut self.by_gtin)
            .into_iter()
            .map(named)
            .collect();
        if self.without_gtin.tags > 0 {
            products.push(std::mem::take(&mut self.without_gtin));
        }
        Arrangement {
            positions: std::mem::take(&mut self.positions),
            products,
        }
    }
}

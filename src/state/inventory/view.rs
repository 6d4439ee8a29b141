//! Which rows of the inventory are wanted, and in which order.

use std::ops::Range;

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::{
        stocktake::{Arrangement, Arranging, Listing, Product, Show, Stocktake},
        table::{Column, Order, Search},
    },
};
use leptos::prelude::*;

/// The controls above the table.
#[derive(Default)]
pub struct View {
    pub search: RwSignal<String>,
    pub order: RwSignal<Order>,
    pub show: RwSignal<Show>,
    pub by_product: RwSignal<bool>,
    /// Whether identities are shown as URIs, and not in words.
    pub shows_uris: RwSignal<bool>,
}

/// The rows that a view shows.
#[derive(Clone, Default, PartialEq)]
pub struct Arranged {
    pub show: Show,
    pub rows: Arrangement,
}

impl Arranged {
    /// How many rows there are.
    pub fn count(&self) -> usize {
        self.rows.positions.len() + self.rows.products.len()
    }

    /// What identifies a row: its tag's or its entry's position, or its own among the products.
    pub fn key_at(&self, row: usize) -> Option<usize> {
        match self.rows.positions.get(row) {
            Some(&position) => Some(position as usize),
            None => (row < self.rows.products.len()).then_some(row),
        }
    }

    pub(super) fn tags_sheet(&self, stock: &Stocktake, range: Range<usize>) -> Sheet {
        let positions = &self.rows.positions[range];
        match self.show {
            Show::Missing => stock.export(&[], positions),
            _ => stock.export(positions, &[]),
        }
    }

    pub(super) fn products_sheet(&self, range: Range<usize>) -> Sheet {
        let rows = self.rows.products[range].iter().map(product_row);
        Sheet::new(&["gtin", "tags", "reads"], rows)
    }
}

impl View {
    /// Entries of the list that have not been read are never grouped.
    pub(super) fn groups_by_product(&self) -> bool {
        self.by_product.get() && self.show.get() != Show::Missing
    }

    pub(super) fn arranging(&self, stock: &Stocktake) -> Arranging {
        let listing = if self.groups_by_product() {
            Listing::Products
        } else {
            Listing::Tags(self.order.get())
        };
        Arranging::new(
            stock,
            self.show.get(),
            Search::new(&self.search.read()),
            listing,
        )
    }

    /// Whether a further read of a known tag can change the rows. It may bring a TID to search in.
    pub(super) fn follows_reads(&self) -> bool {
        let is_order_fixed = matches!(self.order.get().column, Column::Epc | Column::FirstSeen);
        !is_order_fixed || self.groups_by_product() || !self.search.read().is_empty()
    }

    /// The start of an export's file name.
    pub(super) fn file_stem(&self) -> &'static str {
        match self.show.get() {
            _ if self.groups_by_product() => "products",
            Show::All => "inventory",
            Show::Found => "found",
            Show::Missing => "missing",
            Show::Unexpected => "unexpected",
        }
    }
}

fn product_row(product: &Product) -> Vec<Cell> {
    vec![
        Cell::maybe_text(product.gtin.as_ref()),
        Cell::Whole(product.tags as u64),
        Cell::Whole(product.reads),
    ]
}

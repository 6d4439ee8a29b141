//! Which rows of the inventory are wanted, and in which order.

use backscatter_core::{
    files::{Cell, Sheet},
    jobs::{
        stocktake::{Product, Show, Stocktake},
        table::{Order, Search},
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
}

/// The rows that a view shows. One of the two lists is empty.
#[derive(Clone, Default, PartialEq)]
pub struct Arranged {
    pub show: Show,
    /// Among the tags, or with `Show::Missing` among the entries of the expected list.
    pub positions: Vec<u32>,
    pub products: Vec<Product>,
}

impl Arranged {
    /// How many rows there are.
    pub fn count(&self) -> usize {
        self.positions.len() + self.products.len()
    }

    /// What identifies a row: its tag's or its entry's position, or its own among the products.
    pub fn key_at(&self, row: usize) -> Option<usize> {
        match self.positions.get(row) {
            Some(&position) => Some(position as usize),
            None => (row < self.products.len()).then_some(row),
        }
    }
}

impl View {
    /// Entries of the list that have not been read are never grouped.
    fn groups_by_product(&self) -> bool {
        self.by_product.get() && self.show.get() != Show::Missing
    }

    pub(super) fn arrange(&self, stock: &Stocktake) -> Arranged {
        let show = self.show.get();
        let search = Search::new(&self.search.read());
        let mut arranged = Arranged {
            show,
            ..Arranged::default()
        };
        if self.groups_by_product() {
            arranged.products = stock.products(show, &search);
        } else {
            arranged.positions = stock.arrange(show, &search, self.order.get());
        }
        arranged
    }

    pub(super) fn sheet(&self, stock: &Stocktake) -> Sheet {
        let arranged = self.arrange(stock);
        if self.groups_by_product() {
            let rows = arranged.products.into_iter().map(product_row);
            Sheet::new(&["gtin", "tags", "reads"], rows)
        } else if arranged.show == Show::Missing {
            stock.export(&[], &arranged.positions)
        } else {
            stock.export(&arranged.positions, &[])
        }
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

fn product_row(product: Product) -> Vec<Cell> {
    vec![
        Cell::maybe_text(product.gtin),
        Cell::Whole(product.tags as u64),
        Cell::Whole(product.reads),
    ]
}

//! Fetching the TIDs of listed tags.

use std::collections::{BTreeMap, BTreeSet};

use backscatter_core::{
    gen2::Epc,
    jobs::{
        access::{Fetched, fetch_tids},
        watch::Watch,
    },
    reader::InventoryOptions,
};
use backscatter_sim::{Chip, Model, Tag, real_stock};

use crate::rig::*;

fn listed(rig: &Rig) -> Vec<Epc> {
    let mut epcs: Vec<_> = rig
        .sim()
        .tags()
        .iter()
        .filter_map(|tag| Epc::new(&tag.epc()))
        .collect();
    epcs.dedup();
    epcs
}

fn fetch(rig: &Rig, epcs: &[Epc], watch: &Watch) -> (Fetched, BTreeMap<Epc, Vec<u8>>) {
    let mut reader = rig.connect();
    let mut tids = BTreeMap::new();
    let mut keep = |epc: &Epc, tid: &[u16]| {
        tids.insert(
            *epc,
            tid.iter().flat_map(|word| word.to_be_bytes()).collect(),
        );
    };
    let fetched = block_on(fetch_tids(reader.as_mut(), epcs, watch, &mut keep)).unwrap();

    assert!(!rig.is_transmitting());
    let present = rig.sim().tags().iter().filter(|tag| tag.present).count();
    let seen = inventory(reader.as_mut(), &InventoryOptions::default(), 2);
    let epcs: BTreeSet<_> = seen.reads.iter().map(|read| read.epc).collect();
    assert!(epcs.len() + 1 >= present, "a selection was left on");
    (fetched, tids)
}

#[test]
fn each_tag_gets_its_own_tid_and_one_that_has_left_is_counted() {
    for config in every_reading() {
        let model = config.model;
        let rig = Rig::new(config, real_stock(10, 1, &[]));
        let epcs = listed(&rig);
        rig.sim().tags_mut()[3].present = false;

        let (fetched, tids) = fetch(&rig, &epcs, &Watch::default());
        assert_eq!(
            (fetched.read, fetched.absent),
            (9, 1),
            "{model:?} {fetched:?}"
        );
        for tag in rig.sim().tags().iter().filter(|tag| tag.present) {
            let tid = &tids[&Epc::new(&tag.epc()).unwrap()];
            assert!(tid.len() >= 4 && tag.tid().starts_with(tid), "{model:?}");
        }
    }
}

#[test]
fn an_epc_that_two_tags_share_gets_neither_tid() {
    let twins = [1, 2].map(|serial| Tag::real(Chip::MonzaR6, &[0xAB; 12], serial));
    let rig = Rig::new(quirky(Model::M100Bb), twins.into());
    let (fetched, tids) = fetch(&rig, &listed(&rig), &Watch::default());
    assert_eq!((fetched.shared, tids.len()), (1, 0));
}

#[test]
fn a_cancel_keeps_what_has_been_fetched() {
    let rig = Rig::new(quirky(Model::M100Bb), real_stock(10, 1, &[]));
    let watch = Watch::default();
    let cancelled = watch.clone();
    let mut reads = 0;
    let is_fifth_read = move |request: &[u8]| {
        reads += usize::from(is_read(request));
        reads == 5
    };
    rig.after_next(is_fifth_read, move |_, _| cancelled.cancel());

    let (fetched, tids) = fetch(&rig, &listed(&rig), &watch);
    assert!(
        (1..10).contains(&tids.len()) && fetched.read == tids.len(),
        "{fetched:?}"
    );
}

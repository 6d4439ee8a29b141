//! Writes that lose power halfway, and the tags that they leave.

use backscatter_core::{
    gen2::Bank,
    jobs::access::{AccessError, Choice, Method},
};
use backscatter_sim::{Chip, Fault, Model, Tag};

use crate::{bench::*, rig::*};

#[test]
fn a_spoiled_word_is_reported_and_restored() {
    for config in every_reading_seeded(12) {
        let mut bench = Bench::real(config.clone(), Chip::Higgs4);
        bench.rig.sim().tags_mut()[0].memory[USER][1] = 0x1111;
        bench.rig.fault(Fault::TornWrites, true);
        let written = bench.write_words(&words(Bank::User, 1, &[0xEEEE]));
        if written.error.is_none() {
            // Now and then every bit of a half-written word lands.
            assert_eq!(bench.tag().memory[USER][1], 0xEEEE);
            continue;
        }
        let account = written.account().unwrap_err().to_string();
        assert!(account.contains("User word 1"), "{config:?}: {account}");

        bench.rig.fault(Fault::TornWrites, false);
        assert_eq!(bench.write_words(&written.undo()).error, None);
        assert_eq!(bench.tag().memory[USER][1], 0x1111);
    }
}

#[test]
fn a_tag_is_followed_through_a_spoiled_epc_and_restored() {
    for config in every_reading_seeded(12) {
        for chip in [Chip::Higgs4, Chip::NoSerial, Chip::MonzaR6, Chip::M750] {
            let mut bench = Bench::real(config.clone(), chip);
            bench.rig.fault(Fault::TornWrites, true);
            let written = bench.write_epc("1111EEEE2222DDDD3333CCCC");
            bench.rig.fault(Fault::TornWrites, false);
            let is_beyond_the_reader = !takes_masks(config.model) && bench.tag().epc().is_empty();

            let undo = written.undo();
            let restored = bench.try_run(async |tag| tag.write(&undo, Method::Words).await.error);
            let error = restored.unwrap_or_else(Some);
            if is_beyond_the_reader {
                assert!(error.is_some());
            } else {
                assert_eq!(error, None, "{config:?} {chip:?}");
                assert_eq!(bench.tag().epc(), bytes(EPC), "{config:?} {chip:?}");
            }
        }
    }
}

fn weakened(serial: u32) -> Tag {
    let mut tag = Tag::real(Chip::MonzaR6, &bytes(EPC), serial);
    assert!(tag.weaken());
    tag
}

#[test]
fn a_tag_with_an_empty_epc_opens_and_is_repaired_where_the_reader_takes_masks() {
    for config in every_reading_seeded(12) {
        let healthy = Tag::real(Chip::MonzaR6, &bytes(EPC), 2);
        let mut bench = Bench::of(config.clone(), vec![weakened(1), healthy]);
        if is_18_or_188(config.model) {
            assert_eq!(bench.try_run(async |_| ()), Err(AccessError::EmptyEpc));
            continue;
        }
        let tid = bench.run(async |tag| tag.identity().chip.tid().to_vec());
        assert_eq!(tid, bench.tag().memory[TID], "{config:?}");
        assert!(bench.dump().is_ok());

        // Every word reads back right already, and the tag is mended only by writing them all the
        // same.
        let error = bench.write_epc(EPC).error;
        if config.model == Model::R600 {
            assert!(error.unwrap().to_string().contains("empty EPC"));
        } else {
            assert_eq!(error, None, "{config:?}");
            assert_eq!(bench.tag().epc(), bytes(EPC), "{config:?}");
        }
    }
}

#[test]
fn a_tag_whose_pc_was_erased_is_repaired() {
    for config in every_reading().filter(|config| takes_masks(config.model)) {
        for chip in [Chip::Higgs4, Chip::NoSerial] {
            let tags = vec![
                Tag::real(chip, &[], 1),
                Tag::real(Chip::Higgs9, &bytes("AAAA"), 2),
            ];
            let mut bench = Bench::of(config.clone(), tags);
            assert_eq!(bench.write_epc(EPC).error, None, "{config:?} {chip:?}");
            assert_eq!(bench.tag().epc(), bytes(EPC));
            assert_eq!(bench.other(1).epc(), bytes("AAAA"));
        }
    }
}

#[test]
fn of_two_tags_with_empty_epcs_only_the_one_on_show_is_repaired() {
    for config in every_reading_seeded(12).filter(|config| takes_masks(config.model)) {
        let mut bench = Bench::of(config, vec![weakened(1), weakened(2)]);
        assert_eq!(bench.write_epc("AAAA0000").error, None);
        let Choice::Known(shown) = &bench.choice else {
            unreachable!()
        };
        for tag in bench.rig.sim().tags() {
            assert_eq!(tag.epc().is_empty(), tag.memory[TID] != shown.chip.tid());
        }
    }
}

#[test]
fn a_tag_that_left_in_mid_write_is_restored_when_it_is_back() {
    for config in every_reading_seeded(12) {
        let mut bench = Bench::real(config.clone(), Chip::Higgs4);
        let rig = bench.rig.clone();
        let written = bench.run(async |tag| {
            // Reads go well, and the first write is the last that the tag hears.
            rig.leave_during_next_write();
            tag.write_epc(&"1111EEEE2222DDDD3333CCCC".parse().unwrap())
                .await
        });
        assert!(matches!(written.account(), Err(AccessError::Partly(_))));

        bench.rig.set_mishaps(|_| {});
        bench.rig.sim().tags_mut()[0].present = true;
        assert_eq!(bench.write_words(&written.undo()).error, None, "{config:?}");
        assert_eq!(bench.tag().epc(), bytes(EPC));
    }
}

#[test]
fn a_spoiled_access_password_is_read_and_used() {
    for config in every_reading_seeded(12) {
        let mut bench = Bench::real(config.clone(), Chip::Higgs4);
        bench.write(Bank::Reserved, 2, &SECRET.words());
        bench.rig.fault(Fault::TornWrites, true);
        let written = bench.write_words(&words(Bank::Reserved, 2, &[0xEEEE, 0xDDDD]));
        assert_eq!(
            bench.password.words(),
            bench.tag().memory[RESERVED][2..],
            "{config:?}"
        );

        bench.rig.fault(Fault::TornWrites, false);
        assert_eq!(bench.write_words(&written.undo()).error, None);
        assert_eq!(bench.tag().memory[RESERVED][2..], SECRET.words());
    }
}

#[test]
fn a_word_that_reads_back_right_is_not_called_written_while_the_epc_is_empty() {
    const MORE_THAN_ALL_TRIES: usize = 20;
    let mut bench = Bench::real(quirky(Model::M100Bb), Chip::MonzaR6);
    for _ in 0..MORE_THAN_ALL_TRIES {
        bench.rig.after_next(is_write, |simulator, _| {
            assert!(simulator.tags_mut()[0].weaken())
        });
    }
    let written = bench.write_words(&words(Bank::Epc, 7, &[0x1234]));
    assert!(written.error.is_some() && written.landed.is_empty());
    assert_eq!(written.spoiled.get(&(Bank::Epc, 7)), Some(&0x1234));
}

//! Telling the chosen tag from clones, twins and its own echoes.

use backscatter_core::{
    gen2::{Area, Bank, Lock, LockAction, Password},
    jobs::access::{AccessError, Choice},
};
use backscatter_sim::{Chip, Config, Fault, Model, Tag};

use crate::{bench::*, rig::*};

#[test]
fn a_clone_with_another_epc_is_neither_read_nor_changed() {
    for config in every_reading_seeded(6) {
        let chosen = higgs(EPC, 1);
        let mut clone = chosen.clone_with_epc(&bytes("BBBB0000"));
        clone.memory[RESERVED][..2].copy_from_slice(&SECRET.words());
        clone.memory[USER].fill(0xC10E);
        let mut bench = Bench::of(config.clone(), vec![chosen, clone]);
        let before = bench.other(1);

        let dump = bench.dump().unwrap();
        assert_eq!(dump.bank(Bank::User), [Some(0); 8], "{config:?}");
        assert_eq!(bench.write(Bank::User, 0, &[9]), None);
        assert_eq!(bench.write_epc("CCCC0000").error, None);
        assert_eq!(bench.write(Bank::Reserved, 0, &SECRET.words()), None);
        assert_eq!(bench.write(Bank::Reserved, 2, &SECRET.words()), None);
        assert_eq!(bench.lock(Area::User, LockAction::Permalock), Ok(()));
        assert_eq!(
            bench.run(async |tag| tag.kill(SECRET).await),
            Ok(()),
            "{config:?}"
        );

        let after = bench.other(1);
        assert_eq!(after.memory, before.memory);
        assert_eq!(after.locks, before.locks);
        assert!(!after.killed);
        assert!(bench.tag().killed);
    }
}

#[test]
fn a_clone_does_not_pass_for_the_tag_that_has_left() {
    for config in every_reading() {
        let mut bench = Bench::of(config, vec![higgs(EPC, 1)]);
        bench.run(async |_| ());
        let clone = bench.tag().clone_with_epc(&bytes("BBBB0000"));
        bench.rig.sim().add_tag(clone);
        bench.rig.sim().tags_mut()[0].present = false;

        assert!(bench.write(Bank::User, 0, &[9]).is_some());
        assert_eq!(bench.other(1).memory[USER][0], 0);
    }
}

#[test]
fn a_tag_with_both_a_clone_and_a_twin_is_refused() {
    for config in every_reading_seeded(6) {
        let chosen = higgs(EPC, 1);
        let tid = chosen.memory[TID].clone();
        let clone = chosen.clone_with_epc(&bytes("BBBB0000"));
        let mut bench = Bench::of(config, vec![chosen, clone, higgs(EPC, 2)]);
        bench.choice = Choice::Listed {
            epc: EPC.parse().unwrap(),
            tid,
        };

        assert!(matches!(
            bench.write(Bank::User, 0, &[9]),
            Some(AccessError::Twins(_))
        ));
        for tag in bench.rig.sim().tags() {
            assert_eq!(tag.memory[USER][0], 0);
        }
    }
}

#[test]
fn an_exact_copy_is_refused_whenever_it_arrives() {
    for config in every_reading_seeded(6).filter(|config| !merges_twins(config)) {
        for is_late in [false, true] {
            let mut bench = Bench::of(config.clone(), vec![higgs(EPC, 1)]);
            if is_late {
                bench.run(async |_| ());
            }
            let copy = bench.tag().clone_with_epc(&bytes(EPC));
            bench.rig.sim().add_tag(copy);

            let error = bench.write(Bank::User, 0, &[9]);
            assert!(
                matches!(error, Some(AccessError::Twins(_))),
                "{config:?}: {error:?}"
            );
        }
    }
}

#[test]
fn a_repeated_report_is_no_twin_and_hides_none() {
    let can_count = |config: &Config| !is_18_or_188(config.model) && !merges_twins(config);
    for config in every_reading().filter(can_count) {
        for lone in [higgs(EPC, 1), without_serial(EPC)] {
            let mut bench = Bench::of(config.clone(), vec![lone]);
            bench.rig.fault(Fault::RepeatedReports, true);
            assert_eq!(bench.write(Bank::User, 0, &[9]), None, "{config:?}");
            assert_eq!(bench.run(async |tag| tag.identity().twins), 0);
        }
        let mut bench = Bench::of(config, vec![without_serial(EPC), without_serial(EPC)]);
        bench.rig.fault(Fault::RepeatedReports, true);
        assert!(matches!(
            bench.write(Bank::User, 0, &[9]),
            Some(AccessError::Twins(_))
        ));
    }
}

#[test]
fn a_tag_that_goes_by_its_epc_is_not_given_another_tags() {
    // The second is the EPC that it would have for a moment, with one of its two words written.
    for taken in ["BBBB2222", "BBBB1111"] {
        for config in every_reading() {
            let tags = vec![without_serial("AAAA1111"), without_serial(taken)];
            let mut bench = Bench::of(config, tags);
            let error = bench.write_epc("BBBB2222").error;
            assert_eq!(error, Some(AccessError::EpcTaken(taken.parse().unwrap())));
            assert_eq!(bench.tag().epc(), bytes("AAAA1111"));
        }
    }
}

#[test]
fn a_longer_epc_that_starts_alike_is_kept_out_by_the_stored_pc() {
    for config in every_reading_seeded(6).filter(|config| takes_masks(config.model)) {
        let tags = vec![without_serial("AAAA1111"), without_serial("AAAA11112222")];
        let mut bench = Bench::of(config.clone(), tags);
        assert_eq!(bench.write(Bank::User, 0, &[9]), None, "{config:?}");
        assert_eq!(bench.tag().memory[USER][0], 9);
        assert_eq!(bench.other(1).memory[USER][0], 0);
    }
}

#[test]
fn a_change_is_not_sent_under_a_selection_that_the_reader_has_lost() {
    for model in [Model::M100Bb, Model::R600] {
        for seed in 0..40 {
            let mut config = Config::new(model);
            config.seed = seed;
            let mut bench = Bench::real(config, Chip::Higgs4);
            let rig = bench.rig.clone();
            let lock = Lock {
                area: Area::User,
                action: LockAction::Permalock,
            };
            let _ = bench.run(async |tag| {
                // The first lock shows the tag to be alone, so nothing but the read-back guards the
                // second.
                tag.lock(lock).await.unwrap();
                rig.set_mishaps(|mishaps| mishaps.lost_aim = 0.5);
                tag.lock(lock).await
            });
            assert_eq!(
                bench.other(1).locks[Area::User as usize],
                0,
                "{model:?}, seed {seed}"
            );
        }
    }
}

#[test]
fn an_r600_that_ignores_its_match_says_so_and_writes_only_a_lone_tag() {
    let mut bench = Bench::real(Config::new(Model::R600), Chip::Higgs4);
    bench.rig.fault(Fault::MatchIgnored, true);
    let error = bench.write(Bank::User, 0, &[9]).unwrap();
    assert!(error.to_string().contains("ignores"), "{error}");
    assert_eq!(bench.tag().memory[USER][0], 0);
    assert_eq!(bench.other(1).memory[USER][0], 0);

    bench.rig.sim().tags_mut()[1].present = false;
    assert_eq!(bench.write(Bank::User, 0, &[9]), None);
}

#[test]
fn a_twin_that_an_r600_reaches_after_singulation_is_reported() {
    let mut bench = Bench::of(Config::new(Model::R600), vec![higgs(EPC, 1)]);
    let rig = bench.rig.clone();
    let lock = Lock {
        area: Area::User,
        action: LockAction::Lock,
    };
    let outcome = bench.run(async |tag| {
        tag.lock(lock).await.unwrap();
        rig.sim().add_tag(higgs(EPC, 2));
        tag.lock(lock).await
    });
    assert_eq!(outcome, Err(AccessError::HitAnother(EPC.parse().unwrap())));
}

#[test]
fn no_change_goes_out_after_a_cancel_at_any_moment() {
    for config in every_reading() {
        let killable = || {
            let mut tag = higgs(EPC, 1);
            tag.memory[RESERVED][..2].copy_from_slice(&SECRET.words());
            Bench::of(config.clone(), vec![tag])
        };
        let kill = |bench: &mut Bench| bench.try_run(async |tag| tag.kill(SECRET).await).flatten();

        let mut undisturbed = killable();
        let connecting = undisturbed.rig.opcodes().len();
        assert_eq!(kill(&mut undisturbed), Ok(()));
        let before_kill = undisturbed.rig.sim().requests().position(is_kill).unwrap();

        for requests in 1..=before_kill - connecting {
            let mut bench = killable();
            let watch = bench.watch.clone();
            bench.rig.after_requests(requests, move || watch.cancel());
            assert_eq!(
                kill(&mut bench),
                Err(AccessError::Cancelled),
                "{config:?} at {requests}"
            );
            assert!(!bench.tag().killed && !bench.rig.is_transmitting());
        }
    }
}

#[test]
fn a_weak_link_is_not_blamed_on_the_password() {
    for model in FAMILIES {
        for seed in 0..20 {
            let mut config = quirky(model);
            config.seed = seed;
            let mut bench = Bench::real(config, Chip::Higgs4);
            assert_eq!(bench.write(Bank::Reserved, 2, &SECRET.words()), None);
            bench.rig.set_mishaps(|mishaps| mishaps.weak_link = 0.15);

            assert!(bench.dump().is_ok(), "{model:?}, seed {seed}");
            assert_eq!(
                bench.write(Bank::User, 0, &[1, 2]),
                None,
                "{model:?}, seed {seed}"
            );
            let outcome = bench.lock(Area::Epc, LockAction::Lock);
            assert!(
                matches!(outcome, Ok(()) | Err(AccessError::Unknown(_))),
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn the_right_password_works_straight_after_a_wrong_one() {
    for config in every_reading() {
        let mut bench = Bench::real(config, Chip::Higgs4);
        bench.write(Bank::Reserved, 2, &SECRET.words());
        bench.password = Password(1);
        assert!(bench.dump().is_err());
        bench.password = SECRET;
        assert!(bench.dump().is_ok());
    }
}

#[test]
fn words_that_may_be_a_look_alikes_are_never_shown() {
    // Its PC and its stored EPC are the chosen tag's, so no mask keeps it out.
    let mut look_alike = Tag::real(Chip::MonzaR6P, &bytes(EPC), 2);
    look_alike.weaken();
    look_alike.memory[USER].fill(0xBAD0);
    for config in every_reading_seeded(6) {
        let mut bench = Bench::of(
            config.clone(),
            vec![without_serial(EPC), look_alike.clone()],
        );
        match bench.try_run(async |tag| tag.dump(false).await).flatten() {
            Ok(dump) => assert!(!dump.bank(Bank::User).contains(&Some(0xBAD0)), "{config:?}"),
            Err(error) => assert_ne!(config.model, Model::R600, "{error}"),
        }
    }
}

#[test]
fn a_reader_that_does_not_name_its_tag_reads_nothing_beside_a_look_alike() {
    let mut look_alike = Tag::real(Chip::MonzaR6P, &bytes(EPC), 2);
    look_alike.weaken();
    // Its clone rules out selecting it by TID.
    let chosen = Tag::real(Chip::MonzaR6P, &bytes(EPC), 1);
    let tid = chosen.memory[TID].clone();
    let clone = chosen.clone_with_epc(&bytes("BBBB0000"));
    let mut bench = Bench::of(
        Config::new(Model::ChainwayA5),
        vec![chosen, clone, look_alike],
    );
    bench.choice = Choice::Listed {
        epc: EPC.parse().unwrap(),
        tid,
    };

    let outcome = bench.try_run(async |tag| tag.dump(false).await).flatten();
    assert!(
        matches!(outcome, Err(AccessError::LookAlike(_))),
        "{:?}",
        outcome.err()
    );
}

#[test]
fn twins_are_refused_where_the_reader_cannot_count_them() {
    const GET_GEN2: u8 = 0x22;
    let mut bench = Bench::of(
        quirky(Model::ChainwayA5),
        vec![without_serial(EPC), without_serial(EPC)],
    );
    bench.rig.sim().ignore_opcode(GET_GEN2);
    bench.reader = bench.rig.connect();
    let error = bench.write(Bank::User, 0, &[9]).unwrap();
    assert!(error.to_string().contains("cannot count"), "{error}");
}

#[test]
fn a_tag_that_is_selected_by_its_pc_is_kept_when_its_umi_turns() {
    for config in every_reading().filter(|config| takes_masks(config.model)) {
        let chosen = Tag::real(Chip::UcodeG2im, &bytes("AAAA1111"), 1);
        let longer_clone = chosen.clone_with_epc(&bytes("AAAA11112222"));
        let mut bench = Bench::of(config.clone(), vec![chosen, longer_clone]);
        assert_eq!(bench.write(Bank::User, 0, &[0x1F00]), None, "{config:?}");
        assert_eq!(bench.tag().memory[EPC_BANK][PC_WORD], 0x1400);
    }
}

#[test]
fn a_twin_that_the_reader_lists_as_one_with_the_chosen_tag_is_found_by_its_tid() {
    for config in every_reading_seeded(20).filter(merges_twins) {
        for (chosen, twin) in [
            (without_serial(EPC), higgs(EPC, 2)),
            (higgs(EPC, 1), without_serial(EPC)),
            (higgs(EPC, 1), higgs(EPC, 2)),
        ] {
            let mut bench = Bench::of(config.clone(), vec![chosen]);
            let is_selected_by_tid = bench.run(async |tag| tag.identity().aimed_by_tid);
            bench.rig.sim().add_tag(twin);
            let error = bench.write(Bank::User, 0, &[9]);
            assert_eq!(error.is_none(), is_selected_by_tid, "{config:?}: {error:?}");
            assert_eq!(bench.other(1).memory[USER][0], 0);
        }
    }
}

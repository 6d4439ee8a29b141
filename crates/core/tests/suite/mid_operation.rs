//! Tags that come and go, and readers that restart, at the worst moment of an operation.

use std::time::Duration;

use backscatter_core::{
    gen2::{Area, Bank, LockAction},
    jobs::access::AccessError,
};
use backscatter_sim::{Chip, Config, Fault, Mishaps, Model, Simulator, Tag};

use crate::{bench::*, rig::*};

/// The chosen tag leaves, and this one comes.
fn replace_with(newcomer: Tag) -> impl FnOnce(&mut Simulator, Duration) {
    |simulator, _| {
        simulator.tags_mut()[0].present = false;
        simulator.add_tag(newcomer);
    }
}

fn readers(models: &[Model], seeds: u64) -> impl Iterator<Item = Config> {
    every_reading_seeded(seeds).filter(|config| models.contains(&config.model))
}

/// Restarts the reader after each request of a write in turn. Its firmware cannot read its Select
/// or match back.
fn assert_restarts_hit_no_other_tag(config: &Config, restart: fn(&mut Simulator, Duration)) {
    const GET_MATCH: u8 = 0x86;
    let open = || {
        let others = [(Chip::Higgs9, "BBBB0000"), (Chip::Higgs9, "CCCC0000")];
        let mut bench = Bench::new(config.clone(), Chip::Higgs9, &others);
        bench.rig.fault(Fault::OlderFirmware, true);
        bench.rig.sim().ignore_opcode(GET_MATCH);
        bench.run(async |_| ());
        bench
    };
    let mut undisturbed = open();
    let requests_to_open = undisturbed.rig.opcodes().len();
    assert_eq!(undisturbed.write(Bank::User, 0, &[9]), None);

    for request in 1..=undisturbed.rig.opcodes().len() - requests_to_open {
        let mut bench = open();
        bench.rig.after_next(nth_request(request), restart);
        bench.write(Bank::User, 0, &[9]);
        let user_words = [1, 2, 3].map(|other| bench.other(other).memory[USER][0]);
        assert_eq!(user_words, [0; 3], "{config:?}, request {request}");
    }
}

#[test]
fn a_restart_that_swallows_a_reply_hits_no_other_tag() {
    for config in readers(&[Model::M100Bb, Model::R600], 3) {
        assert_restarts_hit_no_other_tag(&config, Simulator::power_cycle);
    }
}

#[test]
fn a_restart_that_an_m100_announces_hits_no_other_tag() {
    for config in readers(&[Model::M100Bb], 3) {
        assert_restarts_hit_no_other_tag(&config, Simulator::restart);
    }
}

#[test]
fn a_clone_that_has_been_seen_is_reckoned_with_while_it_is_away() {
    for config in readers(&[Model::M100Bb, Model::ChainwayA5], 6) {
        let chosen = higgs("AAAA1111", 1);
        // A spoiled write could leave the chosen tag with this EPC too.
        let clone = chosen.clone_with_epc(&bytes("AAAA2222"));
        let mut bench = Bench::of(config.clone(), vec![chosen, clone]);
        bench.run(async |_| ());
        bench.rig.sim().tags_mut()[1].present = false;
        bench.rig.before_next(is_write, |simulator, _| {
            simulator.tags_mut()[1].present = true
        });

        assert_eq!(bench.write_epc("AAAA3333").error, None, "{config:?}");
        assert_eq!(bench.other(1).epc(), bytes("AAAA2222"));
    }
}

#[test]
fn a_reply_that_names_another_tag_is_reported() {
    let mut bench = Bench::of(Config::new(Model::M100Bb), vec![higgs(EPC, 1)]);
    let clone = bench.tag().clone_with_epc(&bytes("BBBB0000"));
    bench.rig.before_next(is_lock, replace_with(clone));
    let outcome = bench.lock(Area::User, LockAction::Lock);
    assert_eq!(
        outcome,
        Err(AccessError::HitAnother("BBBB0000".parse().unwrap()))
    );
}

#[test]
fn a_lock_whose_access_failed_is_sent_again() {
    for model in [Model::M100Bb, Model::R600] {
        let mut bench = Bench::real(quirky(model), Chip::Higgs4);
        assert_eq!(bench.write(Bank::Reserved, 2, &SECRET.words()), None);
        // To the reader, a password that the tag mishears is a wrong one.
        bench.rig.before_next(is_lock, |simulator, _| {
            simulator.tags_mut()[0].memory[RESERVED][3] ^= 1
        });
        bench.rig.after_next(is_lock, |simulator, _| {
            simulator.tags_mut()[0].memory[RESERVED][3] ^= 1
        });
        let outcome = bench.lock(Area::User, LockAction::Lock);
        assert_eq!(outcome, Ok(()), "{model:?}");
        assert_eq!(bench.tag().locks[Area::User as usize], 0b10);
    }
}

#[test]
fn of_two_tags_that_could_be_the_renamed_one_neither_is_taken() {
    for config in every_reading() {
        let mut bench = Bench::of(config.clone(), vec![without_serial("AAAA1111")]);
        bench.rig.after_next(is_write, |simulator, _| {
            simulator.add_tag(without_serial("AAAA0001"))
        });
        let error = bench.write_epc("AAAA2222").error;
        assert!(
            matches!(error, Some(AccessError::Unknown(_))),
            "{config:?}: {error:?}"
        );
        assert_eq!(bench.other(1).epc(), bytes("AAAA0001"));
    }
}

#[test]
fn the_next_tag_of_a_series_is_not_restored_in_place_of_one_without_a_serial() {
    for config in every_reading() {
        let mut bench = Bench::of(config.clone(), vec![without_serial("AAAA1111")]);
        bench.rig.leave_during_next_write();
        assert!(bench.write_epc("AAAA2222").error.is_some());
        bench.rig.sim().set_mishaps(Mishaps::default());
        bench.rig.sim().add_tag(without_serial("AAAA1112"));

        assert!(bench.write(Bank::Epc, 3, &[0x1111]).is_some(), "{config:?}");
        assert_eq!(bench.other(1).epc(), bytes("AAAA1112"));
    }
}

#[test]
fn a_newcomer_with_the_new_epc_does_not_confirm_the_write() {
    for config in every_reading() {
        let mut bench = Bench::of(config.clone(), vec![higgs("AAAA1111", 1)]);
        bench
            .rig
            .before_next(is_write, replace_with(higgs("AAAA2222", 2)));
        assert!(bench.write_epc("AAAA2222").error.is_some(), "{config:?}");
    }
}

#[test]
fn an_epc_that_is_stored_and_not_announced_is_no_success() {
    let mut bench = Bench::of(Config::new(Model::ChainwayA5), vec![higgs("AAAA1111", 1)]);
    bench.rig.after_next(is_write, |simulator, _| {
        simulator.tags_mut()[0].memory[EPC_BANK][3] = 0x1111
    });
    bench.rig.before_next(is_read, |simulator, _| {
        simulator.tags_mut()[0].memory[EPC_BANK][3] = 0x2222
    });
    let error = bench.write_epc("AAAA2222").error.unwrap();
    assert!(error.to_string().contains("announces another"), "{error}");
}

#[test]
fn a_tag_that_confirms_its_kill_and_answers_on_is_not_called_dead() {
    for config in every_reading() {
        let mut bench = Bench::real(config, Chip::Higgs4);
        assert_eq!(bench.write(Bank::Reserved, 0, &SECRET.words()), None);
        bench.rig.after_next(is_kill, |simulator, _| {
            simulator.tags_mut()[0].killed = false
        });
        let error = bench.run(async |tag| tag.kill(SECRET).await).unwrap_err();
        assert!(error.to_string().contains("still answers"), "{error}");
    }
}

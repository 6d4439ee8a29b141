//! A reader that answers late, or answers something else.

use std::time::Duration;

use backscatter_core::{
    gen2::{Bank, Mask, Password},
    jobs::configure::{Configuration, Edits, Outcome},
    link::Port,
    reader::{Aim, Operation, Persistence, Value},
    units::WordAddress,
};
use backscatter_sim::{Chip, Fault, Tag};

use crate::rig::*;

const FAULTS: [Fault; 3] = [Fault::Late, Fault::CrossedReplies, Fault::Mute];

#[test]
fn a_stale_reply_never_passes_for_a_fresh_one() {
    for config in every_reader() {
        let mut tag = Tag::new(Chip::Higgs3, &[0xAB, 0xCD], 1);
        tag.memory[3] = (0..32).collect();
        let (rig, mut rng) = (Rig::new(config.clone(), vec![tag]), fastrand::Rng::with_seed(3));
        let (mut reader, mut answered) = (rig.connect(), 0);
        let aim = match reader.info().capabilities.mask_bits {
            0 => Aim::Epc("ABCD".parse().unwrap()),
            _ => Aim::Mask(Mask::parse(Bank::Epc, Mask::EPC_START, "ABCD").unwrap()),
        };
        for at in (0..32).cycle().take(300) {
            FAULTS.into_iter().for_each(|fault| rig.fault(fault, rng.u8(..6) == 0));
            let (read, began) = (Operation::Read { bank: Bank::User, at: WordAddress(at), words: 1 }, rig.now());
            for answer in block_on(reader.access(&aim, Password::ZERO, &read)).unwrap_or_default() {
                assert!(
                    answer.outcome.as_ref().map_or(true, |words| *words == [at]),
                    "{config:?} word {at}: {answer:?}"
                );
                answered += usize::from(answer.outcome.is_ok());
            }
            assert!(rig.now() - began < Duration::from_secs(10));
        }
        assert!(answered > 100, "{config:?}: {answered}");
    }
}

#[test]
fn a_setting_is_confirmed_only_if_the_reader_holds_it() {
    for config in every_reader() {
        let (rig, mut rng) = (Rig::stocked(config.clone()), fastrand::Rng::with_seed(4));
        let (mut reader, mut confirmed) = (rig.connect(), 0);
        let mut configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
        for dbm in (18..=26).cycle().take(60) {
            FAULTS.into_iter().for_each(|fault| rig.fault(fault, rng.u8(..4) == 0));
            let edits = Edits::from([("power_dbm", Value::Number(dbm.into()))]);
            let outcomes = block_on(configuration.apply(reader.as_mut(), &edits, Persistence::UntilPowerOff));
            FAULTS.into_iter().for_each(|fault| rig.fault(fault, false));
            if outcomes["power_dbm"] == Outcome::Confirmed {
                confirmed += 1;
                let held = block_on(Configuration::read(reader.as_mut())).unwrap();
                assert_eq!(held.value("power_dbm"), edits.get("power_dbm"), "{config:?}");
            }
        }
        assert!(confirmed > 20, "{config:?}: {confirmed}");
    }
}

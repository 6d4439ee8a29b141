//! A reader that answers late, or answers something else.

use std::{ops::Range, time::Duration};

use async_trait::async_trait;

use backscatter_core::{
    gen2::{Bank, Mask, Password},
    jobs::configure::{Configuration, Edits, Outcome},
    link::{Hints, Monitor, Port, PortError, connect},
    reader::{Operation, Persistence, Selection, Value},
    units::WordAddress,
};
use backscatter_sim::{Chip, Config, Fault, Model, Tag};

use crate::rig::*;

const FAULTS: [Fault; 3] = [Fault::Late, Fault::CrossedReplies, Fault::Mute];

#[test]
fn a_stale_reply_never_passes_for_a_fresh_one() {
    for config in every_reader() {
        let mut tag = Tag::new(Chip::Higgs3, &[0xAB, 0xCD], 1);
        tag.memory[3] = (0..32).collect();
        let rig = Rig::new(config.clone(), vec![tag]);
        let mut rng = fastrand::Rng::with_seed(3);
        let mut reader = rig.connect();
        let mut answered = 0;
        let aim = match reader.info().capabilities.mask_bits {
            0 => Selection::Epc("ABCD".parse().unwrap()),
            _ => Selection::Mask(Mask::parse(Bank::Epc, Mask::EPC_START, "ABCD").unwrap()),
        };
        for at in (0..32).cycle().take(300) {
            FAULTS
                .into_iter()
                .for_each(|fault| rig.fault(fault, rng.u8(..6) == 0));
            let read = Operation::Read {
                bank: Bank::User,
                at: WordAddress(at),
                words: 1,
            };
            let began = rig.now();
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
        let rig = Rig::stocked(config.clone());
        let mut rng = fastrand::Rng::with_seed(4);
        let mut reader = rig.connect();
        let mut confirmed = 0;
        let mut configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
        for dbm in (18..=26).cycle().take(60) {
            FAULTS
                .into_iter()
                .for_each(|fault| rig.fault(fault, rng.u8(..4) == 0));
            let edits = Edits::from([("power_dbm", Value::Number(dbm.into()))]);
            let outcomes =
                block_on(configuration.apply(reader.as_mut(), &edits, Persistence::UntilPowerOff));
            FAULTS.into_iter().for_each(|fault| rig.fault(fault, false));
            if outcomes["power_dbm"] == Outcome::Confirmed {
                confirmed += 1;
                let held = block_on(Configuration::read(reader.as_mut())).unwrap();
                assert_eq!(
                    held.value("power_dbm"),
                    edits.get("power_dbm"),
                    "{config:?}"
                );
            }
        }
        assert!(confirmed > 20, "{config:?}: {confirmed}");
    }
}

/// A host that is too busy to read for a moment, as a loaded browser is.
struct Stalling(Rig, Range<Duration>);

#[async_trait(?Send)]
impl Port for Stalling {
    fn now(&self) -> Duration {
        self.0.now()
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        let now = self.now();
        if self.1.contains(&now) {
            self.0.pass(deadline.min(self.1.end).saturating_sub(now));
            return Ok(());
        }
        self.0
            .read(
                into,
                if now < self.1.start {
                    deadline.min(self.1.start)
                } else {
                    deadline
                },
            )
            .await
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        self.0.write(bytes).await
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.0.reopen(baud).await
    }
}

#[test]
fn a_late_reply_does_not_make_a_chainway_take_the_wrong_header() {
    for model in [Model::ChainwayA5, Model::ChainwayC8] {
        let starts = (0..3000).step_by(10).map(Duration::from_millis);
        for (from, stall) in starts.flat_map(|from| [200, 300, 400].map(|stall| (from, stall))) {
            let port = Stalling(
                Rig::stocked(Config::new(model)),
                from..from + Duration::from_millis(stall),
            );
            let mut reader = block_on(connect(
                Box::new(port),
                &Hints::default(),
                Monitor::default(),
            ))
            .unwrap();
            let factory_reset = &reader.info().capabilities.actions[1];
            assert_eq!(
                block_on(reader.perform(factory_reset)),
                Ok(()),
                "{model:?} {from:?}"
            );
            assert!(block_on(reader.temperature()).is_ok(), "{model:?} {from:?}");
        }
    }
}

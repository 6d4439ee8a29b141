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

fn set_faults(rig: &Rig, mut is_on: impl FnMut() -> bool) {
    for fault in [Fault::Late, Fault::CrossedReplies, Fault::Mute] {
        rig.fault(fault, is_on());
    }
}

#[test]
fn a_stale_reply_never_passes_for_a_fresh_one() {
    for config in every_reader() {
        let mut tag = Tag::new(Chip::Higgs3, &[0xAB, 0xCD], 1);
        tag.memory[USER] = (0..32).collect();
        let rig = Rig::new(config.clone(), vec![tag]);
        let mut rng = fastrand::Rng::with_seed(3);
        let mut reader = rig.connect();
        let mut answered = 0;
        let selection = match reader.info().capabilities.mask_bits {
            0 => Selection::Epc("ABCD".parse().unwrap()),
            _ => Selection::Mask(Mask::parse(Bank::Epc, Mask::EPC_START, "ABCD").unwrap()),
        };
        for at in (0..32).cycle().take(300) {
            set_faults(&rig, || rng.u8(..6) == 0);
            let read = Operation::Read {
                bank: Bank::User,
                at: WordAddress(at),
                words: 1,
            };
            let began = rig.now();
            for answer in
                block_on(reader.access(&selection, Password::ZERO, &read)).unwrap_or_default()
            {
                if let Ok(words) = answer.outcome {
                    assert_eq!(words, [at], "{config:?}");
                    answered += 1;
                }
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
            set_faults(&rig, || rng.u8(..4) == 0);
            let edits = Edits::from([("power_dbm", Value::Number(dbm.into()))]);
            let outcomes =
                block_on(configuration.apply(reader.as_mut(), &edits, Persistence::UntilPowerOff));
            set_faults(&rig, || false);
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
struct Stalling {
    rig: Rig,
    stall: Range<Duration>,
}

#[async_trait(?Send)]
impl Port for Stalling {
    fn now(&self) -> Duration {
        self.rig.now()
    }

    async fn read(&mut self, into: &mut Vec<u8>, deadline: Duration) -> Result<(), PortError> {
        let now = self.now();
        if self.stall.contains(&now) {
            self.rig
                .pass(deadline.min(self.stall.end).saturating_sub(now));
            return Ok(());
        }
        let until = if now < self.stall.start {
            deadline.min(self.stall.start)
        } else {
            deadline
        };
        self.rig.read(into, until).await
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        self.rig.write(bytes).await
    }

    async fn reopen(&mut self, baud: u32) -> Result<(), PortError> {
        self.rig.reopen(baud).await
    }
}

#[test]
fn a_late_reply_does_not_make_a_chainway_take_the_wrong_header() {
    for model in [Model::ChainwayA5, Model::ChainwayC8] {
        let starts = (0..3000).step_by(10).map(Duration::from_millis);
        for (from, stall) in starts.flat_map(|from| [200, 300, 400].map(|stall| (from, stall))) {
            let port = Stalling {
                rig: Rig::stocked(Config::new(model)),
                stall: from..from + Duration::from_millis(stall),
            };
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

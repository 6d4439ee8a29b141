//! Setting the power on its own.

use backscatter_core::jobs::configure::Configuration;
use backscatter_sim::{Config, Model};

use crate::rig::{Rig, block_on, every_reader, is_18_or_188, quirky};

#[test]
fn steps_of_a_slider_write_no_flash_and_its_release_does_so_once_at_most() {
    for config in every_reader() {
        let rig = Rig::stocked(config.clone());
        let reader = &mut *rig.connect();
        let mut configuration = block_on(Configuration::described(reader)).unwrap();
        let first = block_on(configuration.read_power(reader)).unwrap();
        let has_unsaved_form =
            !is_18_or_188(config.model) && !config.model.name().starts_with("m100");

        for dbm in [23.0, 22.0, 21.0] {
            let held = block_on(configuration.try_power(reader, dbm)).unwrap();
            assert_eq!(
                held.dbm,
                if has_unsaved_form { dbm } else { first.dbm },
                "{config:?}"
            );
        }
        assert_eq!(rig.sim().flash_writes(), 0, "{config:?}");
        for _ in 0..2 {
            assert_eq!(
                block_on(configuration.set_power(reader, 20.0)).unwrap().dbm,
                20.0
            );
        }
        assert_eq!(
            rig.sim().flash_writes(),
            u32::from(is_18_or_188(config.model)),
            "{config:?}"
        );
    }
}

#[test]
fn a_power_outside_the_range_or_refused_by_the_reader_is_an_error() {
    let rig = Rig::stocked(Config::new(Model::R600));
    let reader = &mut *rig.connect();
    let mut configuration = block_on(Configuration::described(reader)).unwrap();
    let error = block_on(configuration.set_power(reader, 34.0)).unwrap_err();
    assert!(error.to_string().contains("outside 0 to 33 dBm"), "{error}");

    // This model takes only 18 to 26 dBm.
    let reader = &mut *Rig::stocked(quirky(Model::R600)).connect();
    assert!(block_on(configuration.set_power(reader, 10.0)).is_err());
    assert_eq!(
        block_on(configuration.read_power(reader)).unwrap().dbm,
        26.0
    );
}

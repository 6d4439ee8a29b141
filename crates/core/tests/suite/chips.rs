//! Real chips' habits. Expected values are from the datasheets.

use backscatter_core::{
    gen2::{self, Area, Bank, Epc, LockAction, Pc},
    jobs::{
        access::{AccessError, Choice, Method},
        configure::{Configuration, Edits},
        inventory::one_round,
    },
    reader::{Persistence, Qt, Value},
};
use backscatter_sim::{Chip, Config, Model, Tag, real_stock};

use crate::{bench::*, rig::*};

const LONG_EPC: &str = "1111222233334444555566667777888899990000";

/// With no PC, nothing tells XPC words from the EPC if a reader leaves them in.
fn shows_xpc_as_epc(config: &Config) -> bool {
    is_uhfreader(config.model) && config.contrary
}
#[test]
fn every_chip_is_listed_by_its_epc_and_nothing_more() {
    for config in every_reading().filter(|config| !shows_xpc_as_epc(config)) {
        let rig = Rig::new(config.clone(), real_stock(Chip::ALL.len(), 1, Chip::ALL));
        let seen = inventory(rig.connect().as_mut(), &Default::default(), 3);
        let mut listed: Vec<_> = seen.reads.iter().map(|read| read.epc.as_bytes()).collect();
        listed.sort();
        listed.dedup();
        let mut held: Vec<_> = rig.sim().tags().iter().map(Tag::epc).collect();
        held.sort();
        assert_eq!(listed, held, "{config:?}");
        for read in &seen.reads {
            let words = (!is_uhfreader(config.model)).then(|| read.epc.words().len());
            assert_eq!(read.pc.map(Pc::epc_words), words);
        }
    }
}

#[test]
fn every_chip_is_dumped_and_given_another_epc() {
    for config in every_reading() {
        for &chip in Chip::ALL {
            if shows_xpc_as_epc(&config) && matches!(chip, Chip::Em4325 | Chip::Em4152) {
                continue;
            }
            let mut bench = Bench::real(config.clone(), chip);
            let dump = bench.dump().unwrap();
            for bank in [Bank::Epc, Bank::Tid, Bank::User] {
                let read: Vec<_> = dump.bank(bank).iter().flatten().copied().collect();
                assert_eq!(
                    read,
                    bench.tag().memory[bank as usize],
                    "{config:?} {chip:?}"
                );
            }

            let error = bench.write_epc("3034257BF7194E4000000001").error;
            let reason = match chip {
                Chip::Monza4QtPublic => "public map",
                Chip::Kx2005x => "clear a bit",
                _ => {
                    assert_eq!(error, None, "{config:?} {chip:?}");
                    assert_eq!(bench.tag().epc(), bytes("3034257BF7194E4000000001"));
                    continue;
                }
            };
            assert!(error.unwrap().to_string().contains(reason), "{chip:?}");
            assert_eq!(bench.tag().epc(), bytes(EPC));
        }
    }
}

#[test]
fn the_tag_is_kept_when_its_umi_turns() {
    for config in every_reading() {
        let mut bench = Bench::real(config.clone(), Chip::UcodeG2im);
        assert_eq!(bench.tag().memory[EPC_BANK][PC_WORD], 0x3000);
        assert_eq!(bench.write(Bank::User, 0, &[0x1F00]), None, "{config:?}");
        assert_eq!(bench.run(async |tag| tag.identity().pc), Pc(0x3400));
        assert_eq!(bench.write_epc("AAAA1111").error, None);
    }
}

#[test]
fn a_pc_whose_umi_the_chip_keeps_is_no_failure_and_no_false_success() {
    for config in every_reading() {
        let mut bench = Bench::real(config.clone(), Chip::M750);
        let written = bench.write_words(&words(Bank::Epc, 1, &[0x2000]));
        assert!(written.account().unwrap().contains("2400"), "{config:?}");
        assert!(
            refusal(bench.write_words(&words(Bank::Epc, 1, &[0x2000])).account()).contains("UMI")
        );

        let mut bench = Bench::real(config, Chip::Ucode7);
        assert_eq!(bench.write(Bank::Epc, 1, &[0x3400]), None);
        assert_eq!(bench.tag().memory[EPC_BANK][PC_WORD], 0x3400);
    }
}

#[test]
fn a_ur4_with_fast_id_writes_by_the_pc_that_the_tag_holds() {
    let mut bench = Bench::real(quirky(Model::ChainwayA5), Chip::MonzaR6P);
    let reader = bench.reader.as_mut();
    let mut configuration = block_on(Configuration::read(reader)).unwrap();
    let edits = Edits::from([("fast_id", Value::Switch(true))]);
    block_on(configuration.apply(reader, &edits, Persistence::UntilPowerOff));
    let reads = block_on(one_round(reader, &Default::default())).unwrap();
    assert!(reads.iter().any(|read| read.pc == Some(Pc(0x3000))));

    assert_eq!(bench.run(async |tag| tag.identity().pc), Pc(0x3400));
    assert_eq!(bench.write_epc("AAAA1111").error, None);
}

#[test]
fn a_gs1_epc_clears_the_iso_mark_and_another_keeps_it() {
    for config in every_reading() {
        for (epc, pc) in [
            ("3034257BF7194E4000000001", 0x3000),
            ("363931323338383931323366", 0x31A1),
        ] {
            let mut bench = Bench::real(config.clone(), Chip::M730);
            bench.rig.sim().tags_mut()[0].memory[EPC_BANK][PC_WORD] = 0x31A1;
            assert_eq!(bench.write_epc(epc).error, None);
            assert_eq!(bench.tag().memory[EPC_BANK][PC_WORD], pc, "{config:?}");
        }
    }
}

#[test]
fn a_shared_password_is_reported_and_locked_as_one() {
    for config in every_reading() {
        let mut bench = Bench::real(config.clone(), Chip::M730);
        let written = bench.write_words(&words(Bank::Reserved, 0, &SECRET.words()));
        assert_eq!(
            written.account().unwrap(),
            "Written and read back: Reserved words 0 to 3."
        );
        assert_eq!(bench.password, SECRET);
        let two_values = bench.write_words(&words(Bank::Reserved, 0, &[1, 2, 3, 4]));
        assert!(refusal(two_values.account()).contains("one password"));

        let outcome = bench.lock(Area::AccessPassword, LockAction::Lock);
        if locks_one_area_at_a_time(config.model) {
            assert!(refusal(outcome).contains("one area"));
        } else {
            assert_eq!(outcome, Ok(()));
            assert_eq!(&bench.tag().locks[..2], &[0b10, 0b10][..]);
        }
    }
}

#[test]
fn a_shared_password_is_reported_on_a_chip_that_is_not_known() {
    for config in every_reading() {
        let mut tag = Tag::real(Chip::M730, &bytes(EPC), 1);
        // No chip has this model number.
        tag.memory[TID][1] = 0x1FFE;
        let mut bench = Bench::of(config.clone(), vec![tag]);
        let written = bench.write_words(&words(Bank::Reserved, 2, &SECRET.words()));
        assert_eq!(
            written.undo(),
            words(Bank::Reserved, 0, &[0; 4]),
            "{config:?}"
        );
    }
}

#[test]
fn a_reversible_lock_is_refused_where_the_chip_has_only_a_permanent_one() {
    for config in every_reading() {
        for chip in [Chip::MonzaR6, Chip::Ucode9, Chip::Ucode9xe] {
            let mut bench = Bench::real(config.clone(), chip);
            let before = bench.tag().locks;
            let why = refusal(bench.lock(Area::Epc, LockAction::Lock));
            assert!(why.contains("password"), "{why}");
            let error = bench.write(Bank::Reserved, 2, &SECRET.words());
            assert!(
                matches!(error, Some(AccessError::Invalid(_))),
                "{chip:?}: {error:?}"
            );
            assert_eq!(bench.tag().locks, before);
        }
    }
}

#[test]
fn a_monza_r6_is_refused_an_odd_length() {
    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::MonzaR6);
    assert!(refusal(bench.write_epc("111122223333").account()).contains("even"));
}

#[test]
fn a_higgs_takes_a_long_epc_and_its_user_words_come_back_with_restore() {
    for config in every_reading() {
        for (chip, user_words) in [(Chip::Higgs3, 32), (Chip::Higgs9, 43)] {
            let mut bench = Bench::real(config.clone(), chip);
            bench.rig.sim().tags_mut()[0].memory[USER] = (1..=user_words).collect();
            let written = bench.write_epc(LONG_EPC);
            let account = written.account().unwrap();
            assert!(
                account.contains(&format!("to {}", user_words - 1)),
                "{account}"
            );
            assert_eq!(bench.tag().epc(), bytes(LONG_EPC), "{config:?}");
            assert_eq!(bench.tag().memory[USER].len(), usize::from(user_words) - 4);

            let restored = bench.write_words(&written.undo());
            assert_eq!(restored.error, None, "{config:?}");
            assert_eq!(bench.tag().epc(), bytes(EPC));
            assert_eq!(bench.tag().memory[USER], Vec::from_iter(1..=user_words));

            assert_eq!(bench.write_words(&restored.undo()).error, None);
            assert_eq!(bench.tag().epc(), bytes(LONG_EPC));
        }
    }
}

#[test]
fn a_tag_is_followed_when_its_tid_is_written() {
    for config in every_reading() {
        let genuine = Tag::real(Chip::Higgs4, &bytes("AAAA0000"), 7);
        let mut bench = Bench::of(config.clone(), vec![genuine.clone_with_epc(&bytes(EPC))]);
        let before = bench.tag().memory[TID].clone();
        let written = bench.write_words(&words(Bank::Tid, 4, &[0x1234, 0x5678]));
        assert_eq!(written.error, None, "{config:?}");
        assert_eq!(
            bench.run(async |tag| tag.identity().chip.tid()[4..].to_vec()),
            [0x1234, 0x5678]
        );

        assert_eq!(bench.write_words(&written.undo()).error, None);
        assert_eq!(bench.tag().memory[TID], before);
    }
}

#[test]
fn a_4qt_is_followed_when_its_public_epc_is_written() {
    let mut bench = Bench::real(Config::new(Model::ChainwayA5), Chip::Monza4QtPublic);
    let public_epc = words(Bank::Tid, 6, &[1, 2, 3, 4, 5, 6]);
    let written = bench.run(async |tag| tag.write(&public_epc, Method::Private).await);
    assert_eq!(written.error, None);
    let expected = Epc::from_words(&[1, 2, 3, 4, 5, 6]).unwrap();
    assert_eq!(bench.run(async |tag| tag.identity().epc), expected);
    assert_eq!(bench.tag().epc(), expected.as_bytes());
}

#[test]
fn a_4qt_in_short_range_that_is_too_far_says_so() {
    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::Monza4Qt);
    let short_range = Qt {
        short_range: true,
        public: false,
    };
    bench
        .run(async |tag| tag.set_qt(short_range).await)
        .unwrap();
    bench.rig.sim().tags_mut()[0].turn_on_dbm = 16.0;
    bench.choice = Choice::Listed {
        epc: EPC.parse().unwrap(),
        tid: Vec::new(),
    };
    let error = bench.try_run(async |_| ()).unwrap_err();
    assert!(error.remedy().contains("short range"), "{error}");
}

#[test]
fn a_block_write_keeps_to_the_pairs_that_the_chip_takes() {
    let mut bench = Bench::real(Config::new(Model::ChainwayA5), Chip::M781);
    let data = words(Bank::User, 1, &[1, 2, 3, 4, 5, 6]);
    let written = bench.run(async |tag| tag.write(&data, Method::Block).await);
    assert_eq!(written.error, None);
    assert_eq!(
        &bench.tag().memory[USER][..8],
        &[0, 1, 2, 3, 4, 5, 6, 0][..]
    );
    const BLOCK_WRITE: u8 = 0x93;
    assert!(bench.rig.count_requests(BLOCK_WRITE) >= 3);
}

#[test]
fn a_config_word_that_flips_is_not_written_as_memory() {
    let mut bench = Bench::real(Config::new(Model::M100Bb), Chip::Ucode7);
    let written = bench.write_words(&words(Bank::Epc, 0x20, &[1]));
    assert!(refusal(written.account()).contains("configuration"));
}

#[test]
fn serials_are_known_where_no_header_announces_them() {
    for (tid, serial) in [
        (
            &[0xE200, 0x680B, 0, 0xA, 0xB, 0xC][..],
            Some("000A000B000C"),
        ),
        (&[0xE200, 0x6807, 0xA, 0xB], Some("000A000B")),
        (&[0xE200, 0x6B07, 0xA, 0xB], Some("000A000B")),
        (&[0xE200, 0xB002, 0xA, 0xB], Some("000A000B")),
        (&[0xE200, 0xB080, 0xA, 0xB], Some("000A000B")),
        (&[0xE200, 0xB0C0], None),
        (&[0xE280, 0x8848, 0x2000, 0xA, 0xB, 0xC], None),
    ] {
        assert_eq!(
            gen2::Chip::from_tid(tid).serial().as_deref(),
            serial,
            "{tid:04X?}"
        );
    }
}

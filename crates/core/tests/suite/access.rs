//! Each operation on a tag, checked against the simulated tag's own memory.

use backscatter_core::{
    gen2::{self, Area, Bank, Epc, LockAction, Password},
    jobs::access::{AccessError, Choice, Dump, Method, iso6b},
    reader::Qt,
};
use backscatter_sim::{Chip, Config, Fault, Model};

use crate::{bench::*, reference::table, rig::*};

/// The PC's bit for a tag that has User memory.
const UMI: u16 = 0x0400;

#[test]
fn a_dump_finds_each_banks_size_even_on_a_weak_link() {
    for config in every_reader() {
        for chip in [Chip::Monza4Qt, Chip::MonzaR6, Chip::Higgs9, Chip::NoSerial] {
            let mut bench = Bench::new(config.clone(), chip, &[]);
            bench.rig.set_mishaps(|mishaps| mishaps.weak_link = 0.2);
            let dump = bench.dump().unwrap();
            for (bank, held) in Bank::ALL.into_iter().zip(bench.tag().memory) {
                let held: Vec<_> = held.into_iter().map(Some).collect();
                assert_eq!(dump.bank(bank), held, "{config:?} {chip:?}");
            }
        }
    }
}

#[test]
fn a_locked_password_differs_from_a_tag_that_does_not_answer() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::Higgs3, &[]);
        assert_eq!(bench.write(Bank::Reserved, 2, &SECRET.words()), None);
        assert_eq!(bench.password, SECRET);
        bench.lock(Area::AccessPassword, LockAction::Lock).unwrap();
        bench.password = Password::ZERO;
        let dump = bench.dump().unwrap();
        assert_eq!(dump.bank(Bank::Reserved), [Some(0), Some(0), None, None]);
        bench.password = Password(1);
        assert!(refusal(bench.dump().map(drop)).contains("password"));
        bench.rig.sim().tags_mut()[0].present = false;
        assert_eq!(bench.try_run(async |_| ()), Err(AccessError::NoAnswer));
    }
}

#[test]
fn an_epc_grows_and_shrinks_and_the_tag_is_followed() {
    for config in every_reader() {
        for (chip, longest) in [(Chip::Higgs9, 31), (Chip::NoSerial, 8)] {
            let mut bench = Bench::new(config.clone(), chip, &[]);
            let longest = if is_18_or_188(config.model) {
                longest.min(15)
            } else {
                longest
            };
            for len in [longest, 1] {
                let epc = Epc::from_words(&vec![0xBB7E; len]).unwrap();
                assert_eq!(
                    bench.run(async |tag| tag.write_epc(&epc).await.error),
                    None,
                    "{config:?} {chip:?}"
                );
                assert_eq!(bench.tag().epc(), epc.as_bytes().to_vec());
                assert_eq!(
                    bench.tag().memory[EPC_BANK][PC_WORD],
                    ((len as u16) << 11) | UMI
                );
            }
            assert_eq!(bench.write(Bank::User, 1, &[7]), None);
            let seen = inventory(bench.reader.as_mut(), &Default::default(), 1);
            let is_bystander = |epc: Epc| epc.words() == [0xAAAA, 0];
            assert!(seen.reads.iter().any(|read| is_bystander(read.epc)));
        }
    }
}

#[test]
fn an_epc_too_long_for_the_chip_changes_nothing() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::MonzaR6, &[]);
        let before = bench.tag().memory;
        let written = bench.write_epc(&"0001".repeat(7));
        let why =
            "This chip cannot hold an EPC of 7 words. It needs 112 bits, and the chip has 96.";
        assert_eq!(written.error, Some(AccessError::Invalid(why.into())));
        assert_eq!(bench.tag().memory, before);
    }
}

#[test]
fn a_write_that_fails_midway_says_which_words_landed_and_can_be_undone() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::Higgs3, &[]);
        bench.rig.sim().tags_mut()[0].permalocked = 0x4000;
        let written = bench.write_words(&words(Bank::User, 2, &[1, 2, 3, 4]));
        let account = written.account().unwrap_err().to_string();
        assert!(account.contains("Landed: User words 2 to 3. Nothing else"));
        assert_eq!(written.landed, words(Bank::User, 2, &[1, 2]));
        assert_eq!(bench.write_words(&written.undo()).error, None);
        assert_eq!(bench.tag().memory[USER], [0; 32]);
    }
}

#[test]
fn twins_are_told_apart_by_tid_or_refused() {
    for config in every_reader() {
        for chip in [Chip::Monza4Qt, Chip::NoSerial] {
            let mut bench = Bench::new(config.clone(), chip, &[(chip, EPC)]);
            let outcome = bench.try_run(async |tag| {
                let written = tag.write(&words(Bank::User, 0, &[9]), Method::Words).await;
                (written.error, tag.identity().twins)
            });
            let tags = bench.rig.sim().tags().to_vec();
            let changed = tags.iter().filter(|tag| tag.memory[USER][0] == 9).count();
            if merges_twins(&config) && chip == Chip::NoSerial {
                // Nothing shows such a twin. See docs/safety.md.
                continue;
            }
            if !takes_masks(config.model) || chip == Chip::NoSerial {
                assert!(
                    matches!(outcome, Err(AccessError::Twins(_))) && changed == 0,
                    "{config:?} {outcome:?}"
                );
            } else {
                assert_eq!(outcome, Ok((None, 1)));
                assert_eq!(changed, 1);
            }
        }
    }
}

#[test]
fn a_longer_epc_that_starts_alike_is_another_tag() {
    for config in every_reader() {
        let mut bench = Bench::new(
            config.clone(),
            Chip::NoSerial,
            &[(Chip::NoSerial, &format!("{EPC}0000"))],
        );
        let error = bench.write(Bank::User, 0, &[9]);
        assert_eq!(
            matches!(error, Some(AccessError::LookAlike(_))),
            config.model == Model::R600 && config.quirks || is_18_or_188(config.model)
        );
        assert_eq!(bench.tag().memory[USER][0] == 9, error.is_none());
        assert_eq!(bench.rig.sim().tags()[2].memory[USER][0], 0);
    }
}

#[test]
fn each_lock_sets_its_own_bits() {
    for model in FAMILIES {
        for (index, area) in Area::ALL.into_iter().enumerate() {
            // The maker has locked it for good.
            if area == Area::Tid {
                continue;
            }
            for (action, bits) in LockAction::ALL.into_iter().zip([0b10, 0b00, 0b11, 0b01]) {
                let mut bench = Bench::new(Config::new(model), Chip::Higgs3, &[]);
                if !locks_without_password(model) {
                    assert_eq!(bench.write(Bank::Reserved, 2, &SECRET.words()), None);
                }
                let mut expected = bench.tag().locks;
                expected[index] = bits;
                bench.lock(area, action).unwrap();
                assert_eq!(bench.tag().locks, expected);
            }
        }
    }
}

#[test]
fn a_kill_needs_the_right_password_and_spares_the_others() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::Ucode8, &[]);
        bench.rig.sim().tags_mut()[1].memory[RESERVED][..2].copy_from_slice(&SECRET.words());
        assert!(matches!(
            bench.run(async |tag| tag.kill(SECRET).await),
            Err(AccessError::Invalid(_))
        ));
        assert_eq!(bench.write(Bank::Reserved, 0, &SECRET.words()), None);
        assert_eq!(bench.run(async |tag| tag.kill(SECRET).await), Ok(()));
        assert!(bench.tag().killed);
        assert!(!bench.other(1).killed);
    }
}

#[test]
fn nxp_commands_work_on_an_m100() {
    let mut bench = Bench::new(Config::new(Model::M100Aa), Chip::UcodeG2im, &[]);
    bench.write(Bank::Reserved, 2, &SECRET.words());
    assert_eq!(
        bench.run(async |tag| tag.set_config_word(0x0041).await),
        Ok(0x0041)
    );
    assert_eq!(block_on(bench.reader.eas_alarm()), Ok(None));
    bench.run(async |tag| tag.set_eas(true).await).unwrap();
    assert!(block_on(bench.reader.eas_alarm()).unwrap().is_some());
    bench.run(async |tag| tag.read_protect(true).await).unwrap();
    bench.choice = Choice::Listed {
        epc: Epc::from_words(&[0; 6]).unwrap(),
        tid: Vec::new(),
    };
    bench
        .run(async |tag| tag.read_protect(false).await)
        .unwrap();
    assert_eq!(bench.tag().epc(), bytes(EPC));
    assert_eq!(bench.tag().config_word, 0x0041);
}

#[test]
fn blocks_and_qt_work_where_the_reader_has_them() {
    for model in [Model::M100Bb, Model::ChainwayC8] {
        let mut bench = Bench::new(Config::new(model), Chip::Monza4Qt, &[]);
        assert_eq!(
            bench.run(async |tag| tag.permalock_blocks(0, 0x2000).await),
            Ok(0x2000)
        );
        let near_only = Qt {
            short_range: true,
            public: false,
        };
        assert_eq!(
            bench.run(async |tag| tag.set_qt(near_only).await),
            Ok(false)
        );
        let public = Qt {
            short_range: false,
            public: true,
        };
        assert_eq!(bench.run(async |tag| tag.set_qt(public).await), Ok(true));
        assert_eq!(bench.tag().permalocked, 0x2000);
        assert_eq!(bench.tag().qt, 0x4000);
        if model == Model::ChainwayC8 {
            bench.choice = Choice::Listed {
                epc: Epc::new(&bench.tag().epc()).unwrap(),
                tid: Vec::new(),
            };
            let edit = words(Bank::User, 0, &[5]);
            let written = bench.run(async |tag| tag.write(&edit, Method::Private).await);
            assert_eq!(written.error, None);
            let private = bench.run(async |tag| tag.dump(true).await).unwrap();
            assert_eq!(private.bank(Bank::User)[0], Some(5));
        }
    }
}

#[test]
fn a_chainway_writes_and_erases_blocks() {
    const BLOCK_WRITE: u8 = 0x93;
    const BLOCK_ERASE: u8 = 0x95;
    let mut bench = Bench::new(Config::new(Model::ChainwayA5), Chip::Higgs3, &[]);
    bench.run(async |tag| {
        tag.write(&words(Bank::User, 0, &[1, 2, 3]), Method::Block)
            .await
    });
    bench.run(async |tag| tag.write(&words(Bank::User, 1, &[0]), Method::Erase).await);
    assert_eq!(bench.tag().memory[USER][..3], [1, 0, 3]);
    assert!(bench.rig.opcodes().contains(&BLOCK_WRITE));
    assert!(bench.rig.opcodes().contains(&BLOCK_ERASE));
}

#[test]
fn a_6b_tag_is_written_up_to_its_first_locked_byte() {
    let Bench {
        rig, mut reader, ..
    } = Bench::new(Config::new(Model::R600), Chip::Higgs3, &[]);
    let uid = rig.sim().tags_6b()[0].memory[..8].try_into().unwrap();
    let reader = reader.as_mut();
    block_on(iso6b::lock(reader, uid, 40)).unwrap();
    assert_eq!(block_on(iso6b::is_locked(reader, uid, 39)), Ok(false));
    assert_eq!(block_on(iso6b::write(reader, uid, 20, &[7; 30])), Ok(20));
    assert_eq!(
        block_on(iso6b::read(reader, uid, 0, 224)).unwrap(),
        rig.sim().tags_6b()[0].memory
    );
}

#[test]
fn the_version_1_dump_is_restored_and_no_dump_holds_a_password() {
    let saved = Dump::open(include_bytes!("../samples/tag-dump-v1.json")).unwrap();
    let mut bench = Bench::new(Config::new(Model::R600), Chip::Higgs3, &[]);
    bench.write(Bank::Reserved, 2, &SECRET.words());
    bench.write(Bank::Epc, 2, &[0xFFFF]);
    let file = bench.run(async |tag| {
        let held = tag.dump(false).await.unwrap();
        let edits = held.edits_towards(&saved).unwrap();
        tag.write(&edits, Method::Words).await;
        tag.dump(false).await.unwrap().to_json(tag.identity())
    });
    assert_eq!(bench.tag().epc(), bytes(EPC));
    assert_eq!(&bench.tag().memory[USER][..2], &[0x4869, 0x2100][..]);
    assert!(file.contains("4869 2100") && !file.contains("1234"));
}

#[test]
fn a_filter_left_in_the_reader_does_not_misdirect_a_write() {
    for model in FILTER_KEEPERS {
        let mut bench = Bench::new(Config::new(model), Chip::Higgs3, &[]);
        bench.rig.fault(Fault::FilterLeftOn, true);
        assert_eq!(bench.write(Bank::User, 0, &[9]), None);
        assert_eq!(block_on(bench.reader.stored_filter()), Ok(None));
    }
}

#[test]
#[ignore = "needs the outside data that BACKSCATTER_DATA names"]
fn every_listed_chip_is_named() {
    for row in table("tag-chips.tsv") {
        let number = |text: &str| u16::from_str_radix(&text[2..], 16).unwrap();
        let maker = number(&row["mdid"]);
        for model in row["model_numbers"].split(' ').map(number) {
            // The maker's number straddles the TID's first two words.
            let tid = [0xE280 | (maker >> 4), (maker << 12) | model];
            let chip = gen2::Chip::from_tid(&tid);
            assert_eq!(chip.maker().unwrap(), row["vendor"]);
            let name = row["name"].replace('/', "or");
            assert!(chip.model().unwrap().contains(&name), "{row:?}");
        }
    }
}

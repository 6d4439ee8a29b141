//! Each operation on a tag, checked against the simulated tag's own memory.

use backscatter_core::{
    gen2::{self, Area, Bank, Epc, Lock, LockAction, Password},
    jobs::access::{AccessError, Choice, Dump, Method, iso6b},
    reader::Qt,
};
use backscatter_sim::{Chip, Config, Fault, Model};

use crate::{bench::*, reference::table, rig::*};

#[test]
fn a_dump_finds_each_banks_size_even_on_a_weak_link() {
    for config in every_reader() {
        for chip in [Chip::Monza4Qt, Chip::MonzaR6, Chip::Higgs9, Chip::NoSerial] {
            let mut bench = Bench::new(config.clone(), chip, &[]);
            let mut mishaps = backscatter_sim::Mishaps::default();
            mishaps.weak_link = 0.2;
            bench.rig.sim().set_mishaps(mishaps);
            let dump = bench.run(async |tag| tag.dump(false).await).unwrap();
            let read = Bank::ALL.map(|bank| {
                dump.bank(bank)
                    .iter()
                    .map(|word| word.unwrap())
                    .collect::<Vec<_>>()
            });
            assert_eq!(read, bench.tag().memory, "{config:?} {chip:?}");
        }
    }
}

#[test]
fn a_locked_password_differs_from_a_tag_that_does_not_answer() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::Higgs3, &[]);
        assert_eq!(bench.write(Bank::Reserved, 2, &SECRET.words()), None);
        assert_eq!(bench.password, SECRET);
        bench
            .run(async |tag| {
                tag.lock(Lock {
                    area: Area::AccessPassword,
                    action: LockAction::Lock,
                })
                .await
            })
            .unwrap();
        bench.password = Password::ZERO;
        let dump = bench.run(async |tag| tag.dump(false).await).unwrap();
        assert_eq!(dump.bank(Bank::Reserved), [Some(0), Some(0), None, None]);
        bench.password = Password(1);
        assert!(
            matches!(bench.run(async |tag| tag.dump(false).await), Err(AccessError::Invalid(why)) if why.contains("password"))
        );
        bench.rig.sim().tags_mut()[0].present = false;
        assert_eq!(bench.try_run(async |_| ()), Err(AccessError::NoAnswer));
    }
}

#[test]
fn an_epc_grows_and_shrinks_and_the_tag_is_followed() {
    for config in every_reader() {
        for (chip, longest) in [(Chip::Higgs9, 31), (Chip::NoSerial, 8)] {
            let mut bench = Bench::new(config.clone(), chip, &[]);
            for len in [longest, 1] {
                let epc = Epc::from_words(&vec![0xBB7E; len]).unwrap();
                assert_eq!(
                    bench.run(async |tag| tag.write_epc(&epc).await.error),
                    None,
                    "{config:?} {chip:?}"
                );
                assert_eq!(
                    (bench.tag().epc(), bench.tag().memory[1][1]),
                    (epc.as_bytes().to_vec(), (len as u16) << 11 | 0x0400)
                );
            }
            assert_eq!(bench.write(Bank::User, 1, &[7]), None);
            assert_eq!(
                inventory(bench.reader.as_mut(), &options(|_| {}), 1)
                    .reads
                    .iter()
                    .filter(|read| read.epc.words() == [0xAAAA, 0])
                    .count()
                    .min(1),
                1
            );
        }
    }
}

#[test]
fn an_epc_too_long_for_the_chip_changes_nothing() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::MonzaR6, &[]);
        let before = bench.tag().memory;
        let error = bench.run(async |tag| {
            tag.write_epc(&Epc::from_words(&[1; 7]).unwrap())
                .await
                .error
        });
        assert_eq!(
            error,
            Some(AccessError::Invalid(
                "This chip cannot hold an EPC of 7 words.".into()
            ))
        );
        assert_eq!(bench.tag().memory, before);
    }
}

#[test]
fn a_write_that_fails_midway_says_which_words_landed_and_can_be_undone() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::Higgs3, &[]);
        bench.rig.sim().tags_mut()[0].permalocked = 0x4000;
        let written = bench.run(async |tag| {
            tag.write(&words(Bank::User, 2, &[1, 2, 3, 4]), Method::Words)
                .await
        });
        assert!(
            written
                .account()
                .unwrap_err()
                .to_string()
                .contains("Landed: User words 2 to 3. Nothing else")
        );
        assert_eq!(written.landed, words(Bank::User, 2, &[1, 2]));
        assert_eq!(
            bench.run(async |tag| tag.write(&written.undo(), Method::Words).await.error),
            None
        );
        assert_eq!(bench.tag().memory[3], [0; 32]);
    }
}

#[test]
fn twins_are_told_apart_by_tid_or_refused() {
    for config in every_reader() {
        for chip in [Chip::Monza4Qt, Chip::NoSerial] {
            let mut bench = Bench::new(config.clone(), chip, &[(chip, EPC)]);
            let outcome = bench.try_run(async |tag| {
                (
                    tag.write(&words(Bank::User, 0, &[9]), Method::Words)
                        .await
                        .error,
                    tag.identity().twins,
                )
            });
            let changed = bench
                .rig
                .sim()
                .tags()
                .iter()
                .filter(|tag| tag.memory[3][0] == 9)
                .count();
            if config.model == Model::R600 || chip == Chip::NoSerial {
                assert!(
                    matches!(outcome, Err(AccessError::Twins(_))) && changed == 0,
                    "{config:?} {outcome:?}"
                );
            } else {
                assert_eq!((outcome, changed), (Ok((None, 1)), 1));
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
            config.model == Model::R600 && config.quirks
        );
        assert_eq!(bench.tag().memory[3][0] == 9, error.is_none());
        assert_eq!(bench.rig.sim().tags()[2].memory[3][0], 0);
    }
}

#[test]
fn each_lock_sets_its_own_bits() {
    for model in FAMILIES {
        for (index, area) in Area::ALL
            .into_iter()
            .enumerate()
            .filter(|&(_, area)| area != Area::Tid)
        {
            for (action, bits) in LockAction::ALL.into_iter().zip([0b10, 0b00, 0b11, 0b01]) {
                let mut bench = Bench::new(Config::new(model), Chip::Higgs3, &[]);
                let mut expected = bench.tag().locks;
                expected[index] = bits;
                bench
                    .run(async |tag| tag.lock(Lock { area, action }).await)
                    .unwrap();
                assert_eq!(bench.tag().locks, expected);
            }
        }
    }
}

#[test]
fn a_kill_needs_the_right_password_and_spares_the_others() {
    for config in every_reader() {
        let mut bench = Bench::new(config, Chip::Ucode8, &[]);
        bench.rig.sim().tags_mut()[1].memory[0][..2].copy_from_slice(&SECRET.words());
        assert!(matches!(
            bench.run(async |tag| tag.kill(SECRET).await),
            Err(AccessError::Invalid(_))
        ));
        assert_eq!(bench.write(Bank::Reserved, 0, &SECRET.words()), None);
        assert_eq!(bench.run(async |tag| tag.kill(SECRET).await), Ok(()));
        assert_eq!(
            bench
                .rig
                .sim()
                .tags()
                .iter()
                .map(|tag| tag.killed)
                .collect::<Vec<_>>(),
            [true, false]
        );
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
    assert_eq!(
        (bench.tag().epc(), bench.tag().config_word),
        (bytes(EPC), 0x0041)
    );
}

#[test]
fn blocks_and_qt_work_where_the_reader_has_them() {
    for model in [Model::M100Bb, Model::ChainwayC8] {
        let mut bench = Bench::new(Config::new(model), Chip::Monza4Qt, &[]);
        assert_eq!(
            bench.run(async |tag| tag.permalock_blocks(0, 0x2000).await),
            Ok(0x2000)
        );
        assert_eq!(
            bench.run(async |tag| tag
                .set_qt(Qt {
                    short_range: true,
                    public: false
                })
                .await),
            Ok(false)
        );
        assert_eq!(
            bench.run(async |tag| tag
                .set_qt(Qt {
                    short_range: false,
                    public: true
                })
                .await),
            Ok(true)
        );
        assert_eq!((bench.tag().permalocked, bench.tag().qt), (0x2000, 0x4000));
        if model == Model::ChainwayC8 {
            bench.choice = Choice::Listed {
                epc: Epc::new(&bench.tag().epc()).unwrap(),
                tid: Vec::new(),
            };
            assert_eq!(
                bench.run(async |tag| tag
                    .write(&words(Bank::User, 0, &[5]), Method::Private)
                    .await
                    .error),
                None
            );
            assert_eq!(
                bench
                    .run(async |tag| tag.dump(true).await)
                    .unwrap()
                    .bank(Bank::User)[0],
                Some(5)
            );
        }
    }
    let mut bench = Bench::new(Config::new(Model::ChainwayA5), Chip::Higgs3, &[]);
    bench.run(async |tag| {
        tag.write(&words(Bank::User, 0, &[1, 2, 3]), Method::Block)
            .await
    });
    bench.run(async |tag| tag.write(&words(Bank::User, 1, &[0]), Method::Erase).await);
    assert_eq!(bench.tag().memory[3][..3], [1, 0, 3]);
    assert!(bench.rig.opcodes().contains(&0x93) && bench.rig.opcodes().contains(&0x95));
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
        let edits = tag
            .dump(false)
            .await
            .unwrap()
            .edits_towards(&saved)
            .unwrap();
        tag.write(&edits, Method::Words).await;
        tag.dump(false).await.unwrap().to_json(tag.identity())
    });
    assert_eq!(
        (bench.tag().epc(), &bench.tag().memory[3][..2]),
        (bytes(EPC), &[0x4869, 0x2100][..])
    );
    assert!(file.contains("4869 2100") && !file.contains("1234"));
}

#[test]
fn a_filter_left_in_the_reader_does_not_misdirect_a_write() {
    for model in FAMILIES {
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
            let chip = gen2::Chip::from_tid(&[0xE280 | maker >> 4, maker << 12 | model]);
            assert_eq!(chip.maker().unwrap(), row["vendor"]);
            assert!(
                chip.model()
                    .unwrap()
                    .contains(&row["name"].replace('/', "or")),
                "{row:?}"
            );
        }
    }
}

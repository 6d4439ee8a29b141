//! The R600 manual prints no frames. These are worked out from its tables.

use std::collections::HashSet;

use backscatter_core::{
    families::r600::{A0, Command, Plan, Reply},
    gen2::{Area, Bank, Lock, LockAction, Password, Pc, Session, Target, Tid},
    reader::{Cause, TagRead},
    units::{Dbm, Khz},
};

use crate::{reference::framed, rig::bytes};

/// Header, length and address 1 before an opcode and its data, and section 6's checksum after.
pub fn frame(body: &str) -> Vec<u8> {
    let body = bytes(body);
    let mut frame = [vec![0xA0, body.len() as u8 + 2, 1], body].concat();
    let sum: u32 = frame.iter().map(|&byte| u32::from(byte)).sum();
    frame.push((0x100 - sum % 0x100) as u8);
    frame
}

fn decode(body: &str) -> Option<Reply> {
    Reply::decode(&framed(&A0, &hex::encode(frame(body))))
}

fn tag(body: &str) -> TagRead {
    let Some(Reply::Tag(read)) = decode(body) else {
        panic!("no tag in {body}")
    };
    read
}

#[test]
fn all_44_requests_follow_their_tables() {
    use Command::*;
    let password = Password(0x1122_3344);
    let uid = [0xE0, 4, 0, 0, 1, 2, 3, 4];
    let lock = |area, action| Command::Lock {
        password,
        lock: self::Lock { area, action },
    };
    let requests = [
        ("70", Reset),
        ("71 03", SetBaud { code: 3 }),
        ("72", GetFirmware),
        ("73 FE", SetAddress(254)),
        ("74 03", SetAntenna(4)),
        ("75", GetAntenna),
        ("76 21", SetPower(vec![33])),
        ("76 14 15 16 17", SetPower(vec![20, 21, 22, 23])),
        ("77", GetPower),
        (
            "78 02 00 06",
            SetPlan(Plan::Standard {
                region: 2,
                first: 0,
                last: 6,
            }),
        ),
        (
            "78 04 19 0A 0DF638",
            SetPlan(Plan::Custom {
                first: Khz(915_000),
                spacing: Khz(250),
                channels: 10,
            }),
        ),
        ("79", GetPlan),
        ("7A 02", SetBeeper(2)),
        ("7B", GetTemperature),
        ("60", ReadGpio),
        ("61 04 01", WriteGpio { pin: 4, high: true }),
        ("62 06", SetDetector { return_loss_db: 6 }),
        ("63", GetDetector),
        ("66 14", SetTemporaryPower { dbm: 20 }),
        (
            "67 444F434B20444F4F52203031",
            SetIdentifier(*b"DOCK DOOR 01"),
        ),
        ("68", GetIdentifier),
        ("69 D3", SetLinkProfile(0xD3)),
        ("6A", GetLinkProfile),
        ("7E 21", GetReturnLoss { channel: 33 }),
        ("80 FF", Inventory { repeat: 255 }),
        (
            "81 02 00 06 11223344",
            Read {
                bank: Bank::Tid,
                at: 0,
                words: 6,
                password,
            },
        ),
        (
            "81 03 01 02",
            Read {
                bank: Bank::User,
                at: 1,
                words: 2,
                password: Password::ZERO,
            },
        ),
        (
            "82 11223344 01 02 01 CAFE",
            Write {
                password,
                bank: Bank::Epc,
                at: 2,
                data: vec![0xCAFE],
            },
        ),
        ("83 11223344 01 00", lock(Area::User, LockAction::Unlock)),
        ("83 11223344 02 01", lock(Area::Tid, LockAction::Lock)),
        (
            "83 11223344 03 02",
            lock(Area::Epc, LockAction::Permaunlock),
        ),
        (
            "83 11223344 04 03",
            lock(Area::AccessPassword, LockAction::Permalock),
        ),
        (
            "83 11223344 05 01",
            lock(Area::KillPassword, LockAction::Lock),
        ),
        ("84 11223344", Kill { password }),
        ("85 00 04 30083312", SetMatch("30083312".parse().ok())),
        ("85 01", SetMatch(None)),
        ("86", GetMatch),
        ("89 01", RealTime { repeat: 1 }),
        (
            "8A 00 01 02 05 FF 00 FF 00 0A 03",
            FastSwitch {
                slots: vec![(1, 1), (3, 5)],
                rest_ms: 10,
                repeat: 3,
            },
        ),
        (
            "8B 02 01 01",
            SessionTarget {
                session: Session::S2,
                target: Target::B,
                repeat: 1,
            },
        ),
        (
            "8C 8D",
            SetFastTid {
                on: true,
                save: false,
            },
        ),
        (
            "8D 00",
            SetFastTid {
                on: false,
                save: true,
            },
        ),
        ("8E", GetFastTid),
        ("B0", Inventory6b),
        (
            "B1 E004000001020304 12 08",
            Read6b {
                uid,
                at: 18,
                len: 8,
            },
        ),
        (
            "B2 E004000001020304 12 02 ABCD",
            Write6b {
                uid,
                at: 18,
                data: vec![0xAB, 0xCD],
            },
        ),
        ("B3 E004000001020304 12", Lock6b { uid, at: 18 }),
        ("B4 E004000001020304 12", QueryLock6b { uid, at: 18 }),
        ("90", GetBuffer),
        ("91", TakeBuffer),
        ("92", CountBuffer),
        ("93", ResetBuffer),
    ];
    for (body, command) in &requests {
        assert_eq!(A0.encode(1, command), frame(body), "{command:?}");
    }
    let opcodes: HashSet<_> = requests.iter().map(|(body, _)| &body[..2]).collect();
    assert_eq!(opcodes.len(), 44);
}

#[test]
fn replies_follow_their_tables() {
    use Reply::*;
    for (body, reply) in [
        ("76 10", Done),
        (
            "72 02 26",
            Firmware {
                address: 1,
                major: 2,
                minor: 38,
            },
        ),
        ("75 03", Antenna(4)),
        ("77 21", Power(vec![33])),
        ("77 14 15 16 17", Power(vec![20, 21, 22, 23])),
        (
            "79 03 2B 35",
            Plan(self::Plan::Standard {
                region: 3,
                first: 43,
                last: 53,
            }),
        ),
        (
            "79 04 19 0A 0DF638",
            Plan(self::Plan::Custom {
                first: Khz(915_000),
                spacing: Khz(250),
                channels: 10,
            }),
        ),
        ("7B 00 05", Temperature { celsius: -5 }),
        ("7B 01 28", Temperature { celsius: 40 }),
        ("60 00 01", Gpio([false, true])),
        ("63 10", Detector { return_loss_db: 16 }),
        ("68 444F434B20444F4F52203031", Identifier(*b"DOCK DOOR 01")),
        ("6A D1", LinkProfile(0xD1)),
        ("7E 10", ReturnLoss { db: 16 }),
        ("8E 8D", FastTid(true)),
        ("8E 00", FastTid(false)),
        ("86 01", Match(None)),
        ("86 00 04 30083312", Match("30083312".parse().ok())),
        ("92 01 2C", BufferCount(300)),
        (
            "80 01 0005 0064 00000014",
            BufferFilled {
                antenna: 2,
                tags: 5,
                reads_a_second: 100,
                reads: 20,
            },
        ),
        (
            "89 00 0064 00000014",
            RoundEnded {
                antenna: 1,
                reads: 20,
                reads_a_second: Some(100),
            },
        ),
        (
            "8A 000014 000003E8",
            SwitchingEnded {
                reads: 20,
                millis: 1000,
            },
        ),
        (
            "B0 00 02",
            RoundEnded {
                antenna: 1,
                reads: 2,
                reads_a_second: None,
            },
        ),
        (
            "B1 00 ABCD",
            Iso6b {
                antenna: 1,
                data: vec![0xAB, 0xCD],
            },
        ),
        (
            "B4 00 FE",
            Iso6b {
                antenna: 1,
                data: vec![0xFE],
            },
        ),
    ] {
        assert_eq!(decode(body), Some(reply), "{body}");
    }
}

#[test]
fn every_error_code_in_the_table_has_words_and_a_remedy() {
    for code in [0x11]
        .into_iter()
        .chain(0x20..=0x25)
        .chain(0x31..=0x38)
        .chain(0x40..=0x57)
    {
        let Some(Reply::Failed(refusal)) = decode(&format!("82 {code:02X}")) else {
            panic!("{code:02X}")
        };
        assert!(
            !refusal.meaning.contains("does not list") && !refusal.remedy.is_empty(),
            "{code:02X}"
        );
    }
    assert!(matches!(decode("7E EE"), Some(Reply::Failed(_))));
    let Some(Reply::AntennaFailed { antenna, refusal }) = decode("8A 02 22") else {
        panic!("not an antenna's failure")
    };
    assert_eq!(antenna, 3);
    assert_eq!(refusal.cause, Cause::Antenna);
}

#[test]
fn rssi_and_frequency_follow_the_tables_in_sections_4_and_5() {
    for (byte, dbm) in [
        (98, -31.0),
        (90, -39.0),
        (89, -41.0),
        (65, -65.0),
        (31, -99.0),
    ] {
        assert_eq!(
            tag(&format!("89 00 0800 ABCD {byte:02X}")).rssi,
            Some(Dbm::new(dbm))
        );
    }
    assert_eq!(tag("89 00 0800 ABCD 01").rssi, None);
    for (channel, khz) in [
        (0, 865_000),
        (6, 868_000),
        (7, 902_000),
        (33, 915_000),
        (59, 928_000),
    ] {
        assert_eq!(
            tag(&format!("89 {:02X} 0800 ABCD 40", channel << 2)).frequency,
            Some(Khz(khz))
        );
    }
}

#[test]
fn the_top_bit_of_the_rssi_means_ports_5_to_8() {
    let read = tag("8B 02 0800 ABCD D3");
    assert_eq!(read.antenna, 7);
    assert_eq!(read.rssi, Some(Dbm::new(-47.0)));
}

#[test]
fn a_fast_tid_record_is_split_at_the_crc_of_its_epc() {
    // The PC, EPC and CRC are those of the M100 manual's example tag.
    let read = tag("89 00 6C00 30751FEB705C5904E3D50D70 3A76 E28011052000123456789ABC 40");
    assert_eq!(read.pc, Some(Pc(0x3400)));
    assert_eq!(read.epc.to_string(), "30751FEB705C5904E3D50D70");
    assert_eq!(
        read.tid,
        Some(Tid(bytes("E28011052000123456789ABC").try_into().unwrap()))
    );

    let long = tag("89 00 6C00 30751FEB705C5904E3D50D70 3A77 E28011052000123456789ABC 40");
    assert_eq!(long.epc.as_bytes().len(), 26);
    assert_eq!(long.tid, None);
}

#[test]
fn a_record_that_disagrees_with_its_pc_is_not_understood() {
    assert_eq!(decode("89 00 3000 ABCD 40"), None);
}

#[test]
fn stored_records_give_their_count_and_their_result() {
    let Some(Reply::Buffered { of: 2, read }) = decode("90 0002 06 0800 ABCD 0000 50 85 07") else {
        panic!()
    };
    assert_eq!(read.count, 7);
    assert_eq!(read.antenna, 2);
    assert_eq!(read.frequency, Some(Khz(915_000)));
    assert_eq!(read.rssi, Some(Dbm::new(-50.0)));
    let Some(Reply::Accessed { of: 1, answer }) = decode("81 0001 08 0800 ABCD 0000 CAFE 02 00 81")
    else {
        panic!()
    };
    assert_eq!(answer.times, 1);
    assert_eq!(answer.outcome, Ok(vec![0xCAFE]));
    let Some(Reply::Accessed { answer, .. }) = decode("83 0001 06 0800 ABCD 0000 34 00 01") else {
        panic!()
    };
    assert_eq!(answer.outcome.unwrap_err().code, 0x34);
}

//! The M100 manual's example frames, with the values that it states for them.

use backscatter_core::{
    families::m100::{AA, BB, Command, Demodulator, Info, Io, Reply, Select, SelectMode},
    gen2::{Area, Bank, Epc, Lock, LockAction, Mask, Password, Pc},
    reader::{Cause, TagRead},
    units::{Dbm, WordAddress},
};

use crate::{
    reference::{assert_covers_manual, framed},
    rig::bytes,
};

const EPC: &str = "30751FEB705C5904E3D50D70";
const OTHER_EPC: &str = "E20030166606006911609F94";
const DEMODULATOR: Demodulator = Demodulator {
    mixer_gain: 3,
    if_gain: 6,
    threshold: 0x01B0,
};

fn select() -> Select {
    Select {
        target: 0,
        action: 0,
        mask: Mask::new(Bank::Epc, Mask::EPC_START, &bytes(EPC), 96),
        truncate: false,
    }
}

fn requests() -> Vec<(&'static str, Command)> {
    use Command::*;
    let password = Password(0xFFFF);
    let bank = Bank::User;
    let at = WordAddress(0);
    let lock_access_password = self::Lock {
        area: Area::AccessPassword,
        action: LockAction::Lock,
    }
    .payload();
    vec![
        ("BB0007000101097E", SetRegion(1)),
        ("BB0003000100047E", GetInfo(Info::Hardware)),
        ("BB00220000227E", PollOnce),
        ("BB00270003222710837E", Poll { rounds: 10_000 }),
        ("BB00280000287E", Stop),
        (
            "BB000C00130100000020600030751FEB705C5904E3D50D70AD7E",
            SetSelect(select()),
        ),
        ("BB000B00000B7E", GetSelect),
        ("BB0012000101147E", SetSelectMode(SelectMode::Never)),
        (
            "BB003900090000FFFF0300000002457E",
            Read {
                password,
                bank,
                at,
                words: 2,
            },
        ),
        (
            "BB0049000D0000FFFF0300000002123456786D7E",
            Write {
                password,
                bank,
                at,
                data: vec![0x1234, 0x5678],
            },
        ),
        (
            "BB008200070000FFFF020080097E",
            Command::Lock {
                password,
                payload: lock_access_password,
            },
        ),
        ("BB006500040000FFFF677E", Kill { password }),
        ("BB0011000200C0D37E", SetBaud(19_200)),
        ("BB000D00000D7E", GetQuery),
        ("BB000E00021020407E", SetQuery(0x1020)),
        ("BB00080000087E", GetRegion),
        ("BB00AB000101AD7E", SetChannel(1)),
        ("BB00AA0000AA7E", GetChannel),
        ("BB00AD0001FFAD7E", SetHopping(true)),
        (
            "BB00A90006050102030405C37E",
            SetHopList(vec![1, 2, 3, 4, 5]),
        ),
        ("BB00B70000B77E", GetPower),
        ("BB00B6000207D08F7E", SetPower(Dbm::new(20.0))),
        ("BB00B00001FFB07E", Carrier(true)),
        ("BB00F10000F17E", GetDemodulator),
        ("BB00F00004030601B0AE7E", SetDemodulator(DEMODULATOR)),
        ("BB00F20000F27E", ScanBlocker),
        ("BB00F30000F37E", ScanRssi),
        (
            "BB001A0003000401227E",
            Command::Io {
                pin: 4,
                request: self::Io::SetOutput(true),
            },
        ),
        ("BB00170000177E", Sleep),
        ("BB001D000102207E", AutoSleep { minutes: 2 }),
        (
            "BB000400030101030C7E",
            Idle {
                enter: true,
                after_minutes: 3,
            },
        ),
        (
            "BB00E100050000FFFF00E47E",
            ReadProtect {
                password,
                reset: false,
            },
        ),
        (
            "BB00E300050000FFFF01E77E",
            ChangeEas {
                password,
                set: true,
            },
        ),
        ("BB00E40000E47E", EasAlarm),
        (
            "BB00E000060000FFFF0000E47E",
            ChangeConfig {
                password,
                toggle: 0,
            },
        ),
        (
            "BB00E500080000FFFF010140002D7E",
            WriteQt {
                password,
                permanent: true,
                control: 0x4000,
            },
        ),
        (
            "BB00D3000B0000FFFF01030000010700E87E",
            BlockPermalock {
                password,
                bank,
                group: 0,
                blocks: vec![0x0700],
            },
        ),
    ]
}

fn replies() -> Vec<(&'static str, Reply)> {
    let accessed = |pc, epc: &str, words: &[u16]| Reply::Accessed {
        pc: Pc(pc),
        epc: epc.parse().unwrap(),
        words: words.to_vec(),
    };
    let levels = |dbm: &[i16]| Reply::Levels {
        first_channel: 0,
        levels: dbm.iter().map(|&dbm| Dbm::new(dbm.into())).collect(),
    };
    let mut read = TagRead::new(Some(Pc(0x3400)), EPC.parse().unwrap());
    read.rssi = Some(Dbm::new(-55.0));
    let mut replies = vec![
        (
            "BB0103000B004D3130302056312E3030227E",
            Reply::Info {
                kind: 0,
                text: "M100 V1.00".into(),
            },
        ),
        (
            "BB02220011C9340030751FEB705C5904E3D50D703A76EF7E",
            Reply::Tag(read),
        ),
        (
            "BB010B00130100000020600030751FEB705C5904E3D50D70AD7E",
            Reply::Select(select()),
        ),
        (
            "BB013900130E340030751FEB705C5904E3D50D7012345678B07E",
            accessed(0x3400, EPC, &[0x1234, 0x5678]),
        ),
        (
            "BB014900100E340030751FEB705C5904E3D50D7000A97E",
            accessed(0x3400, EPC, &[]),
        ),
        (
            "BB018200100E340030751FEB705C5904E3D50D7000E27E",
            accessed(0x3400, EPC, &[]),
        ),
        (
            "BB016500100E340030751FEB705C5904E3D50D7000C57E",
            accessed(0x3400, EPC, &[]),
        ),
        ("BB010D00021020407E", Reply::Query(0x1020)),
        ("BB01080001010B7E", Reply::Region(1)),
        ("BB01AA000100AC7E", Reply::Channel(0)),
        ("BB01B7000207D0917E", Reply::Power(Dbm::new(20.0))),
        ("BB01F10004030601B0B07E", Reply::Demodulator(DEMODULATOR)),
        (
            "BB01F200160013F2F1F0EFECEAE8EAECEEF0F1F5F5F5F6F5F5F5F5EA7E",
            levels(&[
                -14, -15, -16, -17, -20, -22, -24, -22, -20, -18, -16, -15, -11, -11, -11, -10,
                -11, -11, -11, -11,
            ]),
        ),
        (
            "BB01F300160013BABABABABABABABABABABABABABABABABABABABAA57E",
            levels(&[-70; 20]),
        ),
        (
            "BB011A0003000401237E",
            Reply::Io {
                pin: 4,
                result: true,
            },
        ),
        ("BB011D000102217E", Reply::AutoSleep { minutes: 2 }),
        (
            "BB01E100100E300030751FEB705C5904E3D50D70003D7E",
            accessed(0x3000, EPC, &[]),
        ),
        (
            "BB01E200100E300030751FEB705C5904E3D50D70003E7E",
            accessed(0x3000, EPC, &[]),
        ),
        (
            "BB01E300100E300030751FEB705C5904E3D50D70003F7E",
            accessed(0x3000, EPC, &[]),
        ),
        (
            "BB01E40008690AEC7CD215D8F9807E",
            Reply::EasAlarm([0x69, 0x0A, 0xEC, 0x7C, 0xD2, 0x15, 0xD8, 0xF9]),
        ),
        (
            "BB01E000110E300030751FEB705C5904E3D50D7000417E7E",
            accessed(0x3000, EPC, &[0x0041]),
        ),
        (
            "BB01E500110E300030751FEB705C5904E3D50D700000427E",
            accessed(0x3000, EPC, &[0]),
        ),
        (
            "BB01E600100E300030751FEB705C5904E3D50D7000427E",
            accessed(0x3000, EPC, &[]),
        ),
        (
            "BB01D300120E3000E20030166606006911609F94010700CD7E",
            accessed(0x3000, OTHER_EPC, &[0x0700]),
        ),
        (
            "BB01D400100E3000E20030166606006911609F9400C47E",
            accessed(0x3000, OTHER_EPC, &[]),
        ),
    ];
    replies.extend(
        [
            "BB01280001002A7E",
            "BB010C0001000E7E",
            "BB010E000100107E",
            "BB0107000100097E",
            "BB01AB000100AD7E",
            "BB01AD000100AF7E",
            "BB01A9000100AB7E",
            "BB01B6000100B87E",
            "BB01B0000100B27E",
            "BB01F0000100F27E",
            "BB0117000100197E",
            "BB0104000100067E",
        ]
        .map(|frame| (frame, Reply::Done)),
    );
    replies
}

const ERRORS: [(&str, Cause, Option<&str>); 19] = [
    ("BB01FF000115167E", Cause::NoTag, None),
    ("BB01FF0001090A7E", Cause::NoTag, None),
    ("BB01FF000110117E", Cause::NoTag, None),
    ("BB01FF000113147E", Cause::NoTag, None),
    ("BB01FF000112137E", Cause::NoTag, None),
    ("BB01FF00012A2B7E", Cause::NoTag, None),
    ("BB01FF00012B2C7E", Cause::NoTag, None),
    ("BB01FF00011B1C7E", Cause::NoTag, None),
    ("BB01FF00011D1E7E", Cause::NoTag, None),
    ("BB01FF00011A1B7E", Cause::NoTag, None),
    ("BB01FF00012E2F7E", Cause::NoTag, None),
    ("BB01FF000114157E", Cause::NoTag, None),
    (
        "BB01FF0010160E340030751FEB705C5904E3D50D70757E",
        Cause::Password,
        Some(EPC),
    ),
    (
        "BB01FF0010A30E340030751FEB705C5904E3D50D70027E",
        Cause::Overrun,
        Some(EPC),
    ),
    (
        "BB01FF0010B30E340030751FEB705C5904E3D50D70127E",
        Cause::Overrun,
        Some(EPC),
    ),
    (
        "BB01FF0010C40E340030751FEB705C5904E3D50D70237E",
        Cause::Locked,
        Some(EPC),
    ),
    (
        "BB01FF0010D00E340030751FEB705C5904E3D50D702F7E",
        Cause::AtTag,
        Some(EPC),
    ),
    (
        "BB01FF0010E30E3000E20030166606006911609F94D27E",
        Cause::Overrun,
        Some(OTHER_EPC),
    ),
    (
        "BB01FF0010160E3400E20030166606006911609F94097E",
        Cause::Password,
        Some(OTHER_EPC),
    ),
];

#[test]
fn requests_are_encoded_as_printed() {
    for (frame, command) in requests() {
        assert_eq!(BB.encode(&command), bytes(frame), "{command:?}");
    }
    assert_eq!(
        AA.encode(&Command::SetRegion(1)),
        bytes("AA 00 07 00 01 01 09 DD")
    );
    assert_covers_manual(
        "m100",
        "host",
        &requests().iter().map(|row| row.0).collect::<Vec<_>>(),
    );
}

#[test]
fn replies_are_decoded_to_the_stated_values() {
    for (frame, reply) in replies() {
        assert_eq!(Reply::decode(&framed(&BB, frame)), Some(reply), "{frame}");
    }
    for (frame, cause, epc) in ERRORS {
        let Some(Reply::Failed { refusal, tag }) = Reply::decode(&framed(&BB, frame)) else {
            panic!("{frame}")
        };
        assert_eq!(refusal.code, bytes(frame)[5]);
        assert_eq!(refusal.cause, cause);
        assert_eq!(
            tag.map(|tag| tag.1),
            epc.map(|epc| epc.parse::<Epc>().unwrap())
        );
    }
    let tested: Vec<_> = replies()
        .iter()
        .map(|row| row.0)
        .chain(ERRORS.map(|row| row.0))
        .collect();
    assert_covers_manual("m100", "reader", &tested);
}

#[test]
fn a_tag_with_a_wrong_crc_is_no_tag() {
    assert_eq!(
        Reply::decode(&framed(
            &BB,
            "BB02220011C9340030751FEB705C5904E3D50D703A77F07E"
        )),
        None
    );
}

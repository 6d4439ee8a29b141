//! The Chainway manual's example frames, with the values that it states for them.

use backscatter_core::{
    families::chainway::{A5, AntennaPower, C8, Command, Reply, Span, TagCommand},
    gen2::{Bank, Mask, Password, Pc},
    reader::{Qt, TagRead},
    units::{BitAddress, Dbm, Khz, WordAddress},
};

use crate::{
    reference::{assert_covers_manual, framed},
    rig::bytes,
};

const SHORT_RANGE: Qt = Qt {
    short_range: true,
    public: false,
};

fn requests() -> Vec<(&'static str, Command)> {
    use Command::*;
    let tid = || {
        Mask::new(
            Bank::Tid,
            BitAddress(0),
            &bytes("E2003414013301001038D2B5"),
            96,
        )
    };
    let thirteen_bits = || Mask::new(Bank::Tid, BitAddress(2), &[0b1110_0010, 0], 13);
    let epc_mask = Mask::new(
        Bank::Epc,
        BitAddress(32),
        &bytes("00112233445566778899AABB"),
        96,
    );
    let tag = |password, mask, command| Tag {
        password: Password(password),
        mask,
        command,
    };
    let epc = Span {
        bank: Bank::Epc,
        at: WordAddress(2),
    };
    let data = || vec![0x0011, 0x2233, 0x4455, 0x6677, 0x8899, 0xAABB];
    vec![
        ("C88C000800080D0A", GetHardware),
        ("C88C0008020A0D0A", GetFirmware),
        ("C88C0008040C0D0A", GetId),
        (
            "C88C000E10000100000BB8AC0D0A",
            SetPower {
                save: false,
                antenna: 1,
                read: Dbm::new(0.0),
                write: Dbm::new(30.0),
            },
        ),
        ("C88C0008121A0D0A", GetPower),
        (
            "C88C000C14010E0A3D200D0A",
            SetFrequencies(vec![Khz(920_125)]),
        ),
        ("C88C0008161E0D0A", GetFrequencies),
        (
            "C88C0010202140FD5300000000FF0D0A",
            SetGen2 {
                bits: 0x2140_FD53,
                reserved: vec![0; 4],
            },
        ),
        ("C88C0008222A0D0A", GetGen2),
        ("C88C000924012C0D0A", SetCarrier(true)),
        ("C88C0008262E0D0A", GetCarrier),
        (
            "C88C000B28012002000D0A",
            SetAntennas {
                save: true,
                antennas: 1 << 1 | 1 << 13,
            },
        ),
        ("C88C00082A220D0A", GetAntennas),
        (
            "C88C000A2C01082F0D0A",
            SetRegion {
                save: true,
                code: 8,
            },
        ),
        ("C88C00082E260D0A", GetRegion),
        ("C88C0008343C0D0A", GetTemperature),
        ("C88C0009384B7A0D0A", SetTemperatureLimit { celsius: 75 }),
        ("C88C00083A320D0A", GetTemperatureLimit),
        (
            "C88C000B4A13012C7F0D0A",
            SetDwell {
                save: true,
                antenna: 3,
                millis: 300,
            },
        ),
        ("C88C000A4C0100470D0A", GetDwell { antenna: 1 }),
        (
            "C88C000B52000000590D0A",
            SetLinkProfile {
                save: false,
                profile: 0,
            },
        ),
        ("C88C000A5400005E0D0A", GetLinkProfile),
        ("C88C000A5C0100570D0A", SetFastId(true)),
        ("C88C000A5E0000540D0A", GetFastId),
        ("C88C000A6001006B0D0A", SetTagFocus(true)),
        ("C88C000A620000680D0A", GetTagFocus),
        ("C88C000868600D0A", Reset),
        (
            "C88C001A6E010200000060E2003414013301001038D2B5A90D0A",
            SetFilter {
                save: true,
                mask: tid(),
            },
        ),
        (
            "C88C000E6E010000000000610D0A",
            SetFilter {
                save: true,
                mask: Mask::any(),
            },
        ),
        ("C88C000A720000780D0A", GetReadAlong),
        ("C88C0008747C0D0A", FactoryReset),
        ("C88C000A800064EE0D0A", InventoryOnce { timeout_ms: 100 }),
        ("C88C000A822710BF0D0A", Inventory { rounds: 10_000 }),
        ("C88C00088C840D0A", Stop),
        (
            "C88C0016845555555500000000000200020003910D0A",
            tag(
                0x5555_5555,
                Mask::any(),
                TagCommand::Read(
                    Span {
                        bank: Bank::Tid,
                        at: WordAddress(2),
                    },
                    3,
                ),
            ),
        ),
        (
            "C88C00188400000000020002000DE2000100020006760D0A",
            tag(0, thirteen_bits(), TagCommand::Read(epc, 6)),
        ),
        (
            "C88C002286123456780000000000010002000600112233445566778899AABBA90D0A",
            tag(0x1234_5678, Mask::any(), TagCommand::Write(epc, data())),
        ),
        (
            "C88C002E86000000000200000060E2003414013301001038D2\
             B5010002000600112233445566778899AABB710D0A",
            tag(0, tid(), TagCommand::Write(epc, data())),
        ),
        (
            "C88C002088760039AD0200000060E2003414013301001038D2B50FC2A0FB0D0A",
            tag(0x7600_39AD, tid(), TagCommand::Lock { payload: 0x0F_C2A0 }),
        ),
        (
            "C88C001D8A760039AD010020006000112233445566778899AABB340D0A",
            tag(0x7600_39AD, epc_mask, TagCommand::Kill),
        ),
        (
            "C88C00149700000000020002000DE200016D0D0A",
            tag(0, thirteen_bits(), TagCommand::SetQt(SHORT_RANGE)),
        ),
        (
            "C88C00139900000000020002000DE200650D0A",
            tag(0, thirteen_bits(), TagCommand::GetQt),
        ),
        (
            "C88C00199B00000000020002000DE200010100020006690D0A",
            tag(
                0,
                thirteen_bits(),
                TagCommand::QtRead {
                    short_range: true,
                    span: epc,
                    words: 6,
                },
            ),
        ),
        (
            "C88C002F9D000000000200000060E2003414013301001038D2\
             B501010002000600112233445566778899AABB6A0D0A",
            tag(
                0,
                tid(),
                TagCommand::QtWrite {
                    short_range: true,
                    span: epc,
                    data: data(),
                },
            ),
        ),
        (
            "C88C00239F000000000200000060E2003414013301001038D2B5000300000001620D0A",
            tag(
                0,
                tid(),
                TagCommand::ReadPermalocks {
                    bank: Bank::User,
                    group: 0,
                    groups: 1,
                },
            ),
        ),
    ]
}

fn replies() -> Vec<(&'static str, Reply)> {
    use Reply::*;
    let power = |antenna, dbm| AntennaPower {
        antenna,
        read: Dbm::new(dbm),
        write: Dbm::new(dbm),
    };
    let mut read = TagRead::new(
        Some(Pc(0x3000)),
        "E2003411B802011383258566".parse().unwrap(),
    );
    read.rssi = Some(Dbm::new(-65.7));
    read.antenna = 2;
    let mut replies = vec![
        ("C88C000B01020001090D0A", Version([2, 0, 1])),
        ("C88C000B030300010A0D0A", Version([3, 0, 1])),
        ("C88C000C05F1F2F3F40D0D0A", Id([0xF1, 0xF2, 0xF3, 0xF4])),
        (
            "C88C001D1300010BB80BB80200000000030000000004000000000A0D0A",
            Power(vec![
                power(1, 30.0),
                power(2, 0.0),
                power(3, 0.0),
                power(4, 0.0),
            ]),
        ),
        ("C88C000C17010E0A3D230D0A", Frequencies(vec![Khz(920_125)])),
        (
            "C88C0010232140FD5300000000FC0D0A",
            Gen2 {
                bits: 0x2140_FD53,
                reserved: vec![0; 4],
            },
        ),
        ("C88C000927012F0D0A", Switch(true)),
        (
            "C88C000A2B2211120D0A",
            Antennas(1 | 1 << 4 | 1 << 9 | 1 << 13),
        ),
        ("C88C000A2F0102260D0A", Region(2)),
        ("C88C000B35010898AF0D0A", Temperature { hundredths: 2200 }),
        ("C88C000A3B014B7B0D0A", TemperatureLimit { celsius: 75 }),
        (
            "C88C000C4D01020190D30D0A",
            Dwell {
                antenna: 2,
                millis: 400,
            },
        ),
        ("C88C000B550100035C0D0A", LinkProfile(3)),
        ("C88C000A5F0101550D0A", Switch(true)),
        ("C88C000A630101690D0A", Switch(true)),
        (
            "C88C0019813000E2003411B802011383258566FD6F02120D0A",
            Tag(read.clone()),
        ),
        (
            "C88C0019833000E2003411B802011383258566FD6F02100D0A",
            Tag(read),
        ),
        (
            "C88C00128501000003123456789ABCBB0D0A",
            Accessed(vec![0x1234, 0x5678, 0x9ABC]),
        ),
        ("C88C000A890100820D0A", Accessed(vec![])),
        ("C88C000A8B0100800D0A", Accessed(vec![])),
        ("C88C000A9601009D0D0A", Accessed(vec![])),
        ("C88C000A9A0101900D0A", Qt(SHORT_RANGE)),
        (
            "C88C00129C01000003123456789ABCA20D0A",
            Accessed(vec![0x1234, 0x5678, 0x9ABC]),
        ),
        ("C88C000CA00100F0005D0D0A", Accessed(vec![0xF000])),
    ];
    replies.extend(
        [
            "C88C00091101190D0A",
            "C88C000915011D0D0A",
            "C88C00092101290D0A",
            "C88C000925012D0D0A",
            "C88C00092901210D0A",
            "C88C00092D01250D0A",
            "C88C00093901310D0A",
            "C88C00094B01430D0A",
            "C88C000953015B0D0A",
            "C88C00095D01550D0A",
            "C88C00096101690D0A",
            "C88C00096901610D0A",
            "C88C00096F01670D0A",
            "C88C00097101790D0A",
            "C88C000975017D0D0A",
            "C88C00098D01850D0A",
            "C88C00099801900D0A",
        ]
        .map(|frame| (frame, Done)),
    );
    replies
}

const ERRORS: [(&str, u8); 3] = [
    ("C88C000A8700038E0D0A", 3),
    ("C88C000A9400019F0D0A", 1),
    ("C88C000A9E0003970D0A", 3),
];

#[test]
fn requests_are_encoded_as_printed() {
    for (frame, command) in requests() {
        assert_eq!(C8.encode(&command), bytes(frame), "{command:?}");
    }
    assert_eq!(A5.encode(&Command::Stop), bytes("A5 5A 00 08 8C 84 0D 0A"));
    assert_covers_manual(
        "chainway",
        "host",
        &requests().iter().map(|row| row.0).collect::<Vec<_>>(),
    );
}

#[test]
fn replies_are_decoded_to_the_stated_values() {
    for (frame, reply) in replies() {
        assert_eq!(Reply::decode(&framed(&A5, frame)), Some(reply), "{frame}");
    }
    for (frame, code) in ERRORS {
        let reply = Reply::decode(&framed(&C8, frame));
        assert!(
            matches!(reply, Some(Reply::Failed(refusal)) if refusal.code == code),
            "{frame}"
        );
    }
    let tested: Vec<_> = replies()
        .iter()
        .map(|row| row.0)
        .chain(ERRORS.map(|row| row.0))
        .collect();
    assert_covers_manual("chainway", "reader", &tested);
}

#[test]
fn block_write_and_erase_follow_the_field_tables_and_not_the_examples() {
    let mask = Mask::new(Bank::Epc, BitAddress(32), &[0xAB], 8);
    let span = Span {
        bank: Bank::User,
        at: WordAddress(1),
    };
    let data = |command| {
        let frame = C8.encode(&Command::Tag {
            password: Password(0x7429_0FD8),
            mask: mask.clone(),
            command,
        });
        frame[4..frame.len() - 3].to_vec()
    };
    assert_eq!(
        data(TagCommand::BlockWrite(span, vec![0xCAFE])),
        bytes("93 74290FD8 01 0020 0008 AB 03 0001 0001 CAFE")
    );
    assert_eq!(
        data(TagCommand::BlockErase(span, 6)),
        bytes("95 74290FD8 01 0020 0008 AB 03 0001 0006")
    );
}

//! Commands by name, and replies in the units that Configuration uses.

use backscatter_core::{
    console::{Request, decode_paste},
    families::{Dialect, chainway, dialects, m100, mercury, r600, uhfreader},
    jobs::configure::Configuration,
    link::Direction,
    reader::{Group, Kind, Setting, Value},
};

use crate::{
    console::{explain, lines},
    rig::*,
};

/// What a user would give for a parameter: a choice's name, on or off, or else what is typed.
fn value(setting: &Setting, text: &str) -> Result<Value, String> {
    match &setting.kind {
        Kind::Choice(choices) => Ok(Value::Code(
            choices
                .iter()
                .find(|choice| choice.name == text)
                .expect(text)
                .code,
        )),
        Kind::Switch => Ok(Value::Switch(text == "on")),
        _ => setting.parse(text),
    }
}

/// A text of `-` takes the parameter's usual value.
fn frame(dialect: &dyn Dialect, name: &str, texts: &[&str]) -> Result<Vec<u8>, String> {
    let all = Request::all(dialect);
    let request = all
        .iter()
        .find(|request| request.name() == name)
        .expect(name);
    let mut values = Vec::new();
    for (parameter, &text) in request.parameters().zip(texts) {
        values.push(match text {
            "-" => parameter.usual.unwrap().clone(),
            _ => value(parameter.setting, text)?,
        });
    }
    Ok(dialect
        .wrap(None, request.opcode(), &request.data(&values)?)
        .unwrap())
}

#[test]
fn commands_by_name_give_the_manuals_example_frames() {
    let query = ["S0", "A", "4", "All", "8", "FM0", "on"];
    let select = [
        "S0",
        "Matching to A, others to B",
        "EPC",
        "32",
        "96",
        "off",
        "30751FEB705C5904E3D50D70",
    ];
    let of_m100: [(&str, &[&str], &str); 7] = [
        ("Set power", &["20"], "BB 00 B6 00 02 07 D0 8F 7E"),
        ("Set Query", &query, "BB 00 0E 00 02 10 20 40 7E"),
        ("Set region", &["China 900"], "BB 00 07 00 01 01 09 7E"),
        (
            "Set demodulator",
            &["9 dB", "36 dB", "432"],
            "BB 00 F0 00 04 03 06 01 B0 AE 7E",
        ),
        (
            "Multiple inventory",
            &["-", "10000"],
            "BB 00 27 00 03 22 27 10 83 7E",
        ),
        (
            "Read",
            &["0000FFFF", "User", "0", "2"],
            "BB 00 39 00 09 00 00 FF FF 03 00 00 00 02 45 7E",
        ),
        (
            "Set Select",
            &select,
            "BB 00 0C 00 13 01 00 00 00 20 60 00 30751FEB705C5904E3D50D70 AD 7E",
        ),
    ];
    for (name, texts, manual) in of_m100 {
        assert_eq!(frame(&m100::BB, name, texts), Ok(bytes(manual)), "{name}");
    }
}

#[test]
fn parameters_are_in_the_units_of_the_settings() {
    let data = |dialect, name, texts: &[&str], place: std::ops::Range<usize>| {
        frame(dialect, name, texts).unwrap()[place].to_vec()
    };
    assert_eq!(data(&r600::A0, "Set antenna", &["1"], 4..5), [0]);
    assert_eq!(
        data(&r600::A0, "Set power", &["30, 26, 20, 20"], 4..8),
        [30, 26, 20, 20]
    );
    assert_eq!(
        data(
            &chainway::A5,
            "Set fixed frequency",
            &["1", "920.125"],
            5..9
        ),
        bytes("01 0E0A3D")
    );
    assert_eq!(
        data(&uhfreader::GENERATION_288, "Set power", &["26", "on"], 3..4),
        [0x80 + 26]
    );
    assert_eq!(
        data(&uhfreader::GENERATION_18, "Set scan time", &["1000"], 3..4),
        [10]
    );
    assert_eq!(
        data(&mercury::M6E, "Set read power", &["27.5"], 3..5),
        2750_u16.to_be_bytes()
    );
}

#[test]
fn a_mercurys_keyed_settings_are_sent_and_explained_by_name() {
    // The data after the protocol's 05 is the key, and then the value.
    for (dialect, setting, value, data) in [
        (&mercury::M6E, "Session", "S2", "05 00 02"),
        (&mercury::M6E, "Target", "B", "05 01 0101"),
        (&mercury::M7E, "Target", "B, then A", "05 01 0001"),
        (&mercury::M6E, "Q", "Dynamic", "05 12 00"),
        (&mercury::M6E, "Q", "3", "05 12 0103"),
        (&mercury::M6E, "Tag coding", "Miller 4", "05 02 02"),
        (&mercury::M6E, "Link frequency", "640 kHz", "05 10 04"),
        (&mercury::M6E, "Tari", "12.5 µs", "05 11 01"),
        (&mercury::M7E, "Link profile", "FM0 640 kHz", "05 18 012E"),
        (&mercury::SILION_EX10, "Link profile", "7", "05 02 6B"),
    ] {
        let name = format!("Set Gen2 parameter ({setting})");
        let sent = frame(dialect, &name, &[value]).unwrap();
        assert_eq!(sent[3..sent.len() - 2], bytes(data), "{name}");
        assert_eq!(
            explain(dialect, Direction::Sent, &sent).meaning,
            format!("Set Gen2 parameter: {setting} {value}")
        );
    }

    let name = "Set reader option (Merge repeated reads)";
    let sent = frame(&mercury::M6E, name, &["off"]).unwrap();
    assert_eq!(sent, bytes("FF 03 9A 01 0C 00 A35D"));
    assert_eq!(
        explain(&mercury::M6E, Direction::Sent, &sent).meaning,
        "Set reader option: Merge repeated reads off"
    );
}

#[test]
fn a_parameter_that_does_not_fit_is_refused_by_name() {
    let refusal = |dialect, name, texts: &[&str]| frame(dialect, name, texts).unwrap_err();
    let short_mask = refusal(
        &chainway::A5,
        "Set filter",
        &["off", "EPC", "32", "24", "3075"],
    );
    assert_eq!(short_mask, "Mask: It takes 3 bytes here, not 2.");
    assert!(refusal(&m100::BB, "Set power", &["99"]).contains("outside 0 to 36 dBm"));
    assert!(refusal(&m100::BB, "Multiple inventory", &["-"]).contains("Rounds has no value"));
    assert!(refusal(&m100::BB, "Multiple inventory", &["-", "65536"]).contains("outside"));
}

#[test]
fn each_form_has_a_name_of_its_own_and_none_can_harm_the_reader() {
    for dialect in dialects() {
        let all = Request::all(dialect);
        let names: std::collections::HashSet<_> = all.iter().map(Request::name).collect();
        assert_eq!(names.len(), all.len(), "{}", dialect.family());
        for harmful in [
            "Erase settings",
            "Calibration",
            "Factory reset",
            "Write flash",
            "Load firmware",
        ] {
            assert!(!names.contains(harmful));
        }
    }
}

#[test]
fn the_manuals_replies_are_explained_in_units() {
    let meaning = |hex| {
        let (dialect, lines) = decode_paste(hex).unwrap();
        lines[0].explain(dialect).meaning
    };
    assert_eq!(
        meaning("BB 01 0D 00 02 10 20 40 7E"),
        "Get Query: Session S0, Target A, Q 4, Tags asked All, Divide ratio 8, Tag coding FM0, \
         Pilot tone on"
    );
    assert_eq!(
        meaning("BB 01 F1 00 04 03 06 01 B0 B0 7E"),
        "Get demodulator: Mixer gain 9 dB, IF gain 36 dB, Demodulator threshold 432"
    );
}

#[test]
fn the_console_says_each_setting_as_configuration_shows_it() {
    // The page keeps the first three itself. An M100's reply gives only a channel's number, and a
    // scan time of 0 is called unlimited.
    const IN_NO_REPLY: [&str; 5] = ["phase", "rest_ms", "q", "channel_mhz", "scan_time_ms"];
    let mut unsaid = Vec::new();
    for config in every_reader() {
        let model = config.model;
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        let configuration = block_on(Configuration::read(reader.as_mut())).unwrap();
        let dialect = reader.info().dialect;
        let meanings = lines(&rig, dialect)
            .into_iter()
            .map(|line| line.explain(dialect).meaning);
        let said = meanings.collect::<Vec<_>>().join("\n");

        let blocks = configuration
            .blocks()
            .iter()
            .filter(|held| held.block.group != Group::Connection);
        for setting in blocks.flat_map(|held| &held.block.settings) {
            let Some(shown) = configuration.shown(setting.key) else {
                continue;
            };
            // A band is given as “902 to 928 MHz”.
            let wanted = match setting.key {
                "lowest_mhz" => shown.replace("MHz", "to"),
                _ => shown.to_lowercase(),
            };
            if !IN_NO_REPLY.contains(&setting.key) && !said.to_lowercase().contains(&wanted) {
                unsaid.push(format!("{model:?} {} {shown}", setting.key));
            }
        }
    }
    assert_eq!(unsaid, [""; 0]);
}

//! The health check, against faults that the simulator was given.

use std::time::Duration;

use backscatter_core::{
    gen2::Epc,
    jobs::{
        configure::{Configuration, Edits},
        health::{self, Finding, Report, Verdict},
        undo::Undo,
        watch::Watch,
    },
    link::Port,
    reader::{Persistence, Reader, Value},
    units::Timestamp,
};
use backscatter_sim::{Config, Fault, Model};

use crate::rig::*;

fn check(rig: &Rig, reader: &mut dyn Reader) -> Report {
    let began = rig.now();
    let undo = Undo::default();
    let watch = Watch::default();
    let checking = health::check(reader, &undo, &watch, Timestamp(0));
    let report = block_on(checking).unwrap().unwrap();
    let took = rig.now() - began;
    // These wait a whole second for each reply that is lost, as the manual says.
    let waits_long = matches!(reader.info().dialect.family(), "Mercury" | "UHFReader");
    let allowance = if waits_long {
        rig.monitor.counters().timeouts
    } else {
        0
    };
    assert!(
        took < Duration::from_secs(12 + allowance),
        "it took {took:?}"
    );
    assert!(!rig.is_transmitting());
    report
}

fn complaints(report: &Report) -> String {
    let bad = report
        .findings
        .iter()
        .filter(|finding| finding.verdict > Verdict::Pass);
    bad.map(|finding| format!("[{}] {} {}\n", finding.id, finding.measured, finding.advice))
        .collect()
}

pub fn settings(reader: &mut dyn Reader) -> Vec<Option<Vec<Value>>> {
    let configuration = block_on(Configuration::read(reader)).unwrap();
    configuration
        .blocks()
        .iter()
        .filter(|held| !held.block.drifts)
        .map(|held| held.values.clone())
        .collect()
}

pub fn set(reader: &mut dyn Reader, edits: &[(&'static str, Value)]) {
    let mut configuration = block_on(Configuration::read(reader)).unwrap();
    block_on(configuration.apply(
        reader,
        &Edits::from_iter(edits.iter().cloned()),
        Persistence::Saved,
    ));
}

#[test]
fn a_healthy_reader_gets_no_warning_and_is_left_as_it_was() {
    for config in every_reader() {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        let before = settings(reader.as_mut());
        let mut report = check(&rig, reader.as_mut());
        // M100 units ship with a threshold below the manual's advice.
        report
            .findings
            .retain(|finding| !(config.quirks && finding.id == "demodulator"));
        assert_eq!(complaints(&report), "", "{config:?}");
        assert_eq!(settings(reader.as_mut()), before);
        assert_eq!(rig.sim().flash_writes(), 0);
    }
}

/// Gives each reader the fault, and looks for these words in the finding with this id.
fn assert_named(fault: Fault, readers: &[&Config], id: &str, words: &str) {
    for &config in readers {
        let rig = Rig::stocked(config.clone());
        let mut reader = rig.connect();
        rig.fault(fault, true);
        let said = complaints(&check(&rig, reader.as_mut()));
        let names_it = |line: &str| line.starts_with(id) && line.contains(words);
        assert!(said.lines().any(names_it), "{fault:?} {config:?}: {said}");
        if fault == Fault::FilterLeftOn {
            block_on(reader.clear_filter()).unwrap();
            assert_eq!(complaints(&check(&rig, reader.as_mut())), "");
        }
    }
}

#[test]
fn each_fault_is_named_by_every_family_that_can_sense_it() {
    let m100 = &Config::new(Model::M100Bb);
    let r600 = &Config::new(Model::R600);
    let older = &Config::new(Model::ChainwayA5);
    let ur4 = &quirky(Model::ChainwayC8);
    let uhf_18 = &Config::new(Model::UhfReader18);
    let uhf_288 = &quirky(Model::UhfReader288);
    let m6e = &Config::new(Model::MercuryM6e);
    let silion = &quirky(Model::MercurySilion);
    let keep_filters = [m100, r600, older, ur4];
    let all = [m100, r600, older, ur4, uhf_288, m6e, silion];
    let measure_return_loss = [r600, ur4, uhf_288, m6e];
    let measure_temperature = [r600, older, ur4, uhf_288, m6e, silion];

    use Fault::*;
    assert_named(
        AntennaUnplugged,
        &measure_return_loss,
        "[antenna",
        "unplugged",
    );
    assert_named(
        AntennaUnplugged,
        &[m100, older, uhf_18],
        "[tags",
        "unplugged",
    );
    assert_named(AntennaUnplugged, &[silion], "[tags", "power back");
    assert_named(DetunedAntenna, &measure_return_loss, "[antenna", "detuned");
    assert_named(Interferer, &[m100], "[noise", "interferer");
    assert_named(NoisyCable, &all, "[link-errors", "cable is noisy");
    assert_named(
        Overheating,
        &measure_temperature,
        "[temperature",
        "overheating",
    );
    assert_named(WeakTag, &all, "[weakest-tag", "weak tag");
    assert_named(FilterLeftOn, &keep_filters, "[filter", "filter was left on");
}

#[test]
fn settings_that_hurt_are_named() {
    let assert_hurts = |model, id, edits: &[(&'static str, Value)]| {
        let rig = Rig::stocked(Config::new(model));
        let mut reader = rig.connect();
        set(reader.as_mut(), edits);
        let said = complaints(&check(&rig, reader.as_mut()));
        assert!(said.contains(id), "{edits:?}: {said}");
    };

    let m100 = Model::M100Bb;
    assert_hurts(m100, "[channel]", &[("hopping", Value::Switch(false))]);
    assert_hurts(m100, "[session]", &[("session", Value::Code(2))]);
    let threshold = ("demodulator_threshold", Value::Number(176.0));
    assert_hurts(m100, "[demodulator]", &[threshold]);

    let r600 = Model::R600;
    assert_hurts(r600, "[power]", &[("power_dbm", Value::Number(12.0))]);
    let one_channel = ["lowest_mhz", "highest_mhz"].map(|key| (key, Value::Number(915.0)));
    assert_hurts(r600, "[channel]", &one_channel);

    let chainway = Model::ChainwayA5;
    let fixed = ("fixed_frequency_mhz", Value::Numbers(vec![920.25]));
    assert_hurts(chainway, "[channel]", &[fixed]);
    assert_hurts(chainway, "[session]", &[("tag_focus", Value::Switch(true))]);
}

#[test]
fn a_report_loads_from_both_forms_and_shows_what_has_got_worse() {
    let rig = Rig::stocked(Config::new(Model::R600));
    let mut report = check(&rig, rig.connect().as_mut());
    report.reader = "</script><img src=x>".into();
    assert!(!report.to_html().contains("<img"));
    for file in [report.to_html(), report.to_json()] {
        assert_eq!(Report::open(file.as_bytes()).as_ref(), Ok(&report));
    }
    let baseline = Report::open(include_bytes!("../samples/health-report-v1.json")).unwrap();
    assert_eq!(worsened(&report, &baseline), ["antenna-1"]);
    assert!(report.worse_than(&report).is_empty());
}

fn worsened(report: &Report, baseline: &Report) -> Vec<String> {
    let pairs = report.worse_than(baseline);
    pairs.iter().map(|(now, _)| now.id.clone()).collect()
}

fn finding(report: &Report, id: &str) -> Finding {
    report
        .findings
        .iter()
        .find(|finding| finding.id == id)
        .unwrap()
        .clone()
}

#[test]
fn an_m100s_antenna_is_measured_and_judged_only_against_a_baseline() {
    let rig = Rig::stocked(Config::new(Model::M100Bb));
    let mut reader = rig.connect();
    let baseline = check(&rig, reader.as_mut());
    for fault in [Fault::DetunedAntenna, Fault::AntennaUnplugged] {
        rig.fault(fault, true);
        let report = check(&rig, reader.as_mut());
        assert_eq!(finding(&report, "antenna-echo").label(), "Measured");
        assert!(worsened(&report, &baseline).contains(&"antenna-echo".into()));
    }
}

#[test]
fn the_check_leaves_the_filter_that_it_reports() {
    for model in FILTER_KEEPERS {
        // With no tags, as well as with tags that the filter hides.
        for rig in [
            Rig::stocked(Config::new(model)),
            Rig::new(Config::new(model), Vec::new()),
        ] {
            let mut reader = rig.connect();
            rig.fault(Fault::FilterLeftOn, true);
            let stored = block_on(reader.stored_filter());
            let first = complaints(&check(&rig, reader.as_mut()));
            assert_eq!(block_on(reader.stored_filter()), stored, "{model:?}");
            assert_eq!(complaints(&check(&rig, reader.as_mut())), first);
        }
    }
}

#[test]
fn a_stray_is_not_the_weakest_tag() {
    // An 18 reports no signal level.
    for model in FAMILIES
        .into_iter()
        .filter(|&model| model != Model::UhfReader18)
    {
        let rig = Rig::stocked(Config::new(model)).with(Fault::StrayTag);
        let mut reader = rig.connect();
        let mut is_left_out = false;
        for _ in 0..3 {
            let weakest = finding(&check(&rig, reader.as_mut()), "weakest-tag");
            assert_eq!(weakest.verdict, Verdict::Pass, "{model:?}");
            is_left_out |= weakest.measured.contains("strays");
        }
        assert!(is_left_out);

        // One that is heard steadily can be told only by the expected list.
        rig.fault(Fault::WeakTag, true);
        let weak = rig.sim().tags()[0].epc();
        let stray = rig.sim().tags()[11].epc();
        let is_expected = |epc: &Epc| epc.as_bytes() != weak && epc.as_bytes() != stray;
        let undo = Undo::default();
        let watch = Watch::default();
        let checking = health::check_for(
            reader.as_mut(),
            &undo,
            &watch,
            Timestamp(0),
            Some(&is_expected),
        );
        assert_eq!(complaints(&block_on(checking).unwrap().unwrap()), "");
    }
}

#[test]
fn an_r600_with_one_port_has_that_port_judged() {
    for mut config in [quirky(Model::R600), contrary(Model::R600)] {
        config.ports = 1;
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        assert_eq!(complaints(&check(&rig, reader.as_mut())), "");
        rig.fault(Fault::DetunedAntenna, true);
        assert!(complaints(&check(&rig, reader.as_mut())).contains("detuned"));
    }
}

#[test]
fn a_sweep_that_breaks_off_is_a_finding() {
    // Each family's command for measuring its antenna.
    for (config, opcode) in [
        (Config::new(Model::R600), 0x7E),
        (quirky(Model::ChainwayA5), 0x26),
        (Config::new(Model::M100Bb), 0xF2),
    ] {
        let rig = Rig::stocked(config);
        let mut reader = rig.connect();
        rig.sim().ignore_opcode(opcode);
        let report = check(&rig, reader.as_mut());
        assert!(
            complaints(&report).contains("[antenna-echo] Not measured"),
            "{opcode:02X}"
        );
        assert!(!report.summary().contains("No problem"));
    }
}

//! Measurements of the radio. Each stays in the set region, and at or below the set power.

use std::{collections::BTreeMap, time::Duration};

use crate::{
    gen2::{Epc, Session, Target},
    jobs::{
        inventory::run_while,
        running::{undo::Undo, watch::Watch},
        settings::configure::Configuration,
    },
    reader::{Event, Feature, InventoryOptions, Reader, ReaderError, Run, Scan, Setting, Value},
    units::{Dbm, Khz},
};

/// The latest level on each channel, and the highest so far.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// Strong signals at the antenna port.
    pub blocker: BTreeMap<Khz, Level>,
    /// What else is heard.
    pub noise: BTreeMap<Khz, Level>,
}

/// What has been measured on one channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    /// In the last scan.
    pub latest: Dbm,
    /// The highest of all scans.
    pub peak: Dbm,
}

/// Scans until cancelled, and shows each sweep.
pub async fn spectrum(
    reader: &mut dyn Reader,
    watch: &Watch,
    mut show: impl FnMut(&Spectrum),
) -> Result<(), ReaderError> {
    let mut spectrum = Spectrum::default();
    while watch.proceed(0.0, "Scanning the band") {
        for (scan, levels) in [
            (Scan::Blocker, &mut spectrum.blocker),
            (Scan::Noise, &mut spectrum.noise),
        ] {
            for (frequency, latest) in reader.scan(scan).await? {
                let earlier = levels.get(&frequency);
                let peak = earlier.map_or(latest, |level| level.peak.max(latest));
                levels.insert(frequency, Level { latest, peak });
            }
        }
        show(&spectrum);
    }
    Ok(())
}

/// One measurement of how much power an antenna sends back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reflection {
    /// The antenna port.
    pub antenna: u8,
    /// `None` where the reader chose it.
    pub frequency: Option<Khz>,
    /// In dB, or why there is no measurement.
    pub return_loss: Result<u8, ReaderError>,
}

impl Reflection {
    /// `None` without a measurement, and for a total reflection, whose ratio is infinite.
    pub fn vswr(&self) -> Option<f64> {
        let loss_db = f64::from(*self.return_loss.as_ref().ok()?);
        let reflected = 10_f64.powf(-loss_db / 20.0);
        (reflected < 1.0).then(|| (1.0 + reflected) / (1.0 - reflected))
    }
}

/// Return loss on every port, at up to `points` frequencies spread over the set band.
pub async fn antenna_sweep(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    points: usize,
) -> Result<Vec<Reflection>, ReaderError> {
    let outcome = sweep_ports(reader, undo, watch, points).await;
    let mut reflections = undo.finish(reader, outcome).await?;
    reflections.sort_by_key(|point| point.antenna);
    Ok(reflections)
}

async fn sweep_ports(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    points: usize,
) -> Result<Vec<Reflection>, ReaderError> {
    let mut configuration = Configuration::described(reader).await?;
    configuration
        .refresh_where(reader, |key| key == Setting::WORKING_ANTENNA)
        .await?;
    let frequencies = spread(&reader.return_loss_band().await?, points);
    // Other readers measure all their ports at once.
    let is_switched = configuration.find(Setting::WORKING_ANTENNA).is_some();
    let turns = if is_switched {
        reader.antenna_count().await?
    } else {
        1
    };

    let mut reflections = Vec::new();
    for antenna in 1..=turns {
        let failed = |frequency, error| Reflection {
            antenna,
            frequency,
            return_loss: Err(error),
        };
        if is_switched {
            let port = Value::Number(antenna.into());
            let switch = undo.change(reader, &mut configuration, Setting::WORKING_ANTENNA, port);
            match switch.await {
                Ok(_) => {}
                Err(error) if error.is_fatal() => return Err(error),
                // Refusing the port has shown that the reader has fewer than it seemed to.
                Err(_) if reader.antenna_count().await? < antenna => break,
                Err(error) => {
                    reflections.push(failed(None, error));
                    continue;
                }
            }
        }
        for (index, &frequency) in frequencies.iter().enumerate() {
            let share_of_port = index as f64 / frequencies.len() as f64;
            let done = (f64::from(antenna - 1) + share_of_port) / f64::from(turns);
            if !watch.proceed(done, "Measuring return loss") {
                return Ok(reflections);
            }
            let earlier = reflections.len();
            match reader.return_loss(frequency).await {
                Ok(ports) => {
                    let measured = |(antenna, db)| Reflection {
                        antenna,
                        frequency,
                        return_loss: Ok(db),
                    };
                    reflections.extend(ports.into_iter().map(measured));
                }
                Err(error @ ReaderError::Refused(_)) if is_switched => {
                    reflections.push(failed(frequency, error))
                }
                Err(error) => return Err(error),
            }
            // An empty port sends everything back into the amplifier, so it is measured once.
            let is_empty = |point: &Reflection| point.return_loss == Ok(0);
            if reflections[earlier..].iter().all(is_empty) {
                break;
            }
        }
    }
    Ok(reflections)
}

/// Up to so many of the frequencies, evenly from the first to the last. With none, the reader
/// chooses.
fn spread(band: &[Khz], points: usize) -> Vec<Option<Khz>> {
    let points = points.min(band.len()).max(1);
    let last = band.len().saturating_sub(1);
    let frequency = |point: usize| band.get(point * last / (points - 1).max(1)).copied();
    (0..points).map(frequency).collect()
}

/// The result of raising the power step by step, to see where each tag begins to answer.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Margins {
    /// The power that the reader is set to, at which the test ends.
    pub set_power: f64,
    /// Each power tried, in dBm, and how many tags answered at it.
    pub steps: Vec<(f64, usize)>,
    /// The lowest power at which each tag answered.
    pub turn_on: BTreeMap<Epc, f64>,
}

impl Margins {
    /// The lowest power at which every tag that was ever heard answered.
    pub fn lowest_for_all(&self) -> Option<f64> {
        let finds_all = |&&(_, found): &&(f64, usize)| found > 0 && found == self.turn_on.len();
        let &(power, _) = self.steps.iter().find(finds_all)?;
        Some(power)
    }
}

/// Raises the power a decibel at a time, from the reader's least to what it is set to.
pub async fn margins(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    show: impl FnMut(&Margins),
) -> Result<Margins, ReaderError> {
    let outcome = step_through_powers(reader, undo, watch, show).await;
    undo.finish(reader, outcome).await
}

async fn step_through_powers(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    mut show: impl FnMut(&Margins),
) -> Result<Margins, ReaderError> {
    const NO_POWER: ReaderError = ReaderError::Unsupported("way to read its power");
    if !reader.info().capabilities.has(Feature::PowerSweep) {
        return Err(ReaderError::Unsupported(
            "way to change its power without wearing its flash",
        ));
    }
    let configuration = &mut Configuration::read(reader).await?;
    let least_power = configuration.power().ok_or(NO_POWER)?.range.min;
    let set_power = configuration.lowest_power_in_use().ok_or(NO_POWER)?;
    let last_step = (set_power - least_power).max(0.0) as usize;

    // Only in session S0 with target A does a tag answer again and again. Changed here, and not by
    // the inventory's options, they are put back even after a pulled cable.
    let first_choice = Value::Code(0);
    for key in [Setting::SESSION, Setting::TARGET] {
        let held = configuration.value(key);
        if held.is_some_and(|held| *held != first_choice) {
            undo.change(reader, configuration, key, first_choice.clone())
                .await?;
        }
    }

    let mut margins = Margins {
        set_power,
        ..Margins::default()
    };
    for step in 0..=last_step {
        let wanted = set_power - (last_step - step) as f64;
        let done = step as f64 / (last_step + 1) as f64;
        if !watch.proceed(done, &format!("Reading at {wanted} dBm")) {
            break;
        }
        let change = undo.change(reader, configuration, Setting::POWER, Value::Number(wanted));
        let power = match change.await {
            // Some models have a narrower range than their manual.
            Err(ReaderError::Refused(_)) => continue,
            held => held?.numbers().first().copied().unwrap_or(wanted),
        };
        let found = listen_for_tags(reader, watch).await?;
        margins.steps.push((power, found.len()));
        for epc in found {
            margins.turn_on.entry(epc).or_insert(power);
        }
        show(&margins);
    }
    Ok(margins)
}

/// Reads until each tag has had several chances, since one at its limit misses rounds.
async fn listen_for_tags(reader: &mut dyn Reader, watch: &Watch) -> Result<Vec<Epc>, ReaderError> {
    const CHANCES: usize = 5;
    const SHORTEST: Duration = Duration::from_millis(300);
    const LONGEST: Duration = Duration::from_secs(3);
    let options = InventoryOptions {
        session: Some((Session::S0, Target::A)),
        ..InventoryOptions::default()
    };
    let mut reads = BTreeMap::new();
    let most = std::cell::Cell::new(0);
    let mut count = |event| {
        if let Event::Tag(read) = event {
            let count = reads.entry(read.epc).or_insert(0);
            *count += 1;
            most.set(most.get().max(*count));
        }
    };
    let wanted = |elapsed: Duration| match most.get() {
        _ if watch.is_cancelled() => false,
        1..CHANCES => elapsed < LONGEST,
        _ => elapsed < SHORTEST,
    };
    run_while(reader, &options, Run::UntilStopped, wanted, &mut count).await?;
    Ok(reads.into_keys().collect())
}

/// Sends an unmodulated carrier for this long, or until cancelled.
pub async fn carrier(
    reader: &mut dyn Reader,
    undo: &Undo,
    watch: &Watch,
    time: Duration,
) -> Result<(), ReaderError> {
    if watch.is_cancelled() {
        return Ok(());
    }
    undo.note_carrier(reader);
    let outcome = match reader.carrier(true).await {
        Ok(()) => {
            let doing = |left| format!("Carrier on: off in {left} s");
            let longest = reader.info().capabilities.longest_carrier();
            watch.wait(reader, time.min(longest), doing).await
        }
        refused => refused,
    };
    undo.finish(reader, outcome).await
}

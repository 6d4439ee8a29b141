//! The lowest power that finds all the wanted tags, and the margin above it.

use super::{
    LOWEST_POWER, MARGIN, STRAY_TIME, Searching,
    bench::{Skipped, Until},
    knobs::Candidate,
};
use crate::{jobs::tuning::hearing::Hearing, reader::ReaderError};

/// In dB. It allows for a tag that lies a little differently, and for the channels of the band.
const WANTED_MARGIN: u8 = 3;

impl Searching<'_> {
    fn at(&self, dbm: f64) -> Candidate {
        Candidate {
            dbm: Some(dbm),
            ..self.best
        }
    }

    pub(super) fn strays(&self, hearing: &Hearing) -> usize {
        hearing.tags.keys().filter(|epc| self.is_stray(epc)).count()
    }

    /// The highest power within the user's limit that the reader takes. `None` where the power has
    /// to stay as it is.
    pub(super) async fn highest_power(&mut self) -> Result<Option<f64>, ReaderError> {
        let limit = self.search.highest_dbm;
        let Some(power) = &self.bench.knobs.power else {
            let each = self.bench.configuration.power().map(|power| power.each_dbm);
            return match each.into_iter().flatten().reduce(f64::max) {
                Some(held) if held <= limit => Ok(None),
                _ => Err(ReaderError::Invalid(format!(
                    "The reader's power is above the limit of {limit} dBm, and the search may \
                     not change it. Lower it first."
                ))),
            };
        };
        // Every reader takes whole decibels. The present power may lie between two.
        let mut dbm = if limit == power.dbm {
            limit
        } else {
            limit.min(power.range.max).floor()
        };
        while dbm >= power.range.min {
            if self.bench.set(self.at(dbm)).await? {
                return Ok(Some(dbm));
            }
            dbm = dbm.ceil() - 1.0;
        }
        Err(ReaderError::Invalid(format!(
            "This reader takes no power of {limit} dBm or less."
        )))
    }

    pub(super) async fn choose_power(&mut self) -> Result<(), ReaderError> {
        let (Some(highest), Some(power)) = (self.best.dbm, &self.bench.knobs.power) else {
            return Ok(());
        };
        if self
            .bench
            .hearings()
            .all(|hearing| self.bench.missed(hearing) > 0)
        {
            self.remarks.push(
                "No short trial found all the wanted tags, so no lower power was tried. There \
                 are too many, or some are barely in range."
                    .into(),
            );
            return Ok(());
        }
        let least = self
            .find_least_power(power.range.min.ceil(), highest)
            .await?;
        self.least_dbm = Some(least);
        let chosen = self.add_margin(least, highest).await?;
        self.best = self.at(chosen);

        let margin = chosen - least;
        self.remarks.push(if margin >= WANTED_MARGIN.into() {
            format!(
                "All the wanted tags were found from {least} dBm up, so {chosen} dBm leaves \
                a margin of {margin} dB."
            )
        } else if chosen < highest {
            format!(
                "The margin is only {margin} dB above {least} dBm, because more power brings \
                in more strays."
            )
        } else {
            format!(
                "The margin is only {margin} dB, because more power is not allowed. Bring \
                the tags or the antenna closer."
            )
        });
        Ok(())
    }

    /// Halves the span between a power that is too low and one that is enough.
    async fn find_least_power(&mut self, lowest: f64, highest: f64) -> Result<f64, ReaderError> {
        let mut too_low = lowest - 1.0;
        let mut enough = highest;
        while enough - too_low > 1.0 {
            let middle = too_low.midpoint(enough).floor().max(too_low + 1.0);
            match self.finds_all(LOWEST_POWER, self.at(middle)).await? {
                Ok(true) => enough = middle,
                Ok(false) | Err(Skipped::Refused) => too_low = middle,
                Err(Skipped::NoTime) => {
                    self.remarks.push(
                        "There was no time to try every power, so a lower one may do.".into(),
                    );
                    break;
                }
            }
        }
        Ok(enough)
    }

    /// The widest margin among those that bring in the fewest strays.
    async fn add_margin(&mut self, least: f64, highest: f64) -> Result<f64, ReaderError> {
        let with_margin = |margin: u8| highest.min(least + f64::from(margin));
        let mut powers: Vec<f64> = (1..=WANTED_MARGIN).rev().map(with_margin).collect();
        powers.dedup();

        let mut chosen = with_margin(WANTED_MARGIN);
        let mut fewest_strays = usize::MAX;
        let length = self.patience.max(STRAY_TIME);
        for dbm in powers {
            let Ok(hearing) = self
                .bench
                .run(MARGIN, self.at(dbm), length, Until::TimeIsUp)
                .await?
            else {
                break;
            };
            let strays = self.strays(&hearing);
            if strays < fewest_strays {
                fewest_strays = strays;
                chosen = dbm;
            }
            if strays == 0 {
                break;
            }
        }
        Ok(chosen)
    }
}

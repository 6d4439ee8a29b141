//! Trying one baud rate after another until a reader answers.

use std::time::Duration;

use crate::{
    reader::{Reader, ReaderError},
    transport::baud_rates,
};

/// How long a reader that is ready is given to answer at one rate.
pub(crate) const DWELL: Duration = Duration::from_millis(600);

/// The wait after ordering a restart, so that an answer from before it cannot pass for one after.
pub(crate) const RESTART_PAUSE: Duration = Duration::from_millis(200);

/// Opening a port raises DTR, which restarts some boards for up to two seconds.
pub(crate) const RESTART_DWELL: Duration = Duration::from_millis(2300);

/// Each rate briefly, and then each for long enough for a board to start. A change of rate opens
/// the port anew, so a board that restarts on that does so every time.
pub(crate) fn two_passes(
    rates: impl Iterator<Item = u32> + Clone,
) -> impl Iterator<Item = (u32, Duration)> {
    let brief = rates.clone().map(|baud| (baud, DWELL));
    brief.chain(rates.map(|baud| (baud, RESTART_DWELL)))
}

/// Waits for a reader that is restarting or has changed its rate. `likeliest` is tried first.
pub(crate) async fn find_again(reader: &mut dyn Reader, likeliest: u32) -> Result<(), ReaderError> {
    const RESTART: Duration = Duration::from_secs(4);
    let others = two_passes(baud_rates().filter(|&baud| baud != likeliest));
    for (baud, timeout) in [(likeliest, RESTART)].into_iter().chain(others) {
        if reader.link().baud() != baud {
            reader.link().reopen(baud).await?;
        }
        match reader.greet(timeout).await {
            Err(ReaderError::NoReply { .. } | ReaderError::Silent) => {}
            outcome => return outcome,
        }
    }
    reader.link().reopen(likeliest).await?;
    Err(ReaderError::Silent)
}

//! The baud rates at which readers are found.

const USUAL_RATES: [u32; 6] = [115_200, 38_400, 9600, 57_600, 19_200, 28_800];
const FAST_RATES: [u32; 3] = [460_800, 230_400, 921_600];

/// The six likeliest of [`baud_rates`].
#[deprecated(note = "it lacks the faster rates: use `baud_rates()`")]
pub const BAUD_RATES: [u32; 6] = USUAL_RATES;

/// The rates that are tried, likeliest first.
pub fn baud_rates() -> impl Iterator<Item = u32> + Clone {
    USUAL_RATES.into_iter().chain(FAST_RATES)
}

//! The baud rates at which readers are found.

/// Most readers leave the factory at the first rate, and UHFReaders at the second.
const RATES: [u32; 9] = [
    115_200, 57_600, 38_400, 9600, 19_200, 28_800, 460_800, 230_400, 921_600,
];

/// The six likeliest of [`baud_rates`].
#[deprecated(note = "it lacks the faster rates: use `baud_rates()`")]
pub const BAUD_RATES: [u32; 6] = [115_200, 38_400, 9600, 57_600, 19_200, 28_800];

/// The rates that are tried, likeliest first.
pub fn baud_rates() -> impl Iterator<Item = u32> + Clone {
    RATES.into_iter()
}

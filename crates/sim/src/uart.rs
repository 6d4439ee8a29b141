//! What a receiver makes of bytes that were sent at another baud rate.

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: usize = 10;

/// The level of the line at this time, which is counted in the sender's bits. It idles high.
fn level(bytes: &[u8], time: f64) -> bool {
    let bit = time as usize;
    match (bytes.get(bit / BITS_PER_BYTE), bit % BITS_PER_BYTE) {
        (None, _) | (_, 9) => true,
        (_, 0) => false,
        (Some(byte), data_bit) => (byte >> (data_bit - 1)) & 1 == 1,
    }
}

/// The receiver starts at each falling edge, and samples the middle of each of its own bits. It
/// keeps a byte whose stop bit is wrong, as most firmware does.
pub(crate) fn resample(bytes: &[u8], sent_at: u32, heard_at: u32) -> Vec<u8> {
    let own_bit = f64::from(sent_at) / f64::from(heard_at);
    let is_falling =
        |&bit: &usize| !level(bytes, bit as f64) && (bit == 0 || level(bytes, (bit - 1) as f64));
    let mut heard = Vec::new();
    let mut free_from = 0;
    while let Some(edge) = (free_from..bytes.len() * BITS_PER_BYTE).find(is_falling) {
        let middle = |bit: u8| edge as f64 + (f64::from(bit) + 0.5) * own_bit;
        // A pulse that is over before the middle of the start bit is taken for noise.
        if level(bytes, middle(0)) {
            free_from = edge + 1;
            continue;
        }
        heard.push((0..8).fold(0, |byte, bit| {
            byte | u8::from(level(bytes, middle(bit + 1))) << bit
        }));
        free_from = (middle(9).ceil() as usize).max(edge + 1);
    }
    heard
}

#[cfg(test)]
mod tests {
    use super::resample;

    #[test]
    fn at_the_same_rate_every_byte_comes_through() {
        let all: Vec<u8> = (0..=255).collect();
        assert_eq!(resample(&all, 9600, 9600), all);
    }

    #[test]
    fn at_twice_the_rate_each_bit_is_heard_twice() {
        // The start bit lasts for the receiver's start bit and its lowest data bit.
        assert_eq!(resample(&[0xFF], 57_600, 115_200), [0xFE]);
        assert_eq!(resample(&[0xFD], 57_600, 115_200), [0xE6]);
    }
}

//! Bit strings, most significant bit first.

pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// `None` past the end. Of more than 64 bits, the last 64 are returned.
    pub fn take(&mut self, count: usize) -> Option<u64> {
        let mut value = 0;
        for _ in 0..count {
            let byte = self.bytes.get(self.at / 8)?;
            let bit = (byte >> (7 - self.at % 8)) & 1;
            value = (value << 1) | u64::from(bit);
            self.at += 1;
        }
        Some(value)
    }
}

#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    len: usize,
}

impl BitWriter {
    /// Appends the lowest `count` bits of the value, with zeros before it if `count` is above 64.
    pub fn put(&mut self, value: u64, count: usize) {
        self.bytes.resize((self.len + count).div_ceil(8), 0);
        for shift in (0..count).rev() {
            let bit = value.checked_shr(shift as u32).unwrap_or(0) as u8 & 1;
            self.bytes[self.len / 8] |= bit << (7 - self.len % 8);
            self.len += 1;
        }
    }

    /// The bytes, padded with zero bits to a whole number of 16-bit words.
    pub fn into_words(mut self) -> Vec<u8> {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        self.bytes
    }
}

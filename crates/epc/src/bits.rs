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
        let range = self.at..self.at + count;
        self.at = range.end;
        range.into_iter().try_fold(0, |value, at| {
            Some(value << 1 | u64::from(self.bytes.get(at / 8)? >> (7 - at % 8) & 1))
        })
    }
}

#[derive(Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    len: usize,
}

impl BitWriter {
    pub fn put(&mut self, value: u64, count: usize) {
        self.bytes.resize((self.len + count).div_ceil(8), 0);
        for shift in (0..count).rev() {
            let bit = value.checked_shr(shift as u32).unwrap_or(0) as u8 & 1;
            self.bytes[self.len / 8] |= bit << (7 - self.len % 8);
            self.len += 1;
        }
    }

    pub fn into_words(mut self) -> Vec<u8> {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        self.bytes
    }
}

//! Bit strings, most significant bit first.

#[derive(Clone)]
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

    /// How many bits have been taken.
    pub fn position(&self) -> usize {
        self.at
    }

    /// Whether no bit that is left is set.
    pub fn has_only_zeros_left(&self) -> bool {
        let Some((&partial, whole)) = self.bytes[self.at / 8..].split_first() else {
            return true;
        };
        partial << (self.at % 8) == 0 && whole.iter().all(|&byte| byte == 0)
    }

    /// Takes an integer of any width as exactly so many digits. `None` if it has more.
    pub fn take_decimal(&mut self, width: usize, digit_count: usize) -> Option<String> {
        let mut digits = vec![0; digit_count];
        for _ in 0..width {
            let mut carry = self.take(1)? as u8;
            for digit in digits.iter_mut().rev() {
                let doubled = 2 * *digit + carry;
                *digit = doubled % 10;
                carry = doubled / 10;
            }
            if carry > 0 {
                return None;
            }
        }
        Some(
            digits
                .into_iter()
                .map(|digit| char::from(b'0' + digit))
                .collect(),
        )
    }
}

/// How many bits the largest number of so many digits has.
pub(crate) fn decimal_width(digit_count: usize) -> usize {
    const MILLIONTHS_OF_A_BIT_A_DIGIT: usize = 3_321_929;
    (digit_count * MILLIONTHS_OF_A_BIT_A_DIGIT).div_ceil(1_000_000)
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

    /// Appends digits as one integer, of the width that the largest such number needs.
    pub fn put_decimal(&mut self, digits: &str) {
        let mut digits: Vec<u8> = digits.bytes().map(|digit| digit - b'0').collect();
        let width = decimal_width(digits.len());
        let halve = |_| {
            let mut remainder = 0;
            for digit in &mut digits {
                let value = 10 * remainder + *digit;
                *digit = value / 2;
                remainder = value % 2;
            }
            remainder
        };
        let lowest_first: Vec<u8> = (0..width).map(halve).collect();
        for &bit in lowest_first.iter().rev() {
            self.put(bit.into(), 1);
        }
    }

    /// The bytes, padded with zero bits to a whole number of 16-bit words.
    pub fn into_words(mut self) -> Vec<u8> {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        self.bytes
    }
}

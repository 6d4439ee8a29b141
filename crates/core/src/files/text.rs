//! Text, in whichever encoding an editor or a spreadsheet saved it.

/// UTF-16 without a byte order mark is recognised from so many of the first bytes.
const SAMPLE_BYTES: usize = 400;

/// An encoding whose tables the caller must supply. The browser has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Legacy {
    /// The Western European code page of Windows.
    Windows1252,
    /// The Simplified Chinese code page of Windows.
    Gbk,
}

/// Decodes UTF-8 and UTF-16, with or without a byte order mark, and leaves the rest to `legacy`.
pub fn decode(bytes: &[u8], legacy: impl FnOnce(&[u8], Legacy) -> String) -> String {
    // In UTF-16, every other byte of Latin text is zero.
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let has_zeros_from = |first: usize| {
        let every_other = sample.iter().skip(first).step_by(2);
        let zeros = every_other.filter(|&&byte| byte == 0).count();
        zeros > sample.len() / 4
    };
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if has_zeros_from(1) => utf16(bytes, u16::from_le_bytes),
        _ if has_zeros_from(0) => utf16(bytes, u16::from_be_bytes),
        _ if is_mostly_utf8(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        _ => legacy(bytes, guess(bytes)),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, _) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

/// One stray byte, or a last character that is cut off, does not make it another encoding.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut wide_characters = 0;
    let mut invalid_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        wide_characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid_bytes += chunk.invalid().len();
    }
    wide_characters >= 2 * invalid_bytes
}

/// Common Chinese characters are pairs of high bytes. Accented letters stand alone, or inside a
/// word.
fn guess(bytes: &[u8]) -> Legacy {
    // Above zero it speaks for Chinese.
    let mut balance = 0_isize;
    let mut before = b' ';
    for run in bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        balance += match run.len() {
            _ if run.is_ascii() => 0,
            1 => -2,
            2 | 3 if before.is_ascii_lowercase() => -1,
            len => len as isize / 2,
        };
        before = run[run.len() - 1];
    }
    if balance > 0 {
        Legacy::Gbk
    } else {
        Legacy::Windows1252
    }
}

//! Text, in whichever encoding an editor or a spreadsheet saved it.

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
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| unit(pair))
                .collect::<Vec<_>>(),
        )
    };
    let zeros = |first: usize| {
        bytes
            .iter()
            .take(400)
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let many = bytes.len().min(400) / 4;
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if zeros(1) > many => utf16(bytes, u16::from_le_bytes),
        _ if zeros(0) > many => utf16(bytes, u16::from_be_bytes),
        _ if is_mostly_utf8(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        _ => legacy(bytes, guess(bytes)),
    }
}

/// One stray byte, or a last character that is cut off, does not make it another encoding.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let score = |chunk: std::str::Utf8Chunk| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize
            - 2 * chunk.invalid().len() as isize
    };
    bytes.utf8_chunks().map(score).sum::<isize>() >= 0
}

/// Common Chinese characters are pairs of high bytes. Accented letters stand alone, or inside a word.
fn guess(bytes: &[u8]) -> Legacy {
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

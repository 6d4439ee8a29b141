//! Text from a file, in whichever encoding it was saved.

use backscatter_core::files;
use chardetng::EncodingDetector;
use leptos::prelude::window;
use wasm_split_helpers::SplitLoaderError;
use web_sys::TextDecoder;

/// So many bytes of the lines that are not plain ASCII are enough to judge by.
const SAMPLE_BYTES: usize = 200_000;
const UTF_8: &str = "UTF-8";

/// The browser's names for the encodings that can be chosen, with what each is used for.
pub const ENCODINGS: [(&str, &str); 18] = [
    (UTF_8, "any language"),
    ("windows-1252", "Western European"),
    ("windows-1250", "Central European"),
    ("ISO-8859-2", "Central European"),
    ("windows-1251", "Cyrillic"),
    ("KOI8-U", "Cyrillic"),
    ("IBM866", "Cyrillic"),
    ("windows-1253", "Greek"),
    ("windows-1254", "Turkish"),
    ("windows-1255", "Hebrew"),
    ("windows-1256", "Arabic"),
    ("windows-1257", "Baltic"),
    ("windows-874", "Thai"),
    ("Shift_JIS", "Japanese"),
    ("EUC-JP", "Japanese"),
    ("EUC-KR", "Korean"),
    ("GBK", "Simplified Chinese"),
    ("Big5", "Traditional Chinese"),
];

/// A file's text.
pub struct Decoded {
    pub text: String,
    /// The encoding, where it is a guess. Valid UTF-8 and UTF-16 leave no doubt.
    pub guess: Option<&'static str>,
}

/// Text from bytes in whichever encoding they seem to have.
pub async fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let mut is_legacy = false;
    let text = files::decode(bytes, |_, _| {
        is_legacy = true;
        String::new()
    });
    let has_lost_bytes =
        text.contains(char::REPLACEMENT_CHARACTER) && std::str::from_utf8(bytes).is_err();
    if !is_legacy {
        return Ok(Decoded {
            text,
            guess: has_lost_bytes.then_some(UTF_8),
        });
    }

    let unloaded = |_| "It is not in UTF-8, and the code for other encodings could not be loaded.";
    let detect = load().await.map_err(unloaded)?;
    let lines = bytes
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let encoding = detect(&sample, home_domain());
    Ok(Decoded {
        text: decode_as(bytes, encoding),
        guess: Some(encoding),
    })
}

/// The browser has the tables for decoding, which would otherwise have to be downloaded.
pub fn decode_as(bytes: &[u8], encoding: &str) -> String {
    let decoder = TextDecoder::new_with_label(encoding);
    let text = decoder.and_then(|decoder| decoder.decode_with_u8_array(bytes));
    text.unwrap_or_else(|_| String::from_utf8_lossy(bytes).into())
}

/// A few names are little to go by, so the user's language settles close cases. The detector takes
/// that as a country's domain.
fn home_domain() -> Option<&'static str> {
    let language = window().navigator().language()?.to_lowercase();
    let domains = [
        ("zh-tw", "tw"),
        ("zh-hk", "hk"),
        ("zh", "cn"),
        ("ja", "jp"),
        ("ko", "kr"),
        ("ru", "ru"),
        ("uk", "ua"),
        ("bg", "bg"),
    ];
    let (_, domain) = domains
        .into_iter()
        .find(|(start, _)| language.starts_with(start))?;
    Some(domain)
}

/// The detector is large, and `scripts/build` moves it to a file that loads on demand.
type Detect = fn(&[u8], Option<&str>) -> &'static str;

#[cfg_attr(split, wasm_split_helpers::wasm_split(encodings, fallible))]
fn link() -> Result<Detect, SplitLoaderError> {
    Ok(|sample, domain| {
        let mut detector = EncodingDetector::new();
        // The sample may end in mid-character.
        detector.feed(sample, sample.len() < SAMPLE_BYTES);
        detector.guess(domain.map(str::as_bytes), false).name()
    })
}

async fn load() -> Result<Detect, SplitLoaderError> {
    #[cfg(split)]
    return link().await;
    #[cfg(not(split))]
    link()
}

//! Prints, for each header and for each decoded AFI, the share of random bits that pass for an
//! identity.

use backscatter_epc::{Error, Identity, IsoIdentity};

const TRIES: usize = 200_000;
const WORDS: [usize; 3] = [6, 8, 16];

fn shares(passes: impl Fn(&mut [u8]) -> bool) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let share = |words: usize| {
        let mut bytes = vec![0; 2 * words];
        let mut passed = 0;
        for _ in 0..TRIES {
            rng.fill(&mut bytes);
            passed += usize::from(passes(&mut bytes));
        }
        format!("{:8.3}%", 100.0 * passed as f64 / TRIES as f64)
    };
    WORDS.map(share).concat()
}

fn main() {
    println!(
        "{:16}{:>9}{:>9}{:>9}",
        "", "96 bits", "128 bits", "256 bits"
    );
    for header in 0..=u8::MAX {
        if let Err(Error::Malformed(scheme)) = Identity::decode(&[header]) {
            let passes = |bytes: &mut [u8]| {
                bytes[0] = header;
                Identity::decode(bytes).is_ok()
            };
            println!("{header:02X} {scheme:13}{}", shares(passes));
        }
    }
    for afi in [0xA1, 0xC2] {
        let passes = |bytes: &mut [u8]| IsoIdentity::decode(afi, bytes).identifier().is_some();
        println!("AFI {afi:02X}{:10}{}", "", shares(passes));
    }
}

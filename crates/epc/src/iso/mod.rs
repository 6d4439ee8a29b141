//! Identifiers that ISO numbers. A tag's PC marks them, and gives their application family (AFI).

mod library;
mod supply_chain;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    SixBit,
    Code40,
    /// It is not decoded here.
    Other,
}

/// What an AFI stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Family {
    thing: &'static str,
    standard: &'static str,
    encoding: Encoding,
}

fn family(afi: u8) -> Option<Family> {
    let (thing, standard, encoding) = match afi {
        0xA1 | 0xA4 => ("Product", "ISO 17367", Encoding::SixBit),
        0xA2 | 0xA7 => ("Transport unit", "ISO 17365", Encoding::SixBit),
        0xA3 | 0xA8 => ("Returnable transport item", "ISO 17364", Encoding::SixBit),
        0xA5 | 0xA6 => ("Product packaging", "ISO 17366", Encoding::SixBit),
        0xA9 | 0xAA => ("Freight container", "ISO 17363", Encoding::SixBit),
        0xC2 | 0x07 => ("Library item", "ISO 28560-4", Encoding::Code40),
        0x90 => ("Vehicle", "VDA", Encoding::Other),
        0xC1 => ("Baggage", "IATA RP 1740c", Encoding::Other),
        0xAE => ("A company's own number", "RAIN Alliance", Encoding::Other),
        _ => return None,
    };
    Some(Family {
        thing,
        standard,
        encoding,
    })
}

const FOR_HAZARDOUS_GOODS: [u8; 5] = [0xA4, 0xA6, 0xA7, 0xA8, 0xAA];

/// What is known of a tag that ISO numbers: its family at least, and its identifier if that
/// decodes.
///
/// ```
/// use backscatter_epc::IsoIdentity;
///
/// let container = IsoIdentity::decode(0xA9, &[0xDC, 0x20, 0x42, 0x0D, 0x5C, 0x72, 0xCF, 0x4D,
/// 0x76, 0xC2]); assert_eq!(container.identifier(), Some("7BABCU1234560"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IsoIdentity {
    afi: u8,
    identifier: Option<String>,
}

impl IsoIdentity {
    /// Takes the AFI, which is the low byte of the PC, and the words that follow the PC.
    pub fn decode(afi: u8, bytes: &[u8]) -> Self {
        let identifier = match family(afi).map(|family| family.encoding) {
            Some(Encoding::SixBit) => supply_chain::decode(bytes),
            Some(Encoding::Code40) => library::decode(bytes),
            Some(Encoding::Other) | None => None,
        };
        Self {
            afi,
            identifier: identifier.filter(|identifier| !identifier.is_empty()),
        }
    }

    /// `None` for a family that is not decoded, and for bits that break their family's rules.
    pub fn identifier(&self) -> Option<&str> {
        self.identifier.as_deref()
    }

    /// The standard that its AFI names, such as `ISO 17367`.
    pub fn standard(&self) -> Option<&'static str> {
        family(self.afi).map(|family| family.standard)
    }

    /// The names and values of the identifier's parts. There are none if it does not split.
    pub fn parts(&self) -> Vec<(&'static str, &str)> {
        let parts = match (
            family(self.afi).map(|family| family.encoding),
            self.identifier(),
        ) {
            (Some(Encoding::SixBit), Some(identifier)) => supply_chain::split(identifier),
            (Some(Encoding::Code40), Some(identifier)) => library::split(identifier),
            _ => None,
        };
        parts.unwrap_or_default()
    }

    /// The identity for people, such as `Freight container 7BABCU1234560`, or else its AFI.
    pub fn in_words(&self) -> String {
        let numbering = format!("ISO numbering, AFI {:02X}", self.afi);
        let Some(Family {
            thing,
            standard,
            encoding,
        }) = family(self.afi)
        else {
            return numbering;
        };
        let hazard = if FOR_HAZARDOUS_GOODS.contains(&self.afi) {
            " with hazardous goods"
        } else {
            ""
        };
        match (self.identifier(), encoding) {
            (Some(identifier), _) => format!("{thing}{hazard} {identifier}"),
            (None, Encoding::Other) => format!("{numbering} ({thing}, {standard})"),
            (None, _) => {
                format!("{numbering} ({thing}{hazard}, {standard}), which does not decode")
            }
        }
    }
}

//! GS1's application identifiers: what each is called, and how a tag holds its value.

use crate::{
    method::Method::{self, *},
    text::is_digits,
};

/// The most digits that an identifier has.
pub(crate) const LONGEST: usize = 4;

/// How a value of digits is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    None,
    /// With as many decimals as the identifier's last digit says.
    Measure(&'static str),
    /// The same, after three digits for the currency.
    Currency,
    /// In hundredths, with a minus sign at the end.
    Degrees(&'static str),
}

/// One identifier, or a run of them that mean the same.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    first: u16,
    last: u16,
    pub name: &'static str,
    /// One, or two whose values are joined.
    pub methods: &'static [Method],
    pub unit: Unit,
}

impl Definition {
    const fn in_unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }
}

/// The definition of exactly these digits.
pub(crate) fn find(identifier: &str) -> Option<&'static Definition> {
    let is_well_formed = match identifier.as_bytes() {
        [_, _] | [b'1'..=b'9', _, _] | [b'1'..=b'9', _, _, _] => is_digits(identifier),
        _ => false,
    };
    let number: u16 = identifier.parse().ok().filter(|_| is_well_formed)?;
    let place = DEFINITIONS.partition_point(|definition| definition.last < number);
    DEFINITIONS
        .get(place)
        .filter(|definition| definition.first <= number)
}

/// The identifier that a text starts with. None is the start of another.
pub(crate) fn at_start_of(text: &str) -> Option<&str> {
    let mut starts = (2..=LONGEST).filter_map(|length| text.get(..length));
    starts.find(|start| find(start).is_some())
}

/// How long a value of this identifier is, if that is always the same.
pub(crate) fn fixed_length(identifier: &str) -> Option<usize> {
    find(identifier)?
        .methods
        .iter()
        .map(|method| method.fixed_length())
        .sum()
}

const fn several(
    first: u16,
    last: u16,
    name: &'static str,
    methods: &'static [Method],
) -> Definition {
    Definition {
        first,
        last,
        name,
        methods,
        unit: Unit::None,
    }
}

const fn one(identifier: u16, name: &'static str, methods: &'static [Method]) -> Definition {
    several(identifier, identifier, name, methods)
}

/// Six digits, of which none to five are decimals.
const fn measure(first: u16, name: &'static str, unit: &'static str) -> Definition {
    several(first, first + 5, name, &[Int(6)]).in_unit(Unit::Measure(unit))
}

/// In rising order. The formats are those of the Tag Data Standard's table F.
static DEFINITIONS: &[Definition] = &[
    one(0, "SSCC", &[Bcd(18)]),
    one(1, "GTIN", &[Bcd(14)]),
    one(2, "Contained GTIN", &[Bcd(14)]),
    one(10, "Batch", &[Text(20)]),
    one(11, "Produced", &[Date]),
    one(12, "Due", &[Date]),
    one(13, "Packed", &[Date]),
    one(15, "Best before", &[Date]),
    one(16, "Sell by", &[Date]),
    one(17, "Expiry", &[Date]),
    one(20, "Variant", &[Int(2)]),
    one(21, "serial", &[Text(20)]),
    one(22, "Consumer variant", &[Text(20)]),
    one(30, "Count", &[Num(8)]),
    one(37, "Count of items", &[Num(8)]),
    one(90, "Agreed data", &[Text(30)]),
    several(91, 99, "Company's own data", &[Text(90)]),
    one(235, "Third party's serial", &[Text(28)]),
    one(240, "Further product ID", &[Text(30)]),
    one(241, "Customer's part number", &[Text(30)]),
    one(242, "Made-to-order variant", &[Num(6)]),
    one(243, "Packaging component", &[Text(20)]),
    one(250, "Second serial", &[Text(30)]),
    one(251, "Source reference", &[Text(30)]),
    one(253, "GDTI", &[Bcd(13), Text(17)]),
    one(254, "extension", &[Text(20)]),
    one(255, "Coupon", &[Bcd(13), Num(12)]),
    one(400, "Order number", &[Text(30)]),
    one(401, "Consignment", &[Text(30)]),
    one(402, "Shipment", &[Int(17)]),
    one(403, "Route", &[Text(30)]),
    one(410, "Ship to", &[Bcd(13)]),
    one(411, "Bill to", &[Bcd(13)]),
    one(412, "Bought from", &[Bcd(13)]),
    one(413, "Ship for", &[Bcd(13)]),
    one(414, "GLN", &[Bcd(13)]),
    one(415, "Pay to", &[Bcd(13)]),
    one(416, "Made or serviced at", &[Bcd(13)]),
    one(417, "Party", &[Bcd(13)]),
    one(420, "Postal code", &[Text(20)]),
    one(421, "Country and postal code", &[Int(3), Text(9)]),
    one(422, "Country of origin", &[Int(3)]),
    one(423, "Countries of first processing", &[Num(15)]),
    one(424, "Country of processing", &[Int(3)]),
    one(425, "Countries of disassembly", &[Num(15)]),
    one(426, "Country of all processing", &[Int(3)]),
    one(427, "Region of origin", &[Text(3)]),
    several(710, 716, "Reimbursement number", &[Text(20)]),
    measure(3100, "Net weight", "kg"),
    measure(3110, "Length", "m"),
    measure(3120, "Width", "m"),
    measure(3130, "Height", "m"),
    measure(3140, "Area", "m²"),
    measure(3150, "Net volume", "l"),
    measure(3160, "Net volume", "m³"),
    measure(3200, "Net weight", "lb"),
    measure(3210, "Length", "in"),
    measure(3220, "Length", "ft"),
    measure(3230, "Length", "yd"),
    measure(3240, "Width", "in"),
    measure(3250, "Width", "ft"),
    measure(3260, "Width", "yd"),
    measure(3270, "Height", "in"),
    measure(3280, "Height", "ft"),
    measure(3290, "Height", "yd"),
    measure(3300, "Gross weight", "kg"),
    measure(3310, "Outer length", "m"),
    measure(3320, "Outer width", "m"),
    measure(3330, "Outer height", "m"),
    measure(3340, "Outer area", "m²"),
    measure(3350, "Gross volume", "l"),
    measure(3360, "Gross volume", "m³"),
    measure(3370, "Weight by area", "kg/m²"),
    measure(3400, "Gross weight", "lb"),
    measure(3410, "Outer length", "in"),
    measure(3420, "Outer length", "ft"),
    measure(3430, "Outer length", "yd"),
    measure(3440, "Outer width", "in"),
    measure(3450, "Outer width", "ft"),
    measure(3460, "Outer width", "yd"),
    measure(3470, "Outer height", "in"),
    measure(3480, "Outer height", "ft"),
    measure(3490, "Outer height", "yd"),
    measure(3500, "Area", "in²"),
    measure(3510, "Area", "ft²"),
    measure(3520, "Area", "yd²"),
    measure(3530, "Outer area", "in²"),
    measure(3540, "Outer area", "ft²"),
    measure(3550, "Outer area", "yd²"),
    measure(3560, "Net weight", "troy oz"),
    measure(3570, "Net weight or volume", "oz"),
    measure(3600, "Net volume", "US qt"),
    measure(3610, "Net volume", "US gal"),
    measure(3620, "Gross volume", "US qt"),
    measure(3630, "Gross volume", "US gal"),
    measure(3640, "Net volume", "in³"),
    measure(3650, "Net volume", "ft³"),
    measure(3660, "Net volume", "yd³"),
    measure(3670, "Gross volume", "in³"),
    measure(3680, "Gross volume", "ft³"),
    measure(3690, "Gross volume", "yd³"),
    several(3900, 3909, "Amount", &[Num(15)]).in_unit(Unit::Measure("")),
    several(3910, 3919, "Amount", &[Int(3), Num(15)]).in_unit(Unit::Currency),
    several(3920, 3929, "Price", &[Num(15)]).in_unit(Unit::Measure("")),
    several(3930, 3939, "Price", &[Int(3), Num(15)]).in_unit(Unit::Currency),
    several(3940, 3943, "Discount", &[Int(4)]).in_unit(Unit::Measure("%")),
    several(3950, 3953, "Price per unit", &[Int(6)]).in_unit(Unit::Measure("")),
    one(4300, "Ship-to company", &[Text(35)]),
    one(4301, "Ship-to contact", &[Text(35)]),
    one(4302, "Ship-to address", &[Text(70)]),
    one(4303, "Ship-to address, line 2", &[Text(70)]),
    one(4304, "Ship-to suburb", &[Text(70)]),
    one(4305, "Ship-to town", &[Text(70)]),
    one(4306, "Ship-to region", &[Text(70)]),
    one(4307, "Ship-to country", &[Country]),
    one(4308, "Ship-to telephone", &[Text(30)]),
    one(4309, "Ship-to coordinates", &[Int(20)]),
    one(4310, "Return company", &[Text(35)]),
    one(4311, "Return contact", &[Text(35)]),
    one(4312, "Return address", &[Text(70)]),
    one(4313, "Return address, line 2", &[Text(70)]),
    one(4314, "Return suburb", &[Text(70)]),
    one(4315, "Return town", &[Text(70)]),
    one(4316, "Return region", &[Text(70)]),
    one(4317, "Return country", &[Country]),
    one(4318, "Return postal code", &[Text(20)]),
    one(4319, "Return telephone", &[Text(30)]),
    one(4320, "Delivery service", &[Text(35)]),
    one(4321, "Dangerous goods", &[Flag]),
    one(4322, "May be left", &[Flag]),
    one(4323, "Signature needed", &[Flag]),
    one(4324, "Deliver not before", &[DateTime]),
    one(4325, "Deliver not after", &[DateTime]),
    one(4326, "Release", &[Date]),
    one(4330, "Highest temperature", &[Int(6), Minus]).in_unit(Unit::Degrees("°F")),
    one(4331, "Highest temperature", &[Int(6), Minus]).in_unit(Unit::Degrees("°C")),
    one(4332, "Lowest temperature", &[Int(6), Minus]).in_unit(Unit::Degrees("°F")),
    one(4333, "Lowest temperature", &[Int(6), Minus]).in_unit(Unit::Degrees("°C")),
    one(7001, "NATO stock number", &[Int(13)]),
    one(7002, "Meat cut", &[Text(30)]),
    one(7003, "Expiry time", &[DateTime]),
    one(7004, "Potency", &[Num(4)]),
    one(7005, "Catch area", &[Text(12)]),
    one(7006, "First frozen", &[Date]),
    one(7007, "Harvest", &[DateRange]),
    one(7008, "Aquatic species", &[Text(3)]),
    one(7009, "Fishing gear", &[Text(10)]),
    one(7010, "Production method", &[Text(2)]),
    one(7011, "Test by", &[Moment]),
    one(7020, "Refurbishment lot", &[Text(20)]),
    one(7021, "Functional status", &[Text(20)]),
    one(7022, "Revision status", &[Text(20)]),
    one(7023, "Assembly GIAI", &[Delimited(30)]),
    several(7030, 7039, "Processor", &[Int(3), Text(27)]),
    one(7040, "Issuer code", &[Text(4)]),
    one(7041, "Freight unit type", &[Text(4)]),
    several(7230, 7239, "Certification", &[Text(30)]),
    one(7240, "Protocol", &[Text(20)]),
    one(7241, "Media type", &[Bcd(2)]),
    one(7242, "Version", &[Text(25)]),
    one(7250, "Born", &[Int(8)]),
    one(7251, "Time of birth", &[Int(12)]),
    one(7252, "Sex", &[Int(1)]),
    one(7253, "Family name", &[Text(40)]),
    one(7254, "Given name", &[Text(40)]),
    one(7255, "Name suffix", &[Text(10)]),
    one(7256, "Full name", &[Text(90)]),
    one(7257, "Address", &[Text(70)]),
    one(7258, "Birth sequence", &[Sequence]),
    one(7259, "Baby of", &[Text(40)]),
    one(8001, "Roll dimensions", &[Int(14)]),
    one(8002, "Mobile phone ID", &[Text(20)]),
    one(8003, "GRAI", &[Bcd(14), Text(16)]),
    one(8004, "GIAI", &[Delimited(30)]),
    one(8005, "Price per unit", &[Int(6)]),
    one(8006, "ITIP", &[Bcd(18)]),
    one(8007, "IBAN", &[Text(24)]),
    one(8008, "Production time", &[Moment]),
    one(8009, "Optical sensor", &[Text(50)]),
    one(8010, "CPID", &[Delimited(30)]),
    one(8011, "serial", &[Num(12)]),
    one(8012, "Software version", &[Text(20)]),
    one(8013, "Model number", &[Text(25)]),
    one(8017, "Provider GSRN", &[Bcd(18)]),
    one(8018, "GSRN", &[Bcd(18)]),
    one(8019, "Service instance", &[Num(10)]),
    one(8020, "Payment slip", &[Text(25)]),
    one(8026, "Contained ITIP", &[Bcd(18)]),
    one(8030, "Signature", &[Text(90)]),
    one(8110, "Coupon code", &[Text(70)]),
    one(8111, "Loyalty points", &[Int(4)]),
    one(8112, "Paperless coupon code", &[Text(70)]),
    one(8200, "Product web page", &[Text(70)]),
];

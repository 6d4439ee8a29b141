//! Times such as `0,5000868`, in a table from a computer that writes decimals with a comma.

use std::borrow::Cow;

use crate::hex::is_decimal;

/// What sets a table's cells apart when the comma is taken.
const CELL_ENDS: [char; 3] = [';', '\t', '"'];
/// A byte has three digits at most, so a comma before more of them stands between no two bytes.
const FEWEST_DECIMALS: usize = 4;

/// The line with a point for each decimal comma. Its length stays the same.
pub(super) fn as_points(line: &str) -> Cow<'_, str> {
    let cells = || line.split_inclusive(CELL_ENDS);
    if !line.contains(CELL_ENDS) || !cells().any(has_decimal_comma) {
        return line.into();
    }
    let with_point = |cell: &str| match has_decimal_comma(cell) {
        true => cell.replace(',', "."),
        false => cell.into(),
    };
    cells().map(with_point).collect()
}

fn has_decimal_comma(cell: &str) -> bool {
    let number = cell.trim_end_matches(CELL_ENDS).trim();
    let Some((whole, fraction)) = number.split_once(',') else {
        return false;
    };
    let is_fraction = match fraction.split_once(['e', 'E']) {
        // Without the sign, `00,2E10` could be hex.
        Some((decimals, exponent)) => {
            is_decimal(decimals) && exponent.strip_prefix(['+', '-']).is_some_and(is_decimal)
        }
        None => is_decimal(fraction) && fraction.len() >= FEWEST_DECIMALS,
    };
    is_decimal(whole) && is_fraction
}

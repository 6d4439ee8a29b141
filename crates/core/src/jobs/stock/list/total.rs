//! The row under a list that counts its tags, whose number would pass for a short EPC.

use super::{likeness::LONG_DIGITS, rows::Row};
use crate::hex::is_decimal;

/// In lower case.
const LABELS: [&str; 12] = [
    "total",
    "grand total",
    "sum",
    "count",
    "summe",
    "gesamt",
    "totale",
    "итого",
    "合计",
    "总计",
    "合計",
    "합계",
];

/// Why a row under the last tag is left out, if it is labelled as a total and has a number for its
/// EPC.
pub(super) fn remark(row: &Row, epc_column: usize) -> Option<String> {
    let number = row.cell(epc_column);
    if !is_decimal(number) || number.len() >= LONG_DIGITS {
        return None;
    }
    let is_label =
        |cell: &&str| LABELS.contains(&cell.trim_end_matches(':').to_lowercase().as_str());
    let label = row.cells.iter().map(str::trim).find(is_label)?;
    Some(format!(
        "it looks like a total, “{label}” {number}, and was left out. If it is a tag, move the \
         row up."
    ))
}

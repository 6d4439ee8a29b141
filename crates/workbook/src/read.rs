//! Finding a workbook's sheets, and what they share.

use std::collections::HashMap;

use crate::{
    archive::{Archive, damaged},
    numbers::Numbers,
    sheet::{MAX_TEXT, Quoting, shared_strings, to_csv},
    tags::tags,
};

/// Each is looked for among all the archive's parts.
const MAX_SHEETS: usize = 1000;

/// The paths of the worksheets, by their ids. A chart can be a sheet too, and has no cells.
fn worksheet_paths(relationships_xml: &str) -> HashMap<String, String> {
    let path_of = |tag: crate::tags::Tag| {
        tag.attribute("Type")
            .filter(|kind| kind.ends_with("/worksheet"))?;
        let target = tag.attribute("Target")?;
        let path = target
            .strip_prefix('/')
            .map_or_else(|| format!("xl/{target}"), String::from);
        Some((tag.attribute("Id")?.into_owned(), path))
    };
    tags(relationships_xml).filter_map(path_of).collect()
}

/// The name and the CSV of each sheet. Empty rows are kept, so that row numbers agree.
pub fn read(file: &[u8]) -> Result<Vec<(String, String)>, String> {
    sheets(file, Quoting::Always)
}

/// Like [`read`], with quotation marks only where a cell needs them. A wide sheet's CSV is then
/// much shorter, and quicker to parse and to store.
pub fn read_lean(file: &[u8]) -> Result<Vec<(String, String)>, String> {
    sheets(file, Quoting::WhereNeeded)
}

fn sheets(file: &[u8], quoting: Quoting) -> Result<Vec<(String, String)>, String> {
    let mut archive = Archive::open(file)?;
    let workbook = archive
        .part("xl/workbook.xml")?
        .ok_or_else(|| damaged("it has no list of sheets"))?;
    let paths = worksheet_paths(
        &archive
            .part("xl/_rels/workbook.xml.rels")?
            .unwrap_or_default(),
    );
    let strings_xml = archive.part("xl/sharedStrings.xml")?.unwrap_or_default();
    let strings = shared_strings(&strings_xml);
    let counts_from_1904 = tags(&workbook)
        .filter_map(|tag| tag.attribute("date1904"))
        .any(|flag| flag == "1" || flag == "true");
    let numbers = Numbers::new(
        &archive.part("xl/styles.xml")?.unwrap_or_default(),
        counts_from_1904,
    );

    let mut sheets = Vec::new();
    let mut room = MAX_TEXT;
    for tag in tags(&workbook)
        .filter(|tag| tag.starts(b"sheet"))
        .take(MAX_SHEETS)
    {
        let name = tag.attribute("name").unwrap_or_default().into_owned();
        let Some(path) = tag.attribute("id").and_then(|id| paths.get(&*id)) else {
            continue;
        };
        let xml = archive
            .part(path)?
            .ok_or_else(|| damaged(format!("the sheet “{name}” is missing")))?;
        let csv = to_csv(&name, &xml, &strings, &numbers, quoting, room)?;
        room = room.saturating_sub(csv.len());
        sheets.push((name, csv));
    }
    Ok(sheets)
}

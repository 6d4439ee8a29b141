//! The reader against calamine, and against the ways in which other programs write a sheet.

use std::io::{Cursor, Write};

use calamine::{Data, Reader, Xlsx};
use rust_xlsxwriter::{Format, Workbook};

fn cells(csv: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(csv.as_bytes());
    reader
        .into_records()
        .map(|row| row.unwrap().iter().map(String::from).collect())
        .collect()
}

#[test]
fn texts_numbers_and_dates_agree_with_calamine() {
    let texts = ["a<b> & \"c\", 'd'", " spaced ", "two\nlines", "螺栓", "007"];
    let formats = [
        "yyyy-mm-dd",
        "d mmm yy hh:mm",
        "0.00 \"days\"",
        "[Red]0",
        "General",
    ];
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for row in 0..500_u32 {
        let kind = row as usize % texts.len();
        let number = 61.0 + f64::from(row) * 151.0625;
        sheet
            .write_string(row, 0, format!("{}{row}", texts[kind]))
            .unwrap();
        sheet
            .write_number_with_format(row, 1, number, &Format::new().set_num_format(formats[kind]))
            .unwrap();
        sheet.write_boolean(row, 2, kind == 0).unwrap();
    }
    let file = workbook.save_to_buffer().unwrap();

    let theirs = Xlsx::new(Cursor::new(&file))
        .unwrap()
        .worksheet_range("Sheet1")
        .unwrap();
    let text = |cell: &Data| match cell {
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}").replace(" 00:00", "")
        }
        other => other.to_string(),
    };
    let theirs: Vec<Vec<_>> = theirs
        .rows()
        .map(|row| row.iter().map(text).collect())
        .collect();
    assert_eq!(
        cells(&backscatter_workbook::read(&file).unwrap()[0].1),
        theirs
    );
}

fn read_sheet(xml: &str) -> Result<String, String> {
    let strings = "<sst><si/><si><r><t>Bo</t></r><r><t>lt</t></r><rPh><t>x</t></rPh></si></sst>";
    let parts = [
        (
            "xl/workbook.xml",
            "<x:workbook><x:sheet r:id='a' name='S'/></x:workbook>",
        ),
        (
            "xl/_rels/workbook.xml.rels",
            r#"<Relationship Target="/xl/s.xml" Type="r/worksheet" Id="a"/>"#,
        ),
        ("xl/SharedStrings.xml", strings),
        ("xl/s.xml", xml),
    ];
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in parts {
        zip.start_file(path, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    Ok(backscatter_workbook::read(zip.finish().unwrap().get_ref())?
        .remove(0)
        .1)
}

#[test]
fn prefixes_inline_strings_runs_and_cells_without_an_address_are_read() {
    let xml = r#"<?xml version="1.0"?><x:worksheet><!-- <c> --><x:sheetData>
        <x:row><x:c t="s"><x:v>1</x:v></x:c><x:c/><x:c t="inlineStr"><x:is><x:t><![CDATA[a<&b]]></x:t></x:is></x:c></x:row>
        <x:row r="3"><x:c r="B3" t="str" note="a>b"><x:f>1&lt;2</x:f><x:v>&#65;</x:v></x:c></x:row>
        </x:sheetData></x:worksheet>"#;
    assert_eq!(
        read_sheet(xml).unwrap(),
        "\"Bolt\",\"\",\"a<&b\"\n\"\"\n\"\",\"A\"\n"
    );
}

#[test]
fn a_damaged_sheet_is_refused_and_not_read_in_part() {
    for (cells, why) in [
        ("<row><c><v>1</v></c></row>", "cut off"),
        (r#"<row><c t="s"><v>9</v></c></row></worksheet>"#, "missing"),
        (
            r#"<row><c r="B1"><v>1</v></c><c r="A1"><v>1</v></c></row></worksheet>"#,
            "out of order",
        ),
        (
            r#"<row><c r="ZZZZZZZZZZZZZZZZZZZZ1"><v>1</v></c></row></worksheet>"#,
            "beyond the limit",
        ),
    ] {
        assert!(
            read_sheet(&format!("<worksheet>{cells}"))
                .unwrap_err()
                .contains(why),
            "{why}"
        );
    }
}

/// An export of 100,000 tags unpacks to 64 MB, most of it markup.
#[test]
fn markup_may_unpack_to_twice_the_limit_of_text() {
    let with_spaces = |megabytes: usize| {
        let spaces = " ".repeat(megabytes * 1_000_000);
        read_sheet(&format!(
            "<worksheet><row><c><v>1</v></c></row></worksheet>{spaces}"
        ))
    };
    assert_eq!(with_spaces(64).unwrap(), "\"1\"\n");
    assert!(with_spaces(100).unwrap_err().contains("100 MB unpacked"));
}

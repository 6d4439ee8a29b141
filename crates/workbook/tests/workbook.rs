//! Workbooks in and out.

use backscatter_workbook::{read, read_lean, write};
use rust_xlsxwriter::{Workbook, Worksheet};

fn workbook(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill(workbook.add_worksheet());
    workbook.save_to_buffer().unwrap()
}

fn first_sheet(file: &[u8]) -> Vec<String> {
    let (_name, csv) = read(file).unwrap().remove(0);
    csv.lines().map(String::from).collect()
}

#[test]
fn digits_and_formulas_stay_text() {
    let table = r#"{
        "columns": ["epc", "reads", "name"],
        "rows": [{"epc": "000000000000000000001234", "reads": 7, "name": "=1+1"}]
    }"#;
    let lines = first_sheet(&write(table).unwrap());
    let expected = [
        r#""epc","reads","name""#,
        r#""000000000000000000001234","7","=1+1""#,
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_rounded_number_shows_as_one_and_rows_keep_their_numbers() {
    let file = workbook(|sheet| {
        sheet.write_number(2, 1, 3.00833123e23).unwrap();
    });
    assert_eq!(first_sheet(&file)[2], r#""","3.00833E+23""#);
}

#[test]
fn lean_csv_quotes_only_what_could_be_misread() {
    let file = workbook(|sheet| {
        sheet.write_row(0, 0, ["[1]", "a;b", "3\" bolt"]).unwrap();
        sheet.write_string(2, 2, "3008").unwrap();
    });
    let (_name, csv) = read_lean(&file).unwrap().remove(0);
    assert_eq!(csv, "\"[1]\",\"a;b\",\"3\"\" bolt\"\n\n,,3008\n");
}

#[test]
fn a_cell_beyond_the_last_row_is_refused() {
    let file = workbook(|sheet| {
        sheet.write_string(1_048_000, 0, "x").unwrap();
    });
    assert!(read(&file).unwrap_err().contains("1,000,000 rows"));
}

#[test]
fn a_small_file_that_unpacks_beyond_the_limit_is_refused() {
    let file = workbook(|sheet| {
        for row in 0..1600 {
            let text = "0".repeat(32_000) + &row.to_string();
            sheet.write_string(row, 0, text).unwrap();
        }
    });
    assert!(file.len() < 1_000_000);
    assert!(read(&file).unwrap_err().contains("50 MB"));
}

#[test]
fn the_limit_of_text_holds_for_all_sheets_together() {
    let mut workbook = Workbook::new();
    let shared = "0".repeat(32_000);
    for _ in 0..2 {
        let texts = std::iter::repeat_n(&shared, 800);
        workbook.add_worksheet().write_column(0, 0, texts).unwrap();
    }
    let file = workbook.save_to_buffer().unwrap();
    assert!(read(&file).is_err_and(|why| why.contains("50 MB of text")));
}

#[test]
fn the_start_of_an_archive_is_no_workbook() {
    assert!(read(b"PK\x03\x04").unwrap_err().contains("damaged"));
}

use backscatter_workbook::{read, write};
use rust_xlsxwriter::Workbook;

fn workbook(fill: impl FnOnce(&mut rust_xlsxwriter::Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill(workbook.add_worksheet());
    workbook.save_to_buffer().unwrap()
}

#[test]
fn digits_and_formulas_stay_text() {
    let file = write(
        r#"{"columns":["epc","reads","name"],"rows":[{"epc":"000000000000000000001234","reads":7,"name":"=1+1"}]}"#,
    );
    assert_eq!(
        read(&file.unwrap()).unwrap()[0].1,
        "\"epc\",\"reads\",\"name\"\n\"000000000000000000001234\",\"7\",\"=1+1\"\n"
    );
}

#[test]
fn a_rounded_number_shows_as_one_and_rows_keep_their_numbers() {
    let file = workbook(|sheet| _ = sheet.write_number(2, 1, 3.00833123e23).unwrap());
    assert_eq!(
        read(&file).unwrap()[0].1.lines().nth(2),
        Some("\"\",\"3.00833E+23\"")
    );
}

#[test]
fn what_is_too_large_or_no_workbook_is_refused() {
    assert!(
        read(&workbook(
            |sheet| _ = sheet.write_string(1_048_000, 0, "x").unwrap()
        ))
        .unwrap_err()
        .contains("1,000,000 rows")
    );
    let swollen = workbook(|sheet| {
        (0..1600).for_each(|row| {
            _ = sheet
                .write_string(row, 0, "0".repeat(32_000) + &row.to_string())
                .unwrap()
        })
    });
    assert!(swollen.len() < 1_000_000 && read(&swollen).unwrap_err().contains("50 MB"));
    assert!(read(b"PK\x03\x04").unwrap_err().contains("damaged"));
}

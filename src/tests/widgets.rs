//! Each widget by itself.

use leptos::prelude::*;
use wasm_bindgen_test::wasm_bindgen_test;

use super::rig::{Screen, until};
use crate::widgets::{
    Button, Chart, Check, Choices, Dialog, Facts, FilePick, Headings, HexWords, Meter, PlainTable,
    Select, Series, TextField, VirtualTable, When,
};

#[wasm_bindgen_test]
async fn a_disabled_button_keeps_the_focus_and_does_nothing() {
    let enabled = RwSignal::new(true);
    let presses = RwSignal::new(0);
    let act = move || *presses.write() += 1;
    let screen = Screen::new(move || view! { <Button label="Write" enabled act /> });
    let button = screen.button("Write").await;
    button.focus().unwrap();
    button.click();

    enabled.set(false);
    assert!(screen.is_disabled("Write").await);
    button.click();
    assert_eq!(presses.get_untracked(), 1);
    assert_eq!(document().active_element(), Some(button.into()));
}

#[wasm_bindgen_test]
async fn a_text_field_and_its_signal_follow_each_other() {
    let value = RwSignal::new(String::new());
    let screen = Screen::new(move || view! { <TextField label="New EPC" value /> });
    screen.fill("New EPC", "abcd").await;
    assert_eq!(value.get_untracked(), "abcd");
    value.set("1234".into());
    screen.shows("New EPC", "1234").await;
}

#[wasm_bindgen_test]
async fn a_check_box_sets_its_value_unless_it_is_disabled() {
    let free = RwSignal::new(false);
    let fixed = RwSignal::new(false);
    let screen = Screen::new(move || {
        view! {
            <Check label="Free" value=free />
            <Check label="Fixed" value=fixed is_disabled=true />
        }
    });
    screen.tick("Free").await;
    screen.tick("Fixed").await;
    assert!(free.get_untracked());
    assert!(!fixed.get_untracked());
}

#[wasm_bindgen_test]
async fn a_select_deals_in_values_and_not_in_positions() {
    let chosen = RwSignal::new(Some(115_200));
    let choices = Choices::new([9600, 115_200], |baud| baud).or_none("Any");
    let screen = Screen::new(move || view! { <Select label="Baud rate" choices chosen /> });
    screen.labelled("Baud rate").await;
    assert_eq!(screen.texts("option"), ["Any", "9600", "115200"]);
    assert_eq!(screen.texts("option:checked"), ["115200"]);

    screen.choose("Baud rate", "9600").await;
    assert_eq!(chosen.get_untracked(), Some(9600));
    screen.choose("Baud rate", "Any").await;
    assert_eq!(chosen.get_untracked(), None);
}

#[wasm_bindgen_test]
async fn a_file_input_is_emptied_so_that_the_same_file_can_be_picked_again() {
    let size = RwSignal::new(0.0);
    let take = move |file: web_sys::File| size.set(file.size());
    let screen = Screen::new(move || view! { <FilePick label="Load" take /> });
    screen.give("Load", "ABCD").await;
    assert_eq!(size.get_untracked(), 4.0);
    screen.shows("Load", "").await;
}

/// A question before a kill, and the answer once there is one.
fn ask(digits: Option<&'static str>) -> (Screen, RwSignal<Option<bool>>) {
    let answered = RwSignal::new(None);
    let answer = move |agreed| answered.set(Some(agreed));
    let digits = digits.map(String::from);
    let text = "It is permanent.".to_owned();
    let screen = Screen::new(move || view! { <Dialog action="Kill".into() text digits answer /> });
    (screen, answered)
}

#[wasm_bindgen_test]
async fn a_dialog_agrees_only_once_the_right_digits_are_typed() {
    let (screen, answer) = ask(Some("03E8"));
    assert!(screen.is_disabled("Kill").await);
    screen.fill("Last four digits of the EPC", "03E9").await;
    assert!(screen.is_disabled("Kill").await);

    screen.fill("Last four digits of the EPC", " 03e8 ").await;
    screen.press("Kill").await;
    until("it agreed", || answer.get_untracked() == Some(true)).await;
}

#[wasm_bindgen_test]
async fn a_dialog_is_modal_and_starts_on_cancel() {
    let (screen, answer) = ask(None);
    screen.find("dialog:modal").await;
    let cancel = screen.button("Cancel").await;
    assert_eq!(document().active_element(), Some(cancel.into()));

    screen.press("Cancel").await;
    until("it declined", || answer.get_untracked() == Some(false)).await;
}

fn numbers_table(count: RwSignal<usize>, follows: bool) -> Screen {
    let row = |key: usize| {
        view! {
            <tr>
                <td>{format!("row {key}.")}</td>
            </tr>
        }
        .into_any()
    };
    Screen::new(move || {
        view! {
            <VirtualTable label="Numbers" count key_at=|at: usize| Some(at) row follows>
                <Headings names=&["Number"] />
            </VirtualTable>
        }
    })
}

#[wasm_bindgen_test]
async fn a_long_table_draws_only_the_rows_in_sight() {
    let screen = numbers_table(RwSignal::new(100_000), false);
    screen.sees("row 0.").await;
    assert!(screen.all("td").len() < 50);
    screen.find("table[aria-rowcount='100001']").await;

    let frame = screen.labelled("Numbers").await;
    frame.set_scroll_top(frame.scroll_height().into());
    screen.sees("row 99999.").await;
    assert!(screen.all("td").len() < 50);
}

#[wasm_bindgen_test]
async fn a_table_that_follows_keeps_its_last_row_in_sight() {
    let count = RwSignal::new(3);
    let screen = numbers_table(count, true);
    screen.sees("row 2.").await;
    count.set(500);
    screen.sees("row 499.").await;
}

#[wasm_bindgen_test]
async fn markup_in_a_cell_stays_text() {
    let rows = vec![vec!["<img src=x>".to_owned()]];
    let screen = Screen::new(|| view! { <PlainTable label="Tags" columns=&["Text"] rows /> });
    screen.sees("<img src=x>").await;
    assert!(screen.all("img").is_empty());
}

#[wasm_bindgen_test]
async fn hex_is_grouped_in_words_and_copied_without_spaces() {
    let screen = Screen::new(|| view! { <HexWords digits="3034257BF4".into() /> });
    screen.sees("3034257BF4").await;
    assert_eq!(screen.texts(".words span"), ["3034", "257B", "F4"]);
}

#[wasm_bindgen_test]
async fn facts_without_a_value_are_left_out() {
    let facts = vec![("Chip", Some("Monza R6".into())), ("CRC", None)];
    let screen = Screen::new(|| view! { <Facts facts /> });
    screen.sees("Monza R6").await;
    assert_eq!(screen.texts("dt"), ["Chip"]);
}

#[wasm_bindgen_test]
async fn a_meter_stays_within_its_scale() {
    let dbm = RwSignal::new(Some(-10.0));
    let screen = Screen::new(move || view! { <Meter dbm /> });
    screen.find("[style*='scaleX(1)']").await;
    dbm.set(Some(-120.0));
    screen.find("[style*='scaleX(0)']").await;
}

fn chart(series: Vec<Series>) -> Screen {
    Screen::new(|| view! { <Chart x="Seconds" y="Tags" series /> })
}

#[wasm_bindgen_test]
async fn a_chart_has_a_name_and_round_ticks_that_hold_its_values() {
    let screen = chart(Series::alone([(0.0, 3.0), (1.0, 37.0)]));
    screen.labelled("Chart of Tags against Seconds").await;
    assert_eq!(screen.texts("text.end"), ["0", "10", "20", "30", "40"]);
}

#[wasm_bindgen_test]
async fn a_value_that_is_not_known_leaves_a_gap_in_the_line() {
    let screen = chart(vec![Series::new(
        "Noise",
        [(0.0, 1.0), (1.0, f64::NAN), (2.0, 3.0)],
    )]);
    let line = screen.find("[role=img] .line").await;
    let outline = line.get_attribute("d").unwrap();
    assert_eq!(outline.matches('M').count(), 2, "{outline}");
    assert!(!outline.contains("NaN"), "{outline}");
    assert_eq!(screen.texts(".legend span"), ["Noise"]);
}

#[wasm_bindgen_test]
async fn what_is_shown_on_a_condition_is_not_drawn_again_while_that_holds() {
    let tags = RwSignal::new(1);
    let has_tags = move || tags.get() > 0;
    let screen = Screen::new(move || {
        view! {
            <When holds=has_tags>
                <p>{tags}" tags"</p>
            </When>
        }
    });
    let first = screen.find("p").await;
    tags.set(2);
    screen.sees("2 tags").await;
    assert_eq!(screen.all("p"), [first]);

    tags.set(0);
    until("it went away", || screen.all("p").is_empty()).await;
}

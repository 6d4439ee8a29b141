//! Saving an instrument's readings.

use backscatter_core::files::Sheet;
use leptos::prelude::*;

use crate::{
    state::notices::{Notices, TableFormat},
    widgets::Button,
};

/// A button that saves readings as CSV, once there are any.
#[component]
pub fn Export(
    notices: &'static Notices,
    /// What the button calls them, and the start of the file's name.
    name: &'static str,
    #[prop(into)] sheet: Signal<Sheet>,
) -> impl IntoView {
    let has_rows = move || !sheet.read().rows.is_empty();
    let save = move || notices.export(name, &sheet.read_untracked(), TableFormat::Csv);
    view! { <Button label=format!("Export {name} as CSV") enabled=has_rows act=save /> }
}

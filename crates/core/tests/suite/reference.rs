//! Tables of outside data, which are read from the folder that `BACKSCATTER_DATA` names.

use std::{collections::HashMap, env, fs, path::Path};

use backscatter_core::{
    families::Dialect,
    link::{Framer, Piece, Quiet},
};

use crate::rig::bytes;

/// The rows by column name, or `None` where the variable is not set.
pub fn table(name: &str) -> Option<Vec<HashMap<String, String>>> {
    let Some(folder) = env::var_os("BACKSCATTER_DATA") else {
        eprintln!("skipped: BACKSCATTER_DATA does not name a folder with {name}");
        return None;
    };
    let text = fs::read_to_string(Path::new(&folder).join(name)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let columns: Vec<_> = lines.next().unwrap().collect();
    Some(
        lines
            .map(|cells| columns.iter().cloned().zip(cells).collect())
            .collect(),
    )
}

/// The frame's bytes, once the framer has agreed that they are exactly one frame.
pub fn framed(dialect: &dyn Dialect, hex: &str) -> Vec<u8> {
    let frame = bytes(hex);
    let mut framer = Framer::new(dialect);
    framer.push(&frame);
    framer.line_is(Quiet::Briefly);
    assert_eq!(framer.next_piece(), Some(Piece::Frame(&frame)), "{hex}");
    frame
}

pub fn assert_covers_manual(family: &str, sender: &str, tested: &[&str]) {
    let tested: Vec<_> = tested.iter().map(|hex| bytes(hex)).collect();
    for row in table("manual-frames.tsv").unwrap_or_default() {
        if row["family"] == family && row["sender"] == sender {
            assert!(
                tested.contains(&bytes(&row["frame"])),
                "untested: section {} {}",
                row["section"],
                row["frame"]
            );
        }
    }
}

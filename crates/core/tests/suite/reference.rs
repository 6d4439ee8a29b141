//! Tables of outside data, which are read from the folder that `BACKSCATTER_DATA` names.

use std::{collections::HashMap, env, fs, path::Path};

use backscatter_core::{
    families::Dialect,
    link::{Framer, Piece, Quiet},
};

use crate::rig::bytes;

/// The rows by column name. A test that calls this is marked `ignore`, since the folder may be
/// missing.
pub fn table(name: &str) -> Vec<HashMap<String, String>> {
    let folder = env::var_os("BACKSCATTER_DATA").expect("BACKSCATTER_DATA names a folder");
    let text = fs::read_to_string(Path::new(&folder).join(name)).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let columns: Vec<_> = lines.next().unwrap().collect();
    let rows: Vec<_> = lines
        .map(|cells| columns.iter().cloned().zip(cells).collect())
        .collect();
    assert!(!rows.is_empty(), "{name} has no rows");
    rows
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

/// An extra check for tests that hold their own frames, made only where the outside data is at
/// hand.
pub fn assert_covers_manual(family: &str, sender: &str, tested: &[&str]) {
    if env::var_os("BACKSCATTER_DATA").is_none() {
        return;
    }
    let tested: Vec<_> = tested.iter().map(|hex| bytes(hex)).collect();
    for row in table("manual-frames.tsv") {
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

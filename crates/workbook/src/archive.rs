//! The zip archive that holds a workbook's parts.

use std::io::{Cursor, Read};

use zip::ZipArchive;

/// A cell's markup is longer than its text: an export of 100,000 tags unpacks to 64 MB.
const MAX_UNPACKED: u64 = 100_000_000;
const TOO_LARGE: &str = "The workbook is beyond the limit of 50 MB of text, or 100 MB unpacked.";

pub(crate) fn damaged(why: impl std::fmt::Display) -> String {
    format!("The file is not an xlsx workbook, or is damaged ({why}).")
}

pub(crate) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How much more may be unpacked.
    room: u64,
}

impl<'a> Archive<'a> {
    /// The sizes that the archive states refuse most at once. They may lie, so the parts are
    /// counted as they are unpacked.
    pub fn open(file: &'a [u8]) -> Result<Self, String> {
        let zip = ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
        if zip.decompressed_size() > Some(MAX_UNPACKED.into()) {
            return Err(TOO_LARGE.into());
        }
        Ok(Self {
            zip,
            room: MAX_UNPACKED,
        })
    }

    /// The text of the part at this path, if there is one. Writers differ in case and in slashes.
    pub fn part(&mut self, path: &str) -> Result<Option<String>, String> {
        let is_it = |name: &&str| name.replace('\\', "/").eq_ignore_ascii_case(path);
        let Some(name) = self.zip.file_names().find(is_it).map(String::from) else {
            return Ok(None);
        };
        let part = self.zip.by_name(&name).map_err(damaged)?;
        let mut text = String::with_capacity(part.size().min(self.room) as usize);
        let size = part
            .take(self.room + 1)
            .read_to_string(&mut text)
            .map_err(damaged)?;
        self.room = self.room.checked_sub(size as u64).ok_or(TOO_LARGE)?;
        Ok(Some(text))
    }
}
